package sheet

import (
	"archive/zip"
	"errors"
	"fmt"
	"io"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"
)

// workbookWithExtraXML is a workbook with ada in A1, that has more XML before each of the given closing tags. Any other key names a new part.
func workbookWithExtraXML(t *testing.T, more map[string]string) string {
	t.Helper()
	plain := workbook(t, func(book *excelize.File) []error { return []error{book.SetCellValue(first, "A1", "ada")} })
	source, err := zip.NewReader(strings.NewReader(plain), int64(len(plain)))
	if err != nil {
		t.Fatal(err)
	}
	parts := map[string]string{}
	for _, part := range source.File {
		content, err := unpack(part)
		if err != nil {
			t.Fatal(err)
		}
		parts[part.Name] = string(content)
		for tag, text := range more {
			if strings.HasPrefix(tag, "</") {
				parts[part.Name] = strings.Replace(parts[part.Name], tag, text+tag, 1)
			} else {
				parts[tag] = text
			}
		}
	}
	var data strings.Builder
	archive := zip.NewWriter(&data)
	for name, content := range parts {
		to, err := archive.CreateHeader(&zip.FileHeader{Name: name, Method: zip.Store})
		if err == nil {
			_, err = io.WriteString(to, content)
		}
		if err != nil {
			t.Fatal(err)
		}
	}
	if err := archive.Close(); err != nil {
		t.Fatal(err)
	}
	return data.String()
}

func TestWorkbookThatCostsFarMoreThanItsSizeIsRefused(t *testing.T) {
	const bytes = 128 << 10
	farRows := map[string]string{}
	for i := range 17 {
		farRows[fmt.Sprint(i)] = `<worksheet><row r="1048576"/></worksheet>`
	}
	for name, more := range map[string]map[string]string{
		"empty texts":      {"</sst>": strings.Repeat("<si/>", bytes/20)},
		"fonts":            {"</fonts>": strings.Repeat("<font/>", bytes/100)},
		"names":            {"</workbook>": strings.Repeat("<definedName/>", bytes/100)},
		"calculations":     {"xl/calcChain.xml": "<calcChain>" + strings.Repeat("<c/>", bytes/20) + "</calcChain>"},
		"nesting":          {"</sheetData>": strings.Repeat("<a>", 100)},
		"nesting in cells": {"</row>": "<c>" + strings.Repeat("<a>", 100)},
		"cells":            {"</row>": strings.Repeat("<c/>", excelize.MaxColumns)},
		"blank rows":       farRows,
		"one text":         {"</sst>": "<si><t>" + strings.Repeat("a", bytes/4) + "</t></si>", "</row>": strings.Repeat(`<c t="s"><v>1</v></c>`, 9)},
	} {
		if _, err := Open([]byte(workbookWithExtraXML(t, more)), &Budget{Bytes: bytes}); !errors.Is(err, errTooCostly) {
			t.Errorf("%s: got %v", name, err)
		}
	}
	for name, row := range map[string]string{
		"attributes":    "<row" + strings.Repeat(` a=""`, 40_000) + "/>",
		"one long cell": "<row><c><is><t>" + strings.Repeat("a", MaxRowBytes) + "</t></is></c></row>",
	} {
		if _, err := Open([]byte(workbookWithExtraXML(t, map[string]string{"</sheetData>": row})), nil); !errors.Is(err, errTooCostly) {
			t.Errorf("%s: got %v", name, err)
		}
	}
	if _, err := Open([]byte(workbookWithExtraXML(t, nil)), &Budget{Bytes: bytes}); err != nil {
		t.Errorf("a plain workbook: %v", err)
	}
}

func TestWorkbookIsReadWholeOrRefused(t *testing.T) {
	const (
		ben     = `<row r="3"><c t="str"><v>ben</v></c></row>`
		damaged = "0! this is not a readable"
	)
	row := func(cells string) string {
		return workbookWithExtraXML(t, map[string]string{"</sheetData>": `<row r="2">` + cells + "</row>" + ben})
	}
	for name, c := range map[string]struct{ data, want string }{
		"a fault between the rows":    {row(`<c t="str"><v>R & D</v></c>`), damaged},
		"a text that is not there":    {row(`<c t="s"><v>1</v></c>`), damaged},
		"a changed byte":              {strings.Replace(row(""), ">ben<", ">bem<", 1), damaged},
		"a formula, style first":      {row(`<c s="0" r="A2"><f>1=1</f></c>`), "2! the formula in cell A2"},
		"a formula with a prefix":     {row(`<x:c r="A2"><x:f>1=1</x:f><x:v/></x:c>`), "2! the formula in cell A2"},
		"a formula that gives \"\"":   {row(`<c r="A2" t="str"><f>""</f><v></v></c>`), "1: ada\n3: ben"},
		"a picture":                   {workbookWithExtraXML(t, map[string]string{"xl/media/a.png": "\x89PNG<\x00<a>"}), "1: ada"},
		"a logo in a Western charset": {workbookWithExtraXML(t, map[string]string{"xl/media/a.svg": `<?xml version="1.0" encoding="iso-8859-1"?><svg>` + "\xe9</svg>"}), "1: ada"},
		"a long row": {workbookWithExtraXML(t, map[string]string{
			"</sst>": "<si><t>" + strings.Repeat("a", MaxRowBytes/64) + "</t></si>", "</row>": strings.Repeat(`<c t="s"><v>1</v></c>`, 64),
		}), "1! the row is longer than the limit"},
	} {
		if got := strings.Join(lines(c.data), "\n"); !strings.HasPrefix(got, c.want) {
			t.Errorf("%s: got %.200q, want %q", name, got, c.want)
		}
	}
}
