package directory

import (
	"fmt"
	"log/slog"
	"slices"
	"strings"
	"time"

	"github.com/rolegraph/rolegraph/internal/access"
)

// Config holds the settings that shape the rules. All processes on one database should have the same.
type Config struct {
	DefaultLocale, DefaultTimeZone string
	// RoleGroups are the reserved shared roles that each have a group of their direct holders.
	RoleGroups []string
	// OrgAdminRole makes its direct holders the administrators of their organization. Empty switches that off.
	OrgAdminRole string
	// TypeGroups lists, as "type=group", the manual groups that an organization of a type gets.
	TypeGroups []string

	Clock func() time.Time
	Log   *slog.Logger
}

// DefaultConfig returns the settings that apply when none is given.
func DefaultConfig() Config {
	return Config{
		DefaultLocale: "en", DefaultTimeZone: "UTC",
		RoleGroups: []string{"beheerder", "inkoper"}, OrgAdminRole: "beheerder",
		TypeGroups: []string{"gemeente=ambtenaar"},
		Clock:      time.Now, Log: slog.Default(),
	}
}

func (c Config) checked() (Config, error) {
	var err error
	c.DefaultLocale, err = cleanLocale("locale", c.DefaultLocale)
	if err != nil {
		return c, fmt.Errorf("the default locale: %w", err)
	}
	c.DefaultTimeZone, err = cleanTimeZone("timeZone", c.DefaultTimeZone)
	if err != nil {
		return c, fmt.Errorf("the default time zone: %w", err)
	}
	c.OrgAdminRole, c.RoleGroups = strings.TrimSpace(c.OrgAdminRole), slices.Clone(c.RoleGroups)
	for i, code := range c.RoleGroups {
		c.RoleGroups[i] = strings.TrimSpace(code)
	}
	for _, code := range c.reservedRoles() {
		if _, err := access.CleanKey("a reserved role's code", code); err != nil {
			return c, err
		}
		if slices.ContainsFunc(builtInRoles, func(role builtInRole) bool { return access.SameKey(role.code, code) }) {
			return c, fmt.Errorf("%s is built in, so it cannot be a role group or the administrators' role", code)
		}
	}
	for _, mapping := range c.TypeGroups {
		organizationType, group, _ := strings.Cut(mapping, "=")
		if _, err := access.CleanKey("group", group); err != nil || strings.TrimSpace(organizationType) == "" {
			return c, fmt.Errorf("the type group %q is not written as type=group", mapping)
		}
	}
	return c, nil
}

func (c Config) reservedRoles() []string {
	if c.OrgAdminRole == "" || access.ContainsKey(c.RoleGroups, c.OrgAdminRole) {
		return c.RoleGroups
	}
	return append(slices.Clip(c.RoleGroups), c.OrgAdminRole)
}

// GroupsOfType names the manual groups that an organization of that type gets.
func (c Config) GroupsOfType(organizationType access.Optional) (names []string) {
	for _, mapping := range c.TypeGroups {
		if mapped, group, _ := strings.Cut(mapping, "="); access.SameKey(strings.TrimSpace(mapped),
			string(organizationType)) {
			names = append(names, strings.TrimSpace(group))
		}
	}
	return names
}
