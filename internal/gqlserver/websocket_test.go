package gqlserver_test

import (
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/coder/websocket"

	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/apitest"
	"github.com/rolegraph/rolegraph/internal/gqlserver"
)

func TestSocketOperationsEachGetAFreshView(t *testing.T) {
	s := startServer(t)
	session, _ := s.Guest().Login("admin", apitest.AdminPassword)
	socket, _ := dialSocket(t, s.URL, http.Header{"Authorization": {"Bearer " + session.Token}})
	socket.send(socketInit(""))
	ask := func(query string) *apitest.Reply {
		socket.subscribe("reused", query)
		reply := socket.next()
		if last := socket.read(); last.Type != "complete" || last.ID != "reused" {
			t.Fatalf("got %+v in place of complete", last)
		}
		return reply
	}
	const lookUp = `{ role(code: "new") { code } }`
	expectEvent(t, ask(lookUp), "role", nil)
	session.Create("Role", apitest.Vars{"code": "new"})
	expectEvent(t, ask(lookUp+strings.Repeat(" ", 100_000)), "role.code", "new")
	expectEvent(t, ask(`mutation { logout }`), "logout", true)
	expectRefusal(t, ask(lookUp), access.Unauthenticated, "token")
}

func TestASocketsTokenIsUsedOrRefused(t *testing.T) {
	s := startServer(t)
	token := s.Admin().Token
	connect := func(t *testing.T, payload string, header http.Header) *testSocket {
		socket, _ := dialSocket(t, s.URL, header)
		socket.send(`{"type":"connection_init","payload":` + strings.ReplaceAll(payload, "TOKEN", token) + `}`)
		return socket
	}
	expectUser := func(t *testing.T, socket *testSocket, user string) {
		if message := socket.read(); message.Type != "connection_ack" {
			t.Fatalf("got %+v", message)
		}
		socket.subscribe("1", `{ me { code } }`)
		expectEvent(t, socket.next(), "me.code", user)
	}
	const refused = ""
	for user, payloads := range map[string][]string{
		"admin": {
			`{"headers":{"Authorization":"Bearer TOKEN"}}`, `{"HEADERS":{"authorization":"bearer TOKEN","x-trace":"1"}}`,
			`{"context":{"headers":{"authorization":"Bearer TOKEN"}}}`, `{"Authorization":null,"headers":{"Authorization":"Bearer TOKEN"}}`,
			`{"Authorization":"Bearer TOKEN","headers":{"Authorization":"Bearer TOKEN"}}`, `{"Authorization":"Bearer TOKEN","token":"another's"}`,
			`{"token":"TOKEN"}`, `{"authToken":"Bearer TOKEN"}`, `{"access_token":"TOKEN","refreshToken":"x"}`, `{"auth":{"token":"TOKEN"}}`,
			`{"headers":{"X-Api-Key":"TOKEN"}}`,
		},
		"guest": {`null`, `{"headers":{}}`, `{"headers":{"Authorization":""}}`, `{"auth":{"token":null}}`, `{"locale":"nl","csrfToken":"x"}`},
		refused: {
			`{"headers":{"Authorization":"Bearer wrong"}}`, `{"headers":{"Authorization":"Basic YTpi"}}`, `{"headers":{"Authorization":["Bearer TOKEN"]}}`,
			`{"headers":"x"}`, `{"headers":[["Authorization","x"]]}`, `{"headers":{"Cookie":"rolegraph_token=TOKEN"}}`, `{"session":"Bearer x"}`,
			`{"token":"wrong"}`, `{"token":7}`, `{"token":" "}`, `{"token":{"value":"x"}}`,
			`{"Authorization":"Bearer TOKEN","headers":{"Authorization":"Bearer other"}}`,
		},
	} {
		for _, payload := range payloads {
			t.Run(payload, func(t *testing.T) {
				socket := connect(t, payload, nil)
				if user == refused {
					socket.expectClose(4401)
				} else {
					expectUser(t, socket, user)
				}
			})
		}
	}
	t.Run("beside the handshake's header", func(t *testing.T) {
		expectUser(t, connect(t, `{"token":"another's"}`, http.Header{"Authorization": {"Bearer " + token}}), "admin")
	})
	t.Run("in the URL", func(t *testing.T) {
		socket, _ := dialSocket(t, s.URL+"/graphql?token="+token+"&rest=", nil)
		socket.send(socketInit(""))
		socket.expectClose(4401)
	})
}

func TestSocketCloseCodes(t *testing.T) {
	s := startServer(t)
	hello, follow := socketInit(s.Admin().Token), `{"type":"subscribe","id":"1","payload":`+bodyOf(revisionsSubscription)+`}`
	for name, c := range map[string]struct {
		messages []string
		code     websocket.StatusCode
	}{
		"a bad token":             {[]string{socketInit("wrong")}, 4401},
		"a token that is no text": {[]string{`{"type":"connection_init","payload":{"authorization":7}}`}, 4401},
		"subscribe before init":   {[]string{follow}, 4401},
		"init twice":              {[]string{hello, hello}, 4429},
		"an id twice":             {[]string{hello, follow, follow}, 4409},
		"no id":                   {[]string{hello, `{"type":"subscribe","payload":{}}`}, 4400},
		"an unknown type":         {[]string{hello, `{"type":"start"}`}, 4400},
		"no JSON":                 {[]string{`{`}, 4400},
		"a guest's large message": {[]string{socketInit(""), strings.Repeat(" ", 70_000)}, 1009},
	} {
		t.Run(name, func(t *testing.T) {
			socket, _ := dialSocket(t, s.URL, nil)
			for _, message := range c.messages {
				socket.send(message)
			}
			socket.expectClose(c.code)
		})
	}
}

func TestIdleSocketsAreClosed(t *testing.T) {
	s := startServer(t)
	silent, _ := dialSocket(t, startLimited(t, s, gqlserver.TestLimits{SmallTransfer: 50 * time.Millisecond}).guest.URL, nil)
	silent.expectClose(4408)

	limited := startLimited(t, s, gqlserver.TestLimits{GuestSocket: 500 * time.Millisecond, Heartbeat: 20 * time.Millisecond})
	connectSocket(t, limited.guest).expectClose(4403)
	session, _ := limited.guest.Login("admin", apitest.AdminPassword)
	socket := connectSocket(t, session)
	if message := socket.read(); message.Type != "ping" {
		t.Errorf("got %+v in place of a ping", message)
	}
	session.Do(`mutation { logout }`)
	socket.expectClose(4403)
}

func TestSocketOriginsFollowCORS(t *testing.T) {
	s := startServer(t, func(setup *apitest.Setup) { setup.Web.CORSOrigins = []string{"https://app.example.org"} })
	for origin, want := range map[string]int{
		s.URL: 101, "https://app.example.org": 101, "http://app.example.org": 403, "https://other.example.org": 403, "null": 403,
	} {
		if _, status := dialSocket(t, s.URL, http.Header{"Origin": {origin}}); status != want {
			t.Errorf("%s got status %d, want %d", origin, status, want)
		}
	}
}
