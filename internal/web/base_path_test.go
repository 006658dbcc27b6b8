package web_test

import (
	"io/fs"
	"net/http"
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/rolegraph/rolegraph/client"
	"github.com/rolegraph/rolegraph/internal/apitest"
	"github.com/rolegraph/rolegraph/internal/auth"
	"github.com/rolegraph/rolegraph/internal/signin"
	"github.com/rolegraph/rolegraph/internal/web"
)

func startUnder(t *testing.T, base string) *apitest.Server {
	if err := web.CheckBasePath(base); err != nil {
		t.Fatal(err)
	}
	return apitest.Start(t, apitest.Migrated.SQLite(t), func(setup *apitest.Setup) {
		setup.Web.PublicURL = "https://example.org" + base
		setup.Web.SingleSignOn = &signin.SingleSignOn{Provider: auth.NewProvider(auth.ProviderConfig{RedirectURL: setup.Web.PublicURL + web.SignOnCallbackPath}, setup.Config.Clock)}
	})
}

func TestEveryRouteAnswersWithAndWithoutTheBasePath(t *testing.T) {
	t.Parallel()
	statuses := map[string]int{
		"/healthz": 200, "/readyz": 200, "/metrics": 200, "/.well-known/jwks.json": 200, "/playground/plain.js": 200, "/nothing": 404,
		"/forward-auth/Page/sUserPage/read": 200, "/forward-auth/Page/no%2Fsuch/read": 403, "/forward-auth/Page": 400,
	}
	// All of the console's files, since a new one could meet a base path that is named like its folder.
	err := fs.WalkDir(os.DirFS("../console/ui"), ".", func(name string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() {
			statuses["/"+strings.TrimSuffix(name, "index.html")] = 200
		}
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	for _, base := range []string{"/access", "/tools/v1.0/access", "/graph", "/sso", "/scim", "/core", "/parts", "/styles", "/views"} {
		s := startUnder(t, base)
		s.Admin().Create("User", apitest.Vars{"code": "ann", "name": "Ann"})
		token := s.Admin().Token
		for _, root := range []string{s.URL, s.URL + base} {
			get := func(path string) answer {
				return send(t, http.MethodGet, root+path, http.Header{"Authorization": {"Bearer " + token}}, "")
			}
			for path, want := range statuses {
				if got := get(path).status; got != want {
					t.Errorf("under %s, %s gives %d, want %d", base, root+path, got, want)
				}
			}
			for path, want := range map[string]string{
				"/forward-auth": "/forward-auth/", "//healthz?a=b": "/healthz?a=b", "/x/../sso/start": "/sso/start",
				"/sso/start": "/#/sign-on?", "/sso/callback": "/#/signed-in?error=failed",
			} {
				if got := get(path).header.Get("Location"); got != base+want {
					t.Errorf("under %s, %s leads to %q", base, root+path, got)
				}
			}
			for _, page := range []string{"/", "/playground", "/playground/", "/playground/plain"} {
				links := regexp.MustCompile(`(?:href|src|endpoint" content)="([^":]*)"`).FindAllStringSubmatch(get(page).body, -1)
				for _, link := range links {
					if !strings.HasPrefix(link[1], base+"/") || send(t, http.MethodGet, s.URL+link[1], nil, "").status == http.StatusNotFound {
						t.Errorf("under %s, %s links to %s", base, page, link[1])
					}
				}
				if len(links) == 0 {
					t.Errorf("under %s, %s has no links", base, page)
				}
			}
			if got := get("/scim/v2/Users").body; !strings.Contains(got, `"https://example.org`+base+`/scim/v2/`) {
				t.Errorf("under %s, SCIM answers %s", base, got)
			}
			if me, err := (client.Client{URL: root, Token: token}).Me(t.Context()); err != nil || me.Code != "admin" {
				t.Errorf("the Go client at %s got %v, %v", root, me, err)
			}
		}
		if got := send(t, http.MethodGet, s.URL+base+"?a=b", nil, "").header.Get("Location"); got != base+"/?a=b" {
			t.Errorf("%s leads to %q", base, got)
		}
		s.Stop()
	}
}

func TestABasePathThatCannotWorkIsRefused(t *testing.T) {
	for _, base := range []string{
		"/graphql", "/api/graphql", "/playground", "/playground/x", "/forward-auth", "/scim/v2", "/sso/start", "/healthz", "/metrics", "/main.js",
		"//access", "/a//b", "/a/..", "/.", "/a%20b", `/a"b`, "/a$1", "/zugänge",
	} {
		if web.CheckBasePath(base) == nil {
			t.Errorf("%s is accepted", base)
		}
	}
}
