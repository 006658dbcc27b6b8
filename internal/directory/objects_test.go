package directory_test

import (
	"fmt"
	"testing"

	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/apitest"
	"github.com/rolegraph/rolegraph/internal/directory"
)

func TestActionsKeepTheirOrderAndLoseTheirGrants(t *testing.T) {
	apitest.Each(t, func(_ *testing.T, s *apitest.Server) {
		admin := s.Admin()
		const design = "BtnBsOperation.BtnDesignFunction"
		object := admin.Create("AclObject", apitest.Vars{"code": "Orders", "actions": []apitest.Vars{{"key": "BtnAdd"}, {"key": "BtnExport"}, {"key": design}}})
		role := apitest.MakeRole(admin, "clerk", apitest.RowOn(object, `actions: ["`+design+`", "BtnAdd"]`))
		apitest.MakeRole(admin, "adder", apitest.RowOn(object, `actions: ["BtnAdd"]`))
		apitest.MakeUser(admin, "ada", apitest.Vars{"roleIds": []string{role}})
		admin.Do(fmt.Sprintf(`mutation { setUserOverride(userId: %q, row: {%s}) { user { id } } }`, apitest.MakeUser(admin, "bob"), apitest.RowOn(object, `actions: ["BtnAdd"]`)))
		ada := s.As("ada")
		catalogue := func(want string, keys ...string) {
			var actions []apitest.Vars
			for _, key := range keys {
				actions = append(actions, apitest.Vars{"key": key})
			}
			admin.Do(`mutation($o: ID!, $a: [AclActionInput!]!) { saveAclActions(objectId: $o, actions: $a) { id } }`, apitest.Vars{"o": object, "a": actions})
			ada.Do(`{ me { permissions { actions } } }`).Expect("me.permissions.0.actions", want)
			admin.Do(`{ role(code: "clerk") { aclEntries { nodes { actions } } } }`).Expect("role.aclEntries.nodes.0.actions", want)
		}
		catalogue(`["`+design+`", "btnadd"]`, design, "BtnNew", "BtnExport", "btnadd")
		catalogue(`["`+design+`"]`, "BtnExport", design)
		catalogue(`["`+design+`"]`, "BtnAdd", design)
		admin.Do(`{ role(code: "adder") { aclEntries { totalCount } } user(code: "bob") { overrides { object { code } actions } } }`).
			Expect("role.aclEntries.totalCount", `0`).Expect("user.overrides", `[{"object": {"code": "Orders"}, "actions": []}]`)
	})
}

func TestLabelsFallBackToTheNearestLanguage(t *testing.T) {
	apitest.Each(t, func(_ *testing.T, s *apitest.Server) {
		admin := s.Admin()
		admin.Do(`mutation { createAclObject(input: {code: "Orders", actions: [
			{key: "BtnAdd", labels: [{locale: "en", text: "Add"}, {locale: "zh-Hans", text: "添加"}, {locale: "zh_Hant", text: "新增"}]},
			{key: "BtnExport", labels: [{locale: "zh-Hans", text: "导出"}]},
			{key: "BtnBare"}]}) { id } }`)
		for locale, want := range map[string]string{
			"en": `["Add", "BtnExport", "BtnBare"]`, "en-GB": `["Add", "BtnExport", "BtnBare"]`, "fi": `["Add", "BtnExport", "BtnBare"]`,
			"zh-Hans": `["添加", "导出", "BtnBare"]`, "zh-CN": `["添加", "导出", "BtnBare"]`, "zh-Hant": `["新增", "导出", "BtnBare"]`, "zh-TW": `["新增", "导出", "BtnBare"]`,
		} {
			admin.Do(`query($l: String) { aclObject(code: "Orders") { actions { label(locale: $l) } } }`, apitest.Vars{"l": locale}).Expect("aclObject.actions.label", want)
		}
		admin.Do(`mutation { updatePreferences(input: {locale: "zh-HK"}) { id } }`)
		admin.Do(`{ aclObject(code: "Orders") { actions { label labels { locale } } } }`).
			Expect("aclObject.actions.0", `{"label": "新增", "labels": [{"locale": "en"}, {"locale": "zh-Hans"}, {"locale": "zh-Hant"}]}`)
	})
}

func TestTheObjectTreeIsOnlyForDisplay(t *testing.T) {
	apitest.Each(t, func(t *testing.T, s *apitest.Server) {
		admin := s.Admin()
		sales := admin.Create("AclObject", apitest.Vars{"code": "Sales"})
		orders := admin.Create("AclObject", apitest.Vars{"code": "Orders", "parentId": sales})
		lines := admin.Create("AclObject", apitest.Vars{"code": "Lines", "parentId": orders})
		apitest.MakeUser(admin, "ada", apitest.Vars{"roleIds": []string{apitest.MakeRole(admin, "clerk", apitest.RowOn(sales, "read: true"))}})
		if admin.Can("ada", "read", "Orders") {
			t.Error("a permission was inherited along the tree")
		}
		const tree = `{ aclObject(code: "Lines") { path parent { code children { code } } } }`
		admin.Do(tree).Expect("aclObject", `{"path": ["Sales", "Orders", "Lines"], "parent": {"code": "Orders", "children": [{"code": "Lines"}]}}`)
		admin.Fails(access.BadUserInput, fmt.Sprintf(`mutation { updateAclObject(id: %q, input: {parentId: %q}) { id } }`, sales, lines))
		admin.Do(fmt.Sprintf(`mutation { deleteAclObject(id: %q) { id } }`, orders))
		admin.Do(tree).Expect("aclObject.path", `["Sales", "Lines"]`)
	})
}

