package access

import (
	"database/sql/driver"
	"encoding/json"
	"fmt"
	"slices"

	"golang.org/x/text/language"
)

// Action is a permission of one object beyond the five flags.
type Action struct {
	Key    string  `json:"key"`
	Labels []Label `json:"labels,omitempty"`
}

// IndexOfAction finds an action as a look-up finds a record: by its spelling, or else as the only one that looks the
// same. It returns -1 when there is none.
func IndexOfAction(actions []Action, key string) int {
	if i := slices.IndexFunc(actions, func(a Action) bool { return sameFolded(a.Key, key) }); i >= 0 {
		return i
	}
	key = Canonical(key)
	same := func(a Action) bool { return Canonical(a.Key) == key }
	i := slices.IndexFunc(actions, same)
	if slices.ContainsFunc(actions[i+1:], same) {
		return -1
	}
	return i
}

// Label is an action's name in one language.
type Label struct {
	Locale string `json:"locale"`
	Text   string `json:"text"`
}

// LabelIn returns the label nearest to the first of the locales that has one, or else the key.
// An exact language wins over a related one: zh-TW finds zh-Hant, and en-GB finds en.
func (a *Action) LabelIn(locales ...string) string {
	if len(a.Labels) == 0 {
		return a.Key
	}
	offered := make([]language.Tag, len(a.Labels))
	for i, label := range a.Labels {
		if label.Locale == locales[0] {
			return label.Text
		}
		offered[i] = language.Make(label.Locale)
	}
	matcher := language.NewMatcher(offered)
	for _, locale := range locales {
		if _, i, confidence := matcher.Match(language.Make(locale)); confidence != language.No {
			return a.Labels[i].Text
		}
	}
	return a.Key
}

// List is a slice that is stored as a JSON array. An empty one reads back as nil.
type List[T any] []T

// Value implements driver.Valuer.
func (l List[T]) Value() (driver.Value, error) {
	if len(l) == 0 {
		return "[]", nil
	}
	text, err := json.Marshal([]T(l))
	return string(text), err
}

// Scan implements sql.Scanner.
func (l *List[T]) Scan(source any) error {
	text, ok := source.(string)
	if !ok {
		return fmt.Errorf("reading a list from a %T", source)
	}
	*l = nil
	if text == "[]" {
		return nil
	}
	return json.Unmarshal([]byte(text), (*[]T)(l))
}
