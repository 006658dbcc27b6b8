package exchange

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"golang.org/x/crypto/bcrypt"

	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/directory"
	"github.com/rolegraph/rolegraph/internal/request"
)

func bookshop(t testing.TB) (files []File) {
	paths, err := filepath.Glob("../../docs/examples/bookshop/*.csv")
	must(t, err)
	for _, path := range paths {
		content, err := os.ReadFile(path)
		must(t, err)
		files = append(files, File{filepath.Base(path), content})
	}
	return files
}

func openBookshop(t testing.TB) site {
	s := newSite(t)
	s.loadFiles(bookshop(t))
	return s
}

func TestDryRunThenImportThenRepeat(t *testing.T) {
	migrated.Each(t, func(t *testing.T, database string) {
		s := openSite(t, database)
		start := s.model().Revision()
		summary := func(r *Report) []any {
			changes := slices.Collect(r.Impact.ChangesAfter(""))
			for _, change := range changes {
				change.SortKey = "" // it holds the new ids
			}
			return []any{r.Count, r.Tables, r.Impact.UsersAffected(), r.Impact.Gained(), changes}
		}
		dry := s.dry().loadFiles(bookshop(t))
		same(t, "revision after a dry run", start, s.model().Revision())
		real := s.loadFiles(bookshop(t))
		same(t, "dry run and import", summary(dry), summary(real))
		same(t, "applied", []bool{false, true}, []bool{dry.Applied, real.Applied})
		same(t, "counts", Count{Created: 16}, real.Count)
		matches(t, real.Warnings)
		s.decides("ines can write stock", "tomas can refund sales", "tomas cannot write stock", "yuki can discount sales", "yuki cannot refund sales")

		same(t, "counts of the repeat", Count{Unchanged: 16}, s.loadFiles(bookshop(t)).Count)
		same(t, "revision after the repeat", start+1, s.model().Revision())
		same(t, "what another process loads", s.export(), openSite(t, database).export())

		history, err := real.View.History(t.Context(), directory.HistoryFilter{Actor: "cli"}, directory.HistoryPlace{}, 100)
		must(t, err)
		same(t, "changes in the history", 16, len(history))
	})
}

func TestAllProblemsAreListedAtOnce(t *testing.T) {
	openBookshop(t).refuses([]string{
		"User,E-Mail,Locked,Time zone,valid_to,roles\nada,not an address,maybe,Mars/Olympus,03/04/2027,buyr\n,x@example.org\nben,,,,,,extra\n",
		"user,role\nada,cashier\ntomsa,cashier\nnobody at all,nothing like it\n",
		"role,object,read,actions\ncashier,sales,#REF!,refnud\n",
		"object,description\nreports,A description of far more than thirty characters\n",
		"colour,size\nred,9\n",
		"",
	},
		"1.csv, row 2, column Locked: …neither yes nor no",
		"1.csv, row 2, column valid_to: …does not settle",
		"1.csv, row 2, column E-Mail: …not an email address",
		"1.csv, row 2, column Time zone: …not a known time zone",
		`1.csv, row 2, column roles: there is no role "buyr"; did you mean "buyer"?`,
		"1.csv, row 3, column User: every row needs",
		"1.csv, row 4: the row has 7 cells and the header 6",
		`2.csv, row 3, column user: there is no user "tomsa"; did you mean "tomas"?`,
		"2.csv, row 4, column user: …add it",
		"2.csv, row 4, column role: …add it",
		"3.csv, row 2, column read: #REF! is a spreadsheet's error",
		`3.csv, row 2, column actions: …no action "refnud"…refund|discount`,
		"4.csv, row 2, column description: …the most is 30",
		`5.csv: no row is the header…headings are "colour", "size"…--column "colour=user"`,
		"6.csv: it is empty",
	)
}