func TestImportingAndValidatingObjects(t *testing.T) {
	apitest.Each(t, func(t *testing.T, s *apitest.Server) {
		admin := s.Admin()
		screen := admin.Create("AclObjectType", apitest.Vars{"name": "Screen", "packageName": "com.shop"})
		const long = "AVeryLongNameThatGoesOnAndOnAndOnPage"
		publish := func(source string, classes ...string) *apitest.Reply {
			return admin.Try(`mutation($s: String!, $c: [String!]!) { publishClasses(source: $s, classNames: $c) }`, apitest.Vars{"s": source, "c": classes})
		}
		publish("shop", "com.shop.a.OrderPage", "com.shop.b.OrderPage", "com.shop."+long, "com.shopping.OtherPage", "com.shop.a.OrderPage").Expect("publishClasses", `4`)
		importObjects := fmt.Sprintf(`mutation { made: aclImportObjects(objectTypeId: %q) { count objects { id code description status } } }`, screen)
		made := admin.Do(importObjects).Expect("made.count", `3`).
			Expect("made.objects.code", `["`+long+`", "OrderPage", "com.shop.b.OrderPage"]`).
			Expect("made.objects.description", `["`+long[:30]+`", "OrderPage", "OrderPage"]`).
			Expect("made.objects.status", `["DRAFT", "DRAFT", "DRAFT"]`)

		operator := admin.Do(`{ role(code: "sys_ope") { id } }`).String("role.id")
		admin.Do(fmt.Sprintf(`mutation { saveAclMatrix(roleId: %q, rows: [{%s}]) { role { id } } }`, operator, apitest.RowOn(made.String("made.objects.1.id"), "read: true")))
		apitest.WritesNothing(t, admin, func() {
			admin.Do(importObjects).Expect("made.count", `0`)
			publish("SHOP", "com.shopping.OtherPage", "com.shop.b.OrderPage", "com.shop.a.OrderPage", "com.shop."+long).Expect("publishClasses", `4`)
			if publish("rolegraph", "x").Code() != access.BadUserInput || publish("shop", "").Code() != access.BadUserInput {
				t.Error("the built-in source or an empty name was accepted")
			}
		})

		admin.Create("AclObject", apitest.Vars{"code": "Manual", "objectType": "Screen"})
		publish("shop", "com.shop.a.OrderPage", "com.shop."+long)
		admin.Do(`mutation { aclValidateObjects { count objects { code status } } }`).
			Expect("aclValidateObjects", `{"count": 1, "objects": [{"code": "com.shop.b.OrderPage", "status": "INVALID"}]}`)
		admin.Do(`{ aclObjectType(name: "Screen") { objects { nodes { status } } valid: objects(status: VALID) { nodes { code } } }
			me { permissions(objectType: "Screen") { write } } }`).
			Expect("aclObjectType.objects.nodes.status", `["ACTIVE", "INVALID", "VALID", "ACTIVE"]`).
			Expect("aclObjectType.valid.nodes.code", `["Manual"]`).
			Expect("me.permissions.write", `[true, true, false]`)
	})
}

func TestOneRequestTellsAnERPWhichButtonsToShow(t *testing.T) {
	apitest.Each(t, func(t *testing.T, s *apitest.Server) {
		const objects, roles = 900, 22
		buttons := []string{"BtnAdd", "BtnEdit", "BtnExport", "BtnPrint", "BtnPost"}
		var held []string
		s.Write(func(tx *directory.Tx) error {
			rows := make([][]directory.Row, roles)
			for i := range objects {
				object := access.Object{ObjectTypeID: tx.Model().ObjectTypeByName("Page").ID, Code: fmt.Sprintf("Page%03d", i)}
				for _, key := range buttons {
					object.Actions = append(object.Actions, access.Action{Key: key})
				}
				made, err := tx.CreateObject(object)
				if err != nil {
					return err
				}
				for r := i % 2; r < roles; r += 2 {
					rows[r] = append(rows[r], directory.Row{ObjectID: made.ID, Grant: access.Grant{Read: true, Actions: buttons[r%4 : r%4+2]}})
				}
			}
			for r := range roles {
				role, err := tx.CreateRole(access.Role{Code: fmt.Sprint("role", r)})
				if err != nil {
					return err
				}
				if err := tx.SaveEntries(role.ID, rows[r]...); err != nil {
					return err
				}
				held = append(held, role.ID.String())
			}
			return nil
		})
		apitest.MakeUser(s.Admin(), "ada", apitest.Vars{"roleIds": held[:3]})
		ada := s.As("ada")
		ada.Do(`{ me { id } }`)
		before := s.Directory.Statements()
		reply := ada.Do(`{ me { permissions { object { code } read actions } } }`).
			Expect("me.permissions.898", `{"object": {"code": "Page898"}, "read": true, "actions": ["BtnAdd", "BtnEdit", "BtnExport", "BtnPrint"]}`).
			Expect("me.permissions.899.actions", `["BtnEdit", "BtnExport"]`)
		if count, statements := len(reply.Get("me.permissions").([]any)), s.Directory.Statements()-before; count != objects || statements != 0 {
			t.Errorf("%d objects in %d statements", count, statements)
		}
	})
}
