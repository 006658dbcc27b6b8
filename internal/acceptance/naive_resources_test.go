package acceptance_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
)

// naiveWay is how a user comes to a group or a share: through so many groups, and until when.
type naiveWay struct {
	groups int
	until  int64
}

const naiveForever = math.MaxInt64

func (a naiveWay) beats(b naiveWay) bool {
	return a.groups < b.groups || a.groups == b.groups && a.until > b.until
}

func keepBest[K comparable](ways map[K]naiveWay, key K, way naiveWay) {
	if best, known := ways[key]; !known || way.beats(best) {
		ways[key] = way
	}
}

// naiveShare is a role on a resource, by their ids.
type naiveShare struct{ role, resource string }

func (w *naiveWorld) waysToGroups(user naiveRow, asOwner bool) map[string]naiveWay {
	ways := map[string]naiveWay{}
	var enter func(group string, way naiveWay)
	enter = func(group string, way naiveWay) {
		keepBest(ways, group, way)
		for _, link := range w.where("subgroups", "subgroup_id", group) {
			enter(link["group_id"], naiveWay{way.groups + 1, way.until})
		}
	}
	links := slices.Concat(w.where("group_members", "user_id", user["id"]), w.where("user_roles", "user_id", user["id"]))
	for _, group := range w.ownGroups(user, asOwner) {
		way, role := naiveWay{1, naiveForever}, w.byID("user_groups", group)["role_id"]
		for _, link := range links {
			if link["group_id"] == group || role != "" && link["role_id"] == role {
				way.until = link.instant("expires_at", naiveForever)
			}
		}
		enter(group, way)
	}
	return ways
}

// shares gives the best way to each share that a user has. Those of a shared group count only in the user's organization.
func (w *naiveWorld) shares(user naiveRow, asOwner bool) map[naiveShare]naiveWay {
	key := [2]any{user["id"], asOwner}
	if w.shared[key] != nil {
		return w.shared[key]
	}
	ways := map[naiveShare]naiveWay{}
	take := func(links []naiveRow, way naiveWay) {
		for _, link := range links {
			if w.byID("acl_resources", link["resource_id"])["organization_id"] == user["organization_id"] {
				keepBest(ways, naiveShare{link["role_id"], link["resource_id"]}, naiveWay{way.groups, min(way.until, link.instant("expires_at", naiveForever))})
			}
		}
	}
	take(w.where("user_shares", "user_id", user["id"]), naiveWay{0, naiveForever})
	for group, way := range w.waysToGroups(user, asOwner) {
		take(w.where("group_shares", "group_id", group), way)
	}
	if w.shared == nil {
		w.shared = map[[2]any]map[naiveShare]naiveWay{}
	}
	w.shared[key] = ways
	return ways
}

// row is byID for a record that may be missing.
func (w *naiveWorld) row(table, id string) naiveRow {
	for _, row := range w.tables[table] {
		if row["id"] == id {
			return row
		}
	}
	return nil
}

// lineage lists the ids of a resource and of those above it, nearest first.
func (w *naiveWorld) lineage(id string) []string {
	if id == "" {
		return nil
	}
	return append([]string{id}, w.lineage(w.row("acl_resources", id)["parent_id"])...)
}

// decideAt decides on the resources of an object at a place, which is a resource of any object, or "" for the top.
// It also gives the shares that grant.
func (w *naiveWorld) decideAt(user, object naiveRow, place, permission string, asOwner bool) (string, map[naiveShare]naiveWay) {
	reason, _ := w.decide(user, object, permission, asOwner)
	if reason != "ROLE_GRANT" && reason != "NO_GRANT" {
		return reason, nil
	}
	granting, lineage := map[naiveShare]naiveWay{}, w.lineage(place)
	for share, way := range w.shares(user, asOwner) {
		if slices.Contains(lineage, share.resource) && slices.ContainsFunc(w.where("acl_entries", "role_id", share.role), func(entry naiveRow) bool {
			return entry["object_id"] == object["id"] && w.entryGrants(entry, permission, asOwner)
		}) {
			granting[share] = way
		}
	}
	if reason == "NO_GRANT" && len(granting) > 0 {
		reason = "SHARE_GRANT"
	}
	return reason, granting
}

