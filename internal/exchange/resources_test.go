package exchange

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/exchange/sheet"
)

const (
	resourcesHeader = "object,resource_key,name,parent_object,parent_key\n"
	sharesHeader    = "object,resource_key,role,user,group,expires_at,removed\n"
)

var projectSetup = []string{
	"object,has_resources\nProject,yes\nDoc,yes\nledger,\n",
	"role,shared\nviewer,yes\nowner,yes\n",
	"role,object,read,write,create,administer\nviewer,Project,x,,,\nviewer,Doc,x,,,\nowner,Project,x,x,x,x\nowner,Doc,x,x,x,x\n",
}

func openProjects(t *testing.T) site {
	s := newSite(t)
	s.load(append(slices.Clone(projectSetup), "user,groups\nada,\nben,team\n", "group\nteam\n")...)
	return s
}

// reads lists the keys of the documents that a user may read.
func (s site) reads(user string, want ...string) {
	s.t.Helper()
	subject, _ := s.model().FindSubject(access.Everywhere, user)
	var got []string
	question := access.Question{Permission: "read", Object: "Doc", ObjectType: access.PageType}
	for _, resource := range subject.Resources(question, access.At(today)).Page("", 100) {
		got = append(got, resource.ResourceKey)
	}
	same(s.t, "what "+user+" reads", want, got)
}

func TestResourcesAndSharesComeInAnyOrder(t *testing.T) {
	s := openProjects(t)
	same(t, "counts", []TableCount{{"resources", Count{Created: 5}}, {"shares", Count{Created: 3}}}, s.load(
		sharesHeader+"Project,p,viewer,ada\nProject,q,viewer,,team,2030-01-01\nProject,p,owner,ada\nProject,p,viewer,ada\n",
		resourcesHeader+"Doc,a,,,A\nDoc,A,,Project,p\nDoc,b,,Project,q\n",
		resourcesHeader+"Project,q\nProject,p,Plans\nDoc,a,Notes\n",
	).Tables)
	s.reads("ada", "A", "a")
	s.reads("ben", "b")

	// The nesting of a and A is turned round, and an empty cell keeps what is there.
	same(t, "counts", []TableCount{{"resources", Count{Updated: 3, Unchanged: 1}}, {"shares", Count{Updated: 2, Unchanged: 2}}}, s.load(
		resourcesHeader+"Doc,A,,,a\nDoc,a,(none),Project,q\nDoc,b,,,(none)\nProject,p\n",
		sharesHeader+"Project,q,viewer,,team\nProject,p,owner,ada,,,yes\nProject,p,viewer,ada,,2031-01-01\nDoc,b,viewer,ben,,,yes\n",
	).Tables)
	s.reads("ada")
	s.reads("ben", "A", "a")
	same(t, "the resources", `object,resource_key,object_type,organization,name,parent_key,parent_object,parent_object_type
Doc,A,Page,default,,a,Doc,Page
Doc,a,Page,default,,q,Project,Page
Doc,b,Page,default,,,,
Project,p,Page,default,Plans,,,
Project,q,Page,default,,,,
`, s.export()["resources.csv"])
	same(t, "the shares", `object,resource_key,role,user,group,expires_at,object_type,organization
Project,p,viewer,ada,,2031-01-01T00:00:00Z,Page,default
Project,q,viewer,,team,2030-01-01T00:00:00Z,Page,default
`, s.export()["shares.csv"])

	matches(t, s.load(sharesHeader+"Project,q,viewer,,team,2020-01-01\n").Warnings, "row 2, column expires_at…has passed")
	s.reads("ben")
}

func TestResourceKeysAreExact(t *testing.T) {
	source := openProjects(t)
	resources, shares, writer := resourcesHeader, sharesHeader, new(sheet.Writer)
	for i, key := range resourceKeys {
		resources += writer.Line([]string{"Project", sheet.Escape(key)}) +
			writer.Line([]string{"Doc", fmt.Sprint(i), "", "Project", sheet.Escape(key)})
		shares += writer.Line([]string{"Project", sheet.Escape(key), "viewer", "ada"})
	}
	same(t, "created", 3*len(resourceKeys), source.load(resources, shares).Created)
	for name, files := range map[string][]File{"CSV": source.exportFiles(), "a workbook": source.workbook()} {
		target := newSite(t)
		target.loadFiles(files)
		m := target.model()
		for _, key := range resourceKeys {
			if m.ResourceByKey(m.OrganizationByCode("default").ID, m.ObjectByCode(access.PageType, "Project").ID, key) == nil {
				t.Errorf("%q is lost in %s", key, name)
			}
		}
		same(t, "the state through "+name, state(source.model()), state(m))
	}
}

