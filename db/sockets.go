package db

import (
	"context"
	"database/sql/driver"
	"errors"
	"maps"
	"net"
	"sync"
	"sync/atomic"
	"time"

	"github.com/lib/pq"
)

// sockets are a store's connections to PostgreSQL. lib/pq waits for an answer for ever, even past the end
// of a statement's context, so closing the socket is the only way to free a statement from a silent database.
type sockets struct {
	dialer net.Dialer

	mu   sync.Mutex
	open map[*socket]struct{}
	// silent is set while the database is known not to answer.
	silent bool
}

var errSilent = errors.New("PostgreSQL has not answered for " + answerTimeout.String())

// setSilent fails every statement in flight, and every new connection until it is called with false.
// Otherwise the requests that are queued for a connection would time out one after another.
func (s *sockets) setSilent(silent bool) {
	s.mu.Lock()
	s.silent = silent
	var open map[*socket]struct{}
	if silent {
		open = maps.Clone(s.open)
	}
	s.mu.Unlock()
	for each := range open {
		each.abort()
	}
}

func (s *sockets) dial(ctx context.Context, network, address string) (*socket, error) {
	s.mu.Lock()
	silent := s.silent
	s.mu.Unlock()
	if silent {
		return nil, errSilent
	}
	conn, err := s.dialer.DialContext(ctx, network, address)
	if err != nil {
		return nil, err
	}
	opened := &socket{Conn: conn, owner: s}
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.open == nil {
		s.open = map[*socket]struct{}{}
	}
	s.open[opened] = struct{}{}
	return opened, nil
}

type socket struct {
	net.Conn
	owner *sockets
	// readTimeout, unless zero, is how long the database may leave a reader without a byte.
	readTimeout time.Duration
}

func (s *socket) Read(buffer []byte) (int, error) {
	if s.readTimeout > 0 {
		if err := s.SetReadDeadline(time.Now().Add(s.readTimeout)); err != nil {
			return 0, err
		}
	}
	return s.Conn.Read(buffer)
}

// Close may follow an abort, which is then no failure.
func (s *socket) Close() error {
	s.owner.mu.Lock()
	delete(s.owner.open, s)
	s.owner.mu.Unlock()
	if err := s.Conn.Close(); !errors.Is(err, net.ErrClosed) {
		return err
	}
	return nil
}

// abort has nothing to report: whoever uses the socket gets the error.
func (s *socket) abort() { _ = s.Close() }

// connector makes lib/pq's connections on sockets that can be aborted.
type connector struct {
	*pq.Connector
	sockets     *sockets
	readTimeout time.Duration
}

// connectError is any failure to connect: a refusal, a wrong password, a standby, a database that is being made again.
type connectError struct{ error }

func (e connectError) Unwrap() error { return e.error }

func (c connector) Connect(ctx context.Context) (driver.Conn, error) {
	own, dialer := *c.Connector, &connectionDialer{sockets: c.sockets}
	own.Dialer(dialer)
	conn, err := own.Connect(ctx)
	if err != nil {
		dialer.closeLatest()
		return nil, connectError{withAdvice(err)}
	}
	dialer.latest.readTimeout = c.readTimeout
	dialer.connected.Store(true)
	return conn, nil
}

// connectionDialer dials for one connection.
type connectionDialer struct {
	sockets   *sockets
	latest    *socket
	connected atomic.Bool
}

// cancelGrace lets a request to cancel a statement arrive before the statement's own socket goes.
const cancelGrace = 2 * time.Second

func (l *connectionDialer) DialContext(ctx context.Context, network, address string) (net.Conn, error) {
	// Once connected, lib/pq dials only to cancel a statement whose context has ended,
	// and never uses that connection again.
	cancelling := l.connected.Load()
	if cancelling {
		time.AfterFunc(cancelGrace, l.latest.abort)
	} else {
		l.closeLatest()
	}
	opened, err := l.sockets.dial(ctx, network, address)
	if err != nil {
		return nil, err
	}
	if cancelling {
		time.AfterFunc(cancelGrace, opened.abort)
	} else {
		l.latest = opened
	}
	return opened, nil
}

// closeLatest closes the socket of a failed attempt, which lib/pq leaves open when it tries again without TLS.
func (l *connectionDialer) closeLatest() {
	if l.latest != nil {
		l.latest.abort()
	}
}

// Dial and DialTimeout complete pq.Dialer. lib/pq prefers DialContext to both.
func (l *connectionDialer) Dial(network, address string) (net.Conn, error) {
	return l.DialContext(context.Background(), network, address)
}

func (l *connectionDialer) DialTimeout(network, address string, timeout time.Duration) (net.Conn, error) {
	ctx, cancel := context.WithTimeout(context.Background(), timeout)
	defer cancel()
	return l.DialContext(ctx, network, address)
}
