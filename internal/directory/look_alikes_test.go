package directory_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/apitest"
)

func TestNoNewKeyLooksLikeAnother(t *testing.T) {
	apitest.EachSite(t, func(t *testing.T, s *apitest.Site) {
		for _, create := range []string{
			`createUser(input: {code: "%s", name: "-"})`, `createRole(input: {code: "%s"})`, `createUserGroup(input: {name: "%s"})`,
			`createOrganization(input: {code: "%s", name: "Another"})`, `createUserType(input: {code: "%s"})`,
			`createAclObjectType(input: {name: "%s"})`, `createAclObject(input: {code: "%s", actions: [{key: "sign"}]})`,
		} {
			s.Does("admin", fmt.Sprintf(create, `\ufefftove `))
			for _, spelling := range []string{`tove`, `tove\u200b`, `ｔｏｖｅ`, `t\u043eve`} {
				s.Cannot("admin", access.AlreadyExists, fmt.Sprintf(create, spelling))
			}
			s.Cannot("admin", access.BadUserInput, fmt.Sprintf(create, `\u200b`), "empty")
		}
		s.Does("admin", `createUser(input: {code: "ada", name: "-", email: "\u200eada＠example.org\u00a0"}) { email }`).Expect("it.email", `"ada@example.org"`)
		s.Cannot("admin", access.BadUserInput, `updateUser(id: <user ada>, input: {email: "`+strings.Repeat("㍿", 100)+`@example.org"})`, "255")
		s.Cannot("admin", access.AlreadyExists, `updateUser(id: <user ada>, input: {code: "to\u00adve"})`)
		s.Cannot("admin", access.AlreadyExists, `updateUser(id: <user ada>, input: {code: "ｓｙｓｔｅｍ"})`, "reserved")
		s.Cannot("admin", access.BadUserInput, `saveAclActions(objectId: <object tove>, actions: [{key: "sign"}, {key: "ｓｉｇｎ"}])`, "twice")
		s.Cannot("admin", access.BadUserInput, `saveAclActions(objectId: <object tove>, actions: [{key: "ｒｅａｄ"}])`, "flags")

		s.Does("admin", `setUserOverride(userId: <user tove>, row: {objectId: <object tove>, actions: ["sign\u200b"]})`,
			`saveAclActions(objectId: <object tove>, actions: [{key: "ｓｉｇｎ"}])`)
		s.Ask("admin", `{ user(code: "tove\u200b") { code } can(user: "\u00a0tove", permission: "sign\u2060", object: "ｔｏｖｅ") }`).
			Expect("user.code", `"tove"`).Expect("can", `true`)
		apitest.ExpectOneState(t, s.Server)
	})
}

func TestLookAlikesOfAnEarlierReleaseKeepWorking(t *testing.T) {
	apitest.EachSite(t, func(t *testing.T, s *apitest.Site) {
		const lookAlike = "tove\u200b"
		s.Load("object\norders\n", "role,object,read\n"+access.OperatorRole+",orders,x\n", "user,roles\ntove,\nother,"+access.OperatorRole+"\n")
		first, second := s.ID("user", "tove"), s.ID("user", "other")
		s.StoreHash("tove", apitest.BcryptOf(t, "first password"))
		s.StoreHash("other", apitest.BcryptOf(t, "second password\n"))
		s.Stop()
		_, err := apitest.OpenTables(t, s.Database).ExecContext(t.Context(),
			`UPDATE users SET code = $1, key = $1, name = 'Tové', name_order = '', email = $2, time_zone = 'Gone/Zone' WHERE code = 'other'`, lookAlike, lookAlike+"@example.org")
		if err != nil {
			t.Fatal(err)
		}

		s = apitest.NewSite(t, apitest.Start(t, s.Database))
		s.Decides("tove cannot read orders", lookAlike+" can read orders")
		s.Guest().Do(apitest.LoginMutation, apitest.Vars{"c": "tove", "p": "first password"}).Expect("login.user.id", `"`+first+`"`)
		for _, password := range []string{"second password\n", "second password", "second password\n"} {
			s.Guest().Do(apitest.LoginMutation, apitest.Vars{"c": lookAlike, "p": password}).Expect("login.user.id", `"`+second+`"`)
		}
		s.Ask("admin", `{ users(filter: {email: "TOVE@example.org", search: "tove"}) { nodes { id } } }`).Expect("users.nodes.id", `["`+second+`"]`)

		var exported []string
		for _, content := range s.Ask("admin", `{ exportFiles { content } }`).Get("exportFiles.content").([]any) {
			exported = append(exported, content.(string))
		}
		apitest.WritesNothing(t, s.Client("admin"), func() { s.Load(exported...) })

		s.Does("admin", `updateUser(id: "`+second+`", input: {accountLocked: true}) { code enabled }`).Expect("it", `{"code": "tove\u200b", "enabled": false}`)
		s.Does("admin", `updateUser(id: "`+first+`", input: {code: "Tove"})`, `updateUser(id: "`+second+`", input: {code: "tove2"})`)
	})
}
