package exchange

import (
	"cmp"

	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/directory"
	"github.com/rolegraph/rolegraph/internal/exchange/sheet"
)

// newOrganization is a subsidiary of the caller's own, unless they can make one at the top.
func (im *importer) newOrganization(code string) access.Organization {
	organization := access.Organization{Code: code, Name: code}
	if !im.tx.View().IsGlobal() {
		organization.ParentID = im.tx.Home()
	}
	return organization
}

func (im *importer) importOrganizations() {
	records := im.records(organizationsLayout, firstKey)
	keys := map[string]string{}
	for _, rec := range records {
		source, _ := rec.sourceRow(colName)
		keys[fold(source.text(colName))] = rec.rows[0].key
	}
	for _, rec := range records {
		keys[rec.rows[0].key] = rec.rows[0].key
	}
	parent := func(key string, rec *record) string {
		if rec != nil && rec.mentions(colParent) {
			r, _ := rec.sourceRow(colParent)
			key = fold(r.text(colParent))
			if key == "" || visible(im, im.model.OrganizationByCode(key)) != nil {
				return key
			}
			return cmp.Or(keys[key], key)
		}
		if stored := visible(im, im.model.OrganizationByCode(key)); stored != nil {
			if above := visible(im, im.model.Organization(stored.ParentID)); above != nil {
				return fold(above.Code)
			}
		}
		return ""
	}
	im.parentsFirst(records, parent, func(rec *record) {
		var group string
		existing := visible(im, im.model.OrganizationByCode(rec.key()))
		saved := save(im, rec, existing, im.newOrganization(rec.key()), store[*access.Organization]{
			fill: func(o *access.Organization) {
				organizationFields.fill(im.problems, rec, o)
				setFromRows(im.problems, rec, colParent, im.organization, &o.ParentID)
				group = ""
				setFromRows(im.problems, rec, colOrganizationGroup, im.text, &group)
			},
			create: func(o *access.Organization) (*access.Organization, error) {
				return im.tx.CreateOrganization(*o, group)
			},
			update: im.tx.UpdateOrganization,
		})
		if saved != nil {
			im.defineGroupsOf(saved)
			im.names.noteOrganization(saved)
		}
		if existing == nil || group == "" {
			return
		}
		if own := im.model.OrganizationGroup(existing.ID); own == nil || !access.SameKey(own.Name, group) {
			im.warn(rec.at(colOrganizationGroup),
				"an organization's own group is named only when the organization is created")
		}
	})
}

// defineGroupsOf counts the groups that come with an organization as defined with it.
func (im *importer) defineGroupsOf(organization *access.Organization) {
	names := im.config.GroupsOfType(organization.Type)
	if own := im.model.OrganizationGroup(organization.ID); own != nil {
		names = append(names, own.Name)
	}
	for _, name := range names {
		if n := (access.Name{Kind: access.KindGroup, Key: name}); im.owned(n, organization.ID) != nil {
			im.define(n, organization.ID)
		}
	}
}

func (im *importer) importUserTypes() {
	im.each(userTypesLayout, firstKey, func(rec *record) {
		existing := im.model.UserTypeByCode(rec.key())
		step := func() {
			save(im, rec, existing, access.UserType{Code: rec.key()}, store[*access.UserType]{
				fill:   func(t *access.UserType) { userTypeFields.fill(im.problems, rec, t) },
				create: func(t *access.UserType) (*access.UserType, error) { return im.tx.CreateUserType(*t) },
				update: im.tx.UpdateUserType,
			})
		}
		// A type can bypass the ACL only once guest has left it.
		if existing != nil && existing.ID == im.model.Guest().UserTypeID() {
			im.afterUsers = append(im.afterUsers, step)
		} else {
			step()
		}
	})
}

func (im *importer) importUsers() []record {
	blank := im.tx.NewUser()
	key := func(r row) string {
		if im.skipsBuiltIn(r.ref(colUser)) {
			return ""
		}
		return fold(r.text(colUser))
	}
	return im.each(usersLayout, key, func(rec *record) {
		blank.Code = rec.key()
		existing := visible(im, im.model.UserByCode(blank.Code))
		changes := im.tx.ChangeCount()
		save(im, rec, existing, blank, store[*access.User]{
			fill:   func(u *access.User) { im.fillUser(rec, u) },
			create: func(u *access.User) (*access.User, error) { return im.tx.CreateUser(*u) },
			update: im.tx.UpdateUser,
			finish: func(u *access.User) bool { return im.importPassword(rec, u) },
		})
		if existing != nil && existing.BuiltIn && im.tx.ChangeCount() > changes {
			im.note(rec.rows[0].table.file, "row %d changes the built-in account %s",
				rec.rows[0].number(), existing.Code)
		}
	})
}

// skipsBuiltIn reports whether a row of another system's table names one of our built-in accounts, and is left out for
// that. Its admin is another person, and its Guest is not everyone without a token.
func (im *importer) skipsBuiltIn(ref reference) bool {
	if ref.row.table.own {
		return false
	}
	user, found := im.subject(ref.key)
	if !found || !user.BuiltIn() {
		return false
	}
	im.warn(ref.row.at(ref.column), "%s is left out, because the built-in account %s has that code and is left alone; "+
		"rename it in the file, or use only the headings that export writes to mean the built-in one",
		sheet.Quote(ref.key), user.Code())
	return true
}

