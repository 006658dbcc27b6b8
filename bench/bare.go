package main

import (
	"context"
	"io"
	"net/http"
	"os"
	"os/exec"

	"github.com/rolegraph/rolegraph/bench/load"
)

const bareReply = `{"data":{"can":true}}`

// serveBare is the ceiling for any Go HTTP server on this machine: it reads the request and sends a fixed reply.
func serveBare(address string) error {
	// Timeouts cost time, and would lower the ceiling.
	server := http.Server{Addr: address, Handler: http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		_, _ = io.Copy(io.Discard, r.Body)
		w.Header().Set("Content-Type", "application/json")
		_, _ = io.WriteString(w, bareReply)
	})}
	return server.ListenAndServe()
}

// bareContender starts serveBare in a process of its own, and sends it the same bytes as another contender gets.
func (b *benchmark) bareContender(ctx context.Context, like contender) (contender, error) {
	self, err := os.Executable()
	if err != nil {
		return contender{}, err
	}
	server, err := b.start(ctx, "/", func(address string) *exec.Cmd {
		return command(ctx, self, "-serve-bare", address)
	})
	if err != nil {
		return contender{}, err
	}
	target := &load.Target{Address: server.address, Path: like.target.Path}
	for _, request := range like.target.Requests {
		request.Want = bareReply
		target.Requests = append(target.Requests, request)
	}
	return contender{name: "net/http with a fixed reply", server: server, target: target}, nil
}
