package main

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"
)

const startTimeout = 5 * time.Minute

// A process is a server that the benchmark started on a loopback address.
type process struct {
	address string
	// startup is the time from launch to the first good answer.
	startup time.Duration
	pid     int
	// log is the file that holds its output.
	log  string
	stop func()
}

// command prepares a program to run with its default settings, whatever the environment says.
func command(ctx context.Context, program string, args ...string) *exec.Cmd {
	cmd := exec.CommandContext(ctx, program, args...)
	cmd.Env = slices.DeleteFunc(os.Environ(), func(setting string) bool {
		return strings.HasPrefix(setting, "ROLEGRAPH_") || strings.HasPrefix(setting, "SPICEDB_")
	})
	return cmd
}

// runCommand runs a command to its end, and puts its output in the error if it fails.
func runCommand(cmd *exec.Cmd) error {
	if output, err := cmd.CombinedOutput(); err != nil {
		return fmt.Errorf("%s: %w\n%.2000s", cmd, err, output)
	}
	return nil
}

func freeAddress() (string, error) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return "", err
	}
	return listener.Addr().String(), listener.Close()
}

// start launches a server and waits until readyPath answers 200.
// The server is stopped with the benchmark at the latest.
func (b *benchmark) start(
	ctx context.Context, readyPath string, launch func(address string) *exec.Cmd,
) (*process, error) {
	address, err := freeAddress()
	if err != nil {
		return nil, err
	}
	cmd := launch(address)
	log, err := os.CreateTemp(b.dir, filepath.Base(cmd.Path)+"-*.log")
	if err != nil {
		return nil, err
	}
	defer func() { _ = log.Close() }()
	cmd.Stdout, cmd.Stderr = log, log
	launched := time.Now()
	if err := cmd.Start(); err != nil {
		return nil, err
	}
	exited := make(chan struct{})
	go func() {
		_ = cmd.Wait()
		close(exited)
	}()
	p := &process{address: address, pid: cmd.Process.Pid, log: log.Name(), stop: func() {
		_ = cmd.Process.Kill()
		<-exited
	}}
	b.cleanups = append(b.cleanups, p.stop)

	for !isReady(ctx, "http://"+address+readyPath) {
		select {
		case <-exited:
			output, err := os.ReadFile(log.Name())
			return nil, errors.Join(fmt.Errorf("%s stopped:\n%.2000s", cmd, output), err)
		case <-time.After(5 * time.Millisecond):
			if time.Since(launched) > startTimeout {
				return nil, fmt.Errorf("%s was not ready after %s", cmd, startTimeout)
			}
		}
	}
	p.startup = time.Since(launched)
	return p, nil
}

func isReady(ctx context.Context, url string) bool {
	_, err := send(ctx, http.MethodGet, url, "", nil)
	return err == nil
}

// peakMegabytes is the most memory that the process has had resident. Only Linux tells.
func (p *process) peakMegabytes() (float64, error) {
	status, err := os.ReadFile(fmt.Sprintf("/proc/%d/status", p.pid))
	if err != nil {
		return 0, err
	}
	kibibytes, err := strconv.ParseFloat(strings.TrimSuffix(procField(status, "VmHWM"), " kB"), 64)
	return kibibytes * 1024 / 1e6, err
}

// processorTime is what the process has used so far, or zero where the system does not tell.
func (p *process) processorTime() time.Duration {
	threads, _ := filepath.Glob(fmt.Sprintf("/proc/%d/task/*/schedstat", p.pid))
	var total time.Duration
	for _, thread := range threads {
		if stat, err := os.ReadFile(thread); err == nil {
			var used time.Duration
			_, _ = fmt.Sscan(string(stat), &used)
			total += used
		}
	}
	return total
}

// procField finds a value in a "name: value" file of /proc.
func procField(text []byte, name string) string {
	for line := range strings.Lines(string(text)) {
		if key, value, _ := strings.Cut(line, ":"); strings.TrimSpace(key) == name {
			return strings.TrimSpace(value)
		}
	}
	return ""
}
