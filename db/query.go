package db

import (
	"encoding/json"
	"strconv"
	"strings"

	"github.com/lib/pq"

	"github.com/rolegraph/rolegraph/internal/access"
)

// query collects the conditions and arguments of one statement. Values only ever enter as arguments.
type query struct {
	engine     Engine
	args       []any
	conditions []string
}

func (r Reader) query() *query { return &query{engine: r.engine} }

// arg returns the placeholder of a value.
func (q *query) arg(value any) string {
	q.args = append(q.args, value)
	return "$" + strconv.Itoa(len(q.args))
}

// oneOf returns the right-hand side of a test for membership.
// The list is a single argument, so its length has no limit.
func (q *query) oneOf(ids []access.ID) string { return q.oneOfType("uuid", idTexts(ids)) }

// oneOfType is oneOf for the values of any PostgreSQL type.
func (q *query) oneOfType(typeName string, texts []string) string {
	switch {
	case len(texts) == 1:
		// Equality lets both planners take their order from an index.
		return " = " + q.arg(texts[0])
	case q.engine == Postgres:
		return " = ANY(" + q.arg(pq.Array(texts)) + "::" + typeName + "[])"
	}
	list, _ := json.Marshal(texts) // strings always encode
	return " IN (SELECT value FROM json_each(" + q.arg(string(list)) + "))"
}

func idTexts(ids []access.ID) []string {
	texts := make([]string, len(ids))
	for i, id := range ids {
		texts[i] = id.String()
	}
	return texts
}

func (q *query) where(condition string) { q.conditions = append(q.conditions, condition) }

// contains looks for literal text: no sign in it has a special meaning.
func (q *query) contains(column, text string) {
	if q.engine == SQLite {
		q.where("instr(" + column + ", " + q.arg(text) + ") > 0")
		return
	}
	// The planner can tell that a LIKE pattern is rare, and then plans for a long scan. For strpos it expects a third
	// of the rows to match, and so a page to fill at once.
	q.where(column + " LIKE " + q.arg("%"+likeEscaper.Replace(text)+"%"))
}

var likeEscaper = strings.NewReplacer(`\`, `\\`, "%", `\%`, "_", `\_`)

// lowerASCII puts a column in lower case by no locale's rules.
func (q *query) lowerASCII(column string) string {
	if q.engine == Postgres {
		column += ` COLLATE "C"`
	}
	return "lower(" + column + ")"
}

// Scope is the organizations whose records a read may return, besides the shared ones.
type Scope struct {
	Everything    bool
	Organizations []access.ID
}

// within tests a column that is NULL for what is shared.
func (q *query) within(scope Scope, column string) string {
	if scope.Everything {
		return "TRUE"
	}
	return "(" + column + " IS NULL OR " + column + q.oneOf(scope.Organizations) + ")"
}

func (q *query) whereClause() string {
	if len(q.conditions) == 0 {
		return ""
	}
	return " WHERE " + strings.Join(q.conditions, " AND ")
}
