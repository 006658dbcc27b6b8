package access_test

import (
	"flag"
	"fmt"
	"maps"
	"os"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/rolegraph/rolegraph/internal/access"
)

func TestMain(m *testing.M) {
	// A fixed seed, unless the command line gives another.
	if err := flag.Set("rapid.seed", "1"); err != nil {
		panic(err)
	}
	os.Exit(m.Run())
}

// sketch builds a model without the directory's rules.
type sketch struct {
	*access.Draft
	organization, userType, objectType access.ID
}

func newSketch() *sketch {
	s := &sketch{Draft: access.NewModel().Draft(1)}
	s.organization, s.userType = s.add(&access.Organization{Code: "home"}), s.add(&access.UserType{Code: "001"})
	s.objectType = s.add(&access.ObjectType{Name: "Page"})
	return s
}

func (s *sketch) apply(before, after access.Record) {
	if err := s.Apply(access.Change{Before: before, After: after}); err != nil {
		panic(err)
	}
}

func (s *sketch) add(entity access.Entity) access.ID {
	entity.Head().ID = access.NewID()
	s.apply(nil, entity)
	return entity.Head().ID
}

func (s *sketch) user(code string) access.ID {
	return s.add(&access.User{Code: code, OrganizationID: s.organization, UserTypeID: s.userType, AccountStatus: access.AccountStatus{Active: true, Validated: true}})
}

func (s *sketch) link(kind access.Kind, from, to access.ID, grant access.Grant) {
	s.apply(nil, &access.Link{LinkKind: kind, From: from, To: to, Grant: grant})
}

// commit freezes the model so far and starts the next.
func (s *sketch) commit() *access.Model {
	frozen := s.Model()
	s.Draft = frozen.Draft(frozen.Revision() + 1)
	return frozen
}

func TestEarlierModelsNeverChange(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		s := newSketch()
		role := s.add(&access.Role{Code: "role", Header: access.Header{BuiltIn: true}})
		// Each code maps to whether that user holds the role.
		state, snapshots := map[string]bool{}, map[*access.Model]map[string]bool{}
		const codes = 150
		for _, step := range rapid.SliceOfN(rapid.IntRange(0, codes*10), 200, 600).Draw(t, "steps") {
			code := fmt.Sprint("u", step%codes)
			user := s.Model().UserByCode(code)
			switch renamed := fmt.Sprint("u", step*7%codes); {
			case step%13 == 0:
				snapshots[s.commit()] = maps.Clone(state)
			case user == nil:
				s.user(code)
				state[code] = false
			case state[code]:
				s.apply(s.Model().Link(access.KindUserRole, user.ID, role), nil)
				state[code] = false
			case step%3 == 0:
				s.apply(user, nil)
				delete(state, code)
			case step%3 == 1 && s.Model().UserByCode(renamed) == nil:
				after := *user
				after.Code = renamed
				s.apply(user, &after)
				delete(state, code)
				state[renamed] = false
			default:
				s.link(access.KindUserRole, user.ID, role, access.Grant{})
				state[code] = true
			}
		}
		for model, want := range snapshots {
			got := map[string]bool{}
			for i := range codes {
				if user, found := model.FindSubject(access.Everywhere, fmt.Sprint("U", i)); found && model.User(user.ID()).Code == user.Code() {
					got[user.Code()] = false
				}
			}
			for holder := range model.Holders(role, 1) {
				got[holder.Code()] = holder.HoldsBuiltIn("role", 1)
			}
			if !maps.Equal(got, want) || len(slices.Collect(model.UsersOf(s.organization))) != len(want) {
				t.Fatalf("revision %d holds %v, want %v", model.Revision(), got, want)
			}
		}
	})
}

