package graph

import (
	"context"
	"errors"

	"github.com/99designs/gqlgen/graphql"

	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/directory"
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
	"login": evenWithBadToken, "refreshSession": evenWithBadToken, "redeemUpdateToken": evenWithBadToken, "loginWithIdToken": evenWithBadToken,
}

// userFieldGuards lists the exceptions. Any other field of a user needs the right to read that user, however they were reached.
var userFieldGuards = map[string]func(*directory.View, *access.User) error{
	"id": nil, "code": nil, "permissions": nil,
	"name": (*directory.View).MayReadName, "firstName": (*directory.View).MayReadName, "lastName": (*directory.View).MayReadName,
	"enabled": (*directory.View).MayReadRoles, "effectiveRoles": (*directory.View).MayReadRoles,
}

// aroundField denies by default, keeps the budget, and hides the text of any error that was not written for the caller.
// Once the operation has stopped it gives a bare null, since each error costs gqlgen a search through all the others.
func (op *Operation) aroundField(ctx context.Context, next graphql.Resolver) (any, error) {
	field := graphql.GetFieldContext(ctx)
	if op.Yield(1); op.stopped() {
		return graphql.Null, nil
	}
	if err := op.admit(field); err != nil {
		return nil, err
	}
	result, err := next(ctx)
	if reason := op.aborted.Load(); reason != nil && errors.Is(err, reason) {
		return graphql.Null, nil
	}
	if err != nil {
		return nil, access.AsError(err)
	}
	if field.Object == "Mutation" {
		op.succeeded = append(op.succeeded, field.Field.Alias)
	}
	if op.charge(ctx, field, result); op.aborted.Load() != nil {
		return graphql.Null, nil
	}
	return result, nil
}

func (op *Operation) admit(field *graphql.FieldContext) error {
	switch field.Object {
	case "Query", "Mutation", "Subscription":
		return op.admitRoot(openRoots[field.Field.Name])
	case "User":
		guard, excepted := userFieldGuards[field.Field.Name]
		if !excepted {
			guard = (*directory.View).MayReadUser
		}
		if guard != nil {
			return guardUser(op.current.Load().view, field.Parent.Result, guard)
		}
	}
	return nil
}

func (op *Operation) admitRoot(open rootAccess) error {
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

func guardUser(view *directory.View, parent any, guard func(*directory.View, *access.User) error) error {
	switch user := parent.(type) {
	case *access.User:
		return guard(view, user)
	case **access.User:
		return guard(view, *user)
	case <-chan *access.User:
		// The one subscription to a user yields the caller.
		return nil
	}
	return access.AsError(errors.New("a user was reached in a way that the guard does not know"))
}
