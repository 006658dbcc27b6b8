package access

import (
	"cmp"
	"fmt"
	"regexp"
	"strings"
)

// Summary words a change for the history, with the names that its records have just before it is applied.
func (m *Model) Summary(change Change) string {
	switch record := change.Record().(type) {
	case *Event:
		return record.summary
	case *Link:
		var names []any
		for _, name := range m.namesIn(record) {
			names = append(names, name)
		}
		summary := fmt.Sprintf(linkSentence(change).text, names...) + linkDetails(change)
		if clause := roleGroupClause(change); clause != "" && m.RoleGroup(record.To) != nil {
			summary += clause + m.RoleGroup(record.To).Name
		}
		return summary
	}
	return m.entitySummary(change)
}

// namesIn gives the names for a link's sentence: those of its ends, and a share's role.
func (m *Model) namesIn(link *Link) []string {
	shape := link.LinkKind.Shape()
	from, _ := m.KeyAndOwner(shape.From, link.From)
	to, _ := m.KeyAndOwner(shape.To, link.To)
	if !shape.HasRole {
		return []string{from, to}
	}
	if resource := m.Resource(link.To); resource != nil {
		to = m.ResourceLabel(resource)
	}
	role, _ := m.KeyAndOwner(KindRole, link.RoleID)
	return []string{from, to, role}
}

// linkDetails follows a link's sentence. It depends on the change alone, so a reader can tell it from a name.
func linkDetails(change Change) string {
	switch link := change.Record().(*Link); {
	case change.After == nil:
	case link.LinkKind.Shape().Grants:
		return ": " + cmp.Or(strings.Join(link.Names(), ", "), "nothing")
	case !link.ExpiresAt.IsZero():
		return " until " + link.ExpiresAt.String()
	case change.Before != nil:
		return " without expiry"
	}
	return ""
}

const joinsGroup, leavesGroup = ", who joins group ", ", who leaves group "

// roleGroupClause follows the details, with the group's name, if the link's role has a group.
func roleGroupClause(change Change) string {
	switch {
	case change.Record().Kind() != KindUserRole:
	case change.Before == nil:
		return joinsGroup
	case change.After == nil:
		return leavesGroup
	}
	return ""
}

func entityPhrase(change Change) Phrase {
	switch {
	case change.Before == nil:
		return Created
	case change.After == nil:
		return Deleted
	}
	return Changed
}

func (m *Model) entitySummary(change Change) string {
	entity := change.Record().(Entity)
	summary, arrives := entity.Kind().Noun()+" "+entity.Key(), false
	if resource, is := entity.(*Resource); is {
		summary = entity.Kind().Noun() + " " + m.ResourceLabel(resource)
	}
	switch entityPhrase(change) {
	case Created:
		summary, arrives = "Created "+summary, true
	case Deleted:
		summary = "Deleted " + summary
	default:
		fields := change.ChangedFields()
		for i, name := range fields {
			fields[i] = fieldInWords(name)
		}
		summary = "Changed " + strings.Join(fields, ", ") + " of " + summary
		arrives = change.Before.(Entity).Owner() != entity.Owner()
	}
	if group := m.OrganizationGroup(entity.Owner()); group != nil && arrives && entity.Kind() == KindUser {
		summary += joinsGroup + group.Name
	}
	return summary
}

// fieldWords holds the fields whose JSON name does not read well when it is merely taken apart.
var fieldWords = map[string]string{
	"organizationId": "organization", "userTypeId": "user type", "parentId": "parent", "hasPassword": "password",
	"bypassAcl": "ACL bypass", "accountLocked": "account lock", "allowMultiLogin": "multiple sessions",
	"validFrom": "start date", "validTo": "end date", "desktopDarkTheme": "dark theme", "desktopMenuBar": "menu bar",
	"creatorRoleId": "creator role", "hasResources": "use of resources",
}

var capital = regexp.MustCompile(`[A-Z]`)

func fieldInWords(name string) string {
	if words, listed := fieldWords[name]; listed {
		return words
	}
	return strings.ToLower(capital.ReplaceAllString(name, " $0"))
}

// ErasedSummary replaces a user's code in a summary about them, and drops what else it tells of them:
// a token's name, or a provider's subject. It relies on every summary calling a user "user" and then their code.
func ErasedSummary(kind Kind, summary, code, label string) string {
	lead := `[Uu]ser`
	if kind == KindUser {
		// The field "user type" is no mention of a user "type".
		lead = `(?:Created|Deleted|of) user`
	} else {
		for _, s := range sentences.Of(kind) {
			if s.erased != "" && len(readNames(s.text, summary)) > 0 {
				return fmt.Sprintf(s.erased, label)
			}
		}
	}
	mention := regexp.MustCompile(`\b(` + lead + `) ` + regexp.QuoteMeta(code) + `($|[ ,:])`)
	return mention.ReplaceAllString(summary, "$1 "+label+"$2")
}
