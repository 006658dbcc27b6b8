package acceptance_test

import (
	"fmt"
	"slices"
	"strings"

	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/apitest"
)

var operatorsMutations = strings.Fields(`
	deleteUser deleteUser deleteUser deleteRole deleteRole deleteRole deleteUserGroup deleteUserGroup deleteAclObject deleteOrganization createUser createRole updateUser updateUser updateRole
	assignRole unassignRole unassignRole removeGroupMembers saveUserGroupRoles saveSubgroups saveGrantableRoles saveAclMatrix saveAclActions
	setUserOverride clearUserOverride putResources putResources deleteResource share unshare`)

// revertTheOperator has the operator change something near the actor, who then mostly tries to undo it.
func (run *escalationRun) revertTheOperator(actor *access.User) {
	request := newRandomRequest(run, actor, drawOne(run.randomSource, operatorsMutations))
	call := request.call()
	if len(request.chosen) > 0 && outlastsTheWorld(request.chosen[0]) {
		return
	}
	operator := run.state.user(run.Model().UserByCode(access.AdminUser).ID)
	if !run.send(run.clientOf(operator), operator, "", call).wrote {
		return
	}
	run.catchUp()
	now := access.At(run.Now())
	if actor = run.state.user(actor.ID); actor != nil && run.isDelegated(actor, now) && run.percent(80) {
		run.previewAndSend(actor, mutationCall("revert", apitest.Vars{"revision": fmt.Sprint(run.revisions[len(run.revisions)-1])}))
	}
}

func outlastsTheWorld(record access.Entity) bool {
	return record.Head().BuiltIn || record.Owner().IsZero() && !strings.HasPrefix(record.Key(), "shared")
}

// guardingPages lists the pages on which a record or a link can be changed.
var guardingPages = map[access.Kind][]string{
	access.KindOrganization: {"sOrganizationPage"}, access.KindUser: {"sUserPage"}, access.KindRole: {"sRolePage"},
	access.KindGroup: {"sUserGroupPage"}, access.KindObject: {"sAclObjectTypePage"},
	access.KindUserRole: {"sUserPage"}, access.KindMembership: {"sUserPage", "sUserGroupPage"},
	access.KindGroupRole: {"sUserGroupPage"}, access.KindSubgroup: {"sUserGroupPage"}, access.KindGrantableRole: {"sRolePage"},
	access.KindEntry: {"sAclEntryPage"}, access.KindOverride: {"sAclEntryPage"},
}

func (a *escalationAudit) may(flag string, kind access.Kind) bool {
	return slices.ContainsFunc(guardingPages[kind], func(page string) bool { return a.powers[flag+" on "+page] })
}

// checkRightsByHand requires the flag that each difference takes on its page, since a revert can be any kind of change.
func (a *escalationAudit) checkRightsByHand() {
	for id, record := range keysOfBoth(a.before.records, a.after.records) {
		was, is, flag := a.before.records[id], a.after.records[id], "write"
		switch {
		case record.Kind() == access.KindResource: // No page guards these.
			continue
		case was == is || sameContent(was, is) || a.followsAnother(was, is):
			continue
		case was == nil:
			flag = "create"
			user, isUser := is.(*access.User)
			a.require(!isUser || !user.HasPassword, "%s came back with a password", id)
		case is == nil:
			flag = "delete"
		}
		a.require(a.may(flag, record.Kind()), "%s was changed without %s", id, flag)
	}
	for key := range keysOfBoth(a.before.links, a.after.links) {
		isNew := a.before.records[key.from] == nil || a.before.records[key.to] == nil
		was, is := a.before.links[key], a.after.links[key]
		if was == is || sameContent(was, is) {
			continue
		}
		// A deletion, a move or a lost action takes links along.
		endChanged := slices.ContainsFunc([]access.ID{key.from, key.to}, func(id access.ID) bool { return !sameContent(a.before.records[id], a.after.records[id]) })
		a.require(was != nil && endChanged || a.may("write", key.kind) || isNew && a.may("create", key.kind),
			"the link of %s to %s was changed without write", key.from, key.to)
	}
}

// followsAnother reports whether a change to a record needs no right on that record's own page.
func (a *escalationAudit) followsAnother(was, is access.Entity) bool {
	record := was
	if was == nil {
		record = is
	}
	switch record := record.(type) {
	case *access.Organization:
		return false
	case *access.User:
		if after, stays := is.(*access.User); stays && record.ID == a.actor.ID {
			same := *record
			same.Preferences = after.Preferences
			return sameContent(&same, after)
		}
		return false
	case *access.Group:
		if record.GroupKind != access.GroupManual {
			return true
		}
	case *access.Object:
		isGone := func(id access.ID) bool { return !id.IsZero() && a.after.records[id] == nil }
		if was != nil && is != nil && (isGone(record.ParentID) || isGone(record.CreatorRoleID)) {
			return true
		}
	}
	return a.after.records[record.Owner()] == nil
}
