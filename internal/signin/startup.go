package signin

import (
	"context"
	"fmt"

	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/auth"
	"github.com/rolegraph/rolegraph/internal/directory"
)

// DefaultAdminPassword is admin's first password on a server that only its own machine can reach.
const DefaultAdminPassword = "admin"

// EnsureAdminPassword gives admin a password if they have none yet, and reports whether it did.
func (s *Service) EnsureAdminPassword(ctx context.Context, password string) (given bool, err error) {
	view, err := s.View(ctx, directory.System)
	if err != nil || view.Model().UserByCode(access.AdminUser).HasPassword {
		return false, err
	}
	if password != DefaultAdminPassword {
		if err := auth.CheckNewPassword("password", password); err != nil {
			return false, fmt.Errorf("the password for admin: %w", err)
		}
	}
	hash := auth.HashPassword(password)
	_, err = s.Write(ctx, directory.System, directory.BootstrapOperation, false, func(tx *directory.Tx) error {
		admin := tx.Model().UserByCode(access.AdminUser)
		given = !admin.HasPassword
		if given {
			tx.Unguarded().SetPassword(admin, hash)
		}
		return nil
	})
	return given, err
}

type defaultPasswordCheck struct {
	access.Checkpoint
	isDefault bool
}

// AdminHasDefaultPassword reports whether admin's password is still the default.
func (s *Service) AdminHasDefaultPassword(ctx context.Context, m *access.Model) (bool, error) {
	admin, _ := m.FindSubject(access.Everywhere, access.AdminUser)
	current := func() *defaultPasswordCheck {
		if known := s.adminDefault.Load(); known != nil && known.IsCurrent(m, admin.CredentialsChanged()) {
			return known
		}
		return nil
	}
	if known := current(); known != nil {
		return known.isDefault, nil
	}
	stored, err := s.store.PasswordHash(ctx, admin.ID())
	if err != nil {
		return false, err
	}
	var checked *defaultPasswordCheck
	err = s.hashing.Do(ctx, func() error {
		checked = current()
		if checked == nil {
			checked = &defaultPasswordCheck{m.Checkpoint(), auth.PasswordHash(stored).Matches(DefaultAdminPassword)}
			s.adminDefault.Store(checked)
		}
		return nil
	})
	return err == nil && checked.isDefault, err
}

// EnsureBatchUser creates the configured batch job user, as a technical user, if it is missing.
func (s *Service) EnsureBatchUser(ctx context.Context) error {
	code := s.batchUser
	if code == "" {
		return nil
	}
	view, err := s.View(ctx, directory.System)
	if err != nil || view.Model().UserByCode(code) != nil {
		return err
	}
	hash, err := s.hashPassword(ctx, "password", s.batchPassword)
	if err == nil {
		_, err = s.Write(ctx, directory.System, directory.BootstrapOperation, false, func(tx *directory.Tx) error {
			if tx.Model().UserByCode(code) != nil {
				return nil
			}
			user := tx.NewUser()
			user.Code, user.Name, user.Technical = code, "Batch jobs", true
			created, err := tx.CreateUser(user)
			if err == nil {
				tx.Unguarded().SetPassword(created, hash)
			}
			return err
		})
	}
	if err != nil {
		return fmt.Errorf("creating the batch job user: %w", err)
	}
	return nil
}

// BatchUserID returns the id of the configured batch job user, or zero.
func (s *Service) BatchUserID(m *access.Model) access.ID {
	if user := m.UserByCode(s.batchUser); user != nil {
		return user.ID
	}
	return access.ID{}
}
