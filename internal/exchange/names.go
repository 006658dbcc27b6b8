package exchange

import (
	"cmp"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/agnivade/levenshtein"

	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/exchange/sheet"
)

// A name is a folded key of some kind, whoever owns it.
type name struct {
	kind access.Kind
	key  string
}

// names is what an importer remembers for resolving references.
type names struct {
	// failed records have been reported once, and are not reported again by each row that refers to them.
	failed map[name]bool
	// owners lists the organizations of the scope that have a role, group or object, and defined those for which
	// this import defines one. Zero stands for a shared one.
	owners  map[access.Kind]map[access.Name][]access.ID
	defined map[access.Name]map[access.ID]bool
	// organizations lists those of the scope by their canonical name, once a cell needs that.
	organizations map[string][]access.ID
	// spellings, suggestions and suggestionCost are the state of suggestionFor.
	spellings      map[access.Kind][][2]string
	suggestions    map[name]string
	suggestionCost int
}

func newNames() names {
	return names{
		failed: map[name]bool{}, owners: map[access.Kind]map[access.Name][]access.ID{},
		defined:   map[access.Name]map[access.ID]bool{},
		spellings: map[access.Kind][][2]string{}, suggestions: map[name]string{},
	}
}

func (n *names) markFailed(kind access.Kind, key string) { n.failed[name{kind, fold(key)}] = true }

// A reference is a key in a cell.
type reference struct {
	row    row
	column column
	key    string
}

func (r row) ref(c column) reference { return reference{r, c, r.text(c)} }

// mayCreate is false for a row that takes something away:
// a mistyped key there must not pass for a removal, and leave a new record.
func (im *importer) mayCreate(ref reference) bool {
	return (im.options.CreateMissing || slices.Contains(ref.row.table.implies, ref.column)) && !im.removes(ref.row)
}

func (im *importer) removes(r row) bool {
	removed, _ := im.flag(r, colRemoved)
	return removed
}

// createOrReport creates what a reference names if it may, and otherwise reports it.
// It returns zero when there is nothing to use.
func (im *importer) createOrReport(
	ref reference, kind access.Kind, create func(key string) (access.Entity, error),
) access.ID {
	if im.names.failed[name{kind, fold(ref.key)}] {
		return access.ID{}
	}
	if !im.mayCreate(ref) {
		advice := "; add it, or have missing records created"
		if im.removes(ref.row) {
			advice = ", so this row takes nothing away; correct it or leave it out"
		}
		im.fail(ref.row.at(ref.column), "there is no %s %s%s", kind.Noun(), sheet.Quote(ref.key),
			cmp.Or(im.suggestionFor(kind, ref.key), advice))
		return access.ID{}
	}
	entity, err := create(strings.Clone(ref.key))
	if err != nil {
		im.refused(ref.row.at(ref.column), err)
		im.names.markFailed(kind, ref.key)
		return access.ID{}
	}
	im.count(layoutOf(kind), false, true)
	return entity.Head().ID
}

// maxSuggestionCost counts the pairs of letters that are compared.
// It keeps a file full of unknown keys from holding up all other changes in a large directory.
const maxSuggestionCost = 500_000_000

// suggestionFor ends the message about an unknown key, or is empty. It suggests only what the caller can read.
func (im *importer) suggestionFor(kind access.Kind, key string) string {
	n, wanted := &im.names, fold(key)
	if im.errors.full() || len(wanted) > 4*access.MaxKeyLength ||
		im.tx.View().Need(layoutOf(kind).page, access.Read) != nil {
		return ""
	}
	if known, asked := n.suggestions[name{kind, wanted}]; asked || n.suggestionCost > maxSuggestionCost {
		return known
	}
	if len(n.spellings[kind]) == 0 {
		for entity := range im.model.Entities(kind) {
			if im.tx.Covers(entity.Owner()) {
				n.spellings[kind] = append(n.spellings[kind], [2]string{access.Fold(entity.Key()), entity.Key()})
			}
		}
	}
	length := utf8.RuneCountInString(wanted)
	best, least := "", min((length+1)/3, 4)
	for _, spelling := range n.spellings[kind] {
		other := utf8.RuneCountInString(spelling[0])
		n.suggestionCost += other
		if max(length-other, other-length) > least {
			continue
		}
		n.suggestionCost += length * other
		if n.suggestionCost > maxSuggestionCost {
			break
		}
		if distance := levenshtein.ComputeDistance(wanted, spelling[0]); distance > 0 &&
			(distance < least || distance == least && (best == "" || spelling[1] < best)) {
			best, least = spelling[1], distance
		}
	}
	var ending string
	if best != "" {
		ending = "; did you mean " + sheet.Quote(best) + "?"
	}
	n.suggestions[name{kind, wanted}] = ending
	return ending
}

// visible hides what lies outside the caller's scope.
func visible[T any, E interface {
	*T
	access.Entity
}](im *importer, entity E) E {
	if entity == nil || !im.tx.Covers(entity.Owner()) {
		return nil
	}
	return entity
}

// The functions below read a cell that refers to a record. The cell that clears a value gives zero.

