package web

import (
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"regexp"
	"strings"

	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/auth"
	"github.com/rolegraph/rolegraph/internal/request"
	"github.com/rolegraph/rolegraph/internal/signin"
)

const (
	signOnStartPath = "/sso/start"
	// SignOnCallbackPath is where the provider sends the browser back to.
	SignOnCallbackPath = "/sso/callback"

	attemptSeconds = 15 * 60
	// maxAttempts lets several tabs sign in at once, while abandoned attempts cannot fill the browser's cookie jar.
	maxAttempts = 5
	// maxStartForm bounds what a provider posts.
	maxStartForm = 16 << 10
)

// handoffForm is the value by which the console knows that it started a sign-in itself.
var handoffForm = regexp.MustCompile(`^[\w-]{1,128}$`)

var errDenied = errors.New("the provider did not allow the sign-in")

// signOn takes a browser to the provider and back. All that has to last between the two is in a cookie.
type signOn struct {
	service   *signin.Service
	sso       *signin.SingleSignOn
	publicURL string
	secure    bool
}

// routeSignOn returns the address at which a browser starts, which is empty without a provider.
func routeSignOn(mux *http.ServeMux, service *signin.Service, sso *signin.SingleSignOn) string {
	if sso == nil {
		return ""
	}
	publicURL := strings.TrimSuffix(sso.Provider.Config().RedirectURL, SignOnCallbackPath)
	s := signOn{service: service, sso: sso, publicURL: publicURL, secure: strings.HasPrefix(publicURL, "https:")}
	mux.HandleFunc("GET "+signOnStartPath, s.start)
	mux.HandleFunc("POST "+signOnStartPath, s.startFromProvider)
	mux.HandleFunc("GET "+SignOnCallbackPath, s.finish)
	return publicURL + signOnStartPath
}

func (s signOn) cookiePrefix() string {
	if s.secure {
		// A browser lets no other host of the domain set a cookie of such a name.
		return "__Host-rolegraph_sso_"
	}
	return "rolegraph_sso_"
}

func (s signOn) setCookie(w http.ResponseWriter, name, value string, seconds int) {
	//nolint:gosec // Secure whenever the public URL is https; Lax because the provider's redirect comes from another site
	http.SetCookie(w, &http.Cookie{
		Name: name, Value: value, Path: "/", MaxAge: seconds, HttpOnly: true,
		Secure: s.secure, SameSite: http.SameSiteLaxMode,
	})
}

// startFromProvider answers a tile on the provider's dashboard. It has the console start the sign-in, because only
// the console can make a handoff. Nothing in the request chooses a host to go to.
func (s signOn) startFromProvider(w http.ResponseWriter, r *http.Request) {
	r.Body = http.MaxBytesReader(w, r.Body, maxStartForm)
	if err := r.ParseForm(); err != nil {
		s.fail(w, r, err)
		return
	}
	for _, issuer := range r.Form["iss"] {
		if err := s.sso.Provider.CheckIssuer(issuer); err != nil {
			s.fail(w, r, fmt.Errorf("the link %w", err))
			return
		}
	}
	wishes := url.Values{}
	if hint := r.Form.Get("login_hint"); hint != "" {
		wishes.Set("login_hint", hint)
	}
	if address, page, _ := strings.Cut(r.Form.Get("target_link_uri"), "#"); page != "" &&
		strings.TrimSuffix(address, "/") == s.publicURL {
		wishes.Set("page", page)
	}
	redirect(w, "/#/sign-on?"+wishes.Encode())
}

