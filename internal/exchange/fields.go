package exchange

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/exchange/sheet"
)

// fields ties columns to the plain fields of a record, for import and export alike.
// Each function returns a pointer to a string, an Optional, a bool or an Instant.
type fields[E any] []struct {
	column column
	of     func(E) any
}

var organizationFields = fields[*access.Organization]{
	{colName, func(o *access.Organization) any { return &o.Name }},
	{colType, func(o *access.Organization) any { return &o.Type }},
}

var userTypeFields = fields[*access.UserType]{
	{colDescription, func(t *access.UserType) any { return &t.Description }},
	{colDefaultPage, func(t *access.UserType) any { return &t.DefaultPage }},
	{colBypassACL, func(t *access.UserType) any { return &t.BypassACL }},
}

var userFields = fields[*access.User]{
	{colName, func(u *access.User) any { return &u.Name }},
	{colEmail, func(u *access.User) any { return &u.Email }},
	{colLocale, func(u *access.User) any { return &u.Locale }},
	{colTimeZone, func(u *access.User) any { return &u.TimeZone }},
	{colLocked, func(u *access.User) any { return &u.AccountLocked }},
	{colActive, func(u *access.User) any { return &u.Active }},
	{colValidFrom, func(u *access.User) any { return &u.ValidFrom }},
	{colValidTo, func(u *access.User) any { return &u.ValidTo }},
	{colFirstName, func(u *access.User) any { return &u.FirstName }},
	{colLastName, func(u *access.User) any { return &u.LastName }},
	{colDescription, func(u *access.User) any { return &u.Description }},
	{colValidated, func(u *access.User) any { return &u.Validated }},
	{colArchived, func(u *access.User) any { return &u.Archived }},
	{colTechnical, func(u *access.User) any { return &u.Technical }},
	{colOverridesOnly, func(u *access.User) any { return &u.OverridesOnly }},
	{colAllowMultiLogin, func(u *access.User) any { return &u.AllowMultiLogin }},
	{colContactDataID, func(u *access.User) any { return &u.ContactDataID }},
	{colExternalID, func(u *access.User) any { return &u.ExternalID }},
	{colDefaultNodeID, func(u *access.User) any { return &u.DefaultNodeID }},
	{colDefaultDataArea, func(u *access.User) any { return &u.DefaultDataArea }},
	{colDarkTheme, func(u *access.User) any { return &u.DesktopDarkTheme }},
	{colMenuBar, func(u *access.User) any { return &u.DesktopMenuBar }},
}

var roleFields = fields[*access.Role]{
	{colDescription, func(r *access.Role) any { return &r.Description }},
	{colOwnRecordsOnly, func(r *access.Role) any { return &r.OwnRecordsOnly }},
}

var groupFields = fields[*access.Group]{
	{colDescription, func(g *access.Group) any { return &g.Description }},
	{colExternalID, func(g *access.Group) any { return &g.ExternalID }},
}

var objectTypeFields = fields[*access.ObjectType]{
	{colPackageName, func(t *access.ObjectType) any { return &t.PackageName }},
}

var objectFields = fields[*access.Object]{
	{colDescription, func(o *access.Object) any { return &o.Description }},
	{colClassName, func(o *access.Object) any { return &o.ClassName }},
	{colObjectKey, func(o *access.Object) any { return &o.ObjectKey }},
	{colStatus, func(o *access.Object) any { return (*string)(&o.Status) }},
	{colHasResources, func(o *access.Object) any { return &o.HasResources }},
}

var resourceFields = fields[*access.Resource]{
	{colName, func(r *access.Resource) any { return &r.Name }},
}

var grantFields = fields[*access.Grant]{
	{colRead, func(g *access.Grant) any { return &g.Read }},
	{colWrite, func(g *access.Grant) any { return &g.Write }},
	{colCreate, func(g *access.Grant) any { return &g.Create }},
	{colDelete, func(g *access.Grant) any { return &g.Delete }},
	{colAdminister, func(g *access.Grant) any { return &g.Administer }},
}

// fill sets the fields for which the rows have a value.
func (fs fields[E]) fill(found *problems, rec *record, entity E) {
	for _, f := range fs {
		if !rec.mentions(f.column) {
			continue
		}
		switch target := f.of(entity).(type) {
		case *string:
			setTextFromRows(found, rec, f.column, target)
		case *access.Optional:
			setTextFromRows(found, rec, f.column, (*string)(target))
		case *bool:
			setFromRows(found, rec, f.column, found.flag, target)
		case *access.Instant:
			setFromRows(found, rec, f.column, found.instant, target)
		default:
			panic(fmt.Sprintf("exchange: cannot read the column %s into a %T", f.column, target))
		}
	}
}

// setTextFromRows keeps a text that differs only by what a spreadsheet does to it.
func setTextFromRows(found *problems, rec *record, c column, target *string) {
	stored := *target
	if setFromRows(found, rec, c, found.text, target) && *target != stored && *target == sheet.Storable(stored) {
		*target = stored
	}
}

// write puts the fields into a row for export.
func (fs fields[E]) write(entity E, out *line) {
	for _, f := range fs {
		switch value := f.of(entity).(type) {
		case *string:
			out.set(f.column, *value)
		case *access.Optional:
			out.set(f.column, string(*value))
		case *bool:
			out.set(f.column, strconv.FormatBool(*value))
		case *access.Instant:
			out.setInstant(f.column, *value)
		default:
			panic(fmt.Sprintf("exchange: cannot write the column %s from a %T", f.column, value))
		}
	}
}

// The readers of cells say whether the cell gives a value, and report one that they cannot read.

// text returns a copy, so that a record does not keep its whole file in memory.
func (p *problems) text(r row, c column) (string, bool) {
	cell := r.cell(c)
	return strings.Clone(textOf(cell)), cell != ""
}

// flag and instant take the cell that allows least, where a column comes twice.

func (p *problems) flag(r row, c column) (value, given bool) {
	restrictive := c != colActive && c != colAllowed
	for i, cell := range r.filled(c) {
		var answer bool
		if cell != sheet.None {
			var err error
			answer, err = sheet.Bool(sheet.Unescape(cell))
			if err != nil {
				p.fail(r.placeAt(i), "%s", err)
				continue
			}
		}
		if !given || answer == restrictive {
			value, given = answer, true
		}
	}
	return value, given
}

func (p *problems) instant(r row, c column) (value access.Instant, given bool) {
	for i, cell := range r.filled(c) {
		if cell == sheet.None || strings.EqualFold(cell, "never") {
			given = true
			continue
		}
		parsed, err := r.table.datesAt(i).Parse(sheet.Unescape(cell))
		if err != nil {
			p.fail(r.placeAt(i), "%s", err)
			continue
		}
		if instant := access.At(parsed); value.IsZero() || (instant > value) == (c == colValidFrom) {
			value, given = instant, true
		}
	}
	return value, given
}
