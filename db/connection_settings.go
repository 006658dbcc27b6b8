package db

import (
	"cmp"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"net/url"
	"os"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/lib/pq"
)

// connectionConfig turns a connection string, written for libpq or another driver,
// into what lib/pq and its sockets need.
func connectionConfig(database string) (pq.Config, net.Dialer, error) {
	given, err := parseConnectionString(trimPasted(database))
	if err != nil {
		return pq.Config{}, net.Dialer{}, err
	}
	dialer, dialerErr := takeKeepalives(given)
	settings, err := translate(given)
	if err := errors.Join(dialerErr, err); err != nil {
		return pq.Config{}, dialer, err
	}
	addDefaults(settings)
	config, err := pq.NewConfig(keywordString(settings))
	if err != nil {
		return config, dialer, fmt.Errorf("%w; change or remove it", err)
	}
	// lib/pq turns TLS off for all hosts when the first is a socket.
	overNetwork := slices.ContainsFunc(config.Multi, func(other pq.ConfigMultihost) bool {
		return !isSocket(other.Host)
	})
	if overNetwork && config.SSLMode == pq.SSLModeDisable &&
		cmp.Or(settings.Get("sslmode"), os.Getenv("PGSSLMODE")) != "disable" && isSocket(config.Host) {
		return config, dialer, errors.New(
			"the hosts after a Unix socket would be reached without TLS; name only one kind, or set sslmode=disable")
	}
	return config, dialer, nil
}

func takeKeepalives(settings url.Values) (dialer net.Dialer, err error) {
	take := func(name, otherwise string) int {
		number, parseErr := strconv.ParseUint(cmp.Or(settings.Get(name), otherwise), 10, 15)
		if parseErr != nil {
			err = fmt.Errorf("the database setting %s takes a whole number up to 32767", name)
		}
		settings.Del(name)
		return int(number)
	}
	dialer.KeepAliveConfig = net.KeepAliveConfig{
		Enable: take("keepalives", "1") != 0, Count: take("keepalives_count", "0"),
		Idle:     time.Duration(take("keepalives_idle", "0")) * time.Second,
		Interval: time.Duration(take("keepalives_interval", "0")) * time.Second,
	}
	if !dialer.KeepAliveConfig.Enable {
		dialer.KeepAlive = -1
	}
	return dialer, err
}

// The names in these tables are in lower case and without underscores, since each driver has its own spelling.
var (
	// unsupported settings ask for what lib/pq cannot do, except with their harmless values.
	unsupported = map[string]struct {
		harmless []string
		advice   string
	}{
		"channelbinding": {[]string{"disable", "prefer"}, verifyInstead},
		"gssencmode":     {[]string{"disable", "allow", "prefer"}, verifyInstead},
		"requireauth":    {nil, verifyInstead},
		"sslaccept":      {[]string{"accept_invalid_certs"}, verifyInstead},
		"requirepeer":    {nil, "remove it, and keep the socket in a folder that only PostgreSQL can write to"},
		"sslcrl":         {nil, noRevocationLists},
		"sslcrldir":      {nil, noRevocationLists},
		"sslcertmode": {
			[]string{"allow"},
			"remove it; a certificate is sent when there is one and the server asks for it",
		},
		"sslpassword":    {nil, "remove it, and give sslkey a key that is not encrypted"},
		"sslkeylogfile":  {nil, "remove it"},
		"replication":    {[]string{"0", "false", "off", "no"}, "remove it"},
		"servicefile":    {nil, "name the file in PGSERVICEFILE"},
		"scramclientkey": {nil, usePassword}, "scramserverkey": {nil, usePassword},
		"oauthissuer": {nil, usePassword}, "oauthclientid": {nil, usePassword}, "oauthclientsecret": {nil, usePassword},
		"oauthscope": {nil, usePassword},
	}
	// ignored settings tune another driver's pool, cache or timeouts, or a feature that is not in use.
	ignored = strings.Fields(`sslcompression gsslib gssdelegation
		pgbouncer connectionlimit pooltimeout sockettimeout statementcachesize supa
		uselibpqcompat pool reconnect encoding
		poolmaxconns poolminconns poolminidleconns poolmaxconnlifetime poolmaxconnlifetimejitter
		poolmaxconnidletime poolhealthcheckperiod
		defaultqueryexecmode statementcachecapacity descriptioncachecapacity preparedstatementcachesize
		preparethreshold rewritebatchedinserts tcpkeepalive logintimeout`)
	synonyms = map[string]string{
		"ssl": "sslmode", "requiressl": "sslmode", "sslmode": "sslmode", "username": "user",
		"schema": "search_path", "currentschema": "search_path", "applicationname": "application_name",
		"connecttimeout": "connect_timeout",
	}
	// sslModes runs from the weakest to the strongest.
	sslModes    = []string{"disable", "allow", "prefer", "require", "verify-ca", "verify-full"}
	sslSwitches = map[string]string{"true": "require", "1": "require", "false": "disable", "0": "prefer"}
)

