package cli

import (
	"crypto/rand"
	"errors"
	"net/url"

	"github.com/spf13/cobra"

	"github.com/rolegraph/rolegraph/db"
	"github.com/rolegraph/rolegraph/internal/directory"
	"github.com/rolegraph/rolegraph/internal/request"
	"github.com/rolegraph/rolegraph/internal/signin"
)

// isLocal reports whether the settings keep the server to this machine. A proxy puts a loopback address on the network,
// and need not add a header that gives it away.
func (s *serving) isLocal() bool {
	public, err := url.Parse(s.publicURL)
	return request.IsLoopback(s.listen) && len(s.trustedProxies) == 0 &&
		(s.publicURL == "" || err == nil && request.IsLoopback(public.Host))
}

// secureAdmin gives admin a first password, and keeps a server with the default one off the network.
func (s *serving) secureAdmin(command *cobra.Command, service *signin.Service) error {
	ctx, local := command.Context(), s.isLocal()
	password, generated := s.adminPassword, false
	if password == "" && local && db.EngineOf(s.database) == db.SQLite {
		password = signin.DefaultAdminPassword
	} else if password == "" {
		password, generated = rand.Text(), true
	}
	given, err := service.EnsureAdminPassword(ctx, password)
	if err != nil {
		return err
	}
	if given && generated {
		// On standard output and not in the log, which is often shipped elsewhere.
		return printLine(command, "The password of admin, shown only now: %s", password)
	}
	view, err := service.View(ctx, directory.System)
	if err != nil {
		return err
	}
	isDefault, err := service.AdminHasDefaultPassword(ctx, view.Model())
	if !isDefault {
		return err
	}
	if !local {
		return errors.New(
			`admin still has the default password, so the server runs only on loopback and without a proxy; set another with "rolegraph passwd admin"`)
	}
	service.Log().Warn("sign in as admin with the default password admin, and change it")
	return nil
}
