package exchange

import (
	"slices"
	"strings"

	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/exchange/sheet"
)

func actionKeys(object *access.Object) (keys []string) {
	for _, action := range object.Actions {
		keys = append(keys, action.Key)
	}
	return keys
}

func hasAction(object *access.Object) func(string) bool {
	return func(key string) bool { return access.IndexOfAction(object.Actions, key) >= 0 }
}

// fillActions puts the listed actions first. Those that are not listed stay, since their grants would go with them.
func (im *importer) fillActions(rec *record, object *access.Object) {
	source, given := rec.sourceRow(colActions)
	if !given {
		return
	}
	keys := im.list(source, colActions, hasAction(object))
	for _, r := range rec.rows {
		if r.row != source && r.cell(colActions) != "" &&
			!slices.EqualFunc(im.list(r.row, colActions, hasAction(object)), keys, access.SameKey) {
			im.disagree(r.row, source, colActions)
		}
	}
	var listed access.List[access.Action]
	rest := slices.Clone(object.Actions)
	for _, key := range keys {
		action := access.Action{Key: key}
		if i := access.IndexOfAction(rest, key); i >= 0 {
			action = rest[i]
			rest = slices.Delete(rest, i, i+1)
		}
		listed = append(listed, action)
	}
	if len(rest) > 0 {
		im.warn(source.at(colActions), "an import deletes no action, so the object keeps %s", sheet.Quote(rest[0].Key))
	}
	object.Actions = append(listed, rest...)
}

// ensureAction reports whether the object has the action, after adding it where that is allowed.
func (im *importer) ensureAction(objectID access.ID, ref reference) bool {
	object := im.model.Object(objectID)
	if hasAction(object)(ref.key) {
		return true
	}
	if !im.mayCreate(ref) {
		im.fail(ref.row.at(ref.column), "the object %s has no action %s; its actions are %s",
			sheet.Quote(object.Code), sheet.Quote(ref.key), sheet.Quote(sheet.JoinList(actionKeys(object))))
		return false
	}
	err := im.tx.UpdateObject(objectID, func(o *access.Object) {
		o.Actions = append(slices.Clip(o.Actions), access.Action{Key: strings.Clone(ref.key)})
	})
	if err != nil {
		im.refused(ref.row.at(ref.column), err)
	}
	return err == nil
}

func localeKey(locale string) string { return fold(strings.ReplaceAll(locale, "_", "-")) }

func (im *importer) importLabels() {
	records := im.records(labelsLayout, func(r row) string {
		return strings.Join([]string{
			fold(r.ref(colObject).objectType().key), fold(r.text(colOrganization)), fold(r.text(colObject)),
			fold(r.text(colAction)), localeKey(r.text(colLocale)),
		}, keySeparator)
	})
	for i := range records {
		rec, first := &records[i], records[i].rows[0].row
		if !im.advance(len(rec.rows)) {
			return
		}
		organization, named := im.organization(first, colOrganization)
		if !named && first.cell(colOrganization) != "" {
			continue
		}
		id, _ := im.resolve(organization, access.KindObject, first.ref(colObject))
		if !id.IsZero() && im.ensureAction(id, first.ref(colAction)) {
			label := access.Label{Locale: strings.Clone(first.text(colLocale))}
			setFromRows(im.problems, rec, colLabel, im.text, &label.Text)
			im.setLabel(rec, im.model.Object(id), label)
		}
	}
}

func (im *importer) setLabel(rec *record, object *access.Object, label access.Label) {
	actions := slices.Clone(object.Actions)
	action := &actions[access.IndexOfAction(actions, rec.rows[0].text(colAction))]
	labels := slices.Clone(action.Labels)
	at := slices.IndexFunc(labels, func(l access.Label) bool { return localeKey(l.Locale) == localeKey(label.Locale) })
	changed := at < 0 || labels[at].Text != label.Text && sheet.Storable(labels[at].Text) != label.Text
	im.count(labelsLayout, at >= 0, changed)
	if !changed {
		return
	}
	if at < 0 {
		labels = append(labels, label)
	} else {
		labels[at].Text = label.Text
	}
	action.Labels = labels
	if err := im.tx.UpdateObject(object.ID, func(o *access.Object) { o.Actions = actions }); err != nil {
		im.refused(rec.at(columnOf(access.AsError(err).Field, labelsLayout)), err)
	}
}
