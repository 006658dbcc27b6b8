package cli

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/rolegraph/rolegraph/client"
	"github.com/rolegraph/rolegraph/internal/discover"
)

// publishTimeout is longer than the server's own limit, so that its answer is the one reported.
const publishTimeout = time.Minute

func init() { register(newScan) }

func newScan(*settings) *cobra.Command {
	var (
		options discover.Options
		server  client.Client
		source  string
	)
	command := &cobra.Command{
		Use: "scan PATH...", Short: "Print an application's classes, or publish them to a server",
		Args: cobra.MinimumNArgs(1),
		Long: "Finds an application's classes, and prints them or publishes them to a server.\n" +
			"A path is a JAR or WAR, a folder of classes, a Go source tree, or a list with one name on each line (- for standard input).",
		Example: "  rolegraph scan target/shop.jar\n  rolegraph scan target/shop.jar --source shop --server https://access.example.com",
		RunE: func(command *cobra.Command, paths []string) error {
			// In a build whose server variable is empty, printing would pass for publishing.
			publishing := server.URL != "" || source != ""
			if publishing && (server.URL == "" || source == "" || server.Token == "") {
				return errors.New(
					"publishing takes --server, --source and ROLEGRAPH_TOKEN; to print the classes, give neither flag")
			}
			options.Stdin = command.InOrStdin()
			names, found, err := discover.Scan(paths, options)
			if err != nil {
				return err
			}
			if len(names) < found {
				command.PrintErrf("Kept %d of %d names; --match chooses which.\n", len(names), found)
			}
			if !publishing {
				return printLine(command, "%s", strings.Join(names, "\n"))
			}
			count, err := publishClasses(command.Context(), server, source, names)
			if err != nil {
				return fmt.Errorf("publishing: %w", err)
			}
			if count == 1 {
				return printLine(command, "Published 1 class of %s.", source)
			}
			return printLine(command, "Published %d classes of %s.", count, source)
		},
	}
	flags := command.Flags()
	flags.StringSliceVar(&options.Match, "match", []string{discover.DefaultMatch},
		"keep the classes whose simple or full name fits a `pattern` with * and ?")
	flags.StringSliceVar(&options.Libraries, "library", nil,
		"also read the bundled archives whose file name fits a `pattern`")
	flags.StringVar(&server.URL, "server", "", "the `URL` of the server to publish to")
	flags.StringVar(&source, "source", "", "the application's `name`; what was published under it before is replaced")
	flags.StringVar(&server.Token, "token", "",
		"an API token with administer on sAclObjectTypePage; ROLEGRAPH_TOKEN keeps it out of process lists")
	return command
}

func publishClasses(ctx context.Context, server client.Client, source string, names []string) (int, error) {
	ctx, cancel := context.WithTimeout(ctx, publishTimeout)
	defer cancel()
	var answer struct{ PublishClasses int }
	err := server.Do(ctx,
		`mutation($source: String!, $names: [String!]!) { publishClasses(source: $source, classNames: $names) }`,
		map[string]any{"source": source, "names": names}, &answer)
	return answer.PublishClasses, err
}