func TestProblemsWithResourcesAndShares(t *testing.T) {
	s := openProjects(t)
	s.load(resourcesHeader+"Project,p\nDoc,d,,Project,p\n", "organization\nnorth\n", "user,organization\nnils,north\n")
	s.refuses([]string{
		resourcesHeader + "Doc,1,,Project,P\nDoc,2,,,1\nledger,3\nDok,4\nDoc,5,One\nDoc,5,Two\nDoc,\nDoc,\"a\tb\"\nDoc,6,,Projekt,p\n",
		sharesHeader + "Doc,2,viewer,ada\nDoc,D,viewer,ada\nDoc,d,viewr,ada\nDoc,d,viewer\nDoc,d,viewer,ada,team\nDoc,d,viewer,nils\n" +
			"Doc,d,owner,ada,,2030-01-01\nDoc,d,owner,ada,,2031-01-01\n",
		"object,resource_key,role,user,organization\nDoc,d,viewer,nils,default\n",
	},
		"1.csv, row 2, column parent_key…no Project P", "row 4, column object…has no resources", `row 5, column object…did you mean "Doc"`,
		"row 7, column name…disagrees", "row 8, column resource_key…needs this cell", "row 9, column resource_key…control character",
		`row 10, column parent_object…did you mean "Project"`,
		`2.csv, row 3, column resource_key…no resource "D"`, `row 4, column role…did you mean "viewer"`, "row 5…either user or group",
		"row 6…either user or group", `row 7, column resource_key…no resource "d"…in north`, "row 9, column expires_at…disagrees",
		"3.csv, row 2…another organization",
	)
	s.refuses([]string{resourcesHeader + "Project,p,,Doc,d\n"}, "row 2, column parent_key…cycle")
	s.refuses([]string{resourcesHeader + "Doc,1,,,2\nDoc,2,,,1\n"}, "column parent_key…cycle")
	chain := resourcesHeader + "Doc,0\n"
	for i := range 2 * access.MaxNesting {
		chain += fmt.Sprintf("Doc,%d,,,%d\n", i+1, i)
	}
	s.refuses([]string{chain}, "column parent_key…levels deep")
	s.creating().refuses([]string{sharesHeader + "Doc,new,viewer,ada\n"}, `no resource "new"`)
}

func TestParentsOfOtherTypesAndSharedNamesakes(t *testing.T) {
	s := newSite(t)
	s.creating().load(
		"object,organization,has_resources\nDoc,default,yes\nDoc,(none),yes\n",
		"object,resource_key,parent_key,parent_object,parent_object_type,object_type\nDoc,1,f,Folder,Table,\nDoc (shared),1,1,Doc,,\nFolder,f,,,,Table\n",
	)
	same(t, "the resources", `object,resource_key,object_type,organization,name,parent_key,parent_object,parent_object_type
Doc,1,Page,default,,f,Folder,Table
Doc (shared),1,Page,default,,1,Doc,Page
Folder,f,Table,default,,,,
`, s.export()["resources.csv"])
}

func TestARemovalReachesTheSharedRoleBehindANamesake(t *testing.T) {
	s := newSite(t)
	s.load(append(slices.Clone(projectSetup[:2]), "role,organization\nviewer,default\n", "role,object,read\nviewer (shared),Doc,x\n",
		"user\nada\n", resourcesHeader+"Doc,d\n", sharesHeader+"Doc,d,viewer (shared),ada\n")...)
	s.reads("ada", "d")
	s.load(sharesHeader + "Doc,d,viewer,ada,,,yes\n")
	s.reads("ada")
}

