package signin_test

import (
	"fmt"
	"testing"
	"time"

	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/apitest"
)

func TestAnUpdateTokenIsDescribedOnlyWhileItCanBeRedeemed(t *testing.T) {
	apitest.EachSite(t, func(t *testing.T, s *apitest.Site) {
		s.LoadNorth()
		describe := func(client *apitest.Client, token string) *apitest.Reply {
			return client.Do(fmt.Sprintf(`{ it: updateToken(token: %q) { code expiresAt } }`, token))
		}
		describe(s.Guest(), "guess").Expect("it", "null")
		s.Guest().Fails(access.LimitExceeded, `{ a: updateToken(token: "a") { code } b: updateToken(token: "b") { code } }`)
		for _, end := range []func(token string){
			func(token string) { s.Guest().Do(apitest.RedeemMutation(token)) },
			func(string) { s.SetTime(s.Now().Add(72 * time.Hour)) },
			func(string) { s.Does("admin", `assignRole(userId: "nils", roleId: "treasury")`) },
		} {
			token := s.Does("nora", `issueUpdateToken(userId: "nils")`).String("it")
			want := fmt.Sprintf(`{"code": "nils", "expiresAt": %q}`, s.Now().Add(72*time.Hour).Format(time.RFC3339))
			describe(s.Guest(), token).Expect("it", want)
			describe(apitest.NewClient(t, s.URL, "an expired session"), " "+token).Expect("it", want)
			end(token)
			describe(s.Guest(), token).Expect("it", "null")
			s.Guest().Fails(access.Unauthenticated, apitest.RedeemMutation(token))
		}
	})
}
