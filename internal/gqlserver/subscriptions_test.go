package gqlserver_test

import (
	"fmt"
	"io"
	"net/http"
	"os"
	"regexp"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/coder/websocket"

	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/apitest"
	"github.com/rolegraph/rolegraph/internal/gqlserver"
)

const (
	revisionsSubscription = `subscription { changes { revision } }`
	ownAccessSubscription = `subscription { myAccessChanged { effectiveRoles { code } permissions { object { code } } } }`
)

func currentRevision(t *testing.T, c *apitest.Client) int {
	revision, err := strconv.Atoi(c.Do(`{ revision }`).String("revision"))
	must(t, err)
	return revision
}

func grantRead(admin *apitest.Client, role, page string) {
	object := admin.Do(`query($c: String) { aclObject(code: $c) { id } }`, apitest.Vars{"c": page}).String("aclObject.id")
	admin.Do(`mutation($r: ID!, $o: ID!) { saveAclMatrix(roleId: $r, rows: [{objectId: $o, read: true}]) { role { id } } }`, apitest.Vars{"r": role, "o": object})
}

func TestChangesResumeOnAnotherServerWithoutGaps(t *testing.T) {
	apitest.Each(t, func(t *testing.T, s *apitest.Server) {
		admin := s.Admin()
		elsewhere := apitest.NewClient(t, apitest.Start(t, s.Database).URL, admin.Token)
		eachTransport(t, func(t *testing.T, subscribe subscribeFunc) {
			const writes = 20
			start := currentRevision(t, admin)
			create := func(i int) error {
				_, err := admin.Send(fmt.Sprintf(`mutation { createRole(input: {code: "r%d"}) { id } }`, start+i))
				return err
			}
			must(t, create(1))
			written := make(chan error, writes)
			go func() {
				for i := 2; i <= writes; i++ {
					written <- create(i)
				}
			}()
			next := subscribe(t, elsewhere, fmt.Sprintf(`subscription { changes(after: %d) { revision summary changes { nodes { after } } } }`, start))
			for i := 1; i <= writes; i++ {
				event := next()
				expectEvent(t, event, "changes.revision", start+i)
				expectEvent(t, event, "changes.summary", fmt.Sprint("Created role r", start+i))
				expectEvent(t, event, "changes.changes.nodes.0.after.code", fmt.Sprint("r", start+i))
			}
			for range writes - 1 {
				must(t, <-written)
			}
		})
	})
}

func TestChangesAreScopedAndGuardedForEachEvent(t *testing.T) {
	apitest.Each(t, func(t *testing.T, s *apitest.Server) {
		admin := s.Admin()
		eachTransport(t, func(t *testing.T, subscribe subscribeFunc) {
			name := fmt.Sprint("auditor", currentRevision(t, admin))
			organization := admin.Create("Organization", apitest.Vars{"name": name})
			role := admin.Create("Role", apitest.Vars{"code": name, "organizationId": organization})
			grantRead(admin, role, "sHistoryPage")
			admin.Create("User", apitest.Vars{"code": name, "name": name, "technical": true, "organizationId": organization, "roleIds": []string{role}})
			auditor := s.As(name)
			next := subscribe(t, auditor, `subscription { changes { changes { nodes { after } } } }`)

			admin.Create("Role", apitest.Vars{"code": name + "_foreign"})
			admin.Create("Role", apitest.Vars{"code": "own", "organizationId": organization})
			expectEvent(t, next(), "changes.changes.nodes.after.code", "[own]")

			admin.Do(`mutation($r: ID!) { deleteRole(id: $r) { id } }`, apitest.Vars{"r": role})
			expectRefusal(t, next(), access.Forbidden, "sHistoryPage")
			expectRefusal(t, subscribe(t, auditor, revisionsSubscription)(), access.Forbidden, "sHistoryPage")
		})
	})
}

func TestOwnAccessFiresOnGrantsAndExpiryOnly(t *testing.T) {
	eachTransport(t, func(t *testing.T, subscribe subscribeFunc) {
		s := startServer(t)
		admin, now := s.Admin(), time.Now()
		s.SetTime(now)
		ids := apitest.Vars{"u": admin.Create("User", apitest.Vars{"code": "temp", "name": "Temp"}), "at": now.Add(time.Hour)}
		next := subscribe(t, s.As("temp"), ownAccessSubscription)
		nextRevision := subscribe(t, admin, revisionsSubscription)

		role := admin.Create("Role", apitest.Vars{"code": "stand_in"})
		nextRevision()
		admin.Do(`mutation($u: ID!, $r: ID!, $at: DateTime) { assignRole(userId: $u, roleId: $r, expiresAt: $at) { user { id } } }`, ids, apitest.Vars{"r": role})
		expectEvent(t, next(), "myAccessChanged.effectiveRoles.code", "[stand_in]")
		grantRead(admin, role, "sRolePage")
		expectEvent(t, next(), "myAccessChanged.permissions.object.code", "[sRolePage]")
		s.SetTime(now.Add(time.Hour))
		expectEvent(t, next(), "myAccessChanged.effectiveRoles.code", "[]")
		admin.Do(`mutation($u: ID!) { updateUser(id: $u, input: {accountLocked: true}) { id } }`, ids)
		expectRefusal(t, next(), access.Unauthenticated, "token")
	})
}

