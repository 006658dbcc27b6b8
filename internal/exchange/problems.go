package exchange

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"
)

// A Problem is an error or a warning about a place in the files.
type Problem struct {
	// File is "book.xlsx[Sheet]" for a worksheet, and empty for a problem with the import as a whole.
	File string
	// Row counts from 1, and is 0 for a whole file.
	Row int
	// Column is the heading as the file has it, or empty.
	Column  string
	Message string
}

// String is one line that is safe to print.
func (p Problem) String() string {
	text := p.Message
	if where := (place{p.File, p.Row, p.Column}).String(); where != "" {
		text = where + ": " + text
	}
	return printable(text)
}

// printable replaces what a terminal would act on.
func printable(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return ' '
		}
		return r
	}, text)
}

type place struct {
	file   string
	row    int
	column string
}

func (p place) String() string {
	text := p.file
	if p.row > 0 {
		text += ", row " + strconv.Itoa(p.row)
	}
	if p.column != "" {
		text += ", column " + p.column
	}
	return text
}

type problems struct {
	errors, warnings problemList
	// notes say, by file, how something was understood.
	notes map[string][]string
}

const maxNotes = 20

func (p *problems) note(file, format string, args ...any) {
	if p.notes == nil {
		p.notes = map[string][]string{}
	}
	if len(p.notes[file]) < maxNotes {
		if text := fmt.Sprintf(format, args...); !slices.Contains(p.notes[file], text) {
			p.notes[file] = append(p.notes[file], text)
		}
	}
}

func (p *problems) fail(at place, format string, args ...any) { p.errors.add(at, format, args) }
func (p *problems) warn(at place, format string, args ...any) { p.warnings.add(at, format, args) }

// A problemList keeps the first MaxProblems, and counts the rest.
type problemList struct {
	kept []Problem
	more int
}

func (l *problemList) full() bool { return len(l.kept) >= MaxProblems }

func (l *problemList) add(at place, format string, args []any) {
	if l.full() {
		l.more++
		return
	}
	problem := Problem{File: at.file, Row: at.row, Column: at.column, Message: fmt.Sprintf(format, args...)}
	if !slices.Contains(l.kept, problem) {
		l.kept = append(l.kept, problem)
	}
}

func (l *problemList) sorted() []Problem {
	list := slices.Clone(l.kept)
	slices.SortStableFunc(list, func(a, b Problem) int { return cmp.Or(strings.Compare(a.File, b.File), a.Row-b.Row) })
	if l.more > 0 {
		list = append(list, Problem{Message: fmt.Sprintf("%d more are not listed", l.more)})
	}
	return list
}
