package exchange

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/directory"
	"github.com/rolegraph/rolegraph/internal/exchange/sheet"
)

// A File is a CSV file or a workbook.
type File struct {
	Name    string
	Content []byte
}

// A reader turns files into tables.
type reader struct {
	*problems
	ctx    context.Context
	tables []*table
	policy casbinPolicy
	limits importLimits
	// view and direction help to tell which way a matrix runs.
	view      *directory.View
	direction Direction
	choices   choices
	described []Sheet
	// profiles are those of the sheet at hand, by the number and width of their header.
	profiles map[[2]int]profile
	// workbookLegend is from the sheets that explain the others in the file at hand.
	workbookLegend legend
	// What has been read so far.
	rows, textBytes, sheets int
}

// readFiles fails only when the import cannot go on.
func readFiles(
	ctx context.Context, view *directory.View, files []File, found *problems, options Options,
) ([]*table, []Sheet, error) {
	rd := &reader{
		problems: found, ctx: ctx, limits: options.limits, view: view, direction: options.Matrix,
		choices: newChoices(options.Columns, found),
	}
	total, done := 0, 0
	for _, file := range files {
		total += len(file.Content)
	}
	if err := CheckSize(int64(total)); err != nil {
		rd.fail(place{}, "%s", err)
		return nil, nil, errTooLarge
	}
	if len(files) == 0 {
		rd.fail(place{}, "there is no file to import")
	}
	for _, file := range files {
		options.Progress("Reading", done, total)
		if err := rd.readFile(file); err != nil {
			return nil, rd.described, err
		}
		done += len(file.Content)
	}
	tables := append(rd.tables, rd.policy.tables(ctx, found)...)
	rd.choices.reportUnused(found)
	return tables, rd.described, ctx.Err()
}

// readFile fails only when nothing more should be read.
func (rd *reader) readFile(file File) error {
	sheets, err := sheet.Open(file.Content, rd.limits.workbooks)
	if err != nil {
		rd.unreadable(file.Name, err)
		return nil
	}
	var unrecognized []Problem
	rd.workbookLegend = legendIn(file.Name, sheets)
	for _, s := range sheets {
		name := sheetName(file.Name, s)
		rd.sheets++
		if rd.sheets > MaxTables {
			rd.fail(place{file: name}, "the import has more than %d files and sheets, which is the limit", MaxTables)
			return errTooLarge
		}
		reason, err := rd.readSheet(file.Name, name, s)
		if err != nil {
			return err
		}
		if reason != "" {
			unrecognized = append(unrecognized, Problem{File: name, Message: reason})
		}
	}
	// Workbooks have sheets of notes, but a file with no table at all is a mistake.
	for _, problem := range unrecognized {
		if len(unrecognized) == len(sheets) {
			rd.fail(place{file: problem.File}, "%s", problem.Message)
		} else if problem.Message != emptySheet {
			rd.warn(place{file: problem.File}, "skipped: %s", problem.Message)
		}
	}
	return nil
}

func sheetName(file string, s sheet.Sheet) string {
	if s.Name == "" {
		return file
	}
	return file + "[" + s.Name + "]"
}

const emptySheet = "it is empty"

func (rd *reader) unreadable(file string, err error) {
	at := place{file: file}
	if rowErr, ok := errors.AsType[*sheet.Error](err); ok {
		at.row = rowErr.Row
	}
	rd.fail(at, "%s", err)
}

// readSheet returns a reason when the sheet holds no table.
func (rd *reader) readSheet(file, name string, s sheet.Sheet) (reason string, err error) {
	if s.Hidden {
		return "the sheet is hidden", nil
	}
	if s.Guess != "" {
		rd.warn(place{file: name}, "%s", s.Guess)
	}
	for _, rows := range s.Readings {
		if isCasbin(rows) {
			return "", rd.readCasbin(name, rows)
		}
	}
	choices := rd.choices.forSheet(file, name)
	rd.profiles = map[[2]int]profile{}
	h, rows := findHeader(s.Readings, choices)
	if h == nil || !h.layout.namesResources() && (!h.complete() || !h.isOwn()) {
		if shape := rd.findMatrix(name, s, h, choices); shape != nil && noteSheets.MatchString(s.Name) && !shape.own {
			return "its name says that it holds notes or conflicts, and no access; rename it to have it read", nil
		} else if shape != nil {
			return "", rd.readMatrix(shape)
		}
	}
	if h != nil {
		return "", rd.readList(name, h, rows)
	}
	return rd.describeUnknown(name, s, choices), nil
}

