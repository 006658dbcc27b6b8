package web_test

import (
	"bytes"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/rolegraph/rolegraph/internal/apitest"
	"github.com/rolegraph/rolegraph/internal/testdb"
)

// Each frame puts what a system's own configuration would hold around the example, with all files in the folder DIR.
var proxies = []struct {
	program, language, frame string
	args                     []string
}{
	{"nginx", "nginx", `daemon off; master_process off; pid DIR/pid; events {}
		http { access_log off; client_body_temp_path DIR/a; proxy_temp_path DIR/b; fastcgi_temp_path DIR/c;
		uwsgi_temp_path DIR/d; scgi_temp_path DIR/e; EXAMPLE }`, []string{"-e", "stderr", "-c"}},
	{"caddy", "caddyfile", "{\nadmin off\nauto_https off\n}\nEXAMPLE", []string{"run", "--adapter", "caddyfile", "--config"}},
}

// guarded is an application behind a documented proxy. It echoes each request, with Saw- before the names of its headers.
type guarded struct {
	reports
	front   string
	reached atomic.Int64
}

// eachProxy guards the page with that percent-encoded code.
func eachProxy(t *testing.T, object string, test func(t *testing.T, r *guarded)) {
	eachProxyWith(t, func(t *testing.T, language string) string {
		return strings.ReplaceAll(documented(t, language, 0), "/reports/", "/"+object+"/")
	}, test)
}

func eachProxyWith(t *testing.T, setUp func(t *testing.T, language string) string, test func(t *testing.T, r *guarded)) {
	for _, proxy := range proxies {
		t.Run(proxy.program, func(t *testing.T) {
			t.Parallel()
			program, r := testdb.Require(t, proxy.program), &guarded{reports: startReports(t)}
			application := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, request *http.Request) {
				r.reached.Add(1)
				for name, values := range request.Header {
					w.Header()["Saw-"+name] = values
				}
				w.Header().Set("Saw-Request", request.Method+" "+request.RequestURI)
				body, _ := io.ReadAll(request.Body)
				_, _ = w.Write(body)
			}))
			defer application.Close()
			address := freeAddress(t)
			example := strings.NewReplacer("127.0.0.1:8000", address, "127.0.0.1:3000", application.Listener.Addr().String(),
				"127.0.0.1:8080", strings.TrimPrefix(r.URL, "http://")).Replace(setUp(t, proxy.language))
			runProxy(t, program, proxy.args, strings.Replace(proxy.frame, "EXAMPLE", example, 1), address)
			r.front = "http://" + address
			test(t, r)
		})
	}
}

