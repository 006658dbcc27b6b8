package request

import (
	"math/rand/v2"
	"net"
	"net/http"
	"net/netip"
	"slices"
	"strconv"
	"strings"

	"github.com/rolegraph/rolegraph/internal/access"
)

// IDHeader carries the id in the response.
const IDHeader = "X-Request-Id"

// Identify gives each request an id, and works out where it comes from.
func Identify(trusted []netip.Prefix, onError func(access.Code), next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		id := strconv.FormatUint(rand.Uint64(), 36) //nolint:gosec // only has to be distinct in a log
		w.Header().Set(IDHeader, id)
		next.ServeHTTP(w,
			r.WithContext(With(r.Context(), Info{ID: id, Client: clientOf(r, trusted), OnError: onError})))
	})
}

func clientOf(r *http.Request, trusted []netip.Prefix) Client {
	peer, _ := netip.ParseAddrPort(r.RemoteAddr)
	address := peer.Addr().Unmap()
	client := Client{
		Address: address,
		Local:   address.IsLoopback() && IsLoopback(r.Host) && !wasForwarded(r) && !fromOtherSite(r.Header),
	}
	isTrusted := func() bool {
		return slices.ContainsFunc(trusted, func(proxies netip.Prefix) bool { return proxies.Contains(client.Address) })
	}
	if !isTrusted() {
		return client
	}
	// Each proxy appends the address that it saw.
	// Whatever stands left of the first untrusted one is that client's own invention.
	for _, hop := range slices.Backward(strings.Split(strings.Join(r.Header.Values("X-Forwarded-For"), ","), ",")) {
		forwarded, err := netip.ParseAddr(hostOf(strings.TrimSpace(hop)))
		if err != nil {
			break
		}
		client.Address = forwarded.Unmap()
		if !isTrusted() {
			break
		}
	}
	return client
}

// fromOtherSite spots a web page that has the browser of this machine send a request, which --cors-origin may allow.
func fromOtherSite(header http.Header) bool {
	origin := header.Get("Origin")
	_, host, _ := strings.Cut(origin, "://")
	return origin != "" && !IsLoopback(host)
}

func wasForwarded(r *http.Request) bool {
	// A bare proxy_pass of nginx adds no header and names the loopback host, but speaks HTTP/1.0.
	if !r.ProtoAtLeast(1, 1) {
		return true
	}
	for name := range r.Header {
		if name == "Forwarded" || name == "Via" || name == "X-Real-Ip" || strings.HasPrefix(name, "X-Forwarded-") {
			return true
		}
	}
	return false
}

func hostOf(address string) string {
	if host, _, err := net.SplitHostPort(address); err == nil {
		return host
	}
	return strings.Trim(address, "[]")
}

// IsLoopback reports whether a host, with or without a port, can only be this machine.
func IsLoopback(address string) bool {
	host := hostOf(address)
	ip, err := netip.ParseAddr(host)
	return strings.EqualFold(host, "localhost") || err == nil && ip.Unmap().IsLoopback()
}
