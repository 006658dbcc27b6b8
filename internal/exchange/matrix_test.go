package exchange

import (
	"fmt"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"

	"github.com/rolegraph/rolegraph/internal/testdb"
)

func TestMatrixLayouts(t *testing.T) {
	const want = "Chef on Menu: read write; Chef on Stock: read; Cook on Menu: read"
	var cases []readingCase
	for name, file := range map[string]string{
		"roles across":                "Resource,Chef,Cook / Menu,RW,R / Stock,R,",
		"roles down":                  "Role,Menu,Stock / Chef,Read/Write,Read only / Cook,View,None",
		"semicolons and a title":      "Who may do what / Version;1 /  / Page;Chef;Cook / Menu;read_write;r-- / Stock;RO;-",
		"module and action":           "Module,Action,Chef,Cook / Menu,read,X,X / Menu,write,X, / Stock,read,X, / Stock,write,,",
		"module left out":             "Module,Action,Chef,Cook / Menu,View,✓,✓ / ,Edit,✓, / Stock,View,✓,",
		"module on its own row":       "Module,Action,Chef,Cook / Menu,,, / ,View,1,1 / ,Edit,1,0 / Stock,,, / ,View,1,0",
		"labels without headings":     ",,Chef,Cook / Menu,Read,Y,Y / ,Update,Y,N / Stock,Read,Y,N",
		"labels last":                 "Cook,Chef,Action,Module / X,X,View,Menu / ,X,Edit, / ,X,View,Stock",
		"the module after the screen": "Screen,Module,Chef,Cook / Menu,Food,RW,R / Stock,Food,R,",
		"formatted and full-width":    "Module,Action,Chef,Cook / Menu,Ｖｉｅｗ,1.00,Ｘ / Menu,Edit,１,0E+00 / Stock,View,1,0",
		"sections":                    "Permission,Chef,Cook / Menu,, / View,x,x / Edit,x, / Delete,, / Stock,, / View,x,",
		"actions with the object":     "Area,Permission,Chef,Cook / Menu,View menus,x,x / Menu,Edit menu,x, / Stock,View stock,x,",
		"actions below objects":       "Role,Menu,,Stock, / ,Read,Write,Read,Write / Chef,X,X,X, / Cook,X,,,",
		"repeated group headings":     ",Menu,Menu,Stock / Role,View,Edit,View / Chef,TRUE,TRUE,TRUE / Cook,TRUE,FALSE,FALSE",
		"letters below roles":         "Module,Chef,,,,Cook,,, / ,C,R,U,D,C,R,U,D / Menu,,X,X,,,X,, / Stock,,X,,,,,,",
		"role and action down":        "Role,Action,Menu,Stock / Chef,read,X,X / ,write,X, / Cook,read,X,",
		"departments above roles":     ",Kitchen, / Screen,Chef,Cook / Menu,RW,R / Stock,R,",
		"departments beside roles":    "Department,Role,Menu,Stock / Kitchen,Chef,RW,R / ,Cook,R,",
		"categories of objects":       "Module,Screen,Chef,Cook / Food,Menu,RW,R / ,Stock,R,N/A",
		"numbers, notes, a legend":    "#,Resource,Description,Chef,Cook,Notes / 1,Menu,What we serve,RW,R,n/a / 2,Stock,,R,,ask first / ,Total,,2,1 /  / Legend / R,Read / RW,Read and write",
		"a legend beside it":          "Resource,Chef,Cook,,, / Menu,RW,R,,R,means reading / Stock,R,,,,",
		"check marks and crosses":     "Module,Action,Chef,Cook / Menu,read,✔️,✔️ / Menu,write,✔️,❌ / Stock,read,✔️,❌",
		"check marks and X":           "Module,Action,Chef,Cook / Menu,read,✓,✓ / Menu,write,✓,X / Stock,read,✓,X",
		"every kind of mark":          "Module,Action,Chef,Cook / Menu,read,X,✓ / Menu,write,1, / Stock,read,Y,",
	} {
		cases = append(cases, readingCase{name: name, file: file, gives: want, says: "read as a matrix…2 roles"})
	}
	runReadings(t, cases)
}

