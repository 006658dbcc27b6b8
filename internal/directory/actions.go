package directory

import (
	"github.com/rolegraph/rolegraph/internal/access"
)

// cleanActions returns a copy, since the given list may be the model's own.
func cleanActions(actions, stored []access.Action) (cleaned []access.Action, err error) {
	if len(actions) > access.MaxActionsPerObject {
		return nil, access.Errorf(access.LimitExceeded, "An object has at most %d actions.",
			access.MaxActionsPerObject).In("actions")
	}
	known := map[string]bool{}
	for _, action := range stored {
		known[access.Fold(action.Key)] = true
	}
	// An earlier release may have stored two actions that look the same, and both may stay.
	listed, looks, newLooks := map[string]bool{}, map[string]bool{}, map[string]bool{}
	for _, action := range actions {
		if !known[access.Fold(action.Key)] {
			action.Key, err = newActionKey(action.Key, stored)
			if err != nil {
				return nil, err
			}
		}
		folded, look := access.Fold(action.Key), access.Skeleton(action.Key)
		if listed[folded] || newLooks[look] || looks[look] && !known[folded] {
			return nil, access.Invalid("key", "The action %s is listed twice.", action.Key)
		}
		listed[folded], looks[look], newLooks[look] = true, true, !known[folded]
		action.Labels, err = cleanLabels(action)
		if err != nil {
			return nil, err
		}
		cleaned = append(cleaned, action)
	}
	return cleaned, nil
}

// newActionKey gives another spelling of a stored action the stored one, under which its grants are kept.
func newActionKey(key string, stored []access.Action) (string, error) {
	key, err := access.CleanKey("key", key)
	if err != nil {
		return "", err
	}
	if access.IsFlagName(key) {
		return "", access.Invalid("key", "An action cannot be called %s, which is one of the five flags.", key)
	}
	if i := access.IndexOfAction(stored, key); i >= 0 && access.Fold(stored[i].Key) != access.Fold(key) {
		return stored[i].Key, nil
	}
	return key, nil
}

func cleanLabels(action access.Action) ([]access.Label, error) {
	var c cleaner
	labels, locales := append([]access.Label(nil), action.Labels...), map[string]bool{}
	for i := range labels {
		c.with("locale", &labels[i].Locale, cleanLocale)
		c.requiredText("text", &labels[i].Text)
		locales[labels[i].Locale] = true
	}
	if c.err == nil && len(locales) < len(labels) {
		return nil, access.Invalid("labels", "The action %s has two labels for one locale.", action.Key)
	}
	return labels, c.err
}
