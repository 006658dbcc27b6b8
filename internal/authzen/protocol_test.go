package authzen_test

import (
	"encoding/json"
	"maps"
	"net/http"
	"slices"
	"strings"
	"testing"

	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/apitest"
)

var endpoints = []string{"evaluation", "evaluations", "search/subject", "search/resource", "search/action"}

// changed is a request that every endpoint answers, with one member replaced. A nil value removes it.
func changed(path string, value any) vars {
	request := ask("ann read note 1")
	holder := request
	outer, name, nested := strings.Cut(path, ".")
	if nested {
		holder = request[outer].(vars)
	} else {
		name = outer
	}
	holder[name] = value
	maps.DeleteFunc(holder, func(_ string, value any) bool { return value == nil })
	return request
}

func TestMissingAndMistypedMembersAreRefusedByName(t *testing.T) {
	backend := oneSite(t).as("backend")
	ignored := map[string][]string{
		"search/subject": {"subject.id"}, "search/resource": {"resource.id"}, "search/action": {"action", "action.name", "action.properties"},
	}
	notObject, notText := []any{"text", 1, []any{}, true}, []any{nil, 1, vars{}, []any{"ann"}}
	for _, endpoint := range endpoints {
		usual := backend.post(endpoint, ask("ann read note 1")).body
		for path, values := range map[string][]any{
			"subject": append(notObject, nil), "action": append(notObject, nil), "resource": append(notObject, nil), "context": notObject,
			"subject.type": notText, "subject.id": notText, "action.name": notText, "resource.type": notText, "resource.id": notText,
			"subject.properties": notObject, "action.properties": notObject, "resource.properties": notObject,
		} {
			for _, value := range values {
				reply := backend.post(endpoint, changed(path, value))
				if slices.Contains(ignored[endpoint], path) {
					reply.is(usual)
				} else {
					reply.fails(400, path+" ")
				}
			}
		}
		for _, path := range []string{"later", "Subject", "context", "subject.later", "action.properties", "resource.properties"} {
			backend.post(endpoint, changed(path, vars{"id": "sue", "owner": []any{1.5}})).is(usual)
		}
		backend.post(endpoint, with(ask("ann read note 1"), vars{"context": nil, "page": nil, "options": nil})).is(usual)
	}
}

func TestOnlyAJSONObjectByPostIsRead(t *testing.T) {
	s := oneSite(t)
	backend := s.as("backend")
	valid, err := json.Marshal(ask("ann read note 1"))
	must(t, err)
	for _, endpoint := range endpoints {
		for _, body := range []string{"", "{", "[]", `"text"`, string(valid) + "{}", strings.Replace(string(valid), "ann", "a\xffn", 1)} {
			backend.post(endpoint, body).fails(400, "one JSON object")
		}
		backend.post(endpoint, "null").fails(400, "subject is missing")
		path := "/access/v1/" + endpoint
		for _, contentType := range []string{"", "text/plain", "application/json; charset=utf-16"} {
			backend.send("POST", path, http.Header{"Content-Type": {contentType}}, string(valid)).fails(400, "application/json")
		}
		backend.send("POST", path, http.Header{"Content-Type": {"application/json; charset=UTF-8"}}, string(valid)).into(new(any))
		backend.send("GET", path, nil, "").fails(405, "POST")
	}
	large := changed("context", vars{"note": strings.Repeat("x", 65<<10)})
	backend.post("evaluation", large).is(`{"decision":true}`)
	caller{t, s.URL, ""}.post("evaluation", large).fails(413, "64 KiB")
	backend.post("evaluation", `{"context":`+strings.Repeat("[", 100)).fails(413, "nested")
}

func TestTheRequestIDIsEchoed(t *testing.T) {
	backend := oneSite(t).as("backend")
	valid, err := json.Marshal(ask("ann read note 1"))
	must(t, err)
	const id = "Order 7; try=2"
	header := http.Header{"X-Request-Id": {id}}
	for _, reply := range []answer{
		backend.send("POST", "/access/v1/evaluation", header, string(valid)),
		backend.send("POST", "/access/v1/search/action", header, "{"),
		backend.send("PUT", "/access/v1/evaluations", header, ""),
		backend.send("GET", "/.well-known/authzen-configuration", header, ""),
	} {
		if got := reply.header.Values("X-Request-Id"); !slices.Equal(got, []string{id}) {
			t.Errorf("%s gives the ids %q", reply.sent, got)
		}
	}
}

