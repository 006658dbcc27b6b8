package scim

import (
	"cmp"
	"context"
	"slices"
	"strings"

	scimerrors "github.com/elimity-com/scim/errors"
	"github.com/elimity-com/scim/schema"

	"github.com/rolegraph/rolegraph/db"
	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/directory"
)

const (
	usersPath = "/Users"
	emailType = "work"
)

var users = &endpoint[*access.User]{
	attributeSet: attributeSet{
		stored:   userSchema,
		standard: slices.Concat(schema.CoreUserSchema().Attributes, schema.ExtensionEnterpriseUser().Attributes),
	},
	path: usersPath, maxBody: maxBody,
	fields: userFields, all: peopleInScope, exposed: isExposed, describe: describeUser,
	create: createUser, update: updateUser, remove: deleteUser,
	// Not active: leaving it out must never let someone back in.
	cleared: []string{"userName", "displayName", "name.givenName", "name.familyName", "emails"},
}

// isExposed keeps the accounts of programs, the provider's own included,
// out of a sync that would take them for leavers.
var isExposed = (*access.User).IsPerson

// peopleInScope unpacks a user only for a filter, as that takes most of the time.
func peopleInScope(view *directory.View, keep func(*access.User) bool) (ids []access.ID) {
	for subject := range view.Model().SubjectsIn(view.Scope()) {
		if subject.IsPerson() && (keep == nil || keep(subject.User())) {
			ids = append(ids, subject.ID())
		}
	}
	return ids
}

var userFields = fields[*access.User]{
	"id":       idField[*access.User](),
	"userName": {text: (*access.User).Key, fold: access.Canonical, index: userByCode},
	"externalId": {text: func(u *access.User) string {
		return string(u.ExternalID)
	}, fold: access.Visible, index: lookUp(db.UsersByExternalID)},
	"displayName":     {text: func(u *access.User) string { return u.Name }, fold: access.Canonical},
	"name.givenName":  {text: func(u *access.User) string { return string(u.FirstName) }, fold: access.Canonical},
	"name.familyName": {text: func(u *access.User) string { return string(u.LastName) }, fold: access.Canonical},
	"emails.value": {text: func(u *access.User) string {
		return string(u.Email)
	}, fold: foldEmail, index: lookUp(db.UsersByEmail)},
	"emails.type":    {text: typeOfEmail, fold: access.Canonical},
	"emails.primary": {flag: func(u *access.User) (bool, bool) { return true, u.Email != "" }},
	"active":         {flag: func(u *access.User) (bool, bool) { return u.Active, true }},
	"locale":         {text: func(u *access.User) string { return u.Locale }, fold: access.Canonical},
	"timezone":       {text: func(u *access.User) string { return u.TimeZone }, fold: access.Canonical},
	"groups.value": {index: usersByGroup, refers: func(view *directory.View, u *access.User, group access.ID) bool {
		_, found := visible(view, group, isManual)
		return found && isMember(view, u.ID, group)
	}},
	// Entra asks whether a user has a certain manager before it sets one. None is stored, so nobody has.
	"manager.value": {refers: func(*directory.View, *access.User, access.ID) bool { return false }},
}

func userByCode(_ context.Context, view *directory.View, code string) ([]access.ID, error) {
	if user := view.Model().UserByCode(code); user != nil {
		return []access.ID{user.ID}, nil
	}
	return nil, nil
}

func usersByGroup(_ context.Context, view *directory.View, group string) (ids []access.ID, _ error) {
	id, _ := access.ParseID(group)
	if _, found := visible(view, id, isManual); found {
		for link := range view.Model().LinksTo(access.KindMembership, id) {
			ids = append(ids, link.From)
		}
	}
	return ids, nil
}

// foldEmail gives an address its stored form, and ignores no more than a provider does.
func foldEmail(address string) string { return access.LowerASCII(access.Normalize(address)) }

func typeOfEmail(user *access.User) string {
	if user.Email == "" {
		return ""
	}
	return emailType
}

