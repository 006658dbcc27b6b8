//go:build linux

package faults_test

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"syscall"
	"time"

	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/apitest"
)

// outcome is what a client knows of its write.
type outcome string

const (
	acknowledged outcome = "acknowledged"
	refused      outcome = "refused"
	unknown      outcome = "unknown"
)

// The phases of a load during which a backup from before its start is restored. Any other load stays in the first.
const (
	beforeRestore int32 = iota
	restoring
	afterRestore
)

// importSize is enough for PostgreSQL to be sent a COPY.
const importSize = 250

// load keeps saving matrices, creating users and importing on all of a world's servers, and remembers what it was told.
type load struct {
	world   *world
	writers []*writer
	stopped atomic.Bool
	running sync.WaitGroup
	// importDue is cleared by an import that succeeds, which keeps the directory small.
	importDue atomic.Bool
	kinds     map[string]*kind
	// failures counts the writes that were not acknowledged.
	failures atomic.Int64
	phase    atomic.Int32
}

// kind is what is known of the writes with one mutation.
type kind struct {
	// sending tells a test that is listening which server is about to get one.
	sending chan *server
	// took is how long the last acknowledged one did.
	took atomic.Int64
	// interrupted counts those that reached a server and got no answer.
	interrupted atomic.Int64
}

type writer struct {
	*load
	number int
	// patterns are all that the role's matrix may be now: the last acknowledged one, and those that were left open since.
	patterns []pattern
	// savedIn is the phase in which the last acknowledged save was sent.
	savedIn int32
	batches []batch
	// rounds counts the times that a save, the check on another server and a new user all succeeded.
	rounds atomic.Int64
	told   map[outcome]int
}

// batch is users who were created together.
type batch struct {
	name    string
	size    int
	outcome outcome
	// These are phases.
	sentIn, answeredIn int32
}

// possibleSizes is how many of the users may exist at the end of a load.
func (b batch) possibleSizes(lastPhase int32) []int {
	switch {
	case b.outcome == refused || b.answeredIn == beforeRestore && lastPhase == afterRestore:
		return []int{0}
	case b.outcome == acknowledged && b.sentIn == lastPhase:
		return []int{b.size}
	}
	return []int{0, b.size}
}

// pattern has a letter for each page: r where the role may read, w where it may write, and - for neither.
type pattern string

var blank = pattern(strings.Repeat("-", pageCount))

// patternOf changes about half of the pages from one round to the next, so that half a save is no pattern that was sent.
func patternOf(round int) pattern {
	return pattern(strings.NewReplacer("0", "r", "1", "w").Replace(fmt.Sprintf("%0*b", pageCount, round*40503%(1<<pageCount))))
}

func (w *world) startLoad() *load {
	l := &load{world: w, kinds: map[string]*kind{}}
	for _, mutation := range []string{saveMatrix, createUser, createTeam, importUsers} {
		l.kinds[mutation] = &kind{sending: make(chan *server)}
	}
	l.importDue.Store(true)
	for number := range writerCount {
		each := &writer{load: l, number: number, patterns: []pattern{blank}, told: map[outcome]int{}}
		l.writers = append(l.writers, each)
		l.running.Go(each.work)
	}
	w.t.Cleanup(l.stop)
	l.awaitProgress()
	return l
}

func (l *load) stop() {
	l.stopped.Store(true)
	l.running.Wait()
}

// awaitProgress waits until every writer has used every server, and leaves an import to be done.
func (l *load) awaitProgress() time.Duration {
	l.world.t.Helper()
	var took time.Duration
	for _, each := range l.writers {
		goal := each.rounds.Load() + int64(len(l.world.servers))
		took += await(l.world.t, "writes succeed", func() bool { return each.rounds.Load() >= goal })
	}
	l.importDue.Store(true)
	return took
}

func (w *writer) work() {
	servers := w.world.servers
	for round := 1; !w.stopped.Load(); round++ {
		here, there := servers[(round+w.number)%len(servers)], servers[(round+w.number+1)%len(servers)]
		saved := w.save(here, patternOf(round))
		checked := w.check(there.admin())
		name := fmt.Sprintf("w%d-%d", w.number, round)
		made := batch{name: name, size: 1, sentIn: w.phase.Load()}
		switch {
		case w.number == 0 && w.importDue.Load():
			made.size = importSize
			made.outcome = w.write(here, importUsers, upload(usersFile(name, importSize)))
			if made.outcome == acknowledged {
				w.importDue.Store(false)
			}
		case w.number == 1 && round%3 == 0:
			made.size = 2
			made.outcome = w.write(here, createTeam, apitest.Vars{"a": name + ".0", "b": name + ".1", "aKey": name + ".0", "bKey": name + ".1"})
		default:
			made.outcome = w.write(here, createUser, apitest.Vars{"code": name, "role": w.world.reader})
		}
		made.answeredIn = w.phase.Load()
		w.batches = append(w.batches, made)
		if saved && checked && made.outcome == acknowledged {
			w.rounds.Add(1)
		} else {
			time.Sleep(20 * time.Millisecond)
		}
	}
}

