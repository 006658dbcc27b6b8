package cli

import (
	"runtime/debug"

	"github.com/spf13/cobra"
)

func init() {
	register(func(*settings) *cobra.Command {
		return &cobra.Command{
			Use: "version", Short: "Print the version", Args: cobra.NoArgs,
			RunE: func(command *cobra.Command, _ []string) error {
				return printLine(command, "rolegraph %s", version())
			},
		}
	})
}

// version is what the Go toolchain stamped from the clone's tag or commit.
func version() string {
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" && info.Main.Version != "(devel)" {
		return info.Main.Version
	}
	return "devel"
}
