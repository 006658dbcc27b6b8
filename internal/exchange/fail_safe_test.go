package exchange

import (
	"strings"
	"testing"
	"unicode/utf16"
)

func TestColumnsThatDenyPermissions(t *testing.T) {
	runReadings(t, []readingCase{
		{name: "allowed", file: "Role,Resource,Action,Allowed / cook,Menu,read,Yes / cook,Menu,delete,No / cook,Menu,write,", gives: "cook on Menu: read"},
		{
			name: "a no takes back", before: "role,object,read,delete / cook,Menu,1,1", file: "Role,Resource,Action,Granted / cook,Menu,read,1 / cook,Menu,delete,0",
			gives: "-cook on Menu: read delete; cook on Menu: read",
		},
		{name: "a no wins over a level", file: "Role,Resource,Permission,Allowed / cook,Menu,CRUD,Y / cook,Menu,Delete,N", gives: "cook on Menu: read write create"},
		{name: "a row that is switched off", file: "Role,Object,Read,Write,Enabled / cook,Menu,1,1,false / cook,Stock,1,0,true", gives: "cook on Stock: read"},
		{name: "the answer under Permission", file: "Role,Resource,Action,Permission / cook,Menu,read,Allow / cook,Menu,write,No", gives: "cook on Menu: read"},
		{name: "the answer under Access", file: "Role,Resource,Permission,Access / cook,Menu,read,Yes / cook,Menu,write,No", gives: "cook on Menu: read"},
		{name: "only allowed", file: "Role,Resource,Allowed / cook,Menu,yes / cook,Safe,no", gives: "cook on Menu: read", says: "taken as read"},
		{name: "effect allow", file: "role,resource,action,effect / cook,Menu,read,allow", gives: "cook on Menu: read"},
		{name: "a role cannot deny", file: "role,resource,action,effect / cook,Menu,read,allow / cook,Safe,read,Deny", refused: `row 3, column effect: "Deny" cannot be honoured`},
		{name: "a user can be denied", file: "user,resource,action,effect / una,Menu,read,allow / una,Safe,read,deny", gives: "una on Menu: read; una on Safe: ; user una"},
		{name: "deny as a flag", file: "Role,Resource,Permission,Deny / cook,Menu,read,false / cook,Safe,read,true", refused: `row 3, column Deny: "true" may deny`},
		{name: "deny under any heading", file: "Role,Resource,Permission,Mode / cook,Menu,read,GRANT / cook,Safe,read,DENY", refused: "row 3, column Mode"},
		{name: "deny under no heading", file: "Role,Resource,,Permission / cook,Safe,deny,read", refused: "give the column a heading"},
		{name: "a negated heading", file: "Role,Resource,Permission,Not allowed / cook,Safe,read,yes", refused: "column Not allowed"},
		{name: "a condition", file: "Role,Resource,Permission,Condition / cook,Menu,read, / cook,Wages,read,own records", refused: "row 3, column Condition"},
		{name: "if owner", file: "Role,DocType,Read,Write,If Owner / cook,Menu,1,1,0 / cook,Wages,1,0,1", refused: "row 3, column If Owner"},
		{name: "a flag with a condition", file: "Role,Resource,Read,Delete (own only) / cook,Menu,Y,Y", gives: "cook on Menu: read Delete (own only)"},
		{name: "an entry that ends", file: "Role,Resource,Permission,Valid until / cook,Menu,read,2030-01-01", refused: "nothing in the table acl expires"},
		{name: "skipped on purpose", file: "Role,Resource,Permission,Valid until / cook,Menu,read,2030-01-01", options: []string{"valid until="}, gives: "cook on Menu: read"},
		{name: "none beside a grant", file: "Role,Resource,Permission / cook,Menu,Read / cook,Menu,None", refused: "row 3: the row allows other things than 1.csv, row 2"},
		{name: "an answer under any heading", file: "Role,Module,Permission,Value / cook,Menu,Read,1 / cook,Menu,Delete,0", refused: `row 3, column Value…--column "Value=allowed"`},
		{name: "has permission", file: "Role,Resource,Action,HasPermission / cook,Menu,delete,FALSE", refused: "column HasPermission"},
		{name: "a blank beside a yes", file: "Role,Resource,Action,Authorized / cook,Menu,read,Yes / cook,Menu,delete,", refused: "row 3, column Authorized"},
		{name: "a verdict", file: "Role,Resource,Action,Decision / cook,Menu,read,Permit / cook,Menu,delete,Reject", refused: "row 3, column Decision"},
		{name: "deny under Type", file: "Folder,User,Permissions,Type / HR,una,Read,Allow / HR,vic,FullControl,Deny", gives: "una on HR: read; user una; user vic; vic on HR: "},
		{name: "access beside flags", file: "Role,Object,Read,Write,Access / cook,Menu,1,0,Yes / cook,Safe,1,1,No", gives: "cook on Menu: read"},
		{name: "a level beside an action", file: "Role,Object,Action,Access Level / cook,Menu,Approve,None / chef,Menu,Approve,Full", refused: "column Access Level"},
		{name: "read only beside flags", file: "Role,Page,View,Edit,Read Only / cook,Menu,Y,Y,Y", refused: "column Read Only"},
		{name: "a hidden page", file: "Role,Page,View,Hidden / cook,Menu,Y,Y", refused: "column Hidden"},
		{name: "a level of fields", file: "Role,Document Type,Level,Read,Report / cook,Menu,0,1,0 / cook,Wages,1,1,0", refused: "row 3, column Level"},
		{name: "own records", file: "Role,Resource,Action,Possession / cook,Menu,read,any / cook,Wages,read,own", refused: "row 3, column Possession"},
		{name: "allowed with a condition", file: "Role,Object,Permission,Allowed (own records only) / cook,Menu,delete,yes", refused: "column Allowed (own"},
		{name: "a denied permission", file: "Role,Resource,Permission / cook,Menu,Deny Write", refused: "takes something away"},
		{name: "one name in two domains", file: "role,domain,resource,action / cook,north,Menu,read / cook,south,Menu,write", refused: "row 3, column domain"},
		{name: "one name in two applications", file: "Role,Application,Screen,Permission / cook,Till,Settings,read / cook,Wages,Settings,write", refused: `--column "Application=object_type"`},
	})
}

