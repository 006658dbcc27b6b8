package directory

import (
	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/auth"
)

// ImportedHash checks another system's password hash, for a SetPassword that follows.
func ImportedHash(text string) (auth.PasswordHash, error) {
	return auth.ImportedHash("passwordHash", text)
}

// Reserves reports whether a code is that of a shared role which comes with the first organization.
func (c Config) Reserves(code string) bool { return access.ContainsKey(c.reservedRoles(), code) }

// AddReservedRoles creates those roles without an organization, for the import of a directory that has lost its last
// one. For a caller who cannot create shared roles it does nothing.
func (tx *Tx) AddReservedRoles() {
	if tx.view.global {
		tx.addReservedRoles()
	}
}