func TestOwnAccessFiresWhenWhatIsSharedChanges(t *testing.T) {
	s := apitest.NewSite(t, startServer(t))
	s.LoadNorth()
	s.LoadProjects()
	s.Does("nils", apitest.PutResources("Project p", "Project q", "Document d in Project q"))
	next := subscribeByEvents(t, s.Client("tess"), ownAccessSubscription)
	soon := s.Now().Add(time.Minute)
	for _, change := range []func(){
		func() {
			s.Does("nils", apitest.Share("Project p", "viewer", "tess", `expiresAt: "`+soon.Format(time.RFC3339)+`"`))
		},
		func() { s.Does("nils", apitest.PutResources("Document d in Project p")) },
		func() {
			s.Does("admin", `saveAclMatrix(roleId: "viewer", rows: [{objectId: "Document", write: true}])`)
		},
		func() { s.SetTime(soon) },
	} {
		change()
		expectEvent(t, next(), "myAccessChanged.effectiveRoles.code", "[member treasury]")
	}
	s.Does("nils", apitest.PutResources("Document e in Project p"), apitest.Share("Project p", "viewer", "hanna"))
	s.Does("admin", `unassignRole(userId: "tess", roleId: "treasury")`)
	expectEvent(t, next(), "myAccessChanged.effectiveRoles.code", "[member]")
}

func TestSubscriptionsEndWithTheirToken(t *testing.T) {
	eachTransport(t, func(t *testing.T, subscribe subscribeFunc) {
		s := startServer(t)
		leaving, _ := s.Guest().Login("admin", apitest.AdminPassword)
		staying, _ := s.Guest().Login("admin", apitest.AdminPassword)
		ended, expiring := subscribe(t, leaving, revisionsSubscription), subscribe(t, staying, ownAccessSubscription)
		leaving.Do(`mutation { logout }`)
		expectRefusal(t, ended(), access.Unauthenticated, "token")
		s.SetTime(time.Now().Add(16 * time.Minute))
		expectRefusal(t, expiring(), access.Unauthenticated, "token")
	})
}

func TestSubscriptionsThatCannotStart(t *testing.T) {
	s := startServer(t)
	admin := s.Admin()
	expectRefusal(t, admin.Try(revisionsSubscription), access.BadUserInput, "text/event-stream")
	eachTransport(t, func(t *testing.T, subscribe subscribeFunc) {
		expectRefusal(t, subscribe(t, s.Guest(), ownAccessSubscription)(), access.Unauthenticated, "Sign in")
		for query, words := range map[string]string{
			`subscription { changes(after: "999999") { revision } }`:                   "does not exist yet",
			`subscription { changes(after: "soon") { revision } }`:                     "decimal",
			`subscription { a: changes { revision } b: changes { revision } }`:         "one root field",
			`subscription { changes @skip(if: true) { revision } }`:                    "one root field",
			`subscription { changes { revision } myAccessChanged { id } }`:             "only one",
			`subscription { changes(after: 0) { changes(first: -1) { totalCount } } }`: "negative",
		} {
			reply := subscribe(t, admin, query)()
			expectRefusal(t, reply, access.BadUserInput, words)
			if reply.Data != nil {
				t.Errorf("%s gave data: %s", query, reply.Body)
			}
		}
		expectRefusal(t, subscribe(t, admin, revisionsSubscription+strings.Repeat(" ", 9000))(), access.LimitExceeded, "8 KiB")
	})
}

func TestSubscriptionsNoticeARestore(t *testing.T) {
	eachTransport(t, func(t *testing.T, subscribe subscribeFunc) {
		s := startServer(t)
		admin := s.Admin()
		admin.Create("Role", apitest.Vars{"code": "lost"})
		changes, own := subscribe(t, admin, revisionsSubscription), subscribe(t, admin, ownAccessSubscription)

		// What a restore leaves once the database has been written up to the same number again: another revision under it.
		alterTables(t, s, `BEGIN IMMEDIATE; UPDATE head SET token = 'other';
			UPDATE revisions SET token = 'other' WHERE revision = (SELECT revision FROM head); COMMIT`)
		expectRefusal(t, changes(), access.Conflict, "restored")
		expectRefusal(t, own(), access.Conflict, "restored")
	})
}

