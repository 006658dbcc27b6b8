package acceptance_test

import (
	"fmt"
	"slices"
)

// treeChange says what an impact must report about resources. Its mirror, with the worlds swapped, says what is lost.
//
// A user gains a permission at a place if they have it there later and did not earlier. It is reported at each resource where
// they gain it and do not at its later parent, or for one at the top on the whole object. It follows that the gains on a resource
// are exactly those of the rows for it, for its later ancestors and for the whole object, less what the user had on it already.
type treeChange struct {
	earlier, later *naiveWorld
	// last is the one of the two whose codes are shown.
	last *naiveWorld
}

func (c treeChange) other(w *naiveWorld) *naiveWorld {
	if w == c.earlier {
		return c.later
	}
	return c.earlier
}

// having gives a world that has the record, w if that does.
func (c treeChange) having(w *naiveWorld, table, id string) *naiveWorld {
	if w.row(table, id) == nil {
		return c.other(w)
	}
	return w
}

// standIn gives, for a resource that the world lacks, the nearest one above that it has.
func (c treeChange) standIn(w *naiveWorld, place string) string {
	for place != "" && w.row("acl_resources", place) == nil {
		place = c.other(w).row("acl_resources", place)["parent_id"]
	}
	return place
}

func (c treeChange) gains(user, object, place string) []string {
	return without(c.later.allowedAt(user, object, c.standIn(c.later, place)), c.earlier.allowedAt(user, object, c.standIn(c.earlier, place)))
}

func (c treeChange) beginsAt(user, object, place string) []string {
	parent := c.having(c.later, "acl_resources", place).row("acl_resources", place)["parent_id"]
	return without(c.gains(user, object, place), c.gains(user, object, parent))
}

// line is a permission of a row as compareImpact writes it.
func (c treeChange) line(user, object, permission, place string) string {
	code := func(table, id string) string { return c.having(c.last, table, id).row(table, id)["code"] }
	line := code("users", user) + " " + code("objects", object) + " " + permission
	if place != "" {
		line += " from " + c.having(c.last, "acl_resources", place).label(place)
	}
	return line
}

func (c treeChange) ids(table string, keep func(*naiveWorld, naiveRow) bool) (ids []string) {
	for _, w := range []*naiveWorld{c.earlier, c.later} {
		for _, row := range w.tables[table] {
			if !slices.Contains(ids, row["id"]) && keep(w, row) {
				ids = append(ids, row["id"])
			}
		}
	}
	return ids
}

func (c treeChange) sharees(only string) []string {
	return c.ids("users", func(w *naiveWorld, user naiveRow) bool {
		return (only == "" || only == user["id"]) && len(w.shares(user, false)) > 0
	})
}

// liesAt reports whether a resource of the object is, or was, at or below a place.
func (c treeChange) liesAt(object, place string) bool {
	return c.ids("acl_resources", func(w *naiveWorld, resource naiveRow) bool {
		return resource["object_id"] == object && slices.Contains(w.lineage(resource["id"]), place)
	}) != nil
}

// isSharedAt reports whether a share gives, or gave, a user anything on an object at a place while that could have resources.
func (c treeChange) isSharedAt(user, object, place string) bool {
	return slices.ContainsFunc([]*naiveWorld{c.earlier, c.later}, func(w *naiveWorld) bool {
		if w.row("users", user) == nil || w.disabled(w.row("users", user)) || !w.row("objects", object).is("has_resources") {
			return false
		}
		lineage := w.lineage(c.standIn(w, place))
		for share := range w.shares(w.row("users", user), false) {
			if slices.Contains(lineage, share.resource) && slices.Contains(columnOf(w.where("acl_entries", "role_id", share.role), "object_id"), object) {
				return true
			}
		}
		return false
	})
}

// rows lists what the rows with a resource must say. Where no resource of an object lies below, only a change to create makes a row.
func (c treeChange) rows(only string) (gained, lost []string) {
	mirror := treeChange{c.later, c.earlier, c.last}
	objects := c.ids("objects", func(_ *naiveWorld, object naiveRow) bool { return object.is("has_resources") })
	for _, user := range c.sharees(only) {
		for _, place := range c.ids("acl_resources", func(w *naiveWorld, resource naiveRow) bool {
			return resource["organization_id"] == w.row("users", user)["organization_id"]
		}) {
			for _, object := range objects {
				gains, losses := c.beginsAt(user, object, place), mirror.beginsAt(user, object, place)
				both := slices.Concat(gains, losses)
				if len(both) == 0 || !c.isSharedAt(user, object, place) || !slices.Contains(both, "create") && !c.liesAt(object, place) {
					continue
				}
				for _, permission := range gains {
					gained = append(gained, c.line(user, object, permission, place))
				}
				for _, permission := range losses {
					lost = append(lost, c.line(user, object, permission, place))
				}
			}
		}
	}
	return gained, lost
}

// compareSpread spreads the lines of the API's rows down the tree, for each resource that is in both worlds.
// It leaves out a user who has moved, since rows for a whole object speak of whichever organization the user is in.
func (w *worldRun) compareSpread(what string, c treeChange, only string, lines []string) {
	for _, user := range c.sharees(only) {
		for _, resource := range c.later.tables["acl_resources"] {
			id, object := resource["id"], resource["object_id"]
			isElsewhere := func(world *naiveWorld) bool {
				row := world.row("users", user)
				return row != nil && row["organization_id"] != resource["organization_id"]
			}
			if c.earlier.row("acl_resources", id) == nil || isElsewhere(c.earlier) || isElsewhere(c.later) {
				continue
			}
			var spread []string
			for _, permission := range slices.Concat(naiveFlags, randomActions) {
				if slices.ContainsFunc(append(c.later.lineage(id), ""), func(place string) bool {
					return slices.Contains(lines, c.line(user, object, permission, place))
				}) {
					spread = append(spread, permission)
				}
			}
			had := c.earlier.allowedAt(user, object, id)
			gains := without(c.later.allowedAt(user, object, id), had)
			if spread = without(spread, had); len(gains)+len(spread) > 0 {
				w.same(fmt.Sprint(what, ", spread to ", c.line(user, object, "", id)), gains, spread)
				if !slices.Equal(c.earlier.lineage(id), c.later.lineage(id)) {
					w.seen["a difference where a resource has moved"]++
				}
			}
		}
	}
}

// changeLine is treeChange.line for an AccessChange.
func changeLine(change map[string]any, permission string) string {
	line := fmt.Sprint(change["user"], " ", change["object"], " ", permission)
	if change["resource"] != nil {
		line += fmt.Sprint(" from ", change["resourceObject"], "/", change["resource"])
	}
	return line
}