func TestColumnsThatEndLinks(t *testing.T) {
	runReadings(t, []readingCase{
		{name: "not granted", before: "user,role / una,chef", file: "User,Role,Granted / una,cook,Y / una,chef,N", gives: "-una has chef; una has cook"},
		{name: "revoked", file: "User,Role,Revoked on / una,cook, / una,chef,2026-01-05", refused: `row 3, column Revoked on…--column "Revoked on=expires_at"`},
		{name: "a status", file: "User,Role,Assignment status / una,cook,Active / una,chef,Pending", refused: "row 3, column Assignment status"},
		{name: "a status that is mapped", file: "User,Role,Assignment status / una,cook,Active / una,chef,Revoked", options: []string{"Assignment status=allowed"}, gives: "una has cook; user una"},
		{name: "started already", file: "User,Role,From date / una,cook,03/04/2020", gives: "una has cook; user una", says: "holds back nothing"},
		{name: "starts later", file: "User,Role,From date / una,cook,2031-01-01", refused: "column From date"},
		{name: "a role on one project", file: "User,Role,Project / una,cook,Wedding", refused: "column Project"},
		{name: "two ends", file: "User,Role,Expires,End date / una,cook,2031-01-01,2029-01-01", gives: "una has cook until 2029-01-01T00:00:00Z; user una"},
		{name: "not a member", file: "User,Role,Member / una,cook,Yes / vic,cook,No", refused: "row 3, column Member"},
		{name: "to be removed", file: "Group,Member,Operation / kitchen,una,add / kitchen,vic,delete", refused: "row 3, column Operation"},
		{name: "only eligible", file: "User,Role,Assignment Type / una,cook,Active / vic,cook,Eligible", refused: "row 3, column Assignment Type"},
		{name: "inherited or not", file: "User,Role,Inherited / una,cook,No", gives: "una has cook; user una"},
		{name: "a scope in a list of users", file: "Username,Email,Role,Scope / una,una@x.example,cook,Wedding", refused: "column Scope"},
		{name: "one role in two applications", file: "User,Application,Role / una,Wiki,Editor / vic,Wages,Editor", refused: "row 3, column Application…different names"},
		{name: "the end of one role", file: "Username,Role,Start Date,End Date / una,cook,2020-01-01, / una,chef,2020-01-01,2021-01-01", refused: `--column "End Date=expires_at"`},
		{
			name: "the end of one role, mapped", file: "Username,Role,Start Date,End Date / una,cook,2020-01-01, / una,chef,2020-01-01,2029-01-01", options: []string{"End Date=expires_at"},
			gives: "una has chef until 2029-01-01T00:00:00Z; una has cook; user una",
		},
		{name: "a disabled role", file: "Role,Description,Disabled / cook,Cooks,no / chef,Leads,yes", refused: "row 3, column Disabled"},
	})
}

