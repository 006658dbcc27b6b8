package signin_test

import (
	"fmt"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/apitest"
	"github.com/rolegraph/rolegraph/internal/auth"
	"github.com/rolegraph/rolegraph/internal/directory"
	"github.com/rolegraph/rolegraph/internal/signin"
)

func TestSSOBindingOutlastsTheEmail(t *testing.T) {
	ssoEach(t, func(t *testing.T, w *ssoWorld) {
		ann := w.user("ann", "Ann@Example.org")
		w.user("bob", "bob@example.org")
		first := w.token("a-1", "ann@example.org")
		w.signsInAs("ann", first).Do(`{ me { identities { issuer subject unboundAt } } }`).
			Expect("me.identities", fmt.Sprintf(`[{"issuer": %q, "subject": "a-1", "unboundAt": null}]`, w.url))
		history := w.admin.Do(`query($id: ID) { history(filter: {entityId: $id}, first: 1) { edges { node { actor operation entityType summary before after } } } }`, apitest.Vars{"id": ann})
		history.Expect("history.edges.0.node.summary", fmt.Sprintf(`"Bound user ann to subject \"a-1\" of %s"`, w.url)).
			Expect("history.edges.0.node.entityType", `"Identity"`).Expect("history.edges.0.node.operation", `"singleSignOn"`)
		if strings.Contains(history.Body+w.Log(), strings.Split(first, ".")[1]) {
			t.Error("the history or the log holds the ID token")
		}

		revision := w.Model().Revision()
		w.signsInAs("ann", w.token("a-1", "bob@example.org"))
		w.signsInAs("ann", w.token("a-1", "", apitest.Vars{"email_verified": nil}))
		if w.Model().Revision() != revision {
			t.Error("signing in again raised the revision")
		}
		w.refuses(access.Forbidden, "the address went to someone new", w.token("a-2", "ann@example.org"))
		w.refuses(access.Forbidden, "a subject in another case", w.token("A-1", "ann@example.org"))

		// The same subject means someone else at another provider.
		moved := startSSOProvider(t).serve(w.Database)
		moved.signsInAs("bob", moved.token("a-1", "bob@example.org"))
		moved.signsInAs("ann", moved.token("new", "ann@example.org"))

		w.admin.Do(`mutation($id: ID!) { deleteUser(id: $id) { id } }`, apitest.Vars{"id": ann})
		w.refuses(access.Forbidden, "a deleted user", w.token("a-1", "ann@example.org"))
		w.user("ann2", "ann@example.org")
		w.signsInAs("ann2", w.token("a-1", "ann@example.org"))
	})
}

func TestSSOFirstBindingReachesOnlyOrdinaryAccounts(t *testing.T) {
	ssoEach(t, func(t *testing.T, w *ssoWorld) {
		m := w.Model()
		w.update(m.UserByCode("admin").ID.String(), apitest.Vars{"email": "admin@example.org"})
		w.update(m.Guest().ID().String(), apitest.Vars{"email": "guest@example.org"})
		branch := w.admin.Create("Organization", apitest.Vars{"name": "Branch", "parentId": m.OrganizationByCode("default").ID.String()})
		w.user("twin2", "twin@example.org", apitest.Vars{"active": false})
		for code, fields := range map[string]apitest.Vars{
			"twin": nil, "strasse": nil, "kim": nil, "robot": {"technical": true}, "branch": {"organizationId": branch},
			"chief": w.holding("global_supervisor"), "checker": w.holding("global_checker"), "bypass": {"userTypeId": m.UserTypeByCode("ADMIN").ID.String()},
		} {
			w.user(code, code+"@example.org", fields)
		}
		w.user("no-email", "")

		messages := map[string]bool{}
		for _, name := range []string{"nobody", "admin", "guest", "twin", "robot", "branch", "chief", "checker", "bypass", "straße", "\u212aim", "kim\u200b", "ｋim", " kim", "k%", "kim\x00"} {
			reply := w.refuses(access.Forbidden, name, w.token("s", name+"@example.org"))
			messages[reply.Body] = true
		}
		if len(messages) != 1 {
			t.Errorf("the refusals tell which accounts exist: %v", messages)
		}
		for _, verified := range []any{nil, false, "false", 1, []any{true}} {
			w.refuses(access.Forbidden, fmt.Sprint("email_verified ", verified), w.token("s", "kim@example.org", apitest.Vars{"email_verified": verified}))
		}
		w.refuses(access.Forbidden, "an empty email", w.token("s", ""))
		w.refuses(access.Forbidden, "a subject with NUL", w.token("s\x00", "kim@example.org"))
		w.signsInAs("kim", w.token("s", "kim@example.org", apitest.Vars{"email_verified": "true"}))

		// An operator's address on admin, or on an account of another tenant, does not stand in the way of their own account.
		w.user("operator", "admin@example.org")
		w.user("squatter", "admin@example.org", apitest.Vars{"organizationId": branch})
		w.signsInAs("operator", w.token("o", "admin@example.org"))

		// What was pasted here by mistake does not keep its owner out.
		w.user("pasted", "pasted\u200b@example.org")
		w.signsInAs("pasted", "\ufeff"+w.token("p", "Pasted@example.org")+"\n")
	})
}

