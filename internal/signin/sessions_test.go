package signin_test

import (
	"context"
	"encoding/base64"
	"encoding/json"
	"fmt"
	"maps"
	"net/netip"
	"slices"
	"strings"
	"testing"
	"time"

	"golang.org/x/crypto/bcrypt"

	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/apitest"
	"github.com/rolegraph/rolegraph/internal/auth"
	"github.com/rolegraph/rolegraph/internal/directory"
)

func TestTheAccessTokenCarriesNoRoles(t *testing.T) {
	apitest.Each(t, func(t *testing.T, s *apitest.Server) {
		id := apitest.MakeUser(s.Admin(), "Ada", apitest.Vars{"password": apitest.Password})
		s.Write(func(tx *directory.Tx) error {
			for i := range 2000 {
				role, err := tx.CreateRole(access.Role{Code: fmt.Sprint("role", i)})
				if err == nil {
					err = tx.Link(directory.UserRoles, tx.Model().UserByCode("ada").ID, 0, role.ID)
				}
				if err != nil {
					return err
				}
			}
			return nil
		})
		start := time.Date(2999, 1, 1, 0, 0, 0, 0, time.UTC)
		s.SetTime(start)
		session := s.Guest().Do(`mutation { login(code: " ADA ", password: "`+apitest.Password+`") { accessToken expiresAt user { name organization { code } } } }`).
			Expect("login.expiresAt", `"2999-01-01T00:15:00Z"`).Expect("login.user", `{"name": "Name of Ada", "organization": {"code": "default"}}`)
		token := session.String("login.accessToken")
		parts := strings.Split(token, ".")
		payload, _ := base64.RawURLEncoding.DecodeString(parts[1])
		var claims map[string]any
		if err := json.Unmarshal(payload, &claims); err != nil {
			t.Fatal(err)
		}
		names := strings.Join(slices.Sorted(maps.Keys(claims)), " ")
		if len(token) > 1024 || names != "aud exp iat iss org preferred_username sid sub" || claims["sub"] != id || claims["preferred_username"] != "Ada" {
			t.Errorf("%d bytes with %v", len(token), claims)
		}

		encode := base64.RawURLEncoding.EncodeToString
		adminID := s.Model().UserByCode("admin").ID.String()
		for _, forged := range []string{
			"nonsense", "rg_api_unknown", token + "x",
			encode([]byte(`{"alg":"none"}`)) + "." + parts[1] + ".",
			parts[0] + "." + encode([]byte(strings.Replace(string(payload), id, adminID, 1))) + "." + parts[2],
		} {
			apitest.NewClient(t, s.URL, forged).Fails(access.Unauthenticated, apitest.WhoAmI)
		}

		ada := apitest.NewClient(t, s.URL, token)
		s.SetTime(start.Add(auth.AccessTokenLifetime - time.Second))
		ada.Do(apitest.WhoAmI).Expect("me.code", `"Ada"`)
		s.SetTime(start.Add(auth.AccessTokenLifetime))
		ada.Fails(access.Unauthenticated, apitest.WhoAmI)
		// The expired token does not stand in the way of a new one.
		ada.Do(apitest.LoginAs("ada", apitest.Password))
	})
}

func TestRefreshTokensRotateAndReuseEndsTheSession(t *testing.T) {
	apitest.Each(t, func(t *testing.T, s *apitest.Server) {
		start, guest := time.Now(), s.Guest()
		s.SetTime(start)
		admin, first := guest.Login("admin", apitest.AdminPassword)
		var second string
		apitest.WritesNothing(t, admin, func() {
			if got := apitest.RaceRequests(t, []*apitest.Client{guest}, slices.Repeat([]string{apitest.RefreshWith(first)}, 8)...); got[""] != 8 {
				t.Errorf("tabs that refresh together: %v", got)
			}
			second = guest.Do(apitest.RefreshWith(first)).Expect("next.user.code", `"admin"`).String("next.refreshToken")
			guest.Fails(access.Unauthenticated, apitest.RefreshWith("rg_refresh_unknown.token"))
			guest.Login("admin", apitest.AdminPassword)
		})
		s.SetTime(start.Add(time.Minute))
		third := guest.Do(apitest.RefreshWith(second)).String("next.refreshToken")
		if first == second || second == third {
			t.Error("the token did not rotate")
		}
		admin.Do(apitest.WhoAmI)
		guest.Fails(access.Unauthenticated, apitest.RefreshWith(first))
		guest.Fails(access.Unauthenticated, apitest.RefreshWith(third))
		admin.Fails(access.Unauthenticated, apitest.WhoAmI)

		_, idle := guest.Login("admin", apitest.AdminPassword)
		s.SetTime(start.AddDate(0, 0, 31))
		guest.Fails(access.Unauthenticated, apitest.RefreshWith(idle))
	})
}

