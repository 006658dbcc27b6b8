package exchange

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/exchange/sheet"
)

// This file turns the rows and columns of a matrix into the records and actions that they name.

// A side is the rows or the columns of a matrix as a table of records, of which each may have several items.
type side struct {
	table *table
	// records has each item's row in the table, or -1 for a heading. actions has its action, if it names one.
	records []int32
	actions []string
}

func (s side) hasActions() bool {
	return slices.ContainsFunc(s.actions, func(action string) bool { return action != "" })
}

// build adds the matrix to the tables.
func (mr *matrixReader) build() error {
	grants := mr.links.kind.Shape().Grants
	actionsAcross := grants && mr.hasActionsAcross()
	actionsDown := grants && !actionsAcross && mr.hasActionsDown()
	downColumn, acrossColumn := mr.links.to, mr.links.from
	if mr.holdersDown {
		downColumn, acrossColumn = acrossColumn, downColumn
	}
	if !mr.own {
		written := sizeOfLabels(mr.down)
		fillDown(mr.down)
		actionsDown = mr.takeSections(downColumn == colObject && !actionsAcross) || actionsDown
		mr.textBytes += sizeOfLabels(mr.down) - written + sizeOfLabels(mr.across)
		if err := mr.count(mr.file, 0, nil); err != nil {
			return err
		}
	}
	down := mr.sideOf(mr.down, downColumn, actionsDown, mr.headings[cmp.Or(mr.parts...).position].text)
	across := mr.sideOf(mr.across, acrossColumn, actionsAcross, "")
	if mr.failed {
		return nil
	}
	m := &matrix{links: mr.links, holdersDown: mr.holdersDown, holders: across.table, targets: down.table}
	if mr.holdersDown {
		m.holders, m.targets = m.targets, m.holders
	}
	mr.note(mr.file, "read as a matrix, with %s down and %s across", summaryOf(down), summaryOf(across))
	mr.fill(m, down, across)
	if !mr.failed {
		m.holders.matrix = m
		mr.tables = append(mr.tables, m.holders)
	}
	return nil
}

func sizeOfLabels(items []item) (size int) {
	for _, it := range items {
		size += sheet.Size(it.parts)
	}
	return size
}

func summaryOf(s side) string {
	c, count := s.table.columns[0], len(s.table.numbers)
	var keys []string
	for i := range min(count, 4) {
		keys = append(keys, row{s.table, i}.text(c))
	}
	noun := string(c)
	if count != 1 {
		noun += "s"
	}
	summary := fmt.Sprintf("%d %s (%s)", count, noun, quoteSome(keys, 3))
	if s.hasActions() {
		summary += " by action"
	}
	return summary
}

// hasActionsDown tells "Module, Action" from "Module, Screen".
// With levels in the cells, a label is an action only if it is a bare verb.
func (mr *matrixReader) hasActionsDown() bool {
	if len(mr.parts) < 2 {
		return false
	}
	var names []string
	for _, it := range mr.down {
		if it.last() != "" {
			names = append(names, it.last())
		}
	}
	last := mr.parts[len(mr.parts)-1]
	switch {
	case mr.own || mr.holdersDown || fraction(names, namesPermission) >= 0.5 ||
		last.column == colAction && mr.headings[last.position].chosen:
		return true
	case slices.Contains(mr.kinds, levelCell) || last.column == colObject && mr.headings[last.position].chosen:
		return false
	}
	return last.column == colAction || fraction(names, hasVerb) >= 0.5 || last.column == "" && repeats(names)
}

// fillDown repeats a group's label in the rows below it that leave it out.
func fillDown(items []item) {
	for i := 1; i < len(items); i++ {
		parts := items[i].parts
		for j := 0; j < len(parts)-1 && (parts[j] == "" || parts[j] == items[i-1].parts[j]); j++ {
			parts[j] = items[i-1].parts[j]
		}
	}
}

