package workload

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"time"
)

// Levels are the objects of a tree's resources, from the top down.
var Levels = []string{"workspace", "project", "folder", "document"}

// The indexes of Levels.
const (
	Workspace = iota
	Project
	Folder
	Document
)

// ShareRoles can be shared. Both read at every level, and the second also writes.
var ShareRoles = []string{"viewer", "editor"}

// A Tree is a world with resources, and as many shares as resources.
type Tree struct {
	*World
	// Resources has each parent before its children.
	Resources []Resource
	Shares    []Share
	// Readers has the same kinds, in the same order, at every size.
	Readers []Readers

	children [][]int
	sharesOn [][]Share
	// usersOf and groupsOf list, by organization, those that get shares at random.
	usersOf, groupsOf [][]int
}

// A Resource has a Parent unless it is a workspace.
type Resource struct {
	Level, Organization, Parent int
	Key                         string
}

// A Share gives one of ShareRoles to a user, or to a group.
type Share struct {
	Resource, Role, Sharee int
	ToGroup                bool
}

const (
	// LargeOrganization has a fifth of the users and a little more of the resources.
	LargeOrganization = 0
	// Newcomer is a user of the large organization with whom nothing is shared.
	Newcomer = 0
	// fanOut is how many children a resource has: exactly in the large organization, and about in the others.
	fanOut = 10
)

// NewTree makes a world of that many users, at least 10,000, in a hundredth as many organizations.
// It has either no resources or at least as many as users. Apart from them, it is the same whatever their number.
func NewTree(name string, users, resources int) *Tree {
	t := &Tree{World: &World{Name: name, Organizations: users / 100}}
	t.addPeople(users)
	if resources == 0 {
		return t
	}
	random := seeded(5)
	workspaces := resources / 5000
	for i := range workspaces {
		// The second half of these workspaces is newer than everything else.
		t.addWorkspace(random, LargeOrganization, 1+fanOut+fanOut*fanOut+fanOut*fanOut*fanOut, i >= workspaces/2)
	}
	for organization := 1; organization < t.Organizations; organization++ {
		t.addWorkspace(random, organization, (resources-len(t.Resources))/(t.Organizations-organization), false)
	}
	t.sharesOn = make([][]Share, resources)
	t.shareWithReaders(random)
	for len(t.Shares) < resources {
		t.share(t.randomShare(random))
	}
	return t
}

// addPeople puts each ordinary user in one or two groups, each of which has a role that reads one page.
func (t *Tree) addPeople(users int) {
	const pages = 100
	random := seeded(4)
	t.Objects = make([]Object, pages)
	for page := range pages {
		t.Roles = append(t.Roles, Role{Grants: map[int][]string{page: {"read"}}})
	}
	oneRole := func() []int { return []int{random.IntN(pages)} }
	t.Users = []User{Newcomer: {Roles: oneRole()}}
	t.addReaders(users/500, oneRole)

	t.usersOf, t.groupsOf = make([][]int, t.Organizations), make([][]int, t.Organizations)
	for organization := range t.Organizations {
		size := (users - len(t.Users)) / (t.Organizations - organization)
		if organization == LargeOrganization {
			size = users/5 - len(t.Users)
		}
		var groups []int
		for range size / 10 {
			groups = append(groups, len(t.Groups))
			t.Groups = append(t.Groups, Group{Organization: organization, Roles: oneRole()})
		}
		for i := range size {
			user := User{Organization: organization, Groups: []int{groups[i%len(groups)]}}
			if second := pick(random, groups); i%2 == 0 && second != user.Groups[0] {
				user.Groups = append(user.Groups, second)
			}
			t.usersOf[organization] = append(t.usersOf[organization], len(t.Users))
			t.Users = append(t.Users, user)
		}
		t.groupsOf[organization] = groups
	}
}

