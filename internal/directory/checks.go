package directory

import (
	"iter"

	"github.com/rolegraph/rolegraph/internal/access"
)

// Check is a question about a user, named by id or code. A nil User is the caller; an empty one is nobody,
// so that an application which has lost its user's name is not answered with its own rights.
type Check struct {
	User *string
	access.Question
}

// checker answers for one view, and asks its guard at most once.
type checker struct {
	view    *View
	scope   access.Scope
	guarded bool
}

// about finds the user of a check. The guard does not depend on whether another user exists.
func (c *checker) about(user *string) (subject access.Subject, found bool, err error) {
	v := c.view
	if user == nil {
		return v.subject, true, nil
	}
	if !c.guarded {
		if self, found := v.Model().FindSubject(access.Everywhere, *user); found && self == v.subject {
			return self, true, nil
		}
		if err := v.Need(access.AccessCheckPage, access.Read); err != nil {
			return subject, false, err
		}
		c.scope, c.guarded = v.DecisionScope(), true
	}
	subject, found = v.Model().FindSubject(c.scope, *user)
	return subject, found, nil
}

func (c *checker) can(check Check) (bool, error) {
	subject, found, err := c.about(check.User)
	return found && subject.Decide(check.Question, c.view.now).Allowed(), err
}

// Can answers one check. Anyone may ask about themselves.
func (v *View) Can(check Check) (bool, error) { return (&checker{view: v}).can(check) }

// CanAll answers checks in order.
func (v *View) CanAll(checks []Check) ([]bool, error) {
	if len(checks) > access.MaxChecks {
		return nil, access.Errorf(access.LimitExceeded, "canAll takes at most %d checks, not %d. Split the list.",
			access.MaxChecks, len(checks)).In("checks")
	}
	c, answers := checker{view: v}, make([]bool, len(checks))
	for i, check := range checks {
		var err error
		answers[i], err = c.can(check)
		if err != nil {
			return nil, err
		}
	}
	return answers, nil
}

// Explain answers a check with its grounds.
func (v *View) Explain(check Check) (*access.Explanation, error) {
	if err := v.SignedIn(); err != nil {
		return nil, err
	}
	if _, _, err := (&checker{view: v}).about(check.User); err != nil {
		return nil, err
	}
	user := v.subject.ID().String()
	if check.User != nil {
		user = *check.User
	}
	explanation := v.Model().Explain(v.DecisionScope(), user, check.Question, v.now)
	if asked := v.subject.ResourceOf(check.Question); asked != nil && !explanation.Allowed &&
		v.Need(access.AccessCheckPage, access.Read) != nil && !v.KnowsResource(asked.ID) {
		return new(v.subject.NoSuchResource(check.Question)), nil
	}
	for i, path := range explanation.Paths {
		explanation.Paths[i].SharedOn = v.Shown(path.SharedOn)[0]
	}
	return &explanation, nil
}

// WhoCan lists, in no order, the users for whom the answer is yes, in one organization if that is named.
func (v *View) WhoCan(question access.Question, organization access.Ref) (iter.Seq[access.Subject], error) {
	if err := v.Need(access.AccessCheckPage, access.Read); err != nil {
		return nil, err
	}
	return v.Model().WhoCan(v.DecisionScope(), organization, question, v.now), nil
}

// PrivilegedUsers lists, in no order, the users who have administrative power.
func (v *View) PrivilegedUsers() (iter.Seq[access.Subject], error) {
	return v.Model().PrivilegedUsers(v.DecisionScope(), v.now), v.Need(access.AccessCheckPage, access.Read)
}

// Power returns the administrative power of a user that the caller has reached, or nil.
func (v *View) Power(user access.ID) (*access.Power, error) {
	subject, found, err := (&checker{view: v}).about(new(user.String()))
	if !found {
		return nil, err
	}
	return subject.Power(v.now), nil
}

// Access is one user's roles and permissions, which the caller may see.
type Access struct {
	subject access.Subject
	now     access.Instant
}

func (a *Access) UserID() access.ID              { return a.subject.ID() }
func (a *Access) Code() string                   { return a.subject.Code() }
func (a *Access) Enabled() bool                  { return a.subject.Enabled(a.now) }
func (a *Access) EffectiveRoles() []*access.Role { return a.subject.Roles(a.now) }

// Permissions lists, by code, the objects of a type on which the user may do anything.
// Unless objects is nil, it looks only at those.
func (a *Access) Permissions(objectType string, objects []string) ([]access.Authorization, error) {
	if len(objects) > access.MaxChecks {
		return nil, access.Errorf(access.LimitExceeded, "objects takes at most %d codes, not %d. Split the list.",
			access.MaxChecks, len(objects)).In("objects")
	}
	return a.subject.Permissions(objectType, objects, a.now), nil
}

// AllPermissions is Permissions for every type, by type and then by code.
func (a *Access) AllPermissions() []access.Authorization { return a.subject.AllPermissions(a.now) }

// Access finds a user by id or code, and gives nil for one who does not exist for the caller.
func (v *View) Access(user string) (*Access, error) {
	if err := v.SignedIn(); err != nil {
		return nil, err
	}
	subject, found, err := (&checker{view: v}).about(&user)
	if !found {
		return nil, err
	}
	return &Access{subject, v.now}, nil
}

// Permissions is Access.Permissions for a user that the caller has reached, the guest's own included.
func (v *View) Permissions(user access.ID, objectType string, objects []string) ([]access.Authorization, error) {
	subject, found, err := (&checker{view: v}).about(new(user.String()))
	if !found {
		return []access.Authorization{}, err
	}
	return (&Access{subject, v.now}).Permissions(objectType, objects)
}

// AuthorizationByClass unites what roles grant on the object that a class backs. The codes mean what they do in the
// caller's organization, and unknown ones grant nothing. It gives nil when no object has that class.
func (v *View) AuthorizationByClass(objectType, className string, roleCodes []string) (*access.Authorization, error) {
	if err := v.Need(access.AccessCheckPage, access.Read); err != nil {
		return nil, err
	}
	m, home := v.Model(), v.subject.OrganizationID()
	wanted := m.ObjectTypeByName(objectType)
	var object *access.Object
	for candidate := range access.All[*access.Object](m) {
		fits := wanted != nil && className != "" && candidate.ObjectTypeID == wanted.ID &&
			string(candidate.ClassName) == className &&
			(candidate.OrganizationID.IsZero() || candidate.OrganizationID == home)
		// Of several objects for one class, the oldest is the same on every server.
		if fits && (object == nil || candidate.ID.Compare(object.ID) < 0) {
			object = candidate
		}
	}
	if object == nil {
		return nil, nil
	}
	var rights access.Rights
	for _, code := range roleCodes {
		if role := m.RoleByCode(home, code); role != nil && !role.OwnRecordsOnly {
			granted, _ := m.Granted(access.KindEntry, role.ID, object.ID)
			rights = rights.Union(granted)
		}
	}
	return &access.Authorization{Object: object, Grant: m.GrantOf(object.ID, rights)}, nil
}