func TestSSOKeepsDisabledAccountsOut(t *testing.T) {
	ssoEach(t, func(t *testing.T, w *ssoWorld) {
		ann := w.user("ann", "ann@example.org", apitest.Vars{"accountLocked": true})
		for _, moment := range []string{"before the binding", "after it"} {
			if reply := w.refuses(access.Forbidden, moment, w.token("a", "ann@example.org")); !strings.Contains(reply.Body, "disabled") {
				t.Errorf("%s: %s", moment, reply.Body)
			}
			w.update(ann, apitest.Vars{"accountLocked": false})
			w.signsInAs("ann", w.token("a", "ann@example.org"))
			w.update(ann, apitest.Vars{"accountLocked": true})
		}
	}, func(sso *signin.SingleSignOn, _ *auth.ProviderConfig) { sso.CreateIn = "default" })
}

func TestSSOMatchesOtherClaims(t *testing.T) {
	t.Parallel()
	apitest.Migrated.Each(t, func(t *testing.T, database string) {
		p := startSSOProvider(t)
		w := p.serve(database, func(sso *signin.SingleSignOn, config *auth.ProviderConfig) {
			sso.Match, sso.CreateIn, config.NameClaim = signin.MatchCode, "default", "login"
		})
		w.user("Kim", "")
		for _, login := range []any{"admin", "supervisor", "guest", "system", "\u212aim", "kim ", 7, nil} {
			w.refuses(access.Forbidden, fmt.Sprint(login), w.token("k", "", apitest.Vars{"login": login}))
		}
		w.signsInAs("Kim", w.token("k", "", apitest.Vars{"login": "kim"}))
		w.signsInAs("lee", w.token("l", "ceo@example.org", apitest.Vars{"login": "lee", "email_verified": false})).
			Do(`{ me { email name } }`).Expect("me", `{"email": null, "name": "lee"}`)

		w = p.serve(database, func(sso *signin.SingleSignOn, config *auth.ProviderConfig) {
			sso.Match, sso.Organizations, config.NameClaim, config.SubjectClaim = signin.MatchExternalID, []string{"*"}, "oid", "oid"
		})
		id, _ := access.ParseID(w.user("max", "", apitest.Vars{"organizationId": w.admin.Create("Organization", apitest.Vars{"name": "Acme"})}))
		w.Write(func(tx *directory.Tx) error {
			return tx.UpdateUser(id, func(user *access.User) { user.ExternalID = "Oid-1" })
		})
		w.refuses(access.Forbidden, "another case", w.token("console", "", apitest.Vars{"oid": "oid-1"}))
		w.refuses(access.Unauthenticated, "no subject claim", w.token("console", ""))
		w.signsInAs("max", w.token("console", "", apitest.Vars{"oid": "Oid-1"}))
		w.signsInAs("max", w.token("shop", "", apitest.Vars{"oid": "Oid-1", "aud": "shop"}))
	})
}