func TestColumnsThatCloseAccounts(t *testing.T) {
	const closed = "user una; user vic "
	runReadings(t, []readingCase{
		{name: "block credential", file: "Block credential,User principal name,Password never expires,DirSyncEnabled / False,una,True,False / True,vic,False,False", gives: closed + "is locked"},
		{name: "account control", file: "sAMAccountName,userAccountControl / una,66048 / vic,514 / wes,0x210", gives: closed + "is not active; user wes is not active"},
		{name: "account control in words", file: "sAMAccountName;userAccountControl / una;NORMAL_ACCOUNT / vic;ACCOUNTDISABLE, NORMAL_ACCOUNT", gives: closed + "is not active"},
		{name: "account expires", file: "sAMAccountName,accountExpires / una,9223372036854775807 / vic,132539328000000000 / wes,0 / yan,9.22337E+18", gives: closed + "is no longer valid; user wes; user yan"},
		{name: "a rounded expiry", file: "sAMAccountName,accountExpires / vic,1.32539E+17", refused: "column accountExpires…rounded"},
		{name: "the second of two columns", file: "Login,Locked,Disabled / una,no,no / vic,no,yes / wes,,yes", gives: closed + "is locked; user wes is locked"},
		{name: "enabled beside account control", file: "SamAccountName,Enabled,userAccountControl / una,True,512 / vic,True,514", gives: closed + "is not active"},
		{name: "status beside a flag", file: "Login,Status,Locked / una,Active,no / vic,Suspended,no", gives: closed + "is locked"},
		{name: "a new status", file: "Email Address [Required],Status [READ ONLY],New Status [UPLOAD ONLY] / una@x.example,Active,Suspended", gives: "user una@x.example is locked"},
		{name: "words for yes and no", file: "Login,Enabled / una,Enabled / vic,Disabled", gives: closed + "is not active"},
		{name: "marks for active", file: "Login,Active / una,X / vic,", gives: closed + "is not active"},
		{name: "another language", file: "Login,Gesperrt / una,Nein / vic,Ja", gives: closed + "is locked"},
		{name: "unknown", file: "Login,Access suspended / una,no / vic,yes", refused: `row 3, column Access suspended…--column "Access suspended=locked"`},
		{name: "unknown and mapped", file: "Login,Access suspended / una,no / vic,yes", options: []string{"Access suspended=locked"}, gives: closed + "is locked"},
		{name: "a last day", file: "Login,Contract end / una, / vic,2026-01-31", refused: `--column "Contract end=valid_to"`},
		{name: "active from", file: "Login,Active from,Activated / vic,2031-01-01,2020-01-01", refused: `--column "Active from=valid_from"`},
		{name: "active until", file: "Login,Active until / vic,2020-01-01", refused: `--column "Active until=valid_to"`},
		{name: "a state", file: "Login,State / una,active / vic,blocked", refused: `--column "State=status"`},
		{name: "a state of the union", file: "Login,State,Initials / una,DC,R / vic,Ohio,W", gives: closed[:len(closed)-1]},
		{name: "a blank beside a yes", file: "Login,Active / una,Yes / vic,", refused: "row 3, column Active: the cell is empty"},
		{name: "a state in numbers", file: "Login,State / una,1 / vic,0", refused: "row 3, column State"},
		{name: "a leaver", file: "Login,Employment / una,Current / vic,Resigned", refused: "row 3, column Employment"},
		{name: "a last working day", file: "Login,Last Working Day / una, / vic,2026-03-31", refused: "row 3, column Last Working Day"},
		{name: "a note", file: "Login,Notes / una,Not locked / wes,Password disabled / vic,Account disabled", refused: "row 4, column Notes"},
		{name: "the directory's status", file: "Login,Active Directory Status / una,Enabled / vic,Disabled", refused: "row 3, column Active Directory Status"},
		{name: "zero for yes", file: "Login,Active (0=yes) / una,0", refused: "column Active (0=yes)"},
		{name: "locked for now", file: "Login,Locked until / una,2020-01-01 / vic,2031-01-01", refused: `row 3…--column "Locked until=valid_from"`},
		{name: "a certification", file: "Login,Certification decision / una,Revoke", refused: "column Certification decision"},
		{name: "an end in days", file: "Login,Expires in days / una,30", refused: "column Expires in days"},
		{name: "a key user", file: "Login,Key user blocked / una,yes", refused: "column Key user blocked"},
		{name: "harmless columns", file: "Login,Status changed,notBefore,access_key_1_active,LockoutEnabled,Days Inactive,Enabled (MFA) / una,2020-01-01,0,false,1,3,No", gives: "user una"},
		{name: "words for nothing", file: "Login,Role,deleted_at,End Date,Account Expires / una,None,NULL,N/A,<never>", gives: "user una"},
		{name: "closed anyway", file: "Login,suspended,suspensionReason,MFA status / una,False,,Disabled / vic,True,ABUSE,Disabled", gives: closed + "is locked"},
	})
}

