package cli

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"time"

	"github.com/spf13/pflag"
	"golang.org/x/sync/errgroup"

	"github.com/rolegraph/rolegraph/internal/gqlserver"
)

const shutdownTimeout = 20 * time.Second

// listening is the flags that say where and how the server is reached.
type listening struct{ listen, metricsListen, tlsCert, tlsKey string }

func (l *listening) declare(flags *pflag.FlagSet) {
	flags.StringVar(&l.listen, "listen", "127.0.0.1:8080", "the address to serve on")
	flags.StringVar(&l.metricsListen, "metrics-listen", "", "a private address that serves /metrics without a token")
	flags.StringVar(&l.tlsCert, "tls-cert", "", "a PEM certificate chain, to serve HTTPS")
	flags.StringVar(&l.tlsKey, "tls-key", "", "the certificate's PEM key")
}

// certificate is nil without TLS.
func (l *listening) certificate() (*certificateFiles, error) {
	if l.tlsCert == "" && l.tlsKey == "" {
		return nil, nil
	}
	if l.tlsCert == "" || l.tlsKey == "" {
		return nil, errors.New("--tls-cert and --tls-key go together")
	}
	return loadCertificate(l.tlsCert, l.tlsKey)
}

// endpoint is one listening address.
type endpoint struct {
	listener    net.Listener
	handler     http.Handler
	certificate *certificateFiles
}

// endpoints is the main address, and then the one for metrics if there is one.
type endpoints []endpoint

func (l *listening) open(
	ctx context.Context, certificate *certificateFiles, main, metrics http.Handler,
) (endpoints, error) {
	listener, err := new(net.ListenConfig).Listen(ctx, "tcp", l.listen)
	if err != nil {
		return nil, fmt.Errorf("%w; choose another address with --listen", err)
	}
	opened := endpoints{{listener, main, certificate}}
	if l.metricsListen == "" {
		return opened, nil
	}
	private, err := new(net.ListenConfig).Listen(ctx, "tcp", l.metricsListen)
	if err != nil {
		return nil, errors.Join(fmt.Errorf("%w; choose another address with --metrics-listen", err), listener.Close())
	}
	mux := http.NewServeMux()
	mux.Handle("GET /metrics", metrics)
	return append(opened, endpoint{listener: private, handler: mux}), nil
}

func (s endpoint) url() string {
	if s.certificate != nil {
		return "https://" + s.listener.Addr().String()
	}
	return "http://" + s.listener.Addr().String()
}

func (all endpoints) announcement(publicURL string) string {
	text := fmt.Sprintf(
		"Rolegraph is ready.\n  Console     %[1]s/\n  Playground  %[1]s/playground\n  GraphQL     %[1]s/graphql",
		all[0].url())
	if publicURL != "" {
		text += "\n  Public URL  " + publicURL + "/"
	}
	for _, metrics := range all[1:] {
		text += "\n  Metrics     " + metrics.url() + "/metrics"
	}
	return text
}

// serveUntilDone lets the requests in flight finish once ctx ends.
func (all endpoints) serveUntilDone(ctx context.Context, log *slog.Logger) error {
	serving, ctx := errgroup.WithContext(ctx)
	for _, one := range all {
		serving.Go(func() error { return one.serve(ctx, log) })
	}
	<-ctx.Done()
	log.Info("shutting down")
	return serving.Wait()
}

func (s endpoint) serve(ctx context.Context, log *slog.Logger) error {
	server := &http.Server{
		Handler: s.handler, ReadHeaderTimeout: 10 * time.Second, IdleTimeout: 2 * time.Minute, MaxHeaderBytes: 64 << 10,
		// For the routes that set no deadlines of their own, as /graphql does.
		ReadTimeout: time.Minute, WriteTimeout: 2 * time.Minute,
		ErrorLog: slog.NewLogLogger(log.Handler(), slog.LevelWarn),
	}
	socketsClosed := gqlserver.EndStreamsOnShutdown(server)
	failed := make(chan error, 1)
	if s.certificate == nil {
		go func() { failed <- server.Serve(s.listener) }()
	} else {
		server.TLSConfig = &tls.Config{MinVersion: tls.VersionTLS12, GetCertificate: s.certificate.current(log)}
		go func() { failed <- server.ServeTLS(s.listener, "", "") }()
	}
	select {
	case err := <-failed:
		return err
	case <-ctx.Done():
	}
	deadline, cancel := context.WithTimeout(context.WithoutCancel(ctx), shutdownTimeout)
	defer cancel()
	if err := errors.Join(server.Shutdown(deadline), socketsClosed(deadline)); err != nil {
		return errors.Join(fmt.Errorf("requests were still running after %s: %w", shutdownTimeout, err), server.Close())
	}
	return nil
}
