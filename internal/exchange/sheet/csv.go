package sheet

import (
	"bytes"
	"encoding/csv"
	"errors"
	"io"
	"regexp"
	"slices"
	"strings"
)

var (
	separatorLine = regexp.MustCompile(`(?i)\A"?sep=([,;\t|])"?[,;\t ]*\r?\n`)
	errLongRow    = errors.New("row too long")
)

func readings(text []byte) []Rows {
	text = endLinesWithLF(text)
	if line := separatorLine.FindSubmatch(text); line != nil {
		// The line's own end stays, so that rows keep their numbers.
		return []Rows{csvRows(text[len(line[0])-1:], rune(line[1][0]))}
	}
	return []Rows{csvRows(text, ','), csvRows(text, ';'), csvRows(text, '\t'), csvRows(text, '|')}
}

// endLinesWithLF turns a lone CR into LF, which encoding/csv does not.
// In quotes it is text, unless the file has no LF at all.
func endLinesWithLF(text []byte) []byte {
	if bytes.Count(text, []byte("\r")) == bytes.Count(text, []byte("\r\n")) {
		return text
	}
	if !bytes.Contains(text, []byte("\n")) {
		return bytes.ReplaceAll(text, []byte("\r"), []byte("\n"))
	}
	text = bytes.Clone(text)
	quoted := false
	for i, b := range text {
		switch {
		case b == '"':
			quoted = !quoted && (i == 0 || strings.IndexByte(",;\t|\n\"", text[i-1]) >= 0)
		case b == '\r' && !quoted && (i+1 == len(text) || text[i+1] != '\n'):
			text[i] = '\n'
		}
	}
	return text
}

func newReader(source io.Reader, separator rune) *csv.Reader {
	reader := csv.NewReader(source)
	reader.Comma = separator
	reader.FieldsPerRecord = -1
	reader.ReuseRecord = true
	reader.TrimLeadingSpace = separator != '\t' // It would swallow empty cells.
	return reader
}

// rowLimiter stops one row from taking all memory.
type rowLimiter struct {
	source io.Reader
	left   int
}

func (r *rowLimiter) Read(p []byte) (int, error) {
	if r.left <= 0 {
		return 0, errLongRow
	}
	n, err := r.source.Read(p)
	r.left -= n
	return n, err
}

func csvRows(text []byte, separator rune) Rows {
	return func(yield func(Row, error) bool) {
		source := &rowLimiter{source: bytes.NewReader(text)}
		reader := newReader(source, separator)
		for {
			source.left = MaxRowBytes
			start := int(reader.InputOffset())
			cells, err := reader.Read()
			if errors.Is(err, io.EOF) {
				return
			}
			var number int
			var parse *csv.ParseError
			switch {
			case source.left <= 0:
				yield(Row{}, errorAt(lineAt(text, start),
					"the row is longer than the limit of %d MiB; is a closing quote missing?", MaxRowBytes>>20))
				return
			case errors.As(err, &parse):
				number = parse.StartLine
				cells, err = repairQuotes(text[start:reader.InputOffset()], separator, parse)
			default:
				number, _ = reader.FieldPos(0)
			}
			cells = trimCells(cells)
			if len(cells) > MaxColumns {
				yield(Row{}, tooWide(number))
				return
			}
			if (err != nil || len(cells) > 0 && !isCodeFence(cells)) && !yield(Row{Number: number, Cells: cells}, err) {
				return
			}
		}
	}
}

// isCodeFence spots the lines that come along when a table is copied from Markdown.
func isCodeFence(cells []string) bool {
	return len(cells) == 1 && (cells[0] == "```" || cells[0] == "```csv")
}

var paddedQuote = regexp.MustCompile(`" +([,;\t|]|\r?\n|\z)`)

// repairQuotes reads a typed line with a quote inside a cell, or with spaces after a closing quote.
// Reading the whole file with LazyQuotes would let one unclosed quote swallow the rows below it unnoticed.
func repairQuotes(line []byte, separator rune, parseErr *csv.ParseError) ([]string, error) {
	if parseErr.StartLine == parseErr.Line {
		line = append(paddedQuote.ReplaceAll(line, []byte(`"$1`)), '\n')
		reader := newReader(bytes.NewReader(line), separator)
		reader.LazyQuotes = errors.Is(parseErr, csv.ErrBareQuote)
		cells, err := reader.Read()
		if err == nil && !slices.ContainsFunc(cells, func(cell string) bool { return strings.Contains(cell, "\n") }) {
			return cells, nil
		}
	}
	return nil, errorAt(parseErr.StartLine,
		`a cell starts with a quote but does not end with one; inside quotes, write a quote as ""`)
}

// A Writer makes lines of CSV that Open reads back cell for cell.
type Writer struct {
	text bytes.Buffer
	csv  *csv.Writer
}

// Line joins cells that have been through Escape. It may change the slice.
func (w *Writer) Line(cells []string) string {
	if w.csv == nil {
		w.csv = csv.NewWriter(&w.text)
	}
	for i, cell := range cells {
		// A reader drops one CR before each LF, in quotes too.
		cells[i] = strings.ReplaceAll(cell, "\r\n", "\r\r\n")
	}
	w.text.Reset()
	_ = w.csv.Write(cells) // Writing to memory cannot fail.
	w.csv.Flush()
	return w.text.String()
}
