package db

import (
	"context"

	"github.com/rolegraph/rolegraph/internal/access"
)

// Lookup finds entities by a text that has an index here and none in the model.
type Lookup struct {
	Kind   access.Kind
	column string
	// form gives a value the form that the column has.
	form func(string) string
}

// The look-ups.
var (
	UsersByExternalID  = Lookup{access.KindUser, "external_id", access.Visible}
	UsersByEmail       = Lookup{access.KindUser, "email_key", emailKey}
	GroupsByExternalID = Lookup{access.KindGroup, "external_id", access.Visible}
)

// Statement is the look-up's SQL. It repeats the condition of the partial index, or no planner would use that.
func (l Lookup) Statement() string {
	return "SELECT id FROM " + tables.Of(l.Kind).name + " WHERE " + l.column + " <> '' AND " + l.column + " IN ($1, $2)"
}

// IDs lists the entities of all organizations that have the value. An earlier release stored it as it was given.
func (l Lookup) IDs(ctx context.Context, r Reader, value string) ([]access.ID, error) {
	return selectAll[access.ID](ctx, r, l.Statement(), l.form(value), value)
}
