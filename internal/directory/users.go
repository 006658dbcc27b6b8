package directory

import (
	"github.com/rolegraph/rolegraph/db"
	"github.com/rolegraph/rolegraph/internal/access"
)

// NewUser returns a user with the defaults, to fill in for CreateUser.
func (tx *Tx) NewUser() access.User { return tx.newUserIn(tx.Home()) }

func (tx *Tx) newUserIn(organization access.ID) access.User {
	return access.User{
		OrganizationID: organization,
		UserTypeID:     tx.Model().UserTypeByCode(access.DefaultUserType).ID,
		Preferences:    access.Preferences{Locale: tx.config().DefaultLocale, TimeZone: tx.config().DefaultTimeZone},
		AccountStatus:  access.AccountStatus{Active: true, Validated: true, AllowMultiLogin: true},
	}
}

// CreateUser adds a user without a password, roles or groups. It promotes nobody: see PromoteIfFirst.
func (tx *Tx) CreateUser(user access.User) (*access.User, error) {
	user.Header, user.CreatedAt, user.HasPassword = access.Header{}, tx.view.now, false
	if err := tx.view.Need(access.UserPage, access.Create); err != nil {
		return nil, err
	}
	stored := new(access.User)
	if restored, is := restoring[*access.User](tx); is {
		stored, user.CreatedAt = restored, restored.CreatedAt
	}
	if err := tx.checkUser(&user, stored); err != nil {
		return nil, err
	}
	if err := tx.authority.mayGiveDefaults(user.OrganizationID, user.UserTypeID); err != nil {
		return nil, err
	}
	return add(tx, &user), nil
}

func (tx *Tx) checkUser(user, stored *access.User) error {
	var c cleaner
	c.key("code", &user.Code, stored.Code)
	c.requiredText("name", &user.Name)
	c.optionalText("firstName", &user.FirstName)
	c.optionalText("lastName", &user.LastName)
	c.changed("email", (*string)(&user.Email), string(stored.Email), cleanEmail)
	c.optionalText("description", &user.Description)
	c.optionalKey("contactDataId", &user.ContactDataID, stored.ContactDataID)
	c.optionalKey("externalId", &user.ExternalID, stored.ExternalID)
	c.optionalText("defaultNodeId", &user.DefaultNodeID)
	c.optionalText("defaultDataArea", &user.DefaultDataArea)
	tx.cleanPreferences(&c, &user.Preferences, stored.Preferences)
	if c.err != nil {
		return c.err
	}
	// An account can be ended before it has begun.
	cancelled := user.ValidFrom == stored.ValidFrom && user.ValidTo.Passed(tx.view.now)
	if !user.ValidTo.IsZero() && user.ValidTo <= user.ValidFrom && !cancelled {
		return access.Invalid("validTo", "validTo must lie after validFrom.")
	}
	if _, err := find[*access.Organization](tx, "organizationId", user.OrganizationID); err != nil {
		return err
	}
	userType, err := find[*access.UserType](tx, "userTypeId", user.UserTypeID)
	if err != nil {
		return err
	}
	if userType.BypassACL && user.ID == tx.Model().Guest().ID() {
		return guestCannotBypass("userTypeId")
	}
	if err := tx.checkUserCode(user); err != nil {
		return err
	}
	if user.ContactDataID != "" {
		if other := tx.Model().UserByContact(user.OrganizationID, user.ContactDataID); other != nil &&
			other.ID != user.ID {
			return access.Errorf(access.AlreadyExists, "Another user of this organization has the contactDataId %s.",
				user.ContactDataID).In("contactDataId")
		}
	}
	return nil
}

func (tx *Tx) checkUserCode(user *access.User) error {
	if !tx.hasNewKey(user) {
		return nil
	}
	// A check takes an id or a code, so a code that spelled another's id would be answered with that user's rights.
	if id, isID := access.ParseID(access.Canonical(user.Code)); isID && id != user.ID &&
		tx.Model().Has(access.KindUser, id) {
		return taken("code", access.KindUser, user.Code)
	}
	if IsActorName(user.Code) {
		return access.Errorf(access.AlreadyExists, "The code %s is reserved for the history. Choose another code.",
			user.Code).In("code")
	}
	return tx.checkKey("code", user)
}

// IsActorName reports whether the history could confuse a code with an actor that is no user.
func IsActorName(code string) bool {
	return access.ContainsKey([]string{CLI.name, System.name, db.HiddenActor}, code)
}

func (tx *Tx) cleanPreferences(c *cleaner, preferences *access.Preferences, stored access.Preferences) {
	if preferences.Locale != tx.config().DefaultLocale {
		c.changed("locale", &preferences.Locale, stored.Locale, cleanLocale)
	}
	c.changed("timeZone", &preferences.TimeZone, stored.TimeZone, cleanTimeZone)
}

