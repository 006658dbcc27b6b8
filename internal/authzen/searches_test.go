package authzen_test

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/rolegraph/rolegraph/internal/access"
)

// shuffle adds random roles, overrides and shares, and a page of one tenant that has no resources and hides a shared one.
func (s site) shuffle(random *rand.Rand) (users []string) {
	pick := func(from ...string) string { return from[random.IntN(len(from))] }
	s.Load("object,organization\nboard,south\n")
	s.Does("admin", `createAclObject(input: {code: "board", hasResources: true})`,
		`putResources(resources: [{object: "board", key: "1", organizationId: <org north>}])`,
		`updateUser(id: "supervisor", input: {accountLocked: false})`)
	s.Load("role,organization\npinner,north\npinner,south\n", "role,organization,object,read\npinner,north,board,x\npinner,south,board,x\n")
	for i := range 12 {
		user, home := fmt.Sprintf("%s%d", pick("u", "U", "é"), i), pick("north", "south")
		s.Load(fmt.Sprintf("user,organization,email,roles\n%s,%s,%s@example.org,%s\n", user, home, pick("ann", "ben", "many", fmt.Sprint(i)),
			pick("", "reader", "pinner", "author|pinner", "author|visitor")))
		s.Does("admin", fmt.Sprintf(`share(ref: {object: "note", key: "1", organizationId: <org %s>}, roleId: %q, userIds: [%q])`,
			home, pick("reader", "writer"), user))
		if random.IntN(3) == 0 {
			s.Does("admin", fmt.Sprintf(`setUserOverride(userId: %q, row: {objectId: <object %s>, write: true})`, user, pick("note", "/notes")))
		}
	}
	for user := range s.Model().SubjectsIn(access.Everywhere) {
		users = append(users, user.Code())
	}
	return users
}

func TestSearchesListExactlyWhatEvaluationAllows(t *testing.T) {
	s, random := oneSite(t), rand.New(rand.NewPCG(1, 2))
	users, backend := s.shuffle(random), s.as("backend")
	actions := append(access.FlagNames[:], "pin", "close", "GET", "POST", "PUT")
	things := map[string][]string{
		"note": {"1", "2", "a", "A", "missing"}, "route": {"/notes", "/notes/{id}", "/missing"}, "board": {"1", "2"},
		"ticket": {"7", "7 ann", "7 ann@example.org", "7 sue@example.org", "7 many@example.org"},
	}
	var sentences [][]string
	var requests []vars
	for _, user := range users {
		for _, action := range actions {
			for kind, ids := range things {
				for _, id := range ids {
					words := []string{user, action, kind, id}
					sentences, requests = append(sentences, words), append(requests, ask(strings.Join(words, " ")))
				}
			}
		}
	}
	var reply struct{ Evaluations []struct{ Decision bool } }
	backend.post("evaluations", vars{"evaluations": requests}).into(&reply)

	want := map[string][]string{}
	for i, words := range sentences {
		for _, open := range []int{0, 1, 3} {
			// An object without resources has no ids to list.
			if open == 3 && (words[2] == "ticket" || words[2] == "board") {
				continue
			}
			search := strings.Join(slices.Replace(slices.Clone(words), open, open+1, "?"), " ")
			allowed := want[search]
			if reply.Evaluations[i].Decision {
				allowed = append(allowed, words[open])
			}
			want[search] = allowed
		}
	}
	longest := 0
	for _, search := range slices.Sorted(maps.Keys(want)) {
		got := backend.search(search, 1+random.IntN(5))
		longest = max(longest, len(got))
		if !slices.Equal(slices.Sorted(slices.Values(got)), slices.Sorted(slices.Values(want[search]))) {
			t.Errorf("%s finds %q, and evaluation allows %q", search, got, want[search])
		}
	}
	if longest < 10 {
		t.Errorf("the longest list has %d results, too few to test paging", longest)
	}
}

func TestAResourceSearchListsOnlyWhatItCanName(t *testing.T) {
	s := oneSite(t)
	s.Load("role,object_type,object,write\nauthor,Page,note,x\nauthor,route,/notes,x\n")
	backend := s.as("backend")
	backend.allows("ann write note A ann", "ann write route /notes ann")
	backend.finds("ann write note ? ann", "1", "a")
	backend.finds("ann write route ? ann")
	backend.finds("ann read ticket ?")
}

func TestAPageHoldsAtMostAThousandResults(t *testing.T) {
	s := oneSite(t)
	var notes []vars
	for i := range access.MaxPageSize {
		notes = append(notes, vars{"object": "note", "key": fmt.Sprint("n", i), "organizationId": "north"})
	}
	s.Client("admin").Do(`mutation($notes: [ResourceInput!]!) { putResources(resources: $notes) { key } }`, vars{"notes": notes})
	backend, request := s.as("backend"), ask("cleo read note ?")
	for _, page := range []any{nil, vars{"limit": 1 << 40}} {
		var first, rest searchPage
		backend.post("search/resource", with(request, vars{"page": page})).into(&first)
		backend.post("search/resource", with(request, vars{"page": vars{"token": first.Page.NextToken}})).into(&rest)
		if len(first.Results) != access.MaxPageSize || len(rest.Results) != 3 || rest.Page.NextToken != "" {
			t.Errorf("with the page %v there are %d results, and then %+v", page, len(first.Results), rest.Page)
		}
	}
}
