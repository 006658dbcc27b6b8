package client_test

import (
	"fmt"
	"net/http"
	"slices"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/rolegraph/rolegraph/client"
	"github.com/rolegraph/rolegraph/internal/apitest"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func expectVisit(t *testing.T, middleware func(http.Handler) http.Handler, authorization string, status int) {
	t.Helper()
	got := visit(middleware, authorization)
	reached, challenged := got.Body.String() != http.StatusText(got.Code)+"\n", got.Header().Get("WWW-Authenticate") == "Bearer"
	if got.Code != status || reached != (status == 200) || challenged != (status == 401) {
		t.Errorf("got %d %q with %v, want %d", got.Code, got.Body, got.Header(), status)
	}
}

func TestCanAll(t *testing.T) {
	service := client.Client{URL: serverURL, Token: serviceToken + "\n"}
	checks := []client.Check{
		{User: "ANN", Permission: "BtnExport", Object: "OrderPage"},
		{User: "ann", Permission: client.Write, Object: "OrderPage"},
		{User: "ann", Permission: client.Read, Object: "OrderPage", ObjectType: "Report"},
		{User: `nobody") { me`, Permission: client.Read, Object: "OrderPage"},
		{Self: true, Permission: client.Read, Object: "sAccessCheckPage"},
	}
	got, err := service.CanAll(t.Context(), slices.Repeat(checks, 2000))
	must(t, err)
	if !slices.Equal(got, slices.Repeat([]bool{true, false, false, false, true}, 2000)) {
		t.Errorf("the answers start with %v", got[:5])
	}
	if got, err := service.CanAll(t.Context(), slices.Repeat(checks, 2001)); got != nil || client.ErrorCode(err) != client.CodeLimitExceeded {
		t.Errorf("too many checks gave %d answers and %v", len(got), err)
	}
	if got, err := service.CanAll(t.Context(), nil); len(got) != 0 || err != nil {
		t.Errorf("no checks gave %v, %v", got, err)
	}
}

func TestMe(t *testing.T) {
	rolegraph := client.Client{URL: serverURL}
	got, err := rolegraph.WithToken(annsToken).Me(t.Context())
	must(t, err)
	var ids struct{ User struct{ ID string } }
	must(t, rolegraph.WithToken(annsToken).Do(t.Context(), `{ user: me { id } }`, nil, &ids))
	home := client.Organization{ID: got.Organization.ID, Code: "default"}
	want := &client.User{
		Identity: client.Identity{ID: ids.User.ID, Code: "ann", Name: "Ann"},
		Email:    "ann@example.com", Locale: "en", TimeZone: "UTC", Organization: home,
		EffectiveRoles: []client.Role{{Code: "clerk", Organization: &home}},
		Permissions:    []client.Authorization{{Object: client.Object{Code: "OrderPage"}, Read: true, Actions: []string{"BtnExport"}}},
	}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}

	if guest, err := rolegraph.Me(t.Context()); err != nil || guest.Code != "guest" {
		t.Errorf("without a token: %v, %v", guest, err)
	}
	if user, err := rolegraph.WithToken("wrong").Me(t.Context()); user != nil || client.ErrorCode(err) != client.CodeUnauthenticated {
		t.Errorf("with a wrong token: %v, %v", user, err)
	}
}

func TestRequireFollowsEveryChange(t *testing.T) {
	s := startShop(t, apitest.Migrated.SQLite(t))
	// The application's own token may do everything, and must never stand in for a visitor's.
	rolegraph := client.Client{URL: s.URL, Token: s.As("supervisor").Token}
	orders, ann := rolegraph.Require(client.Read, "OrderPage"), "bearer "+s.As("ann").Token

	expectVisit(t, orders, ann, 200)
	expectVisit(t, rolegraph.Require(client.Read, "OderPage"), ann, 403)
	expectVisit(t, rolegraph.Require("raed", "OrderPage"), ann, 403)
	for _, authorization := range []string{"", "Bearer ", "Bearer wrong", "Basic YW5uOg=="} {
		expectVisit(t, orders, authorization, 401)
	}

	s.Admin().Do(`mutation($user: ID!, $role: ID!) { assignRole(userId: $user, roleId: $role) { user { id } } }`,
		vars{"user": s.Guest().Do(`{ me { id } }`).String("me.id"), "role": s.clerk})
	expectVisit(t, orders, "", 200)
	expectVisit(t, orders, "Bearer wrong", 401)

	s.updateAnn(vars{"password": annsPassword})
	session, _ := s.Guest().Login("ann", annsPassword)
	expectVisit(t, orders, "Bearer "+session.Token, 200)
	s.SetTime(time.Now().Add(time.Hour))
	expectVisit(t, orders, "Bearer "+session.Token, 401)

	s.grant(s.clerk, vars{"objectId": s.orders})
	expectVisit(t, orders, ann, 403)
	s.updateAnn(vars{"accountLocked": true})
	expectVisit(t, orders, ann, 401)

	supervisor := "Bearer " + rolegraph.Token
	expectVisit(t, orders, supervisor, 200)
	s.Stop()
	expectVisit(t, orders, supervisor, 503)
}

func TestRequireOptions(t *testing.T) {
	s := startShop(t, apitest.Migrated.SQLite(t))
	admin, rolegraph, token := s.Admin(), client.Client{URL: s.URL}, s.As("ann").Token
	admin.Create("AclObjectType", vars{"name": "Record"})
	editor := admin.Create("Role", vars{"code": "own_editor", "shared": true})
	s.grant(editor, vars{"objectId": admin.Create("AclObject", vars{"objectType": "Record", "code": "Order"}), "write": true})
	admin.Do(`mutation($group: ID!, $role: ID!) { saveUserGroupRoles(groupId: $group, roleIds: [$role]) { userGroup { id } } }`,
		vars{"group": admin.Do(`{ userGroup(name: "owner") { id } }`).String("userGroup.id"), "role": editor})
	always := func(text string) func(*http.Request) string { return func(*http.Request) string { return text } }

	for owner, status := range map[string]int{"ann": 200, s.ann: 200, "bob": 403, "": 403} {
		expectVisit(t, rolegraph.Require(client.Write, "Order", client.OfType("Record"), client.OwnedBy(always(owner))), "Bearer "+token, status)
	}
	expectVisit(t, rolegraph.Require(client.Read, "OrderPage", client.TokenFrom(always(token))), "Bearer wrong", 200)

	explain := client.OnRefusal(func(w http.ResponseWriter, _ *http.Request, status int, err error) {
		fmt.Fprint(w, status, " ", client.ErrorCode(err))
	})
	if got := visit(rolegraph.Require(client.Read, "OrderPage", explain), "Bearer wrong").Body.String(); got != "401 UNAUTHENTICATED" {
		t.Errorf("the application's own refusal wrote %q", got)
	}
}