// UpdateUser changes a user as edit changes a copy. Which rules apply follows from what differs.
func (tx *Tx) UpdateUser(id access.ID, edit func(*access.User)) error {
	before, err := open[*access.User](tx, access.Write, "id", id)
	if err != nil {
		return err
	}
	after := edited(before, edit)
	after.CreatedAt, after.HasPassword = before.CreatedAt, before.HasPassword
	if err := tx.checkUser(after, before); err != nil || *after == *before {
		return err
	}
	if err := tx.mayUpdateUser(before, after); err != nil {
		return err
	}
	if err := keepsBuiltInKey("code", before, after); err != nil {
		return err
	}
	if after.OrganizationID != before.OrganizationID {
		if before.BuiltIn {
			return access.Invalid("organizationId", "The built-in user %s stays in the organization %s.",
				before.Code, access.DefaultOrganization)
		}
		for _, link := range tx.Model().LinksOf(before) {
			if _, owner := tx.Model().KeyAndOwner(link.LinkKind.Shape().To, link.To); !owner.IsZero() {
				tx.putLink(link, nil)
			}
		}
	}
	tx.replace(before, after)
	tx.endTokensAfter(before, after)
	return nil
}

// endTokensAfter ends the sessions and tokens that must not outlast a change to their user.
func (tx *Tx) endTokensAfter(before, after *access.User) {
	now := tx.view.now
	wasEnabled, isEnabled := before.DisabledReason(now) == "", after.DisabledReason(now) == ""
	// Also on enabling, and when a validTo that has passed is moved, or those that outlasted it would work again.
	if wasEnabled != isEnabled || before.ValidTo.Passed(now) && after.ValidTo != before.ValidTo {
		tx.pending.signedOut = append(tx.pending.signedOut, after.ID)
	}
	// An update token is for one person at one address.
	// It can be issued before the account is enabled, so a further restriction counts too.
	replaced := func(was, is access.Optional) bool { return was != "" && is != was }
	readdressed := after.Email != before.Email || after.Code != before.Code ||
		after.OrganizationID != before.OrganizationID ||
		replaced(before.ExternalID, after.ExternalID) || replaced(before.ContactDataID, after.ContactDataID)
	if readdressed || !isEnabled && loosens(after.AccountStatus, before.AccountStatus, now) {
		tx.pending.updateTokenEnded = append(tx.pending.updateTokenEnded, after.ID)
	}
}

func (tx *Tx) mayUpdateUser(before, after *access.User) error {
	a := tx.authority
	check := a.mayManage
	if after.AccountStatus != before.AccountStatus || after.UserTypeID != before.UserTypeID ||
		after.Technical != before.Technical {
		check = a.mayRestrict
	}
	if err := check(before); err != nil {
		return err
	}
	if after.UserTypeID != before.UserTypeID {
		if err := a.mayGiveType(after.UserTypeID); err != nil {
			return err
		}
	}
	switch {
	case after.OrganizationID != before.OrganizationID:
		if err := a.mayGiveDefaults(after.OrganizationID, after.UserTypeID); err != nil {
			return err
		}
		return a.mayGiveAllOf(before, "move")
	case loosens(before.AccountStatus, after.AccountStatus, tx.view.now):
		return a.mayGiveAllOf(before, "enable or lift a restriction of")
	case !tx.view.isSelf(before.ID) &&
		(after.Code != before.Code || after.Email != before.Email || after.Technical != before.Technical):
		return a.mayGiveAllOf(before, "change the code or email of")
	case after.ExternalID != before.ExternalID:
		// Single sign-on can find a user by it.
		return a.mayGiveAllOf(before, "change the external id of")
	case before.ContactDataID != "" && after.ContactDataID != before.ContactDataID:
		// Whoever took it next would get this user's roles from the other system.
		return a.mayGiveAllOf(before, "change the contactDataId of")
	}
	return nil
}

// loosens reports whether any one restriction is lifted, even while another remains:
// else two steps would do what one may not.
func loosens(before, after access.AccountStatus, now access.Instant) bool {
	return before.AccountLocked && !after.AccountLocked || !before.Active && after.Active ||
		!before.Validated && after.Validated || before.Archived && !after.Archived ||
		before.OverridesOnly && !after.OverridesOnly ||
		max(after.ValidFrom, now) < max(before.ValidFrom, now) || after.ValidTo.OrForever() > before.ValidTo.OrForever()
}

// OwnAccount refuses the guest, and a caller whom an earlier step of a hand-over has deleted.
func (tx *Tx) OwnAccount() (*access.User, error) {
	user := tx.Model().User(tx.view.subject.ID())
	if user == nil {
		return nil, BadToken()
	}
	return user, tx.view.SignedIn()
}

// UpdatePreferences changes the caller's own preferences, which needs no right.
func (tx *Tx) UpdatePreferences(edit func(*access.Preferences)) error {
	before, err := tx.OwnAccount()
	if err != nil {
		return err
	}
	after := edited(before, func(user *access.User) { edit(&user.Preferences) })
	var c cleaner
	tx.cleanPreferences(&c, &after.Preferences, before.Preferences)
	if c.err == nil {
		tx.replace(before, after)
	}
	return c.err
}

// DeleteUser removes a user with their links and credentials.
func (tx *Tx) DeleteUser(id access.ID) error {
	user, err := open[*access.User](tx, access.Delete, "id", id)
	if err != nil {
		return err
	}
	if err := tx.authority.mayManage(user); err != nil {
		return err
	}
	if err := tx.mayDelete(user); err != nil {
		return err
	}
	tx.remove(user)
	return nil
}
