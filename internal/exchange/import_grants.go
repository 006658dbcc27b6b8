package exchange

import (
	"regexp"
	"slices"
	"strings"

	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/exchange/sheet"
)

// A grant is what one or more rows say about an entry or an override.
type grant struct {
	// denies wins over allows.
	allows, denies access.Rights
	// A partial grant sets only the rights in covers, and leaves the rest as it is stored.
	// Any other replaces the whole.
	partial bool
	covers  access.Rights
	// combines is set where another row may add to it.
	combines bool
}

// over applies the grant to the stored rights.
func (g *grant) over(stored access.Rights) access.Rights {
	if !g.partial {
		stored = access.Rights{}
	}
	return stored.Without(g.covers).Union(g.allows).Without(g.denies)
}

// within keeps the rights that the grant sets.
func (g *grant) within(rights access.Rights) access.Rights {
	if !g.partial {
		return rights
	}
	return rights.Without(rights.Without(g.covers))
}

func (g *grant) agreesWith(other *grant) bool {
	return g.combines && other.combines || other.within(g.allows) == g.within(other.allows)
}

func (g *grant) joined(other *grant) *grant {
	return &grant{
		allows: g.allows.Union(other.allows), denies: g.denies.Union(other.denies),
		partial: g.partial && other.partial, covers: g.covers.Union(other.covers),
		combines: g.combines && other.combines,
	}
}

// A permissionSyntax says which words for permissions are understood.
// The key of an action that the object has always means that action.
type permissionSyntax uint8

const (
	allLevels permissionSyntax = iota
	// noVerbs leaves a single word such as "update" the key of an action.
	noVerbs
	noLevels
)

// permissionsOf turns one item of a cell into flags and keys of actions. isLevel is false when it is such a key itself.
func (im *importer) permissionsOf(objectID access.ID, text string, w permissionSyntax) (keys []string, isLevel bool) {
	if access.IsFlagName(text) || hasAction(im.model.Object(objectID))(text) {
		return []string{text}, false
	}
	return levelIn(text, w)
}

func levelIn(text string, w permissionSyntax) (keys []string, isLevel bool) {
	if w == noLevels {
		return []string{text}, false
	}
	kind, permissions := cellKindOf(text)
	switch isWord := len(wordsOf(text)) == 1; {
	case kind == textCell, kind == levelCell && isWord && actionVerbs[alphanumeric(text)]:
	case w == noVerbs && isWord && isKey(text, kind):
	case kind == markCell || kind == yesCell:
		return []string{access.Read.String()}, true
	default:
		return permissions, true
	}
	return []string{text}, false
}

// isKey spots the words that an application may well have for an action: update, hidden or x, but not R, None or Allow.
func isKey(text string, kind cellKind) bool {
	word := alphanumeric(text)
	if kind == levelCell {
		return len(word) > 1 && isVerb(word) || word == "all" || word == "full"
	}
	return !slices.Contains([]string{"none", "no", "noaccess", "yes", "allow", "true", "false"}, word)
}

var deniedPermission = regexp.MustCompile(
	`(?i)^(deny|no|not|cannot) (read|view|write|edit|modify|create|delete|full)\b`)

// rightsNamed reads one item of a cell.
// An action that is missing is created where that is allowed, and otherwise reported.
func (im *importer) rightsNamed(objectID access.ID, ref reference, w permissionSyntax) (rights access.Rights) {
	keys, isLevel := im.permissionsOf(objectID, ref.key, w)
	switch kind, _ := cellKindOf(ref.key); {
	case isLevel && (kind == markCell || kind == yesCell):
		im.warnOfBareMark(ref.row.table.file)
	case isLevel:
		im.note(ref.row.table.file, "%s gives %s", sheet.Quote(ref.key), spellPermissions(keys))
	case w == allLevels && deniedPermission.MatchString(ref.key) && !hasAction(im.model.Object(objectID))(ref.key):
		im.fail(ref.row.at(ref.column),
			"%s takes something away, which a role or a level cannot do; write what is allowed", sheet.Quote(ref.key))
		return rights
	}
	for _, key := range keys {
		if access.IsFlagName(key) || im.ensureAction(objectID, reference{ref.row, ref.column, key}) {
			rights = rights.Union(im.rightsOf(objectID, key))
		}
	}
	return rights
}

// rightsOf passes over a key that is neither a flag nor an action of the object.
func (im *importer) rightsOf(objectID access.ID, keys ...string) access.Rights {
	var g access.Grant
	for _, key := range keys {
		if flag := slices.Index(access.FlagNames[:], access.Canonical(key)); flag >= 0 {
			*grantFields[flag].of(&g).(*bool) = true
		} else {
			g.Actions = append(g.Actions, key)
		}
	}
	rights, _ := im.model.RightsOf(objectID, g)
	return rights
}

func (p *problems) warnOfBareMark(file string) {
	p.warn(place{file: file},
		"nothing says what a bare mark allows, so it is taken as read; write RW or the like, or add a column action, to give more")
}

// actionColumn starts the name of a column of yes and no for one action.
const actionColumn = "action:"

// allows is false for a row whose column allowed does not say yes.
func (im *importer) allows(r row) bool {
	allowed, _ := im.flag(r, colAllowed)
	return allowed || !r.table.has(colAllowed)
}

func (im *importer) readGrant(r row, objectID access.ID) *grant {
	var flags access.Grant
	for _, f := range grantFields {
		*f.of(&flags).(*bool), _ = im.flag(r, f.column)
	}
	g, t := &grant{combines: r.table.combines}, r.table
	if objectID.IsZero() {
		return g
	}
	g.allows, _ = im.model.RightsOf(objectID, flags)
	names := t.has(colActions) || t.has(colRemoved) || slices.ContainsFunc(flagColumns, t.has)
	for _, c := range t.columns {
		if key, isAction := strings.CutPrefix(string(c), actionColumn); isAction {
			if yes, _ := im.flag(r, c); yes {
				g.allows = g.allows.Union(im.rightsNamed(objectID, reference{r, c, key}, noVerbs))
			}
			names = true
		}
	}
	if r.cell(colActions) != "" {
		known := func(key string) bool { return access.IsFlagName(key) || hasAction(im.model.Object(objectID))(key) }
		for _, key := range im.list(r, colActions, known) {
			rights := im.rightsNamed(objectID, reference{r, colActions, key}, t.syntax)
			// No other row may add to one that says None.
			if keys, _ := im.permissionsOf(objectID, key, t.syntax); len(keys) == 0 {
				g.combines = false
			}
			g.allows = g.allows.Union(rights)
		}
	}
	switch {
	case !im.allows(r):
		g.allows, g.denies, g.combines = access.Rights{}, g.allows, g.combines && !g.allows.IsEmpty()
	case !names:
		g.allows = im.rightsNamed(objectID, reference{r, colObject, mark}, allLevels)
	}
	return g
}
