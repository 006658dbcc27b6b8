package workload

import (
	"reflect"
	"slices"
	"testing"
)

func TestATreeHasTheDocumentedShape(t *testing.T) {
	tree := NewTree("tree", 10_000, 100_000)
	got := []int{tree.Organizations, len(tree.Users), len(tree.Resources), len(tree.Shares)}
	for _, readers := range tree.Readers {
		got = append(got, len(readers.Users[0].Documents))
	}
	if want := []int{100, 10_000, 100_000, 100_000, 100, 3000, 10_000, 10_000}; !slices.Equal(got, want) {
		t.Errorf("organizations, users, resources, shares, readable documents = %v, want %v", got, want)
	}
	kinds := map[[2]any]bool{}
	for _, s := range tree.Shares {
		r, organization := tree.Resources[s.Resource], tree.Users[s.Sharee].Organization
		if s.ToGroup {
			organization = tree.Groups[s.Sharee].Organization
		}
		if organization != r.Organization {
			t.Fatalf("%+v crosses organizations", s)
		}
		kinds[[2]any{r.Level, s.ToGroup}] = true
	}
	if len(kinds) != 2*len(Levels) {
		t.Errorf("users and groups do not both have shares at every level: %v", kinds)
	}
	if !reflect.DeepEqual(tree.World, NewTree("tree", 10_000, 0).World) {
		t.Error("the people differ from those of a tree without resources")
	}
}

func TestReadersHaveExactlyTheDocumentsThatTheyMayRead(t *testing.T) {
	tree := NewTree("tree", 10_000, 20_000)
	readers := []Reader{{User: Newcomer}}
	for _, kind := range tree.Readers {
		readers = append(readers, kind.Users...)
	}
	documents := tree.InLargeOrganization(Document)
	var all []string
	for _, document := range documents {
		all = append(all, tree.Resources[document].Key)
	}
	for _, reader := range readers {
		var want []string
		for i, document := range documents {
			if tree.MayRead(reader.User, document) {
				want = append(want, all[i])
			}
		}
		slices.Sort(want)
		if !slices.Equal(reader.Documents, want) {
			t.Fatalf("user %d has %d documents listed, and may read %d", reader.User, len(reader.Documents), len(want))
		}
	}
	slices.Sort(all)
	if !slices.Equal(tree.Readers[readRecent].Users[0].Documents, all[len(all)/2:]) {
		t.Error("the recent documents are not the last half by key")
	}
}