func TestRefusals(t *testing.T) {
	s := openBookshop(t)
	s.load("organization\nnorth\nsouth\n", "role,organization\nclerk,north\nclerk,south\n", "group,organization\ndesk,north\n")
	for name, c := range map[string]struct{ files, want []string }{
		"two names for one user": {
			[]string{"user,name\nada,Ada\n", "user,name\nADA,Adah\n"},
			[]string{`1.csv, row 2, column name: "Ada" disagrees with "Adah" in 2.csv, row 2`},
		},
		"two entries for one pair": {
			[]string{"role,object,read,write\nbuyer,sales,1,0\nbuyer,stock,1,0\nBuyer,sales,1,1\n"},
			[]string{"1.csv, row 4: …than 1.csv, row 2"},
		},
		"a link with and without an end": {
			[]string{"user,role,expires_at\ntomas,buyer,2028-01-01\ntomas,buyer,\n"},
			[]string{"row 3, column expires_at: …1.csv, row 2"},
		},
		"whose role":             {[]string{"role,object,read\nclerk,sales,x\n"}, []string{`the role "clerk" belongs to north and south; say whose is meant in a column organization`}},
		"another tenant's role":  {[]string{"user,role\nines,clerk\n"}, []string{"belongs to north and south…one of default"}},
		"another tenant's group": {[]string{"group,user,organization\ndesk,ines,north\n"}, []string{"column group: …another organization"}},
		"shared already":         {[]string{"role,organization\nsys_ope,north\n"}, []string{"is shared"}},
		"cycle of parents": {
			[]string{"object,parent\na,b\nb,a\nc,a\n"},
			[]string{"row 2, column parent: …a → b → a", "row 3, column parent: …cycle"},
		},
		"cycle of groups":        {[]string{"group,subgroup\n001,shop floor\nshop floor,001\n"}, []string{"column group: …shop floor → 001 → shop floor"}},
		"a failed user's links":  {[]string{"user\nsystem\n", "user,role\nsystem,buyer\n"}, []string{"1.csv, row 2, column user: …reserved"}},
		"entry without rights":   {[]string{"role,object,checked_on\nbuyer,stock,Monday\n"}, []string{"no column says what is allowed"}},
		"expiry that is lost":    {[]string{"group,role,expires_at\nshop floor,buyer,2028-01-01\n"}, []string{"nothing in the table group_roles expires"}},
		"a column twice":         {[]string{"user,locked,Locked\nines,no,yes\n"}, []string{"column Locked: the header has this column twice"}},
		"rounded code":           {[]string{"user\n1.23457E+11\n"}, []string{"a spreadsheet has rounded"}},
		"object of another type": {[]string{"object_type\nApi\n", "object,object_type\nping,Api\n", "role,object,read\nbuyer,ping,x\n"}, []string{"of the type Api, not Page"}},
		"last supervisor":        {[]string{"user,locked\nadmin,yes\n"}, []string{"no enabled holder of global_supervisor"}},
		"leaving everyone":       {[]string{"group,user,removed\neveryone,ines,true\n"}, []string{"derived automatically"}},
		"clear text as a hash":   {[]string{"user,password_hash\nines,hunter2\n"}, []string{"column password_hash: This is not a bcrypt hash"}},
	} {
		t.Run(name, func(t *testing.T) {
			s.t = t
			s.refuses(c.files, c.want...)
		})
	}
}

func TestWhatARowLeavesAlone(t *testing.T) {
	s := openBookshop(t)
	report := s.load("user,name,email,locale,valid_to\nINES,,(none),pt_PT,2030-01-01\n", "group,user\nshop floor,yuki\neveryone,yuki\n", "object,actions\nsales,void|discount\n")
	matches(t, report.Warnings, `the object keeps "refund"`)
	ines := s.model().UserByCode("ines")
	same(t, "ines", []string{"ines", "Inês Carvalho", "", "pt-PT"}, []string{ines.Code, ines.Name, string(ines.Email), ines.Locale})
	same(t, "counts", Count{Updated: 2, Unchanged: 2}, report.Count)
	for file, row := range map[string]string{"group_members.csv": "shop floor,yuki,2099-09-01T00:00:00Z,", "objects.csv": ",void|discount|refund,"} {
		if text := s.export()[file]; !strings.Contains(text, row) {
			t.Errorf("%s lacks %s:\n%s", file, row, text)
		}
	}
}

