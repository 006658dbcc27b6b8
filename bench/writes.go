package main

import (
	"context"
	"fmt"
	"time"

	"github.com/rolegraph/rolegraph/bench/report"
	"github.com/rolegraph/rolegraph/bench/workload"
)

const writesPerSecond = 20

// A writer gives the probe user a role and takes it away again, by turns.
type writer struct {
	server *rolegraph
	token  string
	link   object
	// probe is a check that the role decides. Its Allowed says whether the user holds the role now.
	probe workload.Check
}

func newWriter(ctx context.Context, server *rolegraph) (*writer, error) {
	token, err := server.login(ctx, "admin")
	if err != nil {
		return nil, err
	}
	w := &writer{server: server, token: token}
	for page, permissions := range server.world.Roles[0].Entries() {
		w.probe = workload.Check{User: probeUser, Permission: permissions[0], Object: workload.ObjectCode(page)}
	}
	var ids struct{ User, Role struct{ ID string } }
	if err := server.ask(ctx, token,
		`query($user: String, $role: String) { user(code: $user) { id } role(code: $role) { id } }`,
		object{"user": probeUser, "role": workload.RoleCode(0)}, &ids); err != nil {
		return nil, err
	}
	w.link = object{"user": ids.User.ID, "role": ids.Role.ID}
	// An earlier writer may have left the role in place.
	w.probe.Allowed = true
	return w, w.write(ctx)
}

func (w *writer) write(ctx context.Context) error {
	mutation := "assignRole"
	if w.probe.Allowed {
		mutation = "unassignRole"
	}
	w.probe.Allowed = !w.probe.Allowed
	return w.server.ask(ctx, w.token,
		`mutation($user: ID!, $role: ID!) { `+mutation+`(userId: $user, roleId: $role) { user { id } } }`, w.link, nil)
}

// seenBy tells whether a server's answer reflects the last write.
func (w *writer) seenBy(ctx context.Context, server *rolegraph) (bool, error) {
	var data struct{ Can *bool }
	if err := server.ask(ctx, w.token, canQuery, checkInput(w.probe), &data); err != nil {
		return false, err
	}
	return data.Can != nil && *data.Can == w.probe.Allowed, nil
}

func (b *benchmark) measureWrites(ctx context.Context) error {
	var contenders []contender
	var writes, stale int
	var writing time.Duration
	for _, e := range []engine{postgres, sqlite} {
		d := deployment{b.large, e}
		quiet, err := b.checker(ctx, d, 1)
		if err != nil {
			return err
		}
		// The writes go through a second server, so the one under load can learn of them only from the database.
		second, err := b.anotherServer(ctx, d)
		if err != nil {
			return err
		}
		defer second.stop()
		w, err := newWriter(ctx, second)
		if err != nil {
			return err
		}
		busy := quiet.named(quiet.name + ", with writes")
		busy.background = func(ctx context.Context, done <-chan struct{}) error {
			start := time.Now()
			defer func() { writing += time.Since(start) }()
			// Writes follow a fixed schedule, so that a slow one does not lower the rate.
			for due := start; ; due = due.Add(time.Second / writesPerSecond) {
				select {
				case <-done:
					return nil
				case <-time.After(time.Until(due)):
				}
				if err := w.write(ctx); err != nil {
					return err
				}
				seen, err := w.seenBy(ctx, b.servers[d])
				if err != nil {
					return err
				}
				writes++
				if !seen {
					stale++
				}
			}
		}
		contenders = append(contenders, quiet, busy)
	}
	series, err := b.compareRates(ctx, "`can` with and without writes, requests a second", contenders...)
	if err != nil {
		return err
	}
	b.report.AtLeast(fmt.Sprintf("`can` while %.1f writes a second commit, against its rate without",
		float64(writes)/writing.Seconds()),
		report.Percent, 0.8, series[1].Over(series[0]))
	b.report.AtMost(fmt.Sprintf("Stale answers in the checks that followed %d writes", writes),
		report.Count, 0, float64(stale))
	return nil
}
