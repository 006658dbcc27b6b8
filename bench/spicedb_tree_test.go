package main

import (
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"github.com/rolegraph/rolegraph/bench/workload"
)

func TestOnlyAFullPageOfReadableDocumentsIsAccepted(t *testing.T) {
	result := func(key string) string { return `{"result":{"resourceObjectId":"` + key + `"}}` + "\n" }
	short := strings.Repeat(result("a"), pageSize-1)
	for reply, right := range map[string]bool{short + result("c"): true, short + result("b"): false, short: false} {
		server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
			_, _ = io.WriteString(w, reply)
		}))
		spice := &spiceDB{process: &process{address: server.Listener.Addr().String()}}
		lister := spice.lister([]workload.Reader{{Documents: []string{"a", "c"}}})
		if _, err := lister.target.Run(t.Context(), 1, time.Millisecond); (err == nil) != right {
			t.Errorf("a reply that ends in %q gave the error %v", reply[len(reply)-20:], err)
		}
		server.Close()
	}
}
