// Package exchange imports and exports the directory as CSV files and Excel workbooks. Besides its own tables it reads
// permission matrices, and the exports of Entra, Google Workspace, Okta, Active Directory, Odoo and Casbin.
package exchange

import (
	"context"
	"errors"
	"slices"
	"strings"

	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/directory"
)

// Options say how to import.
type Options struct {
	// Operation names the import in the history.
	Operation string
	// CreateMissing creates what a row refers to and nothing declares.
	CreateMissing bool
	DryRun        bool
	// Columns say what headings mean that are not known, or mean something else.
	Columns []ColumnChoice
	// Matrix, if set, says which way the matrices run. Those that ExportWorkbook wrote need none, and ignore it.
	Matrix Direction
	// Progress, if set, is told how far each stage is. A total of 0 is not known.
	Progress func(stage string, done, total int)

	limits importLimits
}

// A ColumnChoice says what a heading means.
type ColumnChoice struct {
	// File is named as in a Problem. Empty means every file.
	File    string
	Heading string
	// Column is one of our columns, or empty to skip the heading.
	Column string
}

// A Direction says which way a matrix runs.
type Direction string

// Roles are set against permissions, unless the other side is named as users.
const (
	RolesAcross Direction = "roles-across"
	RolesDown   Direction = "roles-down"
	UsersDown   Direction = "users-down"
	UsersAcross Direction = "users-across"
)

// Directions lists them all.
var Directions = []Direction{RolesAcross, RolesDown, UsersDown, UsersAcross}

// A Sheet says how a CSV file or a worksheet was understood, also when it has errors.
type Sheet struct {
	// File is named as in a Problem.
	File string
	// Table is the table that it holds or adds to, and empty when that could not be told.
	Table    string
	IsMatrix bool
	// Note explains the reading, and is empty for a table whose headings and cells say it all.
	Note string
	// Headings are those that a ColumnChoice can name. Of a matrix they are the labels, and not its roles or objects.
	Headings []Heading
}

// A Heading is a column of a file, with the column that it was read as. That is empty when it was not read.
type Heading struct{ Text, Column string }

// A Count counts records or links. Taking a link away is an update.
type Count struct{ Created, Updated, Unchanged int }

// A TableCount is the Count of what one of our tables holds, whichever file it came from.
type TableCount struct {
	Table string
	Count
}

// A Report says what an import did, or on a dry run would do. With errors it has no counts and an empty impact.
type Report struct {
	Applied bool
	Count
	Tables           []TableCount
	Sheets           []Sheet
	Errors, Warnings []Problem
	Impact           *access.Impact
	// View shows the directory afterwards.
	View *directory.View
}

var countedLayouts = append(slices.Clip(ownLayouts), grantableLayout)

var errRejected = errors.New("the files have errors")

// Import creates and updates what the files describe, all or nothing. What is wrong with the files, or not the caller's
// to do, is in the report; an error means that the caller may not import at all, or that the database failed.
func Import(
	ctx context.Context, d *directory.Directory, caller directory.Caller, files []File, options Options,
) (*Report, error) {
	view, err := d.View(ctx, caller)
	if err != nil {
		return nil, err
	}
	// A caller who can import no table must not make the server parse files.
	if !slices.ContainsFunc(ownLayouts, func(l *layout) bool { return view.Need(l.page, access.Read) == nil }) {
		return nil, view.Need(access.UserPage, access.Read)
	}
	if options.Progress == nil {
		options.Progress = func(string, int, int) {}
	}
	found := &problems{}
	options.limits = fullLimits
	if !view.IsGlobal() {
		options.limits = delegatedLimits()
	}
	// Whoever has the slot may be waiting for the write lock, which admits one at a time as well.
	if !view.IsGlobal() && !directory.HoldsWriteLock(ctx) {
		select {
		case delegatedImportSlot <- struct{}{}:
			defer func() { <-delegatedImportSlot }()
		case <-ctx.Done():
			return nil, access.Errorf(access.RateLimited, "Another import is taking long. Try again shortly.")
		}
	}
	tables, sheets, err := readFiles(ctx, view, files, found, options)

	var counts map[*layout]*Count
	var outcome *directory.Outcome
	if err == nil {
		outcome, err = d.Write(ctx, caller, options.Operation, options.DryRun, func(tx *directory.Tx) error {
			im := newImporter(ctx, tx, d.Config(), tables, found, options)
			counts = im.counts
			return im.run()
		})
	}
	if access.HasCode(err, access.LastAdmin) {
		found.fail(place{}, "%s", access.AsError(err).Message)
	} else if err != nil && !errors.Is(err, errRejected) && !errors.Is(err, errTooLarge) {
		return nil, err
	}

	for i := range sheets {
		sheets[i].Note = strings.Join(found.notes[sheets[i].File], "; ")
	}
	report := &Report{Sheets: sheets, Errors: found.errors.sorted(), Warnings: found.warnings.sorted(), View: view}
	if err != nil {
		report.Impact = access.NoImpact
		return report, nil
	}
	report.Applied, report.Impact, report.View = !outcome.DryRun, outcome.Impact, outcome.View
	for _, l := range countedLayouts {
		if count := *counts[l]; count != (Count{}) {
			report.Tables = append(report.Tables, TableCount{l.name, count})
			report.Count = Count{
				report.Created + count.Created, report.Updated + count.Updated, report.Unchanged + count.Unchanged,
			}
		}
	}
	return report, nil
}