func TestMatrixCells(t *testing.T) {
	runReadings(t, []readingCase{
		{
			name: "a bare mark", file: "Resource,Admin,User,Guest / Menu,X,X,X / Wages,X,,",
			gives: "Admin on Menu: read; Admin on Wages: read; Guest on Menu: read; User on Menu: read", says: "taken as read",
		},
		{name: "wrapped headings", file: "Resource,\"Head\nchef\",Cook / \"Wine \nlist\",RW,", gives: "Head chef on Wine list: read write"},
		{name: "one role", file: "Resource,Manager / Menu,X / Wages,", gives: "Manager on Menu: read"},
		{name: "roles named like levels", file: "Resource,Admin,Read only / Menu,Full control,Read", gives: "Admin on Menu: read write create delete administer; Read only on Menu: read"},
		{name: "actions in cells", file: `Resource,Chef,Cook / Orders,"View, Approve",CRUD`, gives: "Chef on Orders: read approve; Cook on Orders: read write create delete"},
		{name: "other actions", file: "Module,Action,Chef,Cook / Till,Void order,X, / Till,Read,X,X", gives: "Chef on Till: read Void order; Cook on Till: read"},
		{name: "two verbs for one flag", file: "Module,Action,Chef,Cook / Menu,Edit,X,X / Menu,Update,X,", gives: "Chef on Menu: Edit Update; Cook on Menu: Edit"},
		{name: "one name in two modules", file: "Module,Screen,Chef,Cook / Till,Settings,RW, / Wages,Settings,,R", gives: "Chef on Till / Settings: read write; Cook on Wages / Settings: read"},
		{
			name: "an empty cell takes away", before: "role,object,read,write / Cook,Menu,1,1 / Cook,Other,1,0 / Porter,Menu,1,0", file: "Resource,Chef,Cook / Menu,R,",
			gives: "-Cook on Menu: read write; Chef on Menu: read",
		},
		{
			name: "actions that are not shown stay", before: "role,object,read,write,delete / Cook,Menu,1,1,1", file: "Module,Action,Chef,Cook / Menu,read,X,X / Menu,write,X,",
			gives: "-Cook on Menu: read write delete; Chef on Menu: read write; Cook on Menu: read delete",
		},

		{name: "a condition", file: "Resource,Chef,Cook / Menu,RW,R / Wages,R,Own only", refused: `row 3, column Cook: "Own only" is not understood`},
		{name: "a condition in the first row", file: "Resource,Manager,Clerk / Wages,Own only,R / Menu,RW,R", refused: `row 2, column Manager: "Own only"`},
		{name: "a footnote", file: "Resource,Chef,Cook / Menu,X,X / Wages,X,X* / * own only", refused: `"X*" is not understood`},
		{name: "responsibilities", file: "Task,Chef,Cook / Menu,A,R / Stock,R,C", refused: `"A" is not understood`},
		{name: "X beside check marks and gaps", file: "Resource,Chef,Cook / Menu,✓,X / Wages,✓,", refused: "X may mean yes or no"},
		{name: "X beside levels, without gaps", file: "Resource,Chef,Cook / Menu,RW,R / Wages,R,X", refused: "X may mean yes or no"},
		{name: "X in the legend", file: "X = no access / Resource,Chef,Cook / Menu,,X", refused: `"X" means "no access"`},
		{name: "X in a title", file: "X marks what a role must not do / Resource,Chef,Cook / Menu,,X", refused: `"X" means "what a role must not do"`},
		{name: "X in a legend beside it", file: "Resource,Chef,Cook,,, / Menu,R,X,,X,Restricted / Stock,R,", refused: `"X" means "Restricted"`},
		{name: "a legend from right to left", file: "Resource,Chef,Cook / Menu,X, /  / Legend / No access,X", refused: `"X" means "No access"`},
		{name: "a letter with another meaning", file: "Resource,Chef,Cook / Menu,RW,RD / R = read; D = download", refused: `"D" means "download"`},
		{
			name: "a legend that agrees", file: "Resource,Chef,Cook / Menu,RW,View / R = read only (no edits)  W = writing; View = see without changing; blank = no access",
			gives: "Chef on Menu: read write; Cook on Menu: read",
		},
		{name: "a crossed level", file: "Resource,Chef,Cook / Menu,✅ Edit,❌ Edit / Stock,✅ View,❌ No access", refused: `"❌ Edit" is not understood`},
		{name: "X beside check marks and a level", file: "Resource,Chef,Cook / Menu,✓,X / Wages,Read only,X", refused: "X may mean yes or no"},
		{name: "X beside Y and N/A", file: "Resource,Chef,Cook / Menu,Y,X / Wages,N/A,X", refused: "X may mean yes or no"},
		{name: "a heading that denies", file: "Module,No access,Manager / Menu,X,X", refused: `"No access" says what is not allowed`},
		{name: "a group heading that denies", file: ",Allowed,Denied / Module,Manager,Clerk / Menu,X,X", refused: `"Denied" says what is not allowed`},
		{name: "a section that denies", file: "Action,Manager,Clerk / Not allowed,, / Approve own order,X,N", refused: `"Not allowed" says what is not allowed`},
		{name: "an action that denies", file: "Module,Action,Chef,Cook / Menu,View,X, / Menu,Deny,,X", refused: `"Deny" says what is not allowed`},
		{name: "a cleared row", before: "role,object,read / Cook,Menu,1", file: "Role,Menu,Stock / Chef,RW,- / Cook,,", gives: "-Cook on Menu: read; Chef on Menu: read write"},
		{name: "a section or an action", file: "Permission,Chef,Cook / Bills,, / View,X,X / Post,, / Edit,X,", refused: `"Post" may be a heading, or an action`},
		{name: "a whole column of conditions", file: "Module,Sales,Manager / Menu,Own,R / Stock,Own,RW", refused: `column Sales: "Own" is not understood`},
		{name: "a whole row of conditions", file: "Module,Sales,Manager / Menu,Own,Own / Stock,R,RW / Wages,R,R", refused: `row 2, column Sales: "Own" is not understood`},
		{name: "a column about the rows", file: "Module,Manager,Clerk,MFA required / Menu,X,,X", gives: "Manager on Menu: read", says: "describes the rows"},
		{name: "a total of ones", file: "Module,Manager,Clerk / Menu,X,X / Total,1,1", gives: "Clerk on Menu: read; Manager on Menu: read"},
		{name: "objects named like settings", file: "Role,Billing,Calendar / Chef,X,", gives: "Chef on Billing: read"},
		{name: "no cell is understood", file: "Module,Manager,Clerk / Menu,ü,û", refused: "this may be a matrix"},
		{name: "only crosses", file: "Resource,Manager,Clerk / Menu,✗,✗ / Wages,✗,", refused: "a cross is read as no"},
		{name: "a row twice", file: "Resource,Chef,Cook / Menu,X,X / menu,X,", refused: `row 3: "menu" is also in 1.csv, row 2`},
		{name: "a role twice", file: "Resource,Chef,Cook,Chef / Menu,X,X,", refused: `"Chef" is also in`},
		{name: "a level in an action's row", file: "Module,Action,Chef,Cook / Menu,read,X,R / Menu,write,X, / Menu,delete,X,R", refused: `row 4, column Cook: "R" is a level`},
		{name: "a row that is switched off", file: "Resource,Enabled,Chef,Cook / Menu,yes,X,X / Wages,no,X,", refused: "row 3, column Enabled"},
		{name: "a column without a role", file: "Resource,Chef,,Cook / Menu,X,X,X", refused: "column 3 has no heading"},
		{name: "cells without a label", file: "Resource,Chef,Cook / Menu,X,X / ,X,", refused: "row 3: …a label is missing"},
		{name: "no object", file: "Role,Create,Read,Update / Chef,Y,Y,N", refused: "are permissions"},
		{name: "no object beside the actions", file: "Action,Chef,Cook / Read,X,X / Delete,X,", refused: "nothing names their object"},
		{name: "no role", file: "Resource,Read,Write / Menu,X,X", refused: "are permissions"},
	})
}

