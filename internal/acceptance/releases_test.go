package acceptance_test

import (
	"bytes"
	"compress/gzip"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/rolegraph/rolegraph/db"
	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/apitest"
	"github.com/rolegraph/rolegraph/internal/testdb"
)

func contentOf(t *testing.T, path ...string) []byte {
	t.Helper()
	content, err := os.ReadFile(filepath.Join(path...))
	if err != nil {
		t.Fatal(err)
	}
	return content
}

func releaseFolders(t *testing.T) []string {
	t.Helper()
	folders, _ := filepath.Glob("../../testdata/releases/[0-9]*")
	if len(folders) == 0 {
		t.Fatal("no release is recorded")
	}
	return folders
}

func TestReleasedMigrationsAreNeverEdited(t *testing.T) {
	for _, release := range releaseFolders(t) {
		for line := range strings.Lines(string(contentOf(t, release, "migrations.sha256"))) {
			want, path, _ := strings.Cut(strings.TrimSpace(line), "  ")
			if got := fmt.Sprintf("%x", sha256.Sum256(contentOf(t, "../..", path))); got != want {
				t.Errorf("%s has changed since %s; add a migration instead", path, release)
			}
		}
	}
}

func loadRelease(t *testing.T, release, database string) (err error) {
	if db.EngineOf(database) == db.Postgres {
		_, err = apitest.OpenTables(t, database).ExecContext(t.Context(), string(contentOf(t, release, "postgres.sql")))
		return err
	}
	unpacking, err := gzip.NewReader(bytes.NewReader(contentOf(t, release, "sqlite.db.gz")))
	if err != nil {
		return err
	}
	file, err := io.ReadAll(unpacking)
	return errors.Join(err, os.WriteFile(database, file, 0o600))
}

// recordedRelease is a server on the database that a release left, with what the release said about it.
type recordedRelease struct {
	*apitest.Server
	folder  string
	admin   *apitest.Client
	session struct{ AccessToken, RefreshToken string }
	answer  *apitest.Reply
}

func eachRelease(t *testing.T, test func(t *testing.T, r *recordedRelease)) {
	t.Parallel()
	for _, folder := range releaseFolders(t) {
		testdb.Each(t, func(t *testing.T, database string) {
			r := &recordedRelease{folder: folder}
			var recorded struct {
				At       time.Time
				APIToken string
				Reply    struct{ Data struct{ Login any } }
			}
			recorded.Reply.Data.Login = &r.session
			if err := errors.Join(loadRelease(t, folder, database),
				json.Unmarshal(contentOf(t, folder, "session.json"), &recorded), json.Unmarshal(contentOf(t, folder, "answer.json"), &r.answer)); err != nil {
				t.Fatal(err)
			}
			r.Server = apitest.Start(t, database)
			// The recorded time is rounded down, to before the last revisions.
			r.SetTime(recorded.At.Add(time.Second))
			r.admin = apitest.NewClient(t, r.URL, recorded.APIToken)
			test(t, r)
			apitest.ExpectOneState(t, r.Server)
		})
	}
}

func expectSame(t *testing.T, what string, want, got any) {
	t.Helper()
	if diff := cmp.Diff(want, got, cmpopts.EquateEmpty()); diff != "" {
		t.Errorf("%s (-want +got):\n%s", what, diff)
	}
}

// addedOnOpening is, for each release, the built-in records that it lacked. The first start adds them in one revision.
var addedOnOpening = map[string]struct {
	role, revision string
	changes        []string
}{
	"1": {"global_resource_manager", "6", []string{
		"Set what role global_resource_manager may do on sAccessCheckPage: read",
		"Created role global_resource_manager",
	}},
}

// takeOut removes the items that have a value from one of an object's lists, and returns them.
func takeOut(object any, list, field, value string) (taken []any) {
	fields := object.(map[string]any)
	fields[list] = slices.DeleteFunc(fields[list].([]any), func(item any) bool {
		matches := item.(map[string]any)[field] == value
		if matches {
			taken = append(taken, item)
		}
		return matches
	})
	return taken
}

