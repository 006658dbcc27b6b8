package gqlserver_test

import (
	"bufio"
	"crypto/sha256"
	"encoding/base64"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/url"
	"os"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/apitest"
	"github.com/rolegraph/rolegraph/internal/directory"
	"github.com/rolegraph/rolegraph/internal/gqlserver"
	"github.com/rolegraph/rolegraph/internal/longtest"
)

const checkField = `can(permission: "read", object: "sUserPage")`

func nestedQuery(depth int) string {
	return "{ me { organization " + strings.Repeat("{ parent ", depth-3) + "{ id " + strings.Repeat("}", depth)
}

func doublingFragments(on, leaf string, levels int) (fragments string) {
	for i := range levels {
		fragments += fmt.Sprintf("fragment f%d on %s { ...f%d ...f%[3]d } ", i, on, i+1)
	}
	return fragments + fmt.Sprintf("fragment f%d on %s { %s }", levels, on, leaf)
}

func TestQueriesRefusedBeforeTheyRun(t *testing.T) {
	admin := startServer(t).Admin()
	admin.Do(nestedQuery(15))
	admin.Do("{" + numbered("a#: "+checkField, 1000) + "}")
	for name, c := range map[string]struct{ query, words string }{
		"deep":                {nestedQuery(16), "15 deep"},
		"deep by a fragment":  {"{ me { organization { parent { ...f } } } } fragment f on Organization " + strings.Repeat("{ parent ", 12) + "{ id" + strings.Repeat("}", 13), "15 deep"},
		"deep in a value":     {"{ canAll(checks: " + strings.Repeat("[", 5000) + ") }", "nested"},
		"tokens":              {"{" + strings.Repeat("a ", 20_000) + "}", "20000 tokens"},
		"a long alias":        {"{" + strings.Repeat("a", 256) + ": revision }", "255"},
		"wide":                {"{ me {" + numbered("a#: id", 1001) + "} }", "1000 fields"},
		"one field repeated":  {"{ me {" + strings.Repeat("id ", 5000) + "} }", "repeats"},
		"conflicting repeats": {"{ me {" + strings.Repeat("a: id a: code ", 2000) + "} }", "repeats"},
		"doubling fragments":  {"{ me { ...f0 } } " + doublingFragments("User", "id", 40), "fragments"},
		"unused fragments":    {"{ revision } " + doublingFragments("User", "id", 40), "fragments"},
		"many operations":     {numbered("query q# { me { ...f } }", 500) + "fragment f on User {" + numbered("a#: id", 900) + "}", "written out"},
		"root fields":         {"{" + numbered("a#: users { totalCount }", 201) + "}", "200 root fields"},
		"sign-ins":            {"mutation {" + numbered(`a#: login(code: "u#", password: "guess") { accessToken }`, 201) + "}", "200 root fields"},
		"whoCan":              {"{" + numbered(`a#: whoCan(permission: "read", object: "x") { totalCount }`, 11) + "}", "10 of whoCan"},
		"exports":             {"{" + numbered(`a#: exportFiles { name }`, 2) + "}", "1 of exportFiles"},
		"workbooks":           {"{" + numbered(`a#: exportWorkbook { name }`, 2) + "}", "1 of exportWorkbook"},
	} {
		t.Run(name, func(t *testing.T) {
			reply := admin.Try(c.query)
			expectRefusal(t, reply, access.LimitExceeded, c.words)
			if strings.Contains(reply.Body, `"data"`) {
				t.Errorf("it ran: %.300s", reply.Body)
			}
		})
	}
	expectRefusal(t, admin.Try(`{ me { ... @defer { code } } }`), access.BadUserInput, "@defer")
	expectRefusal(t, admin.Try(`{ me { ...f } } fragment f on User { manager { ...f } }`), access.BadUserInput, "within itself")
	if reply := admin.Try("{ me {" + numbered("unknown#", 900) + "} }"); len(reply.Errors) != 10 {
		t.Errorf("got %d errors", len(reply.Errors))
	}

	checks := make([]apitest.Vars, 1000)
	for i := range checks {
		checks[i] = apitest.Vars{"permission": "read", "object": "sUserPage"}
	}
	reuse := func(times int) *apitest.Reply {
		return admin.Try("query($c: [CheckInput!]!) {"+numbered("a#: canAll(checks: $c)", times)+"}", apitest.Vars{"c": checks})
	}
	expectEvent(t, reuse(2), "a1.999", true)
	expectRefusal(t, reuse(100), access.LimitExceeded, "each use")
}

