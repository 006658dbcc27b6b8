package graph_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/apitest"
)

func TestEachKindIsCreatedReadUpdatedAndDeleted(t *testing.T) {
	apitest.Each(t, func(t *testing.T, s *apitest.Server) {
		admin := s.Admin()
		for _, kind := range []struct {
			name, key, field string
			input            apitest.Vars
		}{
			{"User", "code", "description", apitest.Vars{"code": " Émile ", "name": "É"}},
			{"UserType", "code", "defaultPage", apitest.Vars{"code": " Émile "}},
			{"Role", "code", "description", apitest.Vars{"code": " Émile "}},
			{"UserGroup", "name", "description", apitest.Vars{"name": " Émile "}},
			{"Organization", "code", "type", apitest.Vars{"code": " Émile ", "name": "Some name"}},
			{"AclObjectType", "name", "packageName", apitest.Vars{"name": " Émile "}},
			{"AclObject", "code", "className", apitest.Vars{"code": " Émile "}},
		} {
			id := admin.Create(kind.name, kind.input)
			read := fmt.Sprintf(`{ node(id: %q) { __typename ... on %s { version key: %s field: %s } } }`, id, kind.name, kind.key, kind.field)
			admin.Do(read).Expect("node.__typename", `"`+kind.name+`"`).Expect("node.key", `"Émile"`).Expect("node.version", `1`)
			if kind.name != "UserType" {
				lookUp := strings.ToLower(kind.name[:1]) + kind.name[1:]
				admin.Do(fmt.Sprintf(`{ found: %s(%s: "ÉMILE ") { id } missing: %[1]s(%[2]s: "Emile") { id } }`, lookUp, kind.key)).
					Expect("found.id", `"`+id+`"`).Expect("missing", `null`)
				admin.Fails(access.BadUserInput, fmt.Sprintf(`{ %s { id } }`, lookUp))
				admin.Fails(access.BadUserInput, fmt.Sprintf(`{ %s(id: %q, %s: "x") { id } }`, lookUp, id, kind.key))
			}

			update := func(version int) string {
				return fmt.Sprintf(`mutation { made: update%s(id: %q, input: {%s: "changed"}, expectedVersion: %d) { version } }`, kind.name, id, kind.field, version)
			}
			admin.Do(update(1)).Expect("made.version", `2`)
			apitest.WritesNothing(t, admin, func() {
				admin.Fails(access.Conflict, update(1))
				admin.Do(update(2)).Expect("made.version", `2`)
				admin.Do(fmt.Sprintf(`mutation { delete%s(id: %q, dryRun: true) { id } }`, kind.name, id))
				// The same key in upper case, and with the accent as a separate mark.
				for _, clash := range []string{"ÉMILE", "e\u0301mile"} {
					kind.input[kind.key] = clash
					admin.Fails(access.AlreadyExists, fmt.Sprintf(`mutation($i: Create%[1]sInput!) { create%[1]s(input: $i) { id } }`, kind.name), apitest.Vars{"i": kind.input})
				}
			})
			admin.Do(read).Expect("node.field", `"changed"`).Expect("node.version", `2`)

			remove := fmt.Sprintf(`mutation { delete%s(id: %q) { id } }`, kind.name, id)
			admin.Do(remove)
			admin.Do(read).Expect("node", `null`)
			admin.Fails(access.NotFound, remove)
			admin.Fails(access.NotFound, update(2))
		}
	})
}

