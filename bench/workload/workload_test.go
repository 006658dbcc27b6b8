package workload

import (
	"slices"
	"testing"
)

func TestERPHasTheDocumentedSize(t *testing.T) {
	w := ERP()
	actions, grants := 0, 0
	for i, object := range w.Objects {
		actions += len(object.Actions)
		for _, permission := range object.Permissions() {
			if !w.Allowed(Controller, permission, i) {
				t.Fatalf("the controller lacks %s on object %d", permission, i)
			}
		}
	}
	for _, list := range w.grantsByRole() {
		grants += len(list)
	}
	got := []int{len(w.Objects), actions, len(w.Roles), grants, len(w.Users)}
	if want := []int{900, 4300, 22, 28000, 5000}; !slices.Equal(got, want) {
		t.Errorf("objects, actions, roles, grants, users = %v, want %v", got, want)
	}
}

func TestRolesComeThroughParentGroups(t *testing.T) {
	w := World{
		Users:  []User{{Groups: []int{2}, Roles: []int{3}}},
		Groups: []Group{{Roles: []int{0, 3}}, {Roles: []int{1}}, {Parents: []int{0}, Roles: []int{2}}},
	}
	if got, want := w.EffectiveRoles(0), []int{0, 2, 3}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestChecksAreRepeatableAndHalfAllowed(t *testing.T) {
	for _, build := range []func() *World{ERP, func() *World { return Flat("flat", 1000) }} {
		checks := build().Checks(1000)
		if !slices.Equal(checks, build().Checks(1000)) {
			t.Error("two draws differ")
		}
		if denied := slices.DeleteFunc(checks, func(c Check) bool { return c.Allowed }); len(denied) != 500 {
			t.Errorf("%d of 1000 checks are denied", len(denied))
		}
	}
}

func TestAMoveChangesWhatEachUserMayRead(t *testing.T) {
	before := Flat("flat", 1000)
	after := before.Moved()
	for user := range before.Users {
		lost, gained := before.ObjectOf(user), after.ObjectOf(user)
		if !before.Allowed(user, "read", lost) || after.Allowed(user, "read", lost) ||
			before.Allowed(user, "read", gained) || !after.Allowed(user, "read", gained) {
			t.Fatalf("user %d does not go from reading object %d to reading object %d", user, lost, gained)
		}
	}
}
