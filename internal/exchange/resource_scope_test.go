package exchange

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/directory"
)

// In north, nora can export and has no permission on any resource. Rita may import these tables but not export,
// and owns the project mine. Both tenants have a project p.
func tenantsWithResources(t *testing.T) site {
	s := twoTenants(t)
	s.load(append(slices.Clone(projectSetup),
		"organization,parent\nbranch,north\n", "role,organization\nreader,north\n",
		"role,organization,object,read\nreader,north,sAclEntryPage,x\nreader,north,"+access.ObjectTypePage+",x\n",
		"user,organization,roles\nrita,north,reader\n",
		"object,resource_key,organization,name,parent_key\nProject,p,north,Plans,\nProject,mine,north,,\nProject,sub,north,,mine\n"+
			"Project,p,south_secret,secret name,\nProject,secret_key,south_secret,,\nProject,b,branch,,\n",
		"object,resource_key,role,user,group,organization\nProject,p,viewer,pia,,\nProject,mine,owner,rita,,\nProject,p,viewer,secret_sam,,\n"+
			"Project,secret_key,viewer,,all,south_secret\nProject,b,viewer,,all,branch\n",
	)...)
	return s
}

func TestATenantsExportOfResources(t *testing.T) {
	s := tenantsWithResources(t)
	nora := s.as("nora")
	if text := fmt.Sprint(nora.export()); strings.Contains(text, "secret") || !strings.Contains(text, "Project,b,viewer,,all") {
		t.Errorf("nora exports:\n%s", text)
	}
	nora.changesNothing(nora.exportFiles())
	nora.changesNothing(nora.workbook())

	target := newSite(t)
	target.loadFiles(nora.exportFiles())
	for _, name := range []string{"resources.csv", "shares.csv"} {
		same(t, name, nora.export()[name], target.export()[name])
	}
}

func TestImportedResourcesHaveTheGuardsOfTheMutations(t *testing.T) {
	s := tenantsWithResources(t)
	for _, c := range []struct{ caller, file, want string }{
		{"nora", resourcesHeader + "Project,p,Renamed", "needs create"},
		{"nora", resourcesHeader + "Project,new", "needs create"},
		{"nora", resourcesHeader + "Project,sub,,,(none)", "needs create"},
		{"nora", "object,resource_key,organization\nProject,new,branch", "another organization"},
		{"nora", "object,resource_key,organization\nProject,p,south_secret", "there is no organization"},
		{"nora", sharesHeader + "Project,p,owner,nora", "no permission on it"},
		{"nora", sharesHeader + "Project,p,viewer,pia,,2030-01-01", "no permission on it"},
		{"nora", sharesHeader + "Project,p,viewer,pia,,,yes", "no permission on it"},
		{"nora", sharesHeader + "Project,p,viewer,pia,,2020-01-01", "no permission on it"},
		{"rita", sharesHeader + "Project,mine,sys_ope,pia", "gives nothing on resources"},
		{"hanna", sharesHeader + "Project,p,viewer,pia", "needs read on"},
		{"hanna", resourcesHeader + "Project,p", "needs read on"},
	} {
		s.as(c.caller).refuses([]string{c.file}, c.want)
	}

	// Rita hands her project over: her own share is what allows the other rows.
	s.as("rita").load(resourcesHeader+"Doc,d,,Project,mine\n", sharesHeader+"Project,mine,owner,rita,,,yes\nProject,mine,owner,,all\n")
	s.reads("pia", "d")
	s.reads("rita")
}

// The guard on sharing remembers which objects nest, for the many shares of an import.
func TestTheGuardOnSharingSeesANewNesting(t *testing.T) {
	s := openProjects(t)
	s.load("role,object,read,administer\nviewer,Doc,x,x\n", "object,has_resources\nNote,yes\n", "role\nauthor\n",
		"role,object,read,create\nauthor,Note,x,\nviewer,Note,,x\n", resourcesHeader+"Doc,d\n", sharesHeader+"Doc,d,viewer,ada\n")
	_, err := s.d.Write(t.Context(), s.as("ada").caller, "test", true, func(tx *directory.Tx) error {
		m := tx.Model()
		doc := directory.ResourceName{OrganizationID: tx.Home(), ObjectID: m.ObjectByCode(access.PageType, "Doc").ID, Key: "d"}
		note := directory.ResourceName{OrganizationID: tx.Home(), ObjectID: m.ObjectByCode(access.PageType, "Note").ID, Key: "n"}
		share := &access.Link{
			LinkKind: access.KindUserShare, From: m.UserByCode("ben").ID, To: findResource(m, doc).ID, RoleID: m.RoleByCode(tx.Home(), "author").ID,
		}
		must(t, tx.PutShare(share))
		must(t, ignore(tx.PlaceResources([]directory.Placement{{ResourceName: note, Parent: &doc, SetsParent: true}})))
		return tx.PutShare(share)
	})
	same(t, "whether notes that ada cannot read are refused", true, access.HasCode(err, access.Forbidden))
}

