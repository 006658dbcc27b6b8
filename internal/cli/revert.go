package cli

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/directory"
	"github.com/rolegraph/rolegraph/internal/history"
	"github.com/rolegraph/rolegraph/internal/signin"
)

func init() { register(newRevert) }

func newRevert(shared *settings) *cobra.Command {
	var dryRun bool
	var show int
	command := &cobra.Command{
		Use: "revert REVISION", Short: "Undo a revision by a new one, and print who gains and loses what",
		Args: cobra.ExactArgs(1),
		RunE: func(command *cobra.Command, args []string) error {
			revision, err := strconv.ParseInt(args[0], 10, 64)
			if err != nil {
				return fmt.Errorf("a revision is a number, as the history shows it, not %q", args[0])
			}
			return shared.withExisting(command.Context(), func(service *signin.Service) error {
				var made access.Revision
				outcome, err := service.Write(command.Context(), directory.CLI, "revert", dryRun,
					func(tx *directory.Tx) (err error) {
						made, err = history.Revert(tx, access.Revision(revision))
						return err
					})
				if err != nil {
					return err
				}
				var text strings.Builder
				fmt.Fprintf(&text, "Changes: %d. ", len(outcome.Changes))
				writeImpact(&text, outcome.Impact, show)
				if dryRun {
					return printLine(command, "%sThis was a dry run: nothing was written.", &text)
				}
				return printLine(command, "%sRevision %d undoes revision %d.", &text, made, revision)
			})
		},
	}
	command.Flags().BoolVar(&dryRun, "dry-run", false, "check and report, and write nothing")
	command.Flags().IntVar(&show, "show", 50, "how many gains and losses to list")
	return command
}
