//go:build linux

package faults_test

import (
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"syscall"
	"testing"

	"github.com/rolegraph/rolegraph/internal/testdb"
)

// smallDisk mounts a file system of the test's own, which only root may do.
func smallDisk(t *testing.T) string {
	t.Helper()
	// Not t.TempDir: PostgreSQL's account could not enter that.
	folder, err := os.MkdirTemp("", "rolegraph-disk-")
	must(t, err)
	if err := syscall.Mount("tmpfs", folder, "tmpfs", 0, "size=200m,mode=1777"); err != nil {
		must(t, os.Remove(folder))
		t.Skipf("skipped because a small disk cannot be mounted: %v", err)
	}
	// Its input closes however the test binary ends.
	unmount := exec.Command("/bin/sh", "-c", `read -r line; umount -l "$0" && rmdir "$0"`, folder)
	unmount.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	stdin, err := unmount.StdinPipe()
	must(t, err)
	must(t, unmount.Start())
	t.Cleanup(func() { must(t, errors.Join(stdin.Close(), unmount.Wait())) })
	return folder
}

// fill takes all the space that is left, until the result is called.
func fill(t *testing.T, folder string) (free func()) {
	t.Helper()
	filler, err := os.Create(filepath.Join(folder, "filler"))
	must(t, err)
	for block := make([]byte, 1<<20); err == nil; {
		_, err = filler.Write(block)
	}
	if !errors.Is(err, syscall.ENOSPC) {
		t.Fatal(err)
	}
	return func() { must(t, errors.Join(filler.Close(), os.Remove(filler.Name()))) }
}

func TestTheDiskFills(t *testing.T) {
	begin(t)
	for name, create := range map[string]func(t *testing.T, disk string) string{
		"sqlite": func(_ *testing.T, disk string) string { return filepath.Join(disk, "rolegraph.db") },
		"postgres": func(t *testing.T, disk string) string {
			// With no space for its log PostgreSQL ends, which is the crash of another test. So its log gets space in advance.
			cluster := testdb.StartCluster(t, testdb.Options{Durable: true, Parent: disk})
			operator := connect(t, cluster.URL())
			for range 3 {
				operator.run(`SELECT pg_logical_emit_message(true, '', ''), pg_switch_wal()`)
			}
			operator.run(`CHECKPOINT`)
			return cluster.URL()
		},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			disk := smallDisk(t)
			w := newWorld(t, create(t, disk))
			first, _ := w.serveTwice(w.database)
			load := w.startLoad()
			for range times(1, 5) {
				var free func()
				load.during(func() {
					free = fill(t, disk)
					send(first.admin(), importUsers, upload(usersFile("large", 5000))).expectUnavailable(t, "disk is full")
				})
				w.expectReader(false)
				free()
				load.awaitProgress()
			}
			load.finish()
			first.admin().Do(`{ users(filter: {search: "large."}) { totalCount } }`).Expect("users.totalCount", "0")
		})
	}
}
