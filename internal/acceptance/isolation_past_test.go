package acceptance_test

import (
	"fmt"
	"slices"
	"strings"

	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/apitest"
)

// checkThePast asks about every instant and every revision, those of south included.
func (p *isolationProbe) checkThePast(hiddenIDs []string) {
	for _, at := range isolationTimes {
		p.checkInstant(apitest.Vars{"time": at}, !at.Before(movedAt), hiddenIDs)
	}
	var beforeSouth string
	for revision := access.Revision(1); revision <= p.Model().Revision(); revision++ {
		answer := p.checkInstant(apitest.Vars{"revision": fmt.Sprint(revision)}, revision >= p.moved, nil)
		if revision <= p.last {
			beforeSouth = answer
		} else if at := firstDifference(beforeSouth, answer); at >= 0 {
			p.T.Errorf("south's revision %d shows in the past:\n%s\n%s", revision, excerptAround(beforeSouth, at), excerptAround(answer, at))
		}
	}
	p.checkAccessChanges(hiddenIDs)
}

// checkInstant returns what the past says about north's own records.
func (p *isolationProbe) checkInstant(when apitest.Vars, hasMoved bool, hiddenIDs []string) string {
	about := func(names [3]string) string {
		selection := p.selector.about(names[0], names[1], names[2]).all(apitest.Schema.Types["Past"], false)
		answer, reply := p.answer("nora", "", fieldCall{apitest.Schema.Query.Fields.ForName("asOf"), when, selection})
		if len(reply.Errors) > 0 {
			p.T.Fatalf("asOf %v: %s", when, reply.Body)
		}
		return answer
	}
	own := [3]string{"nils", "ledger", "north"}
	answer := about(own)
	if strings.Contains(answer, isolationMarker) || strings.Contains(answer, "mover") != hasMoved {
		p.T.Errorf("asOf %v does not show those who were then in scope: %s", when, answer)
	}
	users := hiddenKeys[access.KindUser]
	if !hasMoved {
		users = slices.Concat(users, []string{"mover", p.ID("user", "mover")})
	}
	for i, hidden := range [][]string{users, hiddenKeys[access.KindObject], hiddenKeys[access.KindOrganization]} {
		names := own
		names[i] = "nobody"
		unknown := about(names)
		for _, names[i] = range slices.Concat(hidden, hiddenIDs) {
			got, want := about(names), strings.ReplaceAll(unknown, "nobody", names[i])
			if at := firstDifference(got, want); at >= 0 {
				p.T.Errorf("asOf %v tells %s from an unknown name:\n%s\n%s", when, names[i], excerptAround(got, at), excerptAround(want, at))
			}
		}
	}
	return answer
}

// checkAccessChanges compares every two instants. Only across the move does mover gain anything.
func (p *isolationProbe) checkAccessChanges(hiddenIDs []string) {
	field := apitest.Schema.Query.Fields.ForName("accessChanges")
	for i, from := range isolationTimes {
		for _, to := range isolationTimes[i:] {
			since := func(inputSlot) any { return from }
			call := p.call(inputSlot{field, []string{"to"}, "DateTime"}, to, since)
			answer, _ := p.answer("nora", "", call)
			if strings.Contains(answer, isolationMarker) || strings.Contains(answer, "mover") != (from.Before(movedAt) && !to.Before(movedAt)) {
				p.T.Errorf("%s does not show those who were then in scope: %s", call, answer)
			}
		}
		for name, kind := range map[string]access.Kind{"user": access.KindUser, "object": access.KindObject} {
			slot := inputSlot{field, []string{name}, "String"}
			p.expectAsUnknown("nora", slot, func(inputSlot) any { return from }, "nobody", slices.Concat(hiddenKeys[kind], hiddenIDs))
		}
	}
}
