package cli

import (
	"github.com/spf13/cobra"

	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/directory"
	"github.com/rolegraph/rolegraph/internal/signin"
)

func init() { register(newRotateKey) }

func newRotateKey(shared *settings) *cobra.Command {
	return &cobra.Command{
		Use: "rotate-key", Short: "Sign access tokens with a new key, on every server, with no one signed out",
		Args: cobra.NoArgs,
		RunE: func(command *cobra.Command, _ []string) error {
			return shared.withExisting(command.Context(), func(service *signin.Service) error {
				var key access.ID
				_, err := service.Write(command.Context(), directory.CLI, "rotate-key",
					false, func(tx *directory.Tx) (err error) {
						key, err = signin.RotateSigningKey(tx)
						return err
					})
				if err != nil {
					return err
				}
				return printLine(command, "The key %s signs from now on. Tokens of the old key work until they expire.",
					key)
			})
		},
	}
}