func TestSSOCreatesOneAccountAndPromotesNobody(t *testing.T) {
	create := func(sso *signin.SingleSignOn, _ *auth.ProviderConfig) { sso.CreateIn = "acme" }
	ssoEach(t, func(t *testing.T, w *ssoWorld) {
		w.refuses(access.Forbidden, "the organization is missing", w.token("z", "zoe@example.org"))
		w.admin.Create("Organization", apitest.Vars{"name": "Acme"})
		w.refuses(access.Forbidden, "not verified", w.token("z", "zoe@example.org", apitest.Vars{"email_verified": false}))
		w.refuses(access.Forbidden, "it would take the plain address", w.token("x", "zoe\u200b@example.org"))
		w.user("taken@example.org", "")
		w.refuses(access.Forbidden, "the code is someone else's", w.token("t", "taken@example.org"))

		servers, users, trade := []*ssoWorld{w, w.serve(w.Database, create)}, w.Model().UserCount(), w.documented("Trade")
		var running sync.WaitGroup
		for i := range 6 {
			token := w.token("z", "zoe@example.org", apitest.Vars{"name": "Zoë <b>", "given_name": "Zoë"})
			running.Go(func() {
				if reply, err := servers[i%2].Guest().Send(trade, apitest.Vars{"idToken": token}); err != nil || reply.Code() != "" {
					t.Errorf("a first sign-in among several: %v %v", reply, err)
				}
			})
		}
		running.Wait()
		if made := w.Model().UserCount() - users; made != 1 {
			t.Errorf("%d users were made", made)
		}
		w.signsInAs("zoe@example.org", w.token("z", "zoe@example.org")).
			Do(`{ me { name firstName email hasPassword organization { code } effectiveRoles { code } } }`).
			Expect("me", `{"name": "Zoë <b>", "firstName": "Zoë", "email": "zoe@example.org", "hasPassword": false, "organization": {"code": "acme"}, "effectiveRoles": []}`)
		w.refuses(access.Forbidden, "a match that is bound elsewhere makes no second account", w.token("z2", "zoe@example.org"))
	}, create)
}

func TestSSOGivesAContestedAccountOrTokenToOneWinner(t *testing.T) {
	ssoEach(t, func(t *testing.T, w *ssoWorld) {
		w.user("ann", "ann@example.org")
		w.user("bob", "bob@example.org")
		servers, trade, bobs := []*ssoWorld{w, w.serve(w.Database)}, w.documented("Trade"), w.token("b", "bob@example.org")
		for refusal, token := range map[access.Code]func(int) string{
			access.Forbidden:       func(i int) string { return w.token(fmt.Sprint("a", i), "ann@example.org") },
			access.Unauthenticated: func(int) string { return bobs },
		} {
			var winners atomic.Int64
			var running sync.WaitGroup
			for i := range 8 {
				running.Go(func() {
					reply, err := servers[i%2].Guest().Send(trade, apitest.Vars{"idToken": token(i)})
					if err == nil && reply.Code() == "" {
						winners.Add(1)
					} else if err != nil || reply.Code() != refusal {
						t.Errorf("want %s, got %v %v", refusal, reply, err)
					}
				})
			}
			running.Wait()
			if winners.Load() != 1 {
				t.Errorf("%d won where the others get %s", winners.Load(), refusal)
			}
		}
	})
}

func TestSSOAWrongBindingCanBeUndone(t *testing.T) {
	ssoEach(t, func(t *testing.T, w *ssoWorld) {
		ann := apitest.Vars{"user": w.user("ann", "eve@example.org")}
		intruder := w.signsInAs("ann", w.token("eve", "eve@example.org"))
		kept := intruder.Do(`mutation($user: ID!) { createApiToken(userId: $user, name: "kept") { token } }`, ann).String("createApiToken.token")
		intruder.Fails(access.Forbidden, w.documented("Unbind"), ann)

		other := w.serve(w.Database)
		w.admin.Do(w.documented("Unbind"), ann)
		for _, token := range []string{intruder.Token, kept} {
			apitest.NewClient(t, other.URL, token).Fails(access.Unauthenticated, `{ me { code } }`)
		}
		w.refuses(access.Forbidden, "the email is still wrong", w.token("eve", "eve@example.org"))
		revision := w.Model().Revision()
		w.admin.Do(w.documented("Unbind"), ann)
		if w.Model().Revision() != revision {
			t.Error("unbinding nothing raised the revision")
		}

		w.update(ann["user"].(string), apitest.Vars{"email": "ann@example.org"})
		w.signsInAs("ann", w.token("ann", "ann@example.org"))
		w.user("eve", "eve@example.org")
		w.signsInAs("eve", w.token("eve", "eve@example.org"))

		w.admin.Fails(access.AlreadyExists, w.documented("Bind"), ann, apitest.Vars{"subject": "third"})
		w.admin.Do(w.documented("Unbind"), ann)
		w.admin.Fails(access.AlreadyExists, w.documented("Bind"), ann, apitest.Vars{"subject": "eve"})
		for range 2 {
			w.admin.Do(w.documented("Bind"), ann, apitest.Vars{"subject": "ann"})
		}
		identities := w.signsInAs("ann", w.token("ann", "")).Do(`{ me { identities { subject unboundAt } } }`).
			Expect("me.identities.subject", `["eve", "ann"]`).Expect("me.identities.1.unboundAt", `null`)
		identities.String("me.identities.0.unboundAt")
	})
}

