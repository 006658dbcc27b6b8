package exchange

import (
	"cmp"
	"reflect"
	"slices"
	"strings"

	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/exchange/sheet"
)

// A keyedRow is a row with the folded key of what it is about.
type keyedRow struct {
	row
	key string
}

// A record is all the rows about one entity.
type record struct {
	rows []keyedRow
	// refused lists the columns whose value has been reported, and is now left out to see what else is wrong.
	refused []column
	// lookalike is another record whose key looks the same.
	lookalike *record
}

// records gathers the rows of a layout in the order of their keys, so that the order in the files does not matter.
// A row with an empty key has been reported, and is left out.
func (im *importer) records(l *layout, key func(row) string) []record {
	records := gather(l, im.keyed(l, key))
	markLookalikes(records)
	return records
}

func gather(l *layout, rows []keyedRow) []record {
	slices.SortFunc(rows, func(a, b keyedRow) int {
		if order := strings.Compare(a.key, b.key); order != 0 {
			return order
		}
		return cmp.Or(strings.Compare(a.cell(l.required[0]), b.cell(l.required[0])), a.compare(b.row))
	})
	records := make([]record, 0, len(rows))
	for start, end := 0, 0; start < len(rows); start = end {
		for end < len(rows) && rows[end].key == rows[start].key {
			end++
		}
		records = append(records, record{rows: rows[start:end]})
	}
	return records
}

// markLookalikes expects records in the order of their keys.
func markLookalikes(records []record) {
	byCanonicalKey := map[string]*record{}
	for i := range records {
		rec := &records[i]
		key := access.Canonical(rec.rows[0].key)
		if key == rec.rows[0].key {
			continue
		}
		at, found := slices.BinarySearchFunc(records, key, func(r record, key string) int {
			return strings.Compare(r.rows[0].key, key)
		})
		if found {
			byCanonicalKey[key] = &records[at]
		}
		if lookalike := byCanonicalKey[key]; lookalike != nil {
			rec.lookalike, lookalike.lookalike = lookalike, rec
		}
		byCanonicalKey[key] = rec
	}
}

func (im *importer) keyed(l *layout, key func(row) string) []keyedRow {
	size := 0
	for _, t := range im.tables[l] {
		size += len(t.numbers)
	}
	rows := make([]keyedRow, 0, size)
	for _, t := range im.tables[l] {
		for r := range t.rows {
			if k := key(r); k != "" {
				rows = append(rows, keyedRow{r, k})
			}
		}
	}
	return rows
}

func firstKey(r row) string { return fold(r.text(r.table.layout.required[0])) }

// each visits the records of a layout.
func (im *importer) each(l *layout, key func(row) string, visit func(*record)) []record {
	records := im.records(l, key)
	for i := range records {
		if im.advance(len(records[i].rows)) {
			visit(&records[i])
		}
	}
	return records
}

func fold(key string) string { return access.Fold(strings.TrimSpace(key)) }

func (rec *record) layout() *layout { return rec.rows[0].table.layout }

// key is the record's code or name, as it is spelled.
func (rec *record) key() string { return strings.Clone(rec.rows[0].text(rec.layout().required[0])) }

// sourceRow returns the first row that has a cell in a column.
func (rec *record) sourceRow(c column) (row, bool) {
	for _, r := range rec.rows {
		if r.cell(c) != "" && !slices.Contains(rec.refused, c) {
			return r.row, true
		}
	}
	return rec.rows[0].row, false
}

func (rec *record) mentions(c column) bool {
	_, given := rec.sourceRow(c)
	return given
}

func (rec *record) at(c column) place {
	r, _ := rec.sourceRow(c)
	return r.at(c)
}

// setFromRows sets target to the value that the rows give for a column, if they give one,
// and reports rows that disagree.
func setFromRows[T comparable](
	found *problems, rec *record, c column, read func(row, column) (T, bool), target *T,
) (given bool) {
	if !rec.mentions(c) {
		return false
	}
	var source row
	for _, r := range rec.rows {
		value, ok := read(r.row, c)
		switch {
		case !ok:
		case !given:
			*target, source, given = value, r.row, true
		case value != *target:
			found.disagree(r.row, source, c)
		}
	}
	return given
}

func (p *problems) disagree(r, other row, c column) {
	p.fail(r.at(c), "%s disagrees with %s in %s; keep one", sheet.Quote(r.cell(c)),
		sheet.Quote(other.cell(c)), other.at(""))
}

