package signin

import (
	"cmp"
	"context"
	"crypto/rand"
	"fmt"
	"slices"
	"strings"

	"github.com/rolegraph/rolegraph/db"
	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/auth"
	"github.com/rolegraph/rolegraph/internal/directory"
)

// MatchField is a field of a user, by which a first sign-in can find them.
type MatchField string

// The fields, named as in the API.
const (
	MatchEmail      MatchField = "email"
	MatchCode       MatchField = "code"
	MatchExternalID MatchField = "externalId"
)

// StoredForm gives a value the form in which the field keeps it.
func (f MatchField) StoredForm(value string) string {
	if f == MatchExternalID {
		return access.Visible(value)
	}
	return access.Normalize(value)
}

// Find takes the value as it is, but for the case of ASCII letters. To a provider, straße and strasse are two people,
// though as keys they fold alike, and where people choose their own names a look-alike would take another's account.
func (f MatchField) Find(
	ctx context.Context, reader db.Reader, m *access.Model, value string,
) (ids []access.ID, err error) {
	switch f {
	case MatchExternalID:
		ids, err = db.UsersByExternalID.IDs(ctx, reader, value)
	case MatchEmail:
		ids, err = db.UsersByEmail.IDs(ctx, reader, value)
	case MatchCode:
		if user := m.UserByCode(value); user != nil {
			ids = []access.ID{user.ID}
		}
	}
	same := func(text string) bool { return access.LowerASCII(text) == access.LowerASCII(value) }
	return slices.DeleteFunc(ids, func(id access.ID) bool {
		user := m.User(id)
		return user == nil || !same(f.of(user)) && !same(f.StoredForm(f.of(user)))
	}), err
}

const everyOrganization = "*"

func organizationNamed(m *access.Model, reference string) *access.Organization {
	if id, isID := access.ParseID(reference); isID {
		return m.Organization(id)
	}
	return m.OrganizationByCode(reference)
}

func (s *SingleSignOn) namedOrganizations() []string {
	if s.CreateIn == "" {
		return s.Organizations
	}
	return append(slices.Clip(s.Organizations), s.CreateIn)
}

// MissingOrganizations lists the configured organizations that do not exist.
func (s *SingleSignOn) MissingOrganizations(m *access.Model) (missing []string) {
	for _, name := range s.namedOrganizations() {
		if name != everyOrganization && organizationNamed(m, name) == nil {
			missing = append(missing, name)
		}
	}
	return missing
}

// covers leaves subsidiaries out: an administrator of any covered organization can enter anybody's email on an
// account of their own.
func (s *SingleSignOn) covers(m *access.Model, user *access.User) bool {
	return slices.ContainsFunc(s.namedOrganizations(), func(name string) bool {
		organization := organizationNamed(m, name)
		return name == everyOrganization || organization != nil && organization.ID == user.OrganizationID
	})
}

func unknownPerson(format string, args ...any) error {
	return fmt.Errorf("%w: %s", ErrUnknownPerson, fmt.Sprintf(format, args...))
}

// firstMatch finds the one account that a person without a binding may take.
// Zero means that there is none and one is to be made.
func (s *SingleSignOn) firstMatch(
	ctx context.Context, reader db.Reader, view *directory.View, person *auth.Person,
) (none access.ID, err error) {
	claimName := s.Provider.Config().NameClaim
	claim := person.Claim(claimName)
	// This comes before any look-up, so that it tells nothing about accounts.
	if person.Unverified(claimName) {
		return none, ErrEmailUnverified
	}
	if claim == "" {
		return none, unknownPerson("the claim %s is missing", claimName)
	}
	if err := checkExactKey(claimName, claim); err != nil {
		return none, unknownPerson("%s", err)
	}
	m := view.Model()
	found, err := s.candidates(ctx, reader, m, claim)
	if err != nil {
		return none, err
	}
	if len(found) == 0 && s.CreateIn != "" {
		return none, nil
	}
	if len(found) != 1 {
		return none, unknownPerson("%d personal accounts in the configured organizations have the %s %q",
			len(found), s.Match, claim)
	}

	// Whoever entered the email or code may have done so before the account had such power.
	user, _ := m.Subject(found[0])
	if power := user.APIRights(view.Now()).Named(); power.BypassACL || len(power.GlobalRoles) > 0 {
		return none, unknownPerson("%s has a global role or bypasses the ACL, so only bindIdentity can bind them",
			user.Code())
	}
	identities, err := reader.IdentitiesOf(ctx, []access.ID{user.ID()})
	if err != nil {
		return none, err
	}
	for _, identity := range identities {
		switch same, holds := identity.Subject == person.Subject, identity.UnboundAt.IsZero(); {
		case identity.Issuer != s.issuer():
		case holds && !same:
			return none, unknownPerson("%s is bound to another subject", user.Code())
		case same && !holds:
			return none, unknownPerson("this subject was unbound from %s, so only bindIdentity can bind them again",
				user.Code())
		}
	}
	return user.ID(), nil
}

// bindFirst decides again under the lock, as another sign-in or an administrator may have come between.
func bindFirst(tx *directory.Tx, sso *SingleSignOn, person *auth.Person) (access.ID, error) {
	userID, bound, err := sso.recognize(tx.Context(), tx.Unguarded().SQL().Reader, tx.View(), person)
	if err != nil || bound {
		return userID, err
	}
	if userID.IsZero() {
		created, err := createFor(tx, sso, person)
		if err != nil {
			return userID, unknownPerson("creating one failed: %s", err)
		}
		userID = created.ID
	}
	return userID, bind(tx, sso, userID, person.Subject)
}

// codeFor avoids a code that another tenant holds.
// Codes are unique over all organizations, so any tenant could else keep a person out.
func (s *SingleSignOn) codeFor(m *access.Model, claim string) string {
	holder, held := m.LookAlikeOf(&access.User{Code: claim}, access.ID{}).(*access.User)
	if !held || holder.BuiltIn || s.isRelated(m, holder) {
		return claim
	}
	return claim + "-" + strings.ToLower(rand.Text()[:6])
}

func createFor(tx *directory.Tx, sso *SingleSignOn, person *auth.Person) (*access.User, error) {
	organization := organizationNamed(tx.Model(), sso.CreateIn)
	if organization == nil {
		return nil, fmt.Errorf("there is no organization %s", sso.CreateIn)
	}
	claim := person.Claim(sso.Provider.Config().NameClaim)
	// The account would stand in the way of whoever has the plain spelling.
	if sso.Match.StoredForm(claim) != claim {
		return nil, fmt.Errorf("the claim %+q has invisible or look-alike characters", claim)
	}
	user := tx.NewUser()
	user.OrganizationID = organization.ID
	user.Code, user.Name = sso.codeFor(tx.Model(), claim), cmp.Or(strings.TrimSpace(person.Claim("name")), claim)
	user.FirstName = access.Optional(person.Claim("given_name"))
	user.LastName = access.Optional(person.Claim("family_name"))
	user.Email = access.Optional(person.Claim("email"))
	switch sso.Match {
	case MatchEmail:
		user.Email = access.Optional(claim)
	case MatchExternalID:
		user.ExternalID = access.Optional(claim)
	}
	return tx.CreateUser(user)
}
