// Package directory holds the use cases of administration. Every read goes through a View and every write
// through a Tx, each bound to a caller, so that the same rules hold on every way in.
package directory

import (
	"context"
	"log/slog"
	"time"

	"github.com/rolegraph/rolegraph/db"
	"github.com/rolegraph/rolegraph/internal/access"
)

// Directory is one process's handle on the users, roles and permissions in a database.
type Directory struct {
	store   *db.Store
	config  Config
	replica *replica
	// writing queues this process's writers, so that they wait here rather than on pooled connections.
	writing chan struct{}
}

// Open loads the model of a store and creates the built-in records that are missing.
// Unless it is nil, extraStep is made in the same revision.
func Open(ctx context.Context, store *db.Store, config Config, extraStep func(*Tx) error) (*Directory, error) {
	config, err := config.checked()
	if err != nil {
		return nil, err
	}
	d := &Directory{store: store, config: config, replica: newReplica(store), writing: make(chan struct{}, 1)}
	for _, warning := range store.Warnings() {
		d.Log().WarnContext(ctx, warning)
	}
	return d, d.ensureBuiltIns(ctx, extraStep)
}

// Config returns the settings in force.
func (d *Directory) Config() Config { return d.config }

// Log is where the directory reports sign-ins and housekeeping.
func (d *Directory) Log() *slog.Logger { return d.config.Log }

// Statements counts the reading SQL statements so far, apart from the shared revision read.
func (d *Directory) Statements() int64 { return d.store.Statements() }

// Now reads the directory's clock.
func (d *Directory) Now() time.Time { return d.config.Clock() }

func (d *Directory) now() access.Instant { return access.At(d.Now()) }

// Ready confirms that the database answers and that the model is current.
func (d *Directory) Ready(ctx context.Context) error {
	_, err := d.replica.fresh(ctx)
	return err
}
