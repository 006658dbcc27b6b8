package directory

import (
	"github.com/rolegraph/rolegraph/db"
	"github.com/rolegraph/rolegraph/internal/access"
)

// View is the directory as one caller may see it, at one revision and one instant.
type View struct {
	directory *Directory
	loaded    *db.Loaded
	now       access.Instant
	caller    Caller
	// subject is the guest for a caller that is no user. In the middle of a hand-over it is of an earlier model.
	subject access.Subject
	global  bool
	// uncommitted is set when the view shows the steps of a transaction that is still open.
	uncommitted *db.Tx
}

func (d *Directory) newView(loaded *db.Loaded, caller Caller, now access.Instant) *View {
	v := &View{
		directory: d, loaded: loaded, now: now, caller: caller, global: caller.trusted, subject: loaded.Model.Guest(),
	}
	if subject, found := loaded.Model.Subject(caller.userID); found {
		v.subject = subject
		v.global = v.global || subject.HoldsBuiltIn(access.GlobalSupervisorRole, now)
	}
	return v
}

// Model is the whole state, with no guard or scope applied: ask Need and Covers before showing any of it.
func (v *View) Model() *access.Model { return v.loaded.Model }

// Tables reads the tables that belong with the view, with no guard or scope applied.
func (v *View) Tables() db.Reader {
	if v.uncommitted != nil {
		return v.uncommitted.Reader
	}
	return v.directory.store.Reader
}

// Head identifies the state of the database that the view shows.
func (v *View) Head() db.Head { return v.loaded.Head }

// Now is the one clock reading that the view uses.
func (v *View) Now() access.Instant { return v.now }

// Config returns the settings in force.
func (v *View) Config() Config { return v.directory.config }

// Caller is whose view it is.
func (v *View) Caller() Caller { return v.caller }

// Self is the caller's own account.
func (v *View) Self() access.Subject { return v.subject }

// IsGlobal reports whether the caller passes every guard and has every organization in scope.
func (v *View) IsGlobal() bool { return v.global }

// SignedIn refuses the guest.
func (v *View) SignedIn() error {
	if !v.global && v.subject.IsGuest() {
		return Guest.SignedIn()
	}
	return nil
}

// Need refuses a caller who lacks a flag on one of the pages that guard the API.
func (v *View) Need(page string, flag access.Flag) error {
	if err := v.SignedIn(); err != nil || v.global {
		return err
	}
	if !v.subject.HasFlag(page, flag, v.now) {
		return access.Errorf(access.Forbidden, "This needs %s on %s. Ask an administrator for a role that grants it.",
			flag, page)
	}
	return nil
}

// NeedGlobal refuses a change to what all organizations share. what completes "Only a global supervisor can …".
func (v *View) NeedGlobal(what string) error {
	if !v.global {
		return access.Errorf(access.Forbidden, "Only a holder of %s can %s.", access.GlobalSupervisorRole, what)
	}
	return nil
}

// Scope is the caller's organization with its subsidiaries, or everything for a global supervisor.
func (v *View) Scope() access.Scope {
	if v.global {
		return access.Everywhere
	}
	return access.Under(v.subject.OrganizationID())
}

// DecisionScope is the scope of questions about access, which each of the global roles may ask about anyone.
func (v *View) DecisionScope() access.Scope {
	if v.IsGlobalChecker() {
		return access.Everywhere
	}
	return v.resourceScope()
}

// IsGlobalChecker reports whether the caller holds that role, or is a global supervisor.
func (v *View) IsGlobalChecker() bool {
	return v.global || !v.subject.IsGuest() && v.subject.HoldsBuiltIn(access.GlobalCheckerRole, v.now)
}

// Covers reports whether a record with that owner exists for the caller.
func (v *View) Covers(owner access.ID) bool { return v.Model().Covers(v.Scope(), owner) }

func (v *View) storeScope(scope access.Scope) db.Scope {
	if scope == access.Everywhere {
		return db.Scope{Everything: true}
	}
	return db.Scope{Organizations: v.Model().OrganizationsIn(scope)}
}

func (v *View) isSelf(user access.ID) bool { return user == v.subject.ID() }