// An importer applies tables to a draft. It goes on after a problem, so that one run finds them all.
type importer struct {
	*problems
	ctx     context.Context
	tx      *directory.Tx
	config  directory.Config
	options Options
	// before is the directory without the import, and model the draft.
	before, model *access.Model

	tables map[*layout][]*table
	counts map[*layout]*Count
	names  names
	// linkRequests are the links that the files ask for, which wait until their ends exist.
	linkRequests  map[*linkTable][]linkRequest
	grantingRoles []grantingRole
	// afterUsers, afterEntries and afterLinks are steps that the rules allow only then.
	afterUsers, afterEntries, afterLinks []func()
	// exports is set for a caller who could export the resources and shares of their scope, and so may know them.
	exports bool
	// unplaced holds the resources of the files, if one of them was refused.
	unplaced map[directory.ResourceName]bool

	// listed counts the links that lists add to the rows.
	rows, listed, done int
	// lookups counts those that the empty cells of matrices take.
	lookups int
	stopped error
}

func newImporter(
	ctx context.Context, tx *directory.Tx, config directory.Config, tables []*table, found *problems, options Options,
) *importer {
	im := &importer{
		problems: found, ctx: ctx, tx: tx, config: config, options: options,
		before: tx.View().Model(), model: tx.Model(),
		tables: map[*layout][]*table{}, counts: map[*layout]*Count{},
		linkRequests: map[*linkTable][]linkRequest{}, names: newNames(), exports: mayExport(tx.View()) == nil,
	}
	for _, l := range countedLayouts {
		im.counts[l] = &Count{}
	}
	for _, t := range tables {
		if err := tx.View().Need(t.layout.page, access.Read); err != nil {
			im.refused(place{file: t.file}, err)
			continue
		}
		im.tables[t.layout] = append(im.tables[t.layout], t)
		im.rows += len(t.numbers)
	}
	return im
}

// run goes through the tables so that each finds what it refers to. Roles get their entries before anyone gets the
// roles, because whether the caller can give a role depends on what it grants.
func (im *importer) run() error {
	var users []record
	var groups []ownedRecord
	links := func(table *linkTable) func() { return func() { im.importLinks(table) } }
	for _, step := range []func(){
		im.importOrganizations, im.importUserTypes, im.importObjectTypes, im.importObjects,
		im.dropRemovedGroups, im.importRoles,
		func() { groups = im.importGroups() },
		func() { users = im.importUsers() },
		func() { runAll(im.afterUsers) },
		im.readImplyingLinks, im.importLabels, links(entryLinks), im.importGrantableRoles,
		func() { runAll(im.afterEntries) },
		links(groupRoleLinks),
		func() { im.requestParentLinks(groups) },
		links(subgroupLinks),
		func() { im.requestListedLinks(users) },
		links(memberLinks), links(userRoleLinks), links(overrideLinks), im.importResources, im.importShares,
		func() { runAll(im.afterLinks) },
		func() { im.warnOfUnadministered(users) },
	} {
		step()
		// Each step depends on all the records of those before it.
		if im.stopped != nil {
			return im.stopped
		}
	}
	if len(im.errors.kept) > 0 {
		return errRejected
	}
	im.options.Progress("Saving", 0, 0)
	return nil
}

func runAll(steps []func()) {
	for _, step := range steps {
		step()
	}
}

// checkEvery is how many rows pass between checks of the context.
const checkEvery = 1024

// advance counts rows as done, and reports whether to go on.
func (im *importer) advance(rows int) bool {
	im.done += rows
	if rows == 0 || im.done%checkEvery < rows {
		im.options.Progress("Checking", im.done, im.rows)
		if im.stopped == nil {
			im.stopped = im.ctx.Err()
		}
	}
	return im.stopped == nil
}

func (im *importer) refused(at place, err error) { im.fail(at, "%s", access.AsError(err).Message) }

func (im *importer) count(l *layout, existed, changed bool) {
	switch count := im.counts[l]; {
	case !existed:
		count.Created++
	case changed:
		count.Updated++
	default:
		count.Unchanged++
	}
}
