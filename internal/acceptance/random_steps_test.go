package acceptance_test

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
)

// mutationGenerator writes random mutations for a world. Many break a rule, which is part of the test.
type mutationGenerator struct {
	*rand.Rand
	world *naiveWorld
	made  int
}

var randomActions = []string{"BtnAdd", "BtnExport", "Tools.BtnDesign"}

func (g *mutationGenerator) chance(percent int) bool { return g.IntN(100) < percent }

// pick prefers what the test made, but also takes built-in records. It spares admin, who drives the test.
func (g *mutationGenerator) pick(table string) naiveRow {
	for rows := g.world.tables[table]; ; {
		if row := rows[g.IntN(len(rows))]; row["code"] != "admin" && (!row.is("built_in") || g.chance(25)) {
			return row
		}
	}
}

func (g *mutationGenerator) id(table string) string { return `"` + g.pick(table)["id"] + `"` }

func (g *mutationGenerator) ids(table string) string {
	var ids []string
	for range g.IntN(4) {
		ids = append(ids, g.id(table))
	}
	return "[" + strings.Join(ids, ", ") + "]"
}

func (g *mutationGenerator) oneOf(options ...string) string { return options[g.IntN(len(options))] }

func (g *mutationGenerator) key() string {
	g.made++
	return fmt.Sprintf(`"%s%d"`, g.oneOf("k", "K", "é"), g.made)
}

func (g *mutationGenerator) soon() string {
	return g.oneOf("null", `"`+time.UnixMicro(g.world.now).Add(time.Duration(1+g.IntN(4))*time.Hour).UTC().Format(time.RFC3339)+`"`)
}

func (g *mutationGenerator) owner() string {
	if g.chance(70) {
		return "shared: true"
	}
	return "organizationId: " + g.id("organizations")
}

func (g *mutationGenerator) catalogue() string {
	var actions []string
	for _, i := range g.Perm(len(randomActions))[:g.IntN(len(randomActions)+1)] {
		actions = append(actions, fmt.Sprintf("{key: %q}", randomActions[i]))
	}
	return "[" + strings.Join(actions, ", ") + "]"
}

func (g *mutationGenerator) row() string { return g.rowOn(g.pick("objects")) }

func (g *mutationGenerator) rowOn(object naiveRow) string {
	row, actions := `{objectId: "`+object["id"]+`"`, ""
	for i, permission := range naivePermissions(object) {
		if granted := g.chance(45); i < len(naiveFlags) {
			row += fmt.Sprintf(", %s: %t", permission, granted)
		} else if granted {
			actions += fmt.Sprintf("%q ", permission)
		}
	}
	return row + ", actions: [" + actions + "]}"
}

// creation makes one record of a kind, numbered 0 to 4.
func (g *mutationGenerator) creation(kind int) string {
	switch kind {
	case 0:
		return `createUser(input: {name: "x", code: ` + g.key() + `, organizationId: ` + g.id("organizations") + `})`
	case 1:
		return fmt.Sprintf(`createRole(input: {code: %s, %s, withGroup: %t, ownRecordsOnly: %t})`, g.key(), g.owner(), g.chance(30), g.chance(15))
	case 2:
		return `createUserGroup(input: {name: ` + g.key() + `, ` + g.owner() + `})`
	case 3:
		code, owner := g.key(), g.oneOf("null", "null", "null", g.id("organizations"))
		if taken := g.pick("objects"); taken["organization_id"] != "" && len(g.world.where("objects", "code", taken["code"])) == 1 {
			code, owner = `"`+taken["code"]+`"`, "null"
		}
		return `createAclObject(input: {code: ` + code + `, actions: ` + g.catalogue() + `, organizationId: ` + owner + `, hasResources: ` + g.oneOf("true", "false") + `})`
	default:
		return `createOrganization(input: {name: ` + g.key() + `, parentId: ` + g.oneOf("null", g.id("organizations")) + `})`
	}
}

// edit is a mutation without the argument dryRun.
func (g *mutationGenerator) edit() string {
	return g.oneOf(
		g.creation(g.IntN(5)),
		g.creation(g.IntN(4)),
		`updateUser(id: `+g.id("users")+`, input: {`+g.oneOf(
			fmt.Sprintf("%s: %t", g.oneOf("accountLocked", "archived", "overridesOnly"), g.chance(40)), fmt.Sprintf("%s: %t", g.oneOf("active", "validated"), g.chance(60)),
			"validFrom: "+g.soon(), "validTo: "+g.soon(), "organizationId: "+g.id("organizations"), "userTypeId: "+g.id("user_types"), "code: "+g.key(), `locale: "nl"`)+`})`,
		`updateRole(id: `+g.id("roles")+`, input: {`+g.oneOf("shared: true", "withGroup: true", "withGroup: false", "code: "+g.key())+`})`,
		g.oneOf(
			`createUserType(input: {code: `+g.key()+`, bypassAcl: `+g.oneOf("true", "false")+`})`,
			`createUser(input: {name: "x", code: `+g.key()+`, roleIds: `+g.ids("roles")+`, groupIds: `+g.ids("user_groups")+`})`,
			`updateUserGroup(id: `+g.id("user_groups")+`, input: {name: `+g.key()+`})`,
			`updateOrganization(id: `+g.id("organizations")+`, input: {parentId: `+g.oneOf("null", g.id("organizations"))+`})`),
		`updateAclObject(id: `+g.id("objects")+`, input: {parentId: `+g.id("objects")+`})`,
		`updateUserType(id: `+g.id("user_types")+`, input: {bypassAcl: `+g.oneOf("true", "false")+`})`,
		`saveAclActions(objectId: `+g.id("objects")+`, actions: `+g.catalogue()+`)`,
		`saveGrantableRoles(roleId: `+g.id("roles")+`, roleIds: `+g.ids("roles")+`)`,
	)
}

