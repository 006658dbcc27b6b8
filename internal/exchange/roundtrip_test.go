package exchange

import (
	"cmp"
	"fmt"
	"iter"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/directory"
)

func pick[T any](random *rand.Rand, items []T) T { return items[random.IntN(len(items))] }

var (
	awkwardKeys = []string{
		"a", "b", "a,b", "a;b", "a|b", `a\`, `CORP\a`, `say "hi"`, `"`, "=1+1", "'=x", "+31", "-", "@home", "'t Hart", `="7"`, "001", "1", "1.5E+10",
		"(none)", "#N/A", "user", "role", "p", "Émile", "e\u0301cole", "Straße", "Мария", "営業部", "مدير", "sep=;", "\u200bx", "ambtenaar", "Ambtenaar", "true",
	}
	awkwardTexts = append([]string{"", "", "", "two\nlines", "cr\r\nlf", "lone\rcr", "tab\tbed", "a\"\r\"b"}, awkwardKeys...)
)

// A builder makes a random world through directory.Tx. Steps that the rules refuse are simply not part of it.
type builder struct {
	*rand.Rand
	tx *directory.Tx
}

func (b builder) key() string               { return pick(b.Rand, awkwardKeys) }
func (b builder) text() string              { return pick(b.Rand, awkwardTexts) }
func (b builder) optional() access.Optional { return access.Optional(b.text()) }
func (b builder) rarely() bool              { return b.IntN(6) == 0 }
func (b builder) coin() bool                { return b.IntN(2) == 0 }

func (b builder) instant(sign time.Duration) access.Instant {
	if !b.rarely() {
		return 0
	}
	return access.At(today.Add(sign * time.Duration(1+b.Int64N(1e14)) * time.Microsecond))
}

// any picks by key, because ids differ from run to run.
func (b builder) any(kind access.Kind) access.ID {
	m := b.tx.Model()
	return pick(b.Rand, inOrder(m, m.Entities(kind))).Head().ID
}

func inOrder[E access.Entity](m *access.Model, entities iter.Seq[E]) []E {
	return slices.SortedFunc(entities, func(x, y E) int {
		return cmp.Compare(describe(m, x.Kind(), x.Head().ID), describe(m, y.Kind(), y.Head().ID))
	})
}

// resourceKeys differ where other keys would be the same, or are what a spreadsheet would convert.
var resourceKeys = append([]string{"A", "007", "7", "1e5", "=x", "\u00e9cole", "_x0041_", "a (shared)", "Total", "2027-03-04"}, awkwardKeys...)

// resourceStep creates, moves or shares a resource.
func (b builder) resourceStep() error {
	m := b.tx.Model()
	objects := inOrder(m, access.Filter(access.All[*access.Object](m), func(o *access.Object) bool { return o.HasResources }))
	if len(objects) == 0 {
		return nil
	}
	nameOf := func(r *access.Resource) *directory.ResourceName {
		return &directory.ResourceName{OrganizationID: r.OrganizationID, ObjectID: r.ObjectID, Key: r.ResourceKey}
	}
	object, resources := pick(b.Rand, objects), inOrder(m, access.All[*access.Resource](m))
	placement := directory.Placement{Name: new(b.text()), SetsParent: true, ResourceName: directory.ResourceName{
		OrganizationID: cmp.Or(object.OrganizationID, b.any(access.KindOrganization)), ObjectID: object.ID, Key: pick(b.Rand, resourceKeys),
	}}
	switch {
	case len(resources) == 0 || b.rarely():
	case b.coin():
		kind := pick(b.Rand, shareLinks).kind
		return b.tx.PutShare(&access.Link{
			LinkKind: kind, From: b.any(kind.Shape().From), To: pick(b.Rand, resources).ID, RoleID: b.any(access.KindRole), ExpiresAt: b.instant(1),
		})
	default:
		placement.Parent = nameOf(pick(b.Rand, resources))
		placement.OrganizationID = placement.Parent.OrganizationID
	}
	return ignore(b.tx.PlaceResources([]directory.Placement{placement}))
}

func (b builder) maybe(kind access.Kind) access.ID {
	if b.coin() {
		return access.ID{}
	}
	return b.any(kind)
}

func (b builder) editUser(u *access.User) {
	u.Profile = access.Profile{
		Name: b.key(), FirstName: b.optional(), LastName: b.optional(), Description: b.optional(), DefaultNodeID: b.optional(), DefaultDataArea: b.optional(),
		ContactDataID: pick(b.Rand, []access.Optional{"", "", "007"}), ExternalID: access.Optional(b.key()), Email: pick(b.Rand, []access.Optional{"", "+a@example.org"}),
	}
	u.Preferences = access.Preferences{Locale: pick(b.Rand, []string{"en", "nl-NL"}), TimeZone: pick(b.Rand, []string{"UTC", "Asia/Tokyo"}), DesktopDarkTheme: b.coin(), DesktopMenuBar: b.coin()}
	u.AccountStatus = access.AccountStatus{
		AccountLocked: b.rarely(), Active: !b.rarely(), Validated: !b.rarely(), Archived: b.rarely(), AllowMultiLogin: b.coin(), OverridesOnly: b.rarely(),
		ValidFrom: b.instant(-1), ValidTo: b.instant(1),
	}
	u.Technical, u.UserTypeID = b.rarely(), b.any(access.KindUserType)
}

