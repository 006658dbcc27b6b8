package gqlserver_test

import (
	"bufio"
	"context"
	"database/sql"
	"encoding/json"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"github.com/coder/websocket"
	"github.com/coder/websocket/wsjson"

	"github.com/rolegraph/rolegraph/graph"
	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/apitest"
	"github.com/rolegraph/rolegraph/internal/gqlserver"
)

// testTimeout only turns a hang into a failure.
const testTimeout = time.Minute

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func testContext(t *testing.T) context.Context {
	ctx, cancel := context.WithTimeout(t.Context(), testTimeout)
	t.Cleanup(cancel)
	return ctx
}

func await(t *testing.T, what string, done func() bool) {
	t.Helper()
	for deadline := time.Now().Add(testTimeout); !done(); time.Sleep(5 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatal("waited in vain for " + what)
		}
	}
}

// startServer starts a server on the embedded database, for what does not depend on the engine.
func startServer(t *testing.T, changes ...func(*apitest.Setup)) *apitest.Server {
	t.Parallel()
	return apitest.Start(t, t.TempDir()+"/rolegraph.db", changes...)
}

// alterTables changes a server's database directly.
func alterTables(t *testing.T, s *apitest.Server, statements string) {
	database, err := sql.Open("sqlite", "file:"+s.Database+"?_pragma=busy_timeout(10000)")
	must(t, err)
	defer database.Close()
	_, err = database.ExecContext(t.Context(), statements)
	must(t, err)
}

// limitedServer is a second handler for a server's directory, with lower limits and small socket buffers.
type limitedServer struct {
	*gqlserver.Handler
	server        *httptest.Server
	admin, guest  *apitest.Client
	socketsClosed func(context.Context) error
}

func startLimited(t *testing.T, s *apitest.Server, limits gqlserver.TestLimits) *limitedServer {
	limited := &limitedServer{Handler: gqlserver.NewTestHandler(s.SignIn, graph.NewSchema(s.SignIn, graph.Options{}), limits)}
	limited.server = httptest.NewUnstartedServer(limited.Handler)
	limited.socketsClosed = gqlserver.EndStreamsOnShutdown(limited.server.Config)
	limited.server.Config.ConnContext = func(ctx context.Context, conn net.Conn) context.Context {
		_ = conn.(*net.TCPConn).SetWriteBuffer(64 << 10)
		return ctx
	}
	limited.server.Start()
	t.Cleanup(limited.server.Close)
	limited.admin, limited.guest = apitest.NewClient(t, limited.server.URL, s.Admin().Token), apitest.NewClient(t, limited.server.URL, "")
	return limited
}

// numbered repeats a text, with each # replaced by the number of the repeat.
func numbered(text string, times int) string {
	var all strings.Builder
	for i := range times {
		all.WriteString(strings.ReplaceAll(text, "#", fmt.Sprint(i)) + " ")
	}
	return all.String()
}

func bodyOf(query string) string {
	body, _ := json.Marshal(apitest.Vars{"query": query})
	return string(body)
}

// openRequest leaves the response's body unread. Headers come as name, value, name, value.
func openRequest(t *testing.T, c *apitest.Client, method, parameters string, body io.Reader, headers ...string) (int, http.Header, io.ReadCloser) {
	t.Helper()
	request, err := http.NewRequestWithContext(testContext(t), method, c.URL+"/graphql?"+parameters, body)
	must(t, err)
	request.Header.Set("Content-Type", "application/json")
	if c.Token != "" {
		request.Header.Set("Authorization", "Bearer "+c.Token)
	}
	for i := 1; i < len(headers); i += 2 {
		request.Header.Set(headers[i-1], headers[i])
	}
	response, err := http.DefaultClient.Do(request)
	must(t, err)
	t.Cleanup(func() { response.Body.Close() })
	return response.StatusCode, response.Header, response.Body
}

func sendRequest(t *testing.T, c *apitest.Client, method, parameters string, body io.Reader, headers ...string) *apitest.Reply {
	t.Helper()
	status, _, response := openRequest(t, c, method, parameters, body, headers...)
	text, err := io.ReadAll(response)
	must(t, err)
	reply := decodeReply(t, string(text))
	reply.Status = status
	return reply
}

func decodeReply(t *testing.T, text string) *apitest.Reply {
	t.Helper()
	reply := &apitest.Reply{Body: text}
	if err := json.Unmarshal([]byte(text), reply); err != nil {
		t.Fatalf("%v in %.300q", err, text)
	}
	return reply
}

func expectRefusal(t *testing.T, reply *apitest.Reply, code access.Code, words string) {
	t.Helper()
	if reply.Code() != code || len(reply.Errors) != 1 || !strings.Contains(reply.Errors[0].Message, words) {
		t.Fatalf("want one %s that says %q, got %.600s", code, words, reply.Body)
	}
}