func TestSSOATenantsAdministratorGainsNothing(t *testing.T) {
	ssoEach(t, func(t *testing.T, w *ssoWorld) {
		acme := apitest.Vars{"organizationId": w.admin.Create("Organization", apitest.Vars{"name": "Acme"})}
		otherTenant := apitest.Vars{"organizationId": w.admin.Create("Organization", apitest.Vars{"name": "Rival"})}
		w.user("boss", "", acme)
		w.user("rival-boss", "", otherTenant)
		w.admin.Create("Role", apitest.Vars{"code": "payroll", "shared": true})
		clerk, paymaster := w.user("clerk", "", acme), w.user("paymaster", "pay@example.org", acme, w.holding("payroll"))
		outsider := w.user("outsider", "", otherTenant)
		boss, subject := w.As("boss"), apitest.Vars{"subject": "boss"}

		boss.Fails(access.Forbidden, ssoUpdateUser, apitest.Vars{"id": paymaster, "input": apitest.Vars{"email": "boss@example.org"}})
		for _, operation := range []string{w.documented("Bind"), w.documented("Unbind")} {
			boss.Fails(access.Forbidden, operation, apitest.Vars{"user": paymaster}, subject)
			boss.Fails(access.NotFound, operation, apitest.Vars{"user": outsider}, subject)
			w.As("clerk").Fails(access.Forbidden, operation, apitest.Vars{"user": clerk}, subject)
			w.Guest().Fails(access.Unauthenticated, operation, apitest.Vars{"user": clerk}, subject)
		}
		w.As("rival-boss").Fails(access.Forbidden, w.documented("Bind"), apitest.Vars{"user": outsider}, subject)
		w.As("clerk").Fails(access.Forbidden, `{ me { manager { identities { subject } } } }`)

		// The email is planted while the account is harmless.
		boss.Do(ssoUpdateUser, apitest.Vars{"id": clerk, "input": apitest.Vars{"email": "boss@example.org"}})
		w.admin.Do(`mutation($u: ID!, $roleIds: [ID!]!) { saveUserRoles(userId: $u, roleIds: $roleIds) { __typename } }`, apitest.Vars{"u": clerk}, w.holding("global_supervisor"))
		w.refuses(access.Forbidden, "a planted email", w.token("boss", "boss@example.org"))
		w.admin.Do(w.documented("Bind"), apitest.Vars{"user": clerk, "subject": "clerk"})
		w.signsInAs("clerk", w.token("clerk", ""))

		boss.Do(w.documented("Bind"), apitest.Vars{"user": w.user("temp", "", acme), "subject": "temp"})
		w.signsInAs("temp", w.token("temp", ""))
		w.admin.Fails(access.BadUserInput, w.documented("Bind"), apitest.Vars{"user": w.Model().UserByCode("admin").ID.String()}, subject)
		for _, bad := range []string{"", " x", "x\x00", strings.Repeat("x", 256)} {
			w.admin.Fails(access.BadUserInput, w.documented("Bind"), apitest.Vars{"user": outsider, "subject": bad})
		}
	}, func(sso *signin.SingleSignOn, _ *auth.ProviderConfig) { sso.Organizations = []string{"acme"} })
}

func TestSSOEveryMatchedFieldIsGuardedLikeAPassword(t *testing.T) {
	w := ssoOnSQLite(t)
	acme := apitest.Vars{"organizationId": w.admin.Create("Organization", apitest.Vars{"name": "Acme"})}
	w.admin.Create("Role", apitest.Vars{"code": "payroll", "shared": true})
	boss, _ := access.ParseID(w.user("boss", "", acme))
	paymaster, _ := access.ParseID(w.user("paymaster", "", acme, w.holding("payroll")))
	for field, plant := range map[signin.MatchField]func(*access.User){
		signin.MatchEmail:      func(user *access.User) { user.Email = "boss@example.org" },
		signin.MatchCode:       func(user *access.User) { user.Code = "boss@example.org" },
		signin.MatchExternalID: func(user *access.User) { user.ExternalID = "the-object-id-of-boss" },
	} {
		_, err := w.Directory.Write(t.Context(), directory.As(boss), "test", true, func(tx *directory.Tx) error { return tx.UpdateUser(paymaster, plant) })
		if !access.HasCode(err, access.Forbidden) {
			t.Errorf("setting the %s of a user with a role that one cannot give: %v", field, err)
		}
	}
}
