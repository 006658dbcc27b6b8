package history

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	lru "github.com/hashicorp/golang-lru/v2"

	"github.com/rolegraph/rolegraph/db"
	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/directory"
)

// Limits bound what questions about the past may take of a server. docs/limits.md lists them.
type Limits struct {
	// Models and Records bound the past models in memory, and their entities and links together.
	// Two are always allowed, since a comparison needs that many.
	Models, Records int
	// Queue is how long a question waits while another model is being derived.
	Queue time.Duration
	// Burst is the time that one organization may spend on deriving models at a stretch.
	// After that it gets a quarter of the time.
	Burst time.Duration
}

// DefaultLimits are those of a server.
var DefaultLimits = Limits{Models: 64, Records: 1_000_000, Queue: 5 * time.Second, Burst: 15 * time.Second}

// Archive gives the models of earlier revisions. It derives each from the nearest one that it has, which may be the
// present one or the empty one, and stores nothing.
type Archive struct {
	limits    Limits
	positions *lru.Cache[positionKey, knownPosition]
	models    modelCache
	// deriving admits one at a time, so that the past never takes more than one core. It guards shares.
	deriving chan struct{}
	shares   timeShares
}

// NewArchive makes the archive that a process's requests share.
func NewArchive(limits Limits) *Archive {
	positions, _ := lru.New[positionKey, knownPosition](1024) // fails only for a size below 1
	return &Archive{
		limits: limits, positions: positions, models: modelCache{limits: limits},
		deriving: make(chan struct{}, 1), shares: timeShares{limits.Burst, map[access.ID]time.Time{}},
	}
}

// position is a place in the history. A question gives one of its two fields.
type position struct {
	revision access.Revision
	time     access.Instant
}

type positionKey struct {
	origin access.Origin
	asked  position
}

type knownPosition struct {
	position
	// head is the last revision that was looked at.
	head access.Revision
}

func (a *Archive) locate(ctx context.Context, view *directory.View, asked position) (_ position, err error) {
	key, head := positionKey{view.Model().Origin(), asked}, view.Head().Revision
	// A time is settled only once a later revision has been seen.
	if known, found := a.positions.Get(key); found && (known.head == head || known.revision < min(known.head, head)) {
		return known.position, nil
	}
	if asked.revision == 0 {
		asked.revision, err = view.Tables().RevisionAt(ctx, asked.time, head)
	} else {
		asked.time, err = view.Tables().TimeOf(ctx, asked.revision)
	}
	if err == nil {
		err = checkSameHistory(ctx, view)
	}
	if err == nil {
		a.positions.Add(key, knownPosition{asked, head})
	}
	return asked, err
}

// checkSameHistory follows a read of the history, which a restore may have replaced since the view was made.
func checkSameHistory(ctx context.Context, view *directory.View) error {
	same, err := view.Tables().HasRevision(ctx, view.Head())
	if err == nil && !same {
		return db.Unavailable(errors.New("the database was restored during a question about the past"))
	}
	return err
}

func tooMuchPast(cause string) error {
	return access.Errorf(access.RateLimited, "%s Ask about fewer instants at a time, or try again in a few seconds.",
		cause)
}

// model gives the model of a revision, and keeps it in memory until ctx ends.
func (a *Archive) model(ctx context.Context, view *directory.View, revision access.Revision) (*access.Model, error) {
	if revision == view.Head().Revision {
		return view.Model(), nil
	}
	key := modelKey{generation{view.Model().Origin(), view.Model().LastErasure()}, revision}
	if model := a.models.get(ctx, key); model != nil {
		return model, nil
	}
	waiting, cancel := context.WithTimeout(ctx, a.limits.Queue)
	defer cancel()
	select {
	case a.deriving <- struct{}{}:
	case <-waiting.Done():
		return nil, tooMuchPast("The server is busy with other questions about the past.")
	}
	// Work that outlasts its request goes on, for the benefit of the next one.
	var model *access.Model
	done := make(chan error, 1)
	go func() {
		var err error
		defer func() {
			if cause := recover(); cause != nil {
				err = fmt.Errorf("deriving revision %d: %v", revision, cause)
			}
			<-a.deriving
			done <- err
		}()
		model, err = a.derive(ctx, view, key)
	}()
	select {
	case err := <-done:
		return model, err
	case <-ctx.Done():
		return nil, db.Unavailable(ctx.Err())
	}
}

const deriveTimeout = 10 * time.Minute

func (a *Archive) derive(request context.Context, view *directory.View, key modelKey) (*access.Model, error) {
	if model := a.models.get(request, key); model != nil {
		return model, nil
	}
	started, tenant := time.Now(), tenantOf(view)
	if !a.shares.allows(tenant, started) {
		return nil, tooMuchPast("Your organization has asked about many different instants.")
	}
	defer func() { a.shares.charge(tenant, started, time.Since(started)) }()
	if err := a.models.makeRoom(key.generation, 0); err != nil {
		return nil, err
	}

	ctx, cancel := context.WithTimeout(context.WithoutCancel(request), deriveTimeout)
	defer cancel()
	nearest, later := a.models.around(key, access.NewModel(), view.Model())
	forward, err := view.Tables().Distance(ctx, nearest.Revision(), key.revision)
	if err != nil {
		return nil, err
	}
	backward, err := view.Tables().Distance(ctx, key.revision, later.Revision())
	if err != nil {
		return nil, err
	}
	if backward < forward {
		nearest = later
	}
	model, err := view.Tables().ModelAt(ctx, nearest, key.revision)
	if err := cmp.Or(checkSameHistory(ctx, view), err); err != nil {
		return nil, err
	}
	return model, a.models.add(request, key, model)
}
