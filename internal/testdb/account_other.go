//go:build !unix

package testdb

import "os/exec"

// Clusters are started only on Unix. Elsewhere, PostgreSQL comes from ROLEGRAPH_TEST_POSTGRES.
type account struct{}

func serverAccount() (account, error) { return account{}, errNotInstalled }

func (account) chown(string) error { return errNotInstalled }

func (account) apply(*exec.Cmd) {}
