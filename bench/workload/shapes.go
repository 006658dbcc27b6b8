package workload

import "strconv"

// Flat makes a directory of the given number of users, a tenth as many groups and roles, and a hundredth as many
// objects. Each user is in one group, each group has one role, and each role reads one object. The links are shuffled,
// so that neighbours by code are not neighbours in the graph.
func Flat(name string, users int) *World {
	random := seeded(2)
	w := &World{
		Name:    name,
		Users:   make([]User, users),
		Groups:  make([]Group, users/10),
		Roles:   make([]Role, users/10),
		Objects: make([]Object, users/100),
	}
	for user, n := range random.Perm(users) {
		w.Users[user].Groups = []int{n % len(w.Groups)}
	}
	for group, role := range random.Perm(len(w.Groups)) {
		w.Groups[group].Roles = []int{role}
	}
	for role, n := range random.Perm(len(w.Roles)) {
		w.Roles[role].Grants = map[int][]string{n % len(w.Objects): {"read"}}
	}
	return w
}

// Controller is the user of ERP who has every permission on every object.
const Controller = 0

const (
	erpObjects     = 900
	erpActions     = 4_300
	erpRoles       = 22
	erpGrants      = 28_000
	erpUsers       = 5_000
	erpDivisions   = 5
	erpDepartments = 25
	erpTeams       = 200
)

// ERP makes the directory of a business application: few roles with many grants each, and teams inside departments
// inside divisions. A grant is one permission of one role on one object.
func ERP() *World {
	random := seeded(3)
	w := &World{Name: "ERP", Objects: make([]Object, erpObjects), Roles: make([]Role, erpRoles)}
	for range erpActions {
		object := &w.Objects[random.IntN(erpObjects)]
		object.Actions = append(object.Actions, "action"+strconv.Itoa(len(object.Actions)))
	}

	var everything []grant
	for i, object := range w.Objects {
		for _, permission := range object.Permissions() {
			everything = append(everything, grant{i, permission})
		}
	}
	for role := range w.Roles {
		w.Roles[role].Grants = map[int][]string{}
	}
	give := func(role int, g grant) {
		w.Roles[role].Grants[g.object] = append(w.Roles[role].Grants[g.object], g.permission)
	}
	// Role 0 has everything, and the other roles share the remaining grants at random.
	for _, g := range everything {
		give(0, g)
	}
	for _, n := range random.Perm((erpRoles - 1) * len(everything))[:erpGrants-len(everything)] {
		give(1+n/len(everything), everything[n%len(everything)])
	}

	ordinaryRole := func() []int { return []int{1 + random.IntN(erpRoles-1)} }
	for range erpDivisions {
		w.Groups = append(w.Groups, Group{Roles: ordinaryRole()})
	}
	for i := range erpDepartments {
		w.Groups = append(w.Groups, Group{Roles: ordinaryRole(), Parents: []int{i % erpDivisions}})
	}
	for i := range erpTeams {
		w.Groups = append(w.Groups, Group{Roles: ordinaryRole(), Parents: []int{erpDivisions + i%erpDepartments}})
	}
	for i := range erpUsers {
		var user User
		for _, team := range random.Perm(erpTeams)[:1+i%2] {
			user.Groups = append(user.Groups, erpDivisions+erpDepartments+team)
		}
		if i%5 == 0 {
			user.Roles = ordinaryRole()
		}
		w.Users = append(w.Users, user)
	}
	w.Users[Controller].Roles = []int{0}
	return w
}
