package main

import (
	"bytes"
	"context"
	"fmt"

	"github.com/rolegraph/rolegraph/bench/load"
	"github.com/rolegraph/rolegraph/bench/report"
	"github.com/rolegraph/rolegraph/bench/workload"
)

const (
	pageSize  = 50
	pageQuery = `query($user: String!, $object: String!, $first: Int!) {
		resources(user: $user, object: $object, first: $first) { nodes { key } pageInfo { hasNextPage endCursor } } }`
	countQuery = `query($user: String!, $object: String!) { resources(user: $user, object: $object) { totalCount } }`
)

func (b *benchmark) resourcePages(ctx context.Context, small, full treeServer, spice *spiceDB) error {
	for kind, readers := range full.tree.Readers {
		fewer := small.tree.Readers[kind]
		ours, err := full.lister(ctx, readers.Users)
		if err != nil {
			return err
		}
		smaller, err := small.lister(ctx, fewer.Users)
		if err != nil {
			return err
		}
		theirs := spice.lister(readers.Users)
		title := fmt.Sprintf("The first %d of %s", pageSize, readable(readers))
		rates, err := b.compareRates(ctx, title+", requests a second", ours, theirs)
		if err != nil {
			return err
		}
		times, err := b.alternate(ctx, title+", time", report.Seconds, b.latencyTrial(ours), b.latencyTrial(theirs),
			b.latencyTrial(smaller.named(fmt.Sprintf("Rolegraph at %s: of %s", small.tree.Name, readable(fewer)))))
		if err != nil {
			return err
		}
		b.report.AtLeast(title+", against SpiceDB's rate", report.Times, 20, rates[0].Over(rates[1]))
		b.report.AtLeast(title+", against SpiceDB's speed at one connection", report.Times, 20, times[1].Over(times[0]))
		b.report.AtMost(title+", against its time at "+small.tree.Name, report.Times, 2, times[0].Over(times[2]))
	}
	return nil
}

func readable(readers workload.Readers) string {
	return report.Count(float64(len(readers.Users[0].Documents))) + " documents" + readers.Note
}

// lister asks for the first page of each reader's documents. It first verifies the length of one whole list.
func (s treeServer) lister(ctx context.Context, readers []workload.Reader) (contender, error) {
	token, err := s.login(ctx, checkerUser)
	if err != nil {
		return contender{}, err
	}
	document := workload.Levels[workload.Document]
	var requests []load.Request
	for _, reader := range readers {
		var nodes []object
		for _, key := range reader.Documents[:pageSize] {
			nodes = append(nodes, object{"key": key})
		}
		variables := object{"user": workload.UserCode(reader.User), "object": document, "first": pageSize}
		requests = append(requests, load.Request{
			Token: token, Body: string(graphQLBody(pageQuery, variables)),
			Want: `{"data":{"resources":{"nodes":` + string(toJSON(nodes)) + `,"pageInfo":{"hasNextPage":true,`,
		})
	}
	c := s.contender(s.name(), requests...)
	c.target.Answer = func(dst, reply []byte) []byte {
		// The cursor cannot be known beforehand.
		page, _, _ := bytes.Cut(reply, []byte(`"endCursor":"`))
		return append(dst, page...)
	}
	return c, s.expect(ctx, load.Request{
		Token: token,
		Body:  string(graphQLBody(countQuery, object{"user": workload.UserCode(readers[0].User), "object": document})),
		Want:  dataReply(object{"resources": object{"totalCount": len(readers[0].Documents)}}),
	})
}
