package demo_test

import (
	"testing"
	"time"

	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/apitest"
	"github.com/rolegraph/rolegraph/internal/demo"
)

func start(t *testing.T, changes ...func(*apitest.Setup)) *apitest.Server {
	t.Helper()
	return apitest.Start(t, apitest.Migrated.SQLite(t), changes...)
}

func fill(t *testing.T, s *apitest.Server, want bool) {
	t.Helper()
	if filled, err := demo.Fill(t.Context(), s.Directory); err != nil || filled != want {
		t.Fatalf("Fill = %v, %v; want %v", filled, err, want)
	}
}

func TestShowsNestingAnOverrideAndAnExpiry(t *testing.T) {
	s := start(t)
	fill(t, s, true)
	s.Admin().Do(`{
		nested: explain(user: "priya.nair", permission: "write", object: "ledger") { paths { groups { name } } }
		overridden: explain(user: "priya.nair", permission: "release", object: "payments") { reason }
		user(code: "priya.nair") { manager { code } }
	}`).
		Expect("nested.paths", `[{"groups": [{"name": "Accounts payable"}, {"name": "Finance"}]}]`).
		Expect("overridden.reason", `"OVERRIDE_DENIAL"`).
		Expect("user.manager.code", `"maya.okafor"`)

	before := s.Admin().Can("priya.nair", "read", "payroll")
	s.SetTime(s.Now().Add(15 * 24 * time.Hour))
	if after := s.Admin().Can("priya.nair", "read", "payroll"); !before || after {
		t.Errorf("the temporary role: allowed now %v, in 15 days %v", before, after)
	}
}

func TestShowsSharesAndOwnRecords(t *testing.T) {
	s := start(t)
	fill(t, s, true)
	s.Admin().Do(`{
		shared: explain(user: "sofia.marin", permission: "read", object: "Document", resource: "final-bid") {
			paths { role { code } sharedOn { key } }
		}
		sameKey: resources(user: "chloe.dubois", object: "Document") { nodes { key name } }
		own: can(user: "liam.novak", permission: "delete", object: "quotes", owner: "liam.novak")
		other: can(user: "liam.novak", permission: "delete", object: "quotes", owner: "sofia.marin")
	}`).
		Expect("shared.paths.role.code", `["editor", "viewer"]`).
		Expect("shared.paths.sharedOn.key", `["harbour-bids", "harbour"]`).
		Expect("sameKey.nodes", `[{"key": "price-list", "name": "Spring prices"}]`).
		Expect("own", `true`).Expect("other", `false`)
	s.As("tomas.berg").Do(`mutation { putResources(resources: [{object: "Project", key: "new"}]) { shares { nodes { role { code } } } } }`).
		Expect("putResources.0.shares.nodes.role.code", `["resource_owner"]`)
}

func TestAColleagueCanBeCopiedAndOffboarded(t *testing.T) {
	for _, actor := range []string{"admin", "maya.okafor"} {
		s := start(t)
		fill(t, s, true)
		const held = `{ user { directRoles { code } temporaryAccess { role { code } } overrides { read create write } } }`
		s.As(actor).Do(`mutation @atomic {
			createUser(input: {code: "x", name: "X", organizationId: "alder_freight"}) { id }
			copy: copyAccess(fromUserId: "priya.nair", toUserId: "x") `+held+` gone: offboardUser(id: "priya.nair") `+held+` }`).
			Expect("copy.user.temporaryAccess.role.code", `["auditor"]`).
			Expect("copy.user.overrides", `[{"read": true, "create": true, "write": false}]`).
			Expect("gone.user", `{"directRoles": [], "temporaryAccess": [], "overrides": []}`)
	}
}

func TestGivesNobodyAPassword(t *testing.T) {
	s := start(t)
	fill(t, s, true)
	for user := range access.All[*access.User](s.Model()) {
		if user.HasPassword && user.Code != access.AdminUser {
			t.Errorf("%s has a password", user.Code)
		}
	}
}

func TestFillsOnlyAnUnusedDirectory(t *testing.T) {
	s := start(t, func(setup *apitest.Setup) {
		setup.Config.BatchUser, setup.Config.BatchPassword = "batch", "a long password"
	})
	fill(t, s, true)
	fill(t, s, false)

	used := start(t)
	used.Admin().Do(`mutation { createRole(input: {code: "mine"}) { id } }`)
	revision := used.Model().Revision()
	fill(t, used, false)
	if now := used.Model().Revision(); now != revision {
		t.Errorf("the revision went from %v to %v", revision, now)
	}
}
