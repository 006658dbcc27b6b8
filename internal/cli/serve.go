package cli

import (
	"context"
	"errors"
	"fmt"
	"net/netip"
	"net/url"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/rolegraph/rolegraph/internal/signin"
	"github.com/rolegraph/rolegraph/internal/web"
)

const housekeepingInterval = 10 * time.Minute

// serving is the flags of the serve command.
type serving struct {
	*settings
	listening
	publicURL, adminPassword    string
	corsOrigins, trustedProxies []string
	demo                        bool
	signOn                      signOnFlags
}

func newServe(shared *settings) *cobra.Command {
	s := &serving{settings: shared}
	command := &cobra.Command{
		Use: "serve", Short: "Migrate, bootstrap and serve", Args: cobra.NoArgs,
		RunE: func(command *cobra.Command, _ []string) error { return s.run(command) },
	}
	flags := command.Flags()
	s.listening.declare(flags)
	flags.StringVar(&s.publicURL, "public-url", "",
		"where clients reach this server, such as https://access.example.org or https://example.org/access")
	flags.StringSliceVar(&s.corsOrigins, "cors-origin", nil,
		"an origin whose pages may call the API, such as https://app.example.org")
	flags.StringSliceVar(&s.trustedProxies, "trusted-proxies", nil,
		"addresses or CIDR ranges of proxies whose X-Forwarded-For is believed")
	flags.BoolVar(&s.demo, "demo", false, "fill an empty database with a small invented company")
	s.signOn.declare(flags)
	return command
}

func (s *serving) run(command *cobra.Command) error {
	if err := s.readSecrets(); err != nil {
		return err
	}
	options, err := s.webOptions()
	if err != nil {
		return err
	}
	certificate, err := s.certificate()
	if err != nil {
		return err
	}
	ctx := command.Context()
	return s.withService(ctx, func(service *signin.Service) error {
		if err := errors.Join(s.secureAdmin(command, service), service.EnsureBatchUser(ctx)); err != nil {
			return err
		}
		if s.demo {
			if err := fillDemo(command, service); err != nil {
				return err
			}
		}
		if err := warnOfMissingOrganizations(ctx, service, options.SingleSignOn); err != nil {
			return err
		}
		options.Metrics = web.NewMetrics(service, options.Version)
		endpoints, err := s.open(ctx, certificate, web.NewHandler(service, options), options.Metrics)
		if err != nil {
			return err
		}
		if err := printLine(command, "%s", endpoints.announcement(options.PublicURL)); err != nil {
			return err
		}
		go runHousekeeping(ctx, service)
		go checkProvider(ctx, service, options.SingleSignOn)
		return endpoints.serveUntilDone(ctx, service.Log())
	})
}

func (s *serving) webOptions() (web.Options, error) {
	options := web.Options{Version: version()}
	if s.publicURL != "" {
		public := plainURL(strings.TrimRight(s.publicURL, "/"))
		if public == nil {
			return options, errors.New(
				"--public-url takes a scheme, a host and perhaps a path, such as https://access.example.org or https://example.org/access")
		}
		if err := web.CheckBasePath(public.EscapedPath()); err != nil {
			return options, fmt.Errorf("--public-url: %w", err)
		}
		options.PublicURL = public.String()
	}
	for _, origin := range s.corsOrigins {
		origin = strings.TrimSuffix(strings.TrimSpace(origin), "/")
		if parsed, err := url.Parse(origin); origin != "*" && (err != nil || parsed.Host == "" || parsed.Path != "") {
			return options, fmt.Errorf(
				"--cors-origin takes a scheme and a host, such as https://app.example.org, not %q", origin)
		}
		options.CORSOrigins = append(options.CORSOrigins, origin)
	}
	for _, proxy := range s.trustedProxies {
		proxies, err := netip.ParsePrefix(strings.TrimSpace(proxy))
		if address, addressErr := netip.ParseAddr(strings.TrimSpace(proxy)); addressErr == nil {
			proxies, err = address.Prefix(address.BitLen())
		}
		if err != nil {
			return options, fmt.Errorf("--trusted-proxies takes addresses or CIDR ranges, not %q", proxy)
		}
		options.TrustedProxies = append(options.TrustedProxies, proxies)
	}
	var err error
	options.SingleSignOn, err = s.signOn.build(options.PublicURL)
	return options, err
}

func runHousekeeping(ctx context.Context, service *signin.Service) {
	ticker := time.NewTicker(housekeepingInterval)
	defer ticker.Stop()
	for {
		if err := service.Housekeep(ctx); err != nil && ctx.Err() == nil {
			service.Log().Error("housekeeping failed", "error", err)
		}
		select {
		case <-ticker.C:
		case <-ctx.Done():
			return
		}
	}
}
