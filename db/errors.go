package db

import (
	"context"
	"database/sql"
	"database/sql/driver"
	"errors"
	"fmt"
	"io"
	"net"
	"slices"
	"strings"

	"github.com/lib/pq"
	"modernc.org/sqlite"
	sqlitecodes "modernc.org/sqlite/lib"

	"github.com/rolegraph/rolegraph/internal/access"
)

// Unavailable says that the database did not answer, for that cause.
func Unavailable(cause error) error {
	return &access.Error{
		Code: access.Unavailable, Message: "The database is not answering. Try again shortly.",
		Cause: cause,
	}
}

// ErrUnconfirmed marks a commit whose outcome is not known.
var ErrUnconfirmed = errors.New("the commit was not confirmed")

func unconfirmed(cause error) error {
	return &access.Error{
		Code: access.Unavailable, Cause: fmt.Errorf("%w: %w", ErrUnconfirmed, cause),
		Message: "The database did not confirm the change, so it may or may not have been saved. Look before you repeat it.",
	}
}

// withAdvice explains the refusal of a setting that lib/pq took for one of the server's parameters.
func withAdvice(err error) error {
	const unknown, fixed = "42704", "55P02"
	failure, ok := errors.AsType[*pq.Error](err)
	if ok && (failure.Code == unknown || failure.Code == fixed ||
		strings.Contains(failure.Message, "unsupported startup parameter")) {
		return fmt.Errorf("%w; remove it from the database URL or settings, where it may be meant for another driver",
			err)
	}
	return err
}

// classify marks the failures that may pass by themselves. All others stay internal errors.
func classify(err error) error {
	switch _, coded := errors.AsType[*access.Error](err); {
	case err == nil || coded:
		return err
	case isDiskFull(err):
		return &access.Error{
			Code: access.Unavailable, Message: "The database's disk is full. Try again when it has room.", Cause: err,
		}
	case isTransient(err):
		return Unavailable(err)
	}
	return err
}

func isDiskFull(err error) bool {
	if failure, ok := errors.AsType[*pq.Error](err); ok {
		return failure.Code == "53100"
	}
	failure, ok := errors.AsType[*sqlite.Error](err)
	return ok && failure.Code()&0xff == sqlitecodes.SQLITE_FULL
}

// isRollback reports whether a commit failed with the database's own word that it has rolled back.
func isRollback(err error) bool {
	if failure, ok := errors.AsType[*pq.Error](err); ok {
		// PgBouncer reports a connection that it has lost in this class.
		return failure.Severity == "ERROR" && failure.Code.Class() != "08"
	}
	if failure, ok := errors.AsType[*sqlite.Error](err); ok {
		// After a failed sync, the commit may yet be found in the log.
		return failure.Code()&0xff != sqlitecodes.SQLITE_IOERR
	}
	return false
}

func isTransient(err error) bool {
	if _, ok := errors.AsType[connectError](err); ok {
		return true
	}
	if failure, ok := errors.AsType[*pq.Error](err); ok {
		const connection, conflict, resources, intervention, system = "08", "40", "53", "57", "58"
		// A restore drops the tables.
		const readOnly, idleTooLong, lockTimeout, tableMissing = "25006", "25P03", "55P03", "42P01"
		return slices.Contains([]string{connection, conflict, resources, intervention, system},
			string(failure.Code.Class())) ||
			slices.Contains([]string{readOnly, idleTooLong, lockTimeout, tableMissing}, string(failure.Code))
	}
	if failure, ok := errors.AsType[*sqlite.Error](err); ok {
		switch failure.Code() & 0xff {
		case sqlitecodes.SQLITE_BUSY, sqlitecodes.SQLITE_LOCKED, sqlitecodes.SQLITE_FULL,
			sqlitecodes.SQLITE_IOERR, sqlitecodes.SQLITE_INTERRUPT:
			return true
		}
	}
	for _, passing := range []error{
		driver.ErrBadConn, sql.ErrConnDone, sql.ErrTxDone, io.EOF, io.ErrUnexpectedEOF, context.Canceled,
	} {
		if errors.Is(err, passing) {
			return true
		}
	}
	_, isNetwork := errors.AsType[net.Error](err)
	return isNetwork
}
