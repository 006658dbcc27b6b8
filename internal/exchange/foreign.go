package exchange

import (
	"slices"

	"github.com/rolegraph/rolegraph/internal/access"
)

// derivedTable starts one of our tables for the rows of another system's, whose headings its problems go by.
func derivedTable(l *layout, source *table, columns ...column) *table {
	t := &table{layout: l, file: source.file, columns: columns, own: source.own}
	for _, c := range columns {
		t.headings = append(t.headings, source.heading(c))
	}
	return t
}

const (
	colOdooModel column = "model_id:id"
	colOdooGroup column = "group_id:id"

	odooObjectType = "Model"
	odooAllUsers   = "all_users"
)

var odooLayout = &layout{
	name: "Odoo access rights", required: []column{colOdooModel, colOdooGroup},
	optional: []column{colRead, colWrite, colCreate, colDelete, colActive},
	renamed: map[string]column{
		"permread": colRead, "permwrite": colWrite, "permcreate": colCreate, "permunlink": colDelete,
		"modelid": colOdooModel, "groupid": colOdooGroup,
	},
	convert: convertOdoo,
}

func convertOdoo(source *table, found *problems) []*table {
	flags := []column{colRead, colWrite, colCreate, colDelete}
	acl := derivedTable(aclLayout, source, slices.Concat([]column{colRole, colObject, colObjectType}, flags)...)
	acl.headings[0], acl.headings[1] = source.heading(colOdooGroup), source.heading(colOdooModel)
	acl.implies, acl.combines = []column{colRole, colObject, colObjectType}, true
	roles := derivedTable(rolesLayout, source, colRole, colShared)
	groupRoles := derivedTable(groupRolesLayout, source, colGroup, colRole)
	for r := range source.rows {
		if active, given := found.flag(r, colActive); given && !active {
			continue
		}
		role := r.cell(colOdooGroup)
		if role == "" {
			role = odooAllUsers
			found.warn(r.at(colOdooGroup),
				"no group means all users, so this goes to the role %s, which the group %s holds",
				role, access.EveryoneGroup)
			roles.add(r.number(), role, "true")
			groupRoles.add(r.number(), access.EveryoneGroup, role)
		}
		acl.add(r.number(), role, r.cell(colOdooModel), odooObjectType, r.cell(flags[0]),
			r.cell(flags[1]), r.cell(flags[2]), r.cell(flags[3]))
	}
	return []*table{acl, roles, groupRoles}
}