func (s signOn) start(w http.ResponseWriter, r *http.Request) {
	query := r.URL.Query()
	if query.Has("iss") || !query.Has("handoff") {
		s.startFromProvider(w, r)
		return
	}
	handoff := query.Get("handoff")
	if !handoffForm.MatchString(handoff) {
		s.fail(w, r, errors.New("the sign-in was not started by the console"))
		return
	}
	attempt := auth.NewAttempt()
	target, err := s.sso.Provider.AuthorizationURL(attempt, query.Get("login_hint"))
	if err != nil {
		s.fail(w, r, err)
		return
	}
	// Browsers list the oldest cookies first.
	var open []string
	for _, cookie := range r.Cookies() {
		if strings.HasPrefix(cookie.Name, s.cookiePrefix()) {
			open = append(open, cookie.Name)
		}
	}
	for _, name := range open[:max(0, len(open)+1-maxAttempts)] {
		s.setCookie(w, name, "", -1)
	}
	s.setCookie(w, s.cookiePrefix()+attempt.State(), string(attempt)+"."+handoff, attemptSeconds)
	redirect(w, target)
}

func (s signOn) finish(w http.ResponseWriter, r *http.Request) {
	handoff, person, err := s.returning(w, r)
	if err != nil {
		s.fail(w, r, err)
		return
	}
	session, err := s.service.LoginAs(r.Context(), s.sso, request.Of(r.Context()).Client, person)
	if err != nil {
		toConsole(w, url.Values{"error": {problemCode(err)}})
		return
	}
	toConsole(w, url.Values{"handoff": {handoff}, "refresh": {session.RefreshToken}})
}

// returning finds out who has come back from the provider.
func (s signOn) returning(w http.ResponseWriter, r *http.Request) (handoff string, person *auth.Person, err error) {
	query := r.URL.Query()
	cookie, err := r.Cookie(s.cookiePrefix() + query.Get("state"))
	if err != nil {
		return "", nil, errors.New("this browser did not start the sign-in, or took too long")
	}
	s.setCookie(w, cookie.Name, "", -1)
	secret, handoff, _ := strings.Cut(cookie.Value, ".")
	attempt := auth.Attempt(secret)
	otherIssuer := s.sso.Provider.CheckIssuer(query.Get("iss"))
	switch problem := query.Get("error"); {
	case attempt.State() != query.Get("state"):
		err = errors.New("the state does not fit the cookie")
	case query.Has("iss") && otherIssuer != nil:
		err = errors.New("the answer " + otherIssuer.Error()) // not wrapped: the console would blame a link
	case problem == "access_denied":
		err = errDenied
	case problem == "temporarily_unavailable" || problem == "server_error":
		err = auth.ErrProviderUnavailable
	case problem != "":
		err = fmt.Errorf("the provider answered %q: %q", problem, query.Get("error_description"))
	default:
		person, err = s.sso.Provider.Exchange(r.Context(), attempt, query.Get("code"))
	}
	return handoff, person, err
}

func (s signOn) fail(w http.ResponseWriter, r *http.Request, err error) {
	s.service.Log().WarnContext(r.Context(), "single sign-on failed",
		"client", request.Of(r.Context()).Client.Address, "reason", access.Shorten(err.Error(), access.MaxTextLength))
	toConsole(w, url.Values{"error": {problemCode(err)}})
}

func problemCode(err error) string {
	switch {
	case errors.Is(err, errDenied):
		return "denied"
	case errors.Is(err, signin.ErrUnknownPerson):
		return "unknown_user"
	case errors.Is(err, signin.ErrAccountDisabled):
		return "disabled"
	case errors.Is(err, signin.ErrEmailUnverified):
		return "unverified_email"
	case errors.Is(err, auth.ErrOtherIssuer):
		return "other_issuer"
	case errors.Is(err, auth.ErrMisconfigured):
		return "misconfigured"
	case errors.Is(err, auth.ErrProviderUnavailable):
		return "unavailable"
	}
	return "failed"
}

// toConsole puts the result in the fragment, which a browser sends to no server.
func toConsole(w http.ResponseWriter, result url.Values) {
	redirect(w, "/#/signed-in?"+result.Encode())
}

// redirect differs from http.Redirect in not repeating the address, with its token, in a body.
func redirect(w http.ResponseWriter, target string) {
	w.Header().Set("Cache-Control", "no-store")
	w.Header().Set("Referrer-Policy", "no-referrer")
	w.Header().Set("Location", target)
	w.WriteHeader(http.StatusSeeOther)
}
