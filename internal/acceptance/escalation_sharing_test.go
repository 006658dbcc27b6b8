package acceptance_test

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/apitest"
	"github.com/rolegraph/rolegraph/internal/directory"
)

var resourceMutations = strings.Fields("putResources putResources putResources share share share share unshare unshare deleteResource")

// leastSeenOfResources is leastSeen for workOnResources.
var leastSeenOfResources = map[string]int{
	"ordinary user's putResources": 3, "ordinary user's share": 3, "ordinary user's unshare": 1, "ordinary user's deleteResource": 1,
	"move of a resource": 2, "resource manager's change": 2,
	"refusal: Moving needs": 2, "refusal: Renaming needs": 1, "refusal: Deleting needs": 1, "refusal: needs create": 1,
	"refusal: ends sooner": 1, "refusal: you do not have there": 1, "refusal: share with guest": 1,
}

// addResourceRoles makes shared objects with resources, and roles that differ in what they give on them.
func (w *randomTenants) addResourceRoles() {
	var shared access.ID
	for _, code := range []string{"shared_folder", "shared_file"} {
		w.kinds = append(w.kinds, w.made(w.tx.CreateObject(access.Object{
			ObjectTypeID: w.tx.Model().ObjectTypeByName("Page").ID, Code: code, HasResources: true, Actions: []access.Action{{Key: "approve"}, {Key: "export"}},
		})))
	}
	for i, chance := range []int{100, 75, 75, 50, 30, 50} {
		role := w.made(w.tx.CreateRole(access.Role{Code: fmt.Sprint("shared_sharing", i), OwnRecordsOnly: i == 5}))
		for j, object := range w.kinds {
			row := directory.Row{ObjectID: object, Grant: w.grant(chance)}
			row.Administer = row.Administer || i < 3
			if i == 0 || i%2 == j || w.percent(60) {
				w.check(w.tx.SaveEntries(role, row))
			}
		}
		// These must count for nothing where the role is shared.
		for _, page := range access.APIPages {
			if i%2 == 1 && w.percent(50) {
				w.check(w.tx.SaveEntries(role, directory.Row{ObjectID: w.tx.Model().ObjectByCode("Page", page).ID, Grant: w.grant(80)}))
			}
		}
		if w.percent(30) {
			w.check(w.tx.Link(directory.GrantableRoles, role, 0, drawOne(w.randomSource, append(slices.Clip(w.sharingRoles), role))))
		}
		w.sharingRoles = append(w.sharingRoles, role)
	}
	w.check(w.tx.UpdateObject(drawOne(w.randomSource, w.kinds), func(object *access.Object) { object.CreatorRoleID = w.sharingRoles[w.IntN(3)] }))
	w.roles[shared] = append(w.roles[shared], w.sharingRoles[1], w.sharingRoles[5])
	w.objects[shared] = append(w.objects[shared], w.kinds[1])
}

// addResources gives each organization the same keys. Files seldom hold anything.
func (w *randomTenants) addResources(owner access.ID, users []access.ID) {
	m, names := w.tx.Model(), []directory.ResourceName{}
	for i := range 6 {
		name := directory.ResourceName{OrganizationID: owner, ObjectID: w.kinds[i/3], Key: fmt.Sprint("r", i)}
		placement := directory.Placement{ResourceName: name, SetsParent: true}
		if i > 0 && w.percent(75) {
			placement.Parent = &names[w.IntN(min(i, 3))]
		}
		_, err := w.tx.PlaceResources([]directory.Placement{placement})
		w.check(err)
		names = append(names, name)
	}
	for i := 0; len(users) > 0 && i < 14; i++ {
		name := drawOne(w.randomSource, names)
		share := &access.Link{
			LinkKind: access.KindUserShare, From: drawOne(w.randomSource, users), To: m.ResourceByKey(owner, name.ObjectID, name.Key).ID,
			RoleID: drawOne(w.randomSource, w.sharingRoles), ExpiresAt: w.expiry(40),
		}
		if w.percent(25) {
			share.LinkKind, share.From = access.KindGroupShare, drawOne(w.randomSource, []access.ID{w.usable(w.groups, owner), w.usable(w.groups, owner), m.GroupByName(access.ID{}, "everyone").ID})
		}
		if w.percent(12) {
			share.RoleID = m.RoleByCode(access.ID{}, drawOne(w.randomSource, []string{"sys_ope", "global_supervisor", "global_checker", resourceManager})).ID
		}
		w.check(w.tx.PutShare(share))
	}
}

func (s *plainState) sortedShares() []plainShareKey {
	return slices.SortedFunc(maps.Keys(s.shares), func(a, b plainShareKey) int {
		return cmp.Or(a.resource.Compare(b.resource), a.holder.Compare(b.holder), a.role.Compare(b.role))
	})
}

