package authzen_test

import (
	"strings"
	"testing"
	"time"

	"github.com/rolegraph/rolegraph/internal/apitest"
)

func TestRequestsMapToChecks(t *testing.T) {
	eachSite(t, func(_ *testing.T, s site) {
		backend := s.as("backend")
		backend.allows("ann write note 1", "ann pin Note a", "ben read note A", "cleo read note a", s.ID("user", "ann")+" read note 1",
			"ben read ticket anything", "ben GET route /notes/{id}", "ben DELETE route /notes/{id}", "cleo read Page note")
		backend.denies("ann read note A", "ben read note a", "cleo read note missing", "lars read note 1", "ann read Page note",
			"ben POST route /notes", "ben GET route /other", "nobody read note 1", "ann fly note 1", "ann read nothing 1",
			"cleo read note "+strings.Repeat("1", 3000))
		for subjectType, want := range map[string]string{"identity": "true", "group": "false", "": "false"} {
			backend.post("evaluation", changed("subject.type", subjectType)).is(`{"decision":` + want + `}`)
		}
		backend.post("evaluation", changed("subject.id", "")).is(`{"decision":false}`)
		backend.post("search/subject", changed("subject.type", "identity")).
			is(`{"results":[{"type":"identity","id":"ann"},{"type":"identity","id":"cleo"}]}`)
		for _, endpoint := range endpoints[2:] {
			backend.post(endpoint, changed("subject.type", "group")).is(`{"results":[]}`)
			backend.post(endpoint, changed("resource.type", "nothing")).is(`{"results":[]}`)
		}
	})
}

func TestOnlyASharedPageHidesAnObjectType(t *testing.T) {
	s := oneSite(t)
	backend := s.as("backend")
	s.Load("object,organization,actions\nroute,north,POST\nwiki,north,\n", "role,organization\nlocal,north\n",
		"role,organization,object,read,actions\nlocal,north,route,,POST\nlocal,north,wiki,x,\n", "user,role\nben,local\n")
	backend.allows("ben GET route /notes", "ben read wiki home", "ben POST Page route")
	backend.denies("ben POST route /notes")

	s.Does("admin", `createAclObjectType(input: {name: "ticket"})`)
	backend.allows("ben read ticket 7")
}

func TestAnOwnerIsAnIDACodeOrAnEmailOfOneUser(t *testing.T) {
	eachSite(t, func(_ *testing.T, s site) {
		backend := s.as("backend")
		backend.allows("ann close ticket 7 ann", "ann close ticket 7 "+s.ID("user", "ann"), "ann close ticket 7 Ann@Example.org")
		backend.denies("ann close ticket 7", "ann close ticket 7 ben@example.org", "ben close ticket 7 ben@example.org", "ann close ticket 7 ann@example.org\x00")
		owned := func(properties vars) answer {
			return backend.post("evaluation", with(ask("ann close ticket 7"), vars{"resource": vars{"type": "ticket", "id": "7", "properties": properties}}))
		}
		owned(vars{"owner": "ann"}).is(`{"decision":true}`)
		owned(vars{"ownerID": "ben", "owner": "ann"}).is(`{"decision":false}`)
		owned(vars{"ownerID": 7, "owner": "ann"}).is(`{"decision":false}`)

		const byEmail = "close ticket 7 ann@example.org"
		s.Does("admin", `updateUser(id: "sue", input: {email: "ann@example.org"})`)
		s.Does("sam", `createUser(input: {code: "ann@example.org", name: "Other"})`)
		backend.allows("ann " + byEmail)
		backend.denies("sue " + byEmail)
		backend.finds("? "+byEmail, "ann")

		s.Does("admin", `deleteUser(id: "ann@example.org")`)
		s.Does("nora", `createUser(input: {code: "ann@example.org", name: "Colleague"})`)
		backend.finds("? "+byEmail, "sue")
		s.Does("admin", `deleteUser(id: "ann@example.org")`)
		backend.finds("? "+byEmail, "ann", "sue")
		s.Does("admin", `updateUser(id: "lars", input: {email: "ANN@example.org"})`)
		backend.denies("ann " + byEmail)
		backend.finds("? "+byEmail, "sue")
		backend.finds("ann ? ticket 7 ann@example.org", "read")
	})
}

