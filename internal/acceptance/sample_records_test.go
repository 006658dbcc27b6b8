package acceptance_test

import (
	"reflect"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/rolegraph/rolegraph/internal/access"
)

// constrainedSamples are the values of fields that do not take just any text or instant.
var constrainedSamples = map[string]any{
	"Email": "sample@example.org", "Locale": "nl-NL", "TimeZone": "Asia/Tokyo",
	"GroupKind": access.GroupManual, "Status": access.StatusValid, "Version": 1,
	"ValidFrom": access.At(time.Date(2001, 2, 3, 4, 5, 6, 7000, time.UTC)),
}

var sampleInstant = access.At(time.Date(2101, 2, 3, 4, 5, 6, 7000, time.UTC))

// fieldsOf lists the fields of a record, with those of the structs that it embeds.
func fieldsOf(record access.Record) (fields []reflect.StructField) {
	for _, field := range reflect.VisibleFields(reflect.TypeOf(record).Elem()) {
		if !field.Anonymous {
			fields = append(fields, field)
		}
	}
	return fields
}

func typeNameOf(record access.Record) string { return reflect.TypeOf(record).Elem().Name() }

func emptyRecord(t *testing.T, kind access.Kind) access.Record {
	t.Helper()
	record, err := access.NewRecord(kind)
	if err != nil {
		t.Fatal(err)
	}
	return record
}

// sampleRecords makes, by reflection, records of every kind in which no field is left empty. So a field or a kind that
// is added later is in them at once. Each kind of entity comes twice, and the first is the second one's parent.
func sampleRecords(t *testing.T) (records []access.Record) {
	t.Helper()
	// ids holds the entities made so far, by the name of their type.
	ids := map[string][]access.ID{}
	for _, kind := range access.EntityKinds {
		for range 2 {
			entity := emptyRecord(t, kind).(access.Entity)
			fillRecord(t, entity, strconv.Itoa(len(records)), ids)
			ids[typeNameOf(entity)] = append(ids[typeNameOf(entity)], entity.Head().ID)
			records = append(records, entity)
		}
	}
	for _, shape := range access.LinkShapes {
		link := &access.Link{LinkKind: shape.Kind}
		fillRecord(t, link, "", ids)
		link.From = ids[typeNameOf(emptyRecord(t, shape.From))][0]
		link.To = ids[typeNameOf(emptyRecord(t, shape.To))][1]
		if !shape.Expires {
			link.ExpiresAt = 0
		}
		if !shape.HasRole {
			link.RoleID = access.ID{}
		}
		if !shape.Grants {
			link.Grant = access.Grant{}
		}
		records = append(records, link)
	}
	return records
}

func fillRecord(t *testing.T, record access.Record, suffix string, ids map[string][]access.ID) {
	t.Helper()
	for _, field := range fieldsOf(record) {
		target := reflect.ValueOf(record).Elem().FieldByIndex(field.Index)
		sample, constrained := constrainedSamples[field.Name]
		switch target.Interface().(type) {
		case access.Kind:
			continue
		case access.ID:
			sample = sampleID(field.Name, typeNameOf(record), ids)
		case access.List[access.Action]:
			sample = []access.Action{{Key: "approve", Labels: []access.Label{{Locale: "nl", Text: "Keuren"}}}}
		case access.List[string]:
			sample = []string{"approve"}
		case bool:
			sample = true
		case access.Instant:
			if !constrained {
				sample = sampleInstant
			}
		case string, access.Optional:
			if !constrained {
				sample = strings.ToLower(field.Name) + suffix
			}
		}
		// A resource is never built in.
		if field.Name == "BuiltIn" && record.Kind() == access.KindResource {
			continue
		}
		if sample == nil {
			t.Fatalf("fillRecord has no sample for %s.%s", typeNameOf(record), field.Name)
		}
		target.Set(reflect.ValueOf(sample).Convert(field.Type))
	}
}

// sampleID reads from a field's name what it refers to. The first entity of a kind has no parent.
func sampleID(field, ownType string, ids map[string][]access.ID) access.ID {
	referred := strings.TrimSuffix(field, "ID")
	if referred == "" {
		return access.NewID()
	}
	switch referred {
	case "Parent":
		referred = ownType
	case "CreatorRole":
		referred = "Role"
	case "Role":
		return ids[referred][len(ids[ownType])] // a role has one group at most
	}
	if len(ids[referred]) == 0 {
		return access.ID{}
	}
	return ids[referred][0]
}
