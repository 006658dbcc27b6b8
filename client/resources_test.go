package client_test

import (
	"fmt"
	"iter"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/rolegraph/rolegraph/client"
	"github.com/rolegraph/rolegraph/internal/apitest"
)

// office is a shop with projects and documents. Ann may create documents, eve may read all, and bea is of another organization.
type office struct {
	shop
	t       *testing.T
	backEnd client.Client
}

func startOffice(t *testing.T) office {
	o := office{shop: startShop(t, apitest.Migrated.SQLite(t)), t: t}
	admin := o.Admin()
	viewer, author := admin.Create("Role", vars{"code": "viewer", "shared": true}), admin.Create("Role", vars{"code": "author"})
	admin.Create("AclObject", vars{"code": "Project", "hasResources": true})
	documents := admin.Create("AclObject", vars{"code": "Document", "hasResources": true})
	o.grant(viewer, vars{"objectId": documents, "read": true})
	o.grant(author, vars{"objectId": documents, "read": true, "administer": true})
	o.grant(o.clerk, vars{"objectId": documents, "create": true})
	admin.Do(`mutation($id: ID!) { updateRole(id: $id, input: {shared: true}) { id } }`, vars{"id": author})
	admin.Do(`mutation($id: ID!) { updateAclObject(id: $id, input: {creatorRoleId: "author"}) { id } }`, vars{"id": documents})
	admin.Create("UserGroup", vars{"name": "Sales"})
	admin.Create("User", vars{"code": "cy", "name": "Cy", "groupIds": []string{"Sales"}})
	admin.Create("User", vars{"code": "eve", "name": "Eve", "roleIds": []string{viewer}})
	admin.Create("User", vars{"code": "bea", "name": "Bea", "organizationId": admin.Create("Organization", vars{"name": "Birch"})})
	admin.Create("User", vars{"code": "back_end", "name": "Back end", "technical": true, "roleIds": []string{"global_resource_manager"}})
	o.backEnd = o.as("back_end")
	return o
}

func (o office) as(user string) client.Client {
	return client.Client{URL: o.URL, Token: o.As(user).Token}
}

func document(key string) client.ResourceRef { return client.ResourceRef{Object: "Document", Key: key} }

func reading(user string) client.Check {
	return client.Check{User: user, Permission: client.Read, Object: "Document"}
}

func keysOf(resources iter.Seq2[client.Resource, error]) (keys []string, _ error) {
	for resource, err := range resources {
		if err != nil {
			return keys, err
		}
		keys = append(keys, resource.Key)
	}
	return keys, nil
}

// expectReads wants the list and the checks to agree on the documents a, b and c.
func (o office) expectReads(user string, want ...string) {
	o.t.Helper()
	listed, err := keysOf(o.backEnd.Resources(o.t.Context(), reading(user), client.ListOptions{PageSize: 1}))
	must(o.t, err)
	var checks []client.Check
	var expected []bool
	for _, key := range []string{"a", "b", "c"} {
		check := reading(user)
		check.Resource = new(key)
		checks, expected = append(checks, check), append(expected, slices.Contains(want, key))
	}
	answers, err := o.backEnd.CanAll(o.t.Context(), checks)
	if err != nil || !slices.Equal(listed, want) || !slices.Equal(answers, expected) {
		o.t.Errorf("%s lists %v and checks as %v, %v; want %v", user, listed, answers, err, want)
	}
}