// addLargeUsers adds 600 users to one organization, each with a long description.
func addLargeUsers(s *apitest.Server) {
	s.Write(func(tx *directory.Tx) error {
		for i := range 600 {
			user := tx.NewUser()
			user.Code, user.Name, user.Description = fmt.Sprint("u", i), "User", access.Optional(strings.Repeat("x", 2000))
			if _, err := tx.CreateUser(user); err != nil {
				return err
			}
		}
		return nil
	})
}

func TestOperationsStoppedAsTheyRun(t *testing.T) {
	longtest.Require(t, "runs queries up to the limits on their size")
	s := startServer(t)
	addLargeUsers(s)
	admin := s.Admin()
	eachUser := func(fields string) string { return "{ users(first: 1000) { nodes { " + fields + " } } }" }
	long := apitest.Vars{"long": strings.Repeat("x", 1<<20)}
	for name, c := range map[string]struct{ query, words string }{
		"objects":       {eachUser("organization { users(first: 1000) { nodes { id } } }"), "250000 objects"},
		"scalars":       {"{ users(first: 1000) { a: nodes { ...f } b: nodes { ...f } } } fragment f on User {" + numbered("a#: __typename", 900) + "}", "1000000 fields"},
		"relations":     {eachUser(numbered("a#: organization { id }", 50)), "25000 relations"},
		"long texts":    {eachUser(numbered("a#: description", 60)), "64 MiB"},
		"long aliases":  {eachUser(numbered(strings.Repeat("a", 250)+"#: id", 500)), "64 MiB"},
		"long argument": {"query($long: String) " + eachUser("permissions(objectType: $long) { read }"), "64 MiB"},
		"introspection": {"{" + numbered("a#: __schema { ...f }", 100) + "} fragment f on __Schema { types { fields { name description type { name } } } }", "about the schema"},
		"scans":         {"{ roles { nodes {" + numbered("a#: users { totalCount }", 600) + "} } }", "2000 lists"},
	} {
		t.Run(name, func(t *testing.T) {
			reply := admin.Try(c.query, long)
			expectRefusal(t, reply, access.LimitExceeded, c.words)
			if reply.Data != nil {
				t.Errorf("part of the data came: %.300s", reply.Body)
			}
		})
	}
	if strings.Contains(s.Log(), "request failed") {
		t.Error("a limit was logged as the server's failure")
	}

	t.Run("after a write", func(t *testing.T) {
		reply := admin.Try("mutation { setDesktopDarkTheme { organization { users(first: 1000) { nodes {" + numbered("a#: description", 60) + "} } } } setDesktopLightTheme { id } }")
		expectRefusal(t, reply, access.LimitExceeded, "were carried out")
		admin.Do(`{ me { desktopDarkTheme } }`).Expect("me.desktopDarkTheme", "true")
	})
	t.Run("after what saves nothing", func(t *testing.T) {
		vars := apitest.Vars{"u": admin.Do(`{ user(code: "u1") { id } }`).String("user.id")}
		tooMuch := "{ organization { users(first: 1000) { nodes {" + numbered("a#: description", 60) + "} } } }"
		dry := "trial: saveUserRoles(userId: $u, roleIds: [], dryRun: true) { user " + tooMuch + " }"
		importing := func(content, options string) string {
			return fmt.Sprintf(`importFiles(files: [{name: "roles.csv", contentBase64: %q}]%s) { applied } `, base64.StdEncoding.EncodeToString([]byte(content)), options)
		}
		const good, bad = "role,description\nfresh,New\n", "what,is\nthis,file\n"
		for _, c := range []struct{ first, saved, unsaved string }{
			{"", "", "trial"},
			{importing(good, ", dryRun: true"), "", "importFiles, trial"},
			{importing(bad, ""), "", "importFiles, trial"},
			{"one: " + importing(good, "") + "two: setDesktopLightTheme { id } ", "one, two", "trial"},
		} {
			before := apitest.RevisionOf(admin)
			reply := admin.Try("mutation($u: ID!) { "+c.first+dry+" late: setDesktopDarkTheme { id } }", vars)
			expectRefusal(t, reply, access.LimitExceeded, "Nothing was saved by "+c.unsaved+" (")
			if c.saved != "" {
				expectRefusal(t, reply, access.LimitExceeded, "were carried out: "+c.saved+".")
			}
			if claimed, changed := strings.Contains(reply.Errors[0].Message, "carried out"), apitest.RevisionOf(admin) != before; claimed != changed {
				t.Errorf("the revision changed: %v, and the error says: %s", changed, reply.Errors[0].Message)
			}
		}
	})
	t.Run("many errors", func(t *testing.T) {
		reply := admin.Fails(access.BadUserInput, eachUser("roleMatrix(first: -1) { totalCount }"))
		if len(reply.Errors) != 101 || !strings.HasPrefix(reply.Errors[100].Message, "503 more fields failed") {
			t.Errorf("got %d errors, the last %+v", len(reply.Errors), reply.Errors[len(reply.Errors)-1])
		}
	})
	t.Run("while other large ones run", func(t *testing.T) {
		limited := startLimited(t, s, gqlserver.TestLimits{Queue: 10 * time.Millisecond})
		large, free := eachUser(numbered("a#: id", 70)), limited.OccupyLargeSlots()
		expectRefusal(t, limited.admin.Try(large), access.RateLimited, "busy")
		limited.admin.Do("{" + checkField + "}")
		limited.admin.Do(eachUser("id"))
		free()
		limited.admin.Do(large)
	})
	t.Run("with a reader that has stopped", func(t *testing.T) {
		const memory = 32 << 20
		limited := startLimited(t, s, gqlserver.TestLimits{Memory: memory, LargeTransfer: 300 * time.Millisecond})
		_, _, body := openRequest(t, limited.admin, http.MethodPost, "", strings.NewReader(bodyOf(eachUser(numbered("a#: description", 15)))))
		await(t, "the reply to be dropped", func() bool { return limited.HasFreeBytes(memory) })
		if _, err := io.Copy(io.Discard, body); err == nil {
			t.Error("the whole reply came")
		}
	})
}