func TestRightsAreSetsHoweverManyActionsThereAre(t *testing.T) {
	s := newSketch()
	object := &access.Object{Code: "wide", ObjectTypeID: s.objectType}
	var keys []string
	for i := range 200 {
		keys = append(keys, fmt.Sprintf("a%03d", i))
		object.Actions = append(object.Actions, access.Action{Key: keys[i]})
	}
	id, m := s.add(object), s.Model()
	rapid.Check(t, func(t *rapid.T) {
		some := rapid.SliceOf(rapid.SampledFrom(keys))
		a, b := some.Draw(t, "a"), some.Draw(t, "b")
		rightsOf := func(actions []string) access.Rights {
			rights, _ := m.RightsOf(id, access.Grant{Actions: actions})
			return rights
		}
		for got, keep := range map[*access.Rights]func(string) bool{
			new(rightsOf(a).Union(rightsOf(b))):   func(key string) bool { return slices.Contains(a, key) || slices.Contains(b, key) },
			new(rightsOf(a).Without(rightsOf(b))): func(key string) bool { return slices.Contains(a, key) && !slices.Contains(b, key) },
		} {
			want := slices.Collect(access.Filter(slices.Values(keys), keep))
			if *got != rightsOf(want) || got.Len() != len(want) || !slices.Equal(m.GrantOf(id, *got).Actions, want) {
				t.Fatalf("got %v, want %v", m.GrantOf(id, *got).Actions, want)
			}
		}
	})
}

// lattice nests levels of groups, each inside all of the level above, so that the paths to the top multiply.
func lattice(levels, width int) *access.Model {
	s := newSketch()
	role := s.add(&access.Role{Code: "top"})
	object := s.add(&access.Object{Code: "Orders", ObjectTypeID: s.objectType, Actions: []access.Action{{Key: "BtnAdd"}}})
	s.link(access.KindEntry, role, object, access.Grant{Actions: []string{"BtnAdd"}})
	above := []access.ID{s.add(&access.Group{Name: "top"})}
	s.link(access.KindGroupRole, above[0], role, access.Grant{})
	for level := range levels {
		var here []access.ID
		for i := range width {
			here = append(here, s.add(&access.Group{Name: fmt.Sprint(level, ".", i)}))
			for _, parent := range above {
				s.link(access.KindSubgroup, here[i], parent, access.Grant{})
			}
		}
		above = here
	}
	s.link(access.KindMembership, s.user("Ada"), above[0], access.Grant{})
	return s.Model()
}

func TestGroupsAreWalkedOnceHoweverManyPathsThereAre(t *testing.T) {
	m := lattice(31, 8)
	explanation := m.Explain(access.Everywhere, "ada", access.Question{Permission: "BtnAdd", Object: "Orders", ObjectType: "Page"}, 1)
	if !explanation.Allowed || len(explanation.Paths) != 1 || len(explanation.Paths[0].Groups) != 32 {
		t.Errorf("got %+v", explanation)
	}
}

func TestADecisionAllocatesNothing(t *testing.T) {
	m := lattice(4, 3)
	for permission, want := range map[string]access.Reason{"btnadd": access.RoleGrant, "read": access.NoGrant, "fly": access.UnknownPermission} {
		var got access.Reason
		allocations := testing.AllocsPerRun(20, func() {
			got = m.Decide(access.Everywhere, "ADA", access.Question{Permission: permission, Object: "orders", ObjectType: "Page", Owner: "Ada"}, 1)
		})
		if got != want || allocations != 0 {
			t.Errorf("%s: %s with %v allocations", permission, got, allocations)
		}
	}
}

func TestCountingAnImpactGivesUpAtItsLimitAndCanStartAgain(t *testing.T) {
	s := newSketch()
	user, role := s.user("reader"), s.add(&access.Role{Code: "role"})
	s.link(access.KindEntry, role, s.add(&access.Object{Code: "page", ObjectTypeID: s.objectType}), access.Grant{Read: true})
	before := s.commit()
	s.link(access.KindUserRole, user, role, access.Grant{})
	impact := access.Between(access.Moment{Model: before, Now: 1}, access.Moment{Model: s.commit(), Now: 1}, access.Everywhere, access.ImpactFilter{})
	if err := impact.Count(func() error { return os.ErrDeadlineExceeded }); !os.IsTimeout(err) {
		t.Errorf("Count gave %v, want the limit's error", err)
	}
	if impact.Gained() != 1 {
		t.Errorf("after giving up, %d permissions are gained, want 1", impact.Gained())
	}
}
