package exchange

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/rolegraph/rolegraph/internal/access"
)

// people describes the users that are not built in.
func (s site) people() (lines []string) {
	for u := range access.All[*access.User](s.model()) {
		if !u.BuiltIn {
			userType := s.model().UserType(u.UserTypeID).Code
			lines = append(lines, strings.Join([]string{u.Code, u.Name, string(u.Email), u.Locale, u.TimeZone, userType, u.DisabledReason(access.At(today))}, "|"))
		}
	}
	slices.Sort(lines)
	return lines
}

const googleUsers = `First Name [Required],Last Name [Required],Email Address [Required],Password [Required],Org Unit Path [Required],Status [READ ONLY]
Mira,Okafor,mira@example.org,****,/,Active
Piet,van Loon,piet@example.org,****,/Sales,Suspended
`

func TestUserLists(t *testing.T) {
	for name, c := range map[string]struct {
		file           string
		want, warnings []string
	}{
		"Entra": {
			`version:v1.0,,,,
Name [displayName] Required,User name [userPrincipalName] Required,Initial password [passwordProfile] Required,Block sign in (Yes/No) [accountEnabled] Required,Job title [jobTitle]
Example: Pat Sample,pat@example.org,a password,No,
Mira Okafor,mira@example.org,a password,No,Buyer
Piet van Loon,piet@example.org,a password,Yes,
`,
			[]string{"mira@example.org|Mira Okafor||en|UTC|001|", "piet@example.org|Piet van Loon||en|UTC|001|is locked"},
			[]string{"passwords in clear text", "Job title", "row 3: the row is the template's example"},
		},
		"Entra in German": {
			"version:v1.0\nBenutzername [userPrincipalName] Erforderlich;Anmeldung blockieren (Ja/Nein) [accountEnabled] Erforderlich\npiet@example.org;Ja\n",
			[]string{"piet@example.org|piet@example.org||en|UTC|001|is locked"},
			nil,
		},
		"Entra's list of users, where accountEnabled means what it says": {
			"userPrincipalName,displayName,userType,accountEnabled\nmira@example.org,Mira,Member,True\npiet@example.org,Piet,Guest,False\n",
			[]string{"mira@example.org|Mira||en|UTC|001|", "piet@example.org|Piet||en|UTC|001|is not active"},
			[]string{"the other system's user type"},
		},
		"Google Workspace": {
			googleUsers,
			[]string{"mira@example.org|Mira Okafor|mira@example.org|en|UTC|001|", "piet@example.org|Piet van Loon|piet@example.org|en|UTC|001|is locked"},
			[]string{"passwords in clear text", "Org Unit Path"},
		},
		"Okta": {
			"login,firstName,lastName,email,locale,timezone,userType\nmira@example.org,Mira,Okafor,m@example.org,nl_NL,Europe/Amsterdam,Admin\n",
			[]string{"mira@example.org|Mira Okafor|m@example.org|nl-NL|Europe/Amsterdam|001|"},
			[]string{"the other system's user type"},
		},
		"Active Directory": {
			`#TYPE Microsoft.ActiveDirectory.Management.ADUser
"UserPrincipalName","SamAccountName","Name","EmailAddress","Enabled"
"mira@corp.example","mokafor","Okafor, Mira","mira@example.org","True"
"piet@corp.example","pvloon","Loon, Piet van",,"False"
`,
			[]string{"mokafor|Okafor, Mira|mira@example.org|en|UTC|001|", "pvloon|Loon, Piet van||en|UTC|001|is not active"},
			[]string{`"UserPrincipalName" is skipped`},
		},
	} {
		t.Run(name, func(t *testing.T) {
			s := newSite(t)
			matches(t, s.load(c.file).Warnings, c.warnings...)
			same(t, "users", c.want, s.people())
		})
	}
}

func TestGoogleMembers(t *testing.T) {
	const header = "Group Email [Required],Member Email,Member Type,Member Role\n"
	s := newSite(t)
	s.load(googleUsers, header+"all@example.org,sales@example.org,GROUP,MEMBER\nsales@example.org,mira@example.org,USER,OWNER\n", "group,role\nall@example.org,sys_ope\n")
	s.decides("mira@example.org can read sUserPage")
	s.refuses([]string{header + "all@example.org,mria@example.org,USER\nall@example.org,example.org,CUSTOMER\n"},
		`row 2, column Member Email: …did you mean "mira@example.org"`, "row 3, column Member Type: …neither USER nor GROUP")
}

func TestOdoo(t *testing.T) {
	s := newSite(t)
	files := []string{
		`id,name,model_id:id,group_id:id,perm_read,perm_write,perm_create,perm_unlink
access_book_a,book a,model_book,library.group_clerk,1,0,0,0
access_book_b,book b,model_book,library.group_clerk,0,0,0,1
access_shelf,shelf,model_shelf,,1,0,0,0
`,
		"id,name,model_id/id,group_id/id,perm_read,perm_write,perm_create,perm_unlink,active\n" +
			"c,c,model_book,library.group_clerk,False,True,False,False,True\nd,d,model_book,library.group_clerk,1,1,1,1,False\n",
		"user,roles\nada,library.group_clerk\nben,\n",
	}
	matches(t, s.load(files...).Warnings, "1.csv, row 4, column group_id:id: no group means all users")
	s.decides("ada can read Model:model_book", "ada can delete Model:model_book", "ada can write Model:model_book", "ada cannot create Model:model_book",
		"ben cannot read Model:model_book", "ben can read Model:model_shelf", "guest cannot read Model:model_shelf")
	same(t, "the repeat", 0, s.load(files...).Updated)
}

func TestCasbinRefusals(t *testing.T) {
	s := newSite(t)
	var chain strings.Builder
	for i := range casbinDepth + 1 {
		fmt.Fprintf(&chain, "g, n%d, n%d\n", i, i+1)
	}
	for policy, want := range map[string]string{
		"p, ada, shop1, till, read\n":               "domains",
		"g, ada, clerk, shop1\n":                    "domains",
		"p, ada, till, read, deny\n":                "deny rules",
		"# objects\ng2, till, things\n":             `row 2: "g2" rules`,
		"p, ada, till, read\np, Ada, till, write\n": `row 2: Casbin tells "Ada" from "ada" (1.csv, row 1)`,
		"p, ada, till, open\np, ben, till, OPEN\n":  `"OPEN" from "open"`,
		"p, guest, till, read\n":                    "built in",
		"g, ada, sys_ope\n":                         "built in",
		"g, ada, a\ng, a, b\ng, b, a\n":             "cycle",
		"p, ada, till, read\np, ada, till\n":        "row 2: a rule is",
		chain.String():                              `"n0" reaches "n11" through more than 10 links`,
	} {
		s.refuses([]string{policy}, want)
	}
}
