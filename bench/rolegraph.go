package main

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"time"

	"golang.org/x/crypto/bcrypt"

	"github.com/rolegraph/rolegraph/bench/load"
	"github.com/rolegraph/rolegraph/bench/workload"
)

type engine string

const (
	postgres engine = "PostgreSQL"
	sqlite   engine = "SQLite"
)

// The accounts that the benchmark adds to every workload.
const (
	// checkerUser is the application's service account: it may check anyone, and nothing more.
	checkerUser = "checker"
	// probeUser has a role given and taken by the writer. No prepared check is about it.
	probeUser = "probe"
)

// A rolegraph is the product's binary, serving a workload with its default settings.
type rolegraph struct {
	*process
	deployment
	database string
	password string
}

func (b *benchmark) buildRolegraph(ctx context.Context) error {
	if b.binary != "" {
		return nil
	}
	// Built in its own module, the binary has the product's versions of the libraries that SpiceDB uses too.
	b.binary = filepath.Join(b.dir, "rolegraph")
	return runCommand(command(ctx, "go", "build", "-C", "..", "-o", b.binary, "."))
}

func (b *benchmark) rolegraphCommand(ctx context.Context, database string, args ...string) *exec.Cmd {
	cmd := command(ctx, b.binary, append(args, "--database", database)...)
	cmd.Env = append(cmd.Env, "ROLEGRAPH_ADMIN_PASSWORD="+b.password)
	return cmd
}

// tables is a workload that can be written as the files of an import.
type tables interface{ WriteTables(dir string) error }

// importWorld fills a new database, and returns it with the time of `rolegraph import`.
// As for SpiceDB, migrating the empty database is not part of that time.
func (b *benchmark) importWorld(
	ctx context.Context, w tables, e engine,
) (database string, elapsed time.Duration, err error) {
	dir, err := os.MkdirTemp(b.dir, "import")
	if err != nil {
		return "", 0, err
	}
	database = filepath.Join(dir, "rolegraph.db")
	if e == postgres {
		database, err = b.newPostgres(ctx)
		if err != nil {
			return "", 0, err
		}
	}
	if err := b.importAccounts(ctx, database, []string{checkerUser}, "global_checker"); err != nil {
		return "", 0, err
	}
	if err := b.importAccounts(ctx, database, []string{probeUser}, ""); err != nil {
		return "", 0, err
	}
	files := filepath.Join(dir, "tables")
	if err := w.WriteTables(files); err != nil {
		return "", 0, err
	}
	start := time.Now()
	err = runCommand(b.rolegraphCommand(ctx, database, "import", files))
	return database, time.Since(start), err
}

// importAccounts gives users the benchmark's password and, if one is named, a role. It creates those that are missing.
func (b *benchmark) importAccounts(ctx context.Context, database string, users []string, role string) error {
	hash, err := bcrypt.GenerateFromPassword([]byte(b.password), bcrypt.MinCost)
	if err != nil {
		return err
	}
	rows := [][]string{{"user", "name", "password_hash", "roles"}}
	for _, user := range users {
		rows = append(rows, []string{user, user, string(hash), role})
	}
	file := filepath.Join(b.dir, "accounts.csv")
	if err := workload.WriteCSV(file, rows); err != nil {
		return err
	}
	return runCommand(b.rolegraphCommand(ctx, database, "import", file))
}

func (b *benchmark) serve(ctx context.Context, d deployment, database string, env ...string) (*rolegraph, error) {
	server, err := b.start(ctx, "/readyz", func(address string) *exec.Cmd {
		cmd := b.rolegraphCommand(ctx, database, "serve", "--listen", address)
		cmd.Env = append(cmd.Env, env...)
		return cmd
	})
	return &rolegraph{process: server, deployment: d, database: database, password: b.password}, err
}

func (r *rolegraph) post(ctx context.Context, token string, body []byte) ([]byte, error) {
	return send(ctx, http.MethodPost, "http://"+r.address+"/graphql", token, body)
}

func graphQLBody(query string, variables object) []byte {
	return toJSON(struct {
		Query     string `json:"query"`
		Variables object `json:"variables,omitempty"`
	}{query, variables})
}

// ask runs one operation and decodes its data into result. Any GraphQL error is an error.
func (r *rolegraph) ask(ctx context.Context, token, query string, variables object, result any) error {
	reply, err := r.post(ctx, token, graphQLBody(query, variables))
	if err != nil {
		return err
	}
	response := struct {
		Data   any
		Errors []any
	}{Data: result}
	if err := json.Unmarshal(reply, &response); err != nil || len(response.Errors) > 0 {
		return fmt.Errorf("%s: %.500s", query, reply)
	}
	return nil
}

var errRateLimited = errors.New("RATE_LIMITED")

// expect sends one prepared request, and compares the reply.
func (r *rolegraph) expect(ctx context.Context, request load.Request) error {
	reply, err := r.post(ctx, request.Token, []byte(request.Body))
	switch {
	case bytes.Contains(reply, []byte(`"code":"RATE_LIMITED"`)):
		return errRateLimited
	case err == nil && string(bytes.TrimSpace(reply)) != request.Want:
		return fmt.Errorf("%.300s: wrong answer: got %.300s, want %.300s", request.Body, reply, request.Want)
	}
	return err
}

// login returns a JWT. Each measure gets its own, as one would expire during a long run.
func (r *rolegraph) login(ctx context.Context, user string) (string, error) {
	var data struct{ Login struct{ AccessToken string } }
	err := r.ask(ctx, "",
		`mutation($code: String!, $password: String!) { login(code: $code, password: $password) { accessToken } }`,
		object{"code": user, "password": r.password}, &data)
	return data.Login.AccessToken, err
}

func (r *rolegraph) contender(name string, requests ...load.Request) contender {
	return contender{
		name: name, ours: true, server: r.process,
		target: &load.Target{Address: r.address, Path: "/graphql", Requests: requests},
	}
}

const (
	canQuery         = `query($user: String!, $permission: String!, $object: String!) { can(user: $user, permission: $permission, object: $object) }`
	canResourceQuery = `query($user: String!, $permission: String!, $object: String!, $resource: String!) { can(user: $user, permission: $permission, object: $object, resource: $resource) }`
	canAllQuery      = `query($checks: [CheckInput!]!) { canAll(checks: $checks) }`
)

func checkInput(c workload.Check) object {
	input := object{"user": c.User, "permission": c.Permission, "object": c.Object}
	if c.Resource != "" {
		input["resource"] = c.Resource
	}
	return input
}

func dataReply(data any) string { return `{"data":` + string(toJSON(data)) + `}` }

// checker asks the checks as the service account: through `can` when batch is 1, and otherwise through `canAll`.
func (r *rolegraph) checker(ctx context.Context, checks []workload.Check, batch int) (contender, error) {
	token, err := r.login(ctx, checkerUser)
	if err != nil {
		return contender{}, err
	}
	var requests []load.Request
	for chunk := range slices.Chunk(checks, batch) {
		var inputs []object
		var answers []bool
		for _, c := range chunk {
			inputs, answers = append(inputs, checkInput(c)), append(answers, c.Allowed)
		}
		query, variables, data := canAllQuery, object{"checks": inputs}, object{"canAll": answers}
		if batch == 1 {
			query, variables, data = canQuery, inputs[0], object{"can": answers[0]}
			if chunk[0].Resource != "" {
				query = canResourceQuery
			}
		}
		requests = append(requests,
			load.Request{Token: token, Body: string(graphQLBody(query, variables)), Want: dataReply(data)})
	}
	return r.contender(r.name(), requests...), nil
}
