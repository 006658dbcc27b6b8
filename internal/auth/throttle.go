package auth

import (
	"crypto/sha256"
	"net/netip"
	"sync"
	"time"

	"github.com/hashicorp/golang-lru/v2/simplelru"
	"golang.org/x/time/rate"

	"github.com/rolegraph/rolegraph/internal/access"
)

// Throttle slows down guessing, by failures for each client, each account, and each pair of the two.
// An account under attack still admits a client that has not failed on it, so attackers cannot lock its owner out.
type Throttle struct {
	mu      sync.Mutex
	buckets *simplelru.LRU[bucketKey, *rate.Limiter]
	// logLines bounds the log, since a refusal costs its sender nothing.
	logLines *rate.Limiter
	unlogged int
}

type bucketKey struct {
	// account is hashed, since what people type as their code may be long, or be their password.
	account [sha256.Size]byte
	client  netip.Prefix
	kind    failureLimit
}

type failureLimit struct {
	failures    int
	refillEvery time.Duration
}

var (
	perPair    = failureLimit{5, time.Minute}
	perClient  = failureLimit{30, 5 * time.Second}
	perAccount = failureLimit{20, 30 * time.Second}
)

// NewThrottle remembers a bounded number of recent failures.
func NewThrottle() *Throttle {
	buckets, _ := simplelru.NewLRU[bucketKey, *rate.Limiter](50_000, nil) // fails only for a size below 1
	return &Throttle{buckets: buckets, logLines: rate.NewLimiter(rate.Every(10*time.Second), 5)}
}

func keysOf(account string, address netip.Addr) (pairKey, clientKey, accountKey bucketKey) {
	// One IPv6 subscriber has a whole /64.
	address = address.Unmap()
	network, _ := address.Prefix(min(address.BitLen(), 64))
	hashed := sha256.Sum256([]byte(account))
	return bucketKey{hashed, network, perPair}, bucketKey{client: network, kind: perClient}, bucketKey{
		account: hashed, kind: perAccount,
	}
}

func (t *Throttle) left(key bucketKey, now time.Time) float64 {
	if bucket, found := t.buckets.Get(key); found {
		return bucket.TokensAt(now)
	}
	return float64(key.kind.failures)
}

// Check refuses an attempt that follows too many failures.
func (t *Throttle) Check(account string, address netip.Addr, now time.Time) error {
	pairKey, clientKey, accountKey := keysOf(account, address)
	t.mu.Lock()
	defer t.mu.Unlock()
	hasFailed := t.left(pairKey, now) < float64(perPair.failures)
	if t.left(pairKey, now) < 1 || t.left(clientKey, now) < 1 || hasFailed && t.left(accountKey, now) < 1 {
		return access.Errorf(access.RateLimited, "Too many failed sign-ins. Wait a minute and try again.")
	}
	return nil
}

// MayLog reports whether a refusal may be logged, and if so how many were not since the last one that was.
func (t *Throttle) MayLog(now time.Time) (unlogged int, allowed bool) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if !t.logLines.AllowN(now, 1) {
		t.unlogged++
		return 0, false
	}
	unlogged, t.unlogged = t.unlogged, 0
	return unlogged, true
}

// Failed counts a wrong guess.
func (t *Throttle) Failed(account string, address netip.Addr, now time.Time) {
	pairKey, clientKey, accountKey := keysOf(account, address)
	t.mu.Lock()
	defer t.mu.Unlock()
	for _, key := range []bucketKey{pairKey, clientKey, accountKey} {
		bucket, found := t.buckets.Get(key)
		if !found {
			bucket = rate.NewLimiter(rate.Every(key.kind.refillEvery), key.kind.failures)
			t.buckets.Add(key, bucket)
		}
		bucket.AllowN(now, 1)
	}
}

// Succeeded clears the client's failures on that account.
func (t *Throttle) Succeeded(account string, address netip.Addr) {
	pairKey, _, _ := keysOf(account, address)
	t.mu.Lock()
	defer t.mu.Unlock()
	t.buckets.Remove(pairKey)
}
