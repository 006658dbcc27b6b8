package history

import (
	"maps"
	"time"

	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/directory"
)

// timeShares gives each tenant a burst of work, and after that one part in timeParts of the time.
type timeShares struct {
	burst time.Duration
	// paidAt is when each tenant's work so far will have been paid for, by waiting.
	paidAt map[access.ID]time.Time
}

const timeParts = 4

func (s timeShares) allows(tenant access.ID, now time.Time) bool {
	maps.DeleteFunc(s.paidAt, func(_ access.ID, paid time.Time) bool { return paid.Before(now) })
	return s.paidAt[tenant].Sub(now) <= (timeParts-1)*s.burst
}

func (s timeShares) charge(tenant access.ID, start time.Time, work time.Duration) {
	s.paidAt[tenant] = start.Add(max(0, s.paidAt[tenant].Sub(start)) + timeParts*work)
}

// tenantOf is the top of the caller's tree of organizations, so that subsidiaries bring no further share.
func tenantOf(view *directory.View) access.ID {
	organization := view.Model().Organization(view.Self().OrganizationID())
	for !organization.ParentID.IsZero() {
		organization = view.Model().Organization(organization.ParentID)
	}
	return organization.ID
}
