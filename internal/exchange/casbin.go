package exchange

import (
	"context"
	"regexp"
	"slices"
	"strings"

	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/exchange/sheet"
)

const (
	// casbinDepth is how many g links Casbin's role manager follows.
	casbinDepth = 10
	// personalRole starts the name of the role that holds what a policy grants to a user directly.
	// An override will not do: it would take away what the user's roles give on that object.
	personalRole = "user:"
	// roleGroup starts the name of a role's group,
	// so that a role such as owner does not meet a group that is there already.
	roleGroup = "role:"

	casbinForm = `a rule is "p, subject, object, action" or "g, member, role"`
)

var (
	casbinSection    = regexp.MustCompile(`^[pg]\d*$`)
	casbinExpression = regexp.MustCompile(`\br\d*\.(sub|obj|act|dom|env|ctx)\b|[=!<>]=|&&|\|\|| [<>] |^eval\(`)
)

func isDeny(field string) bool { return strings.EqualFold(field, "deny") }

func patternAmong(fields []string) string {
	if i := slices.IndexFunc(fields, func(field string) bool { return strings.Contains(field, "*") }); i >= 0 {
		return ", and the pattern " + sheet.Quote(fields[i])
	}
	return ""
}

func isCasbin(rows sheet.Rows) bool {
	for row, err := range rows {
		if err == nil && !strings.HasPrefix(row.Cells[0], "#") {
			return len(row.Cells) >= 3 && casbinSection.MatchString(row.Cells[0])
		}
	}
	return false
}

// A casbinRule is "p, subject, target, action" or "g, subject, target".
type casbinRule struct {
	at                      place
	subject, target, action string
}

// A casbinPolicy is the rules of all files together, since one file may make a role of a name in another.
type casbinPolicy struct {
	grants, links []casbinRule
}

func (rd *reader) readCasbin(file string, rows sheet.Rows) error {
	rd.describe(file, "Casbin policy", false, nil, nil)
	for row, err := range rows {
		if err != nil {
			rd.unreadable(file, err)
			continue
		}
		if err := rd.count(file, costOf(row), row.Cells); err != nil {
			return err
		}
		at, section, names := place{file: file, row: row.Number}, row.Cells[0], row.Cells[1:]
		switch {
		case strings.HasPrefix(section, "#"):
		case len(names) == 0:
			rd.fail(at, casbinForm)
		case section != "p" && section != "g":
			rd.fail(at, "%s rules are not supported; only p and g of Casbin's basic RBAC model are",
				sheet.Quote(section))
		case slices.ContainsFunc(names, casbinExpression.MatchString):
			rd.fail(at,
				"this is an attribute rule, with an expression where a name belongs; those are not supported, so give the permission to a role")
		case section == "p" && len(names) > 2 && slices.ContainsFunc(names[2:], isDeny):
			rd.fail(at, "deny rules are not supported; take a right from one user with an override")
		case section == "p" && len(names) > 4 && names[len(names)-1] == "allow":
			rd.fail(at,
				"this rule has %d fields and then the effect field allow%s, as Argo CD and models with domains or priorities write it; "+
					`only "p, subject, object, action" is supported`, len(names)-1, patternAmong(names))
		case strings.Contains(names[0], "*"):
			rd.fail(at,
				"the subject %s is a pattern, and no user or role; what all users should have goes to the group everyone",
				sheet.Quote(names[0]))
		case section == "p" && (len(names) == 3 || len(names) == 4 && names[3] == "allow") &&
			!slices.Contains(names, ""):
			rd.policy.grants = append(rd.policy.grants, casbinRule{at, names[0], names[1], names[2]})
		case section == "g" && len(names) == 2 && names[0] != "":
			rd.policy.links = append(rd.policy.links, casbinRule{at: at, subject: names[0], target: names[1]})
		case section == "p" && len(names) > 3, section == "g" && len(names) > 2:
			rd.fail(at,
				"domains and other extra fields are not supported; write each domain as an organization in Rolegraph's own tables")
		default:
			rd.fail(at, casbinForm)
		}
	}
	return nil
}

