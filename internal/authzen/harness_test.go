package authzen_test

import (
	"encoding/json"
	"fmt"
	"io"
	"maps"
	"net/http"
	"slices"
	"strings"
	"testing"

	"github.com/rolegraph/rolegraph/internal/apitest"
	"github.com/rolegraph/rolegraph/internal/testdb"
)

func TestMain(m *testing.M) { testdb.Main(m) }

type vars = apitest.Vars

// site is two tenants with the same keys. Notes have resources, tickets have owners, and routes are an object type.
type site struct{ *apitest.Site }

func eachSite(t *testing.T, test func(*testing.T, site)) {
	apitest.EachSite(t, func(t *testing.T, s *apitest.Site) { test(t, load(s)) })
}

// oneSite is for what does not depend on the engine.
func oneSite(t *testing.T) site {
	t.Parallel()
	return load(apitest.NewSite(t, apitest.Start(t, apitest.Migrated.SQLite(t))))
}

func load(s *apitest.Site) site {
	s.Load(
		"organization\nnorth\nsouth\n",
		"object_type\nroute\n",
		"object_type,object,actions\nPage,folder,\nPage,note,pin\nPage,ticket,close\nroute,/notes,GET|POST\nroute,/notes/{id},GET|PUT\n",
		"role,shared\nreader,true\nwriter,true\nauthor,true\nvisitor,true\n",
		"role,object_type,object,read,write,delete,actions\nreader,Page,note,x,,,\nwriter,Page,note,x,x,,pin\nauthor,Page,ticket,,x,,close\n"+
			"visitor,Page,ticket,x,,,\nvisitor,route,/notes,,,,GET\nvisitor,route,/notes/{id},,,x,GET\n",
		"group,organization\ncrew,north\n",
		"user,organization,email,roles,groups,locked\n"+
			"nora,north,,beheerder,,\nann,north,ann@example.org,author|visitor,,\nben,north,ben@example.org,visitor,crew,\n"+
			"cleo,north,,reader,,\nlars,north,,writer,,true\n"+
			"sam,south,,beheerder,,\nsue,south,sue@example.org,author,,\nbackend,default,,global_checker,,\n",
	)
	s.Does("admin",
		`updateUser(id: "supervisor", input: {accountLocked: true})`,
		`updateRole(id: "author", input: {ownRecordsOnly: true})`,
		`updateAclObject(id: <object folder>, input: {hasResources: true})`,
		`updateAclObject(id: <object note>, input: {hasResources: true})`,
		`putResources(resources: [
			{object: "folder", key: "plans", organizationId: <org north>},
			{object: "note", key: "1", organizationId: <org north>, parent: {object: "folder", key: "plans"}},
			{object: "note", key: "a", organizationId: <org north>, parent: {object: "folder", key: "plans"}},
			{object: "note", key: "A", organizationId: <org north>},
			{object: "note", key: "1", organizationId: <org south>},
			{object: "note", key: "2", organizationId: <org south>}])`,
		`share(ref: {object: "folder", key: "plans", organizationId: <org north>}, roleId: "writer", userIds: ["ann"])`,
		`share(ref: {object: "note", key: "A", organizationId: <org north>}, roleId: "reader", groupIds: [<group crew>])`,
		`share(ref: {object: "note", key: "2", organizationId: <org south>}, roleId: "reader", userIds: ["sue"])`,
	)
	return site{s}
}

// caller sends requests with one token.
type caller struct {
	t          testing.TB
	url, token string
}

func (s site) as(user string) caller { return caller{s.T, s.URL, s.Client(user).Token} }

type answer struct {
	t      testing.TB
	sent   string
	status int
	header http.Header
	body   string
}

func (c caller) send(method, path string, header http.Header, body string) answer {
	c.t.Helper()
	request, err := http.NewRequestWithContext(c.t.Context(), method, c.url+path, strings.NewReader(body))
	must(c.t, err)
	request.Header.Set("Content-Type", "application/json")
	if c.token != "" {
		request.Header.Set("Authorization", "Bearer "+c.token)
	}
	maps.Copy(request.Header, header)
	request.Host = header.Get("Host")
	response, err := http.DefaultClient.Do(request)
	must(c.t, err)
	defer response.Body.Close()
	text, err := io.ReadAll(response.Body)
	must(c.t, err)
	return answer{c.t, fmt.Sprintf("%s %.400s", path, body), response.StatusCode, response.Header, strings.TrimSpace(string(text))}
}

