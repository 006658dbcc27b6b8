package request

import "net/netip"

// Client is where a request comes from.
type Client struct {
	Address netip.Addr
	// Local is set when the request names a loopback host and shows no sign of a proxy or of another site.
	Local bool
}
