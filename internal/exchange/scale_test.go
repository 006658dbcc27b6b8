package exchange

import (
	"bytes"
	"fmt"
	"slices"
	"testing"

	"github.com/rolegraph/rolegraph/internal/testdb"
)

// largeFiles gives each user two roles and three groups. Every hundredth user brings a role, a group and an object,
// with one role for the group and 99 entries for the role: six links for each user in all.
func largeFiles(links int) []File {
	users := links / 6
	others := users / 100
	var people, roles, groups, objects, held, members, groupRoles, acl bytes.Buffer
	people.WriteString("user,name,email\n")
	held.WriteString("user,role\n")
	members.WriteString("group,user\n")
	for u := range users {
		fmt.Fprintf(&people, "user%d,User %[1]d,user%[1]d@example.org\n", u)
		fmt.Fprintf(&held, "user%d,role%d\nuser%[1]d,role%[3]d\n", u, u%others, (u+7)%others)
		for i := range 3 {
			fmt.Fprintf(&members, "group%d,user%d\n", (u*31+i)%others, u)
		}
	}
	roles.WriteString("role\n")
	groups.WriteString("group\n")
	objects.WriteString("object\n")
	groupRoles.WriteString("group,role\n")
	acl.WriteString("role,object,read,write\n")
	for n := range others {
		fmt.Fprintf(&roles, "role%d\n", n)
		fmt.Fprintf(&groups, "group%d\n", n)
		fmt.Fprintf(&objects, "object%d\n", n)
		fmt.Fprintf(&groupRoles, "group%d,role%[1]d\n", n)
		for i := range 99 {
			fmt.Fprintf(&acl, "role%d,object%d,true,%t\n", n, (n*13+i)%others, i%2 == 0)
		}
	}
	return filesOf(people.String(), roles.String(), groups.String(), objects.String(), held.String(), members.String(), groupRoles.String(), acl.String())
}

func BenchmarkImport(b *testing.B) {
	for _, engine := range []struct {
		name  string
		empty func(testing.TB) string
	}{{"sqlite", testdb.SQLite}, {"postgres", testdb.Postgres}} {
		for _, links := range []int{120_000, 1_200_000} {
			b.Run(fmt.Sprintf("%s/%d", engine.name, links), func(b *testing.B) {
				files := largeFiles(links)
				b.ReportAllocs()
				for b.Loop() {
					b.StopTimer()
					s := openSite(b, engine.empty(b))
					b.StartTimer()
					same(b, "created", links+links/6+3*(links/600), s.loadFiles(files).Created)
				}
			})
		}
	}
}

// largeTree has resources up to four deep in 1,000 organizations, children first, and a share on each.
func largeTree(count int) []File {
	const organizations = 1000
	var tenants, people, resources, shares bytes.Buffer
	tenants.WriteString("organization\n")
	people.WriteString("user,organization\n")
	resources.WriteString("object,resource_key,organization,name,parent_key\n")
	shares.WriteString("object,resource_key,role,user\n")
	for o := range organizations {
		fmt.Fprintf(&tenants, "org%d\n", o)
		for u := range 10 {
			fmt.Fprintf(&people, "user%d-%d,org%[1]d\n", o, u)
		}
		for n := count / organizations; n > 0; n-- {
			parent := ""
			if n >= 10 {
				parent = fmt.Sprint(n / 10)
			}
			fmt.Fprintf(&resources, "Doc,%d,org%d,Document %[1]d,%[3]s\n", n, o, parent)
			fmt.Fprintf(&shares, "Doc,%d,viewer,user%d-%d\n", n, o, n%10)
		}
	}
	return filesOf(append(slices.Clone(projectSetup), tenants.String(), people.String(), resources.String(), shares.String())...)
}

func BenchmarkResources(b *testing.B) {
	for _, count := range []int{50_000, 200_000, 1_000_000} {
		b.Run(fmt.Sprint(count), func(b *testing.B) {
			files := largeTree(count)
			for b.Loop() {
				tables := openSite(b, testdb.SQLite(b)).loadFiles(files).Tables
				same(b, "created", []TableCount{{"resources", Count{Created: count}}, {"shares", Count{Created: count}}}, tables[len(tables)-2:])
			}
		})
	}
}