func TestGrantsAreNotDropped(t *testing.T) {
	runReadings(t, []readingCase{
		{
			name: "levels", file: "Role,Resource,Permission / a,Menu,Read/Write / b,Menu,Read only / c,Menu,None / d,Menu,read_write / e,Menu,Full control / f,Menu,R / g,Menu,CRUD / h,Menu,No Access",
			gives: "a on Menu: read write; b on Menu: read; d on Menu: read write; e on Menu: read write create delete administer; f on Menu: read; g on Menu: read write create delete",
			says:  `"Read/Write" gives read, write`,
		},
		{name: "levels under our headings", file: "role,object,permission / a,Menu,RW / b,Menu,None", gives: "a on Menu: read write"},
		{name: "a verb under action stays one", file: "Role,Resource,Action / a,Menu,update", gives: "a on Menu: update"},
		{name: "an action that exists wins", before: "object,actions / Menu,view|RW", file: "Role,Resource,Permission / a,Menu,View / b,Menu,RW / c,Menu,Edit", gives: "a on Menu: view; b on Menu: RW; c on Menu: write"},
		{name: "a level with a condition", file: "Role,Resource,Permission / a,Menu,Read (own)", gives: "a on Menu: Read (own)"},
		{name: "other headings", file: "Role,System,Access Level / a,Till,Read / a,Till,Write", gives: "a on Till: read write", says: `"System" as the object`},
		{name: "verbs as columns", file: "Role,Module,View,Add,Update,Remove,Approve,Can export,Void order / a,Till,Y,Y,Y,N,Y,N,Y", gives: "a on Till: read write create approve Void order"},
		{name: "two verbs for one flag", file: "Role,Resource,Write,Edit / a,Menu,N,Y", gives: "a on Menu: edit"},
		{name: "levels as columns", file: "Role,Object,PermissionsRead,Write access,Send Email,Inherited / a,Menu,true,Allow,true,true", gives: "a on Menu: read write Send Email"},
		{name: "letters of a file mode", file: "Role,Path,Permissions / a,/data,r-x", gives: "a on /data: read execute"},
		{name: "a role's name beside a user's", file: "Username,Full Name,Role Name,GroupName / una,Una,cook,kitchen", gives: "una has cook; una in kitchen; user una"},
		{name: "numbered roles", file: "Username,Role 1 / una,cook", refused: "list them in one column"},
		{name: "numbered permissions", file: "role_id,permission_id / 1,7", refused: "column permission_id"},
		{name: "a database's grants", file: "grantee,table_name,privilege_type / cook,menu,SELECT", refused: `its headings are "grantee"`},
		{name: "no object", file: "Role,Permission / a,menu.read", refused: `column Permission…--column "HEADING=object"`},
		{name: "permissions as objects", file: "Role,Permission / a,menu.read", options: []string{"Permission=object"}, gives: "a on menu.read: read", says: "taken as read"},
		{name: "an unknown object heading", file: "Role,Thing,Lvl / a,Menu,Read only", refused: "column Lvl: column 3 seems to hold access"},
		{name: "no holder", file: "Team,Resource,Permission / a,Menu,Read/Write", refused: `--column "Team=role"`},
		{name: "a group's members", file: `Group,Members / kitchen,"una,vic"`, refused: "one row for each member"},
		{name: "a count of members", file: "Group,Members / kitchen,12"},
		{name: "a user's application", file: "User,Name,Application,Level / una,Una,Till,Senior", gives: "user una"},
	})
}

