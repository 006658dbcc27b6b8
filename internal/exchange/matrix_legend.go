package exchange

import (
	"regexp"
	"slices"
	"strings"

	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/exchange/sheet"
)

// This file refuses the matrices whose signs may mean something else than they are read as.

// A legendEntry says what a sign means.
type legendEntry struct {
	sign, meaning string
	at            place
}

type legend []legendEntry

const (
	maxLegendEntries    = 500
	maxLegendCellLength = 500
	maxSignLength       = 4
)

var (
	// These are names of worksheets that may look like a matrix of access, and are none.
	legendSheets = regexp.MustCompile(`(?i)^(legend[ae]?|légende|leyenda|key|图例|notes|read ?me|instructions|cover)$`)
	noteSheets   = regexp.MustCompile(legendSheets.String() +
		`|^(change ?log|(version |revision )?history)$|\bsod\b|conflict|segregation`)
	// definition starts "X = has access" or "X marks what is allowed".
	definition = regexp.MustCompile(`(?i)([^\s=:]+)(\s*[=:]|\s+[-–]\s|\s+(means|marks|indicates|shows|is)\b)`)
	// denialWords is in the meaning of a sign that gives less than all, or nothing.
	denialWords = regexp.MustCompile(
		`\b(no|not|none|never|without|own|geen|niet|nicht|sin|pas|non)\b|\bden[iy]|forbid|block|restrict|prohibit|unauth|disallow|condition|\blimited|partial|` +
			`kein|verbot|verbod|weiger|aucun|interdit|refus|deneg|无|禁`)
)

// add reads the cells of a row, in which a sign and its meaning may share a cell or stand side by side.
func (l *legend) add(at place, cells []string) {
	var texts []string
	for _, cell := range cells {
		if cell != "" && len(texts) < maxLegendCellLength {
			texts = append(texts, access.Shorten(cell, maxLegendCellLength))
		}
	}
	isSign := func(i int) bool { return len([]rune(texts[i])) <= maxSignLength }
	define := func(sign, meaning string) {
		if len(*l) < maxLegendEntries {
			*l = append(*l, legendEntry{strings.Clone(strings.Trim(sign, `"'“”‘’`)), strings.Clone(meaning), at})
		}
	}
	for i := 0; i < len(texts) && len(*l) < maxLegendEntries; i++ {
		switch {
		case !isSign(i):
		case i+1 < len(texts) && len(texts[i+1]) > 2:
			define(texts[i], texts[i+1])
		case i == 1 && !isSign(0):
			define(texts[i], texts[0])
		}
		for part := range strings.FieldsFuncSeq(texts[i], func(r rune) bool {
			return strings.ContainsRune(",;|()\n", r)
		}) {
			starts := append(definition.FindAllStringSubmatchIndex(part, -1), []int{len(part)})
			for j, start := range starts[:len(starts)-1] {
				define(part[start[2]:start[3]], part[start[1]:starts[j+1][0]])
			}
		}
	}
}

// legendIn reads the worksheets that are only there to explain the others.
func legendIn(file string, sheets []sheet.Sheet) (l legend) {
	for _, s := range sheets {
		if legendSheets.MatchString(s.Name) && !s.Hidden && len(s.Readings) > 0 {
			sample, _ := sampleOf(s.Readings[0], maxTitleRows)
			for _, row := range sample {
				l.add(place{file: sheetName(file, s), row: row.Number}, row.Cells)
			}
		}
	}
	return l
}

// flag is empty unless the sign is the letter of one.
func (e legendEntry) flag() column {
	if len(e.sign) > 1 {
		return ""
	}
	return flagOfVerb[strings.ToLower(e.sign)]
}

// isAbout reports whether a cell is the sign, or has it among its letters.
func (e legendEntry) isAbout(cell string) bool {
	return strings.EqualFold(e.sign, cell) || e.flag() != "" && slices.Contains(lettersIn(cell), string(e.flag()))
}

// differs reports whether the entry gives its sign less than it is read as, or a letter another verb.
func (e legendEntry) differs() bool {
	flag, words := e.flag(), wordsOf(e.meaning)
	if flag == "" {
		// A level may well be explained as "view without changing".
		kind, _ := cellKindOf(e.sign)
		return denialWords.MatchString(strings.Join(words, " ")) &&
			(kind != levelCell || !slices.ContainsFunc(words, isVerb))
	}
	return !slices.ContainsFunc(strings.Fields(string(flag)+" "+flagVerbs[flag]), func(verb string) bool {
		stem := strings.TrimSuffix(verb, "e")
		return len(verb) > 1 && slices.ContainsFunc(words, func(word string) bool {
			return strings.HasPrefix(word, stem)
		})
	})
}

func (mr *matrixReader) checkLegend() {
	var giving []string
	for i, text := range mr.texts {
		if mr.kinds[i] != noCell && len(giving) < maxLegendEntries {
			giving = append(giving, strings.ToLower(text))
		}
	}
	for _, entry := range slices.Concat(mr.legend, mr.workbookLegend) {
		if slices.ContainsFunc(giving, entry.isAbout) && entry.differs() {
			mr.refuse(entry.at,
				"this says that %s means %s, which is not how it would be read; replace it in the matrix by what it allows, or by an empty cell",
				sheet.Quote(entry.sign), sheet.Quote(strings.TrimSpace(entry.meaning)))
		}
	}
}

// resolveAmbiguousX deals with the matrices in which a cross may be the no.
func (mr *matrixReader) resolveAmbiguousX() {
	var hasX, hasCheck, hasYes, hasLevel, hasCross bool
	saysNo, whole := mr.hasGaps, place{file: mr.file}
	for i, text := range mr.texts {
		switch kind := mr.kinds[i]; {
		case kind == noCell:
			saysNo, hasCross = saysNo || alphanumeric(text) != "na", hasCross || sheet.IsCross(text)
		case sheet.IsCheckMark(text):
			hasCheck = true
		case kind == markCell:
			hasX = true
		case kind == levelCell:
			hasLevel = true
		default:
			hasYes = true
		}
	}
	switch hasOther := hasCheck || hasYes || hasLevel; {
	case hasCross && !hasX && !hasOther:
		mr.refuse(whole, "the matrix has crosses and no other mark, and a cross is read as no; write X for yes")
	case !hasX || !hasOther:
	case hasCheck && !saysNo && !hasYes && !hasLevel:
		mr.warn(whole, "each cell has a check mark or an X, so X is read as no")
		for i, text := range mr.texts {
			if strings.EqualFold(text, mark) {
				mr.kinds[i] = noCell
			}
		}
	// With several signs for yes and a clear no, X is taken as one more yes.
	case !saysNo || hasCheck && !hasYes:
		mr.refuse(whole,
			"beside the matrix's other cells, X may mean yes or no; use one sign for yes, and - or an empty cell for no")
	}
}

// deniesAll spots a heading such as "No access" or "Not allowed", under which a mark takes away.
func deniesAll(heading string) bool {
	word := alphanumeric(heading)
	return noAccess[word] && word != "na" || word == "prohibited"
}

func (mr *matrixReader) refuseDenial(at place, heading string) {
	mr.refuse(at, "%s says what is not allowed, and a mark there would give access; delete what it heads, or rename it",
		sheet.Quote(heading))
}