// largeSubscription turns addLargeUsers into an event of 12 MB, more than the sockets' buffers take.
var largeSubscription = `subscription { changes { changes(first: 1000) { nodes { ` + numbered("a#: after", 8) + `} } } }`

func TestSlowSubscribersAreToldAndHoldNoWriterUp(t *testing.T) {
	eachTransport(t, func(t *testing.T, subscribe subscribeFunc) {
		const stall, memory = time.Second, 64 << 20
		s := startServer(t)
		limited := startLimited(t, s, gqlserver.TestLimits{SmallTransfer: stall, Memory: memory})
		next := subscribe(t, limited.admin, largeSubscription)
		addLargeUsers(s)
		await(t, "the event to be on its way", func() bool { return !limited.HasFreeBytes(memory) })
		limited.admin.Create("Role", apitest.Vars{"code": "meanwhile"})
		time.Sleep(2 * stall)
		expectEvent(t, next(), "changes.changes.nodes.0.a0.code", "u0")
		expectRefusal(t, next(), access.LimitExceeded, "too slowly")
	})
}

func TestSubscribersThatNeverReadAreCutOff(t *testing.T) {
	eachTransport(t, func(t *testing.T, subscribe subscribeFunc) {
		s := startServer(t)
		limited := startLimited(t, s, gqlserver.TestLimits{LargeTransfer: time.Second})
		subscribe(t, limited.admin, largeSubscription)
		if limited.OpenStreams() == 0 {
			t.Fatal("the stream did not open")
		}
		addLargeUsers(s)
		await(t, "the stream to be dropped", func() bool { return limited.OpenStreams() == 0 })
	})
}

func TestIdleSubscriptionsAreCapped(t *testing.T) {
	s := startServer(t)
	limited := startLimited(t, s, gqlserver.TestLimits{Each: 2, OperationsPerSocket: 2})
	socket := connectSocket(t, limited.admin)
	for _, id := range []string{"1", "2", "3"} {
		socket.subscribe(id, revisionsSubscription)
	}
	expectRefusal(t, socket.next(), access.LimitExceeded, "2 operations")
	refused := sendRequest(t, limited.admin, http.MethodPost, "", strings.NewReader(bodyOf(revisionsSubscription)), "Accept", "text/event-stream")
	expectRefusal(t, refused, access.RateLimited, "subscriptions")
	if refused.Status != http.StatusTooManyRequests {
		t.Errorf("status %d", refused.Status)
	}
	second := connectSocket(t, limited.admin)
	third, _ := dialSocket(t, limited.admin.URL, nil)
	third.send(socketInit(limited.admin.Token))
	third.expectClose(websocket.StatusTryAgainLater)
	limited.admin.Do(`{ me { code } }`)

	socket.send(`{"type":"complete","id":"1"}`)
	await(t, "one subscription and two sockets to be left", func() bool { return limited.OpenStreams() == 3 })
	_, _ = socket.conn.CloseNow(), second.conn.CloseNow()
	await(t, "every place to be given back", func() bool { return limited.OpenStreams() == 0 })

	connectSocket(t, limited.guest)
	connectSocket(t, limited.guest)
	if _, status := dialSocket(t, limited.guest.URL, nil); status != http.StatusTooManyRequests {
		t.Errorf("a third socket without a token got status %d", status)
	}
}

func TestShutdownEndsStreams(t *testing.T) {
	limited := startLimited(t, startServer(t), gqlserver.TestLimits{})
	events, socket := subscribeByEvents(t, limited.admin, revisionsSubscription), connectSocket(t, limited.admin)
	socket.subscribe("1", revisionsSubscription)
	ctx, stopped := testContext(t), make(chan error, 2)
	go func() {
		stopped <- limited.server.Config.Shutdown(ctx)
		stopped <- limited.socketsClosed(ctx)
	}()
	expectRefusal(t, events(), access.Unavailable, "shutting down")
	socket.expectClose(websocket.StatusGoingAway)
	must(t, <-stopped)
	must(t, <-stopped)
}

func TestEventStreamExampleInTheDocs(t *testing.T) {
	s := startServer(t)
	page, err := os.ReadFile("../../docs/subscriptions.md")
	must(t, err)
	example := regexp.MustCompile("(?s)-d '(.*?)'.*?```text\n(.*?)```").FindStringSubmatch(string(page))
	_, _, body := openRequest(t, s.Admin(), http.MethodPost, "", strings.NewReader(example[1]), "Accept", "text/event-stream")
	want := ":\n\n" + example[2]
	got := make([]byte, len(want))
	if _, err := io.ReadFull(body, got); err != nil || string(got) != want {
		t.Errorf("got %q, %v", got, err)
	}
}