func TestRowsThatAreNoPerson(t *testing.T) {
	runReadings(t, []readingCase{
		{
			name: "members with ranks", file: "group,role,type,email,status / k@x.example,MANAGER,USER,una@x.example,ACTIVE / all@x.example,MEMBER,GROUP,k@x.example,",
			gives: "k@x.example in all@x.example; una@x.example in k@x.example; user una@x.example",
		},
		{
			name: "members of a directory group", file: "GroupName,SamAccountName,objectClass / all,una,user / all,kitchen,group / all,TILL1$,computer",
			gives: "kitchen in all; una in all; user una", says: `row 4, column objectClass: "computer" says that this is no person`,
		},
		{name: "a group with a role", file: "Username,Role,Principal type / una,cook,User / kitchen,cook,Group / sync,cook,ServicePrincipal", gives: "kitchen has cook; una has cook; user una"},
		{name: "a group with an override", file: "User,Resource,Permission,Principal type / kitchen,Menu,Read,Group", refused: `"kitchen" is a group`},
		{name: "a whole directory", file: "objectClass,sAMAccountName / organizationalUnit, / user,una / contact, / top;person;user;computer,PC1", gives: "user una"},
		{name: "machines", file: "SamAccountName,userAccountControl / una,512 / TILL1$,512 / TILL2,4096", gives: "user una"},
		{name: "only machines", file: "Name,SamAccountName / TILL1,TILL1$", refused: "no row is a person"},
		{name: "mailboxes", file: "UserPrincipalName,RecipientTypeDetails / una,UserMailbox / room1,RoomMailbox", gives: "user una"},
		{name: "a list of groups", file: `Name,SamAccountName,GroupScope,MemberOf / Kitchen,kitchen,Global,"CN=all,DC=x"`, gives: "kitchen in all", says: "read as groups"},
		{name: "groups by mail", file: "displayName,mail,groupType / Kitchen,k@x.example,Security", says: "read as groups"},
		{name: "groups or their members", file: "Group Name,Email / kitchen,k@x.example", refused: "may list groups or their members"},
		{name: "a flag for groups", file: "LoginName,IsGroup / una,False / kitchen,True", gives: "user una"},
		{name: "a database's logins", file: "LoginName,type_desc / una,SQL_LOGIN / kitchen,WINDOWS_GROUP", gives: "user una"},
		{name: "a report's filler", file: "UserName,RoleName / --------,-------- / una,cook / (1 rows affected) / Total: 1", gives: "una has cook; user una"},
		{name: "filler before a user", file: "Company,Login,Enabled / Total,una,No / ---,vic,No / Total,2,", gives: "user una is not active; user vic is not active"},
		{name: "customers are people", file: "Login,Type / una,Customer / vic,Contact", gives: "user una; user vic"},
		{name: "an example in Japanese", file: "version:v1.0 / 名前 [displayName],ユーザー名 [userPrincipalName] / 例: 山田,yamada / Una,una", gives: "user una"},
		{name: "an example in any language", file: "Nimi [displayName],Kasutaja [userPrincipalName] / Näide: Mari,mari / Una,una / Robot: backup,bot", gives: "user bot; user una"},
		{name: "an example in another template", file: "Full name,Username / Una,una / Voorbeeld: Jan,jan", gives: "user una"},
		{name: "our own rows are no examples", file: "user,name / una,Example: a name / pc$,Machine", gives: "user pc$; user una"},
		{name: "an attribute rule", file: `p, cook, r.obj.Owner == r.sub, write`, refused: "attribute rule"},
		{name: "a pattern for a subject", file: "p, *, menu, read", refused: "is a pattern"},
		{name: "an effect after a pattern", file: "p, role:cook, menus, get, kitchen/*, allow", refused: `effect field allow, and the pattern "kitchen/*"`},
		{name: "a policy's words stay", file: "p, cook, menu, update / p, cook, menu, RW / g, una, cook", gives: "cook on menu: RW update; una has cook; user una"},
	})
}

