package sheet

import (
	"bytes"
	"encoding/xml"
	"errors"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/xuri/excelize/v2"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
)

// retainedCosts names the root of each part that excelize keeps whole, with the bytes of a budget that each of its
// elements takes. Any other part it leaves alone, or reads row by row.
var retainedCosts = map[string]int64{
	"sst": 24, "calcChain": 24, "styleSheet": 128, "workbook": 128, "theme": 128, "Relationships": 128, "Types": 128,
}

// maxElements bounds what excelize searches through again for each sheet or cell.
var maxElements = map[string]int{"sheet": 1000, "numFmt": 1000, "xf": 1 << 16}

const maxDepth = 64

// A workbookScan reads the XML of one workbook, to measure its cost and to find the errors that excelize would ignore.
// It goes by the names of elements, since a workbook chooses the names of its parts.
type workbookScan struct {
	budget   *Budget
	elements map[string]int
	// textBytes and uses are by the index of a shared text.
	textBytes   []int64
	uses        map[int]int64
	highestText int
}

func newWorkbookScan(budget *Budget) *workbookScan {
	return &workbookScan{budget: budget, elements: map[string]int{}, uses: map[int]int64{}, highestText: -1}
}

// A partInfo is what the scan finds in a worksheet and excelize's row reader does not report.
type partInfo struct {
	merges []merge
	// formulaErr is the first formula that a program wrote but no spreadsheet has computed.
	formulaErr error
}

// A partScan scans one part.
type partScan struct {
	*workbookScan
	partInfo
	decoder *xml.Decoder
	root    string
	depth   int

	row, lastRow, cellsInRow int
	texts                    int
	textStart                int64
}

func (s *workbookScan) read(content []byte) (*partInfo, error) {
	// The decoder gathers all the attributes of a tag before it returns any. No cell has a text this long.
	for tag := range bytes.SplitSeq(content, []byte("<")) {
		if bytes.Count(tag, []byte("=")) > excelize.TotalCellChars {
			return nil, errTooCostly
		}
	}
	p := &partScan{workbookScan: s, decoder: xml.NewDecoder(bytes.NewReader(content))}
	p.decoder.CharsetReader = windows1252Only
	err := p.walk()
	_, isSyntax := errors.AsType[*xml.SyntaxError](err)
	s.budget.rows += int64(p.lastRow)
	switch {
	case errors.Is(err, errTooCostly), s.budget.rows > maxRows:
		return nil, errTooCostly
	// What is no XML, such as a picture, stops excelize at the same place.
	// In a worksheet it would take that for the last row.
	case errors.Is(err, io.EOF), isSyntax && p.root != "worksheet":
		return &partInfo{p.merges, p.formulaErr}, nil
	}
	return nil, errNotWorkbook
}

// windows1252Only reads the one other encoding that parts such as an SVG logo declare.
// In a multi-byte one, read could not count the attributes.
func windows1252Only(label string, source io.Reader) (io.Reader, error) {
	if encoding, err := htmlindex.Get(label); err != nil || encoding != charmap.Windows1252 {
		return nil, errNotWorkbook
	}
	return charmap.Windows1252.NewDecoder().Reader(source), nil
}

func (p *partScan) walk() error {
	for {
		token, err := p.decoder.Token()
		switch element := token.(type) {
		case xml.StartElement:
			err = p.start(element)
		case xml.EndElement:
			p.depth--
			if p.depth == 1 && p.root == "sst" && element.Name.Local == "si" {
				p.endText()
			}
		}
		if err != nil {
			return err
		}
	}
}

// enter counts an element against the budget.
func (p *partScan) enter(name string) error {
	p.depth++
	if p.root == "" {
		p.root = name
	}
	if maxElements[name] > 0 {
		p.elements[name]++
	}
	p.budget.retained += retainedCosts[p.root]
	if p.budget.retained > p.budget.Bytes || p.depth > maxDepth || p.elements[name] > maxElements[name] {
		return errTooCostly
	}
	return nil
}

func (p *partScan) start(element xml.StartElement) error {
	if err := p.enter(element.Name.Local); err != nil {
		return err
	}
	if p.depth == 2 {
		p.textStart = p.decoder.InputOffset()
	}
	switch element.Name.Local {
	case "row":
		p.row++
		if i := slices.IndexFunc(element.Attr, func(a xml.Attr) bool { return a.Name.Local == "r" }); i >= 0 {
			p.row = min(number(element.Attr[i].Value), excelize.TotalRows)
		}
		p.lastRow, p.cellsInRow = max(p.lastRow, p.row), 0
	case "c":
		p.cellsInRow++
		if p.cellsInRow > excelize.MaxColumns && p.root != "calcChain" {
			return errTooCostly
		}
		return p.readCell(element)
	case "mergeCell":
		if span, ok := mergeOf(attribute(element, "ref")); ok {
			p.merges = append(p.merges, span)
		}
	}
	return nil
}

// attribute returns the last of that name, as excelize reads those of a cell.
func attribute(element xml.StartElement, name string) (value string) {
	for _, a := range element.Attr {
		if a.Name.Local == name {
			value = a.Value
		}
	}
	return value
}

func (p *partScan) endText() {
	if p.texts == len(p.textBytes) {
		p.textBytes = append(p.textBytes, 0)
	}
	p.textBytes[p.texts] = max(p.textBytes[p.texts], p.decoder.InputOffset()-p.textStart)
	p.texts++
}

// readCell goes to the end of a cell.
func (p *partScan) readCell(cell xml.StartElement) error {
	var value []byte
	var inValue, hasValue, hasFormula, hasInline bool
	for start, depth := p.decoder.InputOffset(), p.depth; p.depth >= depth; {
		token, err := p.decoder.Token()
		switch token := token.(type) {
		case xml.StartElement:
			name := token.Name.Local
			if inValue || name == "c" || name == "v" && hasValue {
				return errNotWorkbook
			}
			inValue, err = name == "v", p.enter(name)
			hasValue, hasFormula, hasInline = hasValue || inValue, hasFormula || name == "f", hasInline || name == "is"
		case xml.CharData:
			if inValue {
				value = append(value, token...)
			}
		case xml.EndElement:
			inValue = false
			p.depth--
		}
		if err != nil {
			return err
		}
		if p.decoder.InputOffset()-start > MaxRowBytes {
			return errTooCostly
		}
	}
	switch kind := attribute(cell, "t"); {
	case len(value) > 0 && kind == "s":
		index, err := strconv.Atoi(strings.TrimSpace(string(value)))
		if err != nil || index < 0 {
			return errNotWorkbook
		}
		p.uses[index]++
		p.highestText = max(p.highestText, index)
	case len(value) > 0, hasInline, hasValue && kind == "str":
	case hasFormula && p.formulaErr == nil:
		p.formulaErr = errorAt(p.row,
			"the formula in cell %.10s has no stored result; open the workbook in a spreadsheet and save it",
			attribute(cell, "r"))
	}
	return nil
}