func (im *importer) organization(r row, c column) (access.ID, bool) {
	ref := r.ref(c)
	if ref.key == "" {
		return access.ID{}, r.cell(c) != ""
	}
	if found := visible(im, im.model.OrganizationByCode(ref.key)); found != nil {
		return found.ID, true
	}
	switch named := im.organizationsNamed(ref.key); {
	case len(named) == 1:
		im.note(r.table.file, "%s is the organization %s", sheet.Quote(ref.key), im.codesOf(named))
		return named[0], true
	case len(named) > 1:
		im.fail(r.at(c), "%s are all named %s; write the code of the one that is meant",
			im.codesOf(named), sheet.Quote(ref.key))
		return access.ID{}, false
	}
	return nonZero(im.createOrReport(ref, access.KindOrganization, func(key string) (access.Entity, error) {
		return im.tx.CreateOrganization(im.newOrganization(key), "")
	}))
}

func (im *importer) organizationsNamed(name string) []access.ID {
	if im.names.organizations == nil {
		im.names.organizations = map[string][]access.ID{}
		for o := range access.All[*access.Organization](im.model) {
			if im.tx.Covers(o.ID) {
				im.names.noteOrganization(o)
			}
		}
	}
	// The import may have renamed one.
	name = access.Canonical(name)
	im.names.organizations[name] = slices.DeleteFunc(im.names.organizations[name], func(id access.ID) bool {
		return !access.SameKey(im.model.Organization(id).Name, name)
	})
	return im.names.organizations[name]
}

func (n *names) noteOrganization(o *access.Organization) {
	// Two tell that a name is ambiguous, and a few make the message.
	if name := access.Canonical(o.Name); n.organizations != nil && len(n.organizations[name]) < 100 &&
		!slices.Contains(n.organizations[name], o.ID) {
		n.organizations[name] = append(n.organizations[name], o.ID)
	}
}

func nonZero(id access.ID) (access.ID, bool) { return id, !id.IsZero() }

func (im *importer) userType(r row, c column) (access.ID, bool) {
	if r.cell(c) == "" {
		return access.ID{}, false
	}
	ref := reference{r, c, cmp.Or(r.text(c), access.DefaultUserType)}
	if found := im.model.UserTypeByCode(ref.key); found != nil {
		return found.ID, true
	}
	return nonZero(im.createOrReport(ref, access.KindUserType, func(key string) (access.Entity, error) {
		return im.tx.CreateUserType(access.UserType{Code: key})
	}))
}

// objectType refers to the type of the object that ref names.
func (ref reference) objectType() reference {
	c := typeColumnOf(ref.column)
	if ref.row.cell(c) == "" {
		c = colObjectType
	}
	return reference{ref.row, c, cmp.Or(ref.row.text(c), access.PageType)}
}

func typeColumnOf(object column) column {
	if object == colParentObject {
		return colParentObjectType
	}
	return colObjectType
}

func (im *importer) objectType(object reference) access.ID {
	ref := object.objectType()
	if found := im.model.ObjectTypeByName(ref.key); found != nil {
		return found.ID
	}
	return im.createOrReport(ref, access.KindObjectType, func(key string) (access.Entity, error) {
		return im.tx.CreateObjectType(access.ObjectType{Name: key})
	})
}

// subject finds a user of the scope by code, without unpacking the whole record.
func (im *importer) subject(code string) (access.Subject, bool) {
	scope := im.tx.View().Scope()
	if _, isID := access.ParseID(code); !isID {
		return im.model.FindSubject(scope, code)
	}
	// A code may be spelled like another user's id.
	if user := visible(im, im.model.UserByCode(code)); user != nil {
		return im.model.Subject(user.ID)
	}
	return access.Subject{}, false
}

// user also returns the user's organization. A missing user is created in the named one, or else the caller's.
func (im *importer) user(ref reference, named access.ID) (id, organization access.ID) {
	if im.skipsBuiltIn(ref) {
		return id, cmp.Or(named, im.tx.Home())
	}
	if subject, found := im.subject(ref.key); found {
		return subject.ID(), subject.OrganizationID()
	}
	user := im.tx.NewUser()
	user.OrganizationID = cmp.Or(named, user.OrganizationID)
	return im.createOrReport(ref, access.KindUser, func(key string) (access.Entity, error) {
		user.Code, user.Name = key, key
		return im.tx.CreateUser(user)
	}), user.OrganizationID
}

// list reads a cell of keys. The keys count towards the limit on rows, since each is a link.
func (im *importer) list(r row, c column, known func(key string) bool) []string {
	if im.stopped != nil {
		return nil
	}
	keys, err := sheet.SplitList(r.text(c), known)
	if err != nil {
		im.fail(r.at(c), "%s", err)
	}
	im.listed += max(len(keys)-1, 0)
	if im.rows+im.listed > im.options.limits.rows {
		im.fail(r.at(c),
			"with the items of its lists, the import has more than %d rows, which is the limit; import it in parts",
			im.options.limits.rows)
		im.stopped = errTooLarge
	}
	return keys
}
