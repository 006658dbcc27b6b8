package authzen_test

import (
	"encoding/json"
	"net/http"
	"strings"
	"testing"

	"github.com/rolegraph/rolegraph/internal/apitest"
)

// FuzzRequests holds that a body is refused as the client's fault or else is JSON and gets JSON,
// and that no yes comes of a request that does not name its subject.
func FuzzRequests(f *testing.F) {
	s := apitest.Start(f, apitest.Migrated.SQLite(f))
	token := s.Admin().Token
	const valid = `"subject":{"type":"user","id":"admin"},"action":{"name":"read"},"resource":{"type":"Page","id":"sUserPage","properties":{"owner":"a@b"}}`
	for _, seed := range []string{
		"", "null", "{" + valid + "}", "{" + valid + `,"page":{"limit":1,"token":"AAAAAAAAAAAAAAA"}}`, "{" + valid + `,"context":{"n":1e999}}`,
		"{" + valid + `,"evaluations":[{},null,{"subject":{"id":"\ud800"}}],"options":{"evaluations_semantic":"deny_on_first_deny"}}`,
	} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, body string) {
		for _, endpoint := range endpoints {
			reply := caller{t, s.URL, token}.post(endpoint, body)
			if reply.status == http.StatusBadRequest || reply.status == http.StatusRequestEntityTooLarge {
				continue
			}
			reply.into(new(vars))
			var sent vars
			must(t, json.Unmarshal([]byte(body), &sent))
			if strings.Contains(reply.body, `"decision":true`) && sent["subject"] == nil && sent["evaluations"] == nil {
				t.Errorf("%s gives %s", reply.sent, reply.body)
			}
		}
	})
}
