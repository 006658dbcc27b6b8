package gqlserver_test

import (
	"testing"

	"github.com/rolegraph/rolegraph/internal/testdb"
)

func TestMain(m *testing.M) { testdb.Main(m) }
