package workload

import "slices"

// Moved is a Flat world after each of its users has moved to the next group that reads another object.
func (w *World) Moved() *World {
	moved := *w
	moved.Users = slices.Clone(w.Users)
	for i, user := range w.Users {
		for group := user.Groups[0]; moved.ObjectOf(i) == w.ObjectOf(i); {
			group = (group + 1) % len(w.Groups)
			moved.Users[i].Groups = []int{group}
		}
	}
	return &moved
}

// ObjectOf is the one object that a user of a Flat world may read.
func (w *World) ObjectOf(user int) (object int) {
	for object = range w.Roles[w.EffectiveRoles(user)[0]].Grants {
		break
	}
	return object
}
