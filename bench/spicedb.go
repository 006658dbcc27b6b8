package main

import (
	"bytes"
	"context"
	"crypto/rand"
	"encoding/json"
	"fmt"
	"net/http"
	"os"
	"os/exec"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/rolegraph/rolegraph/bench/load"
	"github.com/rolegraph/rolegraph/bench/workload"
)

// spiceSchema is the least that describes a flat workload.
// Allowing nested groups or direct roles would cost SpiceDB further queries.
const spiceSchema = `
definition user {}
definition group {
	relation member: user
}
definition role {
	relation holder: group#member
}
definition page {
	relation reader: role#holder
	permission read = reader
}`

// preparedStatements is not SpiceDB's default, but makes it faster on this workload.
const preparedStatements = "&default_query_exec_mode=cache_statement"

const spiceName = "SpiceDB, PostgreSQL"

type spiceDB struct {
	*process
	database, key string
}

// startSpiceDB serves a new, empty database that has the schema.
func (b *benchmark) startSpiceDB(ctx context.Context, schema string) (*spiceDB, error) {
	database, err := b.newPostgres(ctx)
	if err != nil {
		return nil, err
	}
	s, err := b.serveSpiceDB(ctx, database)
	if err == nil {
		_, err = s.post(ctx, "/v1/schema/write", toJSON(object{"schema": schema}))
	}
	return s, err
}

func (b *benchmark) serveSpiceDB(ctx context.Context, database string) (*spiceDB, error) {
	// With -n, go builds the tool and prints its path, so the server is our own child and can be stopped.
	build := command(ctx, "go", "tool", "-n", "spicedb")
	build.Stderr = os.Stderr
	path, err := build.Output()
	if err != nil {
		return nil, fmt.Errorf("building SpiceDB: %w", err)
	}
	program := strings.TrimSpace(string(path))
	common := []string{
		"--datastore-engine", "postgres", "--datastore-conn-uri", database + preparedStatements,
		"--skip-release-check", "--log-level", "error",
	}
	if err := runCommand(
		command(ctx, program, append([]string{"datastore", "migrate", "head"}, common...)...)); err != nil {
		return nil, err
	}
	grpcAddress, err := freeAddress()
	if err != nil {
		return nil, err
	}
	s := &spiceDB{database: database, key: rand.Text()}
	s.process, err = b.start(ctx, "/healthz", func(address string) *exec.Cmd {
		return command(ctx, program, append([]string{
			"serve", "--grpc-addr", grpcAddress, "--grpc-preshared-key", s.key,
			"--http-enabled", "--http-addr", address,
			"--telemetry-endpoint", "", "--metrics-enabled=false", "--datastore-prometheus-metrics=false",
		}, common...)...)
	})
	return s, err
}

func (s *spiceDB) post(ctx context.Context, path string, body []byte) ([]byte, error) {
	return send(ctx, http.MethodPost, "http://"+s.address+path, s.key, body)
}

type spiceObject struct {
	Type string `json:"objectType"`
	ID   string `json:"objectId"`
}

type spiceSubject struct {
	Object   spiceObject `json:"object"`
	Relation string      `json:"optionalRelation,omitempty"`
}

// A spiceTuple is a link when it has a relation, and a check when it has a permission.
type spiceTuple struct {
	Resource   spiceObject  `json:"resource"`
	Relation   string       `json:"relation,omitempty"`
	Permission string       `json:"permission,omitempty"`
	Subject    spiceSubject `json:"subject"`
}

type spiceLinks []spiceTuple

func (l *spiceLinks) add(resource spiceObject, relation string, subject spiceObject, through string) {
	*l = append(*l, spiceTuple{Resource: resource, Relation: relation, Subject: spiceSubject{subject, through}})
}

func spiceMemberships(w *workload.World) (links spiceLinks) {
	for i, user := range w.Users {
		for _, group := range user.Groups {
			links.add(spiceObject{"group", workload.GroupName(group)}, "member",
				spiceObject{"user", workload.UserCode(i)}, "")
		}
	}
	return links
}

// importLinks loads a flat world by bulk import, SpiceDB's fastest way in, and returns the time of that one request.
func (s *spiceDB) importLinks(ctx context.Context, w *workload.World) (time.Duration, error) {
	links := spiceMemberships(w)
	for i, group := range w.Groups {
		for _, role := range group.Roles {
			links.add(spiceObject{"role", workload.RoleCode(role)}, "holder",
				spiceObject{"group", workload.GroupName(i)}, "member")
		}
	}
	for i, role := range w.Roles {
		for page := range role.Entries() {
			links.add(spiceObject{"page", workload.ObjectCode(page)}, "reader",
				spiceObject{"role", workload.RoleCode(i)}, "holder")
		}
	}
	return s.importBulk(ctx, links)
}

func (s *spiceDB) importBulk(ctx context.Context, links []spiceTuple) (time.Duration, error) {
	var stream []byte
	for batch := range slices.Chunk(links, 1000) {
		stream = append(append(stream, toJSON(object{"relationships": batch})...), '\n')
	}

	start := time.Now()
	reply, err := s.post(ctx, "/v1/relationships/importbulk", stream)
	elapsed := time.Since(start)
	if err != nil {
		return 0, err
	}
	var result struct{ NumLoaded string }
	if err := json.Unmarshal(reply, &result); err != nil || result.NumLoaded != strconv.Itoa(len(links)) {
		return 0, fmt.Errorf("SpiceDB was sent %d links and answered %.300s", len(links), reply)
	}
	return elapsed, nil
}

// checker asks the checks with full consistency: singly when batch is 1, and otherwise through the bulk check.
func (s *spiceDB) checker(checks []workload.Check, batch int) contender {
	target := &load.Target{Address: s.address, Path: "/v1/permissions/checkbulk", Answer: spiceAnswers}
	if batch == 1 {
		target.Path = "/v1/permissions/check"
	}
	for chunk := range slices.Chunk(checks, batch) {
		var items []spiceTuple
		var want strings.Builder
		for _, c := range chunk {
			resource := spiceObject{"page", c.Object}
			if c.Resource != "" {
				resource = spiceObject{c.Object, c.Resource}
			}
			items = append(items, spiceTuple{
				Resource: resource, Permission: c.Permission,
				Subject: spiceSubject{Object: spiceObject{"user", c.User}},
			})
			want.WriteString(strconv.FormatBool(c.Allowed))
		}
		body := object{"items": items}
		if batch == 1 {
			body = object{"resource": items[0].Resource, "permission": items[0].Permission, "subject": items[0].Subject}
		}
		body["consistency"] = object{"fullyConsistent": true}
		target.Requests = append(target.Requests,
			load.Request{Token: s.key, Body: string(toJSON(body)), Want: want.String()})
	}
	return contender{name: spiceName, server: s.process, target: target}
}

// spiceAnswers picks the decisions out of a reply, which also holds a revision that cannot be known beforehand.
func spiceAnswers(dst, reply []byte) []byte {
	for {
		var found bool
		_, reply, found = bytes.Cut(reply, []byte(`"PERMISSIONSHIP_`))
		if !found {
			return dst
		}
		switch {
		case bytes.HasPrefix(reply, []byte("HAS_PERMISSION")):
			dst = append(dst, "true"...)
		case bytes.HasPrefix(reply, []byte("NO_PERMISSION")):
			dst = append(dst, "false"...)
		}
	}
}