func TestBadInputNamesItsFieldAndWritesNothing(t *testing.T) {
	apitest.Each(t, func(t *testing.T, s *apitest.Server) {
		admin := s.Admin()
		user, role := apitest.MakeUser(admin, "ada"), apitest.MakeRole(admin, "clerk")
		object := admin.Create("AclObject", apitest.Vars{"code": "Orders"})
		createUser := func(fields string) string { return `createUser(input: {` + fields + `}) { id }` }
		updateUser := func(fields string) string { return fmt.Sprintf(`updateUser(id: %q, input: {%s}) { id }`, user, fields) }
		actions := func(list string) string {
			return fmt.Sprintf(`saveAclActions(objectId: %q, actions: [%s]) { id }`, object, list)
		}
		assign := func(until string) string {
			return fmt.Sprintf(`assignRole(userId: %q, roleId: %q, expiresAt: %q) { user { id } }`, user, role, until)
		}
		apitest.WritesNothing(t, admin, func() {
			for _, bad := range [][2]string{
				{"code", createUser(`code: "  ", name: "x"`)},
				{"code", createUser(`code: "a\tb", name: "x"`)},
				{"code", createUser(`code: "` + strings.Repeat("é", 256) + `", name: "x"`)},
				{"name", createUser(`code: "x", name: "a\u0000b"`)},
				{"name", createUser(`code: "x", name: ""`)},
				{"password", createUser(`code: "x", name: "x", password: "1234567"`)},
				{"password", createUser(`code: "x", name: "x", password: "` + strings.Repeat("x", 257) + `"`)},
				{"description", updateUser(`description: "` + strings.Repeat("x", 2001) + `"`)},
				{"email", updateUser(`email: "Ada <ada@example.org>"`)},
				{"locale", updateUser(`locale: "not a locale"`)},
				{"timeZone", updateUser(`timeZone: "Local"`)},
				{"timeZone", updateUser(`timeZone: ""`)},
				{"active", updateUser(`active: null`)},
				{"name", updateUser(`name: null`)},
				{"password", updateUser(`password: null`)},
				{"validTo", updateUser(`validFrom: "2030-01-02T00:00:00Z", validTo: "2030-01-01T00:00:00Z"`)},
				{"validTo", updateUser(`validTo: ""`)},
				{"expiresAt", assign("2999-01-01T00:00:00")},
				{"expiresAt", assign("1970-01-01T00:00:00Z")},
				{"id", `deleteUser(id: "") { id }`},
				{"code", `createUserType(input: {code: "123456789"}) { id }`},
				{"description", `createAclObject(input: {code: "x", description: "` + strings.Repeat("x", 31) + `"}) { id }`},
				{"key", actions(`{key: "READ"}`)},
				{"key", actions(`{key: "BtnAdd"}, {key: "btnadd"}`)},
				{"locale", actions(`{key: "BtnAdd", labels: [{locale: "", text: "Add"}]}`)},
				{"actions", fmt.Sprintf(`saveAclMatrix(roleId: %q, rows: [{%s}]) { role { id } }`, role, apitest.RowOn(object, `read: true, actions: ["BtnNone"]`))},
				{"rows", fmt.Sprintf(`saveAclMatrix(roleId: %q, rows: [{%s}, {%[2]s}]) { role { id } }`, role, apitest.RowOn(object, `read: true`))},
				{"parentId", fmt.Sprintf(`updateAclObject(id: %q, input: {parentId: %[1]q}) { id }`, object)},
			} {
				if got := admin.Fails(access.BadUserInput, "mutation { "+bad[1]+" }").Errors[0].Extensions.Field; got != bad[0] {
					t.Errorf("%.80s blames %q, not %q", bad[1], got, bad[0])
				}
			}
			// The user is valid and one of the roles is not, so the user must not be left behind.
			for _, unknown := range []string{"00000000-0000-0000-0000-000000000000", access.NewID().String()} {
				admin.Fails(access.NotFound, fmt.Sprintf(`mutation { %s }`, createUser(fmt.Sprintf(`code: "x", name: "x", roleIds: [%q, %q]`, role, unknown))))
				admin.Fails(access.NotFound, fmt.Sprintf(`mutation { %s }`, createUser(fmt.Sprintf(`code: "x", name: "x", organizationId: %q`, unknown))))
			}
		})
		admin.Do(`{ user(code: "x") { id } }`).Expect("user", `null`)
	})
}