func TestMatrixDirection(t *testing.T) {
	const file, flags = ",Alpha,Beta / Gamma,X, / Delta,,X", "this is a matrix…--matrix roles-across…--matrix roles-down"
	runReadings(t, []readingCase{
		{name: "nothing tells", file: file, refused: flags},
		{name: "across", file: file, options: []string{"roles-across"}, gives: "Alpha on Gamma: read; Beta on Delta: read"},
		{name: "down", file: file, options: []string{"roles-down"}, gives: "Delta on Beta: read; Gamma on Alpha: read"},
		{name: "users down", file: file, options: []string{"users-down"}, gives: "Delta has Beta; Gamma has Alpha; user Delta; user Gamma"},
		{name: "users across", file: file, options: []string{"users-across"}, gives: "Alpha has Gamma; Beta has Delta; user Alpha; user Beta"},
		{name: "by a chosen column", file: "Thing" + file, options: []string{"Thing=role"}, gives: "Delta on Beta: read; Gamma on Alpha: read"},
		{name: "by roles that exist", before: "role / Gamma / Delta", file: file, gives: "Delta on Beta: read; Gamma on Alpha: read"},
		{name: "by names of roles", file: `Thing \ Role,Store manager,Cashier / Till,X,X / Wages,X,`, gives: "Cashier on Till: read; Store manager on Till: read; Store manager on Wages: read"},
		{name: "a corner about the headings", file: "Role,Admin,Editor / Pages,X,X / Settings,X,", refused: flags},
		{name: "roles against roles", file: "Role,Buyer,Payer / Buyer,,X / Payer,X,", refused: flags},
		{name: "people across", file: "System,Una Berg,Vic Dam / Till,X, / Wages,,X", refused: "--matrix users-across"},
		{name: "a list after all", file: "Badge,Gone,Floor / e1,no,12 / e2,yes,14", refused: `its headings are "Badge", "Gone", "Floor"`},
		{name: "a list of yes and no", file: "Badge,Gone,Remote / e1,no,yes", refused: `this is a matrix…--column "Badge=user"`},
		{name: "people or objects", file: "Name,Manager,Clerk / Una Roos,X, / Vic Maas,,X", refused: "--matrix users-down"},
	})
}