// takeSections empties the labels of rows that only head others.
// Where the others are actions it makes the heading their object, and says so.
func (mr *matrixReader) takeSections(mayHaveActions bool) (hasActions bool) {
	if len(mr.parts) != 1 || mr.userHeader != nil {
		return false
	}
	kind := mr.links.kind.Shape().To
	if mr.holdersDown {
		kind = mr.links.kind.Shape().From
	}
	var names []string
	used, anyMerged := map[string]bool{}, false
	for _, it := range mr.down {
		anyMerged = anyMerged || it.merged
		if it.filled > 0 {
			names, used[fold(it.last())] = append(names, it.last()), true
		}
	}
	areVerbs := fraction(names, namesPermission) >= 0.5
	// Where each cell says yes or no, an empty row is no record,
	// unless there is one of that name whose cells were cleared.
	isExplicit := !mr.hasGaps && slices.Contains(mr.kinds, noCell)
	grouped := mayHaveActions && (areVerbs || repeats(names)) && mr.down[0].filled == 0
	if mayHaveActions && areVerbs && !grouped {
		mr.refuse(place{file: mr.file, row: mr.row},
			"this is a matrix, but its rows are permissions (%s) and nothing names their object; add a column object before them",
			quoteSome(names, 3))
	}
	section, inSection := "", map[string]bool{}
	for i := range mr.down {
		it := &mr.down[i]
		name := it.last()
		isSection := it.merged || !anyMerged && it.filled == 0 &&
			(isExplicit && !grouped && !mr.knows(kind, name) || grouped && !namesPermission(name) && !used[fold(name)])
		if isSection && deniesAll(name) {
			mr.refuseDenial(it.at, name)
		}
		// An Edit or Delete that the section still lacks may well be its own.
		if isSection && grouped && !it.merged && len(inSection) > 0 && i+1 < len(mr.down) &&
			mr.down[i+1].filled > 0 && !mr.knows(kind, name) {
			if next := fold(mr.down[i+1].last()); !inSection[next] && flagOfVerb[next] != "" &&
				flagOfVerb[next] != colRead && next != fold(names[0]) {
				mr.refuse(it.at,
					"%s may be a heading, or an action that nobody has; put the objects in a column of their own",
					sheet.Quote(name))
			}
		}
		inSection[fold(name)] = true
		if isSection {
			section, name, inSection = name, "", map[string]bool{}
			mr.note(mr.file, "rows without cells, such as row %d, are headings", cmp.Or(mr.firstSection, it.at.row))
			mr.firstSection = cmp.Or(mr.firstSection, it.at.row)
		}
		it.parts = []string{name}
		if grouped {
			it.parts = []string{section, name}
		}
	}
	return grouped && (areVerbs || !slices.Contains(mr.kinds, levelCell))
}

// sideOf gathers the items by record. Objects of one name in several groups are told apart by the group's name.
func (mr *matrixReader) sideOf(items []item, c column, hasActions bool, heading string) side {
	s := side{
		table: &table{
			layout: matrixLayouts[mr.links], file: mr.file,
			columns: []column{c, colObjectType, colOrganization}, headings: []string{heading, "", ""}, own: mr.own,
		},
		records: make([]int32, len(items)), actions: make([]string, len(items)),
	}
	names, groups := make([][]string, len(items)), map[string]map[string]bool{}
	for i, it := range items {
		names[i] = it.parts
		if hasActions {
			names[i], s.actions[i] = it.parts[:len(it.parts)-1], it.last()
		}
		names[i] = slices.DeleteFunc(slices.Clone(names[i]), func(part string) bool { return part == "" })
		if len(names[i]) > 0 && c == colObject {
			key := access.Canonical(names[i][len(names[i])-1])
			if groups[key] == nil {
				groups[key] = map[string]bool{}
			}
			groups[key][access.Canonical(strings.Join(names[i], " / "))] = true
		}
	}
	records, seen := map[[3]string]int32{}, map[[4]string]place{}
	for i, it := range items {
		s.records[i] = -1
		if it.last() == "" && it.filled == 0 {
			continue
		}
		if j := slices.IndexFunc(it.parts, deniesAll); j >= 0 && !mr.own {
			mr.refuseDenial(it.at, it.parts[j])
		}
		if len(names[i]) == 0 || it.last() == "" && (mr.own || c != colObject) {
			mr.refuse(it.at, "the row has cells, but a label is missing")
			continue
		}
		name := names[i][len(names[i])-1]
		if len(groups[access.Canonical(name)]) > 1 {
			name = strings.Join(names[i], " / ")
		}
		key := [3]string{fold(name), fold(it.objectType), fold(it.organization)}
		if _, known := records[key]; !known {
			records[key] = int32(len(s.table.numbers))
			s.table.add(it.at.row, name, it.objectType, it.organization)
		}
		// Adding them up would give what one of them leaves empty.
		whole := [4]string{key[0], key[1], key[2], fold(s.actions[i])}
		if other, twice := seen[whole]; twice {
			mr.refuse(it.at, "%s is also in %s; keep one, or tell them apart",
				sheet.Quote(strings.TrimSpace(name+" "+s.actions[i])), other)
		}
		s.records[i], seen[whole] = records[key], it.at
	}
	return s
}

