package exchange

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/exchange/sheet"
	"github.com/rolegraph/rolegraph/internal/longtest"
)

var worlds = flag.Int("worlds", longtest.Size(2, 20), "how many random worlds each property test tries")

func TestRoundTrip(t *testing.T) {
	t.Parallel()
	count := *worlds
	if testing.Short() {
		count = 1
	}
	for seed := range uint64(count) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) { roundTrip(t, seed, migrated.SQLite(t), migrated.SQLite(t)) })
	}
	t.Run("to postgres", func(t *testing.T) { roundTrip(t, 1, migrated.SQLite(t), migrated.Postgres(t)) })
	t.Run("from postgres", func(t *testing.T) { roundTrip(t, 2, migrated.Postgres(t), migrated.SQLite(t)) })
}

func TestWorkbookRoundTrip(t *testing.T) {
	t.Parallel()
	count := *worlds / 2
	if testing.Short() {
		count = 1
	}
	for seed := range uint64(count) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			source, target := randomWorld(t, migrated.SQLite(t), seed), newSite(t)
			book := source.workbook()
			source.changesNothing(book)
			target.loadFiles(book)
			want := state(source.model())
			for i := range want {
				want[i] = sheet.Storable(want[i])
			}
			slices.Sort(want)
			same(t, "the state", want, state(target.model()))
		})
	}
}

func TestCasbinPoliciesDecideAsTheBasicModel(t *testing.T) {
	t.Parallel()
	users, roles := []string{"ada", "ben", "=cy", "dee"}, []string{"owner", "admin", "editor", "everyone", "viewer"}
	objects, actions := []string{"data1", "/api/x", "a|b"}, []string{"read", "write", "GET", "x;y"}
	for seed := range uint64(*worlds) {
		random := rand.New(rand.NewPCG(seed, 1))
		inherits, grants, rules := map[string][]string{}, map[[3]string]bool{}, []string{"# a policy"}
		subjects := slices.Concat(users, roles)
		for range 8 {
			from := random.IntN(len(subjects) - 1)
			role := pick(random, subjects[max(from+1, len(users)):])
			inherits[subjects[from]] = append(inherits[subjects[from]], role)
			grant := [3]string{pick(random, subjects), pick(random, objects), pick(random, actions)}
			grants[grant] = true
			rules = append(rules, "g, "+subjects[from]+", "+role, "p, "+strings.Join(grant[:], ", "))
		}
		var enforce func(subject, object, action string) bool
		enforce = func(subject, object, action string) bool {
			return grants[[3]string{subject, object, action}] || slices.ContainsFunc(inherits[subject], func(role string) bool { return enforce(role, object, action) })
		}
		random.Shuffle(len(rules), func(i, j int) { rules[i], rules[j] = rules[j], rules[i] })
		s := newSite(t)
		s.load(strings.Join(rules[:8], "\n"), strings.Join(rules[8:], "\r\n"))
		for _, user := range users {
			for _, object := range objects {
				for _, action := range actions {
					if want := enforce(user, object, action); s.allows(user, action, access.PageType, object) != want {
						t.Fatalf("seed %d: %s, %s, %s should be %v under\n%s", seed, user, object, action, want, strings.Join(rules, "\n"))
					}
				}
			}
		}
	}
}

func TestGridsOfAnyWordsEndInAReport(t *testing.T) {
	t.Parallel()
	labels := strings.Split(`,,Role,User,Group,Resource,Module,Action,Permission,Organization,Type,Name,Enabled,Notes,Manager,Clerk,Menu,Till,View,Edit,Approve,a@x.example,User \ Role,Total,#`, ",")
	cells := [][]string{{"X", ""}, {"1", "0"}, {"R", "RW", "None", ""}, {"✓", "X", "", "Read", "no", "Own"}}
	options := []string{"", "", "", "", "", "roles-across", "roles-down", "users-down", "users-across", "Menu=role", "Till=", "Name=action", "Notes=organization", "Menu=user"}
	s, random, accepted := newSite(t).creating(), rand.New(rand.NewPCG(1, 3)), 0
	for range 100 * *worlds {
		var text strings.Builder
		headerRows, labelColumns, width, values := 1+random.IntN(4)/3, random.IntN(4), 2+random.IntN(4), pick(random, cells)
		for y := range headerRows + 1 + random.IntN(4) {
			for x := range width {
				if y < headerRows || x < labelColumns {
					text.WriteString(pick(random, labels) + ",")
				} else {
					text.WriteString(pick(random, values) + ",")
				}
			}
			text.WriteString("\n")
		}
		if s.choosing(pick(random, options)).endsInAReport(text.String()) {
			accepted++
		}
	}
	if accepted < 5**worlds {
		t.Errorf("only %d were accepted, which shows little", accepted)
	}
}
