package main

import (
	"context"

	"github.com/rolegraph/rolegraph/bench/report"
	"github.com/rolegraph/rolegraph/bench/workload"
)

const (
	canTitle    = "`can`, requests a second"
	canAllTitle = "`canAll` of 100 checks, requests a second"
)

// checksFor draws enough checks to reach all over the world, so that neither a cache nor the processor holds them all.
func checksFor(w *workload.World) []workload.Check { return w.Checks(max(len(w.Users), 100_000)) }

func (b *benchmark) checker(ctx context.Context, d deployment, batch int) (contender, error) {
	server, err := b.server(ctx, d)
	if err != nil {
		return contender{}, err
	}
	return server.checker(ctx, checksFor(d.world), batch)
}

// checkers are Rolegraph on PostgreSQL, Rolegraph on SQLite and SpiceDB,
// all asking the same checks of the large workload.
func (b *benchmark) checkers(ctx context.Context, batch int) ([]contender, error) {
	var contenders []contender
	for _, e := range []engine{postgres, sqlite} {
		c, err := b.checker(ctx, deployment{b.large, e}, batch)
		if err != nil {
			return nil, err
		}
		contenders = append(contenders, c)
	}
	if b.spice == nil {
		if _, err := b.importSpiceDB(ctx); err != nil {
			return nil, err
		}
	}
	return append(contenders, b.spice.checker(checksFor(b.large), batch)), nil
}

func (b *benchmark) measureCan(ctx context.Context) error {
	contenders, err := b.checkers(ctx, 1)
	if err != nil {
		return err
	}
	bare, err := b.bareContender(ctx, contenders[0])
	if err != nil {
		return err
	}
	defer bare.server.stop()
	series, err := b.compareRates(ctx, canTitle, append(contenders, bare)...)
	if err != nil {
		return err
	}
	b.report.AtLeast("`can`, against SpiceDB's rate", report.Times, 15, series[0].Over(series[2]))
	b.report.AtLeast("`can`, against the rate of bare net/http", report.Percent, 0.3, series[0].Over(series[3]))
	return nil
}

func (b *benchmark) measureCanAll(ctx context.Context) error {
	// No later measure needs SpiceDB, and it writes to PostgreSQL even when idle.
	defer b.stopSpiceDB()
	contenders, err := b.checkers(ctx, 100)
	if err != nil {
		return err
	}
	series, err := b.compareRates(ctx, canAllTitle, contenders...)
	if err != nil {
		return err
	}
	b.report.AtLeast("`canAll` of 100, against the rate of SpiceDB's bulk check",
		report.Times, 150, series[0].Over(series[2]))
	return nil
}
