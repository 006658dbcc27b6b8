package access

import "hash/maphash"

// ShareFingerprint changes whenever a user's shares, what they give, or the resources that they cover do.
// It holds no model, so it can be kept for long. It is made of sums, which do not depend on the order of a model.
type ShareFingerprint struct {
	Sum uint64
	// Until is when the first of the shares expires, or Forever.
	Until Instant

	// places sums, for each role, the resources on which it is shared. It holds until basis changes.
	places map[slot]uint64
	basis  shareBasis
	// covered sums the resources under those. It holds until they or treeChanged change.
	covered, allPlaces uint64
	treeChanged        Revision
}

type shareBasis struct {
	origin        Origin
	organization  slot
	sharesChanged Revision
	holders       uint64
}

func hashIDs(a, b ID) uint64 { return maphash.Comparable(hashSeed, [2]ID{a, b}) }

// ShareFingerprint takes the last one, which spares it going through shares and trees that have not changed.
func (s Subject) ShareFingerprint(last ShareFingerprint, now Instant) ShareFingerprint {
	a, organization := s.OnResources(now, false), s.account().organization
	tenant, next := s.m.resources.tenant(organization), last
	next.basis, next.treeChanged = shareBasis{s.m.origin, organization, tenant.sharesChanged, 0}, tenant.treeChanged
	for _, holder := range a.holders {
		next.basis.holders += maphash.Comparable(hashSeed, holder)
	}
	if next.basis != last.basis || last.Until.Passed(now) {
		next.readPlaces(a)
	}
	if next.allPlaces != last.allPlaces || next.treeChanged != last.treeChanged || s.m.origin != last.basis.origin {
		next.covered = a.sumCovered()
	}
	next.Sum = next.covered
	for role, places := range next.places {
		next.Sum += maphash.Comparable(hashSeed, [2]uint64{places, s.sumGiven(role)})
	}
	return next
}

func (f *ShareFingerprint) readPlaces(a *ResourceAccess) {
	m := a.user.m
	f.places, f.allPlaces, f.Until = map[slot]uint64{}, 0, Forever
	for holder, resource := range a.sharedWith() {
		for _, own := range sharesOf(m.resources.shares(resource), holder) {
			if !own.until.Passed(a.now) {
				place := hashIDs(m.resources.id(resource), m.roles.id(own.role))
				f.places[own.role] += place
				f.allPlaces, f.Until = f.allPlaces+place, min(f.Until, own.until.OrForever())
			}
		}
	}
}

// sumCovered counts each resource under the nearest one that is shared, so it is visited once.
func (a *ResourceAccess) sumCovered() (sum uint64) {
	t, places := &a.user.m.resources, map[slot]bool{}
	for _, resource := range a.sharedWith() {
		if a.anyShareOn(resource, func(share) bool { return true }) {
			places[resource] = true
		}
	}
	for place := range places {
		for pending := []slot{place}; len(pending) > 0; pending = pending[1:] {
			for child := range t.children.members(pending[0]) {
				sum += hashIDs(t.id(place), t.id(child))
				if !places[child] && t.get(child).childCount > 0 {
					pending = append(pending, child)
				}
			}
		}
	}
	return sum
}

// sumGiven sums what a shared role gives the user.
func (s Subject) sumGiven(role slot) (sum uint64) {
	type given struct {
		object     ID
		permission string
	}
	for _, entry := range s.m.entries.from(role) {
		object := s.m.objects.get(entry.to)
		if _, reason := s.fixedRights(entry.to); object.HasResources && reason == RoleGrant {
			for _, permission := range object.catalogue.grant(s.m.granted(role, entry.to, false)).Names() {
				sum += maphash.Comparable(hashSeed, given{object.ID, permission})
			}
		}
	}
	return sum
}
