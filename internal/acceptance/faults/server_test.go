//go:build linux

package faults_test

import (
	"io"
	"net/http"
	"os"
	"os/exec"
	"regexp"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"github.com/rolegraph/rolegraph/internal/apitest"
)

// process is one run of the rolegraph command. It does not outlive the test.
type process struct {
	t       *testing.T
	command *exec.Cmd
	output  apitest.LogBuffer
	exited  chan struct{}
}

func launch(t *testing.T, database string, args ...string) *process {
	t.Helper()
	program, err := os.Executable()
	must(t, err)
	p := &process{t: t, command: exec.Command(program, args...), exited: make(chan struct{})}
	p.command.Env = append(os.Environ(), asProgram+"=1", "ROLEGRAPH_DATABASE="+database)
	p.command.Stdout, p.command.Stderr = &p.output, &p.output
	p.command.SysProcAttr = &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL}
	must(t, p.command.Start())
	go func() {
		_ = p.command.Wait() // ProcessState tells how it ended.
		close(p.exited)
	}()
	t.Cleanup(func() {
		p.kill()
		if t.Failed() {
			text := p.output.String()
			t.Logf("rolegraph %v ended with:\n%s", args, text[max(0, len(text)-2000):])
		}
	})
	return p
}

func (p *process) kill() {
	_ = p.command.Process.Kill() // It may have ended already.
	<-p.exited
}

func (p *process) signal(signal syscall.Signal) {
	p.t.Helper()
	must(p.t, p.command.Process.Signal(signal))
}

// freeze returns once every thread has stopped. After the signal alone, they may run on for some statements.
func (p *process) freeze() error {
	if err := p.command.Process.Signal(syscall.SIGSTOP); err != nil {
		return err
	}
	_, err := syscall.Wait4(p.command.Process.Pid, nil, syscall.WUNTRACED, nil)
	return err
}

func (p *process) hasEnded() bool {
	select {
	case <-p.exited:
		return true
	default:
		return false
	}
}

// succeeds waits for the end.
func (p *process) succeeds() bool {
	p.t.Helper()
	await(p.t, "the command ends", p.hasEnded)
	return p.command.ProcessState.Success()
}

func run(t *testing.T, database string, args ...string) {
	t.Helper()
	if command := launch(t, database, args...); !command.succeeds() {
		t.Fatalf("rolegraph %v failed", args)
	}
}

// server is a serving process, and its successors after a kill.
type server struct {
	*process
	world    *world
	database string
	args     []string
	url      atomic.Value
}

var announcedURL = regexp.MustCompile(`(http://\S+)/graphql`)

func (s *server) start() {
	t := s.world.t
	t.Helper()
	s.process = launch(t, s.database, append([]string{"serve", "--listen=127.0.0.1:0"}, s.args...)...)
	await(t, "the server listens", func() bool {
		if s.hasEnded() {
			t.Fatal("the server ended")
		}
		return announcedURL.MatchString(s.output.String())
	})
	s.url.Store(announcedURL.FindStringSubmatch(s.output.String())[1])
}

func (s *server) as(token string) *apitest.Client {
	return apitest.NewClient(s.world.t, s.url.Load().(string), token)
}

func (s *server) admin() *apitest.Client { return s.as(s.world.adminToken) }

// get asks as admin. The status is zero when there is no answer.
func (s *server) get(path string) (status int, body string) {
	request, err := http.NewRequest(http.MethodGet, s.url.Load().(string)+path, nil)
	if err != nil {
		return 0, err.Error()
	}
	request.Header.Set("Authorization", "Bearer "+s.world.adminToken)
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		return 0, err.Error()
	}
	defer response.Body.Close()
	text, err := io.ReadAll(response.Body)
	if err != nil {
		return 0, err.Error()
	}
	return response.StatusCode, string(text)
}

func (s *server) isReady() bool {
	status, _ := s.get("/readyz")
	return status == http.StatusOK
}

func (s *server) awaitReady() time.Duration {
	s.world.t.Helper()
	return await(s.world.t, "the server is ready", s.isReady)
}
