package graph_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/apitest"
	"github.com/rolegraph/rolegraph/internal/testdb"
)

func TestImportAndExportFiles(t *testing.T) {
	apitest.Each(t, func(t *testing.T, s *apitest.Server) {
		admin := s.Admin()
		files := []apitest.Vars{
			apitest.FileInput("people.csv", "login;roles;shoe size\nada;clerk;38\n"),
			apitest.FileInput("rights.csv", "role,object,read\nclerk,orders,yes\n"),
		}
		admin.Do(apitest.ImportFilesMutation, apitest.Vars{"files": append(files[1:], apitest.FileInput("empty.csv", ""))}).Expect("importFiles", `{
			"applied": false, "created": 0, "updated": 0, "unchanged": 0, "warnings": [], "impact": {"changes": {"nodes": []}},
			"errors": [
				{"file": "empty.csv", "row": null, "column": null},
				{"file": "rights.csv", "row": 2, "column": "role"},
				{"file": "rights.csv", "row": 2, "column": "object"}
			]}`)

		for _, step := range []struct {
			dryRun  bool
			applied string
		}{{true, "false"}, {false, "true"}} {
			admin.Do(apitest.ImportFilesMutation, apitest.Vars{"files": files, "dryRun": step.dryRun, "createMissing": true}).Expect("importFiles", `{
				"applied": `+step.applied+`, "created": 5, "updated": 0, "unchanged": 0, "errors": [],
				"warnings": [{"file": "people.csv", "row": 1, "column": "shoe size"}],
				"impact": {"changes": {"nodes": [{"user": "ada", "object": "orders", "gained": ["read"], "lost": []}]}}}`)
			if admin.Can("ada", "read", "orders") == step.dryRun {
				t.Errorf("after an import with dryRun %v, the decision is the same", step.dryRun)
			}
		}
		admin.Do(`{ history(first: 1) { nodes { actor operation } } }`).Expect("history.nodes", `[{"actor": "admin", "operation": "importFiles"}]`)

		var exported []apitest.Vars
		for _, file := range admin.Do(`{ exportFiles { name content } }`).Get("exportFiles").([]any) {
			exported = append(exported, apitest.FileInput(file.(map[string]any)["name"].(string), file.(map[string]any)["content"].(string)))
		}
		admin.Do(apitest.ImportFilesMutation, apitest.Vars{"files": exported}).
			Expect("importFiles.errors", `[]`).Expect("importFiles.created", `0`).Expect("importFiles.updated", `0`).Expect("importFiles.applied", `true`)

		admin.Fails(access.BadUserInput, apitest.ImportFilesMutation, apitest.Vars{"files": []apitest.Vars{{"name": "a.csv", "contentBase64": "user,name"}}})
		for code, client := range map[access.Code]*apitest.Client{access.Unauthenticated: s.Guest(), access.Forbidden: s.As("ada")} {
			client.Fails(code, apitest.ImportFilesMutation, apitest.Vars{"files": files})
			client.Fails(code, `{ exportFiles { name } }`)
			client.Fails(code, `{ exportWorkbook { name } }`)
		}
	})
}

func TestChoosingColumnsAndDirection(t *testing.T) {
	apitest.Each(t, func(t *testing.T, s *apitest.Server) {
		admin := s.Admin()
		files := []apitest.Vars{apitest.FileInput("staff.csv", "Badge,Job\nada,North\n"), apitest.FileInput("grid.csv", ",Apples,Pears\nNorth,R,RW\nSouth,,R\n")}
		admin.Do(apitest.ImportWithChoices, apitest.Vars{"files": files}).Expect("it.applied", `false`).Expect("it.sheets", `[
			{"file": "staff.csv", "table": null, "isMatrix": false, "headings": [{"text": "Badge", "column": null}, {"text": "Job", "column": null}]},
			{"file": "grid.csv", "table": null, "isMatrix": true, "headings": []}]`)

		columns := []apitest.Vars{{"heading": "Badge", "column": "user"}, {"heading": "Job", "column": "role", "file": "staff.csv"}, {"heading": "Notes"}}
		admin.Do(apitest.ImportWithChoices, apitest.Vars{"files": files, "columns": columns, "matrix": "ROLES_DOWN"}).Expect("it.errors", `[]`).Expect("it.sheets", `[
			{"file": "staff.csv", "table": "user_roles", "isMatrix": false, "headings": [{"text": "Badge", "column": "user"}, {"text": "Job", "column": "role"}]},
			{"file": "grid.csv", "table": "acl", "isMatrix": true, "headings": []}]`)
		if !admin.Can("ada", "write", "Pears") || admin.Can("ada", "write", "Apples") {
			t.Error("the matrix was not read with its roles down")
		}

		for _, columns := range [][]apitest.Vars{slices.Repeat(columns[:1], 1001), {{"heading": strings.Repeat("x", 256)}}} {
			admin.Fails(access.BadUserInput, apitest.ImportWithChoices, apitest.Vars{"files": files, "columns": columns})
		}
	})
}

func TestEachTemplateIsReadAsItsTable(t *testing.T) {
	apitest.Each(t, func(t *testing.T, s *apitest.Server) {
		admin := s.Admin()
		tables := admin.Do(`{ importTables { name template } }`).Get("importTables").([]any)
		if len(tables) != len(admin.Do(`{ exportFiles { name } }`).Get("exportFiles").([]any)) {
			t.Errorf("there are %d tables", len(tables))
		}
		for _, item := range tables {
			name, template := item.(map[string]any)["name"].(string), item.(map[string]any)["template"].(string)
			admin.Do(apitest.ImportWithChoices, apitest.Vars{"files": apitest.CSVInputs(template)}).Expect("it.errors", `[]`).Expect("it.sheets.0.table", `"`+name+`"`)
			if name == "user_roles" {
				admin.Do(apitest.ImportWithChoices, apitest.Vars{"files": apitest.CSVInputs(template + "ada,clerk\n")})
			}
		}
		admin.Do(`{ user(code: "ada") { directRoles { code } } }`).Expect("user.directRoles", `[{"code": "clerk"}]`)
	})
}

func TestTheFileOfAnImpactNamesResources(t *testing.T) {
	t.Parallel()
	site := apitest.NewSite(t, apitest.Start(t, testdb.SQLite(t)))
	site.Load("object,has_resources\nDoc,yes\nProject,yes\n")
	site.Server.Admin().Do(`mutation($files: [FileInput!]!) { importFiles(files: $files, createMissing: true) { impact { csv { content } } } }`,
		apitest.Vars{"files": []apitest.Vars{
			apitest.FileInput("acl.csv", "role,object,read\nviewer,Doc,x\n"),
			apitest.FileInput("resources.csv", "object,resource_key,parent_object,parent_key\nDoc,1,Project,=p\nProject,=p\n"),
			apitest.FileInput("shares.csv", "object,resource_key,role,user\nProject,=p,viewer,ada\n"),
		}}).Expect("importFiles.impact.csv.content",
		`"user,object_type,object,gained,lost,resource,resource_object\nada,Page,Doc,read,,'=p,Project\n"`)
}
