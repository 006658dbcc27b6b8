//go:build linux

package faults_test

import (
	"bytes"
	"net"
	"net/url"
	"sync"
	"sync/atomic"
	"testing"
)

// relay is the network between a server and PostgreSQL, where a test can stop traffic at a chosen message.
type relay struct {
	// url reaches the database through the relay.
	url    string
	target atomic.Value
	trap   atomic.Pointer[trap]

	mu    sync.Mutex
	links []*link
	down  bool
}

// link is one connection. A dead one carries nothing more and tells neither end, as when a cable is pulled.
type link struct {
	server, database net.Conn
	dead             atomic.Bool
}

// trap springs once, when the server sends the text. That message is the last one that is sure to be delivered.
type trap struct {
	text   []byte
	spring func(*link)
	sprung atomic.Bool
}

func startRelay(t *testing.T, database string) *relay {
	t.Helper()
	address, err := url.Parse(database)
	must(t, err)
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	must(t, err)
	r := new(relay)
	r.target.Store(address.Host)
	address.Host = listener.Addr().String()
	// The traps cannot read TLS.
	options := address.Query()
	options.Set("sslmode", "disable")
	address.RawQuery = options.Encode()
	r.url = address.String()
	t.Cleanup(func() {
		_ = listener.Close()
		r.each((*link).close)
	})
	go func() {
		for {
			server, err := listener.Accept()
			if err != nil {
				return
			}
			r.join(server)
		}
	}()
	return r
}

func (r *relay) join(server net.Conn) {
	database, err := net.Dial("tcp", r.target.Load().(string))
	if err != nil {
		_ = server.Close()
		return
	}
	l := &link{server: server, database: database}
	r.mu.Lock()
	defer r.mu.Unlock()
	l.dead.Store(r.down)
	r.links = append(r.links, l)
	go r.carry(l, server, database)
	go r.carry(l, database, server)
}

func (r *relay) carry(l *link, from, to net.Conn) {
	buffer := make([]byte, 64<<10)
	for {
		n, err := from.Read(buffer)
		if l.dead.Load() {
			return
		}
		if trap := r.trap.Load(); trap != nil && from == l.server && bytes.Contains(buffer[:n], trap.text) && r.trap.CompareAndSwap(trap, nil) {
			trap.spring(l)
			trap.sprung.Store(true)
		}
		if _, writeErr := to.Write(buffer[:n]); err != nil || writeErr != nil {
			l.close()
			return
		}
	}
}

func (l *link) close() { _, _ = l.server.Close(), l.database.Close() }

func (l *link) die() { l.dead.Store(true) }

func (r *relay) each(visit func(*link)) {
	r.mu.Lock()
	defer r.mu.Unlock()
	for _, l := range r.links {
		visit(l)
	}
}

// setDown kills all links, and new ones too until it is called with false.
func (r *relay) setDown(down bool) {
	r.mu.Lock()
	r.down = down
	r.mu.Unlock()
	if down {
		r.each((*link).die)
	}
}

// when sets the trap, and returns a function that tells whether it has sprung.
func (r *relay) when(text string, spring func(*link)) func() bool {
	set := &trap{text: []byte(text), spring: spring}
	r.trap.Store(set)
	return set.sprung.Load
}
