package access

import (
	"cmp"
	"iter"
	"maps"
	"slices"
	"strings"
	"sync"
)

// AccessChange is how one user's permissions on one object differ.
type AccessChange struct {
	User, ObjectType, Object string
	// Resource is the key of the resource from which down this holds, if any, and ResourceObject its object's code.
	Resource, ResourceObject Optional
	Gained, Lost             []string
	// SortKey orders changes by user, type, object and resource.
	SortKey string
}

// separator joins the parts of a SortKey. No key holds it.
const separator = "\x01"

// Impact is a difference in effective permissions, for the users of a scope. Nothing is computed until it is asked for.
type Impact struct {
	// periods follow one another, with other writers' changes in between.
	periods    []period
	powerGains func() []PowerGain

	counting sync.Mutex
	counted  *impactTotals
}

type impactTotals struct {
	users []Subject // in order
	changeCounts
}

type changeCounts struct{ objects, gained, lost int }

func impactOf(periods ...period) *Impact {
	for i, p := range periods {
		periods[i].trees = sync.OnceValue(p.findTreeChanges)
	}
	impact := &Impact{periods: periods}
	impact.powerGains = sync.OnceValue(impact.findPowerGains)
	return impact
}

// NoImpact is that of changing nothing.
var NoImpact = impactOf()

// NewImpact compares before with after, which the changes made from it.
func NewImpact(before, after *Model, changes []Change, scope Scope, now Instant) *Impact {
	return impactOf(period{
		before: Moment{before, now}, after: Moment{after, now}, scope: scope, changes: [][]Change{changes},
	})
}

// Between compares any two moments, whatever made them differ.
func Between(before, after Moment, scope Scope, filter ImpactFilter) *Impact {
	return impactOf(period{before: before, after: after, scope: scope, filter: filter})
}

// Then gives the net effect of this impact and a later one. Both must come from NewImpact.
func (i *Impact) Then(later *Impact) *Impact {
	periods := slices.Clone(i.periods)
	for _, next := range later.periods {
		last := len(periods) - 1
		if last >= 0 && periods[last].after.Model == next.before.Model && periods[last].scope == next.scope {
			next.before.Model = periods[last].before.Model
			next.changes = slices.Concat(periods[last].changes, next.changes)
			periods = periods[:last]
		}
		periods = append(periods, next)
	}
	return impactOf(periods...)
}

// Count does the work that the counts and ChangesAfter otherwise do when they are first asked. That can be long, so it
// gives up with the first error of limit.
func (i *Impact) Count(limit func() error) (err error) {
	i.counting.Lock()
	defer i.counting.Unlock()
	if i.counted == nil {
		i.counted, err = i.count(limit)
	}
	return err
}

func (i *Impact) totals() *impactTotals {
	_ = i.Count(func() error { return nil })
	return i.counted
}

// UsersAffected counts the users who gain or lose anything.
func (i *Impact) UsersAffected() int { return len(i.totals().users) }

// Gained counts the (user, object, permission) triples that become allowed.
func (i *Impact) Gained() int { return i.totals().gained }

// Lost counts the triples that stop being allowed.
func (i *Impact) Lost() int { return i.totals().lost }

// ChangeCount counts what ChangesAfter lists from the start.
func (i *Impact) ChangeCount() int { return i.totals().objects }

// ChangesAfter lists the changes in order, from just after a SortKey.
func (i *Impact) ChangesAfter(key string) iter.Seq[*AccessChange] {
	return func(yield func(*AccessChange) bool) {
		users := i.totals().users
		userKey, _, _ := strings.Cut(key, separator)
		start, _ := slices.BinarySearchFunc(users, userKey, func(user Subject, key string) int {
			return strings.Compare(user.SortKey(), key)
		})
		for _, user := range users[start:] {
			for _, change := range i.changesOf(user) {
				if change.SortKey > key && !yield(change) {
					return
				}
			}
		}
	}
}

