package signin_test

import (
	"encoding/json"
	"fmt"
	"net/http"
	"strings"
	"testing"

	"github.com/google/uuid"

	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/apitest"
	"github.com/rolegraph/rolegraph/internal/auth"
	"github.com/rolegraph/rolegraph/internal/directory"
	"github.com/rolegraph/rolegraph/internal/signin"
)

func ssoEntraRecipe(sso *signin.SingleSignOn, config *auth.ProviderConfig) {
	sso.Match, sso.CreateIn, config.NameClaim, config.SubjectClaim = signin.MatchExternalID, "acme", "oid", "oid"
}

func (w *ssoWorld) entraToken(oid string) string {
	return w.token("pairwise", "", apitest.Vars{"oid": oid})
}

// tenant makes an organization with an administrator, whose code is that of the organization.
func (w *ssoWorld) tenant(code string, parent any) string {
	id := w.admin.Create("Organization", apitest.Vars{"code": code, "name": code, "parentId": parent})
	w.user(code, "", apitest.Vars{"organizationId": id})
	return id
}

// provision creates a user through SCIM, with a token of a tenant's administrator.
func (w *ssoWorld) provision(t *testing.T, tenant, userName, externalID string, active bool) string {
	t.Helper()
	body := fmt.Sprintf(`{"schemas": ["urn:ietf:params:scim:schemas:core:2.0:User"], "userName": %q, "externalId": %q, "active": %t}`, userName, externalID, active)
	request, _ := http.NewRequestWithContext(t.Context(), http.MethodPost, w.URL+"/scim/v2/Users", strings.NewReader(body))
	request.Header = http.Header{"Authorization": {"Bearer " + w.As(tenant).Token}, "Content-Type": {"application/scim+json"}}
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		t.Fatal(err)
	}
	defer response.Body.Close()
	var created struct{ ID, Detail string }
	if err := json.NewDecoder(response.Body).Decode(&created); err != nil || response.StatusCode != http.StatusCreated {
		t.Fatalf("provisioning %s: %s %s %v", userName, response.Status, created.Detail, err)
	}
	return created.ID
}

// edit changes the fields that updateUser does not have.
func (w *ssoWorld) edit(user string, change func(*access.User)) {
	id, _ := access.ParseID(user)
	w.Write(func(tx *directory.Tx) error { return tx.UpdateUser(id, change) })
}

func TestSSOMakesNoSecondAccountAfterSCIM(t *testing.T) {
	ssoEach(t, func(t *testing.T, w *ssoWorld) {
		acme := w.tenant("acme", w.tenant("holding", nil))
		branch, otherTenant := w.tenant("branch", acme), w.tenant("rival", nil)
		w.tenant("outpost", branch)
		for i, c := range []struct {
			provisioner string
			active      bool
			then        apitest.Vars
			// refusal is empty for a sign-in that reaches the account.
			refusal string
		}{
			{"acme", true, nil, ""},
			{"acme", false, nil, "disabled"},
			{"acme", true, apitest.Vars{"organizationId": branch}, ""},
			{"acme", false, apitest.Vars{"organizationId": branch}, "disabled"},
			{"acme", false, apitest.Vars{"organizationId": otherTenant}, "no account"},
			{"branch", true, nil, "no account"},
			{"outpost", false, nil, "no account"},
			{"holding", false, nil, "no account"},
		} {
			code, oid := fmt.Sprint("person", i), uuid.NewString()
			id := w.provision(t, c.provisioner, code, oid, c.active)
			if c.then != nil {
				w.update(id, c.then)
			}
			if c.refusal == "" {
				w.signsInAs(code, w.entraToken(oid))
			} else if reply := w.refuses(access.Forbidden, fmt.Sprint(c), w.entraToken(oid)); !strings.Contains(reply.Body, c.refusal) {
				t.Errorf("%v is told %s", c, reply.Body)
			}
		}
		if !strings.Contains(w.Log(), "person5 of the organization branch") {
			t.Error("the log does not name the account that is out of reach")
		}

		oid := uuid.NewString()
		w.provision(t, "acme", "upper", strings.ToUpper(oid), true)
		w.provision(t, "branch", "squatter", oid, true)
		w.signsInAs("upper", w.entraToken(oid))

		oid = uuid.NewString()
		w.provision(t, "acme", "twin1", oid, false)
		w.provision(t, "admin", "twin2", oid, true)
		w.refuses(access.Forbidden, "two matches", w.entraToken(oid))

		w.edit(w.provision(t, "acme", "robot", "robot-oid", true), func(user *access.User) { user.Technical = true })
		w.refuses(access.Forbidden, "a technical user", w.entraToken("robot-oid"))
	}, ssoEntraRecipe)
}

func TestSSOASubsidiaryCannotRedirectAMovedAccount(t *testing.T) {
	w := ssoOnSQLite(t, ssoEntraRecipe)
	branch := w.tenant("branch", w.tenant("acme", nil))
	moved := w.provision(t, "acme", "moved", "their-own", true)
	w.update(moved, apitest.Vars{"organizationId": branch})
	w.edit(moved, func(user *access.User) { user.ExternalID = "someone-else" })
	w.refuses(access.Forbidden, "an external id that was entered after the move", w.entraToken("someone-else"))
}

func TestSSOAnUnrelatedTenantNeitherReceivesNorBlocksAnyone(t *testing.T) {
	ssoEach(t, func(t *testing.T, w *ssoWorld) {
		w.tenant("acme", nil)
		w.tenant("rival", nil)
		for _, active := range []bool{true, false} {
			oid := uuid.NewString()
			w.provision(t, "rival", oid, oid, active)
			reply := w.Guest().Do(w.documented("Trade"), apitest.Vars{"idToken": w.entraToken(oid)})
			code := reply.String("loginWithIdToken.user.code")
			if !strings.HasPrefix(code, oid+"-") {
				t.Errorf("the new account has the code %s", code)
			}
			w.signsInAs(code, w.entraToken(oid)).Do(`{ me { organization { code } } }`).Expect("me.organization.code", `"acme"`)
		}
	}, ssoEntraRecipe)
}