func TestUsersByRoles(t *testing.T) {
	const want = "una has Manager; user una; user vic; vic has Clerk"
	runReadings(t, []readingCase{
		{name: "marks", file: "User,Manager,Clerk,Auditor / una,X,, / vic,,X,", gives: want, says: "2 users…down and 3 roles"},
		{name: "with details", file: "Name,Username,Department,Manager,Clerk / Una,una,Sales,1,0 / Vic,vic,Sales,0,1", gives: want},
		{name: "true and false", file: "Employee,Manager,Clerk / una,TRUE,FALSE / vic,FALSE,TRUE", gives: want},
		{name: "users across", file: `Role \ User,una,vic / Manager,X, / Clerk,,X`, gives: want},
		{name: "addresses", file: ",Manager,Clerk / una@x.example,X,", gives: "una@x.example has Manager; user una@x.example"},
		{name: "an empty cell takes away", before: "user,role / una,Clerk / una,Other", file: "User,Manager,Clerk / una,X,", gives: "-una has Clerk; una has Manager"},
		{name: "a mark keeps an expiry", before: "user,role,expires_at / una,Clerk,2030-01-01", file: "User,Manager,Clerk / una,,X"},
		{name: "an account that is closed", file: "User,Enabled,Manager,Clerk / una,N,Y,N", gives: "una has Manager; user una is not active"},
		{name: "a column that may close it", file: "User,Manager,Clerk,Access revoked / una,Y,N,Y", refused: "column Access revoked"},
		{name: "levels are overrides", file: "User,Menu,Wages,Stock / una,RW,None,", gives: "una on Menu: read write; una on Wages: ; user una"},
		{name: "groups", file: `User \ Group,kitchen,bar / una,X,`, gives: "una in kitchen; user una"},
		{name: "groups by roles", file: "Group,Manager,Clerk / kitchen,,X", gives: "kitchen has Clerk"},
		{name: "roles that read like cells", file: "User,Role,Active / una,admin,1 / vic,read,1", gives: "una has admin; user una; user vic; vic has read"},
		{name: "numbers that read like cells", file: "Role ID,Resource,Permission / 1,1,read / 2,1,write", gives: "1 on 1: read; 2 on 1: write"},
		{name: "rows that look like roles", file: "User,Menu,Wages / Manager,X,X / Clerk,X,", refused: "look like roles"},
		{name: "settings are no roles", file: "Login,Name,Newsletter,MFA,Is contractor / una,Una,Y,N,Y", gives: "user una"},
		{name: "nor are a program's flags", file: "login,team,beta,bot / una,Sales,true,false", gives: "user una"},
		{name: "nor two further answers", file: "username,email,Remote,Full time / una,una@x.example,Y,N", gives: "user una"},
		{name: "nor a setting among roles", file: "User,Manager,Clerk,MFA / una,X,,X", gives: "una has Manager; user una"},
		{name: "a column for leavers", file: "User,Manager,Clerk,Remove? / una,X,,X", refused: "column Remove?"},
		{name: "a review", file: "User,Manager,Clerk,Review decision / una,X,,Keep / vic,,X,Revoke", refused: "row 3, column Review decision"},
		{name: "a level among roles", file: "User,Manager,Clerk / una,X,Read only / vic,,X", refused: `"Read only" is not understood`},
		{name: "an unknown letter", file: "User,Manager,Clerk,Purchasing / una,X,,P / vic,,X,", refused: `"P" is not understood`},
		{name: "roles and groups", file: ",Groups,Roles / User,kitchen,Manager / una,X,X", refused: "both roles and groups"},
		{name: "all cleared", before: "user,role / una,Clerk", file: "User,Clerk / una,", refused: "write - in a cell"},
		{name: "nor a role's", file: "role,description,is_default / cook,Cooks,true"},
	})
}

