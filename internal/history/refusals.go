package history

import (
	"cmp"
	"maps"
	"reflect"
	"slices"

	"github.com/rolegraph/rolegraph/internal/access"
)

// explainRefusal turns the refusal of one step into a conflict, if a later revision is the cause.
func (r *reverter) explainRefusal(change access.Change, refusal error) error {
	var suspects []access.RecordKey
	what := "depends on it"
	switch code := access.AsError(refusal).Code; code {
	case access.NotFound:
		suspects, what = r.missingReferences(change), "deleted a record that it needs"
	case access.AlreadyExists:
		suspects, what = r.keyHolders(change.Before), "took a key that it needs"
	case access.BadUserInput:
		suspects = r.dependents(change)
	default:
		return refusal
	}
	later, err := r.lastChangeTo(suspects)
	if err != nil || later == nil {
		return cmp.Or(err, refusal)
	}
	return r.conflict(later, what)
}

func (r *reverter) missingReferences(change access.Change) (missing []access.RecordKey) {
	if change.Before == nil {
		return nil
	}
	record := reflect.ValueOf(change.Before).Elem()
	for _, field := range reflect.VisibleFields(record.Type()) {
		id, isID := record.FieldByIndex(field.Index).Interface().(access.ID)
		exists := func(kind access.Kind) bool { return r.tx.Model().Has(kind, id) }
		if isID && !id.IsZero() && !slices.ContainsFunc(access.EntityKinds, exists) {
			for _, kind := range access.EntityKinds {
				missing = append(missing, access.RecordKey{Kind: kind, First: id})
			}
		}
	}
	return missing
}

func (r *reverter) keyHolders(wanted access.Record) (holders []access.RecordKey) {
	entity, isEntity := wanted.(access.Entity)
	if !isEntity {
		return nil
	}
	m := r.tx.Model()
	for _, owner := range []access.ID{entity.Owner(), {}} {
		if holder := m.LookAlikeOf(entity, owner); holder != nil {
			holders = append(holders, access.KeyOf(holder))
		}
	}
	if resource, is := entity.(*access.Resource); is {
		if holder := m.ResourceByKey(resource.OrganizationID, resource.ObjectID, resource.ResourceKey); holder != nil {
			holders = append(holders, access.KeyOf(holder))
		}
	}
	if user, isUser := entity.(*access.User); isUser && user.ContactDataID != "" {
		if holder := m.UserByContact(user.OrganizationID, user.ContactDataID); holder != nil {
			holders = append(holders, access.KeyOf(holder))
		}
	}
	return holders
}

// dependents lists the records whose present state can keep a change from being undone.
func (r *reverter) dependents(change access.Change) (keys []access.RecordKey) {
	m := r.tx.Model()
	id, _ := change.Record().Ends()
	switch record := change.Record().(type) {
	case *access.Link:
		return endsOf(record)
	case *access.Role:
		for _, link := range m.LinksOf(record) {
			keys = append(keys, access.KeyOf(link))
		}
	case *access.Object:
		for resource := range m.ResourcesOfObject(id) {
			return []access.RecordKey{access.KeyOf(resource)}
		}
	case *access.Resource:
		if before, existed := change.Before.(*access.Resource); existed {
			keys = append(keys, access.RecordKey{Kind: access.KindObject, First: before.ObjectID})
			for above := range m.ResourcesAbove(before.ParentID) {
				keys = append(keys, access.KeyOf(above))
			}
		}
	case *access.Organization, *access.UserType:
		for user := range m.SubjectsIn(access.Everywhere) {
			if user.OrganizationID() == id || user.UserTypeID() == id {
				keys = append(keys, access.RecordKey{Kind: access.KindUser, First: user.ID()})
			}
		}
		for subsidiary := range m.Subsidiaries(id) {
			keys = append(keys, access.KeyOf(subsidiary))
		}
	}
	return keys
}

// explainNesting turns a cycle, or too many levels, into a conflict with the last revision that nested a record above.
func (r *reverter) explainNesting(refusal error) error {
	m, above := r.tx.Model(), map[access.RecordKey]bool{}
	var climb func(access.RecordKey)
	climb = func(key access.RecordKey) {
		if above[key] {
			return
		}
		above[key] = true
		switch entity := m.Entity(key.Kind, key.First).(type) {
		case *access.Organization:
			climb(access.RecordKey{Kind: key.Kind, First: entity.ParentID})
		case *access.Object:
			climb(access.RecordKey{Kind: key.Kind, First: entity.ParentID})
		case *access.Group:
			for _, link := range m.LinksFrom(access.KindSubgroup, entity.ID) {
				above[access.KeyOf(link)] = true
				climb(access.RecordKey{Kind: key.Kind, First: link.To})
			}
		}
	}
	for _, change := range r.changes {
		climb(endsOf(change.Record())[0])
	}
	later, err := r.lastChange(slices.Collect(maps.Keys(above)), func(later access.Change) bool {
		key := access.KeyOf(later.Record())
		return above[key] && (key.Kind == access.KindSubgroup || slices.Contains(later.ChangedFields(), "parentId"))
	})
	if err != nil || later == nil {
		return cmp.Or(err, refusal)
	}
	return r.conflict(later, "has nested the records in another way")
}
