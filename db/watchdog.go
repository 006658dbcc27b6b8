package db

import (
	"context"
	"database/sql"
	"errors"
	"os"
	"time"
)

const (
	// answerTimeout is for statements that take no time on a database that works.
	answerTimeout = 5 * time.Second
	// readTimeout frees a load of the model, which has no deadline, from a connection that has died alone.
	readTimeout   = 30 * time.Second
	watchInterval = time.Second
)

// watchdog tells a slow statement from a silent database, by asking a trivial question on a connection of its own.
// That connection is kept open, so that it goes silent with the others when the address has moved to another machine.
type watchdog struct {
	probe   *sql.DB
	pools   pools
	sockets *sockets
	holder  lockHolder
}

// start watches until the function that it returns is called.
func (w *watchdog) start() (stop func() error) {
	ctx, cancel := context.WithCancel(context.Background())
	go func() {
		ticker := time.NewTicker(watchInterval)
		defer ticker.Stop()
		for {
			w.check()
			select {
			case <-ticker.C:
			case <-ctx.Done():
				return
			}
		}
	}()
	return func() error {
		cancel()
		return w.probe.Close()
	}
}

func (w *watchdog) check() {
	writing := w.pools.write.Stats().InUse > 0
	if !writing && w.pools.read.Stats().InUse == 0 && w.pools.head.Stats().InUse == 0 &&
		w.probe.Stats().OpenConnections > 0 {
		return
	}
	_, err := w.probe.Exec(`SELECT 1`)
	w.sockets.setSilent(errors.Is(err, os.ErrDeadlineExceeded) || errors.Is(err, context.DeadlineExceeded))
	if err == nil && writing {
		w.holder.evictIfStalled(w.probe)
	}
}
