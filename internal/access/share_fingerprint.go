package access

import "hash/maphash"

// ShareFingerprint changes whenever a user's shares, what they give, or the resources that they cover do.
// It holds no model, so it can be kept for long.
type ShareFingerprint struct {
	Sum uint64
	// covered sums the resources under the shares. That holds for as long as basis does.
	covered uint64
	basis   coverBasis
}

type coverBasis struct {
	origin      Origin
	treeChanged Revision
	places      uint64
}

// ShareFingerprint takes the last one, which spares it going through trees that have not changed.
// It is made of sums, which do not depend on the order in which a model lists things.
func (s Subject) ShareFingerprint(last ShareFingerprint, now Instant) (next ShareFingerprint) {
	type held struct {
		resource, role, object ID
		permission             string
	}
	m, t, a := s.m, &s.m.resources, s.OnResources(now, false)
	next.basis = coverBasis{origin: m.origin, treeChanged: t.tenant(s.account().organization).treeChanged}
	byRole := map[slot]uint64{}
	gives := func(role slot) uint64 {
		sum, known := byRole[role]
		if known {
			return sum
		}
		for _, entry := range m.entries.from(role) {
			object := m.objects.get(entry.to)
			if _, reason := s.fixedRights(entry.to); object.HasResources && reason == RoleGrant {
				for _, permission := range object.catalogue.grant(m.granted(role, entry.to, false)).Names() {
					sum += maphash.Comparable(hashSeed, held{object: object.ID, permission: permission})
				}
			}
		}
		byRole[role] = sum
		return sum
	}
	var places []slot
	for holder, resource := range a.sharedWith() {
		for _, own := range sharesOf(t.shares(resource), holder) {
			if !own.until.Passed(now) {
				place := maphash.Comparable(hashSeed, held{resource: t.id(resource), role: m.roles.id(own.role)})
				next.basis.places += place
				next.Sum += maphash.Comparable(hashSeed, [2]uint64{place, gives(own.role)})
				places = append(places, resource)
			}
		}
	}
	next.covered = last.covered
	if next.basis != last.basis {
		next.covered = 0
		for _, place := range places {
			t.eachBelow(place, func(below slot) bool {
				next.covered += maphash.Comparable(hashSeed, [2]ID{t.id(place), t.id(below)})
				return true
			})
		}
	}
	next.Sum += next.covered
	return next
}
