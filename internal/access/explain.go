package access

import (
	"fmt"
	"strings"
)

// Explanation is a decision with its grounds.
type Explanation struct {
	Allowed bool
	Reason  Reason
	Message string
	// Restriction is nil unless it says more than Reason.
	Restriction *Restriction
	Paths       []GrantPath
}

// Explain answers as Decide does, and says why.
func (m *Model) Explain(scope Scope, user string, question Question, now Instant) Explanation {
	subject, found := m.FindSubject(scope, user)
	if !found {
		return Explanation{Reason: UnknownUser, Message: fmt.Sprintf("There is no user %s.", user)}
	}
	reason := subject.Decide(question, now)
	explanation := Explanation{
		Allowed: reason.Allowed(), Reason: reason, Restriction: subject.restriction(reason, question, now),
	}
	if reason == RoleGrant || reason == ShareGrant {
		explanation.Paths = subject.grantPaths(question, now)
	}
	explanation.Message = subject.message(explanation, question, now)
	return explanation
}

func (s Subject) restriction(reason Reason, question Question, now Instant) *Restriction {
	switch reason {
	case AccountDisabled:
		return new(s.AccountStatus().disabledBy(now))
	case OverrideDenial:
		t, _ := s.resolve(question)
		if _, overridden := s.m.overrides.get(s.slot, t.object); !overridden {
			return new(OverridesOnly)
		}
	}
	return nil
}

// NoSuchResource explains a question whose resource the user's organization does not have.
func (s Subject) NoSuchResource(q Question) Explanation {
	return Explanation{
		Reason: UnknownResource, Message: fmt.Sprintf("There is no %s %q for %s.", q.Object, *q.Resource, s.Code()),
	}
}

func (s Subject) message(e Explanation, q Question, now Instant) string {
	thing := q.Object
	if q.Resource != nil {
		thing += " " + *q.Resource
	}
	has := fmt.Sprintf("%s has %s on %s", s.Code(), q.Permission, thing)
	lacks := fmt.Sprintf("%s does not have %s on %s", s.Code(), q.Permission, thing)
	switch e.Reason {
	case UnknownResource:
		return s.NoSuchResource(q).Message
	case UnknownObject:
		return fmt.Sprintf("There is no %s object %s for %s.", q.ObjectType, q.Object, s.Code())
	case UnknownPermission:
		return fmt.Sprintf("%s is neither one of the five flags nor an action of %s.", q.Permission, q.Object)
	case AccountDisabled:
		return fmt.Sprintf("%s, because the account %s.", lacks, s.AccountStatus().DisabledReason(now))
	case AdminBypass:
		return fmt.Sprintf("%s, because the user type %s passes every check.",
			has, s.m.userTypes.get(s.account().userType).Code)
	case OverrideGrant:
		return has + " through a personal override."
	case OverrideDenial:
		if e.Restriction != nil {
			return lacks + ", because only overrides count for this account and there is none here."
		}
		return lacks + ", because a personal override leaves it out."
	case NoGrant:
		if q.Resource != nil {
			return lacks + ", because none of their roles or shares grants it."
		}
		return lacks + ", because none of their roles grants it."
	}
	codes := make([]string, len(e.Paths))
	for i, path := range e.Paths {
		codes[i] = path.Role.Code
		if path.SharedOn != nil {
			codes[i] += " (shared on " + s.m.ResourceLabel(path.SharedOn) + ")"
		}
	}
	if len(codes) == 1 {
		return fmt.Sprintf("%s through the role %s.", has, codes[0])
	}
	return fmt.Sprintf("%s through the roles %s.", has, strings.Join(codes, ", "))
}
