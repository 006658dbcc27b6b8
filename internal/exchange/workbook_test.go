package exchange

import (
	"bytes"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"

	"github.com/rolegraph/rolegraph/internal/longtest"
	"github.com/rolegraph/rolegraph/internal/testdb"
)

func (s site) workbook() []File {
	s.t.Helper()
	file, err := ExportWorkbook(s.t.Context(), s.d, s.caller)
	must(s.t, err)
	return []File{file}
}

func (s site) changesNothing(files []File) {
	s.t.Helper()
	revision := s.model().Revision()
	if report := s.loadFiles(files); report.Created+report.Updated > 0 || s.model().Revision() != revision {
		s.t.Errorf("importing the workbook changes %+v", report.Tables)
	}
}

func TestAWorkbookWithAColumnDeleted(t *testing.T) {
	s := openBookshop(t)
	without := func(name, column string) []File {
		book, err := excelize.OpenReader(bytes.NewReader(s.workbook()[0].Content))
		must(t, err)
		must(t, book.RemoveCol(name, column))
		content, err := book.WriteToBuffer()
		must(t, err)
		return []File{{"1.xlsx", content.Bytes()}}
	}
	for _, column := range []string{"B", "C", "D", "E"} {
		s.changesNothing(without("Users by roles", column))
		if column != "E" {
			matches(t, s.creating().try(without("Roles by permissions", column)).Errors, "no longer those that export wrote")
		}
	}
	matches(t, s.creating().try(without("Roles by permissions", "A")).Errors, "no longer those that export wrote")
	matches(t, s.creating().try(without("Users by roles", "A")).Errors, "no longer those that export wrote")
}

// edit sets the cell of a matrix in the row that has the labels, below the role.
func edit(t *testing.T, book *excelize.File, name string, labels []string, role, value string) {
	t.Helper()
	rows, err := book.GetRows(name)
	must(t, err)
	y := slices.IndexFunc(rows, func(row []string) bool { return len(row) >= len(labels) && slices.Equal(row[:len(labels)], labels) })
	cell, err := excelize.CoordinatesToCellName(slices.Index(rows[1], role)+1, y+1)
	must(t, err)
	must(t, book.SetCellStr(name, cell, value))
}

// savedByLibreOffice opens and saves each workbook.
func savedByLibreOffice(t *testing.T, books ...[]byte) (saved []File) {
	folder := t.TempDir()
	arguments := []string{"-env:UserInstallation=file://" + filepath.Join(folder, "profile"), "--headless", "--convert-to", "xlsx:Calc MS Excel 2007 XML", "--outdir", filepath.Join(folder, "saved")}
	for i, book := range books {
		arguments = append(arguments, filepath.Join(folder, fmt.Sprint(i, ".xlsx")))
		must(t, os.WriteFile(arguments[len(arguments)-1], book, 0o600))
	}
	output, err := exec.CommandContext(t.Context(), testdb.Require(t, "localc"), arguments...).CombinedOutput()
	for i := range books {
		content, readErr := os.ReadFile(filepath.Join(folder, "saved", fmt.Sprint(i, ".xlsx")))
		if err != nil || readErr != nil {
			t.Fatalf("%v, %v: %s", err, readErr, output)
		}
		saved = append(saved, File{"saved.xlsx", content})
	}
	return saved
}

