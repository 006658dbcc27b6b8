package acceptance_test

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"time"
)

// worldDice writes random mutations for a world. Many break a rule, which is part of the test.
type worldDice struct {
	*rand.Rand
	world *naiveWorld
	made  int
}

var diceActions = []string{"BtnAdd", "BtnExport", "Tools.BtnDesign"}

func (d *worldDice) chance(percent int) bool { return d.IntN(100) < percent }

// pick prefers what the test made, but also takes built-in records. It spares admin, who drives the test.
func (d *worldDice) pick(table string) naiveRow {
	for rows := d.world.tables[table]; ; {
		if row := rows[d.IntN(len(rows))]; row["code"] != "admin" && (!row.is("built_in") || d.chance(25)) {
			return row
		}
	}
}

func (d *worldDice) id(table string) string { return `"` + d.pick(table)["id"] + `"` }

func (d *worldDice) ids(table string) string {
	var ids []string
	for range d.IntN(4) {
		ids = append(ids, d.id(table))
	}
	return "[" + strings.Join(ids, ", ") + "]"
}

func (d *worldDice) oneOf(options ...string) string { return options[d.IntN(len(options))] }

func (d *worldDice) key() string {
	d.made++
	return fmt.Sprintf(`"%s%d"`, d.oneOf("k", "K", "é"), d.made)
}

func (d *worldDice) soon() string {
	return d.oneOf("null", `"`+time.UnixMicro(d.world.now).Add(time.Duration(1+d.IntN(4))*time.Hour).UTC().Format(time.RFC3339)+`"`)
}

func (d *worldDice) owner() string {
	if d.chance(70) {
		return "shared: true"
	}
	return "organizationId: " + d.id("organizations")
}

func (d *worldDice) catalogue() string {
	var actions []string
	for _, i := range d.Perm(len(diceActions))[:d.IntN(len(diceActions)+1)] {
		actions = append(actions, fmt.Sprintf("{key: %q}", diceActions[i]))
	}
	return "[" + strings.Join(actions, ", ") + "]"
}

func (d *worldDice) row() string {
	object := d.pick("objects")
	row, actions := `{objectId: "`+object["id"]+`"`, ""
	for i, permission := range naivePermissions(object) {
		if granted := d.chance(45); i < len(naiveFlags) {
			row += fmt.Sprintf(", %s: %t", permission, granted)
		} else if granted {
			actions += fmt.Sprintf("%q ", permission)
		}
	}
	return row + ", actions: [" + actions + "]}"
}

// creation makes one record of a kind, numbered 0 to 4.
func (d *worldDice) creation(kind int) string {
	switch kind {
	case 0:
		return `createUser(input: {name: "x", code: ` + d.key() + `, organizationId: ` + d.id("organizations") + `})`
	case 1:
		return fmt.Sprintf(`createRole(input: {code: %s, %s, withGroup: %t})`, d.key(), d.owner(), d.chance(30))
	case 2:
		return `createUserGroup(input: {name: ` + d.key() + `, ` + d.owner() + `})`
	case 3:
		code, owner := d.key(), d.oneOf("null", "null", "null", d.id("organizations"))
		if taken := d.pick("objects"); taken["organization_id"] != "" && len(d.world.where("objects", "code", taken["code"])) == 1 {
			code, owner = `"`+taken["code"]+`"`, "null"
		}
		return `createAclObject(input: {code: ` + code + `, actions: ` + d.catalogue() + `, organizationId: ` + owner + `})`
	default:
		return `createOrganization(input: {name: ` + d.key() + `, parentId: ` + d.oneOf("null", d.id("organizations")) + `})`
	}
}

// edit is a mutation that reports no impact.
func (d *worldDice) edit() string {
	return d.oneOf(
		d.creation(d.IntN(5)),
		d.creation(d.IntN(4)),
		`updateUser(id: `+d.id("users")+`, input: {`+d.oneOf(
			fmt.Sprintf("%s: %t", d.oneOf("accountLocked", "archived", "overridesOnly"), d.chance(40)), fmt.Sprintf("%s: %t", d.oneOf("active", "validated"), d.chance(60)),
			"validFrom: "+d.soon(), "validTo: "+d.soon(), "organizationId: "+d.id("organizations"), "userTypeId: "+d.id("user_types"), "code: "+d.key(), `locale: "nl"`)+`})`,
		`updateRole(id: `+d.id("roles")+`, input: {`+d.oneOf("shared: true", "withGroup: true", "withGroup: false", "code: "+d.key())+`})`,
		`updateUserType(id: `+d.id("user_types")+`, input: {bypassAcl: `+d.oneOf("true", "false")+`})`,
		`saveAclActions(objectId: `+d.id("objects")+`, actions: `+d.catalogue()+`)`,
		`saveGrantableRoles(roleId: `+d.id("roles")+`, roleIds: `+d.ids("roles")+`)`,
	)
}

// change is a mutation with dryRun and an impact, without its closing bracket.
func (d *worldDice) change() string {
	if d.chance(8) {
		return d.oneOf(`deleteUser(id: `+d.id("users"), `deleteRole(id: `+d.id("roles"), `deleteUserGroup(id: `+d.id("user_groups"),
			`deleteAclObject(id: `+d.id("objects"), `deleteOrganization(id: `+d.id("organizations"))
	}
	user, role, group := "userId: "+d.id("users"), "roleId: "+d.id("roles"), "groupId: "+d.id("user_groups")
	return d.oneOf(
		`saveAclMatrix(`+role+`, rows: [`+d.row()+`]`, `saveAclMatrix(`+role+`, rows: [`+d.row()+`, `+d.row()+`]`,
		`saveUserRoles(`+user+`, roleIds: `+d.ids("roles"), `saveUserGroups(`+user+`, groupIds: `+d.ids("user_groups"),
		`saveUserGroupRoles(`+group+`, roleIds: `+d.ids("roles"), `saveUserGroupRoles(`+group+`, roleIds: `+d.ids("roles"),
		`saveSubgroups(`+group+`, subgroupIds: `+d.ids("user_groups"),
		`assignRole(`+user+`, `+role+`, expiresAt: `+d.soon(), `unassignRole(`+user+`, `+role,
		`addGroupMembers(`+group+`, userIds: `+d.ids("users")+`, expiresAt: `+d.soon(), `removeGroupMembers(`+group+`, userIds: `+d.ids("users"),
		`setUserOverride(`+user+`, row: `+d.row(), `clearUserOverride(`+user+`, objectId: `+d.id("objects"),
	)
}
