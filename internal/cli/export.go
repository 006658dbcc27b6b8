package cli

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/rolegraph/rolegraph/internal/directory"
	"github.com/rolegraph/rolegraph/internal/exchange"
	"github.com/rolegraph/rolegraph/internal/signin"
)

func init() { register(newExport) }

func newExport(shared *settings) *cobra.Command {
	var format string
	command := &cobra.Command{
		Use:   "export PATH",
		Short: "Write the directory, without secrets, as CSV files or a workbook that import reads back",
		Args:  cobra.ExactArgs(1),
		Long: "Export writes a CSV file for each table into the folder PATH.\n" +
			"With --format xlsx it writes one workbook, with roles by permissions and users by roles, to PATH if that ends in .xlsx, and otherwise into it.",
		RunE: func(command *cobra.Command, args []string) error {
			export, known := map[string]func(*cobra.Command, *signin.Service, string) error{
				"csv": exportCSV, "xlsx": exportWorkbook,
			}[format]
			if !known {
				return fmt.Errorf("--format is csv or xlsx, and not %q", format)
			}
			return shared.withExisting(command.Context(), func(service *signin.Service) error {
				return export(command, service, args[0])
			})
		},
	}
	command.Flags().StringVar(&format, "format", "csv", "csv or xlsx")
	return command
}

func exportCSV(command *cobra.Command, service *signin.Service, folder string) error {
	files, err := exchange.Export(command.Context(), service.Directory, directory.CLI)
	if err != nil {
		return err
	}
	if err := writeExport(folder, files); err != nil {
		return err
	}
	return printLine(command, "Wrote %d files to %s.", len(files), folder)
}

func exportWorkbook(command *cobra.Command, service *signin.Service, path string) error {
	file, err := exchange.ExportWorkbook(command.Context(), service.Directory, directory.CLI)
	if err != nil {
		return err
	}
	folder := path
	if strings.EqualFold(filepath.Ext(path), ".xlsx") {
		folder, file.Name = filepath.Dir(path), filepath.Base(path)
	}
	if err := writeExport(folder, []exchange.File{file}); err != nil {
		return err
	}
	return printLine(command, "Wrote %s.", filepath.Join(folder, file.Name))
}

// writeExport writes all files aside before it moves any, so that a full disk leaves an earlier export whole.
func writeExport(folder string, files []exchange.File) (err error) {
	if err := os.MkdirAll(folder, 0o700); err != nil {
		return err
	}
	aside, err := os.MkdirTemp(folder, ".export")
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(aside)) }()
	for _, file := range files {
		if err := os.WriteFile(filepath.Join(aside, file.Name), file.Content, 0o600); err != nil {
			return err
		}
	}
	for _, file := range files {
		if err := os.Rename(filepath.Join(aside, file.Name), filepath.Join(folder, file.Name)); err != nil {
			return err
		}
	}
	return nil
}
