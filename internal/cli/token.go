package cli

import (
	"errors"
	"time"

	"github.com/spf13/cobra"

	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/directory"
	"github.com/rolegraph/rolegraph/internal/signin"
)

func init() { register(newToken) }

func newToken(shared *settings) *cobra.Command {
	var name string
	var lifetime time.Duration
	command := &cobra.Command{
		Use: "token USER", Short: "Make an API token and print it, which is the only time that it shows",
		Args: cobra.ExactArgs(1),
		RunE: func(command *cobra.Command, args []string) error {
			if lifetime < 0 {
				return errors.New("--expires-in cannot be negative")
			}
			return shared.withExisting(command.Context(), func(service *signin.Service) error {
				var token *signin.NewAPIToken
				_, err := service.Write(command.Context(), directory.CLI, "token", false, func(tx *directory.Tx) error {
					user, err := userNamed(tx.Model(), args[0])
					if err != nil {
						return err
					}
					var expiresAt access.Instant
					if lifetime > 0 {
						expiresAt = tx.View().Now().Add(lifetime)
					}
					token, err = signin.CreateAPIToken(tx, user, name, expiresAt)
					return err
				})
				if err != nil {
					return err
				}
				return printLine(command, "%s", token.Token)
			})
		},
	}
	command.Flags().StringVar(&name, "name", "command line", "what the token is for")
	command.Flags().DurationVar(&lifetime, "expires-in", 0,
		"how long it works, such as 720h; without it, until it is revoked")
	return command
}
