package main

import (
	"context"
	"time"

	"github.com/rolegraph/rolegraph/bench/report"
	"github.com/rolegraph/rolegraph/bench/workload"
)

// A deployment is a workload in one of Rolegraph's databases.
type deployment struct {
	world  *workload.World
	engine engine
}

type imported struct {
	database string
	// seconds holds the time of each import of the deployment. The database is that of the last.
	seconds []float64
}

func (b *benchmark) importDeployment(ctx context.Context, d deployment) error {
	database, elapsed, err := b.importWorld(ctx, d.world, d.engine)
	if err != nil {
		return err
	}
	if b.imported[d] == nil {
		b.imported[d] = &imported{}
	}
	b.imported[d].database = database
	b.imported[d].seconds = append(b.imported[d].seconds, elapsed.Seconds())
	if d.engine == postgres {
		return vacuumAndCheckpoint(ctx, database)
	}
	return nil
}

func (b *benchmark) database(ctx context.Context, d deployment) (string, error) {
	if b.imported[d] == nil {
		if err := b.importDeployment(ctx, d); err != nil {
			return "", err
		}
	}
	return b.imported[d].database, nil
}

// anotherServer starts a server of its own on the deployment's database.
func (b *benchmark) anotherServer(ctx context.Context, d deployment) (*rolegraph, error) {
	database, err := b.database(ctx, d)
	if err != nil {
		return nil, err
	}
	return b.serve(ctx, d, database)
}

// server is the one that the measures share.
func (b *benchmark) server(ctx context.Context, d deployment) (*rolegraph, error) {
	if b.servers[d] == nil {
		server, err := b.anotherServer(ctx, d)
		if err != nil {
			return nil, err
		}
		b.servers[d] = server
	}
	return b.servers[d], nil
}

// importSpiceDB replaces SpiceDB by a new one that has been loaded with the large workload.
func (b *benchmark) importSpiceDB(ctx context.Context) (elapsed time.Duration, err error) {
	b.stopSpiceDB()
	b.spice, err = b.startSpiceDB(ctx, spiceSchema)
	if err != nil {
		return 0, err
	}
	elapsed, err = b.spice.importLinks(ctx, b.large)
	if err != nil {
		return 0, err
	}
	return elapsed, vacuumAndCheckpoint(ctx, b.spice.database)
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
	onPostgres, onSQLite := deployment{b.large, postgres}, deployment{b.large, sqlite}
	theirs := report.Series{Name: spiceName}
	for range b.slowRounds() {
		elapsed, err := b.importSpiceDB(ctx)
		if err != nil {
			return err
		}
		theirs.Samples = append(theirs.Samples, elapsed.Seconds())
		for _, d := range []deployment{onPostgres, onSQLite} {
			if err := b.importDeployment(ctx, d); err != nil {
				return err
			}
		}
	}
	ours := b.importTimes(onPostgres.name(), onPostgres)
	b.report.Add("Importing the large workload", report.Seconds, ours, b.importTimes(onSQLite.name(), onSQLite), theirs)
	b.report.AtMost("Importing the large workload, against SpiceDB's time", report.Times, 2, ours.Over(theirs))
	return nil
}

func (b *benchmark) importTimes(name string, d deployment) report.Series {
	return report.Series{Name: name, Ours: true, Samples: b.imported[d].seconds}
}

func (d deployment) name() string { return "Rolegraph, " + string(d.engine) }
