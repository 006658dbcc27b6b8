package access_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/rolegraph/rolegraph/internal/access"
)

// forest is a random tree of folders and files, with what one user may read in it worked out beside the model.
type forest struct {
	user      access.Subject
	resources []*access.Resource
	// parents holds -1 for the top.
	parents []int
	shared  []bool
}

func newForest(random *rand.Rand) (*forest, access.ID) {
	s, f := newSketch(), new(forest)
	user, group := s.user("reader"), s.add(&access.Group{Name: "readers", GroupKind: access.GroupManual, OrganizationID: s.organization})
	s.link(access.KindMembership, user, group, access.Grant{})
	folder := s.add(&access.Object{Code: "Folder", ObjectTypeID: s.objectType, HasResources: true})
	file := s.add(&access.Object{Code: "File", ObjectTypeID: s.objectType, HasResources: true})
	reader, writer := s.add(&access.Role{Code: "reader"}), s.add(&access.Role{Code: "writer"})
	s.link(access.KindEntry, reader, file, access.Grant{Read: true})
	s.link(access.KindEntry, writer, file, access.Grant{Write: true})

	// A page is found by going through the keys when much is shared, down from the shares when little is, and by both in between.
	size, rarity, clustered := 300+random.IntN(900), []int{3, 15, 60, 250}[random.IntN(4)], random.IntN(2) == 0
	for i, number := range random.Perm(size) {
		resource := &access.Resource{OrganizationID: s.organization, ObjectID: []access.ID{folder, file, file}[random.IntN(3)], ResourceKey: fmt.Sprint(number)}
		parent := -1
		if i > 10 {
			parent = random.IntN(1 + random.IntN(i))
			resource.ParentID = f.resources[parent].ID
			if clustered {
				resource.ResourceKey = fmt.Sprint(f.resources[parent].ResourceKey, "/", number)
			}
		}
		s.add(resource)
		shared := false
		for _, share := range []*access.Link{
			{LinkKind: access.KindUserShare, From: user, RoleID: reader},
			{LinkKind: access.KindGroupShare, From: group, RoleID: reader},
			{LinkKind: access.KindUserShare, From: user, RoleID: writer},
		} {
			if random.IntN(rarity) == 0 {
				share.To, share.ExpiresAt = resource.ID, []access.Instant{0, forestTime, forestTime + 1}[random.IntN(3)]
				s.apply(nil, share)
				shared = shared || share.RoleID == reader && share.ExpiresAt != forestTime
			}
		}
		f.resources, f.parents, f.shared = append(f.resources, resource), append(f.parents, parent), append(f.shared, shared)
	}
	// A resource goes under an earlier one, so there is no cycle.
	for range size * random.IntN(2) {
		i := 11 + random.IntN(size-11)
		moved := *f.resources[i]
		f.parents[i] = random.IntN(i)
		moved.ParentID = f.resources[f.parents[i]].ID
		s.apply(f.resources[i], &moved)
		f.resources[i] = &moved
	}
	model := s.commit()
	if random.IntN(2) == 0 {
		model = reloaded(random, model)
	}
	f.user, _ = model.Subject(user)
	return f, file
}

// reloaded builds a model as from tables, whose rows come in any order.
func reloaded(random *rand.Rand, m *access.Model) *access.Model {
	s := &sketch{Draft: access.NewModel().Draft(1)}
	for _, kind := range access.EntityKinds {
		entities := slices.Collect(m.Entities(kind))
		for _, i := range random.Perm(len(entities)) {
			s.apply(nil, entities[i])
		}
	}
	for _, kind := range access.LinkKinds {
		for link := range m.Links(kind) {
			s.apply(nil, link)
		}
	}
	return s.commit()
}

func TestNestingIsKnownInWhateverOrderResourcesAreLoaded(t *testing.T) {
	s := newSketch()
	var objects []access.ID
	var parent access.ID
	for _, code := range []string{"Project", "Folder", "File"} {
		objects = append(objects, s.add(&access.Object{Code: code, ObjectTypeID: s.objectType, HasResources: true}))
		parent = s.add(&access.Resource{OrganizationID: s.organization, ObjectID: objects[len(objects)-1], ResourceKey: "1", ParentID: parent})
	}
	model := s.commit()
	s.apply(model.Resource(parent), nil)
	for seed := range uint64(12) {
		m := reloaded(rand.New(rand.NewPCG(seed, 0)), model)
		if !m.Nests(s.organization, objects[0], objects[2]) || m.Nests(s.organization, objects[2], objects[1]) {
			t.Errorf("seed %d: files lie in projects, and folders do not lie in files", seed)
		}
	}
	if s.Model().Nests(s.organization, objects[0], objects[2]) || !model.Nests(s.organization, objects[0], objects[2]) {
		t.Error("deleting the file must count in the later model alone")
	}
}

const forestTime access.Instant = 1000

// readable lists in order the keys of an object's resources that lie at or below a share, and below top.
func (f *forest) readable(object access.ID, top int) (keys []string) {
	for i, resource := range f.resources {
		shared, within := f.shared[i], top < 0
		for above := f.parents[i]; above >= 0; above = f.parents[above] {
			shared, within = shared || f.shared[above], within || above == top
		}
		if shared && within && resource.ObjectID == object {
			keys = append(keys, resource.ResourceKey)
		}
	}
	slices.Sort(keys)
	return keys
}

func TestPagesOfLargeTreesAreCompleteAndInOrder(t *testing.T) {
	for seed := range uint64(120) {
		random := rand.New(rand.NewPCG(seed, 0))
		f, file := newForest(random)
		for _, top := range []int{-1, random.IntN(10), random.IntN(100)} {
			list := f.user.Resources(access.Question{Permission: "read", Object: "File", ObjectType: "Page"}, forestTime)
			if top >= 0 {
				list = list.Within(f.resources[top])
			}
			want := f.readable(file, top)
			if list.Count() != len(want) {
				t.Fatalf("seed %d, within %d: counted %d of %d", seed, top, list.Count(), len(want))
			}
			for after := ""; ; {
				limit, got := []int{1, 2, 3, 7, 20}[random.IntN(5)], []string{}
				for _, resource := range list.Page(after, limit) {
					got = append(got, resource.ResourceKey)
				}
				if page := want[:min(limit, len(want))]; !slices.Equal(got, page) {
					t.Fatalf("seed %d, within %d: %d after %q are %q, not %q", seed, top, limit, after, got, page)
				}
				if len(got) == 0 {
					break
				}
				after, want = got[len(got)-1], want[len(got):]
			}
		}
	}
}
