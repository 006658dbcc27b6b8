package cli_test

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/rolegraph/rolegraph/internal/apitest"
	"github.com/rolegraph/rolegraph/internal/cli"
	"github.com/rolegraph/rolegraph/internal/longtest"
	"github.com/rolegraph/rolegraph/internal/testdb"
)

func TestMain(m *testing.M) {
	testscript.Main(testdb.Wrap(m), map[string]func(){"rolegraph": func() { os.Exit(cli.Main()) }})
}

// Scripts in testdata/script run once, on the default SQLite file; those in testdata/engines run on each engine.
func TestScripts(t *testing.T) {
	t.Parallel()
	testscript.Run(t, testscript.Params{Dir: "testdata/script", Cmds: scriptCommands(t)})
}

func TestScriptsOnEachEngine(t *testing.T) {
	t.Parallel()
	scripts, _ := filepath.Glob("testdata/engines/*.txtar")
	if len(scripts) == 0 {
		t.Fatal("no scripts found")
	}
	for _, script := range scripts {
		testdb.Each(t, func(t *testing.T, database string) {
			if filepath.Base(script) == "restore.txtar" {
				longtest.Require(t, "backs up and restores many times")
			}
			testscript.Run(t, testscript.Params{Files: []string{script}, Cmds: scriptCommands(t), Setup: func(env *testscript.Env) error {
				env.Setenv("ROLEGRAPH_DATABASE", database)
				return nil
			}})
		})
	}
}

func scriptCommands(t *testing.T) map[string]func(*testscript.TestScript, bool, []string) {
	return map[string]func(*testscript.TestScript, bool, []string){
		// await FILE waits for a server that prints to FILE, and sets $URL.
		"await": func(ts *testscript.TestScript, _ bool, args []string) {
			for range 1200 {
				text, _ := os.ReadFile(ts.MkAbs(args[0]))
				if match := regexp.MustCompile(`(https?://\S+)/graphql`).FindSubmatch(text); match != nil {
					ts.Setenv("URL", string(match[1]))
					return
				}
				time.Sleep(50 * time.Millisecond)
			}
			ts.Fatalf("the server did not start: %s", ts.ReadFile(args[0]))
		},
		// capture NAME PATTERN [FILE] sets a variable to the pattern's first group in the last output.
		"capture": func(ts *testscript.TestScript, _ bool, args []string) {
			text := ts.ReadFile(append(args, "stdout")[2])
			match := regexp.MustCompile(args[1]).FindStringSubmatch(text)
			if match == nil {
				ts.Fatalf("no %s in %s", args[1], text)
			}
			ts.Setenv(args[0], match[1])
		},
		// gql QUERY... prints the reply of $URL to the holder of $TOKEN. With ! it must hold an error.
		"gql": func(ts *testscript.TestScript, wantError bool, args []string) {
			reply, err := apitest.NewClient(t, ts.Getenv("URL"), ts.Getenv("TOKEN")).Send(strings.Join(args, " "))
			ts.Check(err)
			_, err = ts.Stdout().Write([]byte(reply.Body))
			ts.Check(err)
			if wantError != (reply.Code() != "") {
				ts.Fatalf("unexpected reply: %s", reply.Body)
			}
		},
		// status N ARGS... runs rolegraph and expects that exit status.
		"status": func(ts *testscript.TestScript, _ bool, args []string) {
			got := "exit status 0"
			if err := ts.Exec("rolegraph", args[1:]...); err != nil {
				got = err.Error()
			}
			if got != "exit status "+args[0] {
				ts.Fatalf("got %s", got)
			}
		},
	}
}

func TestAdminGetsARandomPasswordOnPostgres(t *testing.T) {
	t.Parallel()
	database := testdb.Postgres(t)
	testscript.Run(t, testscript.Params{Files: []string{"testdata/random_password.txtar"}, Cmds: scriptCommands(t), Setup: func(env *testscript.Env) error {
		env.Setenv("ROLEGRAPH_DATABASE", database)
		return nil
	}})
}