func TestTimeLimit(t *testing.T) {
	s := startServer(t)
	const limit = 300 * time.Millisecond
	limited := startLimited(t, s, gqlserver.TestLimits{Request: limit, Queue: time.Hour})
	s.Write(func(*directory.Tx) error {
		limited.admin.Fails(access.Unavailable, `mutation { setDesktopDarkTheme { id } }`)
		return nil
	})
	defer limited.OccupyLargeSlots()()
	slow := limited.admin.Try("{ __schema { types { fields {" + numbered("a#: name", 100) + "} } } }")
	if slow.Code() != access.Unavailable { // a loaded machine may not even confirm the revision in time
		expectRefusal(t, slow, access.LimitExceeded, "too long")
	}

	instant := startLimited(t, s, gqlserver.TestLimits{Request: time.Nanosecond})
	instant.admin.Do(`{ __typename exportFiles { name } }`)
	instant.admin.Do(`{ exportWorkbook { name } }`)
	if reply := instant.admin.Try(`{ revision exportFiles { name } }`); reply.Code() == "" {
		t.Errorf("an export lent its time to another field: %.300s", reply.Body)
	}
}

func TestBodies(t *testing.T) {
	s := startServer(t)
	admin, guest, stale := s.Admin(), s.Guest(), apitest.NewClient(t, s.URL, "stale")
	padded := func(size int) string { return `{"query":"{ me { code } }"}` + strings.Repeat(" ", size-27) }
	variables := func(value string) string { return `{"query":"{ me { code } }","variables":{"v":` + value + `}}` }
	for name, c := range map[string]struct {
		client *apitest.Client
		body   string
		status int
		code   access.Code
	}{
		"a guest's largest":   {guest, padded(64 << 10), 200, ""},
		"too large for guest": {guest, padded(64<<10 + 1), 413, access.LimitExceeded},
		"large, stale token":  {stale, padded(64<<10 + 1), 401, access.Unauthenticated},
		"the largest":         {admin, padded(32 << 20), 200, ""},
		"too large":           {admin, padded(32<<20 + 1), 413, access.LimitExceeded},
		"deep":                {admin, variables(strings.Repeat("[", 1<<20)), 413, access.LimitExceeded},
		"many values":         {admin, variables("[" + strings.Repeat("{},", 250_000) + "{}]"), 413, access.LimitExceeded},
		"a batch":             {admin, "[" + padded(27) + "]", 400, access.BadUserInput},
		"two objects":         {admin, padded(27) + padded(27), 400, access.BadUserInput},
		"not UTF-8":           {admin, variables("\"\xff\""), 400, access.BadUserInput},
	} {
		for framing, body := range map[string]io.Reader{"sized": strings.NewReader(c.body), "chunked": io.MultiReader(strings.NewReader(c.body))} {
			if reply := sendRequest(t, c.client, http.MethodPost, "", body); reply.Status != c.status || reply.Code() != c.code {
				t.Errorf("%s, %s: status %d, %.300s", name, framing, reply.Status, reply.Body)
			}
		}
	}
}