func TestTakingAway(t *testing.T) {
	s := openBookshop(t)
	report := s.load(
		"role,object,read\ncashier,stock,no\nbuyer,stock,yes\n",
		"user,object,removed\nyuki,sales,true\n",
		"group,user,expires_at\nshop floor,tomas,2020-01-01\n",
	)
	matches(t, report.Warnings, "has passed")
	same(t, "counts", Count{Updated: 4}, report.Count)
	s.decides("yuki cannot read stock", "ines can read stock", "ines cannot write stock", "yuki can refund sales", "tomas cannot read sales")
	s.load("user,role,removed\nines,buyer,yes\n")
	s.decides("ines cannot read stock")
}

func TestTurningAHierarchyRound(t *testing.T) {
	s := newSite(t)
	s.creating().load("organization,parent\nb,c\na,b\n", "group,subgroup\nouter,inner\n")
	s.load("organization,parent\na,(none)\nc,a\n", "group,subgroup,removed\ninner,outer,\nouter,inner,true\n")
	texts := s.export()
	same(t, "organizations", "organization,name,type,parent,organization_group\na,a,,,a\nb,b,,c,b\nc,c,,a,c\ndefault,default,,,\n", texts["organizations.csv"])
	same(t, "subgroups", "group,subgroup,organization,removed\ninner,outer,default,\n", texts["subgroups.csv"])
}

func TestCreateMissing(t *testing.T) {
	s := newSite(t)
	report := s.creating().load("user,role\nada,clerk\n", "role,object,object_type,permission\nclerk,orders,Api,read\nclerk,orders,Api,approve\n")
	same(t, "counts", Count{Created: 6}, report.Count)
	s.decides("ada can read Api:orders", "ada can approve Api:orders", "ada cannot write Api:orders")
}

func TestOrganizationsAreAutomatedButNobodyIsPromoted(t *testing.T) {
	s := newSite(t)
	report := s.load(
		"user,organization,groups,roles\nada,oost,ambtenaar,\nben,west,,beheerder\n",
		"organization,name,type\noost,Gemeente Oost,Gemeente\nwest,West,\n",
		"group,role\ngemeente_oost,inkoper\n",
	)
	matches(t, report.Warnings, "1.csv, row 2, column organization: the organization oost has no administrator")
	s.decides("ada cannot read sUserPage", "ben can write sUserPage")
}

func TestPasswords(t *testing.T) {
	s := newSite(t)
	hashOf := func(password string) string {
		hash, err := bcrypt.GenerateFromPassword([]byte(password), bcrypt.MinCost)
		must(t, err)
		return string(hash)
	}
	matches(t, s.load("user,password\nada,clear as day\n").Warnings, "passwords in clear text are skipped")
	same(t, "has a password", false, s.model().UserByCode("ada").HasPassword)
	hash := hashOf("first secret")
	same(t, "counts", Count{Updated: 1}, s.load("user,password_hash\nada,{bcrypt}"+hash+"\n").Count)
	if strings.Contains(fmt.Sprint(s.export()), hash) {
		t.Error("the hash is exported")
	}
	again := s.load("user,password_hash\nada," + hashOf("second secret") + "\n")
	matches(t, again.Warnings, "keep it")
	same(t, "counts", Count{Unchanged: 1}, again.Count)
	_, err := s.signIn.Login(t.Context(), request.Client{}, "ada", "first secret")
	must(t, err)
}

func TestLimits(t *testing.T) {
	s := newSite(t)
	megabyte := File{"a.csv", make([]byte, 1<<20)}
	matches(t, s.try(slices.Repeat([]File{megabyte}, MaxBytes>>20+1)).Errors, "more than 512 MiB")
	matches(t, s.try(slices.Repeat(filesOf("user\nada\n"), MaxTables+1)).Errors, "more than 1000 files")
	matches(t, s.try(filesOf("user\n"+strings.Repeat("a\n", MaxRows+1))).Errors, "more than 5000000 rows")

	report := s.try(filesOf("user,role\n" + strings.Repeat("nobody,sys_ope\n", MaxProblems+7)))
	matches(t, report.Errors[MaxProblems:], "7 more are not listed")
}

