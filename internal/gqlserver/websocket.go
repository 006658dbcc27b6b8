package gqlserver

import (
	"context"
	"net/http"
	"net/netip"
	"net/url"
	"strings"
	"sync"
	"time"

	"github.com/coder/websocket"

	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/gqlexec"
	"github.com/rolegraph/rolegraph/internal/request"
)

const socketProtocol = "graphql-transport-ws"

// The protocol's close codes. Its clients give up after closeBadMessage and closeRefused,
// and connect again after closeTokenEnded.
const (
	closeBadMessage  websocket.StatusCode = 4400
	closeRefused     websocket.StatusCode = 4401
	closeTokenEnded  websocket.StatusCode = 4403
	closeProtocol    websocket.StatusCode = 4406
	closeInitTimeout websocket.StatusCode = 4408
	closeDuplicateID websocket.StatusCode = 4409
	closeSecondInit  websocket.StatusCode = 4429
)

// socket is one graphql-transport-ws connection.
type socket struct {
	handler *Handler
	conn    *websocket.Conn
	life    *lifetime
	// ctx ends with the connection.
	ctx       context.Context
	handshake *http.Request
	token     string
	// uncount takes the socket off its quota: that of anonymous sockets at first, and then its user's.
	uncount     func()
	initialized bool
	deadline    *time.Timer
	workers     sync.WaitGroup

	mu sync.Mutex
	// active holds the operations whose ids are in use. running also counts those that are still finishing.
	active  map[string]*socketOperation
	running int
}

// socketMessage is a message from the client.
type socketMessage struct {
	kind, id string
	payload  map[string]any
	size     int
}

func (h *Handler) serveSocket(w http.ResponseWriter, r *http.Request) {
	ctx, cancel := context.WithCancel(r.Context())
	defer cancel()
	s := &socket{
		handler: h, life: lifetimeOf(ctx), ctx: ctx, handshake: r, token: request.BearerToken(r.Header),
		active: map[string]*socketOperation{},
	}
	var err error
	if !originAllowed(w, r) {
		err = withStatus(http.StatusForbidden,
			access.Errorf(access.Forbidden, "Pages of this origin may not use the API. Allow it with --cors-origin."))
	} else if !s.life.sockets.TryAcquire(1) {
		err = shuttingDown()
	} else {
		defer s.life.sockets.Release(1)
		s.uncount, err = h.anonymousSockets.add(networkOf(request.Of(ctx).Client.Address))
	}
	if err != nil {
		h.respond(w, accepted{single: jsonType}, h.executor.Reject(ctx, err), h.executor.NewLease())
		return
	}
	defer func() { s.uncount() }()
	// The origin was checked above. Accept answers a bad handshake itself.
	s.conn, err = websocket.Accept(w, r,
		&websocket.AcceptOptions{Subprotocols: []string{socketProtocol}, InsecureSkipVerify: true})
	if err != nil {
		return
	}
	if s.conn.Subprotocol() != socketProtocol {
		s.close(closeProtocol, "Ask for the subprotocol "+socketProtocol+".")
		return
	}
	s.conn.SetReadLimit(-1) // readBody has the limits
	s.deadline = time.AfterFunc(h.limits.smallTransfer, func() {
		s.close(closeInitTimeout, "connection_init did not come in time.")
	})
	stop := context.AfterFunc(s.life.shutdown, s.closeIfDrained)
	for s.serveMessage() {
	}
	stop()
	s.deadline.Stop()
	cancel()
	_ = s.conn.CloseNow() // it may be closed already
	s.workers.Wait()
}

// originAllowed admits our own pages, and those that the CORS middleware in front of the handler has allowed.
func originAllowed(w http.ResponseWriter, r *http.Request) bool {
	origin := r.Header.Get("Origin")
	if origin == "" || w.Header().Get("Access-Control-Allow-Origin") != "" {
		return true
	}
	parsed, err := url.Parse(origin)
	return err == nil && strings.EqualFold(parsed.Host, r.Host)
}

// networkOf counts an IPv6 subscriber's whole /64 as one.
func networkOf(address netip.Addr) netip.Prefix {
	network, _ := address.Prefix(min(address.BitLen(), 64))
	return network
}

func (s *socket) close(code websocket.StatusCode, reason string) {
	const longestReason = 123
	_ = s.conn.Close(code, reason[:min(len(reason), longestReason)]) // the client has gone
}

var closeCodes = map[access.Code]websocket.StatusCode{
	access.BadUserInput: closeBadMessage, access.Unauthenticated: closeRefused,
	access.LimitExceeded: websocket.StatusMessageTooBig,
	access.RateLimited:   websocket.StatusTryAgainLater, access.Unavailable: websocket.StatusTryAgainLater,
	access.Internal: websocket.StatusInternalError,
}

func (s *socket) closeFor(err error) {
	s.close(closeCodes[access.AsError(err).Code], s.handler.executor.Reject(s.ctx, err).Errors[0].Message)
}

