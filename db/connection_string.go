package db

import (
	"cmp"
	"errors"
	"net/url"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// lib/pq's own parsers take only one host from a URL, and their errors repeat the password. These errors quote nothing.
var (
	errBadURL = errors.New(
		"the database URL cannot be read; percent-encode special signs in its password, and write its hosts as db1:5432,[2001:db8::1]:5432")
	errBadKeywords = errors.New(
		`the database settings cannot be read; write them as "host=HOST dbname=NAME password='with spaces'", or use a postgres:// URL`)
)

// parseConnectionString reads either of libpq's forms.
// Where a setting has several values, the first is the one that counts.
func parseConnectionString(text string) (url.Values, error) {
	parse, unreadable := parseKeywords, errBadKeywords
	if postgresURL.MatchString(text) {
		parse, unreadable = parseURL, errBadURL
	}
	settings, ok := parse(text)
	if !ok {
		return nil, unreadable
	}
	for name, values := range settings {
		settings[name] = slices.DeleteFunc(values, func(value string) bool { return value == "" })
		if len(settings[name]) == 0 {
			delete(settings, name)
		} else if !isPlausible(name, settings.Get(name)) {
			return nil, unreadable
		}
	}
	return settings, nil
}

var (
	settingName = regexp.MustCompile(`^[\pL\d_.$-]+$`)
	swallowed   = regexp.MustCompile(`(?i)password\s*=|://|;[\w ]+=`)
	hostList    = regexp.MustCompile(`^(([/@][^,]*|[\pL\d_.:%-]*)(,|$))+$`)
	portList    = regexp.MustCompile(`^[\d,]+$`)
)

// isPlausible spots a setting that a wrong separator has joined to its neighbours.
// An error about it could show the password.
func isPlausible(name, value string) bool {
	switch name {
	case "password", "sslpassword", "oauth_issuer":
		return true
	case "host":
		return hostList.MatchString(value) && !swallowed.MatchString(value)
	case "port":
		return portList.MatchString(value)
	}
	return settingName.MatchString(name) && !swallowed.MatchString(value)
}

var (
	urlParts    = regexp.MustCompile(`(?s)^\w+://([^/?#]*@)?([^/?#]*)(.*)$`)
	hostAndPort = regexp.MustCompile(`^(?:\[([^\]]+)\]|([^:\[\]]*))(?::(\d*))?$`)
	// An unencoded slash, question mark or number sign in a password leaves the real host behind in the rest.
	strayHost = regexp.MustCompile(`^[^=]*@.*[/:.]|#.*@`)
)

func parseURL(text string) (url.Values, bool) {
	parts := urlParts.FindStringSubmatch(text)
	if parts == nil || strayHost.MatchString(parts[3]) {
		return nil, false
	}
	address, err := url.Parse("postgres://" + parts[1] + parts[3])
	if err != nil {
		return nil, false
	}
	settings, err := url.ParseQuery(address.RawQuery)
	if err != nil {
		return nil, false
	}
	var hosts, ports []string
	var hasPort bool
	for each := range strings.SplitSeq(parts[2], ",") {
		match := hostAndPort.FindStringSubmatch(each)
		if match == nil {
			return nil, false
		}
		host, err := url.PathUnescape(match[1] + match[2])
		if err != nil {
			return nil, false
		}
		hosts, ports = append(hosts, host), append(ports, cmp.Or(match[3], strconv.Itoa(defaultPort)))
		hasPort = hasPort || match[3] != ""
	}
	if hasPort {
		settings.Add("port", strings.Join(ports, ","))
	}
	password, _ := address.User.Password()
	settings.Add("host", strings.Join(hosts, ","))
	settings.Add("user", address.User.Username())
	settings.Add("password", password)
	settings.Add("dbname", strings.TrimPrefix(address.Path, "/"))
	return settings, true
}

const defaultPort = 5432

var (
	keywordPair = regexp.MustCompile(
		`(?s)^([^\s=]+)\s*=\s*(?:'((?:[^'\\]|\\.)*)'|((?:[^\s'\\]|\\.)(?:[^\s\\]|\\.)*)|$)\s*`)
	escaped = regexp.MustCompile(`(?s)\\(.)`)
)

func parseKeywords(text string) (url.Values, bool) {
	settings := url.Values{}
	for text != "" {
		pair := keywordPair.FindStringSubmatch(text)
		if pair == nil {
			return nil, false
		}
		// In this form the last value counts.
		settings[pair[1]] = slices.Insert(settings[pair[1]], 0, escaped.ReplaceAllString(pair[2]+pair[3], "$1"))
		text = text[len(pair[0]):]
	}
	return settings, true
}

var quoting = strings.NewReplacer(`\`, `\\`, `'`, `\'`)

// keywordString writes settings for lib/pq.
func keywordString(settings url.Values) string {
	var pairs []string
	for name := range settings {
		pairs = append(pairs, name+"='"+quoting.Replace(settings.Get(name))+"'")
	}
	return strings.Join(pairs, " ")
}
