package scim_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/rolegraph/rolegraph/db"
	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/apitest"
	"github.com/rolegraph/rolegraph/internal/directory"
	"github.com/rolegraph/rolegraph/internal/longtest"
)

const largeUserCount = 50_000

func fillGroup(s *apitest.Server, group string) {
	id, _ := access.ParseID(group)
	s.Write(func(tx *directory.Tx) error {
		user, members := tx.NewUser(), make([]access.ID, largeUserCount)
		user.OrganizationID = tx.Model().Group(id).OrganizationID
		for i := range members {
			user.Code = fmt.Sprint("user", i)
			user.Name, user.ExternalID, user.Email = user.Code, access.Optional("x"+user.Code), access.Optional(user.Code+"@acme.example")
			created, err := tx.CreateUser(user)
			if err != nil {
				return err
			}
			members[i] = created.ID
		}
		return tx.Link(directory.GroupMembers, id, 0, members...)
	})
}

// cost is what one round of requests takes, client and server together.
type cost struct{ allocations, statements float64 }

// measure takes the least of a few tries, since what the server does in the background can only add to the counts.
func measure(s *apitest.Server, requests func()) cost {
	least := cost{math.Inf(1), math.Inf(1)}
	for range 3 {
		before := s.Directory.Statements()
		allocations := testing.AllocsPerRun(1, requests) // which runs them twice
		least = cost{min(least.allocations, allocations), min(least.statements, float64(s.Directory.Statements()-before)/2)}
	}
	return least
}

// TestCostDoesNotGrowWithTheDirectory is not parallel, as allocations are counted for the whole process.
// Reading a user or a membership allocates, so reading them all cannot hide in the margin.
func TestCostDoesNotGrowWithTheDirectory(t *testing.T) {
	if testing.Short() {
		t.Skip("runs without -short")
	}
	longtest.Require(t, "creates 50,000 users on each engine")
	apitest.Migrated.Each(t, func(t *testing.T, database string) {
		s := apitest.Start(t, database)
		p := newTenant(t, s, "acme")
		ada, group := p.newUser("ada", `"externalId": "x"`, `"emails": [{"value": "ada@acme.example"}]`), p.newGroup("Staff")
		p.giveGroup(group, p.seller)
		path, few := "/Groups/"+group, p.newGroup("Few", ada)
		finding := func(filter string) func() {
			return func() { p.filter("/Users", filter).is(200).lists("Resources", "id", ada) }
		}
		rounds := map[string]func(){
			"add and remove a member": func() {
				p.patch(path, onMembers("Add", ada)).is(204)
				p.filter("/Groups", `id eq "`+group+`" and members eq "`+ada+`"`, "attributes=id").has("totalResults", `1`)
				p.patch(path, `{"op": "replace", "value": {"displayName": "Staff"}}`, onMembers("Remove", ada)).is(204)
			},
			"group without members": func() {
				p.filter("/Groups", `displayName eq "Staff"`, "excludedAttributes=members").has("totalResults", `1`)
			},
			"a page":     func() { p.get("/Users?count=1&attributes=id").lists("Resources", "id", ada) },
			"groups":     finding(`groups eq "` + few + `"`),
			"userName":   finding(`userName eq "ada"`),
			"externalId": finding(`externalId eq "x"`),
			"email":      finding(`emails[type eq "work"].value eq "ada@acme.example"`),
		}
		small := map[string]cost{}
		for name, requests := range rounds {
			small[name] = measure(s, requests)
		}

		fillGroup(s, group)
		const margin = largeUserCount / 50
		for name, requests := range rounds {
			large := measure(s, requests)
			t.Logf("%s: %+v, and with %d members %+v", name, small[name], largeUserCount, large)
			if large.statements > small[name].statements || large.allocations > small[name].allocations+margin {
				t.Errorf("%s costs more in a large directory", name)
			}
		}
		if scan := measure(s, finding(`displayName eq "ada"`)); scan.allocations < largeUserCount {
			t.Errorf("a scan costs only %+v, so these counts would not show one", scan)
		}
		p.get("/Users").is(200).has("totalResults", fmt.Sprint(largeUserCount+1)).has("itemsPerPage", `100`)
		p.get("/Users?count=5000&attributes=id").is(200).has("itemsPerPage", `1000`)
		if members := p.get(path + "?attributes=members.value").is(200).at("members").([]any); len(members) != largeUserCount {
			t.Errorf("the group lists %d members", len(members))
		}
	})
}

func TestLookUpsUseTheirIndexes(t *testing.T) {
	apitest.Each(t, func(t *testing.T, s *apitest.Server) {
		database, explain := openDatabase(t, s), "EXPLAIN QUERY PLAN "
		database.SetMaxOpenConns(1)
		if s.Store.Engine() == db.Postgres {
			// Tables this small would be scanned whatever their indexes.
			_, err := database.ExecContext(t.Context(), "SET enable_seqscan = off")
			must(t, err)
			explain = "EXPLAIN (FORMAT JSON) "
		}
		for index, lookup := range map[string]db.Lookup{
			"users_by_external_id": db.UsersByExternalID, "users_by_email": db.UsersByEmail, "user_groups_by_external_id": db.GroupsByExternalID,
		} {
			var plan string
			columns, seeks := []any{new(int), new(int), new(int), &plan}, "SEARCH"
			if s.Store.Engine() == db.Postgres {
				columns, seeks = []any{&plan}, "Index Cond"
			}
			must(t, database.QueryRowContext(t.Context(), explain+lookup.Statement(), "x", "X").Scan(columns...))
			if !strings.Contains(plan, index) || !strings.Contains(plan, seeks) {
				t.Errorf("%s is not searched:\n%s", index, plan)
			}
		}
	})
}