// addWorkspace adds size resources: a workspace and all below it.
func (t *Tree) addWorkspace(random *rand.Rand, organization, size int, recent bool) {
	projects, folders := max(1, size/111), max(1, size/11)
	if organization == LargeOrganization {
		projects, folders = fanOut, fanOut*fanOut
	}
	var parents []int
	for level, count := range []int{1, projects, folders, size - 1 - projects - folders} {
		var added []int
		for i := range count {
			r := Resource{Level: level, Organization: organization, Key: newKey(random, recent)}
			if level != Workspace {
				r.Parent = parents[i%len(parents)]
				t.children[r.Parent] = append(t.children[r.Parent], len(t.Resources))
			}
			added = append(added, len(t.Resources))
			t.Resources, t.children = append(t.Resources, r), append(t.children, nil)
		}
		parents = added
	}
}

// newKey is a UUID of version 7, which starts with the time of creation: a random one in 2025 or, if recent, in 2026.
func newKey(random *rand.Rand, recent bool) string {
	const year = 365 * 24 * 60 * 60 * 1000
	created := time.Date(2025, 1, 1, 0, 0, 0, 0, time.UTC).UnixMilli() + random.Int64N(year)
	if recent {
		created += year
	}
	return fmt.Sprintf("%08x-%04x-7%03x-%04x-%012x", created>>16, created&0xffff,
		random.IntN(1<<12), 1<<15+random.IntN(1<<14), random.Int64N(1<<48))
}

// randomShare favours the upper levels a little, and is for a group three times out of ten.
func (t *Tree) randomShare(random *rand.Rand) Share {
	resource := random.IntN(len(t.Resources))
	for t.Resources[resource].Level != Workspace && random.IntN(10) == 0 {
		resource = t.Resources[resource].Parent
	}
	s := Share{Resource: resource, Role: random.IntN(len(ShareRoles)), ToGroup: random.IntN(10) < 3}
	sharees := t.usersOf
	if s.ToGroup {
		sharees = t.groupsOf
	}
	s.Sharee = pick(random, sharees[t.Resources[resource].Organization])
	return s
}

func (t *Tree) share(s Share) {
	if !slices.Contains(t.sharesOn[s.Resource], s) {
		t.Shares, t.sharesOn[s.Resource] = append(t.Shares, s), append(t.sharesOn[s.Resource], s)
	}
}

// MayRead is the true answer to a check on a resource.
func (t *Tree) MayRead(user, resource int) bool {
	for _, s := range t.sharesOn[resource] {
		if s.ToGroup && slices.Contains(t.Users[user].Groups, s.Sharee) || !s.ToGroup && s.Sharee == user {
			return true
		}
	}
	r := t.Resources[resource]
	return r.Level != Workspace && t.MayRead(user, r.Parent)
}

// ResourceChecks draws n checks about a random document and a user of its organization. Exactly half are allowed.
func (t *Tree) ResourceChecks(n int) []Check {
	random := seeded(6)
	checks := make([]Check, 0, n)
	for len(checks) < n {
		want, document := len(checks)%2 == 0, random.IntN(len(t.Resources))
		r := t.Resources[document]
		// Few users of the large organization may read a given document. With fewer tries, it would be left out.
		for tries := 0; r.Level == Document && tries < 10_000; tries++ {
			if user := pick(random, t.usersOf[r.Organization]); t.MayRead(user, document) == want {
				checks = append(checks, Check{
					User: UserCode(user), Permission: "read", Object: Levels[Document], Resource: r.Key, Allowed: want,
				})
				break
			}
		}
	}
	random.Shuffle(n, func(i, j int) { checks[i], checks[j] = checks[j], checks[i] })
	return checks
}

// InLargeOrganization lists its resources of one level.
func (t *Tree) InLargeOrganization(level int) (resources []int) {
	for i, r := range t.Resources {
		if r.Organization == LargeOrganization && r.Level == level {
			resources = append(resources, i)
		}
	}
	return resources
}

func pick(random *rand.Rand, from []int) int { return from[random.IntN(len(from))] }