// post sends a text as it is, and any other body as JSON.
func (c caller) post(endpoint string, body any) answer {
	c.t.Helper()
	text, isText := body.(string)
	if !isText {
		encoded, err := json.Marshal(body)
		must(c.t, err)
		text = string(encoded)
	}
	return c.send(http.MethodPost, "/access/v1/"+endpoint, nil, text)
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func (a answer) into(value any) {
	a.t.Helper()
	if a.status != http.StatusOK || a.header.Get("Content-Type") != "application/json" {
		a.t.Fatalf("%s\ngave %d as %s: %s", a.sent, a.status, a.header.Get("Content-Type"), a.body)
	}
	must(a.t, json.Unmarshal([]byte(a.body), value))
}

func (a answer) is(body string) {
	a.t.Helper()
	a.into(new(any))
	if a.body != body {
		a.t.Errorf("%s\ngave %s\nwant %s", a.sent, a.body, body)
	}
}

func (a answer) fails(status int, mention string) {
	a.t.Helper()
	if a.status != status || !strings.Contains(a.body, mention) {
		a.t.Errorf("%s\ngave %d: %.400s\nwant %d, mentioning %q", a.sent, a.status, a.body, status, mention)
	}
}

// ask makes a request of "USER ACTION TYPE ID [OWNER]". A ? leaves out what is searched for.
func ask(sentence string) vars {
	words := strings.Fields(sentence)
	subject, action, resource := vars{"type": "user", "id": words[0]}, vars{"name": words[1]}, vars{"type": words[2], "id": words[3]}
	if len(words) > 4 {
		resource["properties"] = vars{"ownerID": words[4]}
	}
	request := vars{"subject": subject, "action": action, "resource": resource}
	switch slices.Index(words, "?") {
	case 0:
		delete(subject, "id")
	case 1:
		delete(request, "action")
	case 3:
		delete(resource, "id")
	}
	return request
}

// with replaces members of a request.
func with(request, members vars) vars {
	changed := maps.Clone(request)
	maps.Copy(changed, members)
	return changed
}

func (c caller) allows(sentences ...string) {
	c.t.Helper()
	for _, sentence := range sentences {
		c.post("evaluation", ask(sentence)).is(`{"decision":true}`)
	}
}

func (c caller) denies(sentences ...string) {
	c.t.Helper()
	for _, sentence := range sentences {
		c.post("evaluation", ask(sentence)).is(`{"decision":false}`)
	}
}

func searchOf(sentence string) string {
	return map[int]string{0: "search/subject", 1: "search/action", 3: "search/resource"}[slices.Index(strings.Fields(sentence), "?")]
}

type searchPage struct {
	Page struct {
		NextToken string `json:"next_token"`
		Count     int
	}
	Results []struct{ Type, ID, Name string }
}

// search reads all pages.
func (c caller) search(sentence string, limit int) (found []string) {
	c.t.Helper()
	for token := ""; ; {
		var page searchPage
		c.post(searchOf(sentence), with(ask(sentence), vars{"page": vars{"limit": limit, "token": token}})).into(&page)
		for _, result := range page.Results {
			found = append(found, result.ID+result.Name)
		}
		token = page.Page.NextToken
		if page.Page.Count != len(page.Results) || page.Page.Count > limit || token != "" && page.Page.Count < limit {
			c.t.Fatalf("%s, %d at a time, gave %+v", sentence, limit, page)
		}
		if token == "" {
			return found
		}
	}
}

func (c caller) finds(sentence string, want ...string) {
	c.t.Helper()
	if got := c.search(sentence, 2); !slices.Equal(got, want) {
		c.t.Errorf("%s finds %q, want %q", sentence, got, want)
	}
}
