package gqlserver

import (
	"context"
	"encoding/json"

	"github.com/vektah/gqlparser/v2/ast"

	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/gqlexec"
)

// socketOperation is a query, mutation or subscription on a socket.
type socketOperation struct {
	socket *socket
	id     string
	// ctx ends when the client completes the operation, or with the connection.
	ctx    context.Context
	cancel context.CancelFunc
	lease  *gqlexec.Lease
}

// start takes over the lease of a subscribe message, and reports whether the connection goes on.
func (s *socket) start(message socketMessage, lease *gqlexec.Lease) bool {
	h, o := s.handler, &socketOperation{socket: s, id: message.id, lease: lease}
	o.ctx, o.cancel = context.WithCancel(s.ctx)
	s.mu.Lock()
	duplicate := s.active[o.id] != nil
	if !duplicate {
		s.active[o.id] = o
	}
	s.running++
	crowded := s.running > h.limits.operationsPerSocket
	s.mu.Unlock()

	p, err := paramsOf(message.payload, message.size)
	var op *gqlexec.Operation
	switch {
	case duplicate:
		s.close(closeDuplicateID, "That id belongs to an operation that is still running.")
		o.finish(gqlexec.Reply{})
		return false
	case s.life.shutdown.Err() != nil:
		err = shuttingDown()
	case crowded:
		err = access.Errorf(access.LimitExceeded,
			"A connection runs at most %d operations at a time. Complete one first.", h.limits.operationsPerSocket)
	case err == nil:
		op, err = h.prepare(o.ctx, s.token, p, lease)
	}
	if err != nil {
		o.finish(h.executor.Reject(o.ctx, err))
	} else if !op.Is(ast.Subscription) {
		s.workers.Go(func() {
			defer op.Cancel()
			o.finish(h.executor.Execute(op))
		})
	} else if opened, rejection := h.subscribe(o.ctx, op); opened == nil {
		o.finish(rejection)
	} else {
		s.workers.Go(func() { o.finish(o.follow(opened)) })
	}
	return true
}

// follow ends without a word at a shutdown, so that the client subscribes again when it has reconnected.
func (o *socketOperation) follow(opened *stream) gqlexec.Reply {
	defer opened.close()
	ctx, stop := o.socket.life.bound(o.ctx)
	defer stop()
	return opened.run(ctx, subscriber{send: o.next})
}

func (o *socketOperation) header(kind string) string {
	id, _ := json.Marshal(o.id) // a string always can be
	return `{"id":` + string(id) + `,"type":"` + kind + `"`
}

func (o *socketOperation) next(result gqlexec.Reply, lease *gqlexec.Lease) error {
	if err := o.ctx.Err(); err != nil {
		return err
	}
	text := result.Encode(o.header("next")+`,"payload":`, "}")
	lease.HoldForReply(len(text))
	return o.socket.write(text)
}

// finish sends an operation's last reply, if it has one and the client still wants it.
// A failed write closes the socket.
func (o *socketOperation) finish(last gqlexec.Reply) {
	s := o.socket
	var final string
	if last.Data != nil && o.next(last, o.lease) == nil {
		final = o.header("complete") + "}"
	} else if last.Data == nil && last.Errors != nil {
		final = o.header("error") + `,"payload":` + string(last.EncodeErrors()) + "}"
	}
	o.lease.Release()
	// The id is free before the client hears so.
	if s.forget(o) && final != "" {
		_ = s.write([]byte(final))
	}
	o.cancel()
	s.mu.Lock()
	s.running--
	s.mu.Unlock()
	s.closeIfDrained()
}

// forget frees an operation's id, and reports whether it still had it.
func (s *socket) forget(o *socketOperation) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	had := s.active[o.id] == o
	if had {
		delete(s.active, o.id)
	}
	return had
}
