package gqlserver_test

import (
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"github.com/rolegraph/rolegraph/graph"
	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/gqlserver"
)

func TestTransfersShareTheBudgetAndGiveItBack(t *testing.T) {
	s := startServer(t)
	const memory = 1 << 20
	handler := gqlserver.NewTestHandler(s.SignIn, graph.NewSchema(s.SignIn, graph.Options{}),
		gqlserver.TestLimits{Memory: memory, Queue: time.Millisecond})
	token := s.Admin().Token
	start := func() *gqlserver.Transfer {
		r := httptest.NewRequest(http.MethodPost, "/", strings.NewReader(`{"text": "`+strings.Repeat("x", 400<<10)+`"}`))
		r.Header = http.Header{"Content-Type": {"application/json"}, "Authorization": {"Bearer " + token}}
		return handler.NewTransfer(httptest.NewRecorder(), r)
	}

	first, second := start(), start()
	_, err := first.ReadObject()
	must(t, err)
	if _, err := second.ReadObject(); err == nil || gqlserver.StatusOfError(err) != http.StatusTooManyRequests {
		t.Errorf("a body beyond the budget gives %v", err)
	}
	first.Release()
	second.Release()
	if !handler.HasFreeBytes(memory) {
		t.Error("memory is still held")
	}

	user := access.NewID()
	must(t, first.Queue(t.Context(), user))
	for held := 1; start().Queue(t.Context(), user) == nil; held++ {
		if held > 10_000 {
			t.Fatal("one user's requests are never refused")
		}
	}
	first.Release()
	must(t, second.Queue(t.Context(), user))
}