func (w *writer) write(to *server, mutation string, variables apitest.Vars) (result outcome) {
	kind, start := w.kinds[mutation], time.Now()
	select {
	case kind.sending <- to:
	default:
	}
	switch reply, err := to.admin().Send(mutation, variables); {
	case errors.Is(err, syscall.ECONNREFUSED):
		result = refused
	case err != nil:
		result = unknown
		kind.interrupted.Add(1)
	case reply.Code() == "":
		result = acknowledged
		kind.took.Store(int64(time.Since(start)))
	case reply.Code() == access.Unavailable && strings.Contains(reply.Body, unconfirmed):
		result = unknown
	default:
		result = refused
		w.expectUnavailable(reply)
	}
	w.told[result]++
	if result != acknowledged {
		w.failures.Add(1)
	}
	return result
}

func (w *writer) expectUnavailable(reply *apitest.Reply) {
	if reply.Code() != access.Unavailable && !w.world.t.Failed() {
		w.world.t.Errorf("a fault may only show as UNAVAILABLE, not as %s", reply.Body)
	}
}

func (w *writer) save(to *server, next pattern) bool {
	var rows []apitest.Vars
	for i, letter := range next {
		rows = append(rows, apitest.Vars{"objectId": w.world.pages[i], "read": letter == 'r', "write": letter == 'w'})
	}
	sentIn := w.phase.Load()
	result := w.write(to, saveMatrix, apitest.Vars{"role": w.world.roles[w.number], "rows": rows})
	switch result {
	case acknowledged:
		w.patterns, w.savedIn = []pattern{next}, sentIn
	case unknown:
		w.patterns = append(w.patterns, next)
	}
	return result == acknowledged
}

// check reports whether there was an answer. One that is stale or half made fails the test.
func (w *writer) check(client *apitest.Client) bool {
	var checks []apitest.Vars
	for i := range pageCount {
		for _, permission := range []string{"read", "write"} {
			checks = append(checks, apitest.Vars{"user": fmt.Sprint("holder", w.number), "permission": permission, "object": fmt.Sprint("page", i)})
		}
	}
	reply, err := client.Send(`query($checks: [CheckInput!]!) { canAll(checks: $checks) }`, apitest.Vars{"checks": checks})
	if err != nil {
		return false
	}
	if reply.Code() != "" {
		w.expectUnavailable(reply)
		return false
	}
	var seen pattern
	for pair := range slices.Chunk(reply.Get("canAll").([]any), 2) {
		seen += map[[2]any]pattern{{true, false}: "r", {false, true}: "w", {false, false}: "-", {true, true}: "b"}[[2]any(pair)]
	}
	undone := seen == blank && w.savedIn != afterRestore && w.phase.Load() != beforeRestore
	if !undone && !slices.Contains(w.patterns, seen) {
		w.world.t.Errorf("the matrix of role%d is %s, and must be one of %v", w.number, seen, w.patterns)
	}
	return true
}

// finish waits for writes to work again, and then holds the database to all that the writers were told.
func (l *load) finish() {
	t := l.world.t
	t.Helper()
	l.awaitProgress()
	l.stop()
	state, told := l.world.expectOneState(), map[outcome]int{}
	for _, each := range l.writers {
		if !each.check(state.Client) {
			t.Error("a new server did not answer")
		}
		for _, made := range each.batches {
			allowed := made.possibleSizes(l.phase.Load())
			if users, readers := state.users[made.name], state.readers[made.name]; users != readers || !slices.Contains(allowed, users) {
				t.Errorf("of %+v there are %d users, and %d with their role", made, users, readers)
			}
		}
		for result, count := range each.told {
			told[result] += count
		}
	}
	t.Logf("writes: %v", told)
}

// during runs a fault, and waits until a write has met it.
func (l *load) during(fault func()) {
	l.world.t.Helper()
	before := l.failures.Load()
	fault()
	await(l.world.t, "a write fails", func() bool { return l.failures.Load() > before })
}

// across runs a restore of a backup from before the load began.
func (l *load) across(restore func()) {
	l.phase.Store(restoring)
	restore()
	l.phase.Store(afterRestore)
}

// awaitWrite returns the server that is just being sent that mutation.
func (l *load) awaitWrite(mutation string) (to *server) {
	l.world.t.Helper()
	await(l.world.t, "a write starts", func() bool {
		if mutation == importUsers {
			l.importDue.Store(true)
		}
		select {
		case to = <-l.kinds[mutation].sending:
		case <-time.After(time.Second):
		}
		return to != nil
	})
	return to
}