// deletions gives the mutation that deletes from each table of records.
var deletions = []struct{ table, mutation string }{
	{"users", "deleteUser"},
	{"roles", "deleteRole"},
	{"user_groups", "deleteUserGroup"},
	{"objects", "deleteAclObject"},
	{"organizations", "deleteOrganization"},
	{"user_types", "deleteUserType"},
	{"object_types", "deleteAclObjectType"},
}

// change is a mutation that has the argument dryRun and an impact of its own.
func (g *mutationGenerator) change() string {
	if g.chance(10) {
		deletion := deletions[g.IntN(len(deletions))]
		return deletion.mutation + `(id: ` + g.id(deletion.table) + `)`
	}
	user, role, group := "userId: "+g.id("users"), "roleId: "+g.id("roles"), "groupId: "+g.id("user_groups")
	return g.oneOf(
		`saveAclMatrix(`+role+`, rows: [`+g.row()+`]`, `saveAclMatrix(`+role+`, rows: [`+g.row()+`, `+g.row()+`]`,
		`saveUserRoles(`+user+`, roleIds: `+g.ids("roles"), `saveUserGroups(`+user+`, groupIds: `+g.ids("user_groups"),
		`saveUserGroupRoles(`+group+`, roleIds: `+g.ids("roles"), `saveUserGroupRoles(`+group+`, roleIds: `+g.ids("roles"),
		`saveSubgroups(`+group+`, subgroupIds: `+g.ids("user_groups"),
		`assignRole(`+user+`, `+role+`, expiresAt: `+g.soon(), `unassignRole(`+user+`, `+role,
		`addGroupMembers(`+group+`, userIds: `+g.ids("users")+`, expiresAt: `+g.soon(), `removeGroupMembers(`+group+`, userIds: `+g.ids("users"),
		`setUserOverride(`+user+`, row: `+g.row(), `clearUserOverride(`+user+`, objectId: `+g.id("objects"),
	) + ")"
}

func (g *mutationGenerator) mutation() string {
	if g.chance(35) {
		return g.resourceStep()
	}
	if g.chance(30) {
		return g.edit()
	}
	return g.change()
}

var quotedID = regexp.MustCompile(`"[0-9a-f-]{36}"`)

// find gives the record with a quoted id, or nil.
func (w *naiveWorld) find(quoted string) (table string, row naiveRow) {
	for _, kind := range deletions {
		if rows := w.where(kind.table, "id", strings.Trim(quoted, `"`)); rows != nil {
			return kind.table, rows[0]
		}
	}
	return "", nil
}

// withKeys replaces some ids of a call by keys that must mean the same, and where it can all that were made since start.
func (g *mutationGenerator) withKeys(call string, start *naiveWorld) string {
	home := g.world.where("users", "code", "admin")[0]["organization_id"]
	// The keys of a call are read in the organization of its first record, and that one's in those of the others.
	var first naiveRow
	if strings.HasPrefix(call, "createUser(") {
		first = naiveRow{"organization_id": home}
	}
	ownedElsewhere := func(id string) bool {
		_, row := g.world.find(id)
		return row["organization_id"] != "" && row["organization_id"] != first["organization_id"]
	}
	return quotedID.ReplaceAllStringFunc(call, func(id string) string {
		table, row := g.world.find(id)
		_, old := start.find(id)
		owner := row["organization_id"]
		reachable := owner == "" || table == "users"
		switch {
		case first == nil:
			first = row
			reachable = reachable || (owner == home || old == nil) && !slices.ContainsFunc(quotedID.FindAllString(call, -1), ownedElsewhere)
		case first["object_type_id"] != "" && first["object_type_id"] != row["object_type_id"]:
			// A parent is looked for among the objects of its child's type.
			reachable = false
		default:
			reachable = reachable || !ownedElsewhere(id)
		}
		if reachable && len(g.world.where(table, "key", row["key"])) == 1 && (old == nil || g.chance(40)) {
			key := cmp.Or(row["code"], row["name"])
			return strconv.Quote(g.oneOf(key, strings.ToUpper(key)))
		}
		return id
	})
}
