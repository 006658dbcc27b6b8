package client_test

import (
	"io"
	"net"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/rolegraph/rolegraph/internal/testdb"
)

// startApplication follows the set-up in docs/go-client.md for one of its programs, in another module that has no network
// and no other dependency. It returns a function that sends a request and gives the response's body.
func startApplication(t *testing.T, index int, server string) func(method, path, token string) string {
	if testing.Short() {
		t.Skip("builds a program")
	}
	goCommand := testdb.Require(t, "go")
	manual, err := os.ReadFile("../docs/go-client.md")
	must(t, err)
	block := func(language string, index int) string {
		text, _, _ := strings.Cut(strings.Split(string(manual), "```"+language+"\n")[1+index], "```")
		return text
	}
	clone, err := filepath.Abs("..")
	must(t, err)
	edit := strings.Fields(block("sh", 0))[1:]
	for i := range edit {
		edit[i] = strings.Replace(edit[i], "../rolegraph", clone, 1)
	}

	module := t.TempDir()
	must(t, os.WriteFile(filepath.Join(module, "main.go"), []byte(block("go", index)), 0o600))
	for _, args := range [][]string{{"mod", "init", "example.com/shop"}, edit, {"build", "-o", "shop.exe"}} {
		command := exec.Command(goCommand, args...)
		command.Dir, command.Env = module, append(os.Environ(), "GOPROXY=off", "GOWORK=off")
		if output, err := command.CombinedOutput(); err != nil {
			t.Fatalf("go %v: %v\n%s", args, err, output)
		}
	}

	listener, err := net.Listen("tcp", "127.0.0.1:0")
	must(t, err)
	address := listener.Addr().String()
	must(t, listener.Close())
	application := exec.Command(filepath.Join(module, "shop.exe"))
	application.Env = append(os.Environ(), "ROLEGRAPH_SERVER="+server, "LISTEN="+address)
	application.Stderr = t.Output()
	must(t, application.Start())
	t.Cleanup(func() {
		must(t, application.Process.Kill())
		_ = application.Wait()
	})

	return func(method, path, token string) string {
		got, err := fetch(method, "http://"+address+path, token)
		for deadline := time.Now().Add(30 * time.Second); err != nil && time.Now().Before(deadline); {
			time.Sleep(20 * time.Millisecond) // It is still starting.
			got, err = fetch(method, "http://"+address+path, token)
		}
		must(t, err)
		return strings.TrimSpace(got)
	}
}

func TestTheManualsApplication(t *testing.T) {
	send := startApplication(t, 0, serverURL)
	for token, want := range map[string]string{annsToken: "Orders for ann", bobsToken: "Forbidden", "": "Unauthorized"} {
		if got := send("GET", "/orders", token); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestTheManualsDocuments(t *testing.T) {
	o := startOffice(t)
	send := startApplication(t, 1, o.URL)
	ann, bob := o.as("ann").Token, o.as("bob").Token
	key := send("POST", "/documents", ann)
	for _, step := range [][4]string{
		{"POST", "/documents", bob, "Forbidden"},
		{"GET", "/documents/" + key, ann, "Document " + key + " of default"},
		{"GET", "/documents/" + key, bob, "Forbidden"},
		{"PUT", "/documents/" + key + "/viewers/bob", bob, "Forbidden"},
		{"GET", "/documents", bob, "[]"},
		{"PUT", "/documents/" + key + "/viewers/bob", ann, ""},
		{"GET", "/documents/" + key, bob, "Document " + key + " of default"},
		{"GET", "/documents", bob, "[" + key + "]"},
		{"GET", "/documents", "", "Unauthorized"},
	} {
		if got := send(step[0], step[1], step[2]); got != step[3] {
			t.Errorf("%s %s gave %q, want %q", step[0], step[1], got, step[3])
		}
	}
}

func fetch(method, url, token string) (string, error) {
	request, err := http.NewRequest(method, url, nil)
	if err != nil {
		return "", err
	}
	request.Header.Set("Authorization", "Bearer "+token)
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		return "", err
	}
	defer response.Body.Close()
	body, err := io.ReadAll(response.Body)
	return string(body), err
}