// workOnResources has any user, mostly one with a share, work on resources or try what a share must not allow.
func (run *escalationRun) workOnResources(fields []string) {
	now := access.At(run.Now())
	var actor *access.User
	for shares := run.state.sortedShares(); actor == nil || !run.isDelegated(actor, now); {
		actor = drawOne(run.randomSource, run.state.byKind[access.KindUser]).(*access.User)
		if len(shares) > 0 && run.percent(70) {
			actor = run.state.user(drawOne(run.randomSource, shares).holder)
		}
	}
	switch {
	case run.percent(10):
		run.compareAtomic(actor, resourceMutations)
	case run.percent(12):
		run.previewAndSend(actor, newRandomRequest(run, actor, drawOne(run.randomSource, fields)).call())
	default:
		run.previewAndSend(actor, newRandomRequest(run, actor, drawOne(run.randomSource, resourceMutations)).call())
		if run.percent(12) {
			// The revision may be someone else's.
			run.previewAndSend(actor, mutationCall("revert", apitest.Vars{"revision": fmt.Sprint(run.revisions[len(run.revisions)-1])}))
		}
	}
}

// changeResourceSettings tries the two fields that give access without a link, which random inputs seldom hold.
func (run *escalationRun) changeResourceSettings(actor *access.User) {
	r := newRandomRequest(run, actor, "")
	role := r.record(access.KindRole).(*access.Role)
	call := mutationCall("updateRole", apitest.Vars{"id": role.ID, "input": apitest.Vars{"ownRecordsOnly": !role.OwnRecordsOnly}})
	if run.percent(40) {
		call = mutationCall("updateAclObject", apitest.Vars{
			"id": r.among(access.KindObject, r.inScope).Head().ID, "input": apitest.Vars{"hasResources": true, "creatorRoleId": role.ID},
		})
	}
	run.previewAndSend(actor, call)
}

// resource mostly takes one at or below a share of the actor's.
func (r *randomRequest) resource() *access.Resource {
	s := r.run.state
	holders, near := s.groups(r.actor, 0), r.percent(80)
	holders[r.actor.ID] = true
	places := map[access.ID]bool{}
	for key := range s.shares {
		places[key.resource] = places[key.resource] || holders[key.holder]
	}
	if r.percent(6) || s.powers(r.actor, 0)[resourceManager] && len(r.chosen) == 0 {
		r.focus, near = r.among(access.KindResource, func(access.Entity) bool { return true }).Owner(), false
	}
	resource := r.among(access.KindResource, func(e access.Entity) bool {
		return e.Owner() == r.focus && (!near || places[e.Head().ID] || places[e.(*access.Resource).ParentID])
	})
	r.chosen = append(r.chosen, resource)
	return resource.(*access.Resource)
}

func (r *randomRequest) refTo(resource *access.Resource) apitest.Vars {
	ref := apitest.Vars{"object": r.run.state.records[resource.ObjectID].Key(), "key": resource.ResourceKey}
	if resource.OrganizationID != r.actor.OrganizationID || r.percent(20) {
		ref["organizationId"] = resource.OrganizationID
	}
	return ref
}

func (r *randomRequest) placements() (inputs []any) {
	for range drawOne(r.randomSource, []int{1, 1, 1, 2}) {
		input, isNew := r.refTo(r.resource()), r.percent(40)
		if isNew {
			input["key"], input["object"] = r.text("resource"), r.refTo(r.resource())["object"]
		}
		switch {
		case r.percent(25):
			input["name"] = r.text("name")
		case r.percent(15):
			input["parent"] = nil
		case len(inputs) > 0 && r.percent(50):
			first := inputs[0].(apitest.Vars)
			input["parent"] = apitest.Vars{"object": first["object"], "key": first["key"]}
		default:
			input["parent"] = r.refTo(r.resource())
		}
		inputs = slices.Insert(inputs, r.IntN(len(inputs)+1), any(input))
	}
	return inputs
}

func isGuest(user access.Entity) bool { return user.Key() == "guest" }

// aimAtShare replaces most of the random arguments of share and unshare, which would seldom fit together.
func (r *randomRequest) aimAtShare(values apitest.Vars) {
	s, resource := r.run.state, r.chosen[0].(*access.Resource)
	holder := r.record(drawOne(r.randomSource, []access.Kind{access.KindUser, access.KindUser, access.KindGroup}))
	role := r.sharingRole(resource)
	existing := slices.DeleteFunc(s.sortedShares(), func(key plainShareKey) bool { return key.resource != resource.ID })
	if len(existing) > 0 && (r.field == "unshare" || r.percent(25)) {
		key := drawOne(r.randomSource, existing)
		holder, role = s.records[key.holder], s.records[key.role]
	} else if resource.OrganizationID == r.among(access.KindUser, isGuest).Owner() && r.percent(25) {
		holder = r.among(access.KindUser, isGuest)
	}
	delete(values, "userIds")
	delete(values, "groupIds")
	values[map[bool]string{true: "userIds", false: "groupIds"}[holder.Kind() == access.KindUser]] = []any{r.ref(holder)}
	if values["roleId"] != nil && r.percent(90) {
		values["roleId"] = r.ref(role)
	}
}

