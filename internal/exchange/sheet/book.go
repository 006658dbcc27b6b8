package sheet

import (
	"errors"
	"fmt"
	"iter"
	"strings"
	"unicode"
	"unicode/utf16"

	"github.com/xuri/excelize/v2"
)

// ErrTooLarge marks what does not fit in a workbook.
var ErrTooLarge = errors.New("more than a workbook can hold")

// A Book is a workbook being written. Every cell is text, so a spreadsheet neither runs nor converts it.
type Book struct {
	file   *excelize.File
	sheets int
	// The styles of headings and banner are for labels, and for the other columns of a matrix.
	text, centred   int
	heading, banner [2]int
}

// A Worksheet is a sheet to write. Its cells have been through Escape.
type Worksheet struct {
	Name string
	// Banner, if set, is a row above the headings. Its first cell is a caption that spans all labels but the last.
	Banner   []string
	Headings []string
	// Labels is how many columns stay in view. With a banner, the other columns are centred.
	Labels int
	Rows   iter.Seq[[]string]
}

// WriteBook returns the workbook that fill makes.
func WriteBook(fill func(*Book) error) (content []byte, err error) {
	b := &Book{file: excelize.NewFile()}
	defer func() { err = errors.Join(err, b.file.Close()) }()
	shaded := excelize.Fill{Type: "pattern", Pattern: 1, Color: []string{"E8ECF4"}}
	styles := map[*int]*excelize.Style{&b.text: {}, &b.centred: {Alignment: &excelize.Alignment{Horizontal: "center"}}}
	for i, horizontal := range []string{"left", "center"} {
		wrapped := &excelize.Alignment{WrapText: true, Vertical: "top", Horizontal: horizontal}
		styles[&b.heading[i]] = &excelize.Style{
			Fill: shaded, Font: &excelize.Font{Bold: true, Family: "Calibri", Size: 11}, Alignment: wrapped,
		}
		styles[&b.banner[i]] = &excelize.Style{Fill: shaded, Alignment: wrapped}
	}
	for id, style := range styles {
		style.NumFmt = textFormat
		*id, err = b.file.NewStyle(style)
		if err != nil {
			return nil, err
		}
	}
	if err := fill(b); err != nil {
		return nil, err
	}
	buffer, err := b.file.WriteToBuffer()
	if err != nil {
		return nil, err
	}
	return buffer.Bytes(), nil
}

const (
	// textFormat is the built-in number format @, under which a typed 001 stays 001.
	textFormat    = 49
	bannerHeight  = 52
	headingHeight = 32
)

// Add writes a worksheet after the others.
func (b *Book) Add(worksheet Worksheet) error {
	out, err := b.newSheet(worksheet.Name)
	if err != nil {
		return err
	}
	number := 1
	if err := b.arrange(out, worksheet); err != nil {
		return err
	}
	write := func(cells []string, styles [2]int, options ...excelize.RowOpts) error {
		values := make([]any, len(cells))
		for i, cell := range cells {
			if len(cell) > excelize.TotalCellChars && len(utf16.Encode([]rune(cell))) > excelize.TotalCellChars {
				return fmt.Errorf("a cell in row %d of %s is %w", number, worksheet.Name, ErrTooLarge)
			}
			style := styles[0]
			if worksheet.Banner != nil && i >= worksheet.Labels {
				style = styles[1]
			}
			if cell != "" || style != 0 {
				values[i] = excelize.Cell{StyleID: style, Value: Storable(withoutNeedlessEscape(cell))}
			}
		}
		if number > excelize.TotalRows {
			return fmt.Errorf("the rows of %s are %w", worksheet.Name, ErrTooLarge)
		}
		number++
		return out.SetRow(fmt.Sprint("A", number-1), values, options...)
	}
	if worksheet.Banner != nil {
		captionEnd, _ := excelize.CoordinatesToCellName(worksheet.Labels-1, 1)
		if err := errors.Join(write(worksheet.Banner, b.banner, excelize.RowOpts{Height: bannerHeight}),
			out.MergeCell("A1", captionEnd)); err != nil {
			return err
		}
	}
	if err := write(worksheet.Headings, b.heading, excelize.RowOpts{Height: headingHeight}); err != nil {
		return err
	}
	for cells := range worksheet.Rows {
		if err := write(cells, [2]int{}); err != nil {
			return err
		}
	}
	return out.Flush()
}

func (b *Book) newSheet(name string) (*excelize.StreamWriter, error) {
	var err error
	b.sheets++
	// A new file comes with one sheet.
	if b.sheets == 1 {
		err = b.file.SetSheetName(b.file.GetSheetName(0), name)
	} else {
		_, err = b.file.NewSheet(name)
	}
	if err != nil {
		return nil, err
	}
	return b.file.NewStreamWriter(name)
}

// arrange sets the columns' widths and formats, and freezes the headings and labels.
func (b *Book) arrange(out *excelize.StreamWriter, worksheet Worksheet) error {
	const labelWidth, markWidth = 22, 19
	last, rest, frozenRows := max(len(worksheet.Headings), worksheet.Labels+1), b.text, 1
	if worksheet.Banner != nil {
		rest, frozenRows = b.centred, 2
	}
	corner, _ := excelize.CoordinatesToCellName(worksheet.Labels+1, frozenRows+1)
	return errors.Join(
		out.SetColWidth(1, worksheet.Labels, labelWidth), out.SetColWidth(worksheet.Labels+1, last, markWidth),
		out.SetColStyle(1, worksheet.Labels, b.text), out.SetColStyle(worksheet.Labels+1, last, rest),
		out.SetPanes(&excelize.Panes{
			Freeze: true, XSplit: worksheet.Labels, YSplit: frozenRows,
			TopLeftCell: corner, ActivePane: "bottomRight",
		}),
	)
}

// withoutNeedlessEscape keeps an escape only where the text would not read back as itself. A text cell is never run.
func withoutNeedlessEscape(cell string) string {
	text := Unescape(cell)
	if text != cell && Unescape(text) == text && Trim(text) == text && text != None && Damage(text) == nil {
		return text
	}
	return cell
}

// Storable is a text as it comes back from a spreadsheet,
// which keeps no control characters but the line feed and the tab.
func Storable(text string) string {
	return strings.Map(func(r rune) rune {
		switch {
		case r == '\r':
			return '\n'
		case r != '\n' && r != '\t' && unicode.IsControl(r), r == 0xfffe, r == 0xffff:
			return unicode.ReplacementChar
		}
		return r
	}, strings.ReplaceAll(text, "\r\n", "\n"))
}