// startUpload sends the first bytes of a body that is twice as long.
func startUpload(t *testing.T, c *apitest.Client, bytes int) net.Conn {
	conn, err := new(net.Dialer).DialContext(t.Context(), "tcp", strings.TrimPrefix(c.URL, "http://"))
	must(t, err)
	t.Cleanup(func() { conn.Close() })
	must(t, conn.SetDeadline(time.Now().Add(testTimeout)))
	_, err = fmt.Fprintf(conn, "POST /graphql HTTP/1.1\r\nHost: test\r\nContent-Type: application/json\r\nAuthorization: Bearer %s\r\nContent-Length: %d\r\n\r\n%s",
		c.Token, 2*bytes, strings.Repeat(" ", bytes))
	must(t, err)
	return conn
}

func TestSlowAndConcurrentBodies(t *testing.T) {
	s := startServer(t)
	shortTimeout := startLimited(t, s, gqlserver.TestLimits{SmallTransfer: 500 * time.Millisecond, LargeTransfer: 500 * time.Millisecond})
	for _, conn := range []net.Conn{startUpload(t, shortTimeout.admin, 10), startUpload(t, shortTimeout.admin, 100_000)} {
		if line, err := bufio.NewReader(conn).ReadString('\n'); !strings.Contains(line, " 408 ") {
			t.Errorf("a body that stopped got %q, %v", line, err)
		}
	}

	const memory = 1 << 20
	limited := startLimited(t, s, gqlserver.TestLimits{Memory: memory})
	large, holding := "{"+checkField+"}"+strings.Repeat(" ", 200_000), startUpload(t, limited.admin, 400_000)
	await(t, "the upload to reserve its memory", func() bool { return !limited.HasFreeBytes(200_000) })
	expectRefusal(t, limited.admin.Try(large), access.RateLimited, "busy")
	limited.admin.Do("{" + checkField + "}")
	holding.Close()
	await(t, "the memory to be released", func() bool { return limited.HasFreeBytes(memory) })
	limited.admin.Do(large)
}

func TestAFloodOfSignInsIsThrottled(t *testing.T) {
	s := startServer(t)
	s.SetTime(time.Now())
	reply := s.Guest().Try("mutation {" + numbered(`a#: login(code: "admin", password: "guess #") { accessToken }`, 200) + "}")
	if hashed := strings.Count(reply.Body, string(access.Unauthenticated)); hashed != 5 || strings.Count(reply.Body, string(access.RateLimited)) != 195 {
		t.Errorf("%d guesses were tried: %.300s", hashed, reply.Body)
	}
}

func TestErrorsQuoteNoSecret(t *testing.T) {
	s := startServer(t)
	admin := s.Admin()
	const secret = "8675309"
	withVariable := func(declared, field, value string) string {
		return `{"query":"query($v: ` + declared + `) { ` + field + ` }","variables":{"v":` + value + `}}`
	}
	for _, body := range []string{
		`{"query":"mutation { login }","variables":{"password":"8675309"`,
		`{"query":"{ revision }","variables":"8675309"}`,
		`{"query":"{ revision }","operationName":"8675309"}`,
		bodyOf(`mutation { login(code: "a", password: 8675309) { accessToken } }`),
		bodyOf(`mutation { login(code: "a", password: pw8675309) { accessToken } }`),
		bodyOf(`mutation { login(code: "a", password: ["8675309"]) { accessToken } }`),
		bodyOf(`mutation { login(code: "a", password "8675309") { accessToken } }`),
		bodyOf(`mutation { login(code: "a", password: "\u8675309\u309") { accessToken } }`),
		bodyOf(`mutation { login(code: "a", password: "\uz8675309`),
		bodyOf(`mutation { createUser(input: [{code: "a", name: "a", password: "8675309"}]) { id } }`),
		bodyOf(`mutation { createUser(input: {password: "8675309", active: "8675309"}) { id } }`),
		bodyOf(`"8675309 \" 8675309"`),
		bodyOf(`fragment f "8675309"`),
		withVariable("String", `user(code: $v) { id }`, secret),
		withVariable("Int", `users(first: $v) { totalCount }`, `"pw8675309"`),
		withVariable("Int", `users(first: $v) { totalCount }`, `8675309e300`),
		withVariable("ID", `user(id: $v) { id }`, `8675309e300`),
		withVariable("AclObjectStatus", `aclObjectTypes { objects(status: $v) { totalCount } }`, `"8675309"`),
	} {
		if reply := sendRequest(t, admin, http.MethodPost, "", strings.NewReader(body)); reply.Code() != access.BadUserInput ||
			reply.Errors[0].Extensions.Field == "" || strings.Contains(reply.Body, secret) {
			t.Errorf("%s\ngave %s", body, reply.Body)
		}
	}
	if strings.Contains(s.Log(), secret) || strings.Contains(s.Log(), admin.Token) {
		t.Error("a secret is in the log")
	}
}

