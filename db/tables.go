package db

import (
	"reflect"
	"slices"
	"strings"

	"github.com/rolegraph/rolegraph/internal/access"
)

// table says how one kind of record is stored.
type table struct {
	name       string
	primaryKey []string
	columns    []column
	// derived columns are computed when writing and never read back into a record.
	derived []string
	derive  func(access.Record) []any
	// owner is the column that scope applies to, if any.
	owner string
}

type column struct {
	name, field string
	index       []int
}

// tables names the table of each kind. The columns follow from the record's fields.
var tables = access.NewPerKind("table", access.StoredKinds, map[access.Kind]*table{
	access.KindOrganization: entityTable(access.KindOrganization, "organizations"),
	access.KindUserType:     entityTable(access.KindUserType, "user_types"),
	access.KindUser:         usersTable(),
	access.KindRole:         entityTable(access.KindRole, "roles"),
	access.KindGroup:        entityTable(access.KindGroup, "user_groups"),
	access.KindObjectType:   entityTable(access.KindObjectType, "object_types"),
	access.KindObject:       entityTable(access.KindObject, "objects"),
	access.KindResource:     resourcesTable(),

	access.KindUserRole:      linkTable(access.KindUserRole, "user_roles"),
	access.KindMembership:    linkTable(access.KindMembership, "group_members"),
	access.KindGroupRole:     linkTable(access.KindGroupRole, "group_roles"),
	access.KindSubgroup:      linkTable(access.KindSubgroup, "subgroups"),
	access.KindGrantableRole: linkTable(access.KindGrantableRole, "grantable_roles"),
	access.KindEntry:         linkTable(access.KindEntry, "acl_entries"),
	access.KindOverride:      linkTable(access.KindOverride, "user_overrides"),
	access.KindUserShare:     linkTable(access.KindUserShare, "user_shares"),
	access.KindGroupShare:    linkTable(access.KindGroupShare, "group_shares"),
})

// newRecord is for kinds that are written in the code, where an unknown one is a mistake.
func newRecord(kind access.Kind) access.Record {
	record, err := access.NewRecord(kind)
	if err != nil {
		panic(err)
	}
	return record
}

// entityTable has a column for each field of the record.
func entityTable(kind access.Kind, name string) *table {
	t := &table{name: name, primaryKey: []string{"id"}, derived: []string{"key", "search", "name_order"}}
	for field, info := range mapper.TypeMap(reflect.TypeOf(newRecord(kind)).Elem()).Names {
		t.columns = append(t.columns, column{field, field, info.Index})
	}
	slices.SortFunc(t.columns, func(a, b column) int { return slices.Compare(a.index, b.index) })
	if kind == access.KindOrganization {
		t.owner = "id"
	} else if t.hasColumn("organization_id") {
		t.owner = "organization_id"
	}
	t.derive = func(record access.Record) []any {
		entity := record.(access.Entity)
		return []any{access.Fold(entity.Key()), access.SearchText(entity), access.NameOrder(entity)}
	}
	return t
}

func (t *table) hasColumn(name string) bool {
	return slices.ContainsFunc(t.columns, func(c column) bool { return c.name == name })
}

func usersTable() *table {
	t := entityTable(access.KindUser, "users")
	derive := t.derive
	t.derived = append(t.derived, "email_key")
	t.derive = func(record access.Record) []any {
		return append(derive(record), emailKey(string(record.(*access.User).Email)))
	}
	return t
}

// resourcesTable derives nothing: a resource's key is exact, and no stored list searches resources.
func resourcesTable() *table {
	t := entityTable(access.KindResource, "acl_resources")
	t.derived, t.derive = nil, func(access.Record) []any { return nil }
	return t
}

// emailKey is cut to what an index takes, since an address of an earlier release can grow much longer in this form.
func emailKey(address string) string {
	return access.Shorten(access.Canonical(address), 2*access.MaxKeyLength)
}

// linkTable has the link's two ends, in that order, and a share's role as its primary key.
func linkTable(kind access.Kind, name string) *table {
	shape := kind.Shape()
	from, to := columnOf(shape.FromField), columnOf(shape.ToField)
	t := &table{name: name, primaryKey: []string{from, to}, derive: func(access.Record) []any { return nil }}
	add := func(name, field string) {
		t.columns = append(t.columns,
			column{name, field, mapper.TypeMap(reflect.TypeFor[access.Link]()).Names[field].Index})
	}
	add(from, "from")
	add(to, "to")
	if shape.HasRole {
		add("role_id", "role_id")
		t.primaryKey = append(t.primaryKey, "role_id")
	}
	if shape.Expires {
		add("expires_at", "expires_at")
	}
	if shape.Grants {
		for _, flag := range access.FlagNames {
			add("can_"+flag, flag)
		}
		add("actions", "actions")
	}
	if kind == access.KindEntry {
		t.derived = []string{"id"}
		t.derive = func(record access.Record) []any { return []any{record.(*access.Link).ID()} }
	}
	return t
}

// selection lists the columns under the names that sqlx maps to the record's fields.
func (t *table) selection(alias, prefix string) string {
	parts := make([]string, len(t.columns))
	for i, c := range t.columns {
		parts[i] = alias + "." + c.name + ` AS "` + prefix + c.field + `"`
	}
	return strings.Join(parts, ", ")
}

// written lists the columns that values fills. The version is not among them: it starts at 1 and is only ever raised.
func (t *table) written() []string {
	var names []string
	for _, c := range t.columns {
		if c.name != "version" {
			names = append(names, c.name)
		}
	}
	return append(names, t.derived...)
}

func (t *table) values(record access.Record) []any {
	fields := reflect.ValueOf(record).Elem()
	values := make([]any, 0, len(t.columns)+len(t.derived))
	for _, c := range t.columns {
		if c.name != "version" {
			values = append(values, fields.FieldByIndex(c.index).Interface())
		}
	}
	return append(values, t.derive(record)...)
}
