package directory

import (
	"context"
	"slices"

	"github.com/rolegraph/rolegraph/db"
	"github.com/rolegraph/rolegraph/internal/access"
)

// LookUp lists the entities of the caller's scope that have a value, without reading the others.
func (v *View) LookUp(ctx context.Context, by db.Lookup, value string) ([]access.ID, error) {
	if err := v.Need(PageOf(by.Kind), access.Read); err != nil {
		return nil, err
	}
	if isUnstorable(value) {
		return nil, nil
	}
	ids, err := by.IDs(ctx, v.Tables(), value)
	return slices.DeleteFunc(ids, func(id access.ID) bool {
		entity := v.Model().Entity(by.Kind, id)
		return entity == nil || !v.Covers(entity.Owner())
	}), err
}

// isUnstorable holds for a value that no record can have. PostgreSQL would fail on one with a NUL.
func isUnstorable(value string) bool {
	return access.CheckText("value", value, access.MaxTextLength) != nil
}

const maxMatchedTexts, maxMatchesOfText = 1000, 5

// MatchUsers lists for each text the first few users of the scope whose code or email it is.
func (v *View) MatchUsers(ctx context.Context, texts []string) ([][]*access.User, error) {
	if err := v.Need(access.UserPage, access.Read); err != nil {
		return nil, err
	}
	if len(texts) > maxMatchedTexts {
		return nil, access.Errorf(access.LimitExceeded, "matchUsers takes at most %d texts, not %d. Split the list.",
			maxMatchedTexts, len(texts)).In("texts")
	}
	byEmail, err := v.Tables().UsersWithEmails(ctx, v.storeScope(v.Scope()),
		slices.DeleteFunc(slices.Clone(texts), isUnstorable), maxMatchesOfText)
	if err != nil {
		return nil, err
	}
	m, matches := v.Model(), make([][]*access.User, len(texts))
	for i, text := range texts {
		// The rows can be newer than the model.
		add := func(user *access.User) {
			if user != nil && v.Covers(user.OrganizationID) && len(matches[i]) < maxMatchesOfText &&
				!slices.Contains(idsOf(matches[i]), user.ID) {
				matches[i] = append(matches[i], user)
			}
		}
		add(m.UserByCode(text))
		for _, id := range byEmail[text] {
			add(m.User(id))
		}
	}
	return matches, nil
}