func TestAnUpdateTouchesOnlyWhatItNames(t *testing.T) {
	apitest.Each(t, func(t *testing.T, s *apitest.Server) {
		admin := s.Admin()
		id := apitest.MakeUser(admin, "ada", apitest.Vars{"email": "ada@example.org", "validTo": "2999-01-01T02:00:00+02:00", "defaultNodeId": "n1"})
		const fields = `{ version name email locale timeZone validTo defaultNodeId desktopDarkTheme }`
		change := func(input, want string) {
			t.Helper()
			admin.Do(fmt.Sprintf(`mutation { updateUser(id: %q, input: {%s}) %s }`, id, input, fields)).Expect("updateUser", want)
			admin.Do(`{ user(code: "ada") `+fields+` }`).Expect("user", want)
		}
		change(`locale: "nl_NL"`, `{"version": 1, "name": "Name of ada", "email": "ada@example.org", "locale": "nl-NL", "timeZone": "UTC",
			"validTo": "2999-01-01T00:00:00Z", "defaultNodeId": "n1", "desktopDarkTheme": false}`)
		change(`email: null, validTo: null, timeZone: "Asia/Kathmandu"`, `{"version": 2, "name": "Name of ada", "email": null, "locale": "nl-NL",
			"timeZone": "Asia/Kathmandu", "validTo": null, "defaultNodeId": "n1", "desktopDarkTheme": false}`)

		ada := s.As("ada")
		ada.Do(`mutation { setDesktopDarkTheme { desktopDarkTheme } }`).Expect("setDesktopDarkTheme.desktopDarkTheme", `true`)
		apitest.NewClient(t, apitest.Start(t, s.Database).URL, ada.Token).Do(`{ me { desktopDarkTheme version } }`).Expect("me", `{"desktopDarkTheme": true, "version": 2}`)
		ada.Do(`mutation { setDesktopLightTheme { id } updatePreferences(input: {desktopMenuBar: true, locale: "zh-hant"}) { desktopDarkTheme desktopMenuBar locale version } }`).
			Expect("updatePreferences", `{"desktopDarkTheme": false, "desktopMenuBar": true, "locale": "zh-Hant", "version": 2}`)
	})
}

func TestNewUsersGetTheConfiguredDefaults(t *testing.T) {
	apitest.Each(t, func(_ *testing.T, s *apitest.Server) {
		s.Admin().Do(`mutation { createUser(input: {code: "ada", name: "Ada"}) { locale timeZone enabled allowMultiLogin desktopMenuBar organization { code } } }`).
			Expect("createUser", `{"locale": "nl-NL", "timeZone": "Europe/Amsterdam", "enabled": true, "allowMultiLogin": true, "desktopMenuBar": false, "organization": {"code": "default"}}`)
	}, func(setup *apitest.Setup) {
		setup.Config.DefaultLocale, setup.Config.DefaultTimeZone = "nl_NL", "Europe/Amsterdam"
	})
}

func TestSearchIsLiteralAndCaseBlind(t *testing.T) {
	apitest.Each(t, func(_ *testing.T, s *apitest.Server) {
		admin := s.Admin()
		for _, key := range []string{"100%", "1000", "a_b", "axb", `back\slash`, "O'Neil", "Straße", "ΣΊΣΥΦΟΣ"} {
			apitest.MakeUser(admin, key, apitest.Vars{"name": "-", "accountLocked": key == "1000"})
			admin.Create("Role", apitest.Vars{"code": key})
			admin.Create("UserGroup", apitest.Vars{"name": key})
		}
		for search, want := range map[string]string{
			"100%": `["100%"]`, "A_B": `["a_b"]`, `k\s`: `["back\\slash"]`, "o'n": `["O'Neil"]`, "STRASSE": `["Straße"]`, "σίσυφος": `["ΣΊΣΥΦΟΣ"]`, "%%": `[]`,
		} {
			admin.Do(`query($s: String) { users(filter: {search: $s}) { nodes { code } } roles(search: $s) { nodes { code } } userGroups(search: $s) { nodes { name } } }`,
				apitest.Vars{"s": search}).Expect("users.nodes.code", want).Expect("roles.nodes.code", want).Expect("userGroups.nodes.name", want)
		}
		admin.Do(`{ off: users(filter: {enabled: false}) { nodes { code } } on: users(filter: {enabled: true, search: "100"}) { totalCount } }`).
			Expect("off.nodes.code", `["1000"]`).Expect("on.totalCount", `1`)
		admin.Fails(access.BadUserInput, `{ roles(search: "a\u0000") { totalCount } }`)
		admin.Do(`{ user(code: "a\u0000") { id } }`).Expect("user", `null`)
	})
}