func TestAMatrixMeetsOtherFiles(t *testing.T) {
	s := newSite(t).creating()
	const reads = "Module,Action,Chef,Cook\nMenu,read,X,\n"
	s.refuses([]string{reads, "role,object,read\nCook,Menu,yes\n"}, `2.csv, row 2: …1.csv, row 2…"Cook"…"Menu"`)
	s.refuses([]string{"User,Chef,Cook\nuna,X,\n", "user,role\nuna,Cook\n"}, `disagree on whether "una" has "Cook"`)
	_, got := s.changes(filesOf(reads, "Module,Action,Chef,Cook\nMenu,write,X,X\n"))
	same(t, "changes", []string{"Chef on Menu: read write", "Cook on Menu: write"}, got)

	// A mistyped name must not pass for access that was taken away.
	s.options.CreateMissing = false
	s.refuses([]string{"Resource,Chef,Cok\nMenu,RW,\nMneu,,\n"}, `row 1: there is no role "Cok"`, `row 3, column Resource: there is no object "Mneu"`)
	s.refuses([]string{"Module,Action,Chef,Cook\nMenu,read,X,\nMenu,wirte,,\n"}, `has no action "wirte"`)
}

func TestARepeatedLabelIsChargedEachTime(t *testing.T) {
	s := newSite(t)
	s.load("organization\nnorth\n", "user,organization,roles\nnora,north,beheerder\n")
	var file strings.Builder
	file.WriteString(strings.Repeat("Module,", 100) + "Screen,Chef,Cook\n" + strings.Repeat(strings.Repeat("m", 5000)+",", 100) + "s,R,RW\n")
	for i := range 1500 {
		fmt.Fprintf(&file, "%ss%d,R,RW\n", strings.Repeat(",", 100), i)
	}
	s.as("nora").refuses([]string{file.String()}, "more than 32 MiB of text")
}