// A store has the functions that create and update one kind of entity.
type store[E access.Entity] struct {
	// fill writes the record into an entity.
	fill   func(E)
	create func(E) (E, error)
	update func(access.ID, func(E)) error
	// finish, if set, handles the columns that are no field of the entity, and reports whether they change it.
	finish func(E) bool
}

// save updates the existing entity, or without one creates blank. It returns nil when the record could not be made.
// An unchanged record is not written, so that a file may list what the caller can only read.
func save[T any, E interface {
	*T
	access.Entity
}](im *importer, rec *record, existing E, blank T, s store[E]) E {
	// Merging them would give each the other's access. An earlier release may have stored both.
	if rec.lookalike != nil && (existing == nil || fold(existing.Key()) != fold(rec.key())) {
		c := rec.layout().required[0]
		im.fail(rec.at(c), "%+.255q looks the same as %+.255q in %s; keep one, or rename one",
			rec.key(), rec.lookalike.key(), rec.lookalike.at(c))
		im.names.markFailed(existing.Kind(), rec.key())
		return nil
	}
	changes := im.tx.ChangeCount()
	for {
		entity, err := E(new(blank)), error(nil)
		if existing == nil {
			s.fill(entity)
			entity, err = s.create(entity)
		} else {
			*entity = *existing
			s.fill(entity)
			if !reflect.DeepEqual(entity, existing) {
				err = s.update(existing.Head().ID, func(stored E) { *stored = *entity })
			}
		}
		if err == nil {
			changed := s.finish != nil && s.finish(entity) || im.tx.ChangeCount() > changes
			im.count(rec.layout(), im.before.Has(entity.Kind(), entity.Head().ID), changed)
			return entity
		}
		c := columnOf(access.AsError(err).Field, rec.layout())
		im.refused(rec.at(c), err)
		if slices.Contains(rec.layout().required, c) || !rec.mentions(c) {
			if existing == nil {
				im.names.markFailed(existing.Kind(), rec.key())
			}
			return existing
		}
		rec.refused = append(rec.refused, c)
	}
}

// columnOf finds the column behind the field that an error names.
func columnOf(field string, l *layout) column {
	switch {
	case field == "code", field == "name" && (l == groupsLayout || l == objectTypesLayout):
		return l.required[0]
	case field == "group":
		return colOrganizationGroup
	case field == "key":
		return colActions
	case field == "text":
		return colLabel
	}
	name := normalizeHeading(field)
	for _, c := range slices.Concat(l.exported(), l.importOnly) {
		if own := normalizeHeading(string(c)); own == name || own+"id" == name {
			return c
		}
	}
	return ""
}

// parentsFirst visits each record after the one that will be its ancestor, so that no step meets a parent that is
// missing, or a cycle that a later step would have undone. parent gives the key above a key, in the files or else in
// the directory.
func (im *importer) parentsFirst(records []record, parent func(key string, rec *record) string, visit func(*record)) {
	byKey := make(map[string]*record, len(records))
	for i := range records {
		byKey[records[i].rows[0].key] = &records[i]
	}
	seen := map[string]bool{"": true}
	for i := range records {
		var path []string
		key := records[i].rows[0].key
		for ; !seen[key]; key = parent(key, byKey[key]) {
			seen[key], path = true, append(path, key)
		}
		if start := slices.Index(path, key); start >= 0 {
			im.reportCycle(path[start:], byKey)
		}
		for _, key := range slices.Backward(path) {
			if rec := byKey[key]; rec != nil && im.advance(len(rec.rows)) {
				visit(rec)
			}
		}
	}
}

func (im *importer) reportCycle(cycle []string, byKey map[string]*record) {
	var names []string
	for _, key := range append(slices.Clip(cycle), cycle[0]) {
		names = append(names, key[strings.LastIndex(key, keySeparator)+1:])
	}
	text := access.Shorten(strings.Join(names, " → "), access.MaxTextLength)
	for _, key := range cycle {
		if rec := byKey[key]; rec != nil && rec.mentions(colParent) {
			im.fail(rec.at(colParent), "the parents make a cycle: %s", text)
			rec.refused = append(rec.refused, colParent)
		}
	}
}

// keySeparator joins the parts of a key, none of which can hold it.
const keySeparator = "\x00"
