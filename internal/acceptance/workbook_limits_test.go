package acceptance_test

import (
	"archive/zip"
	"errors"
	"io"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"

	"github.com/rolegraph/rolegraph/internal/apitest"
)

// paddedWorkbook lists the user ada, with more XML before each of the given closing tags.
func paddedWorkbook(t *testing.T, before map[string]string) apitest.Vars {
	t.Helper()
	book := excelize.NewFile()
	err := book.SetSheetCol("Sheet1", "A1", &[]string{"user", "ada"})
	plain, writeErr := book.WriteToBuffer()
	if err := errors.Join(err, writeErr); err != nil {
		t.Fatal(err)
	}
	source, err := zip.NewReader(strings.NewReader(plain.String()), int64(plain.Len()))
	if err != nil {
		t.Fatal(err)
	}
	var padded strings.Builder
	archive := zip.NewWriter(&padded)
	for _, part := range source.File {
		from, openErr := part.Open()
		to, createErr := archive.Create(part.Name)
		if err := errors.Join(openErr, createErr); err != nil {
			t.Fatal(err)
		}
		content, readErr := io.ReadAll(from)
		text := string(content)
		for tag, more := range before {
			text = strings.Replace(text, tag, more+tag, 1)
		}
		if _, err := io.WriteString(to, text); errors.Join(readErr, err) != nil {
			t.Fatal(readErr, err)
		}
	}
	if err := archive.Close(); err != nil {
		t.Fatal(err)
	}
	return apitest.FileInput("book.xlsx", padded.String())
}

func TestASmallWorkbookCannotExhaustTheServer(t *testing.T) {
	apitest.SkipWhenShort(t)
	t.Parallel()
	s := apitest.Start(t, apitest.Migrated.SQLite(t))
	s.Admin().Do(apitest.ImportFilesMutation, apitest.Vars{"files": []apitest.Vars{apitest.FileInput("users.csv", "user,roles\nhanna,account_management\n")}})
	const mutation = `mutation($files: [FileInput!]!) { importFiles(files: $files, dryRun: true) { created errors { message } } }`
	hanna, half := s.As("hanna"), paddedWorkbook(t, map[string]string{"</sst>": strings.Repeat(" ", 9<<20)})

	hanna.Do(mutation, apitest.Vars{"files": []apitest.Vars{paddedWorkbook(t, nil)}}).Expect("importFiles", `{"created": 1, "errors": []}`)
	s.Admin().Do(mutation, apitest.Vars{"files": []apitest.Vars{half, half}}).Expect("importFiles", `{"created": 1, "errors": []}`)
	for name, files := range map[string][]apitest.Vars{
		"too much together": {half, half},
		"endless styles":    {paddedWorkbook(t, map[string]string{"</cellXfs>": strings.Repeat("<xf/>", 70_000)})},
		"one text in many cells": {paddedWorkbook(t, map[string]string{
			"</sst>":       "<si><t>" + strings.Repeat("a", 1<<20) + "</t></si>",
			"</sheetData>": "<row>" + strings.Repeat(`<c t="s"><v>2</v></c>`, 300) + "</row>",
		})},
	} {
		if reply := hanna.Do(mutation, apitest.Vars{"files": files}); !strings.Contains(reply.Body, "sheets as CSV") {
			t.Errorf("%s: %s", name, reply.Body)
		}
	}
}