// describeUnknown says why a sheet is no table.
func (rd *reader) describeUnknown(name string, s sheet.Sheet, choices sheetChoices) string {
	var widest sheet.Row
	followed := false
	for i, rows := range s.Readings {
		sample, err := sampleOf(rows, maxTitleRows)
		if len(sample) == 0 && err != nil && i == 0 {
			rd.unreadable(name, err)
			return ""
		}
		for j, row := range sample {
			if len(row.Cells) > len(widest.Cells) {
				widest, followed = row, j+1 < len(sample)
			}
		}
	}
	if widest.Cells == nil {
		return emptySheet
	}
	headings := choices.headingsIn(widest)
	rd.describe(name, "", false, headings, func(int) column { return "" })
	if c := labelColumn(headings[0].word); followed && len(headings) > 2 &&
		(c == colCategory || c == colAction || c == colObject) {
		return fmt.Sprintf(
			"this may be a matrix, but its cells are not understood; write %s; if it is a list with the headings %s, name its columns as in %s",
			levelsWanted, quoteSome(widest.Cells, 30), columnFlag(headings[0].text, colObject))
	}
	// A row that may be data may hold a password.
	shown, example := "it starts with "+sheet.Quote(firstCell(widest)), "Employee ID"
	if followed && !slices.ContainsFunc(widest.Cells, func(cell string) bool { return strings.Contains(cell, "@") }) {
		if words := slices.DeleteFunc(slices.Clone(widest.Cells),
			func(cell string) bool { return !wordyHeading.MatchString(cell) }); 2*len(words) > len(widest.Cells) {
			shown, example = "its headings are "+quoteSome(words, 30), words[0]
		}
	}
	return fmt.Sprintf(
		"no row is the header of a known table; %s, and none names a user, role, group, object or organization; say which does, as in %s",
		shown, columnFlag(example, colUser))
}

var wordyHeading = regexp.MustCompile(`^\pL[\pL\pM\p{Zs}_./#:'()\[\]-]*([ _]\d{1,2})?$`)

// sampleOf copies the first rows. It also gives the first error among them.
func sampleOf(rows sheet.Rows, limit int) (sample []sheet.Row, first error) {
	for row, err := range rows {
		first = cmp.Or(first, err)
		if err == nil {
			row.Cells = slices.Clone(row.Cells)
			sample = append(sample, row)
		}
		limit--
		if limit == 0 {
			break
		}
	}
	return sample, first
}

// describe notes how a sheet's headings were read, and which of the caller's choices that used.
func (rd *reader) describe(file, table string, isMatrix bool, headings []heading, columnAt func(int) column) {
	described := Sheet{File: file, Table: table, IsMatrix: isMatrix}
	for i, h := range headings {
		if h.text != "" && len(described.Headings) < maxHeadingsShown {
			described.Headings = append(described.Headings,
				Heading{access.Shorten(h.text, access.MaxKeyLength), string(columnAt(i))})
		}
		rd.choices.use(h)
	}
	rd.described = append(rd.described, described)
}

const maxHeadingsShown = 200

// firstCell ends at any separator, as the file's own is not known.
func firstCell(row sheet.Row) string {
	text := cmp.Or(row.Cells...)
	return text[:strings.IndexAny(text+",", ",;\t|")]
}

// costOf counts a wide row as several, since its empty cells take time too.
func costOf(row sheet.Row) int { return 1 + len(row.Cells)/1000 }

// count charges rows and their cells to the limits.
func (rd *reader) count(file string, rows int, cells []string) error {
	rd.textBytes += sheet.Size(cells)
	rd.rows += rows
	switch {
	case rd.rows > rd.limits.rows:
		rd.fail(place{file: file}, "the import has more than %d rows, which is the limit; import it in parts",
			rd.limits.rows)
	case rd.textBytes > rd.limits.textBytes:
		rd.fail(place{file: file}, "the import holds more than %d MiB of text, which is the limit; import it in parts",
			rd.limits.textBytes>>20)
	default:
		return rd.ctx.Err()
	}
	return errTooLarge
}
