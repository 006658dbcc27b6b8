package testdb

import (
	"errors"
	"os"
	"path/filepath"
	"strconv"
	"strings"
)

// Freeze stops the server's processes where they are. Its sockets stay open, and nothing answers. It needs Linux.
func (c *Cluster) Freeze() error {
	// The postmaster goes first, so that it starts no more.
	postmaster := strconv.Itoa(c.PID())
	if err := c.freeze(postmaster); err != nil {
		return err
	}
	// Each child leads a process group of its own, so they must be found by their parent.
	statuses, err := filepath.Glob("/proc/[0-9]*/status")
	if err != nil {
		return err
	}
	var children []string
	for _, path := range statuses {
		if status, err := os.ReadFile(path); err == nil &&
			strings.Contains(string(status), "\nPPid:\t"+postmaster+"\n") {
			children = append(children, filepath.Base(filepath.Dir(path)))
		}
	}
	return c.freeze(children...)
}

// freeze first records the ids for the cleanup script, which must resume stopped processes to end them.
func (c *Cluster) freeze(ids ...string) error {
	c.frozen = append(c.frozen, ids...)
	note := filepath.Join(c.folder, "frozen")
	if err := errors.Join(os.WriteFile(note, []byte(strings.Join(c.frozen, " ")), 0o600),
		c.account.chown(note)); err != nil {
		return err
	}
	return c.signal("STOP", ids)
}

// Thaw lets a frozen server go on. On any other it does nothing.
func (c *Cluster) Thaw() error {
	frozen := c.frozen
	c.frozen = nil
	if frozen == nil {
		return nil
	}
	// The postmaster goes last: until then it reaps no child, so every id is still a process of this cluster.
	return errors.Join(c.signal("CONT", append(frozen[1:], frozen[0])), os.Remove(filepath.Join(c.folder, "frozen")))
}

// signal goes through the shell, as Go names these signals only on Unix.
func (c *Cluster) signal(name string, ids []string) error {
	return c.command("/bin/sh", append([]string{"-c", `kill -s "$0" "$@"`, name}, ids...)...).Run()
}
