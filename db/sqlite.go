package db

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"io/fs"
	"net/url"
	"os"
	"path/filepath"
	"runtime"

	_ "modernc.org/sqlite" // the driver
)

func openSQLite(database string) (pools, error) {
	path, err := FilePath(database)
	if err != nil {
		return pools{}, err
	}
	absolute, err := filepath.Abs(path)
	if err != nil {
		return pools{}, err
	}
	// The file holds password hashes and the signing key, and SQLite gives its side files the same mode.
	// An existing file is not opened here: closing it would drop the locks that this process holds on it.
	file, err := os.OpenFile(filepath.Clean(absolute), os.O_CREATE|os.O_EXCL, 0o600)
	if err == nil {
		err = file.Close()
	}
	if err != nil && !errors.Is(err, fs.ErrExist) {
		return pools{}, fmt.Errorf("creating the database: %w", err)
	}

	source := sqliteSource(absolute)
	write, writeErr := sql.Open(string(SQLite), source+
		"&_pragma=journal_mode(WAL)&_pragma=synchronous(FULL)&_pragma=foreign_keys(1)&_pragma=journal_size_limit(67108864)&_txlock=immediate"+
		// Free space is overwritten, or an erased user's data would stay in the file.
		"&_pragma=secure_delete(1)")
	read, readErr := sql.Open(string(SQLite), source+"&_pragma=query_only(1)")
	head, headErr := sql.Open(string(SQLite), source+"&_pragma=query_only(1)")
	if err := errors.Join(writeErr, readErr, headErr); err != nil {
		return pools{}, err
	}
	return pools{
		read:  newPool(read, SQLite, max(4, 2*runtime.GOMAXPROCS(0))),
		write: newPool(write, SQLite, 1),
		head:  newPool(head, SQLite, 2),
	}, nil
}

// sqliteSource is the start of every connection string. It waits for another process's write to end.
func sqliteSource(absolutePath string) string {
	return "file:" + (&url.URL{Path: filepath.ToSlash(absolutePath)}).EscapedPath() + "?_pragma=" + busyTimeout
}

const busyTimeout = "busy_timeout(30000)"

// emptyLog drops the old pages that the write-ahead log still holds. It gives up when readers keep it waiting,
// since later writes overwrite the log anyway.
func (s *Store) emptyLog(ctx context.Context) {
	conn, err := s.pools.write.Conn(ctx)
	if err != nil {
		return
	}
	defer func() { _ = conn.Close() }()
	for _, pragma := range []string{"busy_timeout(1000)", "wal_checkpoint(TRUNCATE)", busyTimeout} {
		_, _ = conn.ExecContext(ctx, "PRAGMA "+pragma)
	}
}