func describeUser(p *presenter, user *access.User) resource {
	described := resource{
		"userName": user.Code, "externalId": string(user.ExternalID), "displayName": user.Name,
		"name":   resource{"givenName": string(user.FirstName), "familyName": string(user.LastName)},
		"active": user.Active, "locale": user.Locale, "timezone": user.TimeZone,
	}
	if user.Email != "" {
		described["emails"] = []resource{{"value": string(user.Email), "type": emailType, "primary": true}}
	}
	referTo(p, described, "groups", "direct", func() []access.Entity { return groupsOf(p.view, user.ID) })
	return described
}

// editUser reports whether the user's name is now name.formatted. wasFormatted says so of the name that they come with.
func editUser(tx *directory.Tx, user *access.User, edits []edit, wasFormatted bool) (isFormatted bool, _ error) {
	var formatted string
	var nameGiven, formattedGiven bool
	before := *user
	defaults := tx.NewUser()
	for _, change := range edits {
		switch text := change.text(); change.attribute {
		case "userName":
			user.Code = text
		case "externalId":
			user.ExternalID = access.Optional(text)
		case "displayName":
			user.Name, nameGiven = strings.TrimSpace(text), true
		case "locale":
			user.Locale = cmp.Or(text, defaults.Locale)
		case "timezone":
			user.TimeZone = cmp.Or(text, defaults.TimeZone)
		case "active":
			if active, given := change.value.(bool); given {
				user.Active = active
			} else if !change.null {
				return false, invalid(scimerrors.ScimTypeMutability,
					"active cannot be removed. Set it to true or false.")
			}
		case "emails":
			if err := editEmail(tx.View(), user, change); err != nil {
				return false, err
			}
		case "name":
			switch change.part {
			case "givenName":
				user.FirstName = access.Optional(text)
			case "familyName":
				user.LastName = access.Optional(text)
			case "formatted":
				formatted, formattedGiven = strings.TrimSpace(text), true
			}
		}
	}
	// A name that nobody chose follows what it was made from.
	partsChanged := formattedGiven || user.FirstName != before.FirstName || user.LastName != before.LastName
	follows := before.HasDerivedName() || wasFormatted && partsChanged
	if user.Name != "" && (nameGiven || !follows) {
		return false, nil
	}
	user.Name = cmp.Or(formatted, user.DerivedName())
	return formatted != "", nil
}

// editEmail applies a change of the list of addresses to the one that is kept.
func editEmail(view *directory.View, user *access.User, change edit) error {
	if change.where != nil {
		selects, err := userFields.compile(change.where, userSchema.ID, change.attribute)
		// A path to the work address must reach it also while there is none.
		kept := &access.User{Profile: access.Profile{Email: cmp.Or(user.Email, "@")}}
		if err != nil || !selects.holds(view, kept) {
			return err
		}
	}
	listed, isList := change.value.([]resource)
	switch {
	case change.part != "" && change.part != "value":
	case !isList:
		user.Email = access.Optional(change.text())
	case change.op == remove:
		if slices.ContainsFunc(listed,
			func(email resource) bool { return foldEmail(valueOf(email)) == foldEmail(string(user.Email)) }) {
			user.Email = ""
		}
	default:
		if address, preferred := chooseEmail(listed); preferred || change.op == replace ||
			change.where != nil || user.Email == "" {
			user.Email = access.Optional(address)
		}
	}
	return nil
}

// chooseEmail takes the address for work, else the primary one, else the first,
// which is not preferred to one that is kept already.
func chooseEmail(listed []resource) (address string, preferred bool) {
	var work, primary, first string
	for _, email := range listed {
		if kind, _ := email["type"].(string); strings.EqualFold(kind, emailType) &&
			(work == "" || email["primary"] == true) {
			work = valueOf(email)
		}
		if email["primary"] == true {
			primary = cmp.Or(primary, valueOf(email))
		}
		first = cmp.Or(first, valueOf(email))
	}
	return cmp.Or(work, primary, first), work != "" || primary != ""
}

func valueOf(item resource) string {
	value, _ := item["value"].(string)
	return value
}
