package exchange

import (
	"encoding/csv"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/xuri/excelize/v2"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
)

func cellsOf(t testing.TB, file File) [][]string {
	rows, err := csv.NewReader(strings.NewReader(string(file.Content))).ReadAll()
	must(t, err)
	return rows
}

func textWith(separator rune, rows [][]string) string {
	var text strings.Builder
	writer := csv.NewWriter(&text)
	writer.Comma = separator
	_ = writer.WriteAll(rows)
	return text.String()
}

// everyTable holds a row of each of our tables.
func everyTable(t testing.TB) []File {
	s := openBookshop(t)
	s.creating().load(
		"organization,name,parent\nharbour,\"Café “Harbour”; Ltd, north\",default\n",
		"user,organization,roles,valid_to\n007,harbour,beheerder,2031-03-24T17:30:00Z\n",
		"group,subgroup\nstaff,shop floor\n",
		"object,action,locale,label\nsales,refund,fr,Rembourser à l'instant\n",
		"object,resource_key,name,parent_key,organization\nbooks,007,Café,a,harbour\nbooks,a,,,harbour\n",
		"object,resource_key,role,user,expires_at\nbooks,a,beheerder,007,2031-03-24T17:30:00Z\n",
	)
	return s.exportFiles()
}

func TestEveryTableAsPeopleSaveIt(t *testing.T) {
	t.Parallel()
	clean := everyTable(t)
	respell := func(replacer *strings.Replacer) func([][]string) string {
		return func(rows [][]string) string { return replacer.Replace(textWith(',', rows)) }
	}
	for name, variant := range map[string]func(rows [][]string) string{
		"semicolons in Windows-1252": func(rows [][]string) string {
			text, _ := charmap.Windows1252.NewEncoder().String(textWith(';', rows))
			return text
		},
		"tabs in UTF-16": func(rows [][]string) string {
			text, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(textWith('\t', rows))
			return text
		},
		"byte-order mark and sep line": func(rows [][]string) string { return "\ufeffsep=;\r\n" + textWith(';', rows) },
		"titles that are column names": func(rows [][]string) string {
			return "User\nOrganization:;North\n\n" + textWith(';', rows)
		},
		"headings as words, columns and rows reversed": func(rows [][]string) string {
			for i, heading := range rows[0] {
				rows[0][i] = strings.ToUpper(strings.ReplaceAll(heading, "_", " ")) + " *"
			}
			for _, row := range rows {
				slices.Reverse(row)
			}
			slices.Reverse(rows[1:])
			return textWith(',', rows)
		},
		"blank rows, empty columns and CR": respell(strings.NewReplacer("\n", ",,\r,,,\r \r")),
		"other words for yes and no":       respell(strings.NewReplacer("true", " Ja", "false", "N ")),
		"other dates":                      respell(strings.NewReplacer("2031-03-24T17:30:00Z", "24/03/2031 17:30", "2099-09-01T00:00:00Z", "1 Sep 2099")),
		"semicolons in lists":              respell(strings.NewReplacer("|", "; ")),
	} {
		t.Run(name, func(t *testing.T) {
			var files []File
			for _, file := range slices.Backward(clean) {
				files = append(files, File{"any name", []byte(variant(cellsOf(t, file)))})
			}
			s := newSite(t)
			for _, warning := range s.loadFiles(files).Warnings {
				if !strings.Contains(warning.Message, "Windows-1252") {
					t.Error(warning)
				}
			}
			same(t, "export", clean, s.exportFiles())
		})
	}
}

func TestEveryTableInOneWorkbook(t *testing.T) {
	clean, book := everyTable(t), excelize.NewFile()
	must(t, book.SetCellValue("Sheet1", "A1", "Fill in the other sheets."))
	for _, file := range append(slices.Clip(clean), File{"old", []byte("user\nleaver\n")}) {
		_, err := book.NewSheet(file.Name)
		must(t, err)
		for y, row := range cellsOf(t, file) {
			for x, text := range row {
				var value any = text
				if instant, err := time.Parse(time.RFC3339, text); err == nil {
					value = instant
				} else if text == "true" || text == "false" {
					value = text == "true"
				}
				cell, _ := excelize.CoordinatesToCellName(x+2, y+3)
				must(t, book.SetCellValue(file.Name, cell, value))
			}
		}
	}
	must(t, book.SetSheetVisible("old", false))
	data, err := book.WriteToBuffer()
	must(t, err)

	s := newSite(t)
	report := s.loadFiles([]File{{"all.xlsx", data.Bytes()}})
	matches(t, report.Warnings, "all.xlsx[Sheet1]: skipped: no row is the header", "all.xlsx[old]: skipped: the sheet is hidden")
	same(t, "export", clean, s.exportFiles())
}

func TestHeaders(t *testing.T) {
	s := openBookshop(t).dry()
	for text, want := range map[string][]TableCount{
		"Username,E-mail\nada,ada@example.org\n":           {{"users", Count{Created: 1}}},
		"login,role\ntomas,buyer\n":                        {{"user_roles", Count{Created: 1}}},
		"user,name,role\nada,Ada,buyer\nada,Ada,cashier\n": {{"users", Count{Created: 1}}, {"user_roles", Count{Created: 2}}},
		"role,organization\nuser,default\n":                {{"roles", Count{Created: 1}}},
		"Role\n\nuser\nada\n":                              {{"users", Count{Created: 1}}},
		"Organization:,North\nrole\nchief\n":               {{"roles", Count{Created: 1}}},
		"object_type,package_name\nuser,role\n":            {{"object_types", Count{Created: 1}}},
		"role\nuser\n":                                     {{"roles", Count{Created: 1}}},
		"user,name\n":                                      nil,
	} {
		report := s.load(text)
		same(t, text, want, report.Tables)
		matches(t, report.Warnings)
	}
	same(t, "data that reads like a header", Count{Created: 2}, s.load("group,kind,rank\na,USER,MEMBER\nb,GROUP,MEMBER\n").Count)
	matches(t, s.load("ada,Ada,ada@example.org\nuser,name,email\n").Warnings, "row 1: the row is skipped, because the header is below it")
	matches(t, s.load("email,,Shoe size,name,display name\nada@example.org,x,38,Ada,A\nemail,,Shoe size,name,display name\n").Warnings,
		"column email: …the email address is the user's code",
		"column 2 has no heading",
		`the column "Shoe size" is not known in the table users`,
		`"display name" is skipped, because "name" is read as name`,
		"row 3: the row repeats the header",
	)
}
