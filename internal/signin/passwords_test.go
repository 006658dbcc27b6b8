package signin_test

import (
	"strings"
	"testing"
	"time"

	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/apitest"
	"github.com/rolegraph/rolegraph/internal/auth"
	"github.com/rolegraph/rolegraph/internal/signin"
)

func TestPasswordsAndTokensWorkHoweverTheyWerePasted(t *testing.T) {
	apitest.EachSite(t, func(t *testing.T, s *apitest.Site) {
		s.Does("admin", `createUser(input: {code: "ada", name: "-", password: "cafe\u0301’s open\n"})`)
		for _, password := range []string{"café's open", "\ufeffcafé’s\u00a0open ", "cafe\u0301’s open\n"} {
			s.Guest().Login("ada\u200b", password)
		}
		for _, password := range []string{"cafe's open", "Café's open", "café's  open"} {
			s.Guest().Fails(access.Unauthenticated, apitest.LoginMutation, apitest.Vars{"c": "ada", "p": password})
		}
		s.Cannot("admin", access.BadUserInput, `updateUser(id: <user ada>, input: {password: "short\u200b\u200b\u200b   "})`, "8")

		session, refresh := s.Guest().Login("ada", "café's open")
		s.Guest().Do(`mutation($t: String!) { refreshSession(refreshToken: $t) { accessToken } }`, apitest.Vars{"t": refresh + "\n"})
		for _, token := range []string{session.Token, s.As("ada").Token} {
			apitest.NewClient(t, s.URL, token+"\u200b").Do(apitest.WhoAmI).Expect("me.code", `"ada"`)
		}
		update := s.Does("admin", `issueUpdateToken(userId: <user ada>)`).String("it")
		s.Guest().Do(`mutation($t: String!) { redeemUpdateToken(token: $t, password: "another password") }`, apitest.Vars{"t": " " + update + "\r\n"})
	})
}

func TestNoSpellingOfTheDefaultPasswordWorksFromElsewhere(t *testing.T) {
	apitest.EachSite(t, func(_ *testing.T, s *apitest.Site) {
		s.StoreHash("admin", auth.HashPassword(signin.DefaultAdminPassword))
		remote := s.Guest()
		remote.Header.Set("X-Forwarded-For", "192.0.2.1")
		for _, typed := range [][2]string{{"admin", "admin "}, {"ａｄｍｉｎ", "admin"}, {"admin\u200b", "ad\u00admin"}} {
			remote.Fails(access.Unauthenticated, apitest.LoginMutation, apitest.Vars{"c": typed[0], "p": typed[1]})
			s.Guest().Login(typed[0], typed[1])
		}
	})
}

func TestABcryptHashIsNotReplacedByAPasswordThatItCannotTellFromTheRightOne(t *testing.T) {
	apitest.EachSite(t, func(t *testing.T, s *apitest.Site) {
		s.Load("user\nada\nbob\n")
		start := strings.Repeat("x", 72)
		s.StoreHash("ada", apitest.BcryptOf(t, start))
		for _, password := range []string{start + "mistyped", start, start + "right"} {
			s.Guest().Login("ada", password)
		}
		s.StoreHash("bob", apitest.BcryptOf(t, "bob's own"))
		s.Guest().Login("bob", "bob's own\x00bob's own")
		s.Guest().Login("bob", "bob's own")
	})
}

func TestANewPasswordLiftsTheThrottleOnEveryServer(t *testing.T) {
	apitest.EachSite(t, func(t *testing.T, s *apitest.Site) {
		start := time.Now()
		s.SetTime(start)
		s.Does("admin", `createUser(input: {code: "ada", name: "-", password: "forgotten password"})`)
		for _, code := range []string{"ada", "ADA", "ada\u200b", "ａｄａ", "a\u00adda"} {
			s.Guest().Fails(access.Unauthenticated, apitest.LoginMutation, apitest.Vars{"c": code, "p": "a wrong guess"})
		}
		for range 40 {
			s.Guest().Fails(access.RateLimited, apitest.LoginAs("ada", "forgotten password"))
		}
		s.Does("admin", `revokeSessions(userId: <user ada>)`)
		s.SetTime(start.Add(11 * time.Second))
		s.Guest().Fails(access.RateLimited, apitest.LoginAs("ada", "forgotten password"))
		if log := s.Log(); strings.Count(log, `msg="sign-in throttled" user=ada client=127.0.0.1`) != 6 || !strings.Contains(log, "unlogged=35") {
			t.Errorf("the log:\n%s", log)
		}

		apitest.Start(t, s.Database).Admin().Do(s.Mutation(`updateUser(id: <user ada>, input: {password: "a new password"})`))
		s.Guest().Login("ada", "a new password")
	})
}