func TestAWorkbookThatLibreOfficeSavedChangesExactlyTheEditedCells(t *testing.T) {
	if testing.Short() {
		t.Skip("runs without -short")
	}
	longtest.Require(t, "starts LibreOffice")
	t.Parallel()
	s, awkward := openBookshop(t), randomWorld(t, migrated.SQLite(t), 3)
	s.load("user,name,description\n007,'=1+1,\"two\r\r\nlines\x01\"\n", "user,role,expires_at\nyuki,buyer,2030-01-01T10:00:00.000001Z\n007,buyer,2030-01-01\n")
	book, err := excelize.OpenReader(bytes.NewReader(s.workbook()[0].Content))
	must(t, err)
	const permissions, users = "Roles by permissions", "Users by roles"
	edit(t, book, permissions, []string{"Page", "stock", "", "write"}, "buyer", "")
	edit(t, book, permissions, []string{"Page", "stock", "", "read"}, "cashier", "-")
	edit(t, book, permissions, []string{"Page", "sales", "", "refund"}, "buyer", "x")
	edit(t, book, users, []string{"ines"}, "buyer", "")
	edit(t, book, users, []string{"007"}, "buyer", "X")
	edit(t, book, users, []string{"007"}, "cashier", "24/03/2031")
	edit(t, book, users, []string{"admin"}, "cashier", "✓")
	edited, err := book.WriteToBuffer()
	must(t, err)

	saved := savedByLibreOffice(t, edited.Bytes(), awkward.workbook()[0].Content)
	awkward.changesNothing(saved[1:])
	before := s.export()
	report, got := s.changes(saved[:1])
	matches(t, append(report.Errors, report.Warnings...))
	same(t, "changes", []string{
		"-007 has buyer until 2030-01-01T00:00:00Z", "-buyer on stock: read write create", "-cashier on stock: read", "-ines has buyer",
		"007 has buyer", "007 has cashier until 2031-03-24T00:00:00Z", "admin has cashier", "buyer on sales: refund", "buyer on stock: read create",
	}, got)
	for name, text := range s.export() {
		if name != "acl.csv" && name != "user_roles.csv" {
			same(t, name, before[name], text)
		}
	}
}

func TestAWorkbookIsFrozenAndHoldsOnlyText(t *testing.T) {
	s := openBookshop(t)
	s.creating().load("user,name,roles\n007,'=1+1,'@home\n")
	book, err := excelize.OpenReader(bytes.NewReader(s.workbook()[0].Content))
	must(t, err)
	same(t, "first sheets", []string{"Roles by permissions", "Users by roles", "organizations"}, book.GetSheetList()[:3])
	panes, err := book.GetPanes("Users by roles")
	must(t, err)
	same(t, "frozen rows and columns", []any{true, 2, 4}, []any{panes.Freeze, panes.YSplit, panes.XSplit})
	rows, err := book.GetRows("Users by roles")
	must(t, err)
	same(t, "a user", []string{"007", "=1+1", "default"}, rows[2][:3])
	same(t, "the mark", "X", rows[2][slices.Index(rows[1], "@home")])
	same(t, "roles through groups", "cashier", rows[slices.IndexFunc(rows, func(row []string) bool { return row[0] == "tomas" })][3])
	for _, cell := range []string{"A3", "B3"} {
		kind, err := book.GetCellType("Users by roles", cell)
		must(t, err)
		same(t, "type of "+cell, excelize.CellTypeInlineString, kind)
	}
}

func TestManyRolesGoOnSeveralSheets(t *testing.T) {
	s := newSite(t)
	var users, entries strings.Builder
	for i := range rolesPerSheet + 1 {
		fmt.Fprintf(&users, "u%d,o%d,r%d\n", i, i%3, i/3)
		fmt.Fprintf(&entries, "r%d,o%d,menu,%t,true\n", i/3, i%3, i%2 == 0)
	}
	s.creating().load("user,organization,roles\n"+users.String(), "role,organization,object,read,write\n"+entries.String())
	book, target := s.workbook(), newSite(t)
	same(t, "the second sheet", "rolegraph.xlsx[Roles by permissions 2]", target.loadFiles(book).Sheets[1].File)
	same(t, "export", s.export(), target.export())
}

func TestAnOldWorkbookWarns(t *testing.T) {
	s := openBookshop(t)
	book := s.workbook()
	s.load("user,role,removed\nines,buyer,true\n")
	matches(t, s.dry().loadFiles(book).Warnings, "[Roles by permissions]: …may undo later changes", "[Users by roles]: …may undo later changes")
}

func TestATenantsWorkbookChangesNothing(t *testing.T) {
	s := twoTenants(t).as("nora")
	s.changesNothing(s.workbook())
}
