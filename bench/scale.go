package main

import (
	"context"
	"database/sql"
	"fmt"
	"log"
	"runtime"

	"github.com/rolegraph/rolegraph/bench/load"
	"github.com/rolegraph/rolegraph/bench/report"
	"github.com/rolegraph/rolegraph/bench/workload"
)

// measureScale compares the large workload with one of ten times its size.
func (b *benchmark) measureScale(ctx context.Context) error {
	large, tenfold := deployment{b.large, postgres}, deployment{workload.Flat("10×", 10*b.users), postgres}
	for _, step := range []func(ctx context.Context, large, tenfold deployment) error{
		b.scaleImport, b.scaleStartup, b.scaleCan, b.scaleWrite, b.scaleLists, b.scaleMemory,
	} {
		if err := step(ctx, large, tenfold); err != nil {
			return err
		}
	}
	return nil
}

func (b *benchmark) scaleImport(ctx context.Context, large, tenfold deployment) error {
	var series []report.Series
	for _, d := range []deployment{large, tenfold} {
		if _, err := b.database(ctx, d); err != nil {
			return err
		}
		series = append(series, b.importTimes(d.world.Name, d))
	}
	b.report.Add("Import, by size", report.Seconds, series...)
	b.report.AtMost("At 10×: import, against its time on the large workload",
		report.Times, 12, series[1].Over(series[0]))
	return nil
}

func (b *benchmark) scaleStartup(ctx context.Context, large, tenfold deployment) error {
	series := []report.Series{{Name: large.world.Name, Ours: true}, {Name: tenfold.world.Name, Ours: true}}
	for range b.slowRounds() {
		for i, d := range []deployment{large, tenfold} {
			server, err := b.anotherServer(ctx, d)
			if err != nil {
				return err
			}
			server.stop()
			series[i].Samples = append(series[i].Samples, server.startup.Seconds())
		}
	}
	b.report.Add("Start-up, by size", report.Seconds, series...)
	b.report.AtMost("At 10×: start-up, against its time on the large workload",
		report.Times, 12, series[1].Over(series[0]))
	return nil
}

func (b *benchmark) scaleCan(ctx context.Context, large, tenfold deployment) error {
	var contenders []contender
	for _, d := range []deployment{large, tenfold} {
		c, err := b.checker(ctx, d, 1)
		if err != nil {
			return err
		}
		contenders = append(contenders, c.named(d.world.Name))
	}
	series, err := b.compareRates(ctx, "`can`, by size", contenders...)
	if err == nil {
		b.report.AtLeast("At 10×: `can`, against its rate on the large workload",
			report.Percent, 0.8, series[1].Over(series[0]))
	}
	return err
}

func (b *benchmark) scaleWrite(ctx context.Context, large, tenfold deployment) error {
	var trials []trial
	for _, d := range []deployment{large, tenfold} {
		w, err := newWriter(ctx, b.servers[d])
		if err != nil {
			return err
		}
		trials = append(trials, b.callTrial(d.world.Name, true, w.write))
	}
	series, err := b.alternate(ctx, "One small write, by size", report.Seconds, trials...)
	if err == nil {
		b.report.AtMost("At 10×: one small write, against its time on the large workload",
			report.Times, 2, series[1].Over(series[0]))
	}
	return err
}

// scaleLists times the queries that PostgreSQL answers, and with -v logs their plans.
func (b *benchmark) scaleLists(ctx context.Context, _, tenfold deployment) error {
	server := b.servers[tenfold]
	token, err := server.login(ctx, "admin")
	if err != nil {
		return err
	}
	const builtInUsers, addedUsers = 3, 2
	users := len(tenfold.world.Users)
	last := workload.UserCode(users - 1)
	page := func(codes ...string) string {
		var nodes []codeOnly
		for _, code := range codes {
			nodes = append(nodes, codeOnly{code})
		}
		return dataReply(object{"users": object{"nodes": nodes}})
	}
	lists := []struct{ name, query, want string }{
		{
			"The first page", `{ users(first: 5) { nodes { code } } }`,
			page("admin", checkerUser, "guest", probeUser, "supervisor"),
		},
		{"Searching for one", fmt.Sprintf(`{ users(filter: {search: %q}) { nodes { code } } }`, last), page(last)},
		{
			"Counting all", `{ users { totalCount } }`,
			dataReply(object{"users": object{"totalCount": users + builtInUsers + addedUsers}}),
		},
	}
	var trials []trial
	var queries []string
	for _, list := range lists {
		request := load.Request{Token: token, Body: string(graphQLBody(list.query, nil)), Want: list.want}
		trials = append(trials, b.latencyTrial(server.contender(list.name, request)))
		queries = append(queries, list.query)
	}
	if _, err := b.alternate(ctx, "`users` at 10×, time", report.Seconds, trials...); err != nil || !b.verbose {
		return err
	}
	return b.logPlans(ctx, tenfold, queries)
}

func (b *benchmark) logPlans(ctx context.Context, d deployment, queries []string) error {
	recorder, err := b.startSQLRecorder(ctx, d)
	if err != nil {
		return err
	}
	defer recorder.stop()
	return withDatabase(b.imported[d].database, func(db *sql.DB) error {
		for _, query := range queries {
			statements, err := recorder.record(ctx, query)
			if err != nil {
				return err
			}
			log.Println(query)
			for _, sent := range statements {
				log.Println(" ", sent.sql)
				if err := eachRow(ctx, db, statement{"EXPLAIN ANALYZE " + sent.sql, sent.args}, logRow); err != nil {
					return err
				}
			}
		}
		return nil
	})
}

func logRow(rows *sql.Rows) error {
	var line string
	err := rows.Scan(&line)
	log.Println("   ", line)
	return err
}

// scaleMemory comes last, so that the peaks cover everything that the servers were asked.
func (b *benchmark) scaleMemory(_ context.Context, large, tenfold deployment) error {
	if runtime.GOOS != "linux" {
		log.Println("memory is measured only on Linux")
		return nil
	}
	for _, limit := range []struct {
		deployment
		megabytes float64
	}{{large, 120}, {tenfold, 600}} {
		peak, err := b.servers[limit.deployment].peakMegabytes()
		if err != nil {
			return err
		}
		b.report.AtMost("Peak resident memory on the "+limit.world.Name+" workload",
			report.Megabytes, limit.megabytes, peak)
	}
	return nil
}
