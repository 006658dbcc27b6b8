package cli

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/rolegraph/rolegraph/db"
)

func init() {
	register(newBackup)
	register(newRestore)
}

func newBackup(shared *settings) *cobra.Command {
	return &cobra.Command{
		Use: "backup FILE", Short: "Copy the embedded database, even while it is being served, to a new file",
		Args: cobra.ExactArgs(1),
		RunE: func(command *cobra.Command, args []string) error {
			if db.EngineOf(shared.database) == db.Postgres {
				return errors.New(
					"backup is for the embedded database; back PostgreSQL up with pg_dump or your provider's tools")
			}
			if err := shared.mustExist(); err != nil {
				return err
			}
			path, err := db.FilePath(shared.database)
			if err != nil {
				return err
			}
			revision, err := db.Backup(command.Context(), path, args[0])
			if err != nil {
				return err
			}
			return printLine(command,
				"Wrote revision %d to %s. It holds password hashes and the signing key, so keep it private.",
				revision, args[0])
		},
	}
}

func newRestore(shared *settings) *cobra.Command {
	var replace bool
	command := &cobra.Command{
		Use: "restore FILE", Short: "Load a backup or an embedded database into --database, which may be PostgreSQL",
		Args: cobra.ExactArgs(1),
		RunE: func(command *cobra.Command, args []string) (err error) {
			store, err := db.Open(command.Context(), shared.database)
			if err != nil {
				return fmt.Errorf("opening the database: %w", err)
			}
			defer func() { err = errors.Join(err, store.Close()) }()
			revision, err := store.Restore(command.Context(), args[0], replace)
			if errors.Is(err, db.ErrNotEmpty) {
				return fmt.Errorf("%w; add --replace to discard all that it holds", err)
			} else if errors.Is(err, db.ErrUnconfirmed) {
				return err
			} else if err != nil {
				return fmt.Errorf("nothing was restored: %w", err)
			}
			return printLine(command, "Restored revision %d from %s.", revision, args[0])
		},
	}
	command.Flags().BoolVar(&replace, "replace", false, "discard what the database holds, its history included")
	return command
}
