package graph_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/vektah/gqlparser/v2/ast"

	"github.com/rolegraph/rolegraph/graph/generated"
	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/apitest"
)

// rootGuards says what each root field needs when it is about someone else. A field that is added to the schema must be added here.
var rootGuards = map[string]string{
	"anyone":                           "me serverInfo login refreshSession redeemUpdateToken loginWithIdToken updateToken",
	"a session":                        "impact revision creatableObjects locales importTables logout changePassword setDesktopDarkTheme setDesktopLightTheme updatePreferences resource browseResources putResources deleteResource share unshare",
	"read on sUserPage":                "user users batchJobUser node matchUsers expiries exportFiles exportWorkbook",
	"create on sUserPage":              "createUser upsertContact importFiles",
	"write on sUserPage":               "updateUser saveUserGroups saveUserRoles assignRole unassignRole addRoleHolders removeRoleHolders offboardUser copyAccess",
	"delete on sUserPage":              "deleteUser eraseUser",
	"administer on sUserPage":          "revokeSessions createApiToken revokeApiToken issueUpdateToken bindIdentity unbindIdentity",
	"read on sUserTypePage":            "userTypes",
	"create on sUserTypePage":          "createUserType",
	"write on sUserTypePage":           "updateUserType",
	"delete on sUserTypePage":          "deleteUserType",
	"read on sOrganizationPage":        "organization organizations",
	"create on sOrganizationPage":      "createOrganization",
	"write on sOrganizationPage":       "updateOrganization",
	"delete on sOrganizationPage":      "deleteOrganization",
	"read on sUserGroupPage":           "userGroup userGroups givableGroups",
	"create on sUserGroupPage":         "createUserGroup",
	"write on sUserGroupPage":          "updateUserGroup saveUserGroupRoles saveSubgroups addGroupMembers removeGroupMembers",
	"delete on sUserGroupPage":         "deleteUserGroup",
	"read on sRolePage":                "role roles givableRoles",
	"create on sRolePage":              "createRole copyRole",
	"write on sRolePage":               "updateRole saveGrantableRoles",
	"delete on sRolePage":              "deleteRole",
	"read on sAclObjectTypePage":       "aclObjectType aclObjectTypes aclObject",
	"create on sAclObjectTypePage":     "createAclObjectType createAclObject",
	"write on sAclObjectTypePage":      "updateAclObjectType updateAclObject saveAclActions",
	"delete on sAclObjectTypePage":     "deleteAclObjectType deleteAclObject",
	"administer on sAclObjectTypePage": "publishClasses aclImportObjects aclValidateObjects",
	"write on sAclEntryPage":           "saveAclMatrix setUserOverride clearUserOverride",
	"read on sAccessCheckPage":         "access can canAll explain whoCan privilegedUsers waysToGrant authorizationByClass resources resourceFilter asOf accessChanges",
	"read on sHistoryPage":             "history revisions revert",
}

// openRelations are the only fields leading to another record that someone without any right can follow from their own account.
var openRelations = strings.Fields(`
	User.userType User.organization User.manager User.apiTokens User.identities User.directRoles User.groups User.effectiveRoles User.temporaryAccess User.overrides User.permissions User.power
	Organization.parent Organization.group Role.organization UserGroup.organization UserGroup.roles
	TemporaryAccess.role TemporaryAccess.group UserOverride.object Authorization.object
	AclObject.objectType AclObject.organization AclObject.parent AclObject.creatorRole AclObject.actions AclAction.labels`)

// callWriter writes calls with every required argument, and with an id or user wherever one can be given.
type callWriter struct {
	schema *ast.Schema
	ids    map[string]string
}

func newCallWriter(ids map[string]string) callWriter {
	return callWriter{generated.NewExecutableSchema(generated.Config{}).Schema(), ids}
}

func (w callWriter) call(field *ast.FieldDefinition, selection string) string {
	var arguments []string
	for _, argument := range field.Arguments {
		if argument.Type.NonNull || argument.Name == "id" || argument.Name == "user" {
			arguments = append(arguments, argument.Name+": "+w.value(field.Name, argument.Name, argument.Type))
		}
	}
	call := field.Name
	if len(arguments) > 0 {
		call += "(" + strings.Join(arguments, ", ") + ")"
	}
	if w.schema.Types[field.Type.Name()].IsCompositeType() {
		call += " { " + selection + " }"
	}
	return call
}

func (w callWriter) value(field, name string, of *ast.Type) string {
	switch definition := w.schema.Types[of.Name()]; {
	case definition.Kind == ast.InputObject:
		var fields []string
		for _, inner := range definition.Fields {
			if inner.Type.NonNull || inner.Name == "user" {
				fields = append(fields, inner.Name+": "+w.value(field, inner.Name, inner.Type))
			}
		}
		return "{" + strings.Join(fields, ", ") + "}"
	case name == "roles":
		return "[]"
	case w.ids[field+"."+name] != "":
		return `"` + w.ids[field+"."+name] + `"`
	case w.ids[name] != "":
		return `"` + w.ids[name] + `"`
	case definition.Name == "DateTime":
		return `"2020-01-01T00:00:00Z"`
	case definition.Name == "Revision":
		return `"1"`
	case definition.Name == "ID":
		return `"` + w.ids["id"] + `"`
	}
	return `"someone"`
}

