// Package signin establishes who a caller is: passwords, sessions, API and update tokens, single sign-on and signing
// keys. What a caller may then do is decided by package directory.
package signin

import (
	"context"
	"errors"
	"strings"
	"sync/atomic"

	lru "github.com/hashicorp/golang-lru/v2"

	"github.com/rolegraph/rolegraph/db"
	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/auth"
	"github.com/rolegraph/rolegraph/internal/directory"
)

// Config holds the settings of a directory and of signing in to it.
type Config struct {
	directory.Config
	// BatchUser and BatchPassword name the account that housekeeping signs in as.
	BatchUser, BatchPassword string
}

// Service is a directory together with the ways of signing in to it.
type Service struct {
	*directory.Directory
	store                    *db.Store
	batchUser, batchPassword string

	hashing      *auth.HashLimiter
	throttle     *auth.Throttle
	callers      *lru.Cache[string, directory.Caller] // by bearer token
	keys         atomic.Pointer[loadedKeys]
	adminDefault atomic.Pointer[defaultPasswordCheck]
}

// Open opens the directory of a store, and makes the first signing key if there is none.
func Open(ctx context.Context, store *db.Store, config Config) (*Service, error) {
	s := &Service{
		store: store, batchUser: strings.TrimSpace(config.BatchUser),
		batchPassword: strings.TrimSpace(config.BatchPassword),
		hashing:       auth.NewHashLimiter(), throttle: auth.NewThrottle(),
	}
	if (s.batchUser == "") != (s.batchPassword == "") {
		return nil, errors.New("the batch job user needs both a name and a password")
	}
	var err error
	s.callers, err = lru.New[string, directory.Caller](callerCacheSize)
	if err != nil {
		return nil, err
	}
	keys, err := store.SigningKeys(ctx)
	if err != nil {
		return nil, err
	}
	var firstKey func(*directory.Tx) error
	if len(keys) == 0 {
		firstKey = ensureSigningKey
	}
	s.Directory, err = directory.Open(ctx, store, config.Config, firstKey)
	return s, err
}

func (s *Service) now() access.Instant { return access.At(s.Now()) }
