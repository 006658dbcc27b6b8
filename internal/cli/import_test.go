package cli

import (
	"bytes"
	"errors"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/rolegraph/rolegraph/internal/exchange"
)

// runForFiles runs a command in this process, and returns both of its outputs as a terminal would show them.
func runForFiles(t *testing.T, args ...string) (string, error) {
	var output bytes.Buffer
	root := newRoot()
	root.SetArgs(args)
	root.SetOut(&output)
	root.SetErr(&output)
	err := root.ExecuteContext(t.Context())
	return output.String(), err
}

func TestCommandsInTheManual(t *testing.T) {
	for name, least := range map[string]int{"files.md": 5, "matrices.md": 2} {
		t.Run(name, func(t *testing.T) { runCommandsOf(t, name, least) })
	}
}

func runCommandsOf(t *testing.T, name string, least int) {
	folder := t.TempDir()
	page, err := os.ReadFile(filepath.Join("../../docs", name))
	if err := errors.Join(err, os.CopyFS(filepath.Join(folder, "docs/examples"), os.DirFS("../../docs/examples"))); err != nil {
		t.Fatal(err)
	}
	t.Chdir(folder)
	commands := regexp.MustCompile("(?m)^\\$ rolegraph (.*)\n((?:[^$`].*\n)*)").FindAllStringSubmatch(string(page), -1)
	if len(commands) < least {
		t.Fatalf("the page has %d commands", len(commands))
	}
	for i, command := range commands {
		var args []string
		for _, word := range regexp.MustCompile(`"[^"]*"|\S+`).FindAllString(command[1], -1) {
			args = append(args, strings.Trim(word, `"`))
		}
		output, err := runForFiles(t, args...)
		if diff := cmp.Diff(command[2], output); diff != "" {
			t.Errorf("rolegraph %s (-page +output):\n%s", command[1], diff)
		}
		if refused := strings.Contains(command[2], "error:"); refused && !errors.Is(err, exitNo) || !refused && err != nil {
			t.Errorf("rolegraph %s ends with %v", command[1], err)
		}
		if _, err := os.Stat("rolegraph.db"); i == 0 && slices.Contains(args, "--dry-run") && err == nil {
			t.Error("the dry run left a database behind")
		}
	}
}

func TestImportOfAFolder(t *testing.T) {
	t.Chdir(t.TempDir())
	if err := os.MkdirAll("in/old", 0o700); err != nil {
		t.Fatal(err)
	}
	if _, err := runForFiles(t, "import", "in"); err == nil || !strings.Contains(err.Error(), "holds no .csv") {
		t.Errorf("a folder without tables gives %v", err)
	}
	for name, content := range map[string]string{"USERS.CSV": "user\nada\n", "~$users.xlsx": "lock", "._USERS.CSV": "\x00", "README.md": "notes"} {
		if err := os.WriteFile(filepath.Join("in", name), []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	if output, err := runForFiles(t, "import", "in"); err != nil || !strings.Contains(output, "old: skipped") || !regexp.MustCompile(`total +1 `).MatchString(output) {
		t.Errorf("got %v and\n%s", err, output)
	}
	if err := os.Truncate("in/USERS.CSV", exchange.MaxBytes+1); err != nil {
		t.Fatal(err)
	}
	if _, err := runForFiles(t, "import", "in"); err == nil || !strings.Contains(err.Error(), "more than 512 MiB") {
		t.Errorf("an oversize file gives %v", err)
	}
}