func (im *importer) fillUser(rec *record, user *access.User) {
	follows := user.HasDerivedName()
	var status string
	setFromRows(im.problems, rec, colStatus, im.status, &status)
	// Where the status and another column disagree, the one that disables the account is applied last.
	if status == activeStatus {
		statuses[status](&user.AccountStatus)
	}
	userFields.fill(im.problems, rec, user)
	if status != "" && status != activeStatus {
		statuses[status](&user.AccountStatus)
	}
	if user.Name == "" || follows && !rec.mentions(colName) {
		user.Name = user.DerivedName()
	}
	user.Locale = cmp.Or(user.Locale, im.config.DefaultLocale)
	user.TimeZone = cmp.Or(user.TimeZone, im.config.DefaultTimeZone)
	setFromRows(im.problems, rec, colUserType, im.userType, &user.UserTypeID)
	setFromRows(im.problems, rec, colOrganization, im.organization, &user.OrganizationID)
	user.OrganizationID = cmp.Or(user.OrganizationID, im.tx.Home())
}

const activeStatus = "active"

var (
	statuses = map[string]func(*access.AccountStatus){
		activeStatus: func(s *access.AccountStatus) { s.AccountLocked, s.Active, s.Archived = false, true, false },
		"locked":     func(s *access.AccountStatus) { s.AccountLocked = true },
		"inactive":   func(s *access.AccountStatus) { s.Active = false },
		"archived":   func(s *access.AccountStatus) { s.Archived = true },
	}
	// otherStatuses are other systems' words.
	otherStatuses = map[string]string{
		"enabled": activeStatus, "provisioned": activeStatus, "recovery": activeStatus,
		"passwordexpired": activeStatus, "allowed": activeStatus,
		"open": activeStatus, "confirmed": activeStatus, "forcechangepassword": activeStatus,
		"resetrequired": activeStatus,
		"unlocked":      activeStatus, "actief": activeStatus, "aktiv": activeStatus,
		"actif": activeStatus, "activo": activeStatus,
		"suspended": "locked", "lockedout": "locked", "blocked": "locked", "banned": "locked",
		"disabled": "inactive", "deactivated": "inactive", "deprovisioned": "inactive", "staged": "inactive",
		"terminated": "inactive", "revoked": "inactive",
		"pending": "inactive", "unconfirmed": "inactive", "inactief": "inactive", "inaktiv": "inactive",
		"inactif": "inactive", "inactivo": "inactive",
	}
)

// statusOf is empty for a cell that is none.
func statusOf(cell string) string {
	word := alphanumeric(cell)
	if statuses[word] != nil {
		return word
	}
	return otherStatuses[word]
}

func (im *importer) status(r row, c column) (status string, given bool) {
	for i, cell := range r.filled(c) {
		switch word := statusOf(textOf(cell)); {
		case word == "" && textOf(cell) != "":
			im.fail(r.placeAt(i), "%s is not a status; write active, locked, inactive or archived",
				sheet.Quote(textOf(cell)))
		case word != "" && (status == "" || status == activeStatus):
			status = word
		}
	}
	return status, status != ""
}

// importPassword reports whether the user gets one.
// A password that is there stays, or importing a file again would undo its change.
func (im *importer) importPassword(rec *record, user *access.User) bool {
	var text string
	source, given := rec.sourceRow(colPasswordHash)
	for _, r := range rec.rows {
		// The usual message about rows that disagree would show the hashes.
		if cell := r.text(colPasswordHash); text != "" && cell != "" && cell != text {
			im.fail(r.at(colPasswordHash), "this disagrees with %s; keep one", source.at(""))
		} else {
			text = cmp.Or(text, cell)
		}
	}
	if !given || text == "" {
		return false
	}
	hash, err := directory.ImportedHash(text)
	if err != nil {
		im.refused(source.at(colPasswordHash), err)
		return false
	}
	if user.HasPassword {
		im.warn(place{file: source.table.file, column: source.table.heading(colPasswordHash)},
			"users who have a password already keep it")
		return false
	}
	id := user.ID
	im.afterLinks = append(im.afterLinks, func() {
		if err := im.tx.SetPassword(id, hash); err != nil {
			im.refused(source.at(colPasswordHash), err)
		}
	})
	return true
}

// requestListedLinks takes the roles and groups that the table of users lists.
func (im *importer) requestListedLinks(users []record) {
	for i := range users {
		rec := &users[i]
		if !rec.mentions(colRoles) && !rec.mentions(colGroups) || !im.advance(0) {
			continue
		}
		user, found := im.subject(rec.rows[0].key)
		if !found {
			continue
		}
		for _, r := range rec.rows {
			for _, role := range im.resolveListIn(user.OrganizationID(), access.KindRole, r.row, colRoles) {
				im.requestLink(userRoleLinks, linkRequest{ends: ends{from: user.ID(), to: role}, row: r.row})
			}
			for _, group := range im.resolveListIn(user.OrganizationID(), access.KindGroup, r.row, colGroups) {
				im.requestLink(memberLinks, linkRequest{ends: ends{from: user.ID(), to: group}, row: r.row})
			}
		}
	}
}

// warnOfUnadministered names the organizations where createUser would have promoted someone, which an import does not.
func (im *importer) warnOfUnadministered(users []record) {
	role := im.model.RoleByCode(access.ID{}, im.config.OrgAdminRole)
	if role == nil || len(im.errors.kept) > 0 {
		return
	}
	settled := map[access.ID]bool{}
	for holder := range im.model.DirectHolders(role.ID, im.tx.View().Now()) {
		settled[holder.OrganizationID()] = true
	}
	for _, rec := range users {
		user, found := im.subject(rec.rows[0].key)
		if !found || settled[user.OrganizationID()] || user.User().Technical {
			continue
		}
		organization := user.OrganizationID()
		settled[organization] = true
		if im.config.HasAdministrators(im.model, organization) {
			im.warn(rec.at(colOrganization),
				"the organization %s has no administrator, and an import appoints none; give one of its users the role %s",
				im.model.Organization(organization).Code, role.Code)
		}
	}
}
