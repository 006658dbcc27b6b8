package db

import (
	"database/sql"

	"github.com/lib/pq"
)

func openPostgres(database string) (pools, error) {
	config, dialer, err := connectionConfig(database)
	if err != nil {
		return pools{}, err
	}
	base, err := pq.NewConnectorConfig(config)
	if err != nil {
		return pools{}, err
	}
	watched := &sockets{dialer: dialer}
	// Writers get no limit on silence: they wait for each other, and an import's commit can take minutes.
	opened := pools{
		read:  newPool(sql.OpenDB(connector{base, watched, readTimeout}), Postgres, 10),
		write: newPool(sql.OpenDB(connector{base, watched, 0}), Postgres, 4),
		head:  newPool(sql.OpenDB(connector{base, watched, answerTimeout}), Postgres, 2),
	}
	guard := &watchdog{
		probe: sql.OpenDB(connector{base, &sockets{dialer: dialer}, answerTimeout}), pools: opened, sockets: watched,
	}
	opened.stopWatching = guard.start()
	return opened, nil
}
