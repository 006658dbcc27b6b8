package web_test

import (
	"net/http"
	"testing"

	"github.com/rolegraph/rolegraph/internal/apitest"
)

const readDocument = "/forward-auth/?ask=Page/Document/read"

var annsKeys = []string{"ann", "a+b", "%62ob", "bob&resource=ann", "bob?x", "bob#x", "Zoë {env.HOME} $uri", "*"}

// shareDocuments gives ann her keys, bob those that a careless reader could take them for, and oddCode the whole object.
func (r reports) shareDocuments() {
	object, role := r.admin.Create("AclObject", apitest.Vars{"code": "Document", "hasResources": true}), r.admin.Create("Role", apitest.Vars{"code": "viewer"})
	r.admin.Do(`mutation($r: ID!, $o: ID!) { saveAclMatrix(roleId: $r, rows: [{objectId: $o, read: true}]) { __typename } }`, apitest.Vars{"r": role, "o": object})
	r.setRoles(r.ids[oddCode], role)
	for user, keys := range map[string][]string{"ann": append([]string{"bob/x", "bob;x", `bob\x`, ".", ".."}, annsKeys...), "bob": {"bob", "a b"}} {
		for _, key := range keys {
			r.admin.Do(`mutation($key: String!, $user: ID!) {
				putResources(resources: [{object: "Document", key: $key}]) { id }
				share(ref: {object: "Document", key: $key}, roleId: "viewer", userIds: [$user]) { id }
			}`, apitest.Vars{"key": key, "user": user})
		}
	}
}

// documentReaders says which of ann and bob gets through to a target.
var documentReaders = map[string]string{
	"/documents/ann": "ann", "/documents/bob": "bob", "/documents/ann/": "ann", "/documents/ann/bob?x=/../bob": "ann",
	"/documents/%62ob": "bob", "/documents/%2562ob": "ann", "/documents/a+b": "ann", "/documents/a%2Bb": "ann", "/documents/a%20b": "bob",
	"/documents/bob&resource=ann": "ann", "/documents/bob?x": "bob", "/documents/bob%3Fx": "ann", "/documents/bob%23x": "ann",
	"/documents/bob?resource=ann&resourcePath=/*&ask=Page/reports/read": "bob",

	"/documents": "", "/documents/": "", "/documents//ann": "", "/documents/?resource=ann": "", "/documents/ANN": "", "/ann": "",
	"/documents/ann&resource=ann": "", "/documents/ann%26x=1": "", "/documents/ann%00": "", "/documents/ann%20": "", "/documents/ann%": "",
	"/documents/ann%20HTTP/1.1%0D%0AX:%20": "", "/documents/bob%2Fx": "", "/documents/bob;x": "", "/documents/bob%3Bx": "", `/documents/bob\x`: "",
	"/documents/ann/../bob": "", "/documents/ann/%2e%2E/bob": "", "/documents/ann/..%2Fbob": "", "/documents/ann/..;/bob": "",
	`/documents/ann/..%5Cbob`: "", "/documents/./bob": "", "/documents/../documents/bob": "", "/x/../documents/ann": "",
}

func TestForwardAuthFindsTheKeyInTheForwardedAddress(t *testing.T) {
	t.Parallel()
	r := startReports(t)
	r.shareDocuments()
	expect := func(want int, user, query string, addresses ...string) {
		t.Helper()
		header := r.bearer(user)
		header["X-Forwarded-Uri"] = addresses
		if got := send(t, http.MethodGet, r.URL+readDocument+query, header, ""); got.status != want {
			t.Errorf("%s with %q gave %s %d, want %d", query, addresses, user, got.status, want)
		}
	}
	const query = "&resourcePath=/documents/*"
	for address, reader := range documentReaders {
		for _, user := range []string{"ann", "bob"} {
			expect(map[bool]int{true: 200, false: 403}[user == reader], user, query, address)
		}
	}
	expect(403, "ann", query, "/documents/bob#x")
	expect(200, oddCode, query, "/documents/bob")
	for _, address := range []string{"", "/", "/documents/", "/documents/nothing"} {
		expect(403, oddCode, query, address)
	}
	expect(400, oddCode, query)
	expect(400, oddCode, query, "/documents/ann", "/documents/ann")
	for _, malformed := range []string{"&resourcePath=", "&resourcePath=/documents/", "&resourcePath=/documents*", query + "/*", query + query, query + "&resource=ann"} {
		expect(400, oddCode, malformed, "/documents/ann")
	}
	expect(403, "ann", "", "/documents/ann")
}

func TestForwardAuthTakesOneFixedKey(t *testing.T) {
	t.Parallel()
	r := startReports(t)
	r.shareDocuments()
	ann, everything := r.bearer("ann"), r.bearer(oddCode)
	for query, want := range map[string]int{
		"": 403, "&resource=ann": 200, "&resource=bob": 403, "&resource=%62ob": 403, "&resource=%2562ob": 200, "&resource=bob%2Fx": 200,
		"&resource=a%2Bb": 200, "&resource=bob%26resource%3Dann": 200,
		"/x?a&resource=ann": 403, "/?&resourcePath=/*": 403, // Envoy's client wrote these.
	} {
		expectStatus(t, want, r.URL+readDocument+query, ann)
	}
	expectStatus(t, 403, r.URL+"/forward-auth/Page/Document/read?resource=ann", ann)
	for query, want := range map[string]int{
		"": 200, "&resource=ann": 200, "&resource=nothing": 403, "&x=1&resource=ann": 403,
		"&resource=": 400, "&resource": 400, "&resources=ann": 400, "&resource=ann&resource=ann": 400, "&resource=ann&ask=Page/Document/read": 400,
		"&resource=a+b": 400, "&resource=ann/../bob": 400, "&resource=%": 400,
	} {
		expectStatus(t, want, r.URL+readDocument+query, everything)
	}
}
