package acceptance_test

import (
	"database/sql"
	"encoding/json"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/jmoiron/sqlx"
)

// naiveWorld is a second evaluator. It shares no code with the product: it reads the tables whole and follows the rules by brute force.
type naiveWorld struct {
	now    int64
	tables map[string][]naiveRow
	// The rest remembers what has been worked out, since a world's decisions never change.
	answers        map[naiveGrant]bool
	held           map[[2]any]map[string]int
	shared         map[[2]any]map[naiveShare]naiveWay
	allowedAtPlace map[[3]string][]string
}

// naiveGrant is a permission that is allowed, by the ids of the user and the object.
type naiveGrant struct{ user, object, permission string }

type naiveRow map[string]string

func (r naiveRow) is(column string) bool { return r[column] == "true" || r[column] == "1" }

func (r naiveRow) instant(column string, none int64) int64 {
	if r[column] == "" {
		return none
	}
	micros, _ := strconv.ParseInt(r[column], 10, 64)
	return micros
}

var naiveFlags = []string{"read", "write", "create", "delete", "administer"}

func readNaiveWorld(t *testing.T, conn *sqlx.DB, now int64) *naiveWorld {
	t.Helper()
	world := &naiveWorld{now: now, tables: map[string][]naiveRow{}, held: map[[2]any]map[string]int{}}
	for table := range strings.FieldsSeq("organizations user_types users roles user_groups object_types objects user_roles group_members group_roles subgroups grantable_roles acl_entries user_overrides acl_resources user_shares group_shares") {
		var err error
		world.tables[table], err = readTable(conn, table)
		if err != nil {
			t.Fatal(err)
		}
	}
	return world
}

func readTable(conn *sqlx.DB, table string) (all []naiveRow, err error) {
	rows, err := conn.Queryx("SELECT * FROM " + table)
	if err != nil {
		return nil, err
	}
	defer func() { _ = rows.Close() }()
	columns, err := rows.Columns()
	for err == nil && rows.Next() {
		cells := make([]any, len(columns))
		for i := range cells {
			cells[i] = new(sql.NullString)
		}
		err = rows.Scan(cells...)
		row := naiveRow{}
		for i, column := range columns {
			row[column] = cells[i].(*sql.NullString).String
		}
		all = append(all, row)
	}
	if err != nil {
		return nil, err
	}
	// The rows come in any order, and the seed must decide alone.
	slices.SortFunc(all, func(a, b naiveRow) int {
		for _, column := range columns {
			if a[column] != b[column] {
				return strings.Compare(a[column], b[column])
			}
		}
		return 0
	})
	return all, rows.Err()
}

func (w *naiveWorld) where(table, column, value string) (rows []naiveRow) {
	for _, row := range w.tables[table] {
		if row[column] == value && row.instant("expires_at", w.now+1) > w.now {
			rows = append(rows, row)
		}
	}
	return rows
}

func (w *naiveWorld) byID(table, id string) naiveRow { return w.where(table, "id", id)[0] }

func columnOf(rows []naiveRow, column string) (values []string) {
	for _, row := range rows {
		values = append(values, row[column])
	}
	return values
}

func (w *naiveWorld) ownGroups(user naiveRow, asOwner bool) []string {
	groups := columnOf(w.where("group_members", "user_id", user["id"]), "group_id")
	direct := columnOf(w.where("user_roles", "user_id", user["id"]), "role_id")
	for _, group := range w.tables["user_groups"] {
		if map[string]bool{
			"EVERYONE": user["code"] != "guest", "OWNER": asOwner,
			"ORGANIZATION": group["organization_id"] == user["organization_id"], "ROLE": slices.Contains(direct, group["role_id"]),
		}[group["group_kind"]] {
			groups = append(groups, group["id"])
		}
	}
	return groups
}

// roles maps each role that a user holds to the fewest groups that lie between them.
func (w *naiveWorld) roles(user naiveRow, asOwner bool) map[string]int {
	key := [2]any{user["id"], asOwner}
	if known := w.held[key]; known != nil {
		return known
	}
	distances := map[string]int{}
	w.held[key] = distances
	for _, link := range w.where("user_roles", "user_id", user["id"]) {
		distances[link["role_id"]] = 0
	}
	for _, role := range w.tables["roles"] {
		if user["code"] == "supervisor" && (role["organization_id"] == "" || role["organization_id"] == user["organization_id"]) {
			distances[role["id"]] = 0
		}
	}
	for level, distance := w.ownGroups(user, asOwner), 1; len(level) > 0; distance++ {
		var parents []string
		for _, group := range level {
			for _, link := range w.where("group_roles", "group_id", group) {
				if _, held := distances[link["role_id"]]; !held {
					distances[link["role_id"]] = distance
				}
			}
			parents = append(parents, columnOf(w.where("subgroups", "subgroup_id", group), "group_id")...)
		}
		level = parents
	}
	return distances
}