// candidates lists, each once, every user whose permissions could differ.
func (i *Impact) candidates() iter.Seq[Subject] {
	return func(yield func(Subject) bool) {
		if len(i.periods) == 0 {
			return
		}
		last := i.periods[len(i.periods)-1].after.Model
		seen, seenGone := make([]bool, last.users.last+1), map[ID]bool{}
		isNew := func(user Subject) (first bool) {
			if at := last.users.counterpart(user.slot, user.ID()); at != 0 {
				first, seen[at] = !seen[at], true
			} else {
				first, seenGone[user.ID()] = !seenGone[user.ID()], true
			}
			return first
		}
		for _, p := range i.periods {
			for _, m := range []*Model{p.before.Model, p.after.Model} {
				for user := range Filter(p.candidatesIn(m), isNew) {
					if !yield(user) {
						return
					}
				}
			}
		}
	}
}

// latest returns the user as they last were in the scope.
func (i *Impact) latest(user Subject) (latest Subject) {
	for _, p := range slices.Backward(i.periods) {
		before, after := p.subjects(user)
		if after.slot != 0 {
			return after
		}
		if before.slot != 0 {
			return before
		}
	}
	return latest
}

func (i *Impact) count(limit func() error) (*impactTotals, error) {
	totals := new(impactTotals)
	// Many users hold the same roles, and so gain and lose the same.
	known := map[string]changeCounts{}
	var key []byte
	for user := range i.candidates() {
		key = key[:0]
		for _, p := range i.periods {
			before, after := p.subjects(user)
			key = after.appendRightsKey(before.appendRightsKey(key, p.before.Now), p.after.Now)
		}
		own, seen := known[string(key)]
		if !seen {
			if err := limit(); err != nil {
				return nil, err
			}
			own = i.countsOf(user)
			known[string(key)] = own
		}
		if own.objects > 0 {
			totals.users = append(totals.users, i.latest(user))
			totals.add(own)
		}
	}
	slices.SortFunc(totals.users, func(a, b Subject) int {
		return cmp.Or(strings.Compare(a.SortKey(), b.SortKey()), a.ID().Compare(b.ID()))
	})
	return totals, nil
}

func (c *changeCounts) add(more changeCounts) {
	*c = changeCounts{c.objects + more.objects, c.gained + more.gained, c.lost + more.lost}
}

func (i *Impact) countsOf(user Subject) (counts changeCounts) {
	if len(i.periods) == 1 {
		// Nothing can cancel out, so no permission needs its name.
		i.periods[0].eachDifference(user, func(d difference) {
			counts.add(changeCounts{1, d.gained.Len(), d.lost.Len()})
		})
		return counts
	}
	for _, change := range i.changesOf(user) {
		counts.add(changeCounts{1, len(change.Gained), len(change.Lost)})
	}
	return counts
}

func (i *Impact) changesOf(user Subject) []*AccessChange {
	byObject, latest := map[[2]ID]*AccessChange{}, i.latest(user)
	for _, p := range i.periods {
		p.eachDifference(user, func(d difference) {
			id, change := p.describe(latest, d)
			object := [2]ID{id, d.resource}
			if earlier := byObject[object]; earlier != nil {
				change.Gained, change.Lost = net(earlier.Gained, earlier.Lost, change.Gained, change.Lost),
					net(earlier.Lost, earlier.Gained, change.Lost, change.Gained)
			}
			byObject[object] = change
			if len(change.Gained)+len(change.Lost) == 0 {
				delete(byObject, object)
			}
		})
	}
	return slices.SortedFunc(maps.Values(byObject), func(a, b *AccessChange) int {
		return strings.Compare(a.SortKey, b.SortKey)
	})
}

// net lists what is added by two steps together, each of which adds and removes some names.
func net(added, removed, addedNext, removedNext []string) []string {
	names := []string{}
	for _, name := range slices.Concat(added, addedNext) {
		if !slices.Contains(removed, name) && !slices.Contains(removedNext, name) && !slices.Contains(names, name) {
			names = append(names, name)
		}
	}
	return names
}