func TestEndedSessionsStayEndedEverywhere(t *testing.T) {
	apitest.Each(t, func(t *testing.T, s *apitest.Server) {
		admin, other := s.Admin(), apitest.Start(t, s.Database)
		update := func(inputs ...string) func(*apitest.Client, string) {
			return func(_ *apitest.Client, id string) {
				for _, input := range inputs {
					admin.Do(fmt.Sprintf(`mutation { updateUser(id: %q, input: {%s}) { id } }`, id, input))
				}
			}
		}
		var ended []*apitest.Client
		for code, end := range map[string]func(own *apitest.Client, id string){
			"logout": func(own *apitest.Client, _ string) { own.Do(`mutation { logout }`) },
			"revoked": func(_ *apitest.Client, id string) {
				admin.Do(fmt.Sprintf(`mutation { revokeSessions(userId: %q) }`, id))
			},
			"deleted": func(_ *apitest.Client, id string) {
				admin.Do(fmt.Sprintf(`mutation { deleteUser(id: %q) { id } }`, id))
			},
			"unlocked": update("accountLocked: true", "accountLocked: false"),
			"archived": update("archived: true"),
			"reset":    update(`password: "set by someone else"`),
			"single": func(_ *apitest.Client, id string) {
				update("allowMultiLogin: false")(nil, id)
				newer, _ := s.Guest().Login("single", apitest.Password)
				newer.Do(apitest.WhoAmI)
			},
		} {
			id := apitest.MakeUser(admin, code, apitest.Vars{"password": apitest.Password})
			here, refreshToken := s.Guest().Login(code, apitest.Password)
			there := apitest.NewClient(t, other.URL, here.Token)
			there.Do(apitest.WhoAmI)
			end(here, id)
			there.Fails(access.Unauthenticated, apitest.WhoAmI)
			here.Fails(access.Unauthenticated, apitest.WhoAmI)
			other.Guest().Fails(access.Unauthenticated, apitest.RefreshWith(refreshToken))
			ended = append(ended, there)
		}
		restarted := apitest.Start(t, s.Database)
		for _, client := range ended {
			client.URL = restarted.URL
			client.Fails(access.Unauthenticated, apitest.WhoAmI)
		}
	})
}

func TestChangingAPasswordEndsTheOtherSessions(t *testing.T) {
	apitest.Each(t, func(t *testing.T, s *apitest.Server) {
		apitest.MakeUser(s.Admin(), "ada", apitest.Vars{"password": apitest.Password})
		laptop, _ := s.Guest().Login("ada", apitest.Password)
		phone, _ := s.Guest().Login("ada", apitest.Password)
		const change = `mutation { changePassword(current: %q, new: %q) }`
		laptop.Fails(access.BadUserInput, fmt.Sprintf(change, "not the password", "a new password"))
		laptop.Fails(access.BadUserInput, fmt.Sprintf(change, apitest.Password, "short"))
		phone.Do(apitest.WhoAmI)
		laptop.Do(fmt.Sprintf(change, apitest.Password, "a new password"))
		laptop.Do(apitest.WhoAmI)
		phone.Fails(access.Unauthenticated, apitest.WhoAmI)
		s.Guest().Fails(access.Unauthenticated, apitest.LoginAs("ada", apitest.Password))
		s.Guest().Login("ada", "a new password")
		if strings.Contains(s.Log(), apitest.Password) || strings.Contains(s.Log(), "a new password") {
			t.Error("a password was logged")
		}
	})
}

