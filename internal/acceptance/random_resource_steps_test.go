package acceptance_test

import (
	"fmt"
	"slices"
	"strings"
	"time"
)

// resourceKeys are few, so that objects and organizations use the same ones, and some differ only in case or encoding.
var resourceKeys = []string{"a", "A", "a b", "ab", "b", "10", "9", "\u00e9", "e\u0301", "z"}

// pickWhere mostly takes a row that fits, and otherwise any.
func (g *mutationGenerator) pickWhere(table string, fits func(naiveRow) bool) naiveRow {
	fitting := slices.DeleteFunc(slices.Clone(g.world.tables[table]), func(row naiveRow) bool { return row["code"] == "admin" || !fits(row) })
	if len(fitting) == 0 || g.chance(6) {
		return g.pick(table)
	}
	return fitting[g.IntN(len(fitting))]
}

func usableIn(organization string, row naiveRow) bool {
	return row["organization_id"] == "" || row["organization_id"] == organization
}

func (w *naiveWorld) about(object naiveRow) string {
	return fmt.Sprintf("object: %q, objectType: %q", object["code"], w.byID("object_types", object["object_type_id"])["name"])
}

// ref gives the fields of a ResourceRef.
func (w *naiveWorld) ref(resource naiveRow) string {
	return fmt.Sprintf(`organizationId: %q, %s, key: "%s"`, resource["organization_id"], w.about(w.byID("objects", resource["object_id"])), resource["key"])
}

func (g *mutationGenerator) resourceIn(organization string) naiveRow {
	return g.pickWhere("acl_resources", func(row naiveRow) bool { return row["organization_id"] == organization })
}

func (g *mutationGenerator) newResource(organization string) naiveRow {
	object := g.pickWhere("objects", func(row naiveRow) bool { return row.is("has_resources") && usableIn(organization, row) })
	return naiveRow{"organization_id": organization, "object_id": object["id"], "key": g.oneOf(resourceKeys...)}
}

// put creates, moves and renames, with parents that the same list may bring later.
func (g *mutationGenerator) put(organization string) string {
	rows := make([]naiveRow, 1+g.IntN(3))
	for i := range rows {
		rows[i] = g.newResource(organization)
		if len(g.world.tables["acl_resources"]) > 0 && g.chance(55) {
			rows[i] = g.resourceIn(organization)
		}
	}
	var inputs []string
	for i, row := range rows {
		input := g.world.ref(row) + g.oneOf("", "", ", name: "+g.key(), ", name: null")
		switch {
		case g.chance(20):
			input += g.oneOf("", ", parent: null", ", parent: null")
		case i+1 < len(rows) && g.chance(60):
			input += ", parent: {" + g.world.ref(rows[i+1]) + "}"
		case len(g.world.tables["acl_resources"]) > 0:
			input += ", parent: {" + g.world.ref(g.resourceIn(organization)) + "}"
		}
		inputs = append(inputs, "{"+input+"}")
	}
	return "putResources(resources: [" + strings.Join(inputs, ", ") + "])"
}

func (g *mutationGenerator) share(resource naiveRow) string {
	organization := resource["organization_id"]
	role := g.pickWhere("roles", func(row naiveRow) bool {
		return usableIn(organization, row) && slices.ContainsFunc(g.world.where("acl_entries", "role_id", row["id"]), func(entry naiveRow) bool {
			return g.world.byID("objects", entry["object_id"]).is("has_resources")
		})
	})
	fits := func(row naiveRow) bool { return usableIn(organization, row) }
	users, groups := fmt.Sprintf("userIds: [%q]", g.pickWhere("users", fits)["id"]), fmt.Sprintf("groupIds: [%q]", g.pickWhere("user_groups", fits)["id"])
	return fmt.Sprintf("share(ref: {%s}, roleId: %q, %s, expiresAt: %s)", g.world.ref(resource), role["id"], g.oneOf(users, groups, users+", "+groups), g.soon())
}

func (g *mutationGenerator) unshare(share naiveRow) string {
	holder := fmt.Sprintf("userIds: [%q]", share["user_id"])
	if share["user_id"] == "" {
		holder = fmt.Sprintf("groupIds: [%q]", share["group_id"])
	}
	return fmt.Sprintf("unshare(ref: {%s}, %s%s)", g.world.ref(g.world.byID("acl_resources", share["resource_id"])), holder, g.oneOf("", `, roleId: "`+share["role_id"]+`"`))
}

// aroundShare changes what a share depends on: its role, or its holder.
func (g *mutationGenerator) aroundShare(share naiveRow) string {
	resource := g.world.byID("acl_resources", share["resource_id"])
	role, row := `"`+share["role_id"]+`"`, g.rowOn(g.world.byID("objects", g.resourceIn(resource["organization_id"])["object_id"]))
	user := `"` + g.pickWhere("users", func(row naiveRow) bool { return usableIn(resource["organization_id"], row) })["id"] + `"`
	switch group := `"` + share["group_id"] + `"`; {
	case g.chance(50):
		return g.oneOf(`saveAclMatrix(roleId: `+role+`, rows: [`+row+`])`, `saveAclMatrix(roleId: `+role+`, rows: [`+row+`])`,
			`updateRole(id: `+role+`, input: {ownRecordsOnly: `+g.oneOf("true", "false", "false")+`})`, `assignRole(userId: `+user+`, roleId: `+role+`, expiresAt: `+g.soon()+`)`)
	case share["group_id"] != "":
		return g.oneOf(`addGroupMembers(groupId: `+group+`, userIds: [`+user+`], expiresAt: `+g.soon()+`)`,
			`saveSubgroups(groupId: `+group+`, subgroupIds: `+g.ids("user_groups")+`)`)
	}
	return g.oneOf(`setUserOverride(userId: `+user+`, row: `+row+`)`, `updateUser(id: `+user+`, input: {organizationId: `+g.id("organizations")+`})`)
}

