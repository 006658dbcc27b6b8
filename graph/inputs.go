package graph

import (
	"cmp"
	"context"

	"github.com/99designs/gqlgen/graphql"

	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/directory"
)

func orElse[T any](value *T, fallback T) T {
	if value == nil {
		return fallback
	}
	return *value
}

func orZero[T any](value *T) (zero T) { return orElse(value, zero) }

func given[T any](input graphql.Omittable[*T]) T { return orZero(input.Value()) }

// fill sets a field of a new record. Null leaves the default.
func fill[T any](target *T, input graphql.Omittable[*T]) { *target = orElse(input.Value(), *target) }

// patch sets a field that null clears.
func patch[T any](target *T, input graphql.Omittable[*T]) {
	if input.IsSet() {
		*target = given(input)
	}
}

func patchText(target *access.Optional, input graphql.Omittable[*string]) {
	patch((*string)(target), input)
}

// resolved turns an input's reference into an id, and keeps apart null and left out.
func resolved(
	keys *directory.Keys, kind access.Kind, input graphql.Omittable[*access.Ref],
) graphql.Omittable[*access.ID] {
	if !input.IsSet() {
		return graphql.Omittable[*access.ID]{}
	}
	return graphql.OmittableOf(nullIfZero(keys.ID(kind, given(input))))
}

// organizationID reads a query's reference to an organization, whose key is never ambiguous.
func organizationID(ctx context.Context, ref *access.Ref) access.ID {
	return viewOf(ctx).Keys().ID(access.KindOrganization, orZero(ref))
}

func organizationOrOwn(ctx context.Context, ref *access.Ref) access.ID {
	return cmp.Or(organizationID(ctx, ref), viewOf(ctx).Self().OrganizationID())
}

// nulls collects the complaint about a null given for a field that cannot be cleared.
type nulls struct{ err error }

// replace sets a field that cannot be cleared. Reading null as false would disable an account by accident.
func replace[T any](n *nulls, field string, target *T, input graphql.Omittable[*T]) {
	if input.IsSet() && input.Value() == nil {
		n.err = access.Invalid(field, "%s cannot be null. Leave it out to keep it as it is.", field)
	}
	fill(target, input)
}

func values[T any](pointers []*T) []T {
	items := make([]T, len(pointers))
	for i, pointer := range pointers {
		items[i] = *pointer
	}
	return items
}

func pointers[T any](items []T) []*T {
	result := make([]*T, len(items))
	for i := range items {
		result[i] = &items[i]
	}
	return result
}

// ownerFor reads the two inputs that say whose a new role or group is.
func ownerFor(
	tx *directory.Tx, organization graphql.Omittable[*access.Ref], shared graphql.Omittable[*bool],
) (access.ID, error) {
	if !given(shared) {
		return cmp.Or(tx.Keys().ID(access.KindOrganization, given(organization)), tx.Home()), nil
	}
	if organization.Value() != nil {
		return access.ID{}, access.Invalid("shared",
			"A shared record has no organization. Give shared or organizationId, not both.")
	}
	return access.ID{}, nil
}
