package testdb_test

import (
	"bufio"
	"database/sql"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"net"
	"os"
	"os/exec"
	"strings"
	"testing"
	"time"

	"github.com/rolegraph/rolegraph/internal/longtest"
	"github.com/rolegraph/rolegraph/internal/testdb"
)

func TestMain(m *testing.M) { testdb.Main(m) }

func connect(t *testing.T, url string) *sql.DB {
	t.Helper()
	db, err := sql.Open("postgres", url)
	must(t, err)
	t.Cleanup(func() { _ = db.Close() })
	return db
}

func ask(t *testing.T, url, query string) (answer string) {
	t.Helper()
	must(t, connect(t, url).QueryRow(query).Scan(&answer))
	return answer
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func TestParallelTestsEachGetAnEmptyDatabase(t *testing.T) {
	for i := range 4 {
		t.Run(fmt.Sprint(i), func(t *testing.T) {
			t.Parallel()
			testdb.Each(t, func(t *testing.T, database string) {
				if strings.HasSuffix(t.Name(), "/postgres") {
					_, err := connect(t, database).Exec("CREATE TABLE only_once (id int)")
					must(t, err)
					return
				}
				file, err := os.OpenFile(database, os.O_CREATE|os.O_EXCL, 0o600)
				must(t, err)
				must(t, file.Close())
			})
		})
	}
}

func TestADatabaseIsDroppedDespiteOpenConnections(t *testing.T) {
	observer := testdb.Postgres(t)
	var name string
	t.Run("owner", func(inner *testing.T) {
		name = ask(t, testdb.Postgres(inner), "SELECT current_database()")
	})
	if left := ask(t, observer, "SELECT string_agg(datname, ' ') FROM pg_database"); strings.Contains(left, name) {
		t.Errorf("%q is still among %s", name, left)
	}
}

func TestAPrivateCluster(t *testing.T) {
	longtest.Require(t, "crashes and restarts PostgreSQL")
	t.Parallel()
	cluster := testdb.StartCluster(t, testdb.Options{Durable: true, Settings: map[string]string{"max_connections": "17"}})
	url := cluster.URL()
	if got := ask(t, url, "SELECT current_setting('fsync') || current_setting('max_connections')"); got != "on17" {
		t.Errorf("fsync and max_connections = %s, want on17", got)
	}
	_, err := connect(t, url).Exec("CREATE TABLE kept AS SELECT 'committed' AS word")
	must(t, err)

	kill := func() error {
		process, err := os.FindProcess(cluster.PID())
		return errors.Join(err, process.Kill())
	}
	for name, end := range map[string]func() error{"stop": cluster.Stop, "crash": cluster.Crash, "kill": kill} {
		must(t, end())
		if connect(t, url).Ping() == nil {
			t.Errorf("the server answers after a %s", name)
		}
		must(t, cluster.Restart())
		if got := ask(t, url, "SELECT word FROM kept"); got != "committed" {
			t.Errorf("after a %s the table holds %q", name, got)
		}
	}

	t.Run("can be named in the environment", func(t *testing.T) {
		output, err := child("named", "ROLEGRAPH_TEST_POSTGRES="+url+"&dbname=postgres").CombinedOutput()
		if err != nil || !strings.Contains(string(output), "17 rolegraph_test_") {
			t.Errorf("want a fresh database of this cluster, got %v:\n%s", err, output)
		}
	})
}

func TestAKilledTestBinaryLeavesNoCluster(t *testing.T) {
	longtest.Require(t, "kills a process and waits for its PostgreSQL to stop")
	t.Parallel()
	testdb.Require(t, "initdb")
	testdb.Require(t, "sh")
	binary := child("hang")
	_, err := binary.StdinPipe()
	must(t, err)
	output, err := binary.StdoutPipe()
	must(t, err)
	must(t, binary.Start())
	line, err := bufio.NewReader(output).ReadString('\n')
	must(t, err)
	address, folder, _ := strings.Cut(strings.TrimSpace(line), " ")
	_, err = os.Stat(folder)
	must(t, err)

	must(t, binary.Process.Kill())
	_ = binary.Wait()
	for deadline := time.Now().Add(time.Minute); ; time.Sleep(20 * time.Millisecond) {
		if _, err := os.Stat(folder); errors.Is(err, fs.ErrNotExist) {
			break
		}
		if time.Now().After(deadline) {
			t.Fatalf("%s is still there", folder)
		}
	}
	if connection, err := net.Dial("tcp", address); err == nil {
		_ = connection.Close()
		t.Errorf("the server still listens on %s", address)
	}
}

func TestAMissingProgramSkipsButFailsInCI(t *testing.T) {
	for ci, want := range map[string]string{"": "--- SKIP", "true": "--- FAIL"} {
		command := child("require", "CI="+ci)
		command.Args = append(command.Args, "-test.v")
		output, _ := command.CombinedOutput()
		if !strings.Contains(string(output), want) || !strings.Contains(string(output), "no-such-program is not installed") {
			t.Errorf("with CI=%q, want %s and the reason, got:\n%s", ci, want, output)
		}
	}
}

func child(part string, environment ...string) *exec.Cmd {
	command := exec.Command(os.Args[0], "-test.run=^TestChild$")
	command.Env = append(append(os.Environ(), "TESTDB_CHILD="+part), environment...)
	return command
}

// TestChild is the other process of the tests that call child.
func TestChild(t *testing.T) {
	switch os.Getenv("TESTDB_CHILD") {
	case "named":
		fmt.Println(ask(t, testdb.Postgres(t), "SELECT current_setting('max_connections') || ' ' || current_database()"))
	case "hang":
		cluster := testdb.StartCluster(t, testdb.Options{})
		fmt.Println(cluster.Address(), cluster.DataDir())
		_, _ = io.Copy(io.Discard, os.Stdin)
	case "require":
		testdb.Require(t, "no-such-program")
	default:
		t.Skip("runs only as a child process")
	}
}

func TestATemplateIsPreparedOnceAndItsCopiesAreIndependent(t *testing.T) {
	prepared := 0
	template := testdb.NewTemplate(func(database string) error {
		prepared++
		if !strings.HasPrefix(database, "postgres") {
			return os.WriteFile(database, []byte("prepared"), 0o600)
		}
		db := connect(t, database)
		_, err := db.Exec("CREATE TABLE kept AS SELECT 'prepared' AS word")
		return errors.Join(err, db.Close())
	})
	for range 2 {
		file := template.SQLite(t)
		content, err := os.ReadFile(file)
		must(t, errors.Join(err, os.WriteFile(file, nil, 0o600)))
		word := ask(t, template.Postgres(t), "DELETE FROM kept RETURNING word")
		if string(content) != "prepared" || word != "prepared" || prepared != 2 {
			t.Errorf("the copies hold %q and %q after %d preparations", content, word, prepared)
		}
	}
}

func TestASavedClusterIsRestored(t *testing.T) {
	longtest.Require(t, "copies and restarts PostgreSQL")
	t.Parallel()
	cluster, folder := testdb.StartCluster(t, testdb.Options{}), t.TempDir()+"/saved"
	_, err := connect(t, cluster.URL()).Exec("CREATE TABLE kept AS SELECT 'saved' AS word")
	must(t, err)
	must(t, cluster.Save(folder))

	restored, err := testdb.RestoreCluster(folder, testdb.Options{})
	must(t, err)
	defer func() { must(t, restored.Remove()) }()
	if got := ask(t, restored.URL(), "SELECT word FROM kept"); got != "saved" {
		t.Errorf("the table holds %q", got)
	}
}