// resourceStep is a mutation that bears on resources. Like an edit, it is sent without dryRun.
func (g *mutationGenerator) resourceStep() string {
	if len(g.world.tables["acl_resources"]) == 0 || g.chance(5) {
		return g.put(g.pick("users")["organization_id"])
	}
	resource, shares := g.pick("acl_resources"), slices.Concat(g.world.tables["user_shares"], g.world.tables["group_shares"])
	switch draw := g.IntN(100); {
	case draw < 20:
		return g.put(resource["organization_id"])
	case draw < 32:
		return fmt.Sprintf("putResources(resources: [{%s, parent: %s}])", g.world.ref(resource),
			g.oneOf("null", "{"+g.world.ref(g.resourceIn(resource["organization_id"]))+"}"))
	case draw < 36:
		return "deleteResource(ref: {" + g.world.ref(resource) + "})"
	case draw < 42:
		return `updateAclObject(id: ` + g.id("objects") + `, input: {` + g.oneOf("hasResources: false", "hasResources: true", "hasResources: true, creatorRoleId: "+g.id("roles")) + `})`
	case draw < 68 || len(shares) == 0:
		return g.share(resource)
	case draw < 76:
		return g.unshare(shares[g.IntN(len(shares))])
	}
	return g.aroundShare(shares[g.IntN(len(shares))])
}

// plant gives two organizations the same tree, with what chance seldom brings: shares for nested and automatic groups, and for owners.
func (w *worldRun) plant() {
	calls := []string{
		`createOrganization(input: {name: "twin"})`,
		`createRole(input: {code: "viewer", shared: true, withGroup: true})`,
		`createRole(input: {code: "editor", shared: true})`,
		`createRole(input: {code: "author", shared: true, ownRecordsOnly: true})`,
		`createAclObject(input: {code: "Folder", hasResources: true, creatorRoleId: "editor"})`,
		`createAclObject(input: {code: "File", hasResources: true, actions: [{key: "BtnExport"}]})`,
		// In twin, its own object hides the shared one.
		`createAclObject(input: {code: "Note", hasResources: true, organizationId: "twin"})`,
		`createAclObject(input: {code: "Note", hasResources: true})`,
		`saveAclMatrix(roleId: "editor", rows: [{objectId: "Note", create: true}])`,
		`saveAclMatrix(roleId: "viewer", rows: [{objectId: "File", read: true}])`,
		`saveAclMatrix(roleId: "editor", rows: [{objectId: "Folder", read: true, write: true}, {objectId: "File", read: true, create: true, actions: ["BtnExport"]}])`,
		`saveAclMatrix(roleId: "author", rows: [{objectId: "File", write: true, delete: true}])`,
		`createUserGroup(input: {name: "crew", shared: true})`,
		`createUserGroup(input: {name: "squad", shared: true})`,
		`saveSubgroups(groupId: "crew", subgroupIds: ["squad", "viewer"])`,
	}
	soon := w.now.Add(time.Hour).Format(time.RFC3339)
	for _, organization := range []string{"default", "twin"} {
		ref := func(object, key string) string {
			return fmt.Sprintf("organizationId: %q, object: %q, key: %q", organization, object, key)
		}
		top, inner, file, loose := ref("Folder", "a"), ref("Folder", "A"), ref("File", "a"), ref("File", "b")
		calls = append(calls,
			fmt.Sprintf(`createUser(input: {code: "%s_one", name: "x", organizationId: %[1]q})`, organization),
			fmt.Sprintf(`addGroupMembers(groupId: "squad", userIds: ["%s_one"], expiresAt: %q)`, organization, w.now.Add(3*time.Hour).Format(time.RFC3339)),
			fmt.Sprintf(`putResources(resources: [{%s, parent: {%s}}, {%[2]s, parent: {%s}}, {%[3]s}, {%s}, {%s, parent: {%[3]s}}])`, file, inner, top, loose, ref("File", "9")),
			fmt.Sprintf(`share(ref: {%s}, roleId: "editor", groupIds: ["crew"])`, map[bool]string{true: top, false: inner}[organization == "twin"]),
			fmt.Sprintf(`share(ref: {%s}, roleId: "viewer", userIds: ["%s_one"], expiresAt: %q)`, loose, organization, soon),
			fmt.Sprintf(`share(ref: {%s}, roleId: "author", groupIds: ["everyone"])`, top),
			fmt.Sprintf(`share(ref: {%s}, roleId: "viewer", groupIds: [%q])`, file, map[bool]string{true: "twin", false: "owner"}[organization == "twin"]),
		)
	}
	w.admin.Do(operationOf("@atomic", calls...))
	w.reread()
}

// openingSteps are changes to the planted trees whose impact is easy to get wrong.
var openingSteps = []string{
	// Nobody holds this role but by a share.
	`saveAclMatrix(roleId: "editor", rows: [{objectId: "Folder", read: true, write: true, delete: true}])`,
	// The folders change places, and a file leaves the shared one for the one that stops being shared.
	`putResources(resources: [{organizationId: "twin", object: "Folder", key: "a", parent: {object: "Folder", key: "A"}},
		{organizationId: "twin", object: "Folder", key: "A", parent: null}, {organizationId: "twin", object: "File", key: "9", parent: {object: "Folder", key: "A"}}])`,
	// This user has the same by a role and by shares.
	`createUser(input: {code: "both", name: "x", roleIds: ["viewer", "account_management"]})`,
}