// tables converts the policy. A name that has members is a role, and any other a user.
// A role that inherits gets a group, which holds it and what it inherits.
func (p *casbinPolicy) tables(ctx context.Context, found *problems) (tables []*table) {
	isRole, inherits := map[string]bool{}, map[string][]string{}
	p.links = slices.DeleteFunc(p.links, func(link casbinRule) bool { return link.subject == link.target })
	for _, link := range p.links {
		isRole[link.target] = true
		inherits[link.subject] = append(inherits[link.subject], link.target)
	}
	p.checkNames(isRole, found)
	p.checkDepth(ctx, isRole, inherits, found)

	type key struct {
		layout *layout
		file   string
	}
	started := map[key]*table{}
	add := func(l *layout, rule casbinRule, names ...string) {
		t := started[key{l, rule.at.file}]
		if t == nil {
			columns := l.required
			if l == aclLayout {
				columns = []column{colRole, colObject, colActions}
			}
			t = derivedTable(l, &table{file: rule.at.file}, columns...)
			t.implies, t.combines, t.syntax = columns, true, noLevels
			started[key{l, rule.at.file}], tables = t, append(tables, t)
		}
		for i, name := range names {
			names[i] = sheet.Escape(name)
		}
		t.add(rule.at.row, names...)
	}
	for _, grant := range p.grants {
		role := grant.subject
		if !isRole[role] {
			role = personalRole + grant.subject
			add(userRolesLayout, grant, grant.subject, role)
		}
		add(aclLayout, grant, role, grant.target, sheet.JoinList([]string{grant.action}))
	}
	for _, link := range p.links {
		hasGroup := len(inherits[link.target]) > 0
		switch {
		case !isRole[link.subject] && hasGroup:
			add(membersLayout, link, roleGroup+link.target, link.subject)
		case !isRole[link.subject]:
			add(userRolesLayout, link, link.subject, link.target)
		case hasGroup:
			add(subgroupsLayout, link, roleGroup+link.target, roleGroup+link.subject)
		default:
			add(groupRolesLayout, link, roleGroup+link.subject, link.target)
		}
		if isRole[link.subject] {
			add(groupRolesLayout, link, roleGroup+link.subject, link.subject)
		}
	}
	return tables
}

// checkNames reports the names that would come to mean more here than they do to Casbin.
func (p *casbinPolicy) checkNames(isRole map[string]bool, found *problems) {
	spellings := map[[2]string]casbinRule{}
	note := func(sort, name string, at place) (isNew bool) {
		key := [2]string{sort, access.Canonical(name)}
		first, seen := spellings[key]
		if !seen {
			spellings[key] = casbinRule{at: at, subject: name}
		} else if first.subject != name {
			found.fail(at, "Casbin tells %s from %s (%s), but here they would be one key; rename one",
				sheet.Quote(name), sheet.Quote(first.subject), first.at)
		}
		return !seen
	}
	subject := func(name string, at place) {
		switch {
		case !note("subject", name, at):
		case isRole[name] && strings.HasPrefix(access.Canonical(name), personalRole):
			found.fail(at, "the role %s starts with %s, which is kept for direct grants; rename it",
				sheet.Quote(name), personalRole)
		case slices.Contains(builtInNames(isRole[name]), access.Canonical(name)):
			found.fail(at, "%s is built in here, with a meaning of its own; rename it in the policy", sheet.Quote(name))
		}
	}
	for _, link := range p.links {
		subject(link.subject, link.at)
		subject(link.target, link.at)
	}
	for _, grant := range p.grants {
		subject(grant.subject, grant.at)
		note("action on "+access.Canonical(grant.target), grant.action, grant.at)
		if note("object", grant.target, grant.at) && strings.Contains(grant.target, "*") || grant.action == "*" {
			found.warn(grant.at, "* is a plain sign, as in Casbin's basic model, and no pattern")
		}
	}
}

// builtInNames leaves out the user admin, whom many policies have, and who is passed over with a warning.
func builtInNames(ofRoles bool) []string {
	if ofRoles {
		return []string{
			access.OperatorRole, access.AccountManagementRole, access.GlobalSupervisorRole, access.GlobalCheckerRole,
			access.GlobalResourceManagerRole,
		}
	}
	return []string{access.GuestUser, access.SupervisorUser}
}

// checkDepth refuses a role that a user reaches only by more links than Casbin follows.
func (p *casbinPolicy) checkDepth(
	ctx context.Context, isRole map[string]bool, inherits map[string][]string, found *problems,
) {
	checked, walked := map[string]bool{}, map[string]bool{}
	for _, link := range p.links {
		if isRole[link.subject] || checked[link.subject] {
			continue
		}
		checked[link.subject] = true
		// Users with the same direct roles need only one walk.
		held := strings.Join(inherits[link.subject], "\x00")
		if walked[held] {
			continue
		}
		walked[held] = true
		// Each walk can cover the whole policy.
		if ctx.Err() != nil {
			return
		}
		reached, frontier := map[string]bool{}, []string{link.subject}
		for range casbinDepth + 1 {
			var next []string
			for _, name := range frontier {
				for _, role := range inherits[name] {
					if !reached[role] {
						reached[role], next = true, append(next, role)
					}
				}
			}
			frontier = next
		}
		if len(frontier) > 0 {
			found.fail(link.at,
				"%s reaches %s through more than %d links, which Casbin does not follow; shorten the hierarchy",
				sheet.Quote(link.subject), sheet.Quote(frontier[0]), casbinDepth)
		}
	}
}