func TestTheGuardsAreThoseOfCan(t *testing.T) {
	s := oneSite(t)
	guest, ann, ben := caller{t, s.URL, ""}, s.as("ann"), s.as("ben")
	for _, endpoint := range endpoints {
		// Whether the subject exists makes no difference.
		for _, request := range []vars{ask("ann read note 1"), ask("nobody read note 1"), changed("subject", vars{"type": "group", "id": "ben"})} {
			ben.post(endpoint, request).fails(403, "sAccessCheckPage")
			for _, stranger := range []caller{guest, {t, s.URL, "wrong"}} {
				reply := stranger.post(endpoint, request)
				reply.fails(401, "")
				if !strings.HasPrefix(reply.header.Get("WWW-Authenticate"), "Bearer") {
					t.Errorf("%s names no scheme", reply.sent)
				}
			}
		}
	}
	guest.denies("guest read note 1")
	caller{t, s.URL, "wrong"}.post("evaluation", ask("guest read note 1")).fails(401, "token")
	ann.allows("ann write note 1", "ann close ticket 7 ann@example.org")
	ann.finds("ann read note ?", "1", "a")
	ann.finds("ann GET route ?", "/notes", "/notes/{id}")
	ann.finds("ann ? note 1", "pin", "read", "write")
	ann.post("evaluations", vars{
		"evaluations": []vars{ask("ann read note 1"), ask("ben read note 1")}, "options": vars{"evaluations_semantic": "permit_on_first_permit"},
	}).fails(403, "sAccessCheckPage")
}

func TestTenantsWithTheSameKeysStayApart(t *testing.T) {
	eachSite(t, func(_ *testing.T, s site) {
		nora, sam, backend := s.as("nora"), s.as("sam"), s.as("backend")
		backend.denies("sue read note 1", "cleo read note 2")
		s.Does("admin", `share(ref: {object: "note", key: "1", organizationId: <org south>}, roleId: "reader", userIds: ["sue"])`)
		backend.denies("sue write note 1", "sue read note a")
		backend.finds("? read note 1", "ann", "cleo", "sue")
		nora.finds("? read note 1", "ann", "cleo")
		sam.finds("? read note 1", "sue")
		nora.finds("? read note 2")
		nora.finds("cleo read note ?", "1", "A", "a")
		sam.finds("sue read note ?", "1", "2")

		sam.denies("ann read note 1")
		sam.finds("ann read note ?")
		sam.finds("ann GET route ?")
		sam.finds("ann ? note 1")
		sam.finds("? close ticket 7 ann@example.org")
	})
}

func TestARevokeOnAnotherServerCountsAtOnce(t *testing.T) {
	eachSite(t, func(t *testing.T, s site) {
		other := apitest.Start(t, s.Database)
		backend := caller{t, other.URL, s.Client("backend").Token}
		const share = `(ref: {object: "note", key: "1", organizationId: <org north>}, roleId: "reader", userIds: ["ben"]`
		expect := func(allowed bool) {
			t.Helper()
			if allowed {
				backend.allows("ben read note 1")
				backend.finds("ben read note ?", "1", "A")
				return
			}
			backend.denies("ben read note 1")
			backend.finds("ben read note ?", "A")
			backend.finds("ben ? note 1")
			backend.finds("? read note 1", "ann", "cleo")
		}
		s.Does("admin", "share"+share+")")
		expect(true)
		s.Does("admin", "unshare"+share+")")
		expect(false)

		s.Does("admin", "share"+share+`, expiresAt: "2999-01-01T00:00:00Z")`)
		expect(true)
		other.SetTime(time.Date(2999, 1, 1, 0, 0, 0, 0, time.UTC))
		expect(false)

		s.Does("admin", `unassignRole(userId: "backend", roleId: "global_checker")`)
		backend.post("evaluation", ask("ann read note 1")).fails(403, "sAccessCheckPage")
	})
}
