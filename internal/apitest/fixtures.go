package apitest

import (
	"encoding/base64"
	"fmt"
	"sync"
	"testing"

	"github.com/jmoiron/sqlx"
	"golang.org/x/crypto/bcrypt"

	"github.com/rolegraph/rolegraph/db"
	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/auth"
)

const Password = "long enough to pass"

func MakeUser(c *Client, code string, more ...Vars) string {
	input := Vars{"code": code, "name": "Name of " + code}
	for _, fields := range more {
		for name, value := range fields {
			input[name] = value
		}
	}
	return c.Create("User", input)
}

// MakeRole makes a shared role that grants each row, written as the inside of an AclRowInput.
func MakeRole(c *Client, code string, rows ...string) string {
	id := c.Create("Role", Vars{"code": code, "shared": true})
	for _, row := range rows {
		c.Do(fmt.Sprintf(`mutation { saveAclMatrix(roleId: %q, rows: [{%s}]) { role { id } } }`, id, row))
	}
	return id
}

func RowOn(object, grants string) string { return fmt.Sprintf("objectId: %q, %s", object, grants) }

func MakeGroup(c *Client, name string, roles ...string) string {
	id := c.Create("UserGroup", Vars{"name": name})
	c.Do(`mutation($g: ID!, $r: [ID!]!) { saveUserGroupRoles(groupId: $g, roleIds: $r) { userGroup { id } } }`,
		Vars{"g": id, "r": append([]string{}, roles...)})
	return id
}

func RevisionOf(c *Client) string { return c.Do(`{ revision }`).String("revision") }

// WritesNothing runs steps that must leave the revision as it is.
func WritesNothing(t *testing.T, admin *Client, steps func()) {
	t.Helper()
	before := RevisionOf(admin)
	steps()
	if after := RevisionOf(admin); after != before {
		t.Errorf("the revision went from %s to %s", before, after)
	}
}

// RaceRequests sends the queries at once, in turn to each client, and counts the replies by error code.
func RaceRequests(t *testing.T, clients []*Client, queries ...string) map[access.Code]int {
	t.Helper()
	var mu sync.Mutex
	var senders sync.WaitGroup
	codes := map[access.Code]int{}
	for i, query := range queries {
		senders.Go(func() {
			reply, err := clients[i%len(clients)].Send(query)
			if err != nil {
				t.Error(err)
				return
			}
			mu.Lock()
			defer mu.Unlock()
			codes[reply.Code()]++
		})
	}
	senders.Wait()
	return codes
}

// SkipWhenShort keeps long tests of one request at a time out of the race detector's run,
// where they would cost minutes and find nothing.
func SkipWhenShort(t *testing.T) {
	t.Helper()
	if testing.Short() {
		t.Skip("runs without -short")
	}
}

// ImportFilesMutation imports $files, and asks for the whole report but its messages.
const ImportFilesMutation = `mutation($files: [FileInput!]!, $dryRun: Boolean, $createMissing: Boolean) {
	importFiles(files: $files, dryRun: $dryRun, createMissing: $createMissing) {
		applied created updated unchanged errors { file row column } warnings { file row column }
		impact { changes(first: 1) { nodes { user object gained lost } } }
	}
}`

// FileInput is one of the $files of an import.
func FileInput(name, content string) Vars {
	return Vars{"name": name, "contentBase64": base64.StdEncoding.EncodeToString([]byte(content))}
}

// OpenTables connects to a server's database directly.
func OpenTables(t *testing.T, database string) *sqlx.DB {
	t.Helper()
	conn, err := sqlx.Open(string(db.EngineOf(database)), database)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = conn.Close() })
	return conn
}

// BcryptOf hashes a password as another system might have.
func BcryptOf(t *testing.T, password string) auth.PasswordHash {
	t.Helper()
	hash, err := bcrypt.GenerateFromPassword([]byte(password), bcrypt.MinCost)
	if err != nil {
		t.Fatal(err)
	}
	return auth.PasswordHash(hash)
}

// TextsOf converts a list of strings in a reply.
func TextsOf(value any) (texts []string) {
	for _, item := range value.([]any) {
		texts = append(texts, item.(string))
	}
	return texts
}

// LoginAs is the mutation that signs in.
func LoginAs(code, password string) string {
	return fmt.Sprintf(`mutation { login(code: %q, password: %q) { accessToken } }`, code, password)
}

// RefreshWith is the mutation that refreshes a session, as "next".
func RefreshWith(token string) string {
	return fmt.Sprintf(`mutation { next: refreshSession(refreshToken: %q) { accessToken refreshToken user { code } } }`,
		token)
}

// WhoAmI asks for the caller's code.
const WhoAmI = `{ me { code } }`

// RedeemMutation sets a password with an update token.
func RedeemMutation(token string) string {
	return fmt.Sprintf(`mutation { redeemUpdateToken(token: %q, password: "my own password") }`, token)
}

// LoginMutation takes the code as $c and the password as $p.
const LoginMutation = `mutation($c: String!, $p: String!) { login(code: $c, password: $p) { user { id } } }`

// ImportWithChoices imports $files with $columns and $matrix, as "it".
const ImportWithChoices = `mutation($files: [FileInput!]!, $columns: [ColumnInput!], $matrix: MatrixDirection) {
	it: importFiles(files: $files, columns: $columns, matrix: $matrix, createMissing: true) {
		applied created updated errors { message } sheets { file table isMatrix headings { text column } }
	}
}`
