package directory

import (
	"context"
	"hash/maphash"
	"runtime"
	"sync"
	"time"

	"github.com/rolegraph/rolegraph/db"
	"github.com/rolegraph/rolegraph/internal/access"
)

const (
	watchInterval = 100 * time.Millisecond
	// feedWindow is how many revisions a feed lists at a time, however far behind it is.
	feedWindow = 256
)

// Watcher wakes feeds when there may be news for them. It polls the head once for all, and only while there are any.
// Feeds read the history at their own pace, so nothing is queued for them and no writer ever waits for one.
type Watcher struct {
	directory *Directory
	// comparing keeps the feeds that one change wakes from taking every core.
	comparing chan struct{}

	mu      sync.Mutex
	feeds   map[*Feed]feedPosition
	polling bool
}

// feedPosition is what a feed has seen, and when it must look again even if nothing is written.
type feedPosition struct {
	head db.Head
	due  access.Instant
}

// NewWatcher makes the watcher that a process's feeds share.
func NewWatcher(d *Directory) *Watcher {
	return &Watcher{
		directory: d, comparing: make(chan struct{}, max(1, runtime.GOMAXPROCS(0)/2)), feeds: map[*Feed]feedPosition{},
	}
}

func (w *Watcher) poll() {
	ticker := time.NewTicker(watchInterval)
	defer ticker.Stop()
	for range ticker.C {
		if !w.needed() {
			return
		}
		loaded, err := w.directory.replica.fresh(context.Background())
		now := w.directory.now()
		w.mu.Lock()
		for feed, mark := range w.feeds {
			if err != nil || loaded.Head != mark.head || mark.due <= now {
				select {
				case feed.wake <- struct{}{}:
				default:
				}
			}
		}
		w.mu.Unlock()
	}
}

func (w *Watcher) needed() bool {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.polling = len(w.feeds) > 0
	return w.polling
}

// Feed is one caller's stream of events. One goroutine at a time may use it.
type Feed struct {
	watcher *Watcher
	caller  Caller
	wake    chan struct{}
	head    db.Head
	origin  access.Origin
	// sharesEnd is when the first of the caller's shares expires, if the feed is about those.
	sharesEnd access.Instant
	// find returns the revision of the next event that a view shows, or zero.
	find func(context.Context, *View) (access.Revision, error)
}

// Event is a revision to report, with the caller's current view to report it under.
type Event struct {
	View     *View
	Revision access.Revision
}

func (w *Watcher) open(view *View, find func(context.Context, *View) (access.Revision, error)) *Feed {
	feed := &Feed{watcher: w, caller: view.caller, wake: make(chan struct{}, 1), find: find}
	feed.mark(view)
	return feed
}

func (f *Feed) mark(view *View) {
	f.head, f.origin = view.Head(), view.Model().Origin()
	due := min(view.subject.NextChange(view.now), f.caller.ExpiresAt().OrForever(), f.sharesEnd.OrForever())
	w := f.watcher
	w.mu.Lock()
	defer w.mu.Unlock()
	w.feeds[f] = feedPosition{f.head, due}
	if !w.polling {
		w.polling = true
		go w.poll()
	}
}

// Next returns the next event, or nil when there is none until Woken. Each call checks the caller's token, account,
// rights and scope anew. After an error the feed is of no more use.
func (f *Feed) Next(ctx context.Context) (*Event, error) {
	d := f.watcher.directory
	view, err := d.View(ctx, f.caller)
	if err != nil {
		return nil, err
	}
	if grown := view.Model().Origin() == f.origin && view.Head().Revision > f.head.Revision; !grown &&
		view.Head() != f.head {
		continuous, err := d.store.HasRevision(ctx, f.head)
		if err != nil {
			return nil, err
		}
		if !continuous {
			return nil, access.Errorf(access.Conflict,
				"The database was restored from a backup, so changes already reported may be undone. Load your data again, and subscribe from the current revision.")
		}
	}
	f.mark(view)
	revision, err := f.find(ctx, view)
	if revision == 0 || err != nil {
		return nil, err
	}
	return &Event{view, revision}, nil
}

