package acceptance_test

import (
	"errors"
	"fmt"
	"maps"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/vektah/gqlparser/v2/ast"

	"github.com/rolegraph/rolegraph/db"
	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/apitest"
	"github.com/rolegraph/rolegraph/internal/directory"
	"github.com/rolegraph/rolegraph/internal/testdb"
)

// These tests fail when a field of a record is lost on its way through the model, the tables, the history, an export or
// the API. They find the fields by reflection, and list only the exceptions.

func noError(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// storeRecords commits records without the directory's rules, and returns the model that it made of them.
func storeRecords(t *testing.T, s *apitest.Server, records []access.Record) *access.Model {
	t.Helper()
	ctx, before := t.Context(), s.Model()
	draft, changes := before.Draft(before.Revision()+1), make([]access.Change, len(records))
	for i, record := range records {
		changes[i].After = record
		noError(t, draft.Apply(changes[i]))
	}
	commit := db.Commit{Head: db.Head{Revision: draft.Model().Revision(), Token: "samples"}}
	noError(t, s.Store.Transact(ctx, func(tx *db.Tx) error {
		if err := tx.SaveRecords(ctx, changes, draft); err != nil {
			return err
		}
		return errors.Join(tx.AppendHistory(ctx, commit.Revision, changes, make([]db.Caption, len(changes))), tx.MoveHead(ctx, commit, len(changes), access.At(s.Now())))
	}))
	return draft.Model()
}

func recordIn(m *access.Model, key access.RecordKey) access.Record {
	if slices.Contains(access.LinkKinds, key.Kind) {
		return m.Stored(key)
	}
	return m.Entity(key.Kind, key.First)
}

func TestNoFieldIsLostInTheModelTheTablesOrTheHistory(t *testing.T) {
	apitest.Each(t, func(t *testing.T, s *apitest.Server) {
		records := sampleRecords(t)
		drafted := storeRecords(t, s, records)
		replayed, err := s.Store.Replay(t.Context(), access.NewModel())
		noError(t, err)
		loaded, err := s.Store.CatchUp(t.Context(), nil)
		noError(t, err)
		for way, m := range map[string]*access.Model{"model": drafted, "history": replayed, "tables": loaded.Model} {
			for _, record := range records {
				if diff := cmp.Diff(record, recordIn(m, access.KeyOf(record))); diff != "" {
					t.Errorf("a %s through the %s (-stored +read):\n%s", record.Kind(), way, diff)
				}
			}
		}
	})
}

// notExported are the fields that each database sets for itself. A group's RoleID comes with its role.
var notExported = []string{"BuiltIn", "CreatedAt", "HasPassword", "Group.RoleID"}

// isAmong takes a field's name with or without that of its type.
func isAmong(names []string, record access.Record, field reflect.StructField) bool {
	return slices.Contains(names, field.Name) || slices.Contains(names, typeNameOf(record)+"."+field.Name)
}

func clearFields(record access.Record, names []string) {
	for _, field := range fieldsOf(record) {
		if isAmong(names, record, field) {
			reflect.ValueOf(record).Elem().FieldByIndex(field.Index).SetZero()
		}
	}
}

// portableRecords lists a model's records with each id replaced by the key that it stands for.
func portableRecords(m *access.Model) (lines []string) {
	keys := map[access.ID]string{}
	var records []access.Record
	for _, kind := range access.EntityKinds {
		for entity := range m.Entities(kind) {
			keys[entity.Head().ID], records = fmt.Sprint(kind, " ", entity.Key()), append(records, entity)
		}
	}
	for _, kind := range access.LinkKinds {
		for link := range m.Links(kind) {
			records = append(records, link)
		}
	}
	for _, record := range records {
		first, second := record.Ends()
		for _, field := range fieldsOf(record) {
			value := reflect.ValueOf(record).Elem().FieldByIndex(field.Index).Interface()
			if id, isID := value.(access.ID); isID {
				value = keys[id]
			}
			if field.Name != "Version" && !isAmong(notExported, record, field) {
				lines = append(lines, fmt.Sprintf("%s, %s: %s = %v", keys[first], keys[second], field.Name, value))
			}
		}
	}
	return lines
}

func TestNoFieldIsLostInAnExport(t *testing.T) {
	t.Parallel()
	from := apitest.NewSite(t, apitest.Start(t, testdb.SQLite(t)))
	to := apitest.NewSite(t, apitest.Start(t, testdb.SQLite(t)))
	records := sampleRecords(t)
	for _, record := range records {
		clearFields(record, []string{"BuiltIn", "Group.RoleID"})
	}
	want := portableRecords(storeRecords(t, from.Server, records))

	to.Load(apitest.TextsOf(from.Ask("admin", `{ exportFiles { content } }`).Get("exportFiles.content"))...)
	got := portableRecords(to.Model())
	for _, line := range want {
		if !slices.Contains(got, line) {
			t.Errorf("lost: %s", line)
		}
	}
}

// notInTheAPI are the fields that the schema does not show. SCIM and files show the external ids.
// A resource has no use for those two fields of its header.
var notInTheAPI = []string{"User.ExternalID", "UserGroup.ExternalID", "UserGroup.RoleID", "Resource.Version", "Resource.BuiltIn"}

func TestEveryFieldIsInTheSchema(t *testing.T) {
	t.Parallel()
	for _, kind := range access.EntityKinds {
		for _, field := range fieldsOf(emptyRecord(t, kind)) {
			name, _, _ := strings.Cut(field.Tag.Get("json"), ",")
			shown := slices.ContainsFunc(apitest.Schema.Types[string(kind)].Fields, func(f *ast.FieldDefinition) bool {
				return strings.EqualFold(f.Name, field.Name) || f.Name == name || f.Name+"Id" == name
			})
			if excepted := slices.Contains(notInTheAPI, fmt.Sprint(kind, ".", field.Name)); shown == excepted {
				t.Errorf("%s.%s: in the schema %v, and in notInTheAPI %v", kind, field.Name, shown, excepted)
			}
		}
	}
}

// inputSamples gives two values for each plain field of an input that the type shows again under the same name.
func inputSamples(kind access.Kind, input *ast.Definition) map[string][2]any {
	samples := map[string][2]any{}
	for _, field := range input.Fields {
		shown := apitest.Schema.Types[string(kind)].Fields.ForName(field.Name)
		if shown == nil || shown.Type.NamedType != field.Type.NamedType {
			continue
		}
		switch field.Type.NamedType {
		case "String":
			samples[field.Name] = [2]any{field.Name + "1", field.Name + "2"}
		case "Boolean":
			samples[field.Name] = [2]any{true, false}
		case "DateTime":
			samples[field.Name] = [2]any{"2101-01-01T00:00:00Z", "2102-01-01T00:00:00Z"}
		}
	}
	for name, values := range map[string][2]any{
		"email": {"one@example.org", "two@example.org"}, "locale": {"nl-NL", "de"}, "timeZone": {"Asia/Tokyo", "UTC"},
		"validFrom": {"2001-01-01T00:00:00Z", "2002-01-01T00:00:00Z"},
	} {
		if _, has := samples[name]; has {
			samples[name] = values
		}
	}
	return samples
}

func TestEveryFieldOfAnInputIsCheckedAndStored(t *testing.T) {
	t.Parallel()
	admin := apitest.Start(t, testdb.SQLite(t)).Admin()
	for _, kind := range directory.PagedKinds {
		ids := apitest.Vars{}
		// Both values are tried, since either may be what a forgotten field has by default.
		for _, step := range []struct {
			verb   string
			sample int
		}{{"Create", 1}, {"Create", 0}, {"Update", 1}, {"Update", 0}} {
			mutation := `mutation($input: Create%[1]sInput!) { it: create%[1]s(input: $input) { id %[2]s } }`
			if step.verb == "Update" {
				mutation = `mutation($id: ID!, $input: Update%[1]sInput!) { it: update%[1]s(id: $id, input: $input) { id %[2]s } }`
			}
			input, selection := apitest.Vars{}, ""
			for name, values := range inputSamples(kind, apitest.Schema.Types[step.verb+string(kind)+"Input"]) {
				input[name], selection = values[step.sample], selection+name+" "
			}
			mutation = fmt.Sprintf(mutation, kind, selection)

			for name, value := range input {
				if text, isText := value.(string); isText {
					input[name] = text + "\x00x"
					admin.Fails(access.BadUserInput, mutation, ids, apitest.Vars{"input": input})
					input[name] = text
				}
			}
			reply := admin.Do(mutation, ids, apitest.Vars{"input": input})
			for name, value := range input {
				if got := reply.Get("it." + name); got != value {
					t.Errorf("%s%s: %s is %v, want %v", step.verb, kind, name, got, value)
				}
			}
			if step.verb == "Create" && step.sample == 1 {
				admin.Do(fmt.Sprintf(`mutation { delete%s(id: %q) { id } }`, kind, reply.String("it.id")))
			} else {
				ids["id"] = reply.String("it.id")
			}
		}
	}
}

// One input both creates and updates a resource.
func TestEveryFieldOfAResourceInputIsCheckedAndStored(t *testing.T) {
	t.Parallel()
	site := apitest.NewSite(t, apitest.Start(t, testdb.SQLite(t)))
	site.Load("object_type\nobjectType1\n", "object,object_type,has_resources\nobject1,objectType1,yes\n")
	admin, samples := site.Admin(), inputSamples(access.KindResource, apitest.Schema.Types["ResourceInput"])
	mutation := fmt.Sprintf(`mutation($input: ResourceInput!) { putResources(resources: [$input]) { %s } }`,
		strings.Join(slices.Sorted(maps.Keys(samples)), " "))
	for _, sample := range []int{0, 1, 0} {
		input := apitest.Vars{}
		for name, values := range samples {
			input[name] = values[sample]
			// What names the resource stays, so that the later steps update it.
			if apitest.Schema.Types["ResourceRef"].Fields.ForName(name) != nil {
				input[name] = values[0]
			}
		}
		for name, value := range input {
			if text, isText := value.(string); isText {
				code := access.BadUserInput
				if strings.HasPrefix(name, "object") {
					code = access.NotFound
				}
				input[name] = text + "\x00x"
				admin.Fails(code, mutation, apitest.Vars{"input": input})
				input[name] = text
			}
		}
		got := admin.Do(mutation, apitest.Vars{"input": input}).Get("putResources")
		if diff := cmp.Diff([]any{map[string]any(input)}, got); diff != "" || len(input) < 4 {
			t.Errorf("putResources of %v (-sent +read):\n%s", input, diff)
		}
	}
}
