package db

import (
	"context"
	"database/sql"
	"fmt"
	"time"

	"github.com/jmoiron/sqlx"
)

// A process that freezes or is cut off in a writing transaction on PostgreSQL would block all other writers for good.
// So such a transaction ends when its process has given no sign of life for lockHolderTimeout.
const (
	lockHolderTimeout = 10 * time.Second
	keepAliveInterval = lockHolderTimeout / 5
)

// The settings are the transaction's, since PgBouncer does not keep a session's. With synchronous_commit off,
// a crash would lose acknowledged changes. Its other values are the operator's choice.
var writerSettings = fmt.Sprintf(`SELECT set_config('idle_in_transaction_session_timeout', '%d', true),
	CASE current_setting('synchronous_commit') WHEN 'off' THEN set_config('synchronous_commit', 'on', true) END`, lockHolderTimeout.Milliseconds())

// keepAlive keeps a transaction alive while its process computes, as an import does, until the result is called.
func keepAlive(tx *sqlx.Tx) (stop func()) {
	ctx, cancel := context.WithCancel(context.Background())
	first := time.AfterFunc(keepAliveInterval, func() {
		for ctx.Err() == nil {
			// lib/pq refuses this, without harm, while rows or a COPY are under way.
			// Any other failure is the next statement's too.
			_, _ = tx.Exec(`SELECT 1`)
			time.Sleep(keepAliveInterval)
		}
	})
	return func() {
		first.Stop()
		cancel()
	}
}

// lockHolder is the writer that was last seen waiting for its process in the middle of a statement, such as a COPY.
// PostgreSQL has no time limit for that state, so a server that wants to write ends it.
type lockHolder struct {
	progress string
	since    time.Time
}

// Only a writer's SELECT FOR UPDATE takes this lock on head.
// The progress changes with each statement and each piece of a COPY.
const holdersInMidStatement = `SELECT a.pid, concat_ws(' ', a.pid, a.query_start, c.bytes_processed) AS progress
	FROM pg_stat_activity a JOIN pg_locks l USING (pid) LEFT JOIN pg_stat_progress_copy c USING (pid)
	WHERE a.datname = current_database() AND l.relation = to_regclass('head') AND l.mode = 'RowShareLock'
		AND a.state = 'active' AND a.wait_event IN ('ClientRead', 'ClientWrite')`

// evictIfStalled reports nothing: it is tried again in a moment, and until it works writers fail with their own errors.
func (h *lockHolder) evictIfStalled(probe *sql.DB) {
	var progress string
	switch err := probe.QueryRow(`SELECT progress FROM (` + holdersInMidStatement + `) holders`).Scan(&progress); {
	case err != nil || progress != h.progress:
		h.progress, h.since = progress, time.Now()
	case time.Since(h.since) >= lockHolderTimeout:
		_, _ = probe.Exec(`SELECT pg_terminate_backend(pid) FROM (`+holdersInMidStatement+
			`) holders WHERE progress = $1`, progress)
	}
}