func TestPagingShowsEachRecordOnceWhileTheListChanges(t *testing.T) {
	apitest.Each(t, func(t *testing.T, s *apitest.Server) {
		admin := s.Admin()
		// In the order of their folded bytes, which is not that of any language's collation.
		want := []string{"p 1", "p-2", "P10", "p2", "p_3", "pa", "PB", "pz", "pé", "p中"}
		role := apitest.MakeRole(admin, "held")
		for _, code := range slices.Backward(want) {
			apitest.MakeUser(admin, code, apitest.Vars{"roleIds": []string{role}})
		}
		for i, list := range []string{
			`{ list: users(filter: {search: "of p"}, %s) %s }`,
			`{ role(code: "held") { list: users(%s) %s } }`,
			`{ role(code: "held") { list: users(directOnly: true, %s) %s } }`,
		} {
			var got, earlier []string
			var after any
			for more, path := true, []string{"list", "role.list", "role.list"}[i]; more; {
				reply := admin.Do("query($after: String) "+fmt.Sprintf(list, "first: 3, after: $after",
					`{ edges { cursor node { code } } pageInfo { hasNextPage hasPreviousPage endCursor } }`), apitest.Vars{"after": after})
				reply.Expect(path+".pageInfo.hasPreviousPage", fmt.Sprint(after != nil))
				for _, code := range reply.Get(path + ".edges.node.code").([]any) {
					got = append(got, code.(string))
				}
				more, after = reply.Get(path+".pageInfo.hasNextPage").(bool), reply.Get(path+".pageInfo.endCursor")
				// A record before the cursor would shift a list that paged by offset.
				earlier = append(earlier, apitest.MakeUser(admin, fmt.Sprint("p 0", len(got)), apitest.Vars{"roleIds": []string{role}}))
			}
			if !slices.Equal(got, want) {
				t.Errorf("%s gave %q", list, got)
			}
			for _, id := range earlier {
				admin.Do(fmt.Sprintf(`mutation { deleteUser(id: %q) { id } }`, id))
			}
		}
		admin.Do(`{ users(first: 0, after: "") { nodes { id } totalCount pageInfo { hasNextPage endCursor } } }`).
			Expect("users", `{"nodes": [], "totalCount": 13, "pageInfo": {"hasNextPage": true, "endCursor": null}}`)
		admin.Fails(access.LimitExceeded, `{ users(first: 1001) { totalCount } }`)
		admin.Fails(access.BadUserInput, `{ users(first: -1) { totalCount } }`)
		admin.Fails(access.BadUserInput, `{ users(after: "somewhere") { totalCount } }`)
		admin.Fails(access.BadUserInput, `query($a: String) { history(after: $a) { totalCount } }`,
			apitest.Vars{"a": admin.Do(`{ users { pageInfo { endCursor } } }`).Get("users.pageInfo.endCursor")})
	})
}

func TestAUserTypeInUseIsNotDeleted(t *testing.T) {
	apitest.Each(t, func(_ *testing.T, s *apitest.Server) {
		admin := s.Admin()
		userType := admin.Create("UserType", apitest.Vars{"code": "EXT", "defaultPage": "Orders"})
		user := apitest.MakeUser(admin, "ada", apitest.Vars{"userTypeId": userType})
		s.As("ada").Do(`{ me { defaultPage } }`).Expect("me.defaultPage", `"Orders"`)
		admin.Do(`query($t: ID) { users(filter: {userTypeId: $t}) { nodes { code } } }`, apitest.Vars{"t": userType}).Expect("users.nodes.code", `["ada"]`)
		admin.Fails(access.BadUserInput, fmt.Sprintf(`mutation { deleteUserType(id: %q) { id } }`, userType))
		admin.Do(fmt.Sprintf(`mutation { deleteUser(id: %q) { id } deleteUserType(id: %q) { id } }`, user, userType))
	})
}
