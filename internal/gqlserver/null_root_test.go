package gqlserver_test

import (
	"strings"
	"testing"

	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/apitest"
	"github.com/rolegraph/rolegraph/internal/testdb"
)

// gqlgen leaves the null at the root field, which the schema does not allow.
func TestAnEventWhoseRootFailsHasNullData(t *testing.T) {
	t.Parallel()
	admin := apitest.Start(t, testdb.SQLite(t)).Admin()
	event := subscribeByEvents(t, admin, `subscription { changes(after: 0) { changes(first: -1) { totalCount } } }`)()
	if event.Code() != access.BadUserInput || !strings.Contains(event.Body, `"data":null`) {
		t.Errorf("got %s", event.Body)
	}
}
