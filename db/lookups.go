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

// UsersWithEmails lists for each address, by code, up to limit users of a scope who have it.
func (r Reader) UsersWithEmails(
	ctx context.Context, scope Scope, addresses []string, limit int,
) (map[string][]access.ID, error) {
	keys := make([]string, len(addresses))
	for i, address := range addresses {
		keys[i] = emailKey(address)
	}
	q, owner := r.query(), "organization_id"
	if r.engine == SQLite {
		// The plus sign keeps it on the index of the addresses.
		owner = "+" + owner
	}
	statement := `SELECT email_key, id FROM (
		SELECT email_key, id, ROW_NUMBER() OVER (PARTITION BY email_key ORDER BY key) AS place FROM users
		WHERE email_key <> '' AND email_key` + q.oneOfType("text", keys) + ` AND ` + q.within(scope, owner) + `
	) ranked WHERE place <= ` + q.arg(limit) + ` ORDER BY place`
	rows, err := selectAll[struct {
		EmailKey string
		ID       access.ID
	}](ctx, r, statement, q.args...)
	byKey, byAddress := map[string][]access.ID{}, map[string][]access.ID{}
	for _, row := range rows {
		byKey[row.EmailKey] = append(byKey[row.EmailKey], row.ID)
	}
	for i, address := range addresses {
		byAddress[address] = byKey[keys[i]]
	}
	return byAddress, err
}
