package cli

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/rolegraph/rolegraph/internal/demo"
	"github.com/rolegraph/rolegraph/internal/signin"
)

func fillDemo(command *cobra.Command, service *signin.Service) error {
	filled, err := demo.Fill(command.Context(), service.Directory)
	switch {
	case err != nil:
		return fmt.Errorf("adding the demo company: %w", err)
	case filled:
		return printLine(command,
			"Added an invented company. In the console, open the user priya.nair, or Check access.")
	default:
		return printLine(command, "The database is not empty, so --demo added nothing.")
	}
}
