//go:build linux

package faults_test

import (
	"context"
	"database/sql"
	"encoding/base64"
	"fmt"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/apitest"
	"github.com/rolegraph/rolegraph/internal/testdb"
)

const (
	pageCount    = 16
	writerCount  = 2
	annsPassword = "a long walk by the sea"
)

// world is a small directory and the servers that run on it. The role reader may read the page report, and ann lacks it.
type world struct {
	t *testing.T
	// database reaches the data directly, whatever lies between it and the servers.
	database    string
	servers     []*server
	adminToken  string
	ann, reader string
	// Each writer of a load saves the matrix of one of the roles, over these pages.
	roles, pages []string
}

func newWorld(t *testing.T, database string) *world {
	t.Helper()
	setup := apitest.Start(t, database)
	defer setup.Stop()
	admin := setup.Admin()
	w := &world{t: t, database: database, adminToken: admin.Token}
	w.ann = admin.Create("User", apitest.Vars{"code": "ann", "name": "Ann", "password": annsPassword, "allowMultiLogin": true})
	w.reader = admin.Create("Role", apitest.Vars{"code": "reader"})
	report := admin.Create("AclObject", apitest.Vars{"code": "report"})
	admin.Do(saveMatrix, apitest.Vars{"role": w.reader, "rows": []apitest.Vars{{"objectId": report, "read": true}}})
	for i := range pageCount {
		w.pages = append(w.pages, admin.Create("AclObject", apitest.Vars{"code": fmt.Sprint("page", i)}))
	}
	for i := range writerCount {
		role := admin.Create("Role", apitest.Vars{"code": fmt.Sprint("role", i)})
		admin.Create("User", apitest.Vars{"code": fmt.Sprint("holder", i), "name": "Holder", "roleIds": []string{role}})
		w.roles = append(w.roles, role)
	}
	return w
}

// serve starts a server that reaches the world's database at that address.
func (w *world) serve(database string, args ...string) *server {
	w.t.Helper()
	s := &server{world: w, database: database, args: args}
	s.start()
	w.servers = append(w.servers, s)
	return s
}

func (w *world) serveTwice(database string) (*server, *server) {
	w.t.Helper()
	return w.serve(database), w.serve(database)
}

const (
	saveMatrix  = `mutation($role: ID!, $rows: [AclRowInput!]!) { saveAclMatrix(roleId: $role, rows: $rows) { role { id } } }`
	createUser  = `mutation($code: String!, $role: ID!) { createUser(input: {code: $code, name: "New", roleIds: [$role]}) { id } }`
	importUsers = `mutation($file: String!) { importFiles(files: [{name: "users.csv", contentBase64: $file}]) { applied } }`
	annMayRead  = `{ can(user: "ann", permission: "read", object: "report") }`
	annSignsIn  = `mutation { login(code: "ann", password: "` + annsPassword + `") { accessToken } }`
	wholeState  = `{ revision exportFiles { name content } }`
)

// createTeam makes two readers in steps, so that stopping between any two leaves a user or a role missing.
// A code comes twice, since a variable cannot be both a String and an ID.
const createTeam = `mutation($a: String!, $aKey: ID!, $b: String!, $bKey: ID!) @atomic {
	a: createUser(input: {code: $a, name: "New"}) { id }
	b: createUser(input: {code: $b, name: "New"}) { id }
	aReads: assignRole(userId: $aKey, roleId: "reader") { user { id } }
	bReads: assignRole(userId: $bKey, roleId: "reader") { user { id } }
}`

// setReader is the mutation that gives ann the role, or takes it away.
func (w *world) setReader(granted bool) string {
	field := map[bool]string{true: "assignRole", false: "unassignRole"}[granted]
	return fmt.Sprintf(`mutation { %s(userId: %q, roleId: %q) { user { id } } }`, field, w.ann, w.reader)
}

func (w *world) expectReader(granted bool) {
	w.t.Helper()
	for _, s := range w.servers {
		s.awaitReady()
		s.admin().Do(annMayRead).Expect("can", fmt.Sprint(granted))
	}
}

// usersFile lists readers called batch.0, batch.1 and so on.
func usersFile(batch string, count int) []byte {
	file := []byte("user,roles\n")
	for i := range count {
		file = fmt.Appendf(file, "%s.%d,reader\n", batch, i)
	}
	return file
}

func upload(file []byte) apitest.Vars {
	return apitest.Vars{"file": base64.StdEncoding.EncodeToString(file)}
}

