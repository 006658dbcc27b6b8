package acceptance_test

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	"github.com/google/go-cmp/cmp"

	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/apitest"
)

// atomicTrial sends some fields singly, where each is audited, has the operator undo them, and sends them again as one
// atomic mutation. That must be refused if one of them was, and may otherwise only end in the same state.
type atomicTrial struct {
	*escalationRun
	actor *access.User
	// client stays the same, as the token of one request does.
	client *apitest.Client
	start  *plainState

	calls      []fieldCall
	written    []access.Revision
	refusal    *exchange
	handedOver bool
}

func (run *escalationRun) compareAtomic(actor *access.User, fields []string) {
	t := &atomicTrial{escalationRun: run, actor: actor, client: run.clientOf(actor), start: run.state}
	earlier := slices.Clone(run.revisions)
	if call, found := t.changeOfOwnRoles(); found && run.percent(65) {
		t.add(call)
	}
	for length := drawOne(run.randomSource, []int{2, 2, 3, 4}); len(t.calls) < length && t.refusal == nil; {
		// The operator is about to undo the trial's own revisions, so no field can revert them.
		run.revisions = slices.Clip(earlier)
		if name := drawOne(run.randomSource, fields); name != "redeemUpdateToken" && !slices.Contains(neverSucceeding, name) {
			request := newRandomRequest(run, actor, name)
			request.start = t.start
			t.add(request.call())
		}
	}
	want, keysAreClear := t.describe(run.state), t.newKeysAreUnique()
	if !keysAreClear || !t.rewind() {
		return
	}
	sent := run.send(run.clientOf(actor), actor, drawOne(run.randomSource, []string{"@atomic", "@atomic", "@atomic", "@dryRun"}), t.calls...)
	switch {
	case t.refusal != nil && len(sent.Errors) == 0:
		run.fail(sent, "one of these fields is refused in a request of its own:", t.refusal.request, t.refusal.Body)
	case t.refusal != nil:
		run.seen["atomic that is refused"]++
	case sent.wrote:
		run.catchUp()
		if diff := cmp.Diff(want, t.describe(run.state)); diff != "" {
			run.fail(sent, "the result differs (-singly +atomic):", diff)
		}
		run.seen["atomic"]++
		if t.handedOver {
			run.seen["hand-over"]++
		}
	}
}

// changeOfOwnRoles makes the actor's rights shrink or grow, which random fields seldom do.
func (t *atomicTrial) changeOfOwnRoles() (_ fieldCall, found bool) {
	var calls []fieldCall
	for _, role := range t.state.byKind[access.KindRole] {
		id := role.Head().ID
		values := apitest.Vars{"userId": t.actor.ID, "roleId": id}
		switch {
		case !slices.ContainsFunc(t.state.linksFrom(access.KindEntry, id), func(entry *access.Link) bool {
			return entry.To == t.state.shared(access.KindObject, "sUserPage")
		}):
		case t.state.linked(t.actor.ID, id):
			calls = append(calls, mutationCall("unassignRole", values))
		case role.Owner() == t.actor.OrganizationID && t.percent(30):
			calls = append(calls, mutationCall("assignRole", values))
		}
	}
	if calls == nil {
		return fieldCall{}, false
	}
	return drawOne(t.randomSource, calls), true
}

