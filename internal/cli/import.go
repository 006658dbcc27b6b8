package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/rolegraph/rolegraph/db"
	"github.com/rolegraph/rolegraph/internal/directory"
	"github.com/rolegraph/rolegraph/internal/exchange"
	"github.com/rolegraph/rolegraph/internal/signin"
)

func init() { register(newImport) }

func newImport(shared *settings) *cobra.Command {
	options := exchange.Options{Operation: "import"}
	var show int
	var columns []string
	command := &cobra.Command{
		Use:   "import PATH...",
		Short: "Import CSV files, folders of them and Excel workbooks; exit 1 if they have errors",
		Args:  cobra.MinimumNArgs(1),
		Long: "Import creates and updates what the files describe, all or nothing. A table is recognised by its header.\n" +
			"It reads what export writes, permission matrices, and the exports of Entra, Google Workspace, Okta, Active Directory,\n" +
			"Odoo and Casbin. For other headings, use --column.",
		RunE: func(command *cobra.Command, paths []string) (err error) {
			if options.Matrix != "" && !slices.Contains(exchange.Directions, options.Matrix) {
				return fmt.Errorf("--matrix is one of %s, and not %q", matrixDirections, options.Matrix)
			}
			options.Columns, err = parseColumns(columns)
			if err != nil {
				return err
			}
			files, err := loadFiles(command, paths)
			if err != nil {
				return err
			}
			if options.DryRun && shared.mustExist() != nil {
				// A dry run leaves nothing behind, not even a new database.
				scratch, scratchErr := os.MkdirTemp("", "rolegraph")
				if scratchErr != nil {
					return scratchErr
				}
				defer func() { err = errors.Join(err, os.RemoveAll(scratch)) }()
				shared.database = filepath.Join(scratch, "empty.db")
			}
			return shared.withService(command.Context(), func(service *signin.Service) error {
				bar := newProgress(command.ErrOrStderr())
				options.Progress = bar.show
				report, err := exchange.Import(command.Context(), service.Directory, directory.CLI, files, options)
				bar.end()
				if errors.Is(err, context.Canceled) && !errors.Is(err, db.ErrUnconfirmed) {
					return errors.New("interrupted; nothing was imported")
				}
				if err != nil {
					return err
				}
				return printReport(command, report, show)
			})
		},
	}
	command.Flags().BoolVar(&options.DryRun, "dry-run", false, "write nothing, and print who would gain or lose what")
	command.Flags().BoolVar(&options.CreateMissing, "create-missing", false,
		"create the users, roles, groups and objects that rows refer to")
	command.Flags().IntVar(&show, "show", 50, "how many gains and losses a dry run lists")
	command.Flags().StringArrayVar(&columns, "column", nil,
		"read a heading as one of our columns, written `HEADING=COLUMN`; HEADING= skips it; can be repeated")
	command.Flags().StringVar((*string)(&options.Matrix), "matrix", "",
		"the `direction` of a matrix, where it cannot be told: "+matrixDirections)
	return command
}

var matrixDirections = fmt.Sprintf("%s, %s, %s or %s", exchange.RolesAcross, exchange.RolesDown,
	exchange.UsersDown, exchange.UsersAcross)

// parseColumns splits at the last equals sign, since a heading may hold one and a column does not.
func parseColumns(flags []string) (choices []exchange.ColumnChoice, err error) {
	for _, flag := range flags {
		i := strings.LastIndex(flag, "=")
		if i < 0 || strings.TrimSpace(flag[:i]) == "" {
			return nil, fmt.Errorf(
				`--column takes HEADING=COLUMN, such as "Employee ID=user", or HEADING= to skip it, and not %q`,
				flag)
		}
		choices = append(choices, exchange.ColumnChoice{Heading: flag[:i], Column: flag[i+1:]})
	}
	return choices, nil
}

// tableExtensions picks the files of a folder.
// It takes .xls and .ods too, so that they are refused rather than overlooked.
var tableExtensions = []string{".csv", ".tsv", ".xlsx", ".xlsm", ".xls", ".ods"}

// loadFiles checks the size of all before it reads any.
func loadFiles(command *cobra.Command, arguments []string) ([]exchange.File, error) {
	var paths []string
	for _, argument := range arguments {
		found, err := tablesAt(command, argument)
		if err != nil {
			return nil, err
		}
		paths = append(paths, found...)
	}
	var size int64
	for _, path := range paths {
		info, err := os.Stat(path)
		if err != nil {
			return nil, err
		}
		size += info.Size()
	}
	if err := exchange.CheckSize(size); err != nil {
		return nil, err
	}
	files := make([]exchange.File, len(paths))
	for i, path := range paths {
		content, err := readLimited(path)
		if err != nil {
			return nil, err
		}
		files[i] = exchange.File{Name: path, Content: content}
	}
	return files, nil
}

// readLimited stops just past the limit, since a pipe does not tell its size.
func readLimited(path string) (content []byte, err error) {
	file, err := os.Open(filepath.Clean(path))
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, file.Close()) }()
	return io.ReadAll(io.LimitReader(file, exchange.MaxBytes+1))
}

func tablesAt(command *cobra.Command, path string) (paths []string, err error) {
	if info, err := os.Stat(path); err != nil || !info.IsDir() {
		return []string{path}, err
	}
	entries, err := os.ReadDir(path)
	if err != nil {
		return nil, err
	}
	for _, entry := range entries {
		name, extension := filepath.Join(path, entry.Name()), strings.ToLower(filepath.Ext(entry.Name()))
		switch {
		// Hidden, or Excel's lock file.
		case strings.HasPrefix(entry.Name(), "."), strings.HasPrefix(entry.Name(), "~$"):
		case !entry.IsDir() && slices.Contains(tableExtensions, extension):
			paths = append(paths, name)
		case entry.IsDir() || slices.Contains([]string{".txt", ".json", ".ldif"}, extension):
			fmt.Fprintln(command.ErrOrStderr(), "warning:",
				exchange.Problem{File: name, Message: "skipped; name it by itself to import it"})
		}
	}
	if len(paths) == 0 {
		return nil, fmt.Errorf("the folder %s holds no .csv, .tsv or .xlsx file", path)
	}
	return paths, nil
}