func naivePermissions(object naiveRow) []string {
	var actions []struct{ Key string }
	_ = json.Unmarshal([]byte(object["actions"]), &actions)
	names := slices.Clone(naiveFlags)
	for _, action := range actions {
		names = append(names, action.Key)
	}
	return names
}

func naiveGrants(link naiveRow, permission string) bool {
	return link.is("can_"+permission) || strings.Contains(link["actions"], `"`+permission+`"`)
}

func (w *naiveWorld) entryGrants(entry naiveRow, permission string, asOwner bool) bool {
	return naiveGrants(entry, permission) && (asOwner || !w.row("roles", entry["role_id"]).is("own_records_only"))
}

// objectsNamed lists the user's organization's object with a code, or else the shared one, and for the supervisor the other organizations' too.
func (w *naiveWorld) objectsNamed(user naiveRow, code string) []naiveRow {
	var own, shared, others []naiveRow
	for _, object := range w.where("objects", "code", code) {
		switch owner := object["organization_id"]; {
		case owner == "":
			shared = append(shared, object)
		case owner == user["organization_id"]:
			own = append(own, object)
		case user["code"] == "supervisor":
			others = append(others, object)
		}
	}
	if own == nil {
		own = shared
	}
	return append(own, others...)
}

// objectWith finds the object that a check means, or says what is unknown.
func (w *naiveWorld) objectWith(user naiveRow, code, permission string) (_ naiveRow, reason string) {
	reason = "UNKNOWN_OBJECT"
	for _, object := range w.objectsNamed(user, code) {
		if slices.Contains(naivePermissions(object), permission) {
			return object, ""
		}
		reason = "UNKNOWN_PERMISSION"
	}
	return nil, reason
}

// check gives the reason, and for ROLE_GRANT each granting role's id with its distance.
func (w *naiveWorld) check(user naiveRow, code, permission string, asOwner bool) (string, map[string]int) {
	object, unknown := w.objectWith(user, code, permission)
	if object == nil {
		return unknown, nil
	}
	return w.decide(user, object, permission, asOwner)
}

func (w *naiveWorld) disabled(user naiveRow) bool {
	return user.is("account_locked") || !user.is("active") || !user.is("validated") || user.is("archived") ||
		user.instant("valid_from", w.now) > w.now || user.instant("valid_to", w.now+1) <= w.now
}

func (w *naiveWorld) decide(user, object naiveRow, permission string, asOwner bool) (string, map[string]int) {
	switch {
	case w.disabled(user):
		return "ACCOUNT_DISABLED", nil
	case w.byID("user_types", user["user_type_id"]).is("bypass_acl"):
		return "ADMIN_BYPASS", nil
	}
	for _, override := range w.where("user_overrides", "user_id", user["id"]) {
		if override["object_id"] == object["id"] {
			return map[bool]string{true: "OVERRIDE_GRANT", false: "OVERRIDE_DENIAL"}[naiveGrants(override, permission)], nil
		}
	}
	if user.is("overrides_only") {
		return "OVERRIDE_DENIAL", nil
	}
	granting := map[string]int{}
	for _, entry := range w.where("acl_entries", "object_id", object["id"]) {
		if w.entryGrants(entry, permission, asOwner) {
			if distance, held := w.roles(user, asOwner)[entry["role_id"]]; held {
				granting[entry["role_id"]] = distance
			}
		}
	}
	return map[bool]string{true: "ROLE_GRANT", false: "NO_GRANT"}[len(granting) > 0], granting
}

func naiveAllows(reason string) bool {
	return reason != "NO_GRANT" && strings.HasSuffix(reason, "_GRANT") || reason == "ADMIN_BYPASS"
}

