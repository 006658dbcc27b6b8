package web_test

import (
	"strings"
	"testing"

	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/apitest"
	"github.com/rolegraph/rolegraph/internal/auth"
	"github.com/rolegraph/rolegraph/internal/directory"
	"github.com/rolegraph/rolegraph/internal/signin"
	"github.com/rolegraph/rolegraph/internal/testdb"
)

func TestTheDefaultPasswordIsOutOfReachOfOtherSitesAndABareProxy(t *testing.T) {
	t.Parallel()
	s := apitest.Start(t, apitest.Migrated.SQLite(t), func(setup *apitest.Setup) { setup.Web.CORSOrigins = []string{"*"} })
	s.Write(func(tx *directory.Tx) error {
		return tx.SetPassword(tx.Model().UserByCode(access.AdminUser).ID, auth.HashPassword(signin.DefaultAdminPassword))
	})
	const login = `mutation { login(code: "admin", password: "admin") { user { code } } }`
	for origin, want := range map[string]access.Code{
		s.URL: "", "http://localhost:5173": "", "https://pages.example.org": access.Unauthenticated, "null": access.Unauthenticated,
	} {
		page := s.Guest()
		page.Header.Set("Origin", origin)
		if got := page.Try(login).Code(); got != want {
			t.Errorf("from %s: got %q, want %q", origin, got, want)
		}
	}

	t.Run("nginx", func(t *testing.T) {
		nginx, address := proxies[0], freeAddress(t)
		site := "server { listen " + address + "; location / { proxy_http_version 1.0; proxy_pass " + s.URL + "; } }"
		runProxy(t, testdb.Require(t, nginx.program), nginx.args, strings.Replace(nginx.frame, "EXAMPLE", site, 1), address)
		apitest.NewClient(t, "http://"+address, "").Fails(access.Unauthenticated, login)
	})
}
