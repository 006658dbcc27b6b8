package workload

import (
	"path/filepath"
	"strconv"
)

// WriteTables writes the world's tables into dir, and beside them those of the resources and shares.
func (t *Tree) WriteTables(dir string) error {
	tables := map[string][][]string{
		"levels.csv":      {{"object", "description", "has_resources"}},
		"share_roles.csv": {{"role", "description", "shared"}},
		"share_acl.csv":   {{"role", "object", "read", "write"}},
		"resources.csv":   {{"object", "resource_key", "organization", "name", "parent_object", "parent_key"}},
		"shares.csv":      {{"object", "resource_key", "organization", "role", "user", "group"}},
	}
	add := func(file string, row ...string) { tables[file] = append(tables[file], row) }
	for _, level := range Levels {
		add("levels.csv", level, level, "true")
	}
	for i, role := range ShareRoles {
		add("share_roles.csv", role, role, "true")
		for _, level := range Levels {
			add("share_acl.csv", role, level, "true", strconv.FormatBool(i > 0))
		}
	}
	for i, r := range t.Resources {
		var parentObject, parentKey string
		if r.Level != Workspace {
			parentObject, parentKey = Levels[r.Level-1], t.Resources[r.Parent].Key
		}
		add("resources.csv", Levels[r.Level], r.Key, OrganizationCode(r.Organization),
			Levels[r.Level]+" "+strconv.Itoa(i), parentObject, parentKey)
	}
	for _, s := range t.Shares {
		r, user, group := t.Resources[s.Resource], UserCode(s.Sharee), ""
		if s.ToGroup {
			user, group = "", GroupName(s.Sharee)
		}
		add("shares.csv", Levels[r.Level], r.Key, OrganizationCode(r.Organization), ShareRoles[s.Role], user, group)
	}
	for file, rows := range tables {
		if err := WriteCSV(filepath.Join(dir, file), rows); err != nil {
			return err
		}
	}
	return t.World.WriteTables(dir)
}
