package workload

import (
	"math/rand/v2"
	"slices"
)

// Readers are users of the large organization who may all read the same number of documents.
type Readers struct {
	// Note tells kinds of the same number apart.
	Note  string
	Users []Reader
}

// A Reader has the sorted keys of all the documents that the user may read.
type Reader struct {
	User      int
	Documents []string
}

// The kinds of Readers.
const (
	// readFew have nine folders and ten single documents each.
	readFew = iota
	// readSome have up to 30 projects through their group. That is too many to sort and too few to find by chance.
	readSome
	// readMany have every other workspace through their group.
	readMany
	// readRecent have the recent workspaces through their group, so all their documents come last by key.
	readRecent
)

// addReaders adds that many users of each kind, and a group for each kind.
func (t *Tree) addReaders(each int, oneRole func() []int) {
	t.Readers = []Readers{readFew: {}, readSome: {}, readMany: {}, readRecent: {Note: ", all last by key"}}
	for kind := range t.Readers {
		t.Groups = append(t.Groups, Group{Roles: oneRole()})
		for range each {
			t.Readers[kind].Users = append(t.Readers[kind].Users, Reader{User: len(t.Users)})
			t.Users = append(t.Users, User{Groups: []int{kind}})
		}
	}
}

func (t *Tree) shareWithReaders(random *rand.Rand) {
	workspaces, projects := t.InLargeOrganization(Workspace), t.InLargeOrganization(Project)
	var everyOther []int
	for i := 0; i < len(workspaces); i += 2 {
		everyOther = append(everyOther, workspaces[i])
	}
	for kind, resources := range [][]int{
		readSome:   sample(random, projects, min(30, len(projects))),
		readMany:   everyOther,
		readRecent: workspaces[len(workspaces)/2:],
	} {
		documents := t.shareAll(resources, Share{Sharee: kind, ToGroup: true})
		for i := range t.Readers[kind].Users {
			t.Readers[kind].Users[i].Documents = documents
		}
	}
	folders := t.InLargeOrganization(Folder)
	for i, reader := range t.Readers[readFew].Users {
		resources := sample(random, folders, 9+10)
		for j, folder := range resources[9:] {
			resources[9+j] = pick(random, t.children[folder])
		}
		t.Readers[readFew].Users[i].Documents = t.shareAll(resources, Share{Sharee: reader.User})
	}
}

// shareAll makes one share on each of the resources, and returns the sorted keys of the documents that they open.
func (t *Tree) shareAll(resources []int, s Share) (documents []string) {
	for _, s.Resource = range resources {
		t.share(s)
	}
	for pending := slices.Clone(resources); len(pending) > 0; pending = pending[1:] {
		if r := t.Resources[pending[0]]; r.Level == Document {
			documents = append(documents, r.Key)
		}
		pending = append(pending, t.children[pending[0]]...)
	}
	slices.Sort(documents)
	return documents
}

func sample(random *rand.Rand, from []int, n int) []int {
	chosen := random.Perm(len(from))[:n]
	for i, index := range chosen {
		chosen[i] = from[index]
	}
	return chosen
}