func TestABatchTakesDefaultsWholeAndFailsItemByItem(t *testing.T) {
	backend := oneSite(t).as("backend")
	batch := func(defaults vars, items ...any) answer {
		return backend.post("evaluations", with(defaults, vars{"evaluations": append([]any{}, items...)}))
	}
	owned := ask("ann close ticket 7 ann")
	batch(owned, vars{}, vars{"resource": vars{"type": "ticket", "id": "8"}}, vars{"action": nil}, ask("ben read note A"), vars{"action": vars{"name": "delete"}}).
		is(`{"evaluations":[{"decision":true},{"decision":false},{"decision":true},{"decision":true},{"decision":false}]}`)
	batch(owned).is(`{"decision":true}`)
	batch(vars{}).fails(400, "subject is missing")

	for problem, item := range map[string]any{
		"resource is missing.":             vars{},
		"resource.type is missing.":        vars{"resource": vars{"id": "1"}},
		"subject must be an object.":       changed("subject", "ann"),
		"context must be an object.":       changed("context", 1),
		"An evaluation must be an object.": nil,
	} {
		batch(changed("resource", nil), item, ask("ann read note 1")).
			is(`{"evaluations":[{"decision":false,"context":{"error":{"status":400,"message":"` + problem + `"}}},{"decision":true}]}`)
	}

	batch(changed("subject.id", nil), owned).is(`{"evaluations":[{"decision":true}]}`)
	batch(changed("subject.id", nil), owned, vars{}).fails(400, "subject.id is missing")
	batch(changed("subject", "ann"), owned).fails(400, "subject must be an object")
	backend.post("evaluations", changed("evaluations", vars{})).fails(400, "evaluations must be an array")

	var full struct{ Evaluations []struct{ Decision bool } }
	items := slices.Repeat([]any{ask("ann close ticket 7 ann@example.org")}, access.MaxChecks)
	batch(vars{}, items...).into(&full)
	if len(full.Evaluations) != access.MaxChecks || !full.Evaluations[access.MaxChecks-1].Decision {
		t.Errorf("a full batch gives %d decisions", len(full.Evaluations))
	}
	batch(vars{}, append(items, owned)...).fails(400, "at most 10000")
}

func TestASemanticEndsABatchAtItsDecision(t *testing.T) {
	backend := oneSite(t).as("backend")
	items := map[rune]vars{'y': ask("ann read note 1"), 'n': ask("ben read note 1"), '!': {}}
	for _, c := range []struct{ semantic, sent, want string }{
		{"execute_all", "yn!y", "ynny"},
		{"deny_on_first_deny", "yyny", "yyn"},
		{"deny_on_first_deny", "y!y", "yn"},
		{"deny_on_first_deny", "yy", "yy"},
		{"permit_on_first_permit", "n!yn", "nny"},
		{"permit_on_first_permit", "nn", "nn"},
	} {
		var list []vars
		for _, letter := range c.sent {
			list = append(list, items[letter])
		}
		var reply struct{ Evaluations []struct{ Decision bool } }
		backend.post("evaluations", vars{"evaluations": list, "options": vars{"evaluations_semantic": c.semantic, "later": 1}}).into(&reply)
		got := ""
		for _, item := range reply.Evaluations {
			got += map[bool]string{true: "y", false: "n"}[item.Decision]
		}
		if got != c.want {
			t.Errorf("%s of %s gives %s, want %s", c.semantic, c.sent, got, c.want)
		}
	}
	for _, options := range []any{"execute_all", vars{"evaluations_semantic": "first"}, vars{"evaluations_semantic": 1}} {
		backend.post("evaluations", changed("options", options)).fails(400, "options")
	}
}

