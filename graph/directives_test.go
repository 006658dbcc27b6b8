package graph_test

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/apitest"
	"github.com/rolegraph/rolegraph/internal/auth"
	"github.com/rolegraph/rolegraph/internal/signin"
)

// mutationExamples holds a call of each mutation that changes something, in an order in which all succeed.
// A mutation that is added to the schema must be added here, or to signInExamples.
var mutationExamples = []string{
	`setDesktopDarkTheme { desktopDarkTheme }`,
	`setDesktopLightTheme { desktopDarkTheme }`,
	`updatePreferences(input: {locale: "nl"}) { locale }`,
	`createUserType(input: {code: "temp"}) { code }`,
	`updateUserType(id: "temp", input: {bypassAcl: true}) { bypassAcl version }`,
	`createOrganization(input: {name: "East"}) { code group { name } }`,
	`updateOrganization(id: "east", input: {parentId: "north"}) { parent { subsidiaries { code } } }`,
	`createUser(input: {code: "eva", name: "Eva", organizationId: "east", userTypeId: "temp", password: "long enough"}) {
		hasPassword groups { name } organization { users { totalCount } } userType { code } }`,
	`updateUser(id: "eva", input: {organizationId: "north", userTypeId: "001"}) { organization { code } permissions { object { code } } }`,
	`upsertContact(input: {contactDataId: "c1", organizationId: "north", lastName: "Roos", roles: ["sales"]}) { code directRoles { code } }`,
	`createRole(input: {code: "clerk", withGroup: true}) { code groups { name } }`,
	`updateRole(id: "clerk", input: {shared: true}) { organization { code } }`,
	`createUserGroup(input: {name: "desk", shared: true}) { name }`,
	`updateUserGroup(id: "desk", input: {description: "Front"}) { description }`,
	`createAclObjectType(input: {name: "Report", packageName: "app"}) { name }`,
	`updateAclObjectType(id: "Report", input: {packageName: "app.reports"}) { packageName }`,
	`createAclObject(input: {code: "tax", parentId: "orders"}) { path parent { children { code } } }`,
	`updateAclObject(id: "tax", input: {parentId: "vault"}) { path parent { children { code } } }`,
	`saveAclActions(objectId: "tax", actions: [{key: "file"}]) { actions { key } }`,
	`saveAclMatrix(roleId: "clerk", rows: [{objectId: "tax", actions: ["file"]}]) { role { aclEntries { nodes { actions object { code } } } } }`,
	`saveGrantableRoles(roleId: "clerk", roleIds: ["inkoper"]) { grantableRoles { code } }`,
	`saveUserGroupRoles(groupId: "desk", roleIds: ["clerk"]) { userGroup { roles { code } } }`,
	`saveSubgroups(groupId: "desk", subgroupIds: [<group shop>]) { userGroup { subgroups { name parents { name } } } }`,
	`saveUserGroups(userId: "eva", groupIds: ["shop"]) { user { version groupMatrix { nodes { checked } } } }`,
	`saveUserRoles(userId: "eva", roleIds: ["treasury"]) { user { directRoles { code users(directOnly: true) { totalCount } } } }`,
	`assignRole(userId: "nils", roleId: "sales", expiresAt: "2031-01-01T00:00:00Z") { user { temporaryAccess { role { code } } } }`,
	`unassignRole(userId: "nils", roleId: "sales") { user { directRoles { code } } }`,
	`addRoleHolders(roleId: "sales", userIds: ["nils", "robot"]) { role { users(directOnly: true) { totalCount } } }`,
	`removeRoleHolders(roleId: "sales", userIds: ["nils", "robot"]) { role { users(directOnly: true) { totalCount } } }`,
	`copyRole(id: "clerk", input: {code: "clerk2"}) { aclEntries { nodes { actions } } grantableRoles { code } }`,
	`copyAccess(fromUserId: "eva", toUserId: "robot") { user { directRoles { code } groups { name } } }`,
	`offboardUser(id: "eva") { user { enabled directRoles { code } groups { name } } }`,
	`addGroupMembers(groupId: "finance", userIds: ["nils"]) { userGroup { members { nodes { code } } } }`,
	`removeGroupMembers(groupId: "finance", userIds: ["nils"]) { userGroup { members { totalCount } } }`,
	`setUserOverride(userId: "nils", row: {objectId: "wiki", read: true}) { user { overrides { read } } }`,
	`clearUserOverride(userId: "nils", objectId: "wiki") { user { overrides { read } } }`,
	`updateAclObject(id: "vault", input: {hasResources: true, creatorRoleId: "clerk"}) { creatorRole { code } }`,
	`putResources(resources: [{object: "vault", key: "b", parent: {object: "vault", key: "a"}}, {object: "vault", key: "a"}]) {
		parent { key children { totalCount } } shares { nodes { resource { key } role { code } } } }`,
	`share(ref: {object: "vault", key: "a"}, roleId: "inkoper", groupIds: ["desk"]) { shares { totalCount nodes { with { name } } } }`,
	`unshare(ref: {object: "vault", key: "a"}, groupIds: ["desk"]) { shares { totalCount } }`,
	`deleteResource(ref: {object: "vault", key: "a"})`,
	`publishClasses(source: "app", classNames: ["app.reports.Sales"])`,
	`aclImportObjects(objectTypeId: "Report") { objects { code objectType { objects { totalCount } } } }`,
	`aclValidateObjects { count }`,
	`importFiles(files: [{name: "u.csv", contentBase64: "dXNlcixuYW1lCm5ldyxOZXcK"}]) { created }`,
	`revert(revision: $previous)`,
	`createApiToken(userId: "robot", name: "job") { apiToken { name } }`,
	`revokeApiToken(id: $token)`,
	`issueUpdateToken(userId: "nils")`,
	`bindIdentity(userId: "nils", subject: "n-1")`,
	`unbindIdentity(userId: "nils")`,
	`revokeSessions(userId: "nils")`,
	`eraseUser(id: "tess")`,
	`deleteUser(id: "eva") { id }`,
	`deleteAclObject(id: "tax") { id }`,
	`deleteAclObjectType(id: "Report") { id }`,
	`deleteUserGroup(id: "desk") { id }`,
	`deleteRole(id: "clerk") { id }`,
	`deleteOrganization(id: "east") { id }`,
	`deleteUserType(id: "temp") { id }`,
}