// resourceTable makes a file with one resource or one share.
func (r *randomRequest) resourceTable() string {
	key := func(id access.ID) string { return r.run.state.records[id].Key() }
	resource, other := r.resource(), r.resource()
	row := key(resource.OrganizationID) + "," + key(resource.ObjectID) + ","
	if r.percent(50) {
		return "organization,object,resource_key,parent_object,parent_key\n" + row + drawOne(r.randomSource, []string{resource.ResourceKey, r.text("resource")}) +
			"," + key(other.ObjectID) + "," + other.ResourceKey
	}
	return fmt.Sprintf("organization,object,resource_key,role,user,removed\n%s%s,%s,%s,%t",
		row, resource.ResourceKey, r.sharingRole(resource).Key(), r.record(access.KindUser).Key(), r.percent(25))
}

func (r *randomRequest) sharingRole(resource *access.Resource) access.Entity {
	s := r.run.state
	return r.among(access.KindRole, func(role access.Entity) bool {
		return fits(role, resource) && slices.ContainsFunc(s.linksFrom(access.KindEntry, role.Head().ID), func(entry *access.Link) bool { return s.hasResources(entry.To) })
	})
}

// noteResourceOutcome requires that no guard on resources stops a manager, and that a creator's role is given to all others.
func (run *escalationRun) noteResourceOutcome(actor *access.User, call fieldCall, sent exchange) {
	name, powers := call.field.Name, run.state.powers(actor, access.At(run.Now()))
	if !slices.Contains(resourceMutations, name) {
		return
	}
	switch {
	case powers[resourceManager] && sent.Code() == access.Forbidden && !strings.Contains(sent.Body, "guest"):
		run.fail(sent, "a resource manager was refused")
	case sent.Code() == access.Forbidden:
		for what := range leastSeenOfResources {
			if words, isRefusal := strings.CutPrefix(what, "refusal: "); isRefusal && strings.Contains(sent.Body, words) {
				run.seen[what]++
			}
		}
	case !sent.wrote:
	case powers[resourceManager]:
		run.seen["resource manager's change"]++
	case !slices.Contains(slices.Collect(maps.Values(powers)), true):
		run.seen["ordinary user's "+name]++
	}
	if name != "putResources" || !sent.wrote {
		return
	}
	after := copyState(run.Model())
	for _, record := range after.byKind[access.KindResource] {
		resource := record.(*access.Resource)
		was, role := run.state.resource(resource.ID), after.records[resource.ObjectID].(*access.Object).CreatorRoleID
		switch {
		case was != nil && was.ParentID != resource.ParentID && !powers[resourceManager]:
			run.seen["move of a resource"]++
		case was == nil && !role.IsZero() && (after.shares[plainShareKey{actor.ID, resource.ID, role}] != nil) == powers[resourceManager]:
			run.fail(sent, "a creator gets the creator's role, unless they are a resource manager")
		}
	}
}

// checkReading requires that users read what their ordinary roles allow, whatever is shared with them.
// Of another tenant, a resource manager gets checks and resources, and nothing else.
func (run *escalationRun) checkReading() {
	s, now := run.state, access.At(run.Now())
	for _, record := range s.byKind[access.KindUser] {
		user := record.(*access.User)
		powers := s.powers(user, now)
		if !run.isDelegated(user, now) || !powers[resourceManager] && run.percent(60) {
			continue
		}
		request := newRandomRequest(run, user, "")
		stranger := request.among(access.KindUser, func(e access.Entity) bool { return !request.inScope(e) }).Head().ID
		resource := request.among(access.KindResource, func(e access.Entity) bool { return e.Owner() != user.OrganizationID }).Head().ID
		checks := powers["read on sAccessCheckPage"]
		for field, allowed := range map[string]bool{
			"users { totalCount }": powers["read on sUserPage"], "roles { totalCount }": powers["read on sRolePage"],
			"history { totalCount }": powers["read on sHistoryPage"], `whoCan(permission: "read", object: "shared_file") { totalCount }`: checks,
			fmt.Sprintf(`user(id: %q) { id }`, stranger):                                                     false,
			fmt.Sprintf(`node(id: %q) { id }`, resource):                                                     powers[resourceManager],
			fmt.Sprintf(`explain(user: %q, permission: "read", object: "shared_file") { reason }`, stranger): checks && (powers[resourceManager] || powers["global_checker"]),
		} {
			reply := run.clientOf(user).Try("{ it: " + field + " }")
			if allowed != (reply.Get("it") != nil && reply.Get("it.reason") != "UNKNOWN_USER") {
				run.fail(exchange{Reply: reply, request: user.Code + " asked " + field}, fmt.Sprint("whether this is allowed should be ", allowed))
			}
		}
		if reply := run.clientOf(user).Do(`{ me { effectiveRoles { id } } }`); len(apitest.TextsOf(reply.Get("me.effectiveRoles.id"))) != len(s.roles(user, now)) {
			run.fail(exchange{Reply: reply, request: user.Code + " asked for their roles"}, "these are not the roles held the ordinary way")
		}
	}
}