func TestATokenContinuesOnlyItsOwnSearch(t *testing.T) {
	backend := oneSite(t).as("backend")
	paged := func(request, page vars) answer {
		return backend.post("search/resource", with(request, vars{"page": page}))
	}
	request := with(ask("cleo read note ?"), vars{"context": vars{"ip": "192.0.2.1"}})
	var first, second, empty searchPage
	paged(request, vars{"limit": 1}).into(&first)
	token := first.Page.NextToken
	paged(request, vars{"token": token}).into(&second)
	if len(second.Results) != 1 || second.Results[0].ID != "A" || second.Results[0].Type != "note" {
		t.Errorf("without a limit the second page is %+v", second)
	}
	paged(with(request, vars{"resource": vars{"type": "note", "id": "ignored"}}), vars{"token": second.Page.NextToken, "limit": 1}).
		is(`{"page":{"next_token":"","count":1},"results":[{"type":"note","id":"a"}]}`)

	for _, change := range []vars{ask("ann read note ?"), ask("cleo write note ?"), ask("cleo read folder ?"), {"context": nil}} {
		paged(with(request, change), vars{"token": token}).fails(400, "page.token")
	}
	backend.post("search/action", with(request, with(ask("cleo read note 1"), vars{"page": vars{"token": token}}))).fails(400, "page.token")
	for _, page := range []vars{
		{"token": token, "limit": 2},
		{"token": token, "properties": vars{"sort": "name"}},
		{"token": token[:8]},
		{"token": "?"},
		{"token": 1},
		{"limit": -1},
		{"limit": 1.5},
		{"limit": "1"},
		{"properties": 1},
	} {
		paged(request, page).fails(400, "page.")
	}

	paged(request, vars{"limit": 0}).into(&empty)
	paged(request, vars{"token": empty.Page.NextToken}).into(&second)
	if len(empty.Results) != 0 || empty.Page.NextToken == "" || len(second.Results) != 3 {
		t.Errorf("a limit of zero gives %+v, and then %+v", empty, second)
	}
}

func TestMetadataNamesThePublicURLOrElseTheRequestsOwn(t *testing.T) {
	t.Parallel()
	const path = "/.well-known/authzen-configuration"
	forged := http.Header{"Host": {"asked.example"}, "X-Forwarded-Host": {"other.example"}, "X-Forwarded-Proto": {"https"}}
	for _, c := range []struct{ publicURL, base, want string }{
		{"", "", "https://asked.example"},
		{"https://example.org", "", "https://example.org"},
		{"https://example.org/access", "/access", "https://example.org/access"},
		{"https://example.org/access/v1", "/access/v1", "https://example.org/access/v1"},
	} {
		s := apitest.Start(t, apitest.Migrated.SQLite(t), func(setup *apitest.Setup) { setup.Web.PublicURL = c.publicURL })
		guest := caller{t, s.URL, ""}
		for _, at := range []string{path + c.base, c.base + path} {
			var metadata map[string]string
			reply := guest.send("GET", at, forged, "")
			reply.into(&metadata)
			if len(metadata) != 6 || metadata["policy_decision_point"] != c.want || reply.header.Get("Cache-Control") != "no-store" ||
				metadata["access_evaluations_endpoint"] != c.want+"/access/v1/evaluations" ||
				metadata["search_action_endpoint"] != c.want+"/access/v1/search/action" {
				t.Errorf("under %q, %s gives %s", c.publicURL, at, reply.body)
			}
		}
		for _, root := range []string{s.URL, s.URL + c.base} {
			caller{t, root, s.Admin().Token}.allows("admin read sUserPage any")
		}
	}
}

func TestBrowsersMetricsAndOutagesAreServedAsForGraphQL(t *testing.T) {
	t.Parallel()
	const app = "https://app.example.org"
	s := apitest.Start(t, apitest.Migrated.SQLite(t), func(setup *apitest.Setup) { setup.Web.CORSOrigins = []string{app} })
	admin := caller{t, s.URL, s.Admin().Token}
	for origin, want := range map[string]string{app: app, "https://other.example.org": ""} {
		reply := admin.send("OPTIONS", "/access/v1/evaluation", http.Header{"Origin": {origin}, "Access-Control-Request-Method": {"POST"}}, "")
		if got := reply.header.Get("Access-Control-Allow-Origin"); got != want {
			t.Errorf("%s is answered with %q", origin, got)
		}
	}
	admin.allows("admin read sUserPage any")
	if metrics := admin.send("GET", "/metrics", nil, "").body; !strings.Contains(metrics, `route="/access/v1/evaluation",status="200"`) {
		t.Errorf("the metrics lack the route: %s", metrics)
	}
	must(t, s.Store.Close())
	reply := admin.post("evaluation", ask("admin read sUserPage any"))
	reply.fails(503, "The request's id is")
	if strings.Contains(reply.body, "sql:") || reply.header.Get("Retry-After") == "" {
		t.Errorf("an outage gives %v: %s", reply.header, reply.body)
	}
}