var signInExamples = []string{
	`login(code: "admin", password: "` + apitest.AdminPassword + `") { accessToken }`,
	`loginWithIdToken(idToken: "x") { accessToken }`,
	`refreshSession(refreshToken: "x") { accessToken }`,
	`redeemUpdateToken(token: "x", password: "long enough")`,
	`changePassword(current: "` + apitest.AdminPassword + `", new: "long enough")`,
	`logout`,
}

func TestEveryMutationHasAnExample(t *testing.T) {
	for _, field := range apitest.Schema.Mutation.Fields {
		isCall := regexp.MustCompile(`^` + field.Name + `\b`).MatchString
		if field.Name != "impact" && field.Name != "revision" && !slices.ContainsFunc(slices.Concat(mutationExamples, signInExamples), isCall) {
			t.Errorf("%s has no example", field.Name)
		}
	}
}

var updateToken = regexp.MustCompile(`"` + auth.UpdateTokenPrefix + `\w+"`)

func TestEveryMutationCanBePreviewedAndMadeAtomically(t *testing.T) {
	apitest.EachSite(t, func(t *testing.T, s *apitest.Site) {
		s.LoadNorth()
		tables := apitest.OpenTables(t, s.Database)
		for i, example := range mutationExamples {
			token := s.Ask("admin", `{ user(code: "robot") { apiTokens { id } } }`).Get("user.apiTokens.0.id")
			example = strings.NewReplacer("$previous", s.Revision(), "$token", fmt.Sprintf("%q", token)).Replace(example)
			// The other field shows that two fields make one revision.
			other := fmt.Sprintf(`other: createRole(input: {code: "other%d"}) { code }`, i)
			fields := other + " it: " + example + " impact { usersAffected gained lost powerGains { nodes { user pages } } csv { content } }"
			stored, revision := apitest.DumpTables(t, tables), s.Model().Revision()

			preview := s.Ask("admin", "mutation @dryRun { "+fields+" }")
			failed := s.Refuses("admin", access.NotFound, "mutation @atomic { "+fields+` last: deleteUser(id: "nobody") { id } }`)
			if failed.Data != nil || len(failed.Errors) != 1 || fmt.Sprint(failed.Errors[0].Path) != "[last]" {
				t.Errorf("%s, then a failure: %s", example, failed.Body)
			}
			if diff := cmp.Diff(stored, apitest.DumpTables(t, tables)); diff != "" {
				t.Fatalf("%s stored something:\n%s", example, diff)
			}

			made := s.Ask("admin", "mutation @atomic { "+fields+" }")
			if want, got := updateToken.ReplaceAllString(made.Body, ""), updateToken.ReplaceAllString(preview.Body, ""); got != want {
				t.Errorf("%s\npreview: %s\nmade:    %s", example, got, want)
			}
			name := example[:strings.IndexAny(example, " (")]
			line := s.Ask("admin", `{ revisions(first: 1) { nodes { revision operation } } }`).Expect("revisions.nodes.0.revision", fmt.Sprintf(`"%d"`, revision+1))
			if !strings.HasSuffix(line.String("revisions.nodes.0.operation"), name) {
				t.Errorf("%s changed nothing: %s", example, line.Body)
			}
		}
		apitest.ExpectOneState(t, s.Server)
	}, func(setup *apitest.Setup) {
		// Binding asks nothing of the provider.
		setup.Web.SingleSignOn = &signin.SingleSignOn{Provider: auth.NewProvider(auth.ProviderConfig{Issuer: "https://id.invalid"}, time.Now)}
	})
}

func TestSigningInIsRefusedUnderADirective(t *testing.T) {
	apitest.EachSite(t, func(t *testing.T, s *apitest.Site) {
		s.Clients["admin"], _ = s.Guest().Login("admin", apitest.AdminPassword)
		s.Clients["guest"] = s.Guest()
		tables := apitest.OpenTables(t, s.Database)
		stored := apitest.DumpTables(t, tables)
		for _, directive := range []string{"@atomic", "@dryRun"} {
			for _, example := range signInExamples {
				s.Refuses("guest", access.BadUserInput, "mutation "+directive+" { "+example+" }", "cannot be part of @atomic or @dryRun")
				reply := s.Refuses("admin", access.BadUserInput, "mutation "+directive+" { setDesktopDarkTheme { id } it: "+example+" }", "a request of its own")
				if reply.Data != nil || fmt.Sprint(reply.Errors[0].Path) != "[it]" {
					t.Errorf("%s: %s", example, reply.Body)
				}
			}
		}
		if diff := cmp.Diff(stored, apitest.DumpTables(t, tables)); diff != "" {
			t.Error(diff)
		}
	})
}
