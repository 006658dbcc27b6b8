package directory

import (
	"net/mail"
	"strings"

	"github.com/rolegraph/rolegraph/internal/access"
)

// cleaner trims and checks the fields of a record in place, and keeps the first problem.
type cleaner struct{ err error }

func (c *cleaner) with(field string, value *string, clean func(field, value string) (string, error)) {
	if c.err == nil {
		*value, c.err = clean(field, *value)
	}
}

// changed leaves alone a value that is stored already. An earlier release may have accepted what this one would not,
// and that must not stand in the way of another change, such as a lock.
func (c *cleaner) changed(field string, value *string, stored string, clean func(field, value string) (string, error)) {
	if stored == "" || *value != stored {
		c.with(field, value, clean)
	}
}

func (c *cleaner) key(field string, value *string, stored string) {
	c.changed(field, value, stored, access.CleanKey)
}

func (c *cleaner) optionalKey(field string, value *access.Optional, stored access.Optional) {
	c.changed(field, (*string)(value), string(stored), cleanOptionalKey)
}

func cleanOptionalKey(field, key string) (string, error) {
	if access.Normalize(key) == "" {
		return "", nil
	}
	return access.CleanKey(field, key)
}

func (c *cleaner) limited(field string, value *string, limit int) {
	c.with(field, value, func(field, text string) (string, error) {
		text = strings.TrimSpace(text)
		return text, access.CheckText(field, text, limit)
	})
}

func (c *cleaner) text(field string, value *string) { c.limited(field, value, access.MaxTextLength) }

func (c *cleaner) optionalText(field string, value *access.Optional) { c.text(field, (*string)(value)) }

func (c *cleaner) requiredText(field string, value *string) {
	c.text(field, value)
	if c.err == nil && *value == "" {
		c.err = access.Invalid(field, "%s cannot be empty.", field)
	}
}

func cleanEmail(field, email string) (string, error) {
	if err := access.CheckText(field, email, access.MaxTextLength); err != nil {
		return "", err
	}
	email, err := cleanOptionalKey(field, access.Normalize(email))
	if err != nil || email == "" {
		return email, err
	}
	if address, err := mail.ParseAddress(email); err != nil || address.Address != email {
		return "", access.Invalid(field, "%q is not an email address such as name@example.org.", email)
	}
	return email, nil
}