func (b builder) editObject(o *access.Object) {
	o.Description, o.ClassName, o.ObjectKey, o.ParentID = b.text(), b.optional(), b.optional(), b.maybe(access.KindObject)
	o.Status, o.Actions = pick(b.Rand, []access.ObjectStatus{access.StatusDraft, access.StatusValid, access.StatusInvalid}), nil
	if o.HasResources = !o.BuiltIn && b.coin(); o.HasResources {
		o.CreatorRoleID = b.maybe(access.KindRole)
	}
	for range b.IntN(4) {
		labels := []access.Label{{Locale: "de", Text: b.key()}, {Locale: "en-GB", Text: cmp.Or(b.text(), "x")}}
		o.Actions = append(o.Actions, access.Action{Key: b.key(), Labels: labels[:b.IntN(3)]})
	}
}

func (b builder) row() directory.Row {
	row := directory.Row{ObjectID: b.any(access.KindObject)}
	if !b.rarely() {
		row.Grant = access.Grant{Read: b.coin(), Write: b.coin(), Create: b.coin(), Delete: b.coin(), Administer: b.coin()}
		row.Actions = slices.DeleteFunc(actionKeys(b.tx.Model().Object(row.ObjectID)), func(string) bool { return b.coin() })
	}
	return row
}

func ignore[T any](_ T, err error) error { return err }

func (b builder) step() error {
	const (
		organization, user, role, group = access.KindOrganization, access.KindUser, access.KindRole, access.KindGroup
	)
	tx := b.tx
	link := func(x directory.Matrix, holder, box access.Kind, expiresAt access.Instant) func() error {
		return func() error {
			if b.rarely() {
				return tx.SaveMatrix(x, b.any(holder), nil, nil)
			}
			return tx.Link(x, b.any(holder), expiresAt, b.any(box))
		}
	}
	return pick(b.Rand, []func() error{
		func() error {
			return ignore(tx.CreateOrganization(access.Organization{Code: b.key(), Name: b.key(), Type: pick(b.Rand, []access.Optional{"", "gemeente"}), ParentID: b.maybe(organization)}, ""))
		},
		func() error {
			return tx.UpdateOrganization(b.any(organization), func(o *access.Organization) {
				o.Name, o.Type = b.key(), pick(b.Rand, []access.Optional{"", "Gemeente"})
			})
		},
		func() error { return tx.DeleteOrganization(b.any(organization)) },
		func() error {
			return ignore(tx.CreateUserType(access.UserType{Code: b.key(), Description: b.text(), BypassACL: b.rarely()}))
		},
		func() error {
			return tx.UpdateUserType(b.any(access.KindUserType), func(t *access.UserType) {
				t.Description, t.DefaultPage, t.BypassACL = b.text(), b.optional(), b.rarely()
			})
		},
		func() error {
			u := tx.NewUser()
			u.Code, u.OrganizationID = b.key(), b.any(organization)
			b.editUser(&u)
			return ignore(tx.CreateUser(u))
		},
		func() error { return tx.UpdateUser(b.any(user), b.editUser) },
		func() error {
			return ignore(tx.CreateRole(access.Role{Code: b.key(), Description: b.text(), OrganizationID: b.maybe(organization), OwnRecordsOnly: b.rarely()}))
		},
		func() error { return tx.UpdateRole(b.any(role), func(r *access.Role) { r.Description = b.text() }) },
		func() error { return tx.SetRoleGroup(b.any(role), !b.rarely()) },
		func() error {
			return ignore(tx.CreateGroup(access.Group{Name: b.key(), ExternalID: b.optional(), OrganizationID: b.maybe(organization)}))
		},
		func() error { return tx.UpdateGroup(b.any(group), func(g *access.Group) { g.Description = b.text() }) },
		func() error { return tx.UpdateGroup(b.any(group), func(g *access.Group) { g.Name = b.key() }) },
		func() error {
			return ignore(tx.CreateObjectType(access.ObjectType{Name: b.key(), PackageName: b.optional()}))
		},
		func() error {
			o := access.Object{Code: b.key(), ObjectTypeID: b.any(access.KindObjectType), OrganizationID: b.maybe(organization)}
			b.editObject(&o)
			return ignore(tx.CreateObject(o))
		},
		func() error { return tx.UpdateObject(b.any(access.KindObject), b.editObject) },
		link(directory.UserRoles, user, role, b.instant(1)),
		link(directory.UserGroups, user, group, b.instant(1)),
		link(directory.GroupRoles, group, role, 0),
		link(directory.Subgroups, group, group, 0),
		link(directory.GrantableRoles, role, role, 0),
		func() error { return tx.SaveEntries(b.any(role), b.row()) },
		func() error { return tx.SetOverride(b.any(user), b.row()) },
	})()
}

