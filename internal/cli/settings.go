package cli

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"os"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/rolegraph/rolegraph/db"
	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/directory"
	"github.com/rolegraph/rolegraph/internal/signin"
)

// settings are the flags that every command shares, because they shape what is written.
type settings struct {
	database            string
	logLevel, logFormat string
	config              signin.Config
}

func (s *settings) declare(flags *pflag.FlagSet) {
	s.config.Config = directory.DefaultConfig()
	c := &s.config
	flags.StringVar(&s.database, "database", "rolegraph.db",
		`a SQLite file, a postgres:// URL, or settings such as "host=db dbname=rolegraph"`)
	flags.StringVar(&c.DefaultLocale, "default-locale", c.DefaultLocale, "the locale of new users")
	flags.StringVar(&c.DefaultTimeZone, "default-time-zone", c.DefaultTimeZone, "the time zone of new users")
	flags.StringSliceVar(&c.RoleGroups, "role-groups", c.RoleGroups,
		"reserved shared roles that each have a group of their holders")
	flags.StringVar(&c.OrgAdminRole, "org-admin-role", c.OrgAdminRole,
		"the role of an organization's administrators; empty for none")
	flags.StringSliceVar(&c.TypeGroups, "type-groups", c.TypeGroups,
		"groups that an organization of a type gets, as type=group")
	flags.StringVar(&s.logLevel, "log-level", "info", "debug, info, warn or error")
	flags.StringVar(&s.logFormat, "log-format", "text", "text or json")
}

func (s *settings) logger() (*slog.Logger, error) {
	var level slog.Level
	if level.UnmarshalText([]byte(s.logLevel)) != nil {
		return nil, fmt.Errorf("--log-level is debug, info, warn or error, not %q", s.logLevel)
	}
	options := &slog.HandlerOptions{Level: level}
	switch s.logFormat {
	case "text":
		return slog.New(slog.NewTextHandler(os.Stderr, options)), nil
	case "json":
		return slog.New(slog.NewJSONHandler(os.Stderr, options)), nil
	}
	return nil, fmt.Errorf("--log-format is text or json, not %q", s.logFormat)
}

// withService opens the database, creating it if needed, for the length of a function.
func (s *settings) withService(ctx context.Context, use func(*signin.Service) error) (err error) {
	s.config.Log, err = s.logger()
	if err != nil {
		return err
	}
	store, err := db.Open(ctx, s.database)
	if err != nil {
		return fmt.Errorf("opening the database: %w", err)
	}
	defer func() { err = errors.Join(err, store.Close()) }()
	d, err := signin.Open(ctx, store, s.config)
	if err != nil {
		return err
	}
	return use(d)
}

// withExisting is withService for commands that would give a misleading answer from a new, empty file.
func (s *settings) withExisting(ctx context.Context, use func(*signin.Service) error) error {
	if err := s.mustExist(); err != nil {
		return err
	}
	return s.withService(ctx, use)
}

// mustExist leaves it to opening to refuse a value that is no path.
func (s *settings) mustExist() error {
	path, err := db.FilePath(s.database)
	if err == nil && db.EngineOf(s.database) == db.SQLite {
		if _, err := os.Stat(path); errors.Is(err, os.ErrNotExist) {
			return errors.New(
				"there is no database file at that path; name one with --database, or start the server once to create it")
		}
	}
	return nil
}

func userNamed(model *access.Model, reference string) (access.ID, error) {
	user, found := model.FindSubject(access.Everywhere, reference)
	if !found {
		return access.ID{}, fmt.Errorf("there is no user %q", reference)
	}
	return user.ID(), nil
}

func printLine(command *cobra.Command, format string, args ...any) error {
	_, err := fmt.Fprintf(command.OutOrStdout(), format+"\n", args...)
	return err
}