func expectEvent(t *testing.T, event *apitest.Reply, path string, want any) {
	t.Helper()
	if got := fmt.Sprint(event.Get(path)); got != fmt.Sprint(want) || len(event.Errors) > 0 {
		t.Fatalf("want %s = %v, got %.600s", path, want, event.Body)
	}
}

// subscribeFunc returns once the subscription is open. Its result waits for the next event or error.
type subscribeFunc func(t *testing.T, c *apitest.Client, query string) (next func() *apitest.Reply)

func eachTransport(t *testing.T, test func(t *testing.T, subscribe subscribeFunc)) {
	t.Run("events", func(t *testing.T) { test(t, subscribeByEvents) })
	t.Run("socket", func(t *testing.T) { test(t, subscribeBySocket) })
}

func subscribeByEvents(t *testing.T, c *apitest.Client, query string) func() *apitest.Reply {
	_, _, body := openRequest(t, c, http.MethodPost, "", strings.NewReader(bodyOf(query)), "Accept", "text/event-stream")
	lines := bufio.NewReader(body)
	return func() *apitest.Reply {
		t.Helper()
		for {
			line, err := lines.ReadString('\n')
			must(t, err)
			if data, found := strings.CutPrefix(line, "data: "); found {
				return decodeReply(t, data)
			}
		}
	}
}

func subscribeBySocket(t *testing.T, c *apitest.Client, query string) func() *apitest.Reply {
	socket := connectSocket(t, c)
	socket.subscribe("feed", query)
	socket.send(`{"type":"ping"}`)
	var early []*apitest.Reply
	if first := socket.read(); first.Type != "pong" {
		early = append(early, first.reply(t))
	}
	return func() *apitest.Reply {
		t.Helper()
		if len(early) > 0 {
			defer func() { early = nil }()
			return early[0]
		}
		return socket.next()
	}
}

type testSocket struct {
	t    *testing.T
	ctx  context.Context
	conn *websocket.Conn
}

type testSocketMessage struct {
	ID, Type string
	Payload  json.RawMessage
}

func (m testSocketMessage) reply(t *testing.T) *apitest.Reply {
	t.Helper()
	if m.Type == "error" {
		return decodeReply(t, `{"errors":`+string(m.Payload)+`}`)
	}
	return decodeReply(t, string(m.Payload))
}

// dialSocket gives the handshake's status, and a socket if that is 101.
func dialSocket(t *testing.T, url string, header http.Header) (*testSocket, int) {
	t.Helper()
	ctx := testContext(t)
	//nolint:bodyclose // Dial closes it
	conn, response, err := websocket.Dial(ctx, url+"/graphql", &websocket.DialOptions{Subprotocols: []string{"graphql-transport-ws"}, HTTPHeader: header})
	if response == nil {
		t.Fatal(err)
	}
	if err == nil {
		conn.SetReadLimit(-1)
		t.Cleanup(func() { _ = conn.CloseNow() })
	}
	return &testSocket{t, ctx, conn}, response.StatusCode
}

func socketInit(token string) string {
	if token == "" {
		return `{"type":"connection_init"}`
	}
	return `{"type":"connection_init","payload":{"Authorization":"Bearer ` + token + `"}}`
}

func connectSocket(t *testing.T, c *apitest.Client) *testSocket {
	t.Helper()
	socket, _ := dialSocket(t, c.URL, nil)
	socket.send(socketInit(c.Token))
	if message := socket.read(); message.Type != "connection_ack" {
		t.Fatalf("got %s in place of connection_ack", message.Type)
	}
	return socket
}

func (s *testSocket) send(text string) {
	s.t.Helper()
	must(s.t, s.conn.Write(s.ctx, websocket.MessageText, []byte(text)))
}

func (s *testSocket) subscribe(id, query string) {
	s.t.Helper()
	s.send(`{"type":"subscribe","id":"` + id + `","payload":` + bodyOf(query) + `}`)
}

func (s *testSocket) read() (message testSocketMessage) {
	s.t.Helper()
	must(s.t, wsjson.Read(s.ctx, s.conn, &message))
	return message
}

func (s *testSocket) next() *apitest.Reply {
	s.t.Helper()
	for {
		if message := s.read(); message.Payload != nil {
			return message.reply(s.t)
		}
	}
}

func (s *testSocket) expectClose(code websocket.StatusCode) {
	s.t.Helper()
	for {
		if _, _, err := s.conn.Read(s.ctx); websocket.CloseStatus(err) == code {
			return
		} else if err != nil {
			s.t.Fatalf("want close code %d, got %v", code, err)
		}
	}
}