// withoutAdditions checks that opening added just what it should, and leaves of the answer what the release knew.
func (r *recordedRelease) withoutAdditions(t *testing.T, reply *apitest.Reply) any {
	t.Helper()
	added, lacksAny := addedOnOpening[filepath.Base(r.folder)]
	if !lacksAny {
		return reply.Data
	}
	reply.Expect("revision", strconv.Quote(added.revision)).Data.(map[string]any)["revision"] = r.answer.Get("revision")

	history := reply.Get("history").(map[string]any)
	changes := &apitest.Reply{Data: takeOut(history, "nodes", "revision", added.revision)}
	expectSame(t, "the added changes", added.changes, apitest.TextsOf(changes.Get("summary")))
	history["totalCount"] = history["totalCount"].(float64) - float64(len(added.changes))

	expectSame(t, "the added roles", 1, len(takeOut(reply.Get("roles"), "nodes", "code", added.role)))
	var holders []any
	for _, user := range itemsOf(reply.Get("users.nodes")) {
		if takeOut(user, "effectiveRoles", "code", added.role) != nil {
			holders = append(holders, user["code"])
		}
	}
	// That user holds roles without being given them.
	expectSame(t, "the holders of the added role", []any{"supervisor"}, holders)
	return reply.Data
}

func TestTheDatabasesOfEveryReleaseOpenWhole(t *testing.T) {
	eachRelease(t, func(t *testing.T, r *recordedRelease) {
		expectSame(t, "the answer", r.answer.Data, r.withoutAdditions(t, r.admin.Do(string(contentOf(t, r.folder, "query.graphql")))))
		apitest.NewClient(t, r.URL, r.session.AccessToken).Do(apitest.WhoAmI)
		r.Guest().Do(apitest.RefreshWith(r.session.RefreshToken))
		r.Guest().Login("admin", apitest.AdminPassword)
		r.admin.Do(`mutation($t: ID!) { aclImportObjects(objectTypeId: $t) { objects { code } } }`, apitest.Vars{"t": r.Model().ObjectTypeByName("Page").ID}).
			Expect("aclImportObjects.objects.code", `["RecordedPage"]`)
	})
}

// expectRecordedPast asks about every user at each of the release's revisions. The release recorded the last state, and a user
// has no other, since record.sh gives them all their access in the revision that makes them.
func (r *recordedRelease) expectRecordedPast(t *testing.T) {
	t.Helper()
	created, times := map[any]int{}, map[int]any{}
	for _, change := range itemsOf(r.answer.Get("history.nodes")) {
		revision, _ := strconv.Atoi(change["revision"].(string))
		// The oldest comes last.
		created[change["entityId"]], times[revision] = revision, change["at"]
	}
	users, query := itemsOf(r.answer.Get("users.nodes")), ""
	for i, user := range users {
		query += fmt.Sprintf(" u%d: access(user: %q) { enabled roles permissions { objectType object allowed } }", i, user["id"])
	}
	roles, pages := map[any]int{}, map[any]int{}
	for _, role := range itemsOf(r.answer.Get("roles.nodes")) {
		roles[role["code"]] = created[role["id"]]
	}
	for _, page := range itemsOf(r.answer.Get("aclObjectTypes.0.objects.nodes")) {
		path := page["path"].([]any)
		pages[path[len(path)-1]] = created[page["id"]]
	}
	absent := 0
	for revision, at := range times {
		reply := r.admin.Do(fmt.Sprintf(`{ asOf(revision: "%d") { time %s } byTime: asOf(time: %q) { revision } }`, revision, query, at)).
			Expect("asOf.time", fmt.Sprintf("%q", at)).Expect("byTime.revision", fmt.Sprintf(`"%d"`, revision))
		for i, user := range users {
			path := fmt.Sprint("asOf.u", i)
			if created[user["id"]] > revision {
				reply.Expect(path, "null")
				absent++
				continue
			}
			var want, got []string
			for _, role := range itemsOf(user["effectiveRoles"]) {
				if roles[role["code"]] <= revision {
					want = append(want, fmt.Sprint(role["code"]))
				}
			}
			for _, granted := range itemsOf(user["permissions"]) {
				if code := granted["object"].(map[string]any)["code"]; pages[code] <= revision {
					want = append(want, fmt.Sprint(code, " ", permissionNames(granted)))
				}
			}
			got = apitest.TextsOf(reply.Expect(path+".enabled", fmt.Sprint(user["enabled"])).Get(path + ".roles"))
			for _, granted := range itemsOf(reply.Get(path + ".permissions")) {
				if granted["objectType"] == "Page" {
					got = append(got, fmt.Sprint(granted["object"], " ", granted["allowed"]))
				}
			}
			expectSame(t, fmt.Sprint(user["code"], " at revision ", revision), want, got)
		}
	}
	if absent == 0 {
		t.Error("no revision lies before the creation of a user")
	}
}

