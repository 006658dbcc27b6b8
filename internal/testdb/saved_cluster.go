package testdb

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
)

// Save stops the server and copies its data and its password into a new folder, for [RestoreCluster].
func (c *Cluster) Save(folder string) error {
	if err := errors.Join(c.Stop(), os.Mkdir(folder, 0o700)); err != nil {
		return err
	}
	if err := os.CopyFS(filepath.Join(folder, "data"), os.DirFS(c.DataDir())); err != nil {
		return err
	}
	// Written last, so that half a copy is never restored.
	return os.WriteFile(filepath.Join(folder, "password"), []byte(c.password), 0o600)
}

// RestoreCluster is [NewCluster] on a copy of what [Cluster.Save] wrote.
func RestoreCluster(folder string, options Options) (*Cluster, error) {
	saved := os.DirFS(folder)
	password, err := fs.ReadFile(saved, "password")
	if err != nil {
		return nil, err
	}
	return newCluster(options, string(password), func(c *Cluster) error {
		if err := os.CopyFS(c.folder, saved); err != nil {
			return err
		}
		return errors.Join(os.Chmod(c.DataDir(), 0o700),
			filepath.WalkDir(c.folder, func(path string, _ fs.DirEntry, err error) error {
				return errors.Join(err, c.account.chown(path))
			}))
	})
}