func (w *naiveWorld) resourceNamed(organization, object, key string) naiveRow {
	for _, resource := range w.where("acl_resources", "key", key) {
		if resource["organization_id"] == organization && resource["object_id"] == object {
			return resource
		}
	}
	return nil
}

// naiveAnswer is the answer to a check that names a resource.
type naiveAnswer struct {
	reason   string
	resource naiveRow
	roles    map[string]int
	shares   map[naiveShare]naiveWay
}

func (w *naiveWorld) checkResource(user naiveRow, code, key, permission string, asOwner bool) (answer naiveAnswer) {
	object, unknown := w.objectWith(user, code, permission)
	if object == nil {
		return naiveAnswer{reason: unknown}
	}
	answer.resource = w.resourceNamed(user["organization_id"], object["id"], key)
	if answer.resource == nil {
		return naiveAnswer{reason: "UNKNOWN_RESOURCE"}
	}
	_, answer.roles = w.decide(user, object, permission, asOwner)
	answer.reason, answer.shares = w.decideAt(user, object, answer.resource["id"], permission, asOwner)
	return answer
}

// allowedAt lists what a user may do with the resources of an object at a place. A missing user or object gives nothing.
func (w *naiveWorld) allowedAt(userID, objectID, place string) (permissions []string) {
	key := [3]string{userID, objectID, place}
	if known, found := w.allowedAtPlace[key]; found {
		return known
	}
	user, object := w.row("users", userID), w.row("objects", objectID)
	if user != nil && object != nil && slices.Contains(columnOf(w.objectsNamed(user, object["code"]), "id"), objectID) {
		for _, permission := range naivePermissions(object) {
			if reason, _ := w.decideAt(user, object, place, permission, false); naiveAllows(reason) {
				permissions = append(permissions, permission)
			}
		}
	}
	if w.allowedAtPlace == nil {
		w.allowedAtPlace = map[[3]string][]string{}
	}
	slices.Sort(permissions)
	w.allowedAtPlace[key] = permissions
	return permissions
}

func (w *naiveWorld) allowedOn(user, resource naiveRow) []string {
	if user["organization_id"] != resource["organization_id"] {
		return nil
	}
	return w.allowedAt(user["id"], resource["object_id"], resource["id"])
}

// label names a resource as an answer does.
func (w *naiveWorld) label(id string) string {
	resource := w.row("acl_resources", id)
	return w.row("objects", resource["object_id"])["code"] + "/" + resource["key"]
}

// sharing lists the resources and the shares that count: with the ids, or else by keys alone.
func (w *naiveWorld) sharing(withIDs bool) (lines []string) {
	name := func(table, id string) string {
		row := w.row(table, id)
		if withIDs || row == nil {
			return id
		}
		return strings.Join([]string{w.row("organizations", row["organization_id"])["key"], w.row("objects", row["object_id"])["key"], row["key"]}, "/")
	}
	for _, resource := range w.tables["acl_resources"] {
		id := resource["id"]
		lines = append(lines, fmt.Sprint(name("acl_resources", id), " ", w.label(id), " named ", resource["name"], " under ", name("acl_resources", resource["parent_id"])))
		for _, share := range slices.Concat(w.where("user_shares", "resource_id", id), w.where("group_shares", "resource_id", id)) {
			lines = append(lines, fmt.Sprint(name("acl_resources", id), " ", name("users", share["user_id"]), name("user_groups", share["group_id"]),
				" ", name("roles", share["role_id"]), " ", share["expires_at"]))
		}
	}
	for _, object := range w.tables["objects"] {
		lines = append(lines, fmt.Sprint(name("objects", object["id"]), " ", object.is("has_resources"), " ", name("roles", object["creator_role_id"])))
	}
	for _, role := range w.tables["roles"] {
		lines = append(lines, fmt.Sprint(name("roles", role["id"]), " ", role.is("own_records_only")))
	}
	slices.Sort(lines)
	return lines
}