func TestABackEndKeepsResourcesAndShares(t *testing.T) {
	o, ctx := startOffice(t), t.Context()
	project := client.ResourceRef{Object: "Project", Key: "p"}
	must(t, o.backEnd.PutResources(ctx,
		client.ResourceInput{ResourceRef: document("a"), Parent: &project}, client.ResourceInput{ResourceRef: document("b"), Parent: &project},
		client.ResourceInput{ResourceRef: document("c")}, client.ResourceInput{ResourceRef: project, Name: new("Plans")}))
	o.expectReads("bob")
	o.expectReads("eve", "a", "b", "c")

	share := client.Share{Resource: project, Role: "viewer", Users: []string{"bob"}, Groups: []string{"Sales"}}
	must(t, o.backEnd.Share(ctx, share))
	o.expectReads("cy", "a", "b")
	must(t, o.backEnd.PutResources(ctx, client.ResourceInput{ResourceRef: document("a"), Name: new("Agenda")},
		client.ResourceInput{ResourceRef: document("b"), NoParent: true}, client.ResourceInput{ResourceRef: project}))
	o.expectReads("bob", "a")

	filter, err := o.backEnd.ResourceFilter(ctx, reading("bob"))
	if err != nil || filter.All || len(filter.Roots) != 1 || filter.Roots[0].Object != "Project" || filter.Roots[0].Name != "Plans" {
		t.Fatalf("bob's filter is %+v, %v", filter, err)
	}
	if all, err := o.backEnd.ResourceFilter(ctx, reading("eve")); err != nil || !all.All {
		t.Errorf("eve's filter is %+v, %v", all, err)
	}
	within, err := keysOf(o.backEnd.Resources(ctx, reading("eve"), client.ListOptions{Within: &filter.Roots[0].ResourceRef}))
	if err != nil || !slices.Equal(within, []string{"a"}) {
		t.Errorf("the project holds %v, %v", within, err)
	}

	must(t, o.backEnd.Unshare(ctx, client.Share{Resource: project, Role: "author", Users: share.Users}))
	o.expectReads("bob", "a")
	must(t, o.as("bob").Unshare(ctx, client.Share{Resource: project, Users: share.Users}))
	o.expectReads("bob")
	o.expectReads("cy", "a")

	must(t, o.backEnd.Share(ctx, client.Share{Resource: document("c"), Role: "viewer", Users: share.Users, ExpiresAt: time.Now().Add(time.Hour)}))
	o.expectReads("bob", "c")
	o.SetTime(time.Now().Add(2 * time.Hour))
	o.expectReads("bob")

	if count, err := o.backEnd.DeleteResource(ctx, project); count != 2 || err != nil {
		t.Errorf("deleted %d, %v", count, err)
	}
	o.expectReads("eve", "b", "c")
	if _, err := o.backEnd.DeleteResource(ctx, project); client.ErrorCode(err) != client.CodeNotFound {
		t.Errorf("deleting again gave %v", err)
	}
	if err := o.as("ann").PutResources(ctx, client.ResourceInput{ResourceRef: document("b")}); client.ErrorCode(err) != client.CodeAlreadyExists {
		t.Errorf("taking a hidden key gave %v", err)
	}
	for _, lost := range []client.Share{{Role: "viewer"}, {Role: "viewer", Users: []string{""}}, {Users: share.Users}} {
		lost.Resource = document("b")
		if err := o.backEnd.Share(ctx, lost); client.ErrorCode(err) == "" {
			t.Errorf("sharing %+v gave %v", lost, err)
		}
	}
}

func TestAListGoesOnFromACursor(t *testing.T) {
	o := startOffice(t)
	var want []string
	var inputs []client.ResourceInput
	for i := range 450 {
		want = append(want, fmt.Sprintf("%03d", i))
		inputs = append(inputs, client.ResourceInput{ResourceRef: document(want[i])})
	}
	must(t, o.backEnd.PutResources(t.Context(), inputs...))
	var options client.ListOptions
	for resource, err := range o.backEnd.Resources(t.Context(), reading("eve"), options) {
		must(t, err)
		if options.After = resource.Cursor; resource.Key == want[49] {
			break
		}
	}
	rest := o.backEnd.Resources(t.Context(), reading("eve"), options)
	for range 2 {
		if got, err := keysOf(rest); err != nil || !slices.Equal(got, want[50:]) {
			t.Errorf("the rest is %v, %v", got, err)
		}
	}
	if _, err := keysOf(o.as("bob").Resources(t.Context(), reading("eve"), options)); client.ErrorCode(err) != client.CodeForbidden {
		t.Errorf("another's list gave %v", err)
	}
}

func TestRequireOnAResource(t *testing.T) {
	o := startOffice(t)
	birchs := client.ResourceRef{Object: "Document", Key: "42", Organization: "birch"}
	for user, ref := range map[string]client.ResourceRef{"bob": document("42"), "cy": document("a/\uFFFD"), "bea": birchs} {
		must(t, o.backEnd.PutResources(t.Context(), client.ResourceInput{ResourceRef: ref}))
		must(t, o.backEnd.Share(t.Context(), client.Share{Resource: ref, Role: "viewer", Users: []string{user}}))
	}
	show := o.backEnd.Require(client.Read, "Document", client.OnResource(func(r *http.Request) string { return r.PathValue("key") }))(
		http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			caller, _ := client.Caller(r.Context())
			organization, _ := client.CallerOrganization(r.Context())
			fmt.Fprint(w, caller.Code, " of ", organization.Code)
		}))
	mux := http.NewServeMux()
	mux.Handle("/documents/{key}", show)
	mux.Handle("/mistyped/{id}", show)
	for _, c := range [][3]string{
		{"bob", "/documents/42", "bob of default"},
		{"bea", "/documents/42", "bea of birch"},
		{"cy", "/documents/42", "Forbidden"},
		{"cy", "/documents/a%2F%EF%BF%BD", "cy of default"},
		{"cy", "/documents/a%2F%FF", "Forbidden"},
		{"eve", "/documents/42", "eve of default"},
		{"eve", "/documents/43", "Forbidden"},
		{"eve", "/documents/42%00", "Forbidden"},
		{"eve", "/mistyped/42", "Forbidden"},
		{"", "/mistyped/42", "Unauthorized"},
		{"", "/documents/42", "Unauthorized"},
	} {
		request, response := httptest.NewRequest(http.MethodGet, c[1], nil), httptest.NewRecorder()
		if c[0] != "" {
			request.Header.Set("Authorization", "Bearer "+o.as(c[0]).Token)
		}
		mux.ServeHTTP(response, request)
		if got := strings.TrimSpace(response.Body.String()); got != c[2] {
			t.Errorf("%s gave %s %q, want %q", c[1], c[0], got, c[2])
		}
	}
}
