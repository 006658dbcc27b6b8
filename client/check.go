package client

import (
	"context"
	"errors"
	"fmt"
	"unicode/utf8"
)

// The five permissions that every object has. An object's action keys are permissions too.
const (
	Read       = "read"
	Write      = "write"
	Create     = "create"
	Delete     = "delete"
	Administer = "administer"
)

// A Check asks whether a user has a permission on an object. Exactly one of User and Self must be set,
// so that a user name that is empty by accident never turns into a question about the application's own account.
type Check struct {
	// User is a user's id or code. Asking about others takes read on sAccessCheckPage.
	User string `json:"user,omitempty"`
	// Self asks about the holder of the client's token.
	Self bool `json:"-"`
	// Permission is one of the five flags, or an action key.
	Permission string `json:"permission"`
	// Object is the object's code.
	Object string `json:"object"`
	// ObjectType is "Page" when empty.
	ObjectType string `json:"objectType,omitempty"`
	// Owner is the id or code of the user who owns the record at hand, if any. When that is the
	// checked user, the roles of the group "owner" and those for own records only count too.
	Owner string `json:"owner,omitempty"`
	// Resource is the key of one of the object's resources in the checked user's organization, as in new(key).
	// Nil asks about the object as a whole. An empty key is an error, so that it never does so by accident.
	Resource *string `json:"resource,omitempty"`
}

func (c Check) validate() error {
	if c.Self == (c.User != "") {
		return errors.New("a check needs exactly one of User and Self")
	}
	if c.Resource != nil {
		if err := validateKey(*c.Resource); err != nil {
			return err
		}
	}
	return validateTexts(c.User, c.Permission, c.Object, c.ObjectType, c.Owner)
}

func validateKey(key string) error {
	if key == "" {
		return errors.New("the key of the resource is empty")
	}
	return validateTexts(key)
}

// validateTexts refuses bytes that JSON would replace, and so turn into another name.
func validateTexts(texts ...string) error {
	for _, text := range texts {
		if !utf8.ValidString(text) {
			return fmt.Errorf("%q is not valid UTF-8", text)
		}
	}
	return nil
}

// Can answers one check. An unknown user, object, permission or resource gives false without an error.
// With an error the answer is always false.
func (c Client) Can(ctx context.Context, check Check) (bool, error) {
	answers, err := c.CanAll(ctx, []Check{check})
	return err == nil && answers[0], err
}

// CanAll answers up to 10,000 checks in one request, in order and all at the same revision.
func (c Client) CanAll(ctx context.Context, checks []Check) ([]bool, error) {
	if len(checks) == 0 {
		return nil, nil
	}
	answer, err := c.decide(ctx, `query($checks: [CheckInput!]!) { canAll(checks: $checks) }`, checks)
	return answer.CanAll, err
}

type decisions struct {
	CanAll []bool
	Me     *User
}

func (c Client) decide(ctx context.Context, query string, checks []Check) (decisions, error) {
	for _, check := range checks {
		if err := check.validate(); err != nil {
			return decisions{}, err
		}
	}
	var answer decisions
	if err := c.query(ctx, query, map[string]any{"checks": checks}, &answer); err != nil {
		return decisions{}, err
	}
	if len(answer.CanAll) != len(checks) {
		return decisions{}, fmt.Errorf("got %d answers to %d checks", len(answer.CanAll), len(checks))
	}
	return answer, nil
}
