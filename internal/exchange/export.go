package exchange

import (
	"context"
	"slices"
	"strconv"
	"strings"

	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/directory"
	"github.com/rolegraph/rolegraph/internal/exchange/sheet"
)

// Export writes a CSV file for each table, holding what is in the caller's scope and no secrets.
func Export(ctx context.Context, d *directory.Directory, caller directory.Caller) ([]File, error) {
	actual, baseline, err := exporters(ctx, d, caller)
	if err != nil {
		return nil, err
	}
	var files []File
	for _, l := range ownLayouts {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		var writer sheet.Writer
		content := []byte(writer.Line(headingsOf(l.exported())))
		for _, line := range tableRows(l, actual, baseline, writer.Line) {
			content = append(content, line...)
		}
		files = append(files, File{l.name + ".csv", content})
	}
	return files, nil
}

// mayExport refuses a caller who cannot read every table, since a part would be taken for the whole.
func mayExport(view *directory.View) error {
	for _, l := range ownLayouts {
		if err := view.Need(l.page, access.Read); err != nil {
			return err
		}
	}
	return nil
}

func exporters(
	ctx context.Context, d *directory.Directory, caller directory.Caller,
) (actual, baseline exporter, err error) {
	view, err := d.View(ctx, caller)
	if err != nil {
		return actual, baseline, err
	}
	if err := mayExport(view); err != nil {
		return actual, baseline, err
	}
	actual = exporter{view.Model(), view.Scope(), view.Now(), namesInScope(view)}
	baseline = exporter{access.NewModel(), access.Everywhere, view.Now(), actual.names}
	if view.IsGlobal() {
		baseline.model, err = baselineOf(ctx, d, view.Model())
	}
	return actual, baseline, err
}

// baselineOf is what an import into an empty database gets without asking:
// the built-in records, and what comes with organizations.
func baselineOf(ctx context.Context, d *directory.Directory, m *access.Model) (*access.Model, error) {
	return d.Baseline(ctx, func(tx *directory.Tx) error {
		for role := range access.All[*access.Role](m) {
			if role.OrganizationID.IsZero() && d.Config().Reserves(role.Code) {
				tx.AddReservedRoles()
			}
		}
		for o := range access.All[*access.Organization](m) {
			if group := m.OrganizationGroup(o.ID); group != nil {
				// One that today's settings would refuse has no baseline, which is no reason to refuse the export.
				_, _ = tx.CreateOrganization(access.Organization{Code: o.Code, Name: o.Name, Type: o.Type}, group.Name)
			}
		}
		return nil
	})
}

// A line is a row being exported.
type line struct {
	columns []column
	cells   []string
}

func (out *line) set(c column, text string) {
	if i := slices.Index(out.columns, c); i >= 0 {
		out.cells[i] = sheet.Escape(text)
	}
}

func (out *line) setInstant(c column, instant access.Instant) {
	if !instant.IsZero() {
		out.set(c, instant.String())
	}
}

// tableRows sorts the rows by their keys, each as keep stores it.
// Where the baseline has more than the directory, a row says that it is gone.
func tableRows[T any](l *layout, actual, baseline exporter, keep func(cells []string) T) []T {
	out := &line{columns: l.exported()}
	out.cells = make([]string, len(out.columns))
	var identifying []int
	for i, c := range out.columns {
		if i < len(l.required) || c == colObjectType || c == colOrganization || c == colUser || c == colGroup {
			identifying = append(identifying, i)
		}
	}
	key := func() string {
		var key strings.Builder
		for _, i := range identifying {
			if out.columns[i] == colResourceKey {
				key.WriteString(out.cells[i])
			} else {
				key.WriteString(access.Fold(out.cells[i]))
			}
			key.WriteString(keySeparator)
		}
		return key.String()
	}

	given := map[string][]string{}
	baseline.rows(l, out, func() {
		given[key()] = slices.Clone(out.cells)
		clear(out.cells)
	})
	type keyed struct {
		key string
		row T
	}
	var rows []keyed
	emit := func() {
		k := key()
		for i, cell := range given[k] {
			if cell != "" && out.cells[i] == "" {
				out.cells[i] = sheet.None
			}
		}
		delete(given, k)
		rows = append(rows, keyed{k, keep(out.cells)})
		clear(out.cells)
	}
	actual.rows(l, out, emit)
	if l == aclLayout || slices.Contains(out.columns, colRemoved) {
		for _, cells := range given {
			copy(out.cells, cells)
			out.set(colRemoved, "true")
			grantFields.write(&access.Grant{}, out)
			emit()
		}
	}

	slices.SortFunc(rows, func(a, b keyed) int { return strings.Compare(a.key, b.key) })
	sorted := make([]T, len(rows))
	for i := range rows {
		sorted[i] = rows[i].row
	}
	return sorted
}

type exporter struct {
	model *access.Model
	scope access.Scope
	now   access.Instant
	names scopedNames
}