func (t *atomicTrial) add(call fieldCall) {
	// Versions rise differently in the two runs, and a field that previews itself leaves nothing to compare.
	delete(call.values, "expectedVersion")
	delete(call.values, "dryRun")
	again, sent := t.withNewKeys(call), t.sendSingly(call)
	switch successor := t.successor(); {
	case sent.Code() == access.LastAdmin && (successor == nil || t.percent(25)):
		t.calls, t.refusal = append(t.calls, again), &sent
	case sent.Code() == access.LastAdmin:
		// A hand-over must do the same as appointing the successor first.
		appoint := mutationCall("assignRole", apitest.Vars{"userId": successor.Head().ID, "roleId": t.state.shared(access.KindRole, "beheerder")})
		t.calls = append(t.calls, again, t.withNewKeys(appoint))
		if sent = t.sendSingly(appoint); sent.succeeded {
			sent = t.sendSingly(call)
		}
		if t.handedOver = sent.succeeded; !sent.succeeded {
			t.refusal = &sent
		}
	case sent.succeeded:
		t.calls = append(t.calls, again)
	case sent.Code() == access.Conflict:
		// Whether a revert conflicts depends on the revisions in between, which an atomic mutation does not make.
	case t.written != nil && (sent.Code() == access.Forbidden || t.percent(30)), t.percent(10):
		t.calls, t.refusal = append(t.calls, again), &sent
	}
}

func (t *atomicTrial) sendSingly(call fieldCall) exchange {
	sent := t.sendAndAudit(t.client, t.actor, call)
	if sent.wrote {
		t.written = append(t.written, t.Model().Revision())
	}
	return sent
}

func (t *atomicTrial) successor() access.Entity {
	role := t.state.shared(access.KindRole, "beheerder")
	for _, user := range t.state.byKind[access.KindUser] {
		if user.Owner() == t.actor.OrganizationID && !user.Head().BuiltIn && !t.state.linked(user.Head().ID, role) {
			return user
		}
	}
	return nil
}

// rewind reports whether the state is the starting one again. An erasure, a password or an expired link prevents that.
func (t *atomicTrial) rewind() bool {
	operator := t.state.user(t.Model().UserByCode(access.AdminUser).ID)
	for _, revision := range slices.Backward(t.written) {
		if t.send(t.clientOf(operator), operator, "", mutationCall("revert", apitest.Vars{"revision": fmt.Sprint(revision)})).wrote {
			t.catchUp()
		}
	}
	return t.describe(t.state) == nil
}

// newKeys replaces the id of each record that the trial has made, and that gets another id the next time, by its key.
func (t *atomicTrial) newKeys(s *plainState) *strings.Replacer {
	var pairs []string
	for id, record := range s.records {
		if t.start.records[id] == nil {
			pairs = append(pairs, id.String(), record.Key())
		}
	}
	return strings.NewReplacer(pairs...)
}

func (t *atomicTrial) newKeysAreUnique() bool {
	for id, record := range t.state.records {
		isNamesake := func(other access.Entity) bool { return other != record && other.Key() == record.Key() }
		if t.start.records[id] == nil && slices.ContainsFunc(t.state.byKind[record.Kind()], isNamesake) {
			return false
		}
	}
	return true
}

func (t *atomicTrial) withNewKeys(call fieldCall) fieldCall {
	text := t.newKeys(t.state).Replace(t.asJSON(call.values))
	call.values = nil
	if err := json.Unmarshal([]byte(text), &call.values); err != nil {
		t.T.Fatal(err)
	}
	return call
}

// describe lists how a state differs from the starting one.
func (t *atomicTrial) describe(s *plainState) (lines []string) {
	keys := t.newKeys(s)
	note := func(name, was, is any) {
		if was != is && !sameContent(was, is) {
			lines = append(lines, keys.Replace(fmt.Sprint(name, " ", t.asJSON(is))))
		}
	}
	for id := range keysOfBoth(t.start.records, s.records) {
		note(id, t.start.records[id], s.records[id])
	}
	for key := range keysOfBoth(t.start.links, s.links) {
		note(fmt.Sprint(key.kind, " ", key.from, " ", key.to), t.start.links[key], s.links[key])
	}
	for key := range keysOfBoth(t.start.shares, s.shares) {
		note(fmt.Sprint(key.holder, " ", key.resource, " ", key.role), t.start.shares[key], s.shares[key])
	}
	slices.Sort(lines)
	return lines
}

func (t *atomicTrial) asJSON(value any) string {
	text, err := json.Marshal(value)
	if err != nil {
		t.T.Fatal(err)
	}
	return string(text)
}
