package cli

import (
	"context"
	"errors"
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
	var at, resource string
	command := &cobra.Command{
		Use: "can USER PERMISSION OBJECT", Short: "Print a decision and why; exit 0 for yes, 1 for no, 2 for an error",
		Args: cobra.ExactArgs(3),
		RunE: func(command *cobra.Command, args []string) error {
			question.Permission, question.Object = args[1], args[2]
			if command.Flags().Changed("resource") {
				if resource == "" {
					return errors.New("--resource is empty; give a key, or leave it out to ask about the whole object")
				}
				question.Resource = &resource
			}
			return shared.withExisting(command.Context(), func(service *signin.Service) error {
				view, err := service.View(command.Context(), directory.CLI)
				if err != nil {
					return err
				}
				explanation, label, err := explain(command.Context(), view, at, args[0], question)
				if err != nil {
					return err
				}
				if err := printLine(command, "%s", draw(args[0], question, explanation, label)); err != nil ||
					explanation.Allowed {
					return err
				}
				return exitNo
			})
		},
	}
	command.Flags().StringVar(&question.ObjectType, "type", access.PageType, "the object's type")
	command.Flags().StringVar(&question.Owner, "owner", "", "the user who owns the record in question")
	command.Flags().StringVar(&resource, "resource", "", "the `key` of one of the object's resources")
	command.Flags().StringVar(&at, "at", "", "answer as at a past `time`, such as 2027-03-03T12:00:00+01:00")
	return command
}

// resourceLabel names a resource as it was named at the time of a decision.
type resourceLabel func(*access.Resource) string

func explain(
	ctx context.Context, view *directory.View, at, user string, question access.Question,
) (*access.Explanation, resourceLabel, error) {
	if at == "" {
		explanation, err := view.Explain(directory.Check{User: &user, Question: question})
		return explanation, view.Model().ResourceLabel, err
	}
	instant, ok := access.ParseInstant(at)
	if !ok {
		return nil, nil, fmt.Errorf("--at takes a time with an offset, such as 2027-03-03T12:00:00+01:00, not %q", at)
	}
	past, err := history.NewArchive(history.DefaultLimits).AsOf(ctx, view, instant, nil)
	if err != nil {
		return nil, nil, err
	}
	return new(past.Explain(user, question)), func(resource *access.Resource) string {
		named := past.Resource(resource)
		return named.Object + " " + named.Key
	}, nil
}

func draw(user string, question access.Question, explanation *access.Explanation, label resourceLabel) string {
	lines := []string{"no: " + explanation.Message}
	if explanation.Allowed {
		lines[0] = "yes: " + explanation.Message
	}
	granted := question.Permission + " on " + question.Object
	if question.Resource != nil {
		granted += " " + *question.Resource
	}
	for _, path := range explanation.Paths {
		steps := []string{user}
		for _, group := range path.Groups {
			steps = append(steps, "group "+group.Name)
		}
		role := "role " + path.Role.Code
		if path.SharedOn != nil {
			role += " shared on " + label(path.SharedOn)
		}
		line := "  " + strings.Join(append(steps, role, granted), " → ")
		if !path.ExpiresAt.IsZero() {
			line += " (until " + path.ExpiresAt.String() + ")"
		}
		lines = append(lines, line)
	}
	return strings.Join(lines, "\n")
}