func TestAPIAndUpdateTokens(t *testing.T) {
	apitest.Each(t, func(t *testing.T, s *apitest.Server) {
		admin, guest, start := s.Admin(), s.Guest(), time.Date(2999, 1, 1, 0, 0, 0, 0, time.UTC)
		s.SetTime(start)
		service := apitest.MakeUser(admin, "service", apitest.Vars{"technical": true})
		create := func(until string) string {
			return fmt.Sprintf(`mutation { made: createApiToken(userId: %q, name: "ci", expiresAt: %s) { token apiToken { id } } }`, service, until)
		}
		lasting, dated := admin.Do(create("null")), apitest.NewClient(t, s.URL, admin.Do(create(`"2999-01-02T00:00:00Z"`)).String("made.token"))
		dated.Do(`{ me { apiTokens { name expiresAt } } }`).Expect("me.apiTokens.expiresAt", `[null, "2999-01-02T00:00:00Z"]`)
		dated.Fails(access.Forbidden, create("null"))
		revoked := apitest.NewClient(t, s.URL, lasting.String("made.token"))
		revoked.Do(apitest.WhoAmI)
		dated.Do(fmt.Sprintf(`mutation { revokeApiToken(id: %q) }`, lasting.String("made.apiToken.id")))
		revoked.Fails(access.Unauthenticated, apitest.WhoAmI)

		issue := fmt.Sprintf(`mutation { token: issueUpdateToken(userId: %q) }`, apitest.MakeUser(admin, "ada"))
		redeem := func(token, password string) string {
			return fmt.Sprintf(`mutation { redeemUpdateToken(token: %q, password: %q) }`, token, password)
		}
		replaced, token := admin.Do(issue).String("token"), admin.Do(issue).String("token")
		guest.Fails(access.Unauthenticated, redeem(replaced, apitest.Password))
		guest.Fails(access.BadUserInput, redeem(token, "short"))
		if got := apitest.RaceRequests(t, []*apitest.Client{guest}, redeem(token, apitest.Password), redeem(token, apitest.Password)); got[""] != 1 {
			t.Errorf("one token redeemed twice at once: %v", got)
		}
		guest.Login("ada", apitest.Password)

		late := admin.Do(issue).String("token")
		s.SetTime(start.Add(72 * time.Hour))
		guest.Fails(access.Unauthenticated, redeem(late, "another password"))
		dated.Fails(access.Unauthenticated, apitest.WhoAmI)
	})
}

func TestRefusedSignInsAllReadAlike(t *testing.T) {
	apitest.Each(t, func(t *testing.T, s *apitest.Server) {
		apitest.MakeUser(s.Admin(), "locked", apitest.Vars{"password": apitest.Password, "accountLocked": true})
		want := s.Guest().Fails(access.Unauthenticated, apitest.LoginAs("admin", "wrong password")).Errors[0].Message
		for _, attempt := range [][2]string{{"my secret in the wrong box", apitest.Password}, {"locked", apitest.Password}, {"supervisor", ""}, {"guest", ""}} {
			if got := s.Guest().Fails(access.Unauthenticated, apitest.LoginAs(attempt[0], attempt[1])).Errors[0].Message; got != want {
				t.Errorf("%s is told %q", attempt[0], got)
			}
		}
		if log := s.Log(); strings.Count(log, "sign-in refused") != 5 || strings.Contains(log, "my secret") {
			t.Error(log)
		}
	})
}

func TestGuessingIsThrottledWithoutLockingTheOwnerOut(t *testing.T) {
	apitest.Each(t, func(t *testing.T, s *apitest.Server) {
		start := time.Now()
		s.SetTime(start)
		from := func(forwardedFor string) *apitest.Client {
			client := s.Guest()
			client.Header.Set("X-Forwarded-For", forwardedFor)
			return client
		}
		var aliases strings.Builder
		for i := range 20 {
			fmt.Fprintf(&aliases, `a%d: login(code: "admin", password: "guess %[1]d") { accessToken } `, i)
		}
		if body := from("192.0.2.1").Try("mutation { " + aliases.String() + "}").Body; strings.Count(body, "UNAUTHENTICATED") != 5 || strings.Count(body, "RATE_LIMITED") != 15 {
			t.Errorf("guesses under aliases: %s", body)
		}
		right := apitest.LoginAs("admin", apitest.AdminPassword)
		// The left-hand address is the client's own claim; the right-hand one is what the proxy saw.
		from("192.0.2.77, 192.0.2.1").Fails(access.RateLimited, right)
		from("192.0.2.2").Do(right)
		s.SetTime(start.Add(time.Minute))
		from("192.0.2.1").Do(right)
	}, func(setup *apitest.Setup) {
		setup.Web.TrustedProxies = []netip.Prefix{netip.MustParsePrefix("127.0.0.0/8")}
	})
}

