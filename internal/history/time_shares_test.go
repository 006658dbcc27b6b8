package history

import (
	"testing"
	"time"

	"github.com/rolegraph/rolegraph/internal/access"
)

func TestATenantGetsABurstAndThenAQuarterOfTheTime(t *testing.T) {
	shares, greedy, other := timeShares{15 * time.Second, map[access.ID]time.Time{}}, access.NewID(), access.NewID()
	start, worked, firstRefusal := time.Unix(0, 0), 0, 0
	for second := range 415 {
		now := start.Add(time.Duration(second) * time.Second)
		if shares.allows(greedy, now) {
			shares.charge(greedy, now, time.Second)
			worked++
		} else if firstRefusal == 0 {
			firstRefusal = second
		}
		if !shares.allows(other, now) {
			t.Fatal("another tenant was refused")
		}
	}
	if firstRefusal != 16 || worked != 115 {
		t.Errorf("first refused after %d s, and worked %d s in all", firstRefusal, worked)
	}
}
