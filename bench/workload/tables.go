package workload

import (
	"bytes"
	"encoding/csv"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
)

// WriteTables writes the world into dir as the CSV files that `rolegraph import` reads.
func (w *World) WriteTables(dir string) error {
	tables := map[string][][]string{
		"organizations.csv": {{"organization", "name"}},
		"users.csv":         {{"user", "name", "organization"}},
		"groups.csv":        {{"group", "description", "organization"}},
		"roles.csv":         {{"role", "description", "shared"}},
		"objects.csv":       {{"object", "description", "actions"}},
		"user_roles.csv":    {{"user", "role"}},
		"group_members.csv": {{"group", "user"}},
		"group_roles.csv":   {{"group", "role", "organization"}},
		"subgroups.csv":     {{"group", "subgroup"}},
		"acl.csv":           {slices.Concat([]string{"role", "object"}, Flags, []string{"actions"})},
	}
	add := func(file string, row ...string) { tables[file] = append(tables[file], row) }
	organization := func(int) string { return "" }
	for i := range w.Organizations {
		organization = OrganizationCode
		add("organizations.csv", OrganizationCode(i), "Organization "+strconv.Itoa(i))
	}
	for i, user := range w.Users {
		add("users.csv", UserCode(i), "User "+strconv.Itoa(i), organization(user.Organization))
		for _, group := range user.Groups {
			add("group_members.csv", GroupName(group), UserCode(i))
		}
		for _, role := range user.Roles {
			add("user_roles.csv", UserCode(i), RoleCode(role))
		}
	}
	for i, group := range w.Groups {
		add("groups.csv", GroupName(i), "Group "+strconv.Itoa(i), organization(group.Organization))
		for _, parent := range group.Parents {
			add("subgroups.csv", GroupName(parent), GroupName(i))
		}
		for _, role := range group.Roles {
			add("group_roles.csv", GroupName(i), RoleCode(role), organization(group.Organization))
		}
	}
	for i, role := range w.Roles {
		add("roles.csv", RoleCode(i), "Role "+strconv.Itoa(i), strconv.FormatBool(w.Organizations > 0))
		for object, permissions := range role.Entries() {
			add("acl.csv", append([]string{RoleCode(i), ObjectCode(object)}, entryCells(permissions)...)...)
		}
	}
	for i, object := range w.Objects {
		add("objects.csv", ObjectCode(i), "Page "+strconv.Itoa(i), strings.Join(object.Actions, "|"))
	}
	for file, rows := range tables {
		if err := WriteCSV(filepath.Join(dir, file), rows); err != nil {
			return err
		}
	}
	return nil
}

func entryCells(permissions []string) []string {
	var cells []string
	for _, flag := range Flags {
		cells = append(cells, strconv.FormatBool(slices.Contains(permissions, flag)))
	}
	actions := slices.DeleteFunc(slices.Clone(permissions), func(p string) bool { return slices.Contains(Flags, p) })
	return append(cells, strings.Join(actions, "|"))
}

// WriteCSV writes one table, and makes its folder if need be.
func WriteCSV(path string, rows [][]string) error {
	var text bytes.Buffer
	if err := csv.NewWriter(&text).WriteAll(rows); err != nil {
		return err
	}
	if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
		return err
	}
	return os.WriteFile(path, text.Bytes(), 0o600)
}
