package main

import (
	"context"
	"time"

	"github.com/rolegraph/rolegraph/bench/report"
	"github.com/rolegraph/rolegraph/bench/workload"
)

// A site is a workload in one of Rolegraph's databases.
type site struct {
	world  *workload.World
	engine engine
}

type imported struct {
	database string
	// seconds holds the time of each import of the site. The database is that of the last.
	seconds []float64
}

func (b *benchmark) importSite(ctx context.Context, s site) error {
	database, elapsed, err := b.importWorld(ctx, s.world, s.engine)
	if err != nil {
		return err
	}
	if b.imported[s] == nil {
		b.imported[s] = &imported{}
	}
	b.imported[s].database = database
	b.imported[s].seconds = append(b.imported[s].seconds, elapsed.Seconds())
	if s.engine == postgres {
		return settle(ctx, database)
	}
	return nil
}

func (b *benchmark) database(ctx context.Context, s site) (string, error) {
	if b.imported[s] == nil {
		if err := b.importSite(ctx, s); err != nil {
			return "", err
		}
	}
	return b.imported[s].database, nil
}

// anotherServer starts a server of its own on the site's database.
func (b *benchmark) anotherServer(ctx context.Context, s site) (*rolegraph, error) {
	database, err := b.database(ctx, s)
	if err != nil {
		return nil, err
	}
	return b.serve(ctx, s, database)
}

// server is the one that the measures share.
func (b *benchmark) server(ctx context.Context, s site) (*rolegraph, error) {
	if b.servers[s] == nil {
		server, err := b.anotherServer(ctx, s)
		if err != nil {
			return nil, err
		}
		b.servers[s] = server
	}
	return b.servers[s], nil
}

// importSpiceDB replaces SpiceDB by a new one that has been loaded with the large workload.
func (b *benchmark) importSpiceDB(ctx context.Context) (elapsed time.Duration, err error) {
	b.stopSpiceDB()
	if b.spice, err = b.startSpiceDB(ctx); err != nil {
		return 0, err
	}
	if elapsed, err = b.spice.importLinks(ctx, b.large); err != nil {
		return 0, err
	}
	return elapsed, settle(ctx, b.spice.database)
}

func (b *benchmark) stopSpiceDB() {
	if b.spice != nil {
		b.spice.stop()
		b.spice = nil
	}
}

// slowRounds is the number of samples of something that takes many seconds.
func (b *benchmark) slowRounds() int { return min(b.rounds, 3) }

func (b *benchmark) measureImport(ctx context.Context) error {
	onPostgres, onSQLite := site{b.large, postgres}, site{b.large, sqlite}
	theirs := report.Series{Name: spiceName}
	for range b.slowRounds() {
		elapsed, err := b.importSpiceDB(ctx)
		if err != nil {
			return err
		}
		theirs.Samples = append(theirs.Samples, elapsed.Seconds())
		for _, s := range []site{onPostgres, onSQLite} {
			if err := b.importSite(ctx, s); err != nil {
				return err
			}
		}
	}
	ours := b.importTimes(onPostgres.name(), onPostgres)
	b.report.Add("Importing large", report.Seconds, ours, b.importTimes(onSQLite.name(), onSQLite), theirs)
	b.report.AtMost("Importing large, against SpiceDB's time", report.Times, 2, ours.Over(theirs))
	return nil
}

func (b *benchmark) importTimes(name string, s site) report.Series {
	return report.Series{Name: name, Ours: true, Samples: b.imported[s].seconds}
}

func (s site) name() string { return "Rolegraph, " + string(s.engine) }