func TestTheHistoryOfEveryReleaseCanBeSearchedAskedRevertedAndErased(t *testing.T) {
	eachRelease(t, func(t *testing.T, r *recordedRelease) {
		const person, search = "ben.carver", `query($s: String) {
			history(filter: {search: $s}, first: 1000) { nodes { summary } } revisions(filter: {search: $s}) { nodes { revision operation } } }`
		counts, mentions, demo := map[any]float64{}, []string{}, ""
		for _, change := range itemsOf(r.answer.Get("history.nodes")) {
			counts[change["revision"]]++
			if summary := change["summary"].(string); strings.Contains(summary, person) {
				mentions, demo = append(mentions, summary), change["revision"].(string)
			}
		}
		if added, lacksAny := addedOnOpening[filepath.Base(r.folder)]; lacksAny {
			counts[added.revision] = float64(len(added.changes))
		}
		listed := map[any]float64{}
		for _, revision := range itemsOf(r.admin.Do(`{ revisions { nodes { revision changeCount } } }`).Get("revisions.nodes")) {
			listed[revision["revision"]] = revision["changeCount"].(float64)
		}
		expectSame(t, "the revisions", counts, listed)
		found := r.admin.Do(search, apitest.Vars{"s": strings.ToUpper(person)}).Expect("revisions.nodes", `[{"revision": "`+demo+`", "operation": "demo"}]`)
		expectSame(t, "the search", mentions, apitest.TextsOf(found.Get("history.nodes.summary")))
		r.expectRecordedPast(t)

		files := r.admin.Do(exportQuery).Data
		undone := r.admin.Do(revertOf(demo)).String("revert")
		r.admin.Do(`{ users { nodes { code } } organizations { totalCount } }`).
			Expect("users.nodes.code", `["admin", "guest", "supervisor"]`).Expect("organizations.totalCount", "1")
		r.admin.Do(revertOf(undone))
		expectSame(t, "the export after reverting the revert", files, r.admin.Do(exportQuery).Data)

		r.admin.Do(`mutation($u: ID!) { eraseUser(id: $u) }`, apitest.Vars{"u": person})
		r.admin.Do(search, apitest.Vars{"s": person}).Expect("history.nodes", "[]")
		if left := r.admin.Do(`{ history(first: 1000) { nodes { actor summary before after } } }`).Body; strings.Contains(strings.ToLower(left), "carver") {
			t.Error("the history still names the erased user")
		}
		r.expectRecordedPast(t)
	})
}

func TestTheHistoryOfEveryReleaseIsReadAsPhrases(t *testing.T) {
	eachRelease(t, func(t *testing.T, r *recordedRelease) {
		keys := map[string]string{}
		for _, change := range itemsOf(r.admin.Do(`{ history(first: 1000) { nodes { phrase names summary entityType before after } } }`).Get("history.nodes")) {
			kind, names := access.Kind(change["entityType"].(string)), apitest.TextsOf(change["names"])
			if change["phrase"] == nil {
				t.Errorf("not read: %v", change)
			} else if slices.Contains(access.LinkKinds, kind) {
				link, shape := change["after"].(map[string]any), kind.Shape()
				from, _ := access.ParseID(link[shape.FromField].(string))
				to, _ := access.ParseID(link[shape.ToField].(string))
				expectSame(t, change["summary"].(string), []string{r.Model().Entity(shape.From, from).Key(), r.Model().Entity(shape.To, to).Key()}, names)
			}
			keys[fmt.Sprint(change["phrase"])] = strings.Join(names, "|")
		}
		expectSame(t, "the first password", "admin", keys["PASSWORD_SET"])
		expectSame(t, "the override", "priya.nair|payments", keys["OVERRIDE_SET"])
	})
}

func TestADatabaseFromALaterReleaseIsRefused(t *testing.T) {
	apitest.Each(t, func(t *testing.T, s *apitest.Server) {
		if _, err := apitest.OpenTables(t, s.Database).ExecContext(t.Context(), `INSERT INTO goose_db_version (version_id, is_applied) VALUES (9999, TRUE)`); err != nil {
			t.Fatal(err)
		}
		if _, err := db.Open(t.Context(), s.Database); !errors.Is(err, db.ErrNewerSchema) || !strings.Contains(err.Error(), "version 9999") {
			t.Errorf("got %v", err)
		}
	})
}
