package directory

import (
	"cmp"
	"context"
	"iter"
	"slices"
	"strings"

	"github.com/rolegraph/rolegraph/internal/access"
)

// GivableRoles lists, in no order, the roles that the caller may give to a user of an organization.
func (v *View) GivableRoles(
	ctx context.Context, organization access.ID, search string,
) (iter.Seq[*access.Role], error) {
	return editableBoxes[*access.Role](ctx, v, UserRoles, organization, search)
}

// GivableGroups lists, in no order, the groups that the caller may put a user of an organization into.
func (v *View) GivableGroups(
	ctx context.Context, organization access.ID, search string,
) (iter.Seq[*access.Group], error) {
	return editableBoxes[*access.Group](ctx, v, UserGroups, organization, search)
}

func editableBoxes[E access.Entity](
	ctx context.Context, v *View, x Matrix, organization access.ID, search string,
) (iter.Seq[E], error) {
	_, kind := x.kinds()
	authority, words := v.Authority(), access.SearchWords(search)
	user, exists := &access.User{OrganizationID: organization}, v.Model().Has(access.KindOrganization, organization)
	return access.Filter(access.All[E](v.Model()), func(box E) bool {
		return exists && access.Matches(box, words) && ctx.Err() == nil && authority.Editable(x, user, box)
	}), cmp.Or(v.Need(PageOf(kind), access.Read), CheckSearch(search))
}

// WayToGrant is a way for one user, and whether the caller may take it.
type WayToGrant struct {
	access.Way
	UserID  access.ID
	Givable bool
}

// WaysToGrant lists the ways that the caller may see, the one that gives least besides first.
// It shows an organization's roles, so it does not reach as far as a global checker's decisions do.
func (v *View) WaysToGrant(ctx context.Context, user string, question access.Question) (ways []WayToGrant, err error) {
	if err := cmp.Or(v.Need(access.AccessCheckPage, access.Read), v.Need(access.RolePage, access.Read)); err != nil {
		return nil, err
	}
	subject, found := v.Model().FindSubject(v.Scope(), user)
	if !found {
		return nil, nil
	}
	account, authority, showsGroups := subject.User(), v.Authority(), v.Need(access.GroupPage, access.Read) == nil
	for way := range subject.WaysToGrant(question, v.now) {
		if ctx.Err() != nil {
			return nil, ctx.Err()
		}
		if way.Role != nil {
			ways = append(ways, WayToGrant{way, account.ID, authority.Editable(UserRole, account, way.Role)})
		} else if showsGroups {
			ways = append(ways, WayToGrant{way, account.ID, authority.Editable(GroupMembers, way.Group, account)})
		}
	}
	slices.SortFunc(ways, compareWays)
	return ways, nil
}

func compareWays(a, b WayToGrant) int {
	if order := cmp.Or(cmp.Compare(a.Extra, b.Extra), falseFirst(a.Administrative, b.Administrative),
		falseFirst(!a.Givable, !b.Givable), falseFirst(a.Role == nil, b.Role == nil)); order != 0 {
		return order
	}
	x, y := a.entity(), b.entity()
	return cmp.Or(strings.Compare(access.Fold(x.Key()), access.Fold(y.Key())), x.Head().ID.Compare(y.Head().ID))
}

func (w WayToGrant) entity() access.Entity {
	if w.Role != nil {
		return w.Role
	}
	return w.Group
}

func falseFirst(a, b bool) int {
	switch {
	case a == b:
		return 0
	case b:
		return -1
	}
	return 1
}