func TestEveryRootFieldIsGuarded(t *testing.T) {
	apitest.Each(t, func(t *testing.T, s *apitest.Server) {
		admin, guest := s.Admin(), s.Guest()
		other := apitest.MakeUser(admin, "someone", apitest.Vars{"technical": true})
		writer := newCallWriter(map[string]string{
			"id": other, "organizationId": admin.Do(`{ me { organization { id } } }`).String("me.organization.id"),
			"contentBase64": "dXNlcixuYW1lCm5ldyxOZXcK", "importFiles.name": "users.csv",
			"revokeApiToken.id": admin.Do(fmt.Sprintf(`mutation { createApiToken(userId: %q, name: "x") { apiToken { id } } }`, other)).String("createApiToken.apiToken.id"),
		})
		role := apitest.MakeRole(admin, "nearly everything")
		apitest.MakeUser(admin, "caller", apitest.Vars{"roleIds": []string{role}})
		caller := s.As("caller")
		guardOf := map[string]string{}
		for guard, fields := range rootGuards {
			for field := range strings.FieldsSeq(fields) {
				guardOf[field] = guard
			}
		}

		for operation, root := range map[string]*ast.Definition{"query": writer.schema.Query, "mutation": writer.schema.Mutation} {
			for _, field := range root.Fields {
				guard, query := guardOf[field.Name], operation+" { "+writer.call(field, "__typename")+" }"
				if field.Name == "importFiles" {
					query = operation + " { " + writer.call(field, "applied errors { message }") + " }"
				}
				switch {
				case strings.HasPrefix(field.Name, "__") || guard == "anyone":
					continue
				case guard == "":
					t.Errorf("%s has no guard listed", field.Name)
					continue
				case guard != "a session":
					grantAllBut(s, admin, role, guard)
				}
				apitest.WritesNothing(t, admin, func() {
					guest.Fails(access.Unauthenticated, query)
					if guard == "a session" {
						return
					}
					// An import reports its refusals by row.
					if reply := caller.Try(query); !strings.Contains(reply.Body, guard) || reply.Code() != access.Forbidden && field.Name != "importFiles" {
						t.Errorf("%s without %s: %s", query, guard, reply.Body)
					}
				})
			}
		}
	})
}

func grantAllBut(s *apitest.Server, admin *apitest.Client, role, withheld string) {
	var rows []apitest.Vars
	for _, page := range access.APIPages {
		row := apitest.Vars{"objectId": s.Model().ObjectByCode(access.PageType, page).ID}
		for _, flag := range access.FlagNames {
			row[flag] = flag+" on "+page != withheld
		}
		rows = append(rows, row)
	}
	admin.Do(`mutation($r: ID!, $rows: [AclRowInput!]!) { saveAclMatrix(roleId: $r, rows: $rows) { role { id } } }`, apitest.Vars{"r": role, "rows": rows})
}

func TestEveryRelationIsGuardedOrListedAsOpen(t *testing.T) {
	apitest.Each(t, func(t *testing.T, s *apitest.Server) {
		admin := s.Admin()
		home := admin.Create("Organization", apitest.Vars{"name": "Home"})
		apitest.MakeUser(admin, "boss", apitest.Vars{"organizationId": home})
		object := admin.Create("AclObject", apitest.Vars{"code": "Orders", "actions": []apitest.Vars{{"key": "BtnAdd", "labels": []apitest.Vars{{"locale": "en", "text": "Add"}}}}})
		admin.Do(fmt.Sprintf(`mutation { assignRole(userId: %q, roleId: %q, expiresAt: "2999-01-01T00:00:00Z") { user { id } }
			setUserOverride(userId: %[1]q, row: {%[3]s}) { user { id } } }`,
			apitest.MakeUser(admin, "nobody", apitest.Vars{"organizationId": home}), apitest.MakeRole(admin, "idle"), apitest.RowOn(object, "read: true")))
		nobody, writer := s.As("nobody"), newCallWriter(nil)

		// Each type is asked for every field, by the first path that really leads to one.
		paths, queue := map[string]string{"User": "{ me { %s } }"}, []string{"User"}
		for ; len(queue) > 0; queue = queue[1:] {
			for _, field := range writer.schema.Types[queue[0]].Fields {
				name, target := queue[0]+"."+field.Name, field.Type.Name()
				reply := nobody.Try(fmt.Sprintf(paths[queue[0]], writer.call(field, "found: __typename")))
				open := !writer.schema.Types[target].IsCompositeType() || slices.Contains(openRelations, name)
				if want := map[bool]access.Code{false: access.Forbidden}[open]; reply.Code() != want {
					t.Errorf("%s should give the error %q: %s", name, want, reply.Body)
				}
				if !open && field.Type.NonNull {
					t.Errorf("%s has a guard of its own, so it must be nullable", name)
				}
				if paths[target] == "" && strings.Contains(reply.Body, `"found"`) {
					paths[target], queue = fmt.Sprintf(paths[queue[0]], writer.call(field, "%s")), append(queue, target)
				}
			}
		}
		for _, name := range []string{"Organization", "UserType", "Role", "UserGroup", "AclObject", "AclObjectType", "Label"} {
			if paths[name] == "" {
				t.Errorf("the walk never reached a %s", name)
			}
		}

		for _, field := range writer.schema.Types["User"].Fields {
			reply := nobody.Try("{ me { manager { " + writer.call(field, "__typename") + " } } }")
			if open := slices.Contains([]string{"id", "code", "name", "firstName", "lastName"}, field.Name); open != (reply.Code() != access.Forbidden) {
				t.Errorf("the manager's %s: %s", field.Name, reply.Body)
			}
		}
	})
}