// Woken receives when Next is worth calling again.
func (f *Feed) Woken() <-chan struct{} { return f.wake }

// Close ends the feed.
func (f *Feed) Close() {
	f.watcher.mu.Lock()
	defer f.watcher.mu.Unlock()
	delete(f.watcher.feeds, f)
}

// Changes reports each revision that changes something in the caller's scope, starting after one, or else from now.
func (w *Watcher) Changes(view *View, after *access.Revision) (*Feed, error) {
	if err := view.MayReadHistory(HistoryFilter{}); err != nil {
		return nil, err
	}
	reader := &historyReader{position: view.Head().Revision}
	if after != nil {
		if *after > reader.position {
			return nil, access.Invalid("after",
				"Revision %d does not exist yet; the database may have been restored from a backup. Load your data again, and subscribe from the current revision.", *after)
		}
		reader.position = *after
	}
	return w.open(view, reader.next), nil
}

type historyReader struct {
	position access.Revision
	// pending follows position. It holds only for the head and the scope that it was listed under.
	pending []access.Revision
	head    db.Head
	scope   access.Scope
}

func (r *historyReader) next(ctx context.Context, view *View) (_ access.Revision, err error) {
	if err := view.MayReadHistory(HistoryFilter{}); err != nil {
		return 0, err
	}
	if r.head != view.Head() || r.scope != view.Scope() {
		r.pending, r.head, r.scope = nil, view.Head(), view.Scope()
	}
	for len(r.pending) == 0 {
		if r.position >= r.head.Revision {
			return 0, nil
		}
		upTo := min(r.position+feedWindow, r.head.Revision)
		r.pending, err = view.directory.store.RevisionsBetween(ctx, view.storeScope(r.scope), r.position, upTo)
		if err != nil {
			return 0, err
		}
		if len(r.pending) == 0 {
			r.position = upTo
		}
	}
	r.position, r.pending = r.pending[0], r.pending[1:]
	return r.position, nil
}

// OwnAccess reports each time that the caller's effective roles, permissions or shares differ from when it last looked.
func (w *Watcher) OwnAccess(ctx context.Context, view *View) (*Feed, error) {
	if err := view.SignedIn(); err != nil {
		return nil, err
	}
	known, err := w.fingerprint(ctx, view, fingerprint{})
	if err != nil {
		return nil, err
	}
	feed := w.open(view, nil)
	watchShares := func(view *View) {
		feed.sharesEnd = known.shares.Until
		feed.mark(view)
	}
	watchShares(view)
	feed.find = func(ctx context.Context, view *View) (access.Revision, error) {
		last := known
		known, err = w.fingerprint(ctx, view, last)
		watchShares(view)
		if err != nil || known.sum == last.sum && known.shares.Sum == last.shares.Sum {
			return 0, err
		}
		return view.Head().Revision, nil
	}
	return feed, nil
}

var fingerprintSeed = maphash.MakeSeed()

// fingerprint stands in for a user's access, so that an idle feed holds neither a list of permissions nor an old model.
type fingerprint struct {
	// sum does not depend on the order in which a model lists things.
	sum    uint64
	shares access.ShareFingerprint
}

func (w *Watcher) fingerprint(ctx context.Context, view *View, last fingerprint) (fingerprint, error) {
	select {
	case w.comparing <- struct{}{}:
		defer func() { <-w.comparing }()
	case <-ctx.Done():
		return last, access.Errorf(access.RateLimited,
			"The server is busy with other subscriptions. Subscribe again in a few seconds.")
	}
	type held struct {
		id               access.ID
		code, permission string
	}
	var sum uint64
	for _, role := range view.subject.Roles(view.now) {
		sum += maphash.Comparable(fingerprintSeed, held{id: role.ID, code: role.Code})
	}
	for _, granted := range view.subject.AllPermissions(view.now) {
		for _, permission := range granted.Names() {
			sum += maphash.Comparable(fingerprintSeed, held{granted.Object.ID, granted.Object.Code, permission})
		}
	}
	return fingerprint{sum, view.subject.ShareFingerprint(last.shares, view.now)}, nil
}