const (
	verifyInstead     = "remove it, and protect the connection with sslmode=verify-full"
	noRevocationLists = "remove it if you can do without revocation lists, or connect through a PgBouncer on this machine"
	usePassword       = "remove it, and sign in with a password or a client certificate"
)

// translate leaves the settings that it does not know to lib/pq, which sends those that it does not know to the server.
func translate(given url.Values) (url.Values, error) {
	settings := url.Values{}
	for name, values := range given {
		key := strings.ToLower(strings.ReplaceAll(name, "_", ""))
		rule, isUnsupported := unsupported[key]
		if isUnsupported &&
			slices.ContainsFunc(values, func(value string) bool { return !slices.Contains(rule.harmless, value) }) {
			return nil, fmt.Errorf("Rolegraph's PostgreSQL driver cannot do what %s asks for; %s", name, rule.advice) //nolint:staticcheck // starts with a name
		}
		if isUnsupported || slices.Contains(ignored, key) {
			continue
		}
		if usual := cmp.Or(synonyms[key], name); usual == name {
			settings[usual] = slices.Concat(values, settings[usual])
		} else {
			settings[usual] = slices.Concat(settings[usual], values)
		}
	}
	if modes := settings["sslmode"]; len(modes) > 0 {
		strongest := 0
		for _, mode := range modes {
			strength := slices.Index(sslModes, cmp.Or(sslSwitches[mode], mode))
			if strength < 0 {
				return nil, fmt.Errorf("sslmode is one of %s", strings.Join(sslModes, ", "))
			}
			strongest = max(strongest, strength)
		}
		settings.Set("sslmode", sslModes[strongest])
	}
	// No standby can serve, and with this value lib/pq tries for ever when no host answers.
	if settings.Get("target_session_attrs") == "prefer-standby" {
		settings.Set("target_session_attrs", "primary")
	}
	// lib/pq fills the gaps in a list, except at its start.
	for name, first := range map[string]string{"host": "localhost", "port": strconv.Itoa(defaultPort)} {
		if list := settings.Get(name); strings.HasPrefix(list, ",") {
			settings.Set(name, first+list)
		}
	}
	return settings, nil
}

func addDefaults(settings url.Values) {
	setDefault := func(name, value string) {
		if !settings.Has(name) && value != "" {
			settings.Set(name, value)
		}
	}
	setDefault("connect_timeout", "5")
	setDefault("fallback_application_name", "rolegraph")
	// One round trip for each statement, and none of the named statements that PgBouncer's transaction mode breaks.
	setDefault("binary_parameters", "yes")
	// Of several hosts, pass over the standbys.
	if os.Getenv("PGTARGETSESSIONATTRS") == "" {
		setDefault("target_session_attrs", "primary")
	}
	// lib/pq misspells these two variables.
	setDefault("ssl_min_protocol_version", os.Getenv("PGSSLMINPROTOCOLVERSION"))
	setDefault("ssl_max_protocol_version", os.Getenv("PGSSLMAXPROTOCOLVERSION"))
	hosts := strings.Split(cmp.Or(settings.Get("hostaddr"), os.Getenv("PGHOSTADDR"), settings.Get("host")), ",")
	if os.Getenv("PGSSLMODE") == "" && !slices.ContainsFunc(hosts, isRemote) {
		setDefault("sslmode", "prefer")
	}
}

func isRemote(host string) bool {
	address, _ := netip.ParseAddr(host)
	return !address.IsLoopback() && host != "localhost"
}

func isSocket(host string) bool { return strings.HasPrefix(host, "/") || strings.HasPrefix(host, "@") }