func TestOtherSystemsLeaveTheBuiltInAccountsAlone(t *testing.T) {
	for _, file := range []string{
		"SamAccountName,Name,Enabled / Guest,Visitor,False / ADMIN,Someone,True",
		"User,Name,Email / admin,Someone,someone@x.example",
		"Username,Role / guest,sys_ope / supervisor,sys_ope",
		"Login,Name,Roles / Guest,Visitor,sys_ope",
		"Group,Member / everyone,admin",
		"Login,Resource,Permission / guest,sUserPage,read",
		"Login,sys_ope,global_supervisor / admin,, / guest,X,",
		"g, admin, cook",
	} {
		s := newSite(t)
		s.load("role\ncook\n")
		before := s.export()
		report := s.load(lines(file))
		same(t, file, before, s.export())
		if !strings.Contains(strings.Join(linesOf(report.Warnings), "\n"), "the built-in account") {
			t.Errorf("no warning for %s", file)
		}
	}
	s := newSite(t)
	same(t, "the note", "row 2 changes the built-in account admin", s.load("user,name\nadmin,Operator\n").Sheets[0].Note)
	same(t, "the name", "Operator", s.model().UserByCode("admin").Name)
}

func TestOtherHeadings(t *testing.T) {
	runReadings(t, []readingCase{
		{name: "no user", file: "Employee ID,Naam,Afdeling / 007,Una,Keuken", refused: `headings are "Employee ID", "Naam", "Afdeling"…--column "Employee ID=user"`},
		{name: "mapped", file: "Employee ID;Team;Role / 007;kitchen;ignored", options: []string{"employee id=user", "Team=group", "Role="}, gives: "007 in kitchen; user 007"},
		{name: "a choice wins", file: "Username,Staff number / una,007", options: []string{"Staff number=user"}, gives: "user 007"},
		{name: "a mistyped heading", file: "Login,Left / una,no", options: []string{"Lfet=locked"}, refused: `no heading "Lfet"`},
		{name: "a mistyped column", file: "Login,Notes / una,a", options: []string{"Notes=descr"}, refused: `"descr", which is no column`},
		{name: "a column of another table", file: "Login,Notes / una,a", options: []string{"Notes=class_name"}, refused: "the table users has no column"},
		{name: "member of", file: "GroupName,MemberOf / night,kitchen;all / kitchen,", gives: "night in all; night in kitchen"},
		{
			name: "distinguished names", file: `SamAccountName,MemberOf / una,"CN=Pots\, pans,OU=G,DC=x;CN=Caf\C3\A9,CN=Users,DC=x" / vic,"CN=a,DC=x CN=b b,DC=x,CN=c,DC=x"`,
			gives: "una in Café; una in Pots, pans; user una; user vic; vic in a; vic in b b; vic in c",
		},
		{name: "two groups of one name", file: `SamAccountName,MemberOf / una,"CN=Leads,OU=A,DC=x" / vic,"CN=Leads,OU=B,DC=x"`, refused: "would be one group"},
		{name: "a list that was lost", file: "SamAccountName,MemberOf / una,Microsoft.ActiveDirectory.Management.ADPropertyValueCollection", gives: "user una", says: "-join"},
	})
}