// closeIfDrained says goodbye during a shutdown, once the last operation has ended. Clients then connect again.
func (s *socket) closeIfDrained() {
	if s.life.shutdown.Err() != nil && s.isIdle() {
		s.close(websocket.StatusGoingAway, "The server is shutting down.")
	}
}

func (s *socket) isIdle() bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.running == 0
}

// serveMessage reports whether the connection goes on. A subscription is open before the next message is read,
// so a client that has its pong knows that no later change will be missed.
func (s *socket) serveMessage() bool {
	lease := s.handler.executor.NewLease()
	message, open := s.read(lease)
	if open && message.kind == "subscribe" && s.initialized {
		return s.start(message, lease)
	}
	lease.Release()
	switch {
	case !open:
	case message.kind == "connection_init" && s.initialized:
		s.close(closeSecondInit, "connection_init was sent twice.")
	case message.kind == "connection_init":
		return s.initialize(message.payload)
	case message.kind == "subscribe":
		s.close(closeRefused, "Send connection_init first.")
	case message.kind == "ping":
		return s.write([]byte(`{"type":"pong"}`)) == nil
	case message.kind == "pong":
		return true
	case message.kind == "complete":
		s.mu.Lock()
		defer s.mu.Unlock()
		if completed := s.active[message.id]; completed != nil {
			delete(s.active, message.id)
			completed.cancel()
		}
		return true
	default:
		s.close(closeBadMessage, "That type of message is not part of "+socketProtocol+".")
	}
	return false
}

func (s *socket) read(lease *gqlexec.Lease) (message socketMessage, open bool) {
	ctx, cancel := context.WithCancel(s.ctx)
	defer cancel()
	_, reader, err := s.conn.Reader(ctx)
	if err != nil {
		return message, false
	}
	deadline := time.AfterFunc(s.handler.limits.smallTransfer, cancel)
	defer deadline.Stop()
	text, err := readBody(reader, -1, lease, func() error {
		deadline.Reset(s.handler.limits.largeTransfer)
		return s.handler.allowLargeBody(ctx, s.token)
	})
	if err == nil {
		message, err = decodeMessage(text, lease)
	}
	if err != nil {
		s.closeFor(err)
	}
	return message, err == nil
}

func decodeMessage(text []byte, lease *gqlexec.Lease) (socketMessage, error) {
	object, err := decodeObject("message", text, lease)
	message := socketMessage{size: len(text)}
	message.kind = member[string](object, "type", "a string", &err)
	message.id = member[string](object, "id", "a string", &err)
	message.payload = member[map[string]any](object, "payload", "an object", &err)
	if err == nil && (len(message.id) > gqlexec.MaxNameLength || message.id == "" && message.kind == "subscribe") {
		err = malformed("id", "An operation needs an id of at most %d characters.", gqlexec.MaxNameLength)
	}
	return message, err
}

func (s *socket) initialize(payload map[string]any) bool {
	h := s.handler
	token, err := socketToken(payload, s.handshake)
	if err != nil {
		s.closeFor(err)
		return false
	}
	s.token = token
	view, err := h.service.Authenticate(s.ctx, s.token)
	if err != nil {
		s.closeFor(err)
		return false
	}
	s.deadline.Stop()
	if s.token == "" {
		s.deadline = time.AfterFunc(h.limits.guestSocket, func() {
			s.close(closeTokenEnded, "A connection without a token lasts a minute.")
		})
	} else {
		remove, err := h.sockets.add(view.Self().ID())
		if err != nil {
			s.closeFor(err)
			return false
		}
		s.uncount()
		s.uncount = remove
	}
	s.initialized = true
	s.workers.Go(s.keepAlive)
	return s.write([]byte(`{"type":"connection_ack"}`)) == nil
}

// keepAlive keeps proxies from closing a quiet connection, and closes an idle one whose token has ended.
func (s *socket) keepAlive() {
	ticker := time.NewTicker(s.handler.limits.heartbeat)
	defer ticker.Stop()
	for {
		select {
		case <-s.ctx.Done():
			return
		case <-ticker.C:
		}
		if s.isIdle() {
			if _, err := s.handler.service.Authenticate(s.ctx, s.token); access.HasCode(err, access.Unauthenticated) {
				s.close(closeTokenEnded, "The token has expired or was revoked.")
				return
			}
		}
		if s.write([]byte(`{"type":"ping"}`)) != nil {
			return
		}
	}
}

// write cuts the connection when the client does not take the message in time.
func (s *socket) write(text []byte) error {
	ctx, cancel := context.WithTimeout(s.ctx, s.handler.limits.largeTransfer)
	defer cancel()
	err := s.life.withGrace(func() error { return s.conn.Write(ctx, websocket.MessageText, text) }, cancel)
	if err != nil {
		_ = s.conn.CloseNow() // it may be closed already
	}
	return err
}
