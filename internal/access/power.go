package access

import (
	"iter"
	"slices"
)

// globalRoles reach beyond the holder's organization, whatever their entries say.
var globalRoles = []string{GlobalSupervisorRole, GlobalCheckerRole, GlobalResourceManagerRole}

// APIRights is all that counts for the guards of the API: a bit for the bypass, one for each of the globalRoles, and
// one for each flag on each of the APIPages. An action on such a page guards nothing.
type APIRights uint64

const bypassBit APIRights = 1

func globalRoleBit(role int) APIRights { return 1 << (1 + role) }

func pageBits(page int, rights Rights) APIRights {
	return APIRights(rights.low&flagsOnly.all.low) << (1 + len(globalRoles) + page*flagCount)
}

// Without returns what r holds and other does not.
func (r APIRights) Without(other APIRights) APIRights { return r &^ other }

// Flags lists the flags in the set, each with its page.
func (r APIRights) Flags() iter.Seq2[string, Flag] {
	return func(yield func(string, Flag) bool) {
		for i, page := range APIPages {
			for flag := Read; flag <= Administer; flag++ {
				if r&pageBits(i, flag.Rights()) != 0 && !yield(page, flag) {
					return
				}
			}
		}
	}
}

// Power is APIRights by name.
type Power struct {
	Pages, GlobalRoles []string
	BypassACL          bool
}

// Named lists the pages on which the set has any flag, and its roles.
func (r APIRights) Named() Power {
	power := Power{BypassACL: r&bypassBit != 0}
	for page := range r.Flags() {
		power.Pages = append(power.Pages, page)
	}
	power.Pages = slices.Compact(power.Pages)
	for i, code := range globalRoles {
		if r&globalRoleBit(i) != 0 {
			power.GlobalRoles = append(power.GlobalRoles, code)
		}
	}
	return power
}

// administrative is the definition of administrative power: all of a user's APIRights but reading.
func (r APIRights) administrative() APIRights {
	for page := range APIPages {
		r = r.Without(pageBits(page, Read.Rights()))
	}
	return r
}

// APIRights returns what the user's type, overrides and roles give, whether or not the account is enabled.
func (s Subject) APIRights(now Instant) APIRights { return s.m.newAPIReader().held(s, now) }

// Power returns the user's administrative power, or nil.
func (s Subject) Power(now Instant) *Power {
	if rights := s.m.newAPIReader().usable(s, now).administrative(); rights != 0 {
		return new(rights.Named())
	}
	return nil
}

// PrivilegedUsers lists, in no order, the users of a scope who have Power.
func (m *Model) PrivilegedUsers(scope Scope, now Instant) iter.Seq[Subject] {
	return func(yield func(Subject) bool) {
		reader := m.newAPIReader()
		Filter(m.SubjectsIn(scope), func(s Subject) bool { return reader.usable(s, now).administrative() != 0 })(yield)
	}
}

// apiReader works out the APIRights of many users of one model, and looks at each role once. It is for one goroutine.
type apiReader struct {
	m                  *Model
	pages, globalRoles []slot
	byRole             map[slot]APIRights
}

func (m *Model) newAPIReader() *apiReader {
	r := &apiReader{m: m, byRole: map[slot]APIRights{}}
	for _, page := range APIPages {
		r.pages = append(r.pages, m.apiPage(page))
	}
	for _, code := range globalRoles {
		r.globalRoles = append(r.globalRoles, m.builtInRole(code))
	}
	return r
}

func (r *apiReader) ofRole(role slot) APIRights {
	rights, known := r.byRole[role]
	if !known {
		for i, page := range r.pages {
			rights |= pageBits(i, r.m.granted(role, page, false))
		}
		if i := slices.Index(r.globalRoles, role); i >= 0 {
			rights |= globalRoleBit(i)
		}
		r.byRole[role] = rights
	}
	return rights
}

// held returns what the user has, or would have with some more roles.
func (r *apiReader) held(s Subject, now Instant, more ...slot) (rights APIRights) {
	s.anyRole(now, false, func(role slot) bool {
		rights |= r.ofRole(role)
		return false
	})
	for _, role := range more {
		rights |= r.ofRole(role)
	}
	if s.Bypasses() {
		rights |= bypassBit
	} else if !s.hasOverrides() {
		return rights
	}
	for i, page := range r.pages {
		if fixed, reason := s.fixedRights(page); reason != RoleGrant {
			rights = rights.Without(pageBits(i, flagsOnly.all)) | pageBits(i, fixed)
		}
	}
	return rights
}

// usable is held for an account that can sign in. The guest passes no guard, whatever roles it holds.
func (r *apiReader) usable(s Subject, now Instant, more ...slot) APIRights {
	if s.slot == 0 || s.IsGuest() || !s.Enabled(now) {
		return 0
	}
	return r.held(s, now, more...)
}

// fromStart is usable at the account's start, if that is still to come.
func (r *apiReader) fromStart(s Subject, now Instant) APIRights {
	if s.slot == 0 {
		return 0
	}
	return r.usable(s, max(now, s.AccountStatus().ValidFrom))
}

// PowerGains lists, in no order, the users who gain any APIRights, reading included, each with what they gain.
// What a new joiner will have from their first day counts too, since no later change will show it.
func (i *Impact) PowerGains() []PowerGain { return i.powerGains() }

func (i *Impact) findPowerGains() (gains []PowerGain) {
	readers := make([][2]*apiReader, len(i.periods))
	for n, p := range i.periods {
		readers[n] = [2]*apiReader{p.before.Model.newAPIReader(), p.after.Model.newAPIReader()}
	}
	netGain := func(user Subject, rightsOf func(*apiReader, Subject, Instant) APIRights) (gained APIRights) {
		var lost APIRights
		for n, p := range i.periods {
			before, after := p.subjects(user)
			had, has := rightsOf(readers[n][0], before, p.before.Now), rightsOf(readers[n][1], after, p.after.Now)
			more, less := has.Without(had), had.Without(has)
			gained, lost = gained.Without(less)|more.Without(lost), lost.Without(more)|less.Without(gained)
		}
		return gained
	}
	today := func(r *apiReader, s Subject, now Instant) APIRights { return r.usable(s, now) }
	for user := range i.candidates() {
		if gained := netGain(user, today) | netGain(user, (*apiReader).fromStart); gained != 0 {
			gains = append(gains, PowerGain{i.latest(user), gained})
		}
	}
	return gains
}

// PowerGain is what one user gains over the API.
type PowerGain struct {
	User   Subject
	Gained APIRights
}
