package auth

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"net/http"
	"sync"
	"sync/atomic"
	"time"
)

const (
	providerTimeout = 10 * time.Second
	// discoveryLifetime also bounds how long a key that the provider has withdrawn is still trusted.
	discoveryLifetime = time.Hour
	// minRefetchInterval keeps anonymous callers, who can send any token, from making the server flood the provider.
	minRefetchInterval = 5 * time.Second
	maxResponseBytes   = 1 << 20
)

// ErrProviderUnavailable marks a failure that says nothing about the person who is signing in.
var ErrProviderUnavailable = errors.New("the identity provider is not answering")

// ProviderConfig describes an OpenID Connect provider, and this server as its client.
type ProviderConfig struct {
	Issuer, ClientID string
	// ClientSecret is empty for a public client.
	ClientSecret string
	RedirectURL  string
	Scopes       []string
	// Audiences are the other clients of the provider whose ID tokens may be traded for a session.
	Audiences []string
	// SubjectClaim identifies a person permanently. NameClaim finds their account the first time.
	SubjectClaim, NameClaim string
}

// Provider is an OpenID Connect provider. It is needed only when someone signs in, so a server starts without it.
type Provider struct {
	config     ProviderConfig
	now        func() time.Time
	client     *http.Client
	discovered cached[*providerMetadata]
	// authMethod is the place, among authMethods, of the one to try first.
	authMethod atomic.Int64
}

// NewProvider makes no request.
func NewProvider(config ProviderConfig, clock func() time.Time) *Provider {
	return &Provider{
		config: config, now: clock, client: &http.Client{Timeout: providerTimeout, Transport: providerTransport{}},
	}
}

// Config returns what the provider was made with.
func (p *Provider) Config() ProviderConfig { return p.config }

// cached is the result of a slow call, shared by all who ask while it is fresh.
// A failure is kept for minRefetchInterval.
type cached[T any] struct {
	mu    sync.Mutex
	value T
	err   error
	until time.Time
}

func (r *cached[T]) get(now func() time.Time, lifetime time.Duration, fetch func() (T, error)) (T, error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if !now().Before(r.until) {
		r.value, r.err = fetch()
		if r.err != nil {
			lifetime = minRefetchInterval
		}
		r.until = now().Add(lifetime)
	}
	return r.value, r.err
}

// providerTransport bounds an answer's size, and tells a provider that is down from one that refuses.
type providerTransport struct{}

func (providerTransport) RoundTrip(request *http.Request) (*http.Response, error) {
	buffered, err := fetchBuffered(request)
	if err != nil {
		return nil, err
	}
	return buffered.response(), nil
}

// keysTransport repeats its last answer for a moment, because go-oidc asks for the keys again at every bad signature.
type keysTransport struct {
	now  func() time.Time
	last cached[*bufferedResponse]
}

func (t *keysTransport) RoundTrip(request *http.Request) (*http.Response, error) {
	buffered, err := t.last.get(t.now, minRefetchInterval, func() (*bufferedResponse, error) {
		// The one cached response has to be the final one, so redirects are followed here.
		followed, err := (&http.Client{Transport: providerTransport{}}).Do(request)
		if err != nil {
			return nil, err
		}
		defer followed.Body.Close()
		if followed.StatusCode != http.StatusOK {
			return nil, fmt.Errorf("%w: its keys: %s", ErrProviderUnavailable, followed.Status)
		}
		return bufferResponse(followed)
	})
	if err != nil {
		return nil, err
	}
	return buffered.response(), nil
}

type bufferedResponse struct {
	head http.Response
	body []byte
}

func fetchBuffered(request *http.Request) (*bufferedResponse, error) {
	response, err := http.DefaultTransport.RoundTrip(request)
	if err != nil {
		return nil, fmt.Errorf("%w: %w", ErrProviderUnavailable, err)
	}
	defer response.Body.Close()
	if response.StatusCode >= http.StatusInternalServerError || response.StatusCode == http.StatusTooManyRequests {
		return nil, fmt.Errorf("%w: %s", ErrProviderUnavailable, response.Status)
	}
	return bufferResponse(response)
}

func bufferResponse(response *http.Response) (*bufferedResponse, error) {
	body, err := io.ReadAll(http.MaxBytesReader(nil, response.Body, maxResponseBytes))
	if err != nil {
		return nil, fmt.Errorf("%w: %w", ErrProviderUnavailable, err)
	}
	return &bufferedResponse{*response, body}, nil
}

func (a *bufferedResponse) response() *http.Response {
	response := a.head
	response.Body = io.NopCloser(bytes.NewReader(a.body))
	return &response
}
