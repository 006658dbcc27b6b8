package exchange

import (
	"encoding/hex"
	"regexp"
	"slices"
	"strings"

	"github.com/rolegraph/rolegraph/internal/exchange/sheet"
)

// This file tells the rows of people from those of groups, machines and examples, which other systems list among them.

// A subjectKind is what a row's user column really names.
type subjectKind uint8

const (
	aPerson subjectKind = iota
	aGroup
	// allUsers is Google's member that stands for a whole customer.
	allUsers
	noPerson
)

var (
	kindHeading = regexp.MustCompile(
		`^(member|principal|subject|identity|account|object|entity|recipient|trustee|assignee|grantee|user|odata|samaccount|directory)*(type|class|category|kind)(details|desc)?$|^isgroup$`)
	groupKinds = regexp.MustCompile(
		`group$|^(team|groupofnames|groupofuniquenames|distribution|distributionlist|groupobject|aliasobject|groupmailbox|gruppe|groep|groupe|grupo|26843545[67]|53687091[23])$`)
	otherKinds = regexp.MustCompile(
		`(computer|device|serviceprincipal|securityprincipal|managedserviceaccount|managedidentity|organizationalunit|orgcontact|mailcontact|(room|shared|equipment|discovery|scheduling)mailbox)$|` +
			`^(bot|machine|machineaccount|workstation|server|printer|room|equipment|application|app|container|domain|domaindns|builtindomain|805306369|805306370)$`)
	directoryUsers = regexp.MustCompile(`user|person|account`)

	// groupHeadings are found only in a list of groups.
	groupHeadings = setOf(
		"groupscope groupcategory grouptype grouptypes securityenabled members membercount memberscount directmemberscount")
	// memberRanks are a member's place in a Google group, which is no role.
	memberRanks = setOf("OWNER MANAGER MEMBER")

	exampleLabel = regexp.MustCompile(
		`(?i)^(example|sample|e\.g\.|exemple|beispiel|voorbeeld|ejemplo|esempio|exemplo|exempel|eksempel|esimerkki|przykład|příklad|példa|örnek|пример|示例|範例|例如?|예)[\s\p{Zs}]*[:：]`)
	// fillerCell starts a row that a report puts around its data.
	fillerCell = regexp.MustCompile(`^(-{3,}|(Grand )?(Totals?|TOTAL)( users)?:?( \d+)?|\(\d+ rows?( affected)?\))$`)
	anyLabel   = regexp.MustCompile(`^\pL[\pL\pM. ]{0,20}[\s\p{Zs}]*[:：]`)
)

// subjectIn reads a cell of a column that says what each row is.
func subjectIn(word, cell string) subjectKind {
	if word == "objectcategory" {
		cell, _, _ = strings.Cut(strings.TrimPrefix(cell, "CN="), ",")
	}
	kind := alphanumeric(cell)
	yes, _ := sheet.YesOrNo(cell)
	switch isClass := strings.HasSuffix(word, "objectclass"); {
	// SharePoint numbers its kinds of group.
	case groupKinds.MatchString(kind), word == "isgroup" && yes,
		word == "principaltype" && (cell == "2" || cell == "4" || cell == "8"):
		return aGroup
	case cell == "CUSTOMER" && (word == "type" || word == "membertype"), word == "membertype" && kind == "customer":
		return allUsers
	case otherKinds.MatchString(kind), isClass && kind != "" &&
		(!directoryUsers.MatchString(kind) || strings.Contains(kind, "computer") || strings.HasSuffix(kind, "contact")):
		return noPerson
	}
	return aPerson
}

// isMachine goes by the signs that Active Directory has for one.
func isMachine(word, cell string) bool {
	if word == "useraccountcontrol" {
		bits, _ := accountControl(cell)
		return bits&machineAccount != 0
	}
	return word == "samaccountname" && strings.HasSuffix(cell, "$")
}

// ranksMembers reports whether a column of roles holds Google's ranks instead.
func ranksMembers(c *columnProfile) bool {
	return len(c.samples) > 0 && !slices.ContainsFunc(c.samples, func(cell string) bool { return !memberRanks[cell] })
}

var (
	// unjoinedList is what PowerShell writes for a list that was not joined.
	unjoinedList = regexp.MustCompile(
		`^(System\.(Object|String)\[\]|System\.Collections\..*|Microsoft\.ActiveDirectory\.Management\.ADPropertyValueCollection)$`)
	// nextName finds where a distinguished name follows another:
	// after a separator of lists, or after the domain that ends the first.
	nextName    = regexp.MustCompile(`(?i)((?:^|[^\\])[;|\n]|,\s*(?:dc|o|c)=[^,;|=\s]+[\s,])[\s"']*cn=`)
	commonName  = regexp.MustCompile(`(?is)^cn=((?:[^,\\]|\\.)+),`)
	nameEscapes = regexp.MustCompile(`\\([[:xdigit:]]{2}|.)`)
)

// distinguishedNames splits a cell such as "CN=Sales,OU=Groups,DC=example;CN=Staff,OU=Groups,DC=example".
// It is nil for any other.
func distinguishedNames(cell string) (names []string) {
	const wrapping = " \t\r\n,;|{}[]\"'"
	cell = strings.Trim(cell, wrapping)
	if !commonName.MatchString(cell) {
		return nil
	}
	start := 0
	for _, match := range nextName.FindAllStringIndex(cell, -1) {
		next := match[1] - len("cn=")
		names, start = append(names, strings.Trim(cell[start:next], wrapping)), next
	}
	return append(names, cell[start:])
}

// commonNameOf is the whole name when it has no such part.
func commonNameOf(name string) string {
	parts := commonName.FindStringSubmatch(name)
	if parts == nil {
		return name
	}
	return nameEscapes.ReplaceAllStringFunc(parts[1], func(escape string) string {
		if decoded, err := hex.DecodeString(escape[1:]); err == nil {
			return string(decoded)
		}
		return escape[1:]
	})
}