// settled is the directory as a new server finds it in the tables.
type settled struct {
	*apitest.Client
	// users counts each batch's users, and readers those of them who hold that role.
	users, readers map[string]int
}

// expectOneState checks that the tables, the history and every server's model agree. Nothing may be writing.
func (w *world) expectOneState() settled {
	w.t.Helper()
	fresh := apitest.Start(w.t, w.database)
	model := apitest.ExpectHistoryMatchesTables(w.t, fresh.Store)
	state := settled{apitest.NewClient(w.t, fresh.URL, w.adminToken), map[string]int{}, map[string]int{}}
	tables := state.Do(wholeState).Data
	for i, s := range w.servers {
		s.awaitReady()
		// An export is made from the model alone.
		if diff := cmp.Diff(tables, s.admin().Do(wholeState).Data); diff != "" {
			w.t.Errorf("the model of server %d differs from the tables (-tables +model):\n%s", i, diff)
		}
	}
	var reader access.ID
	must(w.t, reader.UnmarshalText([]byte(w.reader)))
	for user := range model.Entities(access.KindUser) {
		batch, _, _ := strings.Cut(user.Key(), ".")
		state.users[batch]++
		if model.Link(access.KindUserRole, user.Head().ID, reader) != nil {
			state.readers[batch]++
		}
	}
	return state
}

// durableCluster is set as an operator who wants speed might set it, which must not cost an acknowledged change.
func durableCluster(t *testing.T) *testdb.Cluster {
	t.Helper()
	return testdb.StartCluster(t, testdb.Options{Durable: true, Settings: map[string]string{"synchronous_commit": "off", "wal_writer_delay": "10s"}})
}

// eachRoute runs a test with servers that reach PostgreSQL directly, and through PgBouncer.
func eachRoute(t *testing.T, test func(t *testing.T, cluster *testdb.Cluster, route string)) {
	t.Run("direct", func(t *testing.T) {
		t.Parallel()
		cluster := durableCluster(t)
		test(t, cluster, cluster.URL())
	})
	t.Run("pgbouncer", func(t *testing.T) {
		t.Parallel()
		testdb.Require(t, "pgbouncer")
		cluster := durableCluster(t)
		test(t, cluster, cluster.StartPgBouncer(t))
	})
}

// session is the test's own connection to PostgreSQL.
type session struct {
	t    *testing.T
	conn *sql.Conn
}

func connect(t *testing.T, database string) session {
	t.Helper()
	pool, err := sql.Open("postgres", database)
	must(t, err)
	conn, err := pool.Conn(context.Background())
	must(t, err)
	t.Cleanup(func() { _, _ = conn.Close(), pool.Close() })
	return session{t, conn}
}

func (s session) run(statement string) {
	s.t.Helper()
	_, err := s.conn.ExecContext(context.Background(), statement)
	must(s.t, err)
}

func (s session) ask(query string) (answer string) {
	s.t.Helper()
	must(s.t, s.conn.QueryRowContext(context.Background(), query).Scan(&answer))
	return answer
}

// awaitBackends waits until at least so many of this database's sessions meet a condition on pg_stat_activity.
func (s session) awaitBackends(count int, condition string) {
	s.t.Helper()
	await(s.t, fmt.Sprint(count, " sessions have ", condition), func() bool {
		s.run(`SELECT pg_stat_clear_snapshot()`)
		return s.ask(fmt.Sprintf(`SELECT count(*) >= %d FROM pg_stat_activity WHERE datname = current_database() AND %s`, count, condition)) == "true"
	})
}

// pending is a request that is under way.
type pending chan *apitest.Reply

func send(client *apitest.Client, query string, variables ...apitest.Vars) pending {
	answer := make(pending, 1)
	go func() {
		reply, err := client.Send(query, variables...)
		if err != nil {
			reply = &apitest.Reply{Body: "no answer: " + err.Error()}
		}
		answer <- reply
	}()
	return answer
}

// expectUnavailable takes a part of the message that the error must have.
func (p pending) expectUnavailable(t *testing.T, message string) {
	t.Helper()
	if reply := <-p; reply.Code() != access.Unavailable || !strings.Contains(reply.Errors[0].Message, message) {
		t.Errorf("want UNAVAILABLE with %q, got %.500s", message, reply.Body)
	}
}

// The two things that a client is told when the database fails.
const (
	notAnswering = "not answering"
	unconfirmed  = "may or may not have been saved"
)