func TestDottedHeadings(t *testing.T) {
	s := newSite(t)
	s.load("profile.login,name.givenName,name.familyName,emails[0].value,manager.email,user.status\nuna,Una,Roos,una@x.example,boss@x.example,SUSPENDED\n")
	same(t, "users", []string{"una|Una Roos|una@x.example|en|UTC|001|is locked"}, s.people())
}

func TestAChoiceForOneFile(t *testing.T) {
	s := newSite(t)
	s.options.Columns = []ColumnChoice{{Heading: "Title", Column: "role"}, {File: "2.csv", Heading: "Title", Column: "group"}}
	same(t, "sheets", []Sheet{
		{File: "1.csv", Table: "roles", Headings: []Heading{{"Title", "role"}, {"Floor", ""}}},
		{File: "2.csv", Table: "groups", Headings: []Heading{{"Title", "group"}}},
	}, s.load("Title,Floor\ncook,2\n", "Title\nkitchen\n").Sheets)
}

func TestAnOrganizationByItsName(t *testing.T) {
	s := newSite(t)
	s.load("organization,name,parent\na,Annex,North Books\nnorth,North Books,\ns1,South,\ns2,South,\nx,north,\n", "user,organization\nuna,north books\nvic,north\n")
	m := s.model()
	north := m.OrganizationByCode("north").ID
	same(t, "users and parent", []bool{true, true, true},
		[]bool{m.UserByCode("una").OrganizationID == north, m.UserByCode("vic").OrganizationID == north, m.OrganizationByCode("a").ParentID == north})
	s.creating().refuses([]string{"user,organization\nwes,South\n"}, `s1 and s2 are all named "South"`)
}

func TestOtherFormatsAreNamed(t *testing.T) {
	wide := []byte{0xff, 0xfe}
	for _, unit := range utf16.Encode([]rune("{\r\n \"value\": []}")) {
		wide = append(wide, byte(unit), 0)
	}
	for content, format := range map[string]string{
		"[\n  {\"login\": \"una\"}\n]": "JSON", string(wide): "JSON", `{"user":"una"}` + "\n" + `{"user":"vic"}`: "JSON",
		"# people\nversion: 1\n\ndn: uid=una,dc=x\nuid: una\n": "LDIF", "\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1": ".xls", "<html><table><tr><td>user": "HTML",
		"PK\x03\x04mimetypeapplication/vnd.oasis.opendocument.spreadsheet": ".ods",
	} {
		newSite(t).refuses([]string{content}, "this is…"+format+"…only CSV files and .xlsx workbooks are read…CSV")
	}
}