func randomWorld(t *testing.T, database string, seed uint64) site {
	s := openSite(t, database)
	_, err := s.d.Write(t.Context(), s.caller, "test", false, func(tx *directory.Tx) error {
		b := builder{rand.New(rand.NewPCG(seed, 2)), tx}
		for range 20 + b.IntN(400) {
			_, _ = b.step(), b.resourceStep()
		}
		keeper := tx.NewUser()
		keeper.Code, keeper.Name = "keeper", "Keeper"
		created, err := tx.CreateUser(keeper)
		must(t, err)
		return tx.Link(directory.UserRoles, created.ID, 0, tx.Model().RoleByCode(access.ID{}, access.GlobalSupervisorRole).ID)
	})
	must(t, err)
	return s
}

func describe(m *access.Model, kind access.Kind, id access.ID) string {
	key, owner := m.KeyAndOwner(kind, id)
	organization, _ := m.KeyAndOwner(access.KindOrganization, owner)
	if object := m.Object(id); object != nil {
		organization += "/" + m.ObjectType(object.ObjectTypeID).Name
	}
	if resource := m.Resource(id); resource != nil {
		organization += "/" + describe(m, access.KindObject, resource.ObjectID)
	}
	return fmt.Sprintf("%s %q of %q", kind, key, organization)
}

// state lists every field of every record and link, and every decision, without the help of export.
func state(m *access.Model) (lines []string) {
	var ids []string
	for _, kind := range access.EntityKinds {
		for entity := range m.Entities(kind) {
			ids = append(ids, entity.Head().ID.String(), describe(m, kind, entity.Head().ID))
			lines = append(lines, strings.Replace(fmt.Sprintf("%+v", entity), fmt.Sprintf("Version:%d", entity.Head().Version), "", 1))
		}
	}
	for _, shape := range access.LinkShapes {
		for link := range m.Links(shape.Kind) {
			lines = append(lines, fmt.Sprintf("%+v", *link))
		}
	}
	for user := range m.SubjectsIn(access.Everywhere) {
		for object := range access.All[*access.Object](m) {
			for _, permission := range m.GrantOf(object.ID, m.AllRights(object.ID)).Names() {
				question := access.Question{Permission: permission, Object: object.Code, ObjectType: m.ObjectType(object.ObjectTypeID).Name}
				if user.Decide(question, access.At(today)).Allowed() {
					lines = append(lines, fmt.Sprint(user.ID(), " can ", permission, " ", object.ID))
				}
			}
		}
	}
	named := strings.NewReplacer(ids...)
	for i := range lines {
		lines[i] = named.Replace(lines[i])
	}
	slices.Sort(lines)
	return lines
}

func roundTrip(t *testing.T, seed uint64, from, to string) {
	source, target := randomWorld(t, from, seed), openSite(t, to)
	files := source.exportFiles()
	target.loadFiles(files)
	same(t, "the second export", source.export(), target.export())
	same(t, "the state", state(source.model()), state(target.model()))
	for _, s := range []site{source, target} {
		revision := s.model().Revision()
		if report := s.loadFiles(files); report.Created+report.Updated > 0 || s.model().Revision() != revision {
			t.Errorf("importing the export again changes %+v", report.Tables)
		}
	}
}

func TestRowOrderHasNoSayInWhatIsCreated(t *testing.T) {
	tables := [][]string{
		{"user,role", "Ada,Clerk", "ada,clerk", "ben,CLERK"},
		{"role,object,action,organization", "clerk,Till,open,", "clerk,till,close,", "chief,till,open,", "chief,till,count,north"},
		{"organization,name", "x,Same Name", "y,Same Name", "North,"},
		{"user,organization,groups", "cy,West,Desk", "dee,west,desk"},
		{"group,organization", "g,East", "h,east"},
	}
	exportOf := func() map[string]string {
		var texts []string
		for _, rows := range tables {
			texts = append(texts, strings.Join(rows, "\n"))
		}
		s := newSite(t)
		s.creating().load(texts...)
		return s.export()
	}
	forwards := exportOf()
	slices.Reverse(tables)
	for _, rows := range tables {
		slices.Reverse(rows[1:])
	}
	same(t, "export", forwards, exportOf())
}

func TestExportSaysWhatWasTakenAway(t *testing.T) {
	s := newSite(t)
	s.load("organization,type\noost,gemeente\n", "user,roles\nkeeper,global_supervisor\n")
	_, err := s.d.Write(t.Context(), s.caller, "test", false, func(tx *directory.Tx) error {
		return tx.DeleteGroup(tx.Model().GroupByName(tx.Model().OrganizationByCode("oost").ID, "ambtenaar").ID)
	})
	must(t, err)
	s.load(
		"role,organization,with_group,grantable_roles\nambtenaar,oost,true,\nbeheerder,,,(none)\n",
		"user,role,removed\nadmin,global_supervisor,true\n",
		"role,object,read\nsys_ope,sUserPage,false\n",
	)
	target := newSite(t)
	target.loadFiles(s.exportFiles())
	same(t, "the state", state(s.model()), state(target.model()))
	target.decides("admin cannot read sUserPage", "admin can read sRolePage")
}