// keyOf is how a cell refers to a record. It is empty for none, and for one outside the scope.
func (e exporter) keyOf(kind access.Kind, id access.ID) string {
	key, owner := e.model.KeyAndOwner(kind, id)
	switch {
	case key == "" || !e.model.Covers(e.scope, owner):
		return ""
	case kind.HasScopedKeys() && owner.IsZero():
		return e.names.referTo(e.model, e.model.Entity(kind, id))
	}
	return key
}

// entityRows fills out for each entity of the scope, and calls emit.
func entityRows[E access.Entity](e exporter, out *line, emit func(), plainFields fields[E], more func(E)) {
	for entity := range access.All[E](e.model) {
		if !e.model.Covers(e.scope, entity.Owner()) {
			continue
		}
		out.set(out.columns[0], entity.Key())
		out.set(colOrganization, e.keyOf(access.KindOrganization, entity.Owner()))
		out.set(colShared, strconv.FormatBool(entity.Owner().IsZero()))
		plainFields.write(entity, out)
		if more != nil {
			more(entity)
		}
		emit()
	}
}

func (e exporter) rows(l *layout, out *line, emit func()) {
	switch l {
	case organizationsLayout:
		entityRows(e, out, emit, organizationFields, func(o *access.Organization) {
			out.set(colParent, e.keyOf(access.KindOrganization, o.ParentID))
			if group := e.model.OrganizationGroup(o.ID); group != nil {
				out.set(colOrganizationGroup, group.Name)
			}
		})
	case userTypesLayout:
		entityRows(e, out, emit, userTypeFields, nil)
	case usersLayout:
		entityRows(e, out, emit, userFields, func(u *access.User) {
			out.set(colUserType, e.keyOf(access.KindUserType, u.UserTypeID))
			// The account ends before it starts, which an import would refuse for a new one.
			if u.ValidTo.Passed(u.ValidFrom) {
				out.set(colValidFrom, "")
			}
		})
	case rolesLayout:
		entityRows(e, out, emit, roleFields, func(r *access.Role) {
			var grantable []string
			for _, link := range e.model.LinksFrom(access.KindGrantableRole, r.ID) {
				grantable = append(grantable, e.keyOf(access.KindRole, link.To))
			}
			slices.Sort(grantable)
			out.set(colGrantableRoles, sheet.JoinList(grantable))
			out.set(colWithGroup, strconv.FormatBool(e.model.RoleGroup(r.ID) != nil))
			out.set(colBuiltIn, strconv.FormatBool(r.BuiltIn))
		})
	case groupsLayout:
		entityRows(e, out, emit, groupFields, nil)
	case objectTypesLayout:
		entityRows(e, out, emit, objectTypeFields, nil)
	case objectsLayout:
		entityRows(e, out, emit, objectFields, func(o *access.Object) {
			out.set(colObjectType, e.keyOf(access.KindObjectType, o.ObjectTypeID))
			out.set(colParent, e.keyOf(access.KindObject, o.ParentID))
			out.set(colActions, sheet.JoinList(actionKeys(o)))
			out.set(colCreatorRole, e.keyOf(access.KindRole, o.CreatorRoleID))
			if e.names.isShadowed(e.model, o) {
				out.cells[slices.Index(out.columns, colOrganization)] = sheet.None
			}
		})
	case labelsLayout:
		e.labelRows(out, emit)
	case resourcesLayout:
		e.resourceRows(out, emit)
	case sharesLayout:
		e.shareRows(out, emit)
	default:
		e.linkRows(linkTableOf(l), out, emit)
	}
}

func (e exporter) labelRows(out *line, emit func()) {
	for object := range access.All[*access.Object](e.model) {
		if !e.model.Covers(e.scope, object.OrganizationID) {
			continue
		}
		for _, action := range object.Actions {
			for _, label := range action.Labels {
				out.set(colObject, e.keyOf(access.KindObject, object.ID))
				out.set(colOrganization, e.keyOf(access.KindOrganization, object.OrganizationID))
				out.set(colObjectType, e.keyOf(access.KindObjectType, object.ObjectTypeID))
				out.set(colAction, action.Key)
				out.set(colLocale, label.Locale)
				out.set(colLabel, label.Text)
				emit()
			}
		}
	}
}

func (e exporter) linkRows(links *linkTable, out *line, emit func()) {
	shape := links.kind.Shape()
	for link := range e.model.Links(links.kind) {
		// The second end is shared, or of the same organization as the first.
		_, owner := e.model.KeyAndOwner(shape.From, link.From)
		if !e.model.Covers(e.scope, owner) || link.ExpiresAt.Passed(e.now) {
			continue
		}
		_, toOwner := e.model.KeyAndOwner(shape.To, link.To)
		if shape.From == access.KindUser {
			owner = toOwner
		}
		out.set(links.from, e.keyOf(shape.From, link.From))
		out.set(links.to, e.keyOf(shape.To, link.To))
		out.set(colOrganization, e.keyOf(access.KindOrganization, owner))
		out.setInstant(colExpiresAt, link.ExpiresAt)
		if shape.Grants {
			out.set(colObjectType, e.keyOf(access.KindObjectType, e.model.Object(link.To).ObjectTypeID))
			grantFields.write(&link.Grant, out)
			out.set(colActions, sheet.JoinList(link.Actions))
		}
		emit()
	}
}
