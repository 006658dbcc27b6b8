package exchange

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/directory"
	"github.com/rolegraph/rolegraph/internal/exchange/sheet"
)

const (
	// ownersLabel stands above the last label of our own matrices, and tells them from any other.
	ownersLabel = "organization of the role:"
	// notImported ends the heading of a column that is only there to be read.
	notImported = " (not imported)"
	// rolesPerSheet stays below the 1,024 columns of older spreadsheet programs.
	rolesPerSheet = 1000
	// rowsPerSheet stays below Excel's 1,048,576.
	rowsPerSheet = 1_000_000
	mark         = "X"
	// stampFormat ends the caption of a matrix.
	stampFormat = " Exported %s, at revision %d."
)

var (
	permissionLabels = []string{string(colObjectType), string(colObject), string(colOrganization), "permission"}
	userLabels       = []string{
		string(colUser), "name" + notImported, "organization" + notImported,
		"other roles, through groups" + notImported,
	}
)

// ExportWorkbook writes what Export does as one workbook, in which the entries and the users' roles are matrices.
func ExportWorkbook(ctx context.Context, d *directory.Directory, caller directory.Caller) (File, error) {
	actual, baseline, err := exporters(ctx, d, caller)
	if err != nil {
		return File{}, err
	}
	content, err := sheet.WriteBook(func(book *sheet.Book) error {
		for worksheet := range actual.worksheets(baseline) {
			if err := cmp.Or(ctx.Err(), book.Add(worksheet)); err != nil {
				return err
			}
		}
		return nil
	})
	if errors.Is(err, sheet.ErrTooLarge) {
		return File{}, access.Errorf(access.BadUserInput, "Export this directory as CSV, since %s.", err)
	}
	return File{"rolegraph.xlsx", content}, err
}

func (e exporter) worksheets(baseline exporter) func(yield func(sheet.Worksheet) bool) {
	return func(yield func(sheet.Worksheet) bool) {
		roles, objects := sortedByOwner[*access.Role](e), sortedByOwner[*access.Object](e)
		users := slices.SortedFunc(e.model.SubjectsIn(e.scope), func(a, b access.Subject) int {
			return strings.Compare(a.SortKey(), b.SortKey())
		})
		for _, matrix := range []func(roleColumns) sheet.Worksheet{
			func(columns roleColumns) sheet.Worksheet { return e.permissionsSheet(columns, objects) },
			func(columns roleColumns) sheet.Worksheet { return e.usersSheet(columns, users) },
		} {
			for i, part := range slices.Collect(slices.Chunk(roles, rolesPerSheet)) {
				worksheet := matrix(e.columnsFor(part))
				worksheet.Banner[0] += fmt.Sprintf(stampFormat, e.now.Time().Format("2 January 2006 15:04 MST"),
					e.model.Revision())
				if i > 0 {
					worksheet.Name += fmt.Sprint(" ", i+1)
				}
				if !yield(worksheet) {
					return
				}
			}
		}
		for _, l := range ownLayouts {
			if l == aclLayout || l == userRolesLayout {
				continue
			}
			for _, worksheet := range listSheets(l, tableRows(l, e, baseline, slices.Clone[[]string]), rowsPerSheet) {
				if !yield(worksheet) {
					return
				}
			}
		}
	}
}

// listSheets continues a table on further sheets. An empty one still has its header.
func listSheets(l *layout, rows [][]string, perSheet int) (sheets []sheet.Worksheet) {
	for start := 0; start < max(len(rows), 1); start += perSheet {
		name := l.name
		if start > 0 {
			name += fmt.Sprint(" ", len(sheets)+1)
		}
		sheets = append(sheets, sheet.Worksheet{
			Name: name, Headings: headingsOf(l.exported()), Labels: 1,
			Rows: slices.Values(rows[start:min(start+perSheet, len(rows))]),
		})
	}
	return sheets
}

// sortedByOwner puts the shared records first, and keeps each organization's together.
func sortedByOwner[E access.Entity](e exporter) (entities []E) {
	keys := map[access.ID]string{}
	for entity := range access.All[E](e.model) {
		if e.model.Covers(e.scope, entity.Owner()) {
			n := scopedNameOf(e.model, access.NameOf(entity))
			keys[entity.Head().ID] = strings.Join([]string{
				fold(e.keyOf(access.KindOrganization, entity.Owner())),
				n.objectType, n.key, entity.Key(),
			}, keySeparator)
			entities = append(entities, entity)
		}
	}
	slices.SortFunc(entities, func(a, b E) int { return strings.Compare(keys[a.Head().ID], keys[b.Head().ID]) })
	return entities
}

