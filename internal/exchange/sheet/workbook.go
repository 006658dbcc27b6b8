package sheet

import (
	"bytes"
	"encoding/xml"
	"errors"
	"path"
	"regexp"
	"strings"

	"github.com/xuri/excelize/v2"
)

var errNotWorkbook = errors.New("this is not a readable .xlsx workbook; save it again as .xlsx or CSV")

func openWorkbook(data []byte, budget *Budget) (sheets []Sheet, err error) {
	defer func() {
		// excelize trusts the indexes in a file.
		if recover() != nil {
			sheets, err = nil, errNotWorkbook
		}
	}()
	partInfos, err := budget.charge(data)
	if err != nil {
		return nil, err
	}
	// With equal limits nothing goes to temporary files, so there is nothing to close.
	book, err := excelize.OpenReader(bytes.NewReader(data),
		excelize.Options{UnzipSizeLimit: MaxUnpackedBytes, UnzipXMLSizeLimit: MaxUnpackedBytes})
	if err != nil || len(book.GetSheetList()) == 0 || normalizeFormats(book) != nil {
		return nil, errNotWorkbook
	}
	parts, taken := partNames(book), map[string]bool{}
	for _, entry := range book.WorkBook.Sheets.Sheet {
		// A part that two sheets share would get round the limit on size.
		part := parts[entry.ID]
		if partInfos[part] == nil || taken[part] {
			return nil, errNotWorkbook
		}
		taken[part] = true
		hidden := entry.State != "" && entry.State != "visible"
		sheets = append(sheets,
			Sheet{Name: entry.Name, Hidden: hidden, Readings: []Rows{sheetRows(book, entry.Name, partInfos[part])}})
	}
	return sheets, nil
}

// partNames returns the name of each of the workbook's parts by its relationship id.
func partNames(book *excelize.File) map[string]string {
	stored, _ := book.Pkg.Load("xl/_rels/workbook.xml.rels")
	content, _ := stored.([]byte)
	var index struct {
		Relationship []struct {
			ID     string `xml:"Id,attr"`
			Target string `xml:"Target,attr"`
		}
	}
	if xml.Unmarshal(content, &index) != nil {
		return nil
	}
	names := map[string]string{}
	for _, link := range index.Relationship {
		name, absolute := strings.CutPrefix(strings.ReplaceAll(link.Target, `\`, "/"), "/")
		if !absolute {
			name = path.Join("xl", name)
		}
		names[link.ID] = name
	}
	return names
}

var (
	formatLiteral = regexp.MustCompile(`"[^"]*"|\[[^\]]*\]|[\\_*].`)
	zeroPadded    = regexp.MustCompile(`^("[^"]{0,20}"|\\.|-){0,20}0{1,30}((\\?[- ])0{1,30}){0,10}$`)
)

// normalizeFormats restyles the open workbook, so that a date reads as ISO 8601 whatever the sheet shows and a number
// reads in full. Formats such as 000 stay: they are how a sheet keeps the code 001.
func normalizeFormats(book *excelize.File) error {
	if book.Styles == nil || book.Styles.CellXfs == nil {
		return nil
	}
	styleID, err := book.NewStyle(&excelize.Style{CustomNumFmt: new("yyyy-mm-dd hh:mm:ss")})
	if err != nil {
		return err
	}
	styles := book.Styles.CellXfs.Xf
	iso := styles[styleID].NumFmtID
	// Each format is judged once, as thousands of styles may share a long one.
	isDate, isPadded := map[int]bool{}, map[int]bool{}
	for _, format := range book.Styles.NumFmts.NumFmt {
		isDate[format.NumFmtID] = strings.ContainsAny(formatLiteral.ReplaceAllString(format.FormatCode, ""), "dyDY")
		isPadded[format.NumFmtID] = zeroPadded.MatchString(format.FormatCode)
	}
	for i, style := range styles {
		id := 0
		if style.NumFmtID != nil {
			id = *style.NumFmtID
		}
		customDate, isCustom := isDate[id]
		switch {
		case customDate, !isCustom && isBuiltInDate(id):
			styles[i].NumFmtID = iso
		case !isPadded[id]:
			styles[i].NumFmtID = new(-1) // No such format. General would round a long number.
		}
	}
	return nil
}

func isBuiltInDate(id int) bool {
	return 14 <= id && id <= 17 || id == 22 || 27 <= id && id <= 31 || id == 36 || 50 <= id && id <= 58
}

func sheetRows(book *excelize.File, name string, info *partInfo) Rows {
	return func(yield func(Row, error) bool) {
		if info.formulaErr != nil {
			yield(Row{}, info.formulaErr)
			return
		}
		rows, err := book.Rows(name)
		if err != nil {
			return // A chart has no rows.
		}
		merged := newMergeTracker(info.merges)
		for number := 1; rows.Next(); number++ {
			cells, err := columnsOf(rows)
			if err != nil {
				yield(Row{}, errorAt(number, "%s", errNotWorkbook))
				return
			}
			if len(cells) > MaxColumns {
				yield(Row{}, tooWide(number))
				return
			}
			cells = merged.fill(number, trimCells(cells))
			if Size(cells) > MaxRowBytes {
				yield(Row{}, errorAt(number, "the row is longer than the limit of %d MiB", MaxRowBytes>>20))
				return
			}
			if len(cells) > 0 && !yield(Row{number, cells, merged.spans}, nil) {
				return
			}
		}
		if rows.Close() != nil {
			yield(Row{}, errNotWorkbook)
		}
	}
}

func columnsOf(rows *excelize.Rows) (cells []string, err error) {
	defer func() {
		if recover() != nil {
			err = errNotWorkbook
		}
	}()
	return rows.Columns()
}