func TestSettingsForResources(t *testing.T) {
	s := openProjects(t)
	same(t, "counts", []TableCount{{"roles", Count{Created: 1, Updated: 1}}, {"objects", Count{Created: 1, Updated: 1, Unchanged: 1}}}, s.load(
		"object,creator_role,has_resources\nDoc,author,\nNote,owner,yes\nProject,(none),\n",
		"role,shared,own_records_only\nauthor,yes,\nviewer,,yes\n",
	).Tables)
	m := s.model()
	same(t, "the creator's role", m.RoleByCode(access.ID{}, "author").ID, m.ObjectByCode(access.PageType, "Doc").CreatorRoleID)
	same(t, "own records only", true, m.RoleByCode(access.ID{}, "viewer").OwnRecordsOnly)
	s.changesNothing(filesOf("object,description\nDoc,\n", "role,description\nviewer,\n"))

	s.load(resourcesHeader + "Doc,d\n")
	s.refuses([]string{"object,creator_role,has_resources\nledger,owner,\nDoc,,no\nProject,ownr,\n", "role,own_records_only\nsys_ope,yes\n"},
		"row 2, column creator_role…hasResources", "row 3, column has_resources…still has resources", `row 4, column creator_role…did you mean "owner"`,
		"row 2, column own_records_only…built in")
}

func TestOnlyHeadersOfResourcesAreReadAsThose(t *testing.T) {
	s := openProjects(t).creating().dry()
	for text, table := range map[string]string{
		"Object,Key,Name\nDoc,1,One":                                "objects",
		"Resource,Resource ID,Name,Parent\nDoc,1,One,":              "objects",
		"Resource,Resource key,Name\nDoc,1,One":                     "objects",
		"Object,Resource key,Description\nDoc,1,One":                "objects",
		"Role,Object,Resource key,Approve\nviewer,Doc,1,yes":        "acl",
		"User,Role,Object,Expires\nada,viewer,Doc,":                 "user_roles",
		"Object,Resource key,Name,Parent,Notes\nDoc,1,One,,Checked": "resources",
		"Login,Role name,Object,Resource key,Until,Notes":           "shares",
	} {
		report := s.load(text)
		same(t, "the table of "+text, table, report.Sheets[0].Table)
	}
	// Were these read without the key, they would give access to every document.
	for _, text := range []string{
		"user,role,resource_key\nada,viewer,1", "Group,Role,Resource Key\nteam,viewer,all", "role,object,resource_key,write\nviewer,Doc,1,x",
		"object,key,role,user,expires_at\nDoc,1,viewer,ada,", "object,resource,role,user,expires_at\nDoc,1,viewer,ada,",
		"user,role,object,resource_key,name,email\nada,viewer,Doc,1,Ada,ada@example.org",
	} {
		s.refuses([]string{text}, "row 2…may deny, block, limit or end access")
	}
	s.refuses([]string{resourcesHeader + "Doc,1\n", "Object,Resource key,Role,User,Revoked\nDoc,1,viewer,ada,yes"}, "column Revoked…removed")
}

func TestAnExportWithoutTheLaterColumnsIsStillOurOwn(t *testing.T) {
	for _, l := range []*layout{rolesLayout, objectsLayout} {
		cells := slices.DeleteFunc(headingsOf(l.exported()), func(c string) bool { return slices.Contains(laterColumns, column(c)) })
		row := sheet.Row{Cells: strings.Split(strings.ToUpper(strings.Join(cells, ","))+",Notes", ",")}
		same(t, "whether "+l.name+" is our own", true, recognise(1, sheetChoices{}.headingsIn(row)).isOwn())
	}
}

func TestALongTableContinuesOnFurtherSheets(t *testing.T) {
	s := openProjects(t)
	rows := [][]string{{"Doc", "1", "", "", "", "3"}, {"Doc", "2"}, {"Doc", "3"}}
	content, err := sheet.WriteBook(func(book *sheet.Book) error {
		for _, worksheet := range listSheets(resourcesLayout, rows, 2) {
			must(t, book.Add(worksheet))
		}
		return nil
	})
	must(t, err)
	report := s.loadFiles([]File{{"a.xlsx", content}})
	same(t, "created", 3, report.Created)
	same(t, "the last sheet", "a.xlsx[resources 2]", report.Sheets[len(report.Sheets)-1].File)
}
