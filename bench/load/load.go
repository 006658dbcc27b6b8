// Package load sends prepared HTTP requests as fast as they are answered, and checks every answer.
// It speaks HTTP/1.1 on raw connections and allocates next to nothing,
// because it shares the processors with the server that it measures.
package load

import (
	"context"
	"fmt"
	"slices"
	"sync/atomic"
	"time"

	"golang.org/x/sync/errgroup"
)

// A Request is a JSON POST with a bearer token, and the answer that it must get.
type Request struct{ Token, Body, Want string }

// A Target is a server and the requests to send it.
type Target struct {
	Address, Path string
	Requests      []Request
	// Answer appends to dst the part of a reply that is compared with Want. Nil compares the whole reply.
	Answer func(dst, reply []byte) []byte
	// Accepts takes the place of that comparison where several answers are right.
	Accepts func(request *Request, reply []byte) bool

	// sent carries on from run to run, so that a later run does not replay what an earlier one left in a cache.
	sent atomic.Int64
}

// A Result holds the latency of every request of one run.
type Result struct {
	Elapsed   time.Duration
	Latencies []time.Duration
}

// Rate is the number of requests answered in a second.
func (r Result) Rate() float64 { return float64(len(r.Latencies)) / r.Elapsed.Seconds() }

// Run keeps one request in flight on each connection for the given time. The first wrong answer ends it with an error.
func (t *Target) Run(ctx context.Context, connections int, duration time.Duration) (Result, error) {
	conns := make([]*conn, 0, connections)
	defer func() {
		for _, c := range conns {
			c.close()
		}
	}()
	for range connections {
		c, err := dial(ctx, t, duration+replyTimeout)
		if err != nil {
			return Result{}, err
		}
		conns = append(conns, c)
	}

	latencies := make([][]time.Duration, connections)
	group, ctx := errgroup.WithContext(ctx)
	start := time.Now()
	for i, c := range conns {
		group.Go(func() error {
			for before := time.Since(start); ctx.Err() == nil; {
				request := &t.Requests[(t.sent.Add(1)-1)%int64(len(t.Requests))]
				if err := c.exchange(request); err != nil {
					return fmt.Errorf("%.300s: %w", request.Body, err)
				}
				after := time.Since(start)
				latencies[i] = append(latencies[i], after-before)
				before = after
				if after >= duration {
					return nil
				}
			}
			return ctx.Err()
		})
	}
	if err := group.Wait(); err != nil {
		return Result{}, err
	}
	return Result{Elapsed: time.Since(start), Latencies: slices.Concat(latencies...)}, nil
}