func TestAnImportTellsNothingOfHiddenResources(t *testing.T) {
	rita := tenantsWithResources(t).as("rita").dry()
	for _, texts := range [][]string{
		{resourcesHeader + "Project,KEY"},
		{resourcesHeader + "Project,KEY,Plans,,(none)"},
		{resourcesHeader + "Doc,d,,Project,KEY"},
		{resourcesHeader + "Project,sub,,,KEY"},
		{sharesHeader + "Project,KEY,viewer,pia"},
		{sharesHeader + "Project,KEY,owner,pia,,,yes"},
		{sharesHeader + "Project,KEY,viewer,rita,,,yes"},
		{sharesHeader + "Project,KEY,viewer,pia,,2020-01-01"},
		{sharesHeader + "Project,KEY,viewer,pia,,2030-01-01\nProject,KEY,viewer,pia,,2031-01-01"},
		{resourcesHeader + "Project,KEY\nDoc,d,,Project,KEY", sharesHeader + "Project,KEY,viewer,pia"},
	} {
		answerFor := func(key string) string {
			files := filesOf(texts...)
			for i := range files {
				files[i].Content = []byte(strings.ReplaceAll(texts[i], "KEY", key))
			}
			report := rita.try(files)
			if len(report.Errors) == 0 {
				t.Errorf("%q is accepted for %s", texts, key)
			}
			answer := fmt.Sprint(report.Errors, report.Warnings, report.Tables)
			return strings.NewReplacer(`"`+key+`"`, "KEY", " "+key+" ", " KEY ").Replace(answer)
		}
		for _, hidden := range []string{"p", "secret_key"} {
			same(t, fmt.Sprintf("the answer to %q for %s", texts, hidden), answerFor("missing"), answerFor(hidden))
		}
	}
}

// As in a database of the first release, a role that is not built in has the code of the built-in one.
func TestARoleWithTheResourceManagersCode(t *testing.T) {
	const code = access.GlobalResourceManagerRole
	for name, owner := range map[string]string{"shared": ",true", "of an organization": "default,false"} {
		t.Run(name, func(t *testing.T) {
			released := []string{
				"role,description,organization,shared,grantable_roles,with_group\n" + code + ",Plans staff," + owner + ",,false\n",
				"user,roles\nada," + code + "\n", "object\nrota\n", "role,organization,object,read\n" + code + ",default,rota,x\n",
			}
			source := newSite(t)
			source.load(released...)
			source.changesNothing(filesOf(released...))
			for _, files := range [][]File{source.exportFiles(), source.workbook()} {
				target := newSite(t)
				target.loadFiles(files)
				target.changesNothing(files)
				same(t, "the state", state(source.model()), state(target.model()))
				same(t, "the export", source.export(), target.export())
				target.decides("ada can read rota", "ada cannot read "+access.AccessCheckPage)
				if ada, _ := target.model().FindSubject(access.Everywhere, "ada"); ada.HoldsBuiltIn(code, access.At(today)) {
					t.Error("ada has become a resource manager")
				}
			}

			used := newSite(t)
			used.load("user,roles\nbackend," + code + "\n")
			used.refuses(released[:1], "row 2, column role…is in use here")
			if name == "shared" {
				source.refuses([]string{used.export()["roles.csv"]}, "column role…the one with that code here is not")
			}
		})
	}
	t.Run("only for a global supervisor", func(t *testing.T) {
		s := twoTenants(t)
		s.as("nora").refuses([]string{"role,shared,built_in\n" + code + ",true,false\n"}, access.GlobalSupervisorRole)
	})
}
