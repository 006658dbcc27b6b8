package main

import (
	"context"
	"fmt"
	"log"
	"strings"
	"time"

	"github.com/rolegraph/rolegraph/bench/load"
	"github.com/rolegraph/rolegraph/bench/workload"
)

// A history is a database in which the large workload was imported, and then each user in turn moved to another group.
type history struct {
	database        string
	imported, today *workload.World
	// instants lie before the import, after it, and after each request that moved users.
	instants []instant
}

type instant struct {
	// time is zero for the present.
	time time.Time
	// moved is how many users had moved by then.
	moved int
}

const (
	notImported = -1
	// maxFields is the most root fields that a request may have.
	maxFields = 200
	// minInstants is far more than a server keeps in memory.
	minInstants = 1000
)

func (b *benchmark) makeHistory(ctx context.Context) (*history, error) {
	database, elapsed, err := b.importWorld(ctx, b.large, postgres)
	if err != nil {
		return nil, err
	}
	now := time.Now()
	h := &history{
		database: database, imported: b.large, today: b.large.Moved(),
		instants: []instant{{now.Add(-elapsed), notImported}, {now, 0}},
	}
	server, token, err := b.serveHistory(ctx, h)
	if err != nil {
		return nil, err
	}
	defer server.stop()
	step := min(maxFields, b.users/minInstants)
	for from := 0; from < b.users; from += step {
		to := min(from+step, b.users)
		// One token might expire before the last move.
		if len(h.instants)%100 == 0 {
			token, err = server.login(ctx, "admin")
			if err != nil {
				return nil, err
			}
		}
		if err := h.move(ctx, server, token, from, to); err != nil {
			return nil, err
		}
		h.instants = append(h.instants, instant{time.Now(), to})
	}
	if b.verbose {
		log.Printf("  %d revisions took %s", b.users, time.Since(now))
	}
	return h, vacuumAndCheckpoint(ctx, database)
}

// serveHistory starts a new server, and signs admin in.
func (b *benchmark) serveHistory(ctx context.Context, h *history) (server *rolegraph, token string, err error) {
	server, err = b.serve(ctx, deployment{h.today, postgres}, h.database)
	if err == nil {
		token, err = server.login(ctx, "admin")
	}
	return server, token, err
}

// move makes one revision for each user, since the fields of a mutation commit one by one.
func (h *history) move(ctx context.Context, server *rolegraph, token string, from, to int) error {
	var fields strings.Builder
	want := object{}
	for user := from; user < to; user++ {
		// The expected reply is encoded in the order of its keys.
		alias, code := fmt.Sprintf("m%03d", user-from), workload.UserCode(user)
		fmt.Fprintf(&fields, "%s: saveUserGroups(userId: %q, groupIds: [%q]) { user { code } } ",
			alias, code, workload.GroupName(h.today.Users[user].Groups[0]))
		want[alias] = object{"user": codeOnly{code}}
	}
	body := graphQLBody("mutation { "+fields.String()+"}", nil)
	return server.expect(ctx, load.Request{Token: token, Body: string(body), Want: dataReply(want)})
}

const (
	explainField = `explain(user: $user, permission: "read", object: $object) { allowed reason }`
	explainQuery = `query($user: String!, $object: String!) { ` + explainField + ` }`
	asOfQuery    = `query($time: DateTime!, $user: String!, $object: String!) { asOf(time: $time) { ` + explainField + ` } }`
)

// questions ask about the object that a user read before moving, and the one after.
// Until the move, both answers differ from today's.
func (h *history) questions(token string, at instant, user int) []load.Request {
	then := h.imported
	if user < at.moved {
		then = h.today
	}
	var requests []load.Request
	for _, page := range []int{h.imported.ObjectOf(user), h.today.ObjectOf(user)} {
		answer := object{"allowed": false, "reason": "NO_GRANT"}
		if at.moved == notImported {
			answer["reason"] = "UNKNOWN_USER"
		} else if then.Allowed(user, "read", page) {
			answer = object{"allowed": true, "reason": "ROLE_GRANT"}
		}
		query, data := explainQuery, object{"explain": answer}
		variables := object{"user": workload.UserCode(user), "object": workload.ObjectCode(page)}
		if !at.time.IsZero() {
			query, data, variables["time"] = asOfQuery, object{"asOf": data}, at.time
		}
		requests = append(requests,
			load.Request{Token: token, Body: string(graphQLBody(query, variables)), Want: dataReply(data)})
	}
	return requests
}

// firstQuestion is about the next user to move, so that an answer from any later revision is wrong.
func (h *history) firstQuestion(token string, at instant) load.Request {
	return h.questions(token, at, max(0, at.moved))[0]
}
