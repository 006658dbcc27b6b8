package gqlserver

import (
	"context"
	"net"
	"net/http"
	"time"

	"golang.org/x/sync/semaphore"

	"github.com/rolegraph/rolegraph/internal/access"
)

// lifetime tells streams that their server is shutting down, and counts the WebSockets, which net/http forgets.
type lifetime struct {
	shutdown context.Context
	sockets  *semaphore.Weighted
}

type lifetimeKey struct{}

const (
	allSockets = 1 << 30
	// shutdownGrace is how long a stream's write may still take once the server is shutting down.
	shutdownGrace = 2 * time.Second
)

// EndStreamsOnShutdown makes a server's Shutdown end its subscriptions and WebSockets, which would otherwise outlast
// it. Call it before the server starts, and call wait after Shutdown to let the WebSockets say goodbye.
func EndStreamsOnShutdown(server *http.Server) (wait func(context.Context) error) {
	ending, end := context.WithCancel(context.Background())
	life := &lifetime{ending, semaphore.NewWeighted(allSockets)}
	server.BaseContext = func(net.Listener) context.Context {
		return context.WithValue(context.Background(), lifetimeKey{}, life)
	}
	server.RegisterOnShutdown(end)
	return func(ctx context.Context) error { return life.sockets.Acquire(ctx, allSockets) }
}

var endless = &lifetime{context.Background(), semaphore.NewWeighted(allSockets)}

func lifetimeOf(ctx context.Context) *lifetime {
	if life, set := ctx.Value(lifetimeKey{}).(*lifetime); set {
		return life
	}
	return endless
}

// bound derives a context that also ends when the shutdown starts.
func (l *lifetime) bound(ctx context.Context) (context.Context, context.CancelFunc) {
	ctx, cancel := context.WithCancel(ctx)
	stop := context.AfterFunc(l.shutdown, cancel)
	return ctx, func() {
		stop()
		cancel()
	}
}

// withGrace runs a write, and calls interrupt if that is still blocked a short while into the shutdown.
func (l *lifetime) withGrace(write func() error, interrupt func()) error {
	written, watched := make(chan struct{}), make(chan struct{})
	stop := context.AfterFunc(l.shutdown, func() {
		defer close(watched)
		select {
		case <-written:
		case <-time.After(shutdownGrace):
			interrupt()
		}
	})
	err := write()
	close(written)
	if !stop() {
		<-watched
	}
	return err
}

func shuttingDown() error {
	return access.Errorf(access.Unavailable, "The server is shutting down. Connect again, and resume with after.")
}
