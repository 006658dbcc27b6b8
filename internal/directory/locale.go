package directory

import (
	"slices"
	"strings"
	"sync"
	"time"
	_ "time/tzdata" // so that the binary needs no zone files beside it

	"golang.org/x/text/language"
	"golang.org/x/text/language/display"

	"github.com/rolegraph/rolegraph/internal/access"
)

// Locales lists well-known tags for a picker. Any valid BCP 47 tag is accepted.
var Locales = sync.OnceValue(func() []string {
	tags := []string{"de-DE", "fr-FR", "nl-BE", "nl-NL", "zh-Hans"}
	for _, tag := range display.Supported.Tags() {
		tags = append(tags, tag.String())
	}
	slices.Sort(tags)
	return slices.Compact(tags)
})

func cleanLocale(field, locale string) (string, error) {
	const longest = 64
	locale = strings.TrimSpace(locale)
	tag, err := language.BCP47.Parse(locale)
	if base, _, _ := tag.Raw(); err != nil || base.String() == "und" || len(locale) > longest {
		return "", access.Invalid(field, "%q is not a known locale. Give a BCP 47 tag such as en or nl-NL.",
			access.Shorten(locale, longest))
	}
	return tag.String(), nil
}

// knownZones spares an import from parsing zone data for every user.
var knownZones sync.Map

func cleanTimeZone(field, zone string) (string, error) {
	zone = strings.TrimSpace(zone)
	if _, known := knownZones.Load(zone); known {
		return zone, nil
	}
	// LoadLocation also takes "", "Local" and any file of the system's zone folder, such as "localtime" or "./UTC".
	plausible := zone != "" && zone != "Local" && zone[0] >= 'A' && zone[0] <= 'Z' &&
		!strings.Contains(zone, ".") && !strings.Contains(zone, "//")
	if _, err := time.LoadLocation(zone); err != nil || !plausible {
		return "", access.Invalid(field,
			"%q is not a known time zone. Give an IANA name such as UTC or Europe/Amsterdam.",
			access.Shorten(zone, access.MaxKeyLength))
	}
	knownZones.Store(strings.Clone(zone), true)
	return zone, nil
}
