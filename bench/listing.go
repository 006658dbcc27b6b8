package main

import (
	"context"
	"database/sql"
	"encoding/json"
	"errors"
	"fmt"
	"log"
	"slices"
	"strings"

	"github.com/rolegraph/rolegraph/bench/load"
	"github.com/rolegraph/rolegraph/bench/report"
	"github.com/rolegraph/rolegraph/bench/workload"
)

const listingQuery = `{ users(first: 100) { nodes { code groups { name roles { code } } } } }`

func (b *benchmark) measureListing(ctx context.Context) error {
	large := deployment{b.large, postgres}
	recorder, err := b.startSQLRecorder(ctx, large)
	if err != nil {
		return err
	}
	statements, err := recorder.record(ctx, listingQuery)
	if err != nil {
		return err
	}
	recorder.stop()
	if b.verbose {
		for _, s := range statements {
			log.Println(" ", s.sql)
		}
	}
	b.report.AtMost("Statements for 100 users with their groups and those groups' roles",
		report.Count, 8, float64(len(statements)))

	server, err := b.server(ctx, large)
	if err != nil {
		return err
	}
	// The reply is verified once, and every timed one must equal it.
	request, err := server.verifiedRequest(ctx, recorder.token, listingQuery, func(reply []byte) error {
		return verifyListing(b.large, reply)
	})
	if err != nil {
		return err
	}
	return withDatabase(server.database, func(db *sql.DB) error {
		series, err := b.alternate(ctx, "100 users with their groups and roles, time", report.Seconds,
			b.latencyTrial(server.contender(server.name(), request)),
			b.callTrial("Its statements, run directly", false, func(ctx context.Context) error {
				return replay(ctx, db, statements)
			}),
		)
		if err == nil {
			b.report.AtMost("That request, against 3× the time of its statements plus 3 ms",
				report.Seconds, 3*series[1].Median()+0.003, series[0].Median())
		}
		return err
	})
}

func (r *rolegraph) verifiedRequest(
	ctx context.Context, token, query string, verify func(reply []byte) error,
) (load.Request, error) {
	body := graphQLBody(query, nil)
	reply, err := r.post(ctx, token, body)
	if err == nil {
		err = verify(reply)
	}
	return load.Request{Token: token, Body: string(body), Want: strings.TrimSpace(string(reply))}, err
}

// verifyListing compares a page of users with the world. Built-in records, which the world lacks, are passed over.
func verifyListing(w *workload.World, reply []byte) error {
	var response struct {
		Errors []any
		Data   struct {
			Users struct {
				Nodes []struct {
					Code   string
					Groups []struct {
						Name  string
						Roles []codeOnly
					}
				}
			}
		}
	}
	if err := json.Unmarshal(reply, &response); err != nil || len(response.Errors) > 0 ||
		len(response.Data.Users.Nodes) != 100 {
		return fmt.Errorf("not a page of 100 users: %.500s", reply)
	}
	for _, node := range response.Data.Users.Nodes {
		var user int
		if _, err := fmt.Sscanf(node.Code, "user%d", &user); err != nil {
			continue
		}
		var got, want []string
		for _, group := range node.Groups {
			if strings.HasPrefix(group.Name, "group") {
				got = append(got, fmt.Sprint(group.Name, group.Roles))
			}
		}
		for _, group := range w.Users[user].Groups {
			want = append(want, fmt.Sprint(workload.GroupName(group), rolesByCode(w.Groups[group].Roles)))
		}
		if !slices.Equal(got, want) {
			return fmt.Errorf("%s has %v, want %v", node.Code, got, want)
		}
	}
	return nil
}

// replay runs statements one after another, and reads their rows without decoding them.
func replay(ctx context.Context, db *sql.DB, statements []statement) error {
	for _, s := range statements {
		if err := eachRow(ctx, db, s, func(*sql.Rows) error { return nil }); err != nil {
			return err
		}
	}
	return nil
}

func eachRow(ctx context.Context, db *sql.DB, s statement, visit func(*sql.Rows) error) error {
	rows, err := db.QueryContext(ctx, s.sql, s.args...)
	if err != nil {
		return fmt.Errorf("%s: %w", s.sql, err)
	}
	defer func() { _ = rows.Close() }()
	for err == nil && rows.Next() {
		err = visit(rows)
	}
	return errors.Join(err, rows.Err())
}