// roleColumns are the roles across one sheet.
type roleColumns struct {
	codes, organizations []string
	positions            map[access.ID]int
	owners               map[access.ID]bool
}

func (e exporter) columnsFor(roles []*access.Role) roleColumns {
	columns := roleColumns{positions: map[access.ID]int{}, owners: map[access.ID]bool{}}
	for i, role := range roles {
		columns.codes = append(columns.codes, sheet.Escape(e.keyOf(access.KindRole, role.ID)))
		columns.organizations = append(columns.organizations,
			sheet.Escape(e.keyOf(access.KindOrganization, role.OrganizationID)))
		columns.positions[role.ID], columns.owners[role.OrganizationID] = i, true
	}
	return columns
}

func (columns roleColumns) worksheet(name, caption string, labels []string) sheet.Worksheet {
	banner := make([]string, len(labels))
	banner[0], banner[len(labels)-1] = caption, ownersLabel
	return sheet.Worksheet{
		Name: name, Banner: append(banner, columns.organizations...),
		Headings: slices.Concat(labels, columns.codes), Labels: len(labels),
	}
}

// A matrixRow grows as far as its last cell, since most of a large matrix is empty.
type matrixRow []string

func labelled(labels ...string) matrixRow {
	for i, label := range labels {
		labels[i] = sheet.Escape(label)
	}
	return labels
}

func (r *matrixRow) set(position int, cell string) {
	*r = append(*r, make([]string, max(position+1-len(*r), 0))...)
	(*r)[position] = cell
}

func (e exporter) permissionsSheet(columns roleColumns, objects []*access.Object) sheet.Worksheet {
	worksheet := columns.worksheet("Roles by permissions",
		"X: the role has the permission. Empty: it has not. Roles and objects without an organization are shared.",
		permissionLabels)
	entries := map[access.ID][]*access.Link{}
	for role := range columns.positions {
		for _, entry := range e.model.LinksFrom(access.KindEntry, role) {
			entries[entry.To] = append(entries[entry.To], entry)
		}
	}
	worksheet.Rows = func(yield func([]string) bool) {
		for _, object := range objects {
			if !object.OrganizationID.IsZero() && !columns.owners[object.OrganizationID] {
				continue
			}
			holders := map[string][]int{}
			for _, entry := range entries[object.ID] {
				for _, permission := range entry.Names() {
					holders[permission] = append(holders[permission], columns.positions[entry.From])
				}
			}
			objectType := e.keyOf(access.KindObjectType, object.ObjectTypeID)
			owner := e.keyOf(access.KindOrganization, object.OrganizationID)
			for _, permission := range slices.Concat(access.FlagNames[:], actionKeys(object)) {
				cells := labelled(objectType, e.keyOf(access.KindObject, object.ID), owner, permission)
				for _, position := range holders[permission] {
					cells.set(worksheet.Labels+position, mark)
				}
				if !yield(cells) {
					return
				}
			}
		}
	}
	return worksheet
}

func (e exporter) usersSheet(columns roleColumns, users []access.Subject) sheet.Worksheet {
	worksheet := columns.worksheet("Users by roles",
		"X: the user was given the role. A time: they have it until then. Empty: they were not given it. Roles without an organization are shared.",
		userLabels)
	worksheet.Rows = func(yield func([]string) bool) {
		for _, user := range users {
			if !columns.owners[access.ID{}] && !columns.owners[user.OrganizationID()] {
				continue
			}
			cells := labelled(user.Code(), user.User().Name,
				e.keyOf(access.KindOrganization, user.OrganizationID()), "")
			var inherited []string
			for _, role := range user.Roles(e.now) {
				position, shown := columns.positions[role.ID]
				switch link := e.model.Link(access.KindUserRole, user.ID(), role.ID); {
				case !shown:
				case link == nil || link.ExpiresAt.Passed(e.now):
					inherited = append(inherited, role.Code)
				case link.ExpiresAt.IsZero():
					cells.set(worksheet.Labels+position, mark)
				default:
					cells.set(worksheet.Labels+position, link.ExpiresAt.String())
				}
			}
			cells[worksheet.Labels-1] = sheet.Escape(
				access.Shorten(strings.Join(inherited, ", "), access.MaxTextLength))
			if !yield(cells) {
				return
			}
		}
	}
	return worksheet
}