func TestTheDocumentedProxiesGuardAnApplication(t *testing.T) {
	t.Parallel()
	eachProxy(t, "reports", func(t *testing.T, r *guarded) {
		front := r.front
		ann, bob := r.bearer("ann"), r.bearer("bob")
		for _, forged := range []string{"X-Rolegraph-User", "X-Rolegraph-User-Id", "X-Rolegraph-Organization", "X_Rolegraph_User"} {
			ann.Set(forged, "admin")
		}
		got := send(t, http.MethodPost, front+"/any/page?x=1", ann, "the body")
		if got.status != 200 || got.body != "the body" {
			t.Fatalf("ann got %+v", got)
		}
		for name, want := range map[string]string{
			"X-Rolegraph-User": "ann", "X-Rolegraph-User-Id": r.ids["ann"], "X-Rolegraph-Organization": "default", "X_Rolegraph_User": "", "Authorization": "",
		} {
			if saw := strings.Join(got.header.Values("Saw-"+name), ","); saw != want {
				t.Errorf("the application saw %s: %q, want %q", name, saw, want)
			}
		}
		browser := http.Header{"Cookie": {"other=1; rolegraph_token=" + r.As(oddCode).Token}}
		if code, _ := url.PathUnescape(expectStatus(t, 200, front, browser).header.Get("Saw-X-Rolegraph-User")); code != oddCode {
			t.Errorf("the application saw the user %q", code)
		}

		if got := expectStatus(t, 401, front, nil); got.header.Get("WWW-Authenticate") != "Bearer" {
			t.Errorf("the challenge is missing from %v", got.header)
		}
		expectStatus(t, 401, front, http.Header{"Authorization": {"Bearer nonsense"}})
		for _, path := range []string{"/", "/?object=lobby", "/forward-auth/?ask=Page/lobby/read", "/forward-auth/Page/lobby/read", "/x/../lobby/read", "/x%2F..%2Fhealthz"} {
			expectStatus(t, 403, front+path, bob)
		}
		r.setRoles(r.ids["ann"])
		expectStatus(t, 403, front, ann)
		r.admin.Do(`mutation($u: ID!) { updateUser(id: $u, input: {active: false}) { __typename } }`, apitest.Vars{"u": r.ids["ann"]})
		expectStatus(t, 401, front, ann)
		r.Stop()
		if got := send(t, http.MethodGet, front, browser, ""); got.status < 500 {
			t.Errorf("without Rolegraph the proxy answers %d", got.status)
		}
		if r.reached.Load() != 2 {
			t.Errorf("%d requests reached the application, want the 2 that were allowed", r.reached.Load())
		}
	})
}

func TestTheDocumentedProxiesAskAboutAnEncodedObject(t *testing.T) {
	t.Parallel()
	for object, want := range map[string][2]int{"sales%2Feu": {200, 403}, "sales%252Feu": {403, 200}, "%C3%89quipe%20%2B%201": {200, 403}} {
		eachProxy(t, object, func(t *testing.T, r *guarded) {
			expectStatus(t, want[0], r.front+"/a%2Fb?c=d", r.bearer("ann"))
			expectStatus(t, want[1], r.front+"/a%2Fb?c=d", r.bearer("bob"))
		})
	}
}

func TestTheDocumentedProxiesLeaveAnApplicationItsOwnSignIn(t *testing.T) {
	t.Parallel()
	eachProxy(t, "reports", func(t *testing.T, r *guarded) {
		got := expectStatus(t, 200, r.front, http.Header{"Authorization": {"Basic YTpi"}, "Cookie": {"rolegraph_token=" + r.As("ann").Token}})
		if got.header.Get("Saw-Authorization") != "Basic YTpi" || got.header.Get("Saw-X-Rolegraph-User") != "ann" {
			t.Errorf("the application saw %v", got.header)
		}
	})
}

func TestTheDocumentedProxiesPassOnlyPreflights(t *testing.T) {
	t.Parallel()
	eachProxy(t, "reports", func(t *testing.T, r *guarded) {
		expectNoPosingAsPreflight(t, r.front)
		header := preflight("Access-Control-Request-Headers", "authorization")
		forged := []string{"X-Rolegraph-User", "X-Rolegraph-User-Id", "X-Rolegraph-Organization", "X_Rolegraph_User", "X-Http-Method-Override"}
		for _, name := range forged {
			header.Set(name, "forged")
		}
		got := send(t, http.MethodOptions, r.front+"/api?x=1", header, "")
		if got.status != 200 || got.header.Get("Saw-Request") != "OPTIONS /api?x=1" {
			t.Fatalf("a preflight got %+v", got)
		}
		for name := range header {
			if saw := got.header.Values("Saw-" + name); (header.Get(name) == "forged") != (saw == nil) {
				t.Errorf("the application saw %s: %q", name, saw)
			}
		}

		const body = "a request in disguise"
		for _, length := range []int64{int64(len(body)), -1} {
			request := httptest.NewRequestWithContext(t.Context(), http.MethodOptions, r.front, strings.NewReader(body))
			request.RequestURI, request.Header, request.ContentLength = "", preflight(), length
			response, err := http.DefaultTransport.RoundTrip(request)
			if err != nil {
				t.Fatal(err)
			}
			echo, _ := io.ReadAll(response.Body)
			response.Body.Close()
			if strings.Contains(string(echo), body) {
				t.Errorf("a body of length %d reached the application", length)
			}
		}
	})
}

