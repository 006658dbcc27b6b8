package cli

import (
	"bytes"
	"encoding/json"
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/rolegraph/rolegraph/internal/apitest"
	"github.com/rolegraph/rolegraph/internal/testdb"
)

func runScan(input string, args ...string) (stdout, stderr string, err error) {
	var out, notes bytes.Buffer
	root := newRoot()
	root.SetArgs(append([]string{"scan"}, args...))
	root.SetIn(strings.NewReader(input))
	root.SetOut(&out)
	root.SetErr(&notes)
	err = root.Execute()
	return out.String(), notes.String(), err
}

func TestScanSaysWhatItLeftOut(t *testing.T) {
	stdout, stderr, err := runScan("b.BPage\nHelper\na.APage\n", "-")
	if stdout != "a.APage\nb.BPage\n" || stderr != "Kept 2 of 3 names; --match chooses which.\n" || err != nil {
		t.Errorf("got %q, %q, %v", stdout, stderr, err)
	}
}

func TestAFailedScanPublishesNothing(t *testing.T) {
	s := apitest.Start(t, apitest.Migrated.SQLite(t))
	s.Admin().Create("User", apitest.Vars{"code": "ann", "name": "Ann"})
	good := []string{"-", "--server", s.URL, "--source", "shop", "--token", s.Admin().Token}
	if _, _, err := runScan("shop.OrderPage", good...); err != nil {
		t.Fatal(err)
	}

	for _, c := range []struct{ input, change, want string }{
		{"", "", "standard input: it is empty"},
		{"shop.Helper", "", `no name matches "*Page"`},
		{"shop.CartPage\nPK\x03\x04", "", "the archive is damaged"},
		{"shop.CartPage", "missing.jar", "missing.jar: "},
		{"shop.CartPage\n" + strings.Repeat("x", 300) + "Page", "", "BAD_USER_INPUT"},
		{"shop.CartPage", "--server=", "publishing takes"},
		{"shop.CartPage", "--source=", "publishing takes"},
		{"shop.CartPage", "--token=", "publishing takes"},
		{"shop.CartPage", "--server=" + s.URL + "/wrong", "check the address"},
		{"shop.CartPage", "--token=wrong", "UNAUTHENTICATED"},
		{"shop.CartPage", "--token=" + s.As("ann").Token, "FORBIDDEN"},
	} {
		stdout, _, err := runScan(c.input, slices.Concat(good, strings.Fields(c.change))...)
		if err == nil || !strings.Contains(err.Error(), c.want) || stdout != "" {
			t.Errorf("%.30q with %q gave %q and %v, want an error with %q", c.input, c.change, stdout, err, c.want)
		}
	}
	s.Admin().Do(`mutation($type: ID!) { aclImportObjects(objectTypeId: $type) { objects { className } } }`, scanVariables(s)).
		Expect("aclImportObjects.objects.className", `["shop.OrderPage"]`)
}

// scanVariables are the ids that docs/objects.md leaves to its reader.
func scanVariables(s *apitest.Server) apitest.Vars {
	reply := s.Admin().Do(`{ aclObjectType(name: "Page") { id } aclObject(code: "OrderPage") { id } }`)
	return apitest.Vars{"type": reply.Get("aclObjectType.id"), "object": reply.Get("aclObject.id")}
}

func TestScanManual(t *testing.T) {
	manual, err := os.ReadFile("../../docs/objects.md")
	if err != nil {
		t.Fatal(err)
	}
	t.Chdir(buildScannedJars(t))
	apitest.Migrated.Each(t, func(t *testing.T, database string) {
		s := apitest.Start(t, database)
		t.Setenv("ROLEGRAPH_TOKEN", s.Admin().Token)
		var reply *apitest.Reply
		blocks := regexp.MustCompile("(?s)```(\\w*)\n(.*?)```").FindAllStringSubmatch(string(manual), -1)
		for _, block := range blocks {
			switch language, text := block[1], block[2]; language {
			case "console":
				line, want, _ := strings.Cut(text, "\n")
				line = strings.NewReplacer("$ rolegraph scan", "", "http://127.0.0.1:8080", s.URL, "'", "").Replace(line)
				if got, _, err := runScan("", strings.Fields(line)...); got != want || err != nil {
					t.Fatalf("scan%s gave %q, %v; the manual says %q", line, got, err, want)
				}
			case "graphql":
				reply = s.Admin().Do(text, scanVariables(s))
			case "json":
				var want any
				if err := json.Unmarshal([]byte(text), &want); err != nil {
					t.Fatal(err)
				}
				if diff := cmp.Diff(want, reply.Data); diff != "" {
					t.Errorf("(-manual +server):\n%s", diff)
				}
			default:
				t.Errorf("cannot run this example:\n%s", text)
			}
		}
		if reply == nil {
			t.Error("found no example")
		}
	})
}

// buildScannedJars returns a folder with the two builds that the manual speaks of.
func buildScannedJars(t *testing.T) string {
	t.Helper()
	javac, jar, folder := testdb.Require(t, "javac"), testdb.Require(t, "jar"), t.TempDir()
	run := func(program string, args ...string) error {
		command := exec.Command(program, args...)
		command.Dir, command.Stderr = folder, t.Output()
		return command.Run()
	}
	source := "package com.example.shop; class CartPage {} class OrderPage {} class OrderService {}"
	if err := errors.Join(
		os.WriteFile(filepath.Join(folder, "Shop.java"), []byte(source), 0o600),
		run(javac, "-d", ".", "Shop.java"),
		run(jar, "cf", "shop.jar", "com"),
		run(jar, "cf", "shop-2.jar", "com/example/shop/OrderPage.class"),
	); err != nil {
		t.Fatal(err)
	}
	return folder
}