func TestSheetsBesideAMatrix(t *testing.T) {
	workbook := func(name string, rows ...[]string) []File {
		book := excelize.NewFile()
		_, err := book.NewSheet(name)
		must(t, err)
		for sheet, rows := range map[string][][]string{"Sheet1": {{"Module", "Manager", "Clerk"}, {"Menu", "X"}}, name: rows} {
			for i, row := range rows {
				must(t, book.SetSheetRow(sheet, fmt.Sprint("A", i+1), &row))
			}
		}
		content, err := book.WriteToBuffer()
		must(t, err)
		return []File{{"1.xlsx", content.Bytes()}}
	}
	for _, files := range [][]File{
		workbook("Legend", []string{"Code", "Meaning"}, []string{"X", "Read"}),
		workbook("SoD conflicts", []string{"Task", "Manager", "Clerk"}, []string{"Pay own bill", "X", "X"}),
	} {
		_, got := newSite(t).creating().changes(files)
		same(t, "changes", []string{"Manager on Menu: read"}, got)
	}
	matches(t, newSite(t).creating().try(workbook("Legend", []string{"X = No access"})).Errors, `1.xlsx[Legend], row 1: this says that "X" means "No access"`)
}

func TestMergedCellsOfAMatrix(t *testing.T) {
	book := excelize.NewFile()
	for i, row := range [][]any{
		{"Access in the restaurant"},
		{"Screen", "Kitchen", nil, "Floor"},
		{nil, "Chef", "Cook", "Waiter"},
		{"Food"},
		{"Menu", "RW", nil, "R"},
		{"Recipes"},
		{"Money"},
		{"Till", nil, nil, true},
	} {
		must(t, book.SetSheetRow("Sheet1", fmt.Sprint("B", i+2), &row))
	}
	for _, cells := range []string{"B2:E2", "B3:B4", "C3:D3", "B5:E5", "C6:D6", "B8:E8"} {
		first, last, _ := strings.Cut(cells, ":")
		must(t, book.MergeCell("Sheet1", first, last))
	}
	data, err := book.WriteToBuffer()
	must(t, err)
	report, got := newSite(t).creating().changes([]File{{"a.xlsx", data.Bytes()}})
	matches(t, report.Errors)
	same(t, "changes", []string{"Chef on Menu: read write", "Cook on Menu: read write", "Waiter on Menu: read", "Waiter on Till: read"}, got)
	matches(t, []Problem{{Message: report.Sheets[0].Note}}, `3 objects ("Menu", "Recipes", "Till") down`)
}

// largeMatrix gives each role a level on one object in every so many.
func largeMatrix(roles, objects, every int) []File {
	var text strings.Builder
	text.WriteString("Role")
	for o := range objects {
		fmt.Fprint(&text, ",object", o)
	}
	for r := range roles {
		fmt.Fprint(&text, "\nrole", r)
		for o := range objects {
			text.WriteByte(',')
			if (r+o)%every == 0 {
				text.WriteString([]string{"R", "RW", "CRUD"}[o%3])
			}
		}
	}
	return filesOf(text.String())
}

func TestTheCellsOfAMatrixCountAsRows(t *testing.T) {
	if testing.Short() {
		t.Skip("runs without -short")
	}
	matches(t, twoTenants(t).as("nora").try(largeMatrix(101, 5000, 1)).Errors, "more than 500000 rows")
}

func BenchmarkMatrix(b *testing.B) {
	for _, roles := range []int{100, 1000} {
		b.Run(fmt.Sprint(roles), func(b *testing.B) {
			files := largeMatrix(roles, 5000, 10)
			for b.Loop() {
				b.StopTimer()
				s := openSite(b, testdb.SQLite(b)).creating()
				b.StartTimer()
				same(b, "created", roles+5000+roles*500, s.loadFiles(files).Created)
			}
		})
	}
}