// forDocuments puts the docs' block for resources in the place of the one that starts with the same line.
func forDocuments(t *testing.T, language string) string {
	block := documented(t, language, 1)
	lines := slices.Collect(strings.Lines(block))
	before, rest, started := strings.Cut(documented(t, language, 0), lines[0])
	_, after, ended := strings.Cut(rest, "\n"+lines[len(lines)-1])
	if !started || !ended {
		t.Fatalf("the set-up has no place for %s", block)
	}
	return before + block + after
}

func TestTheDocumentedProxiesGuardEachDocument(t *testing.T) {
	t.Parallel()
	eachProxyWith(t, forDocuments, func(t *testing.T, r *guarded) {
		r.shareDocuments()
		ann, bob := r.bearer("ann"), r.bearer("bob")
		var allowed int64
		for target, reader := range documentReaders {
			for user, header := range map[string]http.Header{"ann": ann, "bob": bob} {
				header.Set("X-Forwarded-Uri", "/documents/"+user)
				// A proxy refuses some malformed targets itself.
				if got := statusOfTarget(t, r.front, target, header); (got == 200) != (user == reader) || got != 200 && got != 400 && got != 403 {
					t.Errorf("%s gave %s %d", target, user, got)
				}
			}
			if reader != "" {
				allowed++
			}
		}
		expectStatus(t, 401, r.front+"/documents/ann", nil)
		if r.reached.Load() != allowed {
			t.Errorf("%d requests reached the application, want the %d that were allowed", r.reached.Load(), allowed)
		}

		for _, key := range annsKeys {
			saw := expectStatus(t, 200, r.front+"/documents/"+url.PathEscape(key), ann).header.Get("Saw-Request")
			if got, _ := url.PathUnescape(saw); got != "GET /documents/"+key {
				t.Errorf("for the key %q the application saw %s", key, saw)
			}
		}
	})
}

// documented gives the example of that language with that index.
func documented(t *testing.T, language string, index int) string {
	page, err := os.ReadFile("../../docs/forward-auth.md")
	examples := strings.Split(string(page), "```"+language+"\n")[1:]
	if index >= len(examples) {
		t.Fatalf("the docs have no %s example: %v", language, err)
	}
	example, _, _ := strings.Cut(examples[index], "```")
	return example
}

func freeAddress(t *testing.T) string {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer listener.Close()
	return listener.Addr().String()
}

func runProxy(t *testing.T, program string, args []string, configuration, address string) {
	folder := t.TempDir()
	file := filepath.Join(folder, "configuration")
	if err := os.WriteFile(file, []byte(strings.ReplaceAll(configuration, "DIR/", folder+"/")), 0o600); err != nil {
		t.Fatal(err)
	}
	var log bytes.Buffer
	command := exec.CommandContext(t.Context(), program, append(args, file)...)
	command.Env = []string{"HOME=" + folder}
	command.Stdout, command.Stderr = &log, &log
	if err := command.Start(); err != nil {
		t.Fatal(err)
	}
	ended := make(chan struct{})
	go func() {
		err := command.Wait()
		fmt.Fprintln(&log, "ended:", err)
		close(ended)
	}()
	t.Cleanup(func() {
		<-ended
		if t.Failed() {
			t.Log(log.String())
		}
	})
	for deadline := time.After(time.Minute); ; {
		if connection, err := net.Dial("tcp", address); err == nil {
			connection.Close()
			return
		}
		select {
		case <-ended:
			t.Fatal("the proxy ended")
		case <-deadline:
			t.Fatal("the proxy does not listen")
		case <-time.After(20 * time.Millisecond):
		}
	}
}
