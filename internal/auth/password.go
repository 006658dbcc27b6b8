// Package auth holds the primitives of signing in:
// password hashes, secrets, JWTs, throttling and the OpenID Connect client. It stores nothing.
package auth

import (
	"crypto/rand"
	"crypto/subtle"
	"encoding/base64"
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"golang.org/x/crypto/argon2"
	"golang.org/x/crypto/bcrypt"

	"github.com/rolegraph/rolegraph/internal/access"
)

// The lengths of a new password, in characters.
const (
	MinPasswordLength = 8
	MaxPasswordLength = 256
)

// PasswordHash is an Argon2id hash in PHC form, or an imported bcrypt hash.
type PasswordHash string

type argonCost struct {
	memoryKiB, passes uint32
	parallelism       uint8
}

// currentCost trades memory for passes, so that a burst of sign-ins stays small beside the model.
var currentCost = argonCost{memoryKiB: 12 * 1024, passes: 3, parallelism: 1}

const (
	argonFormat   = "$argon2id$v=19$m=%d,t=%d,p=%d"
	saltLength    = 16
	digestLength  = 32
	maxBcryptCost = 14
)

// CheckNewPassword refuses a password that may not be set.
func CheckNewPassword(field, password string) error {
	if isTooShort(access.Normalize(password)) || utf8.RuneCountInString(password) > MaxPasswordLength {
		return access.Invalid(field,
			"A password has %d to %d characters, not counting invisible ones or spaces around it.",
			MinPasswordLength, MaxPasswordLength)
	}
	return access.CheckText(field, password, MaxPasswordLength)
}

func isTooShort(password string) bool { return utf8.RuneCountInString(password) < MinPasswordLength }

// hashedForm is the same however a password was typed or pasted.
// An older password that it would make too short stays as it is.
func hashedForm(password string) string {
	if normal := access.Normalize(password); !isTooShort(normal) {
		return normal
	}
	return password
}

// HashPassword is slow on purpose; servers call it within a HashLimiter.
func HashPassword(password string) PasswordHash {
	salt := randomBytes(saltLength)
	encode := base64.RawStdEncoding.EncodeToString
	return PasswordHash(currentCost.prefix() + "$" + encode(salt) + "$" +
		encode(currentCost.digest(hashedForm(password), salt)))
}

func (c argonCost) prefix() string {
	return fmt.Sprintf(argonFormat, c.memoryKiB, c.passes, c.parallelism)
}

func (c argonCost) digest(password string, salt []byte) []byte {
	return argon2.IDKey([]byte(password), salt, c.passes, c.memoryKiB, c.parallelism, digestLength)
}

// ImportedHash accepts another system's bcrypt hash, also with Spring's {bcrypt} prefix.
func ImportedHash(field, text string) (PasswordHash, error) {
	const bcryptLength = 60
	hash := strings.TrimPrefix(strings.TrimSpace(text), "{bcrypt}")
	cost, err := bcrypt.Cost([]byte(hash))
	if err != nil || len(hash) != bcryptLength || access.CheckText(field, hash, bcryptLength) != nil {
		return "", access.Invalid(field,
			"This is not a bcrypt hash, which starts with $2a$, $2b$ or $2y$ and has 60 characters.")
	}
	if cost > maxBcryptCost {
		return "", access.Invalid(field, "A bcrypt cost of %d would stall every sign-in; the most is %d.",
			cost, maxBcryptCost)
	}
	return PasswordHash(hash), nil
}

// Verify reports whether the hash is of that password, and whether it should be replaced by HashPassword's.
// An empty hash matches nothing, and takes as long to say so, which hides whether an account exists.
func (h PasswordHash) Verify(password string) (matches, outdated bool) {
	// Earlier releases and other systems hashed a password as it was typed.
	for _, form := range slices.Compact([]string{access.Normalize(password), password}) {
		if h.isOf(form) {
			return true, h.coversAllOf(form) && hashedForm(form) == hashedForm(password) &&
				(!h.hasCurrentCost() || form != hashedForm(form))
		}
	}
	return false, false
}

// Matches is Verify for a caller that replaces no hash.
func (h PasswordHash) Matches(password string) bool {
	matches, _ := h.Verify(password)
	return matches
}

func (h PasswordHash) isBcrypt() bool { return strings.HasPrefix(string(h), "$2") }

// coversAllOf is false where other passwords match too, and the owner's could be one of those.
// bcrypt repeats a password and a NUL until it has 72 bytes, and reads no more than that.
func (h PasswordHash) coversAllOf(password string) bool {
	const bcryptReads = 72
	return !h.isBcrypt() || len(password) < bcryptReads && !strings.Contains(password, "\x00")
}

func (h PasswordHash) isOf(password string) bool {
	if h.isBcrypt() {
		return bcrypt.CompareHashAndPassword([]byte(h), []byte(password)) == nil
	}
	cost, salt, want := h.parse()
	return subtle.ConstantTimeCompare(cost.digest(password, salt), want) == 1
}

func (h PasswordHash) parse() (cost argonCost, salt, digest []byte) {
	parts := strings.Split(string(h), "$")
	if _, err := fmt.Sscanf(string(h), argonFormat, &cost.memoryKiB, &cost.passes, &cost.parallelism); err == nil &&
		len(parts) == 6 {
		salt, saltErr := base64.RawStdEncoding.DecodeString(parts[4])
		digest, digestErr := base64.RawStdEncoding.DecodeString(parts[5])
		if saltErr == nil && digestErr == nil {
			return cost, salt, digest
		}
	}
	return currentCost, make([]byte, saltLength), nil
}

func (h PasswordHash) hasCurrentCost() bool {
	return strings.HasPrefix(string(h), currentCost.prefix()+"$")
}

func randomBytes(count int) []byte {
	random := make([]byte, count)
	_, _ = rand.Read(random) // documented never to fail
	return random
}
