package cli

import (
	"context"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/directory"
	"github.com/rolegraph/rolegraph/internal/history"
	"github.com/rolegraph/rolegraph/internal/signin"
)

func init() { register(newCan) }

func newCan(shared *settings) *cobra.Command {
	var question access.Question
	var at string
	command := &cobra.Command{
		Use: "can USER PERMISSION OBJECT", Short: "Print a decision and why; exit 0 for yes, 1 for no, 2 for an error",
		Args: cobra.ExactArgs(3),
		RunE: func(command *cobra.Command, args []string) error {
			question.Permission, question.Object = args[1], args[2]
			return shared.withExisting(command.Context(), func(service *signin.Service) error {
				view, err := service.View(command.Context(), directory.CLI)
				if err != nil {
					return err
				}
				explanation, err := explain(command.Context(), view, at, args[0], question)
				if err != nil {
					return err
				}
				if err := printLine(command, "%s", draw(args[0], question, explanation)); err != nil ||
					explanation.Allowed {
					return err
				}
				return exitNo
			})
		},
	}
	command.Flags().StringVar(&question.ObjectType, "type", access.PageType, "the object's type")
	command.Flags().StringVar(&question.Owner, "owner", "", "the user who owns the record in question")
	command.Flags().StringVar(&at, "at", "", "answer as at a past `time`, such as 2027-03-03T12:00:00+01:00")
	return command
}

func explain(
	ctx context.Context, view *directory.View, at, user string, question access.Question,
) (*access.Explanation, error) {
	if at == "" {
		return view.Explain(directory.Check{User: &user, Question: question})
	}
	instant, ok := access.ParseInstant(at)
	if !ok {
		return nil, fmt.Errorf("--at takes a time with an offset, such as 2027-03-03T12:00:00+01:00, not %q", at)
	}
	past, err := history.NewArchive(history.DefaultLimits).AsOf(ctx, view, instant, nil)
	if err != nil {
		return nil, err
	}
	return new(past.Explain(user, question)), nil
}

func draw(user string, question access.Question, explanation *access.Explanation) string {
	lines := []string{"no: " + explanation.Message}
	if explanation.Allowed {
		lines[0] = "yes: " + explanation.Message
	}
	for _, path := range explanation.Paths {
		steps := []string{user}
		for _, group := range path.Groups {
			steps = append(steps, "group "+group.Name)
		}
		line := "  " +
			strings.Join(append(steps, "role "+path.Role.Code, question.Permission+" on "+question.Object), " → ")
		if !path.ExpiresAt.IsZero() {
			line += " (until " + path.ExpiresAt.String() + ")"
		}
		lines = append(lines, line)
	}
	return strings.Join(lines, "\n")
}
