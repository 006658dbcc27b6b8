// Package workload invents the directories that the benchmark runs on, and knows the right answer to every question
// about them. It shares no code with the product, so that it can verify the product's answers.
package workload

import (
	"iter"
	"maps"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
)

// Flags are the five permissions that every object has.
var Flags = []string{"read", "write", "create", "delete", "administer"}

// A World is a directory in which records refer to each other by index.
type World struct {
	Name string
	// Organizations is zero when everything belongs to the default one. Otherwise they share the roles.
	Organizations int
	Users         []User
	Groups        []Group
	Roles         []Role
	Objects       []Object
}

// A User is a direct member of some groups and a direct holder of some roles.
type User struct {
	Organization  int
	Groups, Roles []int
}

// A Group gives its members its own roles and those of its parents.
type Group struct {
	Organization   int
	Parents, Roles []int
}

// A Role grants permissions, listed by object.
type Role struct{ Grants map[int][]string }

// Entries yields the role's permissions on each object, in the order of the objects.
func (r Role) Entries() iter.Seq2[int, []string] {
	return func(yield func(int, []string) bool) {
		for _, object := range slices.Sorted(maps.Keys(r.Grants)) {
			if !yield(object, r.Grants[object]) {
				return
			}
		}
	}
}

// An Object has the five flags and its own actions.
type Object struct{ Actions []string }

// Permissions lists the flags and then the actions.
func (o Object) Permissions() []string { return slices.Concat(Flags, o.Actions) }

// OrganizationCode is the key of an organization.
func OrganizationCode(i int) string { return "org" + strconv.Itoa(i) }

// UserCode is the key under which every contender knows a user.
func UserCode(i int) string { return "user" + strconv.Itoa(i) }

// GroupName is the key of a group.
func GroupName(i int) string { return "group" + strconv.Itoa(i) }

// RoleCode is the key of a role.
func RoleCode(i int) string { return "role" + strconv.Itoa(i) }

// ObjectCode is the key of an object.
func ObjectCode(i int) string { return "page" + strconv.Itoa(i) }

// EffectiveRoles lists each role that the user holds, once.
func (w *World) EffectiveRoles(user int) []int {
	roles := slices.Clone(w.Users[user].Roles)
	for pending := slices.Clone(w.Users[user].Groups); len(pending) > 0; pending = pending[1:] {
		group := w.Groups[pending[0]]
		roles = append(roles, group.Roles...)
		pending = append(pending, group.Parents...)
	}
	slices.Sort(roles)
	return slices.Compact(roles)
}

// Allowed is the true answer to a check.
func (w *World) Allowed(user int, permission string, object int) bool {
	return slices.ContainsFunc(w.EffectiveRoles(user), func(role int) bool {
		return slices.Contains(w.Roles[role].Grants[object], permission)
	})
}

// A Check is a question with its true answer.
type Check struct {
	User, Permission, Object string
	// Resource is a key, or empty for a check on the object as a whole.
	Resource string
	Allowed  bool
}

// Checks draws n checks about random users, of which exactly half are allowed.
// A denied check names a permission that some role does grant on that object,
// so no contender can dismiss it at a glance.
func (w *World) Checks(n int) []Check {
	random := seeded(1)
	grants := w.grantsByRole()
	checks := make([]Check, 0, n)
	for len(checks) < n {
		want := len(checks)%2 == 0
		user, role := random.IntN(len(w.Users)), random.IntN(len(w.Roles))
		if want {
			held := w.EffectiveRoles(user)
			role = held[random.IntN(len(held))]
		}
		g := grants[role][random.IntN(len(grants[role]))]
		if w.Allowed(user, g.permission, g.object) == want {
			checks = append(checks,
				Check{User: UserCode(user), Permission: g.permission, Object: ObjectCode(g.object), Allowed: want})
		}
	}
	random.Shuffle(n, func(i, j int) { checks[i], checks[j] = checks[j], checks[i] })
	// Copying the strings in the order of use keeps them in the processor's cache, as those of a real request are.
	for i, c := range checks {
		checks[i].User, checks[i].Object = strings.Clone(c.User), strings.Clone(c.Object)
	}
	return checks
}

type grant struct {
	object     int
	permission string
}

func (w *World) grantsByRole() [][]grant {
	grants := make([][]grant, len(w.Roles))
	for i, role := range w.Roles {
		for object, permissions := range role.Entries() {
			for _, permission := range permissions {
				grants[i] = append(grants[i], grant{object, permission})
			}
		}
	}
	return grants
}

// seeded makes every run ask the same questions.
func seeded(seed uint64) *rand.Rand {
	return rand.New(rand.NewPCG(seed, 0))
}
