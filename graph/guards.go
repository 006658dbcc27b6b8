package graph

import (
	"errors"
	"slices"

	"github.com/99designs/gqlgen/graphql"

	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/directory"
	"github.com/rolegraph/rolegraph/internal/gqlexec"
)

type rootAccess int

const (
	toSignedIn rootAccess = iota
	toGuest
	// evenWithBadToken fields are how a client gets a good one.
	evenWithBadToken
)

// openRoots lists the exceptions. A root field that is not here is closed to the guest, whatever its resolver does.
var openRoots = map[string]rootAccess{
	"me": toGuest, "can": toGuest, "canAll": toGuest, "serverInfo": toGuest, "__schema": toGuest, "__type": toGuest,
	"login": evenWithBadToken, "refreshSession": evenWithBadToken, "redeemUpdateToken": evenWithBadToken,
	"loginWithIdToken": evenWithBadToken, "updateToken": evenWithBadToken,
}

// signInRoots prove or end who the caller is. A failed attempt must count, and a spent token must stay spent,
// so they cannot be rolled back with other fields.
var signInRoots = []string{
	"login", "loginWithIdToken", "refreshSession", "logout", "changePassword", "redeemUpdateToken",
}

// userFieldGuards lists the exceptions. Any other field of a user needs the right to read that user,
// however they were reached.
var userFieldGuards = map[string]func(*directory.View, *access.User) error{
	"id": nil, "code": nil, "permissions": nil, "power": nil,
	"name": (*directory.View).MayReadName, "firstName": (*directory.View).MayReadName,
	"lastName": (*directory.View).MayReadName,
	"enabled":  (*directory.View).MayReadRoles, "effectiveRoles": (*directory.View).MayReadRoles,
}

// guard refuses by default: a field is open only if one of the two lists above says so.
func guard(op *gqlexec.Operation, field *graphql.FieldContext) error {
	switch field.Object {
	case "Query", "Mutation", "Subscription":
		if op.IsAtomic() && slices.Contains(signInRoots, field.Field.Name) {
			return access.Invalid("query", "%s cannot be part of @atomic or @dryRun. Send it in a request of its own.",
				field.Field.Name)
		}
		return guardRoot(op, openRoots[field.Field.Name])
	case "User":
		check, excepted := userFieldGuards[field.Field.Name]
		if !excepted {
			check = (*directory.View).MayReadUser
		}
		if check != nil {
			return guardUser(op.View(), field.Parent.Result, check)
		}
	}
	return nil
}

func guardRoot(op *gqlexec.Operation, open rootAccess) error {
	switch {
	case open == evenWithBadToken:
		return nil
	case op.TokenError != nil:
		return op.TokenError
	case open == toSignedIn:
		return op.Caller.SignedIn()
	}
	return nil
}

func guardUser(view *directory.View, parent any, check func(*directory.View, *access.User) error) error {
	switch user := parent.(type) {
	case *access.User:
		return check(view, user)
	case **access.User:
		return check(view, *user)
	case <-chan *access.User:
		// The one subscription to a user yields the caller.
		return nil
	}
	return access.AsError(errors.New("a user was reached in a way that the guard does not know"))
}