func (w *naiveWorld) grants() map[naiveGrant]bool {
	if w.answers != nil {
		return w.answers
	}
	w.answers = map[naiveGrant]bool{}
	var permissions [][]string
	for _, object := range w.tables["objects"] {
		permissions = append(permissions, naivePermissions(object))
	}
	for _, user := range w.tables["users"] {
		for i, object := range w.tables["objects"] {
			if !slices.Contains(columnOf(w.objectsNamed(user, object["code"]), "id"), object["id"]) {
				continue
			}
			for _, permission := range permissions[i] {
				if reason, _ := w.decide(user, object, permission, false); naiveAllows(reason) {
					w.answers[naiveGrant{user["id"], object["id"], permission}] = true
				}
			}
		}
	}
	return w.answers
}

// allowed lists, sorted, every "user object permission" whose answer is yes.
func (w *naiveWorld) allowed() []string {
	gained, _ := naiveDifference(new(naiveWorld), w, "")
	return gained
}

// naiveDifference lists what is gained and lost, by one user if an id is given. Records go by their later codes.
func naiveDifference(before, after *naiveWorld, user string) (gained, lost []string) {
	codes := map[string]string{}
	for _, row := range slices.Concat(before.tables["users"], before.tables["objects"], after.tables["users"], after.tables["objects"]) {
		codes[row["id"]] = row["code"]
	}
	onlyIn := func(one, other *naiveWorld) (triples []string) {
		for grant := range one.grants() {
			if !other.grants()[grant] && (user == "" || user == grant.user) {
				triples = append(triples, codes[grant.user]+" "+codes[grant.object]+" "+grant.permission)
			}
		}
		slices.Sort(triples)
		return triples
	}
	return onlyIn(after, before), onlyIn(before, after)
}

// administered lists the organizations that have an administrator, and marks those that have a lasting one.
func (w *naiveWorld) administered() (organizations []string) {
	for _, role := range w.where("roles", "code", "beheerder") {
		for _, link := range w.where("user_roles", "role_id", role["id"]) {
			organization := w.byID("users", link["user_id"])["organization_id"]
			organizations = append(organizations, organization)
			if link["expires_at"] == "" {
				organizations = append(organizations, organization+" lasting")
			}
		}
	}
	slices.Sort(organizations)
	return organizations
}

func (w *naiveWorld) expiredLinks() (count int) {
	for _, link := range slices.Concat(w.tables["user_roles"], w.tables["group_members"], w.tables["user_shares"], w.tables["group_shares"]) {
		if link.instant("expires_at", w.now+1) <= w.now {
			count++
		}
	}
	return count
}

// naiveLinks gives a link's table, and the column and the table of each end. The second must be shared, or owned like the first.
var naiveLinks = [][5]string{
	{"user_roles", "user_id", "users", "role_id", "roles"},
	{"group_members", "user_id", "users", "group_id", "user_groups"},
	{"group_roles", "group_id", "user_groups", "role_id", "roles"},
	{"subgroups", "subgroup_id", "user_groups", "group_id", "user_groups"},
	{"grantable_roles", "role_id", "roles", "grantable_role_id", "roles"},
	{"acl_entries", "role_id", "roles", "object_id", "objects"},
	{"user_overrides", "user_id", "users", "object_id", "objects"},
	{"objects", "id", "objects", "parent_id", "objects"},
	{"objects", "id", "objects", "creator_role_id", "roles"},
	{"acl_resources", "id", "acl_resources", "parent_id", "acl_resources"},
	{"acl_resources", "id", "acl_resources", "object_id", "objects"},
	{"user_shares", "resource_id", "acl_resources", "user_id", "users"},
	{"user_shares", "resource_id", "acl_resources", "role_id", "roles"},
	{"group_shares", "resource_id", "acl_resources", "group_id", "user_groups"},
	{"group_shares", "resource_id", "acl_resources", "role_id", "roles"},
}

// crossings lists the links from one organization into another.
func (w *naiveWorld) crossings() (found []string) {
	for _, shape := range naiveLinks {
		table, ends := shape[0], shape[1:]
		for _, link := range w.tables[table] {
			if link[ends[2]] == "" {
				continue
			}
			from, to := w.byID(ends[1], link[ends[0]]), w.byID(ends[3], link[ends[2]])
			if owner := to["organization_id"]; owner != "" && owner != from["organization_id"] {
				found = append(found, table+" "+from["key"]+" "+to["key"])
			}
		}
	}
	return found
}
