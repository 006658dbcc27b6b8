package graph

import (
	"context"

	"github.com/99designs/gqlgen/graphql"

	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/auth"
	"github.com/rolegraph/rolegraph/internal/directory"
	"github.com/rolegraph/rolegraph/internal/gqlexec"
)

type hashedPassword struct {
	hash auth.PasswordHash
	err  error
}

// hashesKey finds the hashes that were made ahead, by their field's name in the reply.
type hashesKey struct{}

// hashPasswords hashes the input.password of each field, up to the first that fails.
func (r *root) hashPasswords(ctx context.Context) context.Context {
	request, hashes := graphql.GetOperationContext(ctx), map[string]hashedPassword{}
	for _, field := range graphql.CollectFields(request, request.Operation.SelectionSet, []string{"Mutation"}) {
		argument := field.Arguments.ForName("input")
		if argument == nil {
			continue
		}
		// The field itself reports an argument that cannot be read.
		value, _ := argument.Value.Value(request.Variables)
		input, _ := value.(map[string]any)
		if password, given := input["password"].(string); given {
			hashes[field.Alias] = r.hashPassword(ctx, password)
			if hashes[field.Alias].err != nil {
				break
			}
		}
	}
	return context.WithValue(ctx, hashesKey{}, hashes)
}

func (r *root) hashPassword(ctx context.Context, password string) hashedPassword {
	hash, err := r.service.HashPassword(ctx, gqlexec.OperationOf(ctx).Caller, "password", password)
	return hashedPassword{hash, err}
}

// passwordStep hashes outside the write lock, and returns the step that stores the hash.
func (m mutation) passwordStep(ctx context.Context, password *string) (func(*directory.Tx, access.ID) error, error) {
	if password == nil {
		return func(*directory.Tx, access.ID) error { return nil }, nil
	}
	ahead, _ := ctx.Value(hashesKey{}).(map[string]hashedPassword)
	hashed, found := ahead[graphql.GetFieldContext(ctx).Field.Alias]
	if !found && directory.HoldsWriteLock(ctx) {
		return nil, access.Invalid("password", "A password is a text.")
	} else if !found {
		hashed = m.hashPassword(ctx, *password)
	}
	return func(tx *directory.Tx, user access.ID) error { return tx.SetPassword(user, hashed.hash) }, hashed.err
}