// fill says for each cell what it gives, and for each object which permissions the matrix sets.
func (mr *matrixReader) fill(m *matrix, down, across side) {
	holders, targets := across, down
	if mr.holdersDown {
		holders, targets = down, across
	}
	holderValues, targetValues := mr.actionValues(m, holders, false), mr.actionValues(m, targets, true)
	targetsHaveActions := targets.hasActions()
	if holders.hasActions() || targetsHaveActions {
		m.partial, m.covers = true, make([][]int32, len(m.targets.numbers))
	}
	for i, value := range targetValues {
		if record := targets.records[i]; record >= 0 && targetsHaveActions {
			m.covers[record] = append(m.covers[record], value)
		}
	}
	if holders.hasActions() {
		m.coversAll = slices.Compact(slices.Sorted(slices.Values(holderValues)))
	}
	textValues := mr.valuesOfTexts(m)
	m.cells = make([]matrixCell, 0, len(mr.cells))
	for _, cell := range mr.cells {
		h, t, value := cell.across, cell.down, textValues[cell.text]
		if mr.holdersDown {
			h, t = t, h
		}
		switch kind := mr.kinds[cell.text]; {
		case kind == noCell && mr.links != overrideLinks:
			continue
		case kind == noCell:
		case m.partial:
			value = targetValues[t]
			if m.coversAll != nil {
				value = holderValues[h]
			}
			if kind == levelCell && !levelMeansYes(mr.texts[cell.text], m.cellValues[value].text) {
				mr.refuse(place{mr.file, mr.down[cell.down].at.row, mr.across[cell.across].at.column},
					"%s is a level, but this cell is about %s alone; write X or leave it empty",
					sheet.Quote(mr.texts[cell.text]), sheet.Quote(m.cellValues[value].text))
			}
		case kind != levelCell && mr.links.kind.Shape().Grants && !m.hasBareMarks:
			m.hasBareMarks = true
			mr.warnOfBareMark(mr.file)
		}
		m.cells = append(m.cells, matrixCell{holders.records[h], targets.records[t], value})
	}
}

// levelMeansYes allows for an R in the row Read, and for Full in any.
func levelMeansYes(level, action string) bool {
	_, given := cellKindOf(level)
	_, named := cellKindOf(action)
	return len(given) >= len(access.FlagNames) ||
		len(named) > 0 && !slices.ContainsFunc(named, func(p string) bool { return !slices.Contains(given, p) })
}

// actionValues gives each item's action.
// Two verbs for one flag, such as View and See, stay actions, or one would give the other.
func (mr *matrixReader) actionValues(m *matrix, s side, ofObjects bool) []int32 {
	type flagOf struct {
		record int32
		flag   column
	}
	texts, verbs := make([]string, len(s.actions)), map[flagOf]map[string]bool{}
	keyOf := func(i int) flagOf {
		key := flagOf{flag: flagOfVerb[verbOf(texts[i])]}
		if ofObjects {
			key.record = s.records[i]
		}
		return key
	}
	for i, action := range s.actions {
		texts[i] = cmp.Or(textOf(action), access.Read.String())
		if ofObjects && !mr.own && s.records[i] >= 0 {
			texts[i] = withoutObject(texts[i], row{s.table, int(s.records[i])}.text(colObject))
		}
		if key := keyOf(i); key.flag != "" && s.records[i] >= 0 {
			if verbs[key] == nil {
				verbs[key] = map[string]bool{}
			}
			verbs[key][fold(texts[i])] = true
		}
	}
	cellValues := make([]int32, len(texts))
	for i, text := range texts {
		p := cellValue{text: text}
		if mr.own || len(verbs[keyOf(i)]) > 1 {
			p.syntax = noLevels
		}
		cellValues[i] = m.add(p)
	}
	return cellValues
}

// withoutObject makes "View orders" on Orders the action View.
func withoutObject(action, object string) string {
	verb, rest, _ := strings.Cut(action, " ")
	if isVerb(alphanumeric(verb)) && rest != "" &&
		strings.TrimSuffix(alphanumeric(rest), "s") == strings.TrimSuffix(alphanumeric(object), "s") {
		return verb
	}
	return action
}

// valuesOfTexts gives what each distinct cell says where no label names an action.
func (mr *matrixReader) valuesOfTexts(m *matrix) []int32 {
	var dates sheet.Dates
	for _, text := range mr.texts {
		dates.Observe(text)
	}
	cellValues := make([]int32, len(mr.texts))
	for i, text := range mr.texts {
		var p cellValue
		switch mr.kinds[i] {
		case levelCell:
			p.text = text
		case markCell, yesCell:
			p.text = access.Read.String()
		case textCell:
			instant, err := dates.Parse(text)
			p.expiresAt = access.At(instant)
			if err != nil {
				mr.refuse(place{file: mr.file}, "%s", err)
			}
		}
		cellValues[i] = m.add(p)
	}
	return cellValues
}