func TestTheDefaultPasswordWorksOnlyOnTheMachineItself(t *testing.T) {
	apitest.Each(t, func(_ *testing.T, s *apitest.Server) {
		s.Write(func(tx *directory.Tx) error {
			return tx.SetPassword(tx.Model().UserByCode("admin").ID, auth.HashPassword("admin"))
		})
		const warning = `{ serverInfo { defaultAdminPassword } }`
		for name, value := range map[string]string{"Host": "rolegraph.example.org", "X-Forwarded-For": "127.0.0.1", "Forwarded": "for=192.0.2.1", "X-Real-IP": "192.0.2.1"} {
			remote := s.Guest()
			remote.Header.Set(name, value)
			remote.Fails(access.Unauthenticated, apitest.LoginAs(" Admin", "admin"))
			remote.Do(warning).Expect("serverInfo.defaultAdminPassword", `false`)
		}
		s.Guest().Do(warning).Expect("serverInfo.defaultAdminPassword", `true`)
		s.Guest().Login("admin", "admin")
	})
}

func TestABcryptHashIsUpgradedAtSignIn(t *testing.T) {
	apitest.Each(t, func(t *testing.T, s *apitest.Server) {
		apitest.MakeUser(s.Admin(), "ada")
		ada := s.Model().UserByCode("ada").ID
		old, _ := bcrypt.GenerateFromPassword([]byte("old"), bcrypt.MinCost)
		s.Write(func(tx *directory.Tx) error {
			hash, err := auth.ImportedHash("hash", "{bcrypt}"+string(old))
			if err != nil {
				return err
			}
			return tx.SetPassword(ada, hash)
		})
		s.Guest().Fails(access.Unauthenticated, apitest.LoginAs("ada", "other"))
		// Each of these proves the old hash, which the first to finish replaces.
		if got := apitest.RaceRequests(t, []*apitest.Client{s.Guest()}, slices.Repeat([]string{apitest.LoginAs("ada", "old")}, 4)...); got[""] != 4 {
			t.Errorf("first sign-ins at once: %v", got)
		}
		if stored, err := s.Store.PasswordHash(context.Background(), ada); err != nil || !strings.HasPrefix(stored, "$argon2id$") {
			t.Errorf("stored %q, %v", stored, err)
		}
		s.Guest().Login("ada", "old")
	})
}

func TestHousekeepingRunsAsTheBatchUser(t *testing.T) {
	apitest.Each(t, func(t *testing.T, s *apitest.Server) {
		admin := s.Admin()
		admin.Do(`{ batchJobUser { code technical } }`).Expect("batchJobUser", `{"code": "jobs", "technical": true}`)
		user, role := apitest.MakeUser(admin, "ada"), apitest.MakeRole(admin, "clerk")
		housekeep := func(server *apitest.Server, year int, wantActor string) {
			admin.Do(fmt.Sprintf(`mutation { assignRole(userId: %q, roleId: %q, expiresAt: "%d-01-01T00:00:00Z") { user { id } } }`, user, role, year))
			server.SetTime(time.Date(year, 1, 1, 0, 0, 0, 0, time.UTC))
			if err := server.SignIn.Housekeep(context.Background()); err != nil {
				t.Fatal(err)
			}
			admin.Do(`{ history(first: 1) { nodes { actor operation summary } } }`).
				Expect("history.nodes.0", `{"actor": "`+wantActor+`", "operation": "housekeeping", "summary": "Took role clerk from user ada"}`)
		}
		housekeep(s, 2998, "jobs")
		housekeep(apitest.Start(t, s.Database), 2999, "system")

		admin.Do(`mutation($id: ID!) { updateUser(id: $id, input: {password: "no longer the same"}) { id } }`, apitest.Vars{"id": s.Model().UserByCode("jobs").ID})
		if err := s.SignIn.Housekeep(context.Background()); !access.HasCode(err, access.Unauthenticated) {
			t.Errorf("housekeeping did not really sign in: %v", err)
		}
	}, func(setup *apitest.Setup) {
		setup.Config.BatchUser, setup.Config.BatchPassword = " jobs\n", " "+apitest.Password+" "
	})
}