func TestCancelledImportWritesNothing(t *testing.T) {
	s := newSite(t)
	ctx, cancel := context.WithCancel(t.Context())
	_, err := Import(ctx, s.d, s.caller, bookshop(t), Options{Progress: func(stage string, _, _ int) {
		if stage == "Saving" {
			cancel()
		}
	}})
	if !errors.Is(err, context.Canceled) && !access.HasCode(err, access.Unavailable) || s.model().UserByCode("ines") != nil {
		t.Errorf("got %v", err)
	}
}

// Whatever the file, an import ends in a report, and one that is accepted changes nothing the second time.
func FuzzImport(f *testing.F) {
	for _, file := range bookshop(f) {
		f.Add(string(file.Content), "organization,parent,type\na,b,gemeente\n")
	}
	f.Add("p, a, b, c\ng, d, a\ng, e, d\n", "model_id:id,group_id:id,perm_read\nm,,1\n")
	f.Add("group,subgroup,organization,removed\na,b,c,\n", "role,shared,grantable_roles,with_group\na,true,b|a,yes\n")
	f.Add("user,organization,groups,status,valid_to,first_name\na,b,c|d,locked,3 May 2027,e\n", "group,user,expires_at,removed\nc,a,2030-01-01,\nd,f,2020-01-01,x\n")
	f.Add("object,action,locale,label\na,b,en_GB,c\n", "object,parent,actions,organization\na,d,e|b,f\n")
	f.Add("organization,type,organization_group\na,gemeente,b\n", "group,organization,shared,removed\nambtenaar,a,,true\nc,,true,\n")
	f.Add("Group Email,Member Email,Member Type\na,b,GROUP\nb,c,USER\n", "user,object,permission,removed\nc,d,read,\nc,d,e,\n")
	f.Add("Module,Action,Chef,Cook\nMenu,View,X,\n,Edit,X,1\n", "Role,Menu,,Till,\n,R,U,R,U\nChef,X,X,,X\n")
	f.Add("User,Name,Enabled,Chef,Cook\na,A,Y,X,\n", "Permission,Chef,Cook\nMenu,,\nView,x,x\nTill,,\nView,,x\n")
	f.Add(",,,"+ownersLabel+",b\n"+strings.Join(permissionLabels, ",")+",c\nPage,d,,read,X\n", "Login,Menu,Till\na,RW,None\n")
	f.Add("sAMAccountName,objectClass,MemberOf,userAccountControl\na,group,\"CN=b,DC=c\",2\n", "Role,System,Access Level,Allowed\na,b,CRUD,No\n")
	s := newSite(f)
	f.Fuzz(func(t *testing.T, first, second string) {
		s.t = t
		s.creating().endsInAReport(first, second)
	})
}

// endsInAReport imports into an empty draft, twice.
func (s site) endsInAReport(texts ...string) (accepted bool) {
	t, found, options := s.t, &problems{}, s.options
	options.limits, options.Progress = fullLimits, func(string, int, int) {}
	view, err := s.d.View(t.Context(), s.caller)
	must(t, err)
	tables, _, err := readFiles(t.Context(), view, filesOf(texts...), found, options)
	must(t, err)
	_, err = s.d.Baseline(t.Context(), func(tx *directory.Tx) error {
		if err := newImporter(t.Context(), tx, s.d.Config(), tables, found, options).run(); err != nil {
			return err
		}
		changes := tx.ChangeCount()
		if newImporter(t.Context(), tx, s.d.Config(), tables, found, options).run() != nil || tx.ChangeCount() != changes {
			t.Errorf("the repeat made %d changes, with the errors %v, of\n%s", tx.ChangeCount()-changes, found.errors.kept, texts)
		}
		return nil
	})
	if err != nil && len(found.errors.kept) == 0 {
		t.Errorf("%v, with no problem listed", err)
	}
	return err == nil
}

func TestAFileWithoutAHeaderIsNotQuotedWhole(t *testing.T) {
	newSite(t).refuses([]string{"ada,hunter2\n", "ada;hunter2\n"}, `starts with "ada", and`, `starts with "ada", and`)
}
