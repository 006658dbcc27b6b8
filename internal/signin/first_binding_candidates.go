package signin

import (
	"context"
	"slices"
	"strings"

	"github.com/rolegraph/rolegraph/db"
	"github.com/rolegraph/rolegraph/internal/access"
)

// candidates lists the accounts that a first sign-in could take. Where an empty list would have a second account made
// for someone who has one that is not covered, it refuses: disabling the first would not stop them.
func (s *SingleSignOn) candidates(
	ctx context.Context, reader db.Reader, m *access.Model, claim string,
) (found []access.ID, _ error) {
	holders, err := s.holdersOf(ctx, reader, m, claim)
	if err != nil {
		return nil, err
	}
	for _, user := range holders {
		if user.IsPerson() && s.covers(m, user) {
			found = append(found, user.ID)
		}
	}
	if len(found) > 0 || s.CreateIn == "" {
		return found, nil
	}
	var refusal error
	for _, user := range holders {
		// A program's account often has its keeper's email, but never their external id.
		if !user.IsPerson() && s.Match != MatchExternalID {
			continue
		}
		moved, err := s.wasMovedOut(ctx, reader, m, user)
		switch {
		case err != nil:
			return nil, err
		case moved && user.IsPerson() && s.isRelated(m, user):
			found = append(found, user.ID)
		case moved || s.isRelated(m, user):
			refusal = unknownPerson(
				"%s of the organization %s has this %s, so no second account is made; it must be a personal account in --oidc-organizations, or be bound with bindIdentity",
				user.Code, m.Organization(user.OrganizationID).Code, s.Match)
		}
	}
	if len(found) > 0 {
		return found, nil
	}
	return nil, refusal
}

// holdersOf lists the users of all organizations who have the claim's value.
func (s *SingleSignOn) holdersOf(
	ctx context.Context, reader db.Reader, m *access.Model, claim string,
) (users []*access.User, _ error) {
	spellings := []string{claim}
	// A UUID is the same in either case, and tools differ in which they write.
	if _, isUUID := access.ParseID(claim); isUUID && s.Match == MatchExternalID {
		spellings = append(spellings, strings.ToLower(claim), strings.ToUpper(claim))
	}
	slices.Sort(spellings)
	for _, spelling := range slices.Compact(spellings) {
		ids, err := s.Match.Find(ctx, reader, m, spelling)
		if err != nil {
			return nil, err
		}
		for _, id := range ids {
			if user := m.User(id); user != nil {
				users = append(users, user)
			}
		}
	}
	return users, nil
}

// isRelated reports whether a user is in a configured organization,
// or in a subsidiary or parent of one at any distance.
func (s *SingleSignOn) isRelated(m *access.Model, user *access.User) bool {
	return s.covers(m, user) || slices.ContainsFunc(s.namedOrganizations(), func(name string) bool {
		organization := organizationNamed(m, name)
		return organization != nil &&
			(m.Covers(access.Under(organization.ID), user.OrganizationID) ||
				m.Covers(access.Under(user.OrganizationID), organization.ID))
	})
}

// wasMovedOut reports whether a user had their present email, code or external id while in a configured organization.
// Then it was not an outsider who entered it.
func (s *SingleSignOn) wasMovedOut(
	ctx context.Context, reader db.Reader, m *access.Model, user *access.User,
) (bool, error) {
	entries, err := reader.HistoryOf(ctx, user.ID)
	if err != nil {
		return false, err
	}
	for _, entry := range entries {
		if entry.EntityType != string(access.KindUser) || entry.BeforeJSON == "" {
			continue
		}
		record, err := access.DecodeRecord(access.KindUser, []byte(entry.BeforeJSON))
		if err != nil {
			return false, err
		}
		if before, isUser := record.(*access.User); isUser && s.covers(m, before) &&
			s.Match.of(before) == s.Match.of(user) {
			return true, nil
		}
	}
	return false, nil
}

func (f MatchField) of(user *access.User) string {
	switch f {
	case MatchEmail:
		return string(user.Email)
	case MatchExternalID:
		return string(user.ExternalID)
	}
	return user.Code
}