func TestInternalCausesAreLoggedOnceAndNeverSent(t *testing.T) {
	s := startServer(t)
	admin := s.Admin()
	alterTables(t, s, `ALTER TABLE changes RENAME TO mislaid`)
	reply := admin.Fails(access.Internal, "{"+numbered("a#: history { totalCount }", 5)+"}")
	id := regexp.MustCompile(`"requestId":"(\w+)"`).FindStringSubmatch(reply.Body)[1]
	if log := s.Log(); strings.Count(log, id) != 1 || !strings.Contains(log, "no such table") || strings.Contains(reply.Body, "table") {
		t.Errorf("the reply was %s", reply.Body)
	}
}

func TestGETIsForQueriesOnly(t *testing.T) {
	admin := startServer(t).Admin()
	status, header, _ := openRequest(t, admin, http.MethodGet, "query="+url.QueryEscape(`{ revision }`), nil)
	if status != http.StatusOK || header.Get("Cache-Control") != "no-store" {
		t.Errorf("status %d with %v", status, header)
	}
	both := "query=" + url.QueryEscape(`query read { revision } mutation write { setDesktopDarkTheme { id } }`)
	status, header, _ = openRequest(t, admin, http.MethodGet, both+"&operationName=write", nil)
	if status != http.StatusMethodNotAllowed || header.Get("Allow") != "POST" {
		t.Errorf("status %d with %v", status, header)
	}
	admin.Do(`{ me { desktopDarkTheme } }`).Expect("me.desktopDarkTheme", "false")
}

func TestPersistedQueriesAreCheckedAndBounded(t *testing.T) {
	guest := startLimited(t, startServer(t), gqlserver.TestLimits{CachedBytes: 40 << 10}).guest
	send := func(hashed, text string) *apitest.Reply {
		extensions := fmt.Sprintf(`{"persistedQuery":{"version":1,"sha256Hash":"%x"}}`, sha256.Sum256([]byte(hashed)))
		return sendRequest(t, guest, http.MethodGet, url.Values{"query": {text}, "extensions": {extensions}}.Encode(), nil)
	}
	const notFound = "PERSISTED_QUERY_NOT_FOUND"
	padded := func(size int) string { return `{ me { code } }` + strings.Repeat(" ", size) }
	first, second, huge := padded(25_000), padded(25_001), padded(33_000)
	expectRefusal(t, send(first, second), access.BadUserInput, "SHA-256")
	expectRefusal(t, send(first, ""), notFound, "PersistedQueryNotFound")
	for _, text := range []string{first, second, huge} {
		expectEvent(t, send(text, text), "me.code", "guest")
	}
	expectEvent(t, send(second, ""), "me.code", "guest")
	expectRefusal(t, send(first, ""), notFound, "")
	expectRefusal(t, send(huge, ""), notFound, "")
}

func TestErrorExampleInTheDocs(t *testing.T) {
	admin := startServer(t).Admin()
	page, err := os.ReadFile("../../docs/limits.md")
	must(t, err)
	example := regexp.MustCompile("(?s)```graphql\n(.*?)```.*?```json\n(.*?)```").FindStringSubmatch(string(page))
	if got := admin.Try(example[1]).Body; strings.Join(strings.Fields(got), "") != strings.Join(strings.Fields(example[2]), "") {
		t.Errorf("got %s", got)
	}
}
