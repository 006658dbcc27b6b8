// Package sheet reads rows and cells from CSV files and Excel workbooks, in the many ways that people save them,
// and writes both so that they are safe to open in a spreadsheet. It knows nothing of what the columns mean.
package sheet

import (
	"bytes"
	"cmp"
	"fmt"
	"iter"
)

// Limits on one file.
const (
	MaxColumns       = 16384 // As in Excel.
	MaxRowBytes      = 1 << 20
	MaxUnpackedBytes = 256 << 20
)

// A Row is a line of a file or a row of a worksheet that is not blank.
type Row struct {
	// Number counts from 1, as an editor or a spreadsheet shows it.
	Number int
	// Cells are trimmed, and end with the last one that holds something. The next row may reuse the slice.
	Cells []string
	// Spans are the cells of a worksheet that are merged over columns. Only the first column has the value.
	Spans []Span
}

// A Span goes from one column to a later one, counted from 0.
type Span struct{ First, Last int }

// Rows can be walked more than once. After an error it goes on with the next row where it can.
type Rows = iter.Seq2[Row, error]

// A Sheet is a CSV file or one worksheet.
type Sheet struct {
	// Name is empty for a CSV file.
	Name   string
	Hidden bool
	// Readings are the ways to split the sheet into cells, likeliest first. Only its header can tell which is right.
	Readings []Rows
	// Guess says what had to be assumed about the file, if anything.
	Guess string
}

// An Error is a fault at a known row.
type Error struct {
	Row     int
	Message string
}

func (e *Error) Error() string { return e.Message }

func errorAt(row int, format string, args ...any) error {
	return &Error{Row: row, Message: fmt.Sprintf(format, args...)}
}

// Open tells a workbook from text by its content, and returns its sheets. Errors are fit to show to the file's owner.
// A workbook is charged to the budget; without one it may unpack to MaxUnpackedBytes.
func Open(data []byte, budget *Budget) ([]Sheet, error) {
	if err := otherBinaryFormat(data); err != nil {
		return nil, err
	}
	if bytes.HasPrefix(data, []byte("PK\x03\x04")) {
		return openWorkbook(data, cmp.Or(budget, &Budget{Bytes: MaxUnpackedBytes}))
	}
	text, guess, err := decode(data)
	if err := cmp.Or(err, otherTextFormat(text)); err != nil {
		return nil, err
	}
	return []Sheet{{Readings: readings(text), Guess: guess}}, nil
}

// Size counts the bytes in a row's cells.
func Size(cells []string) (size int) {
	for _, cell := range cells {
		size += len(cell)
	}
	return size
}

// trimCells trims the cells in place and drops the empty ones at the end.
func trimCells(cells []string) []string {
	used := 0
	for i, cell := range cells {
		cells[i] = Trim(cell)
		if cells[i] != "" {
			used = i + 1
		}
	}
	return cells[:used]
}

func tooWide(row int) error {
	return errorAt(row, "the row has more than %d columns, which is the limit", MaxColumns)
}
