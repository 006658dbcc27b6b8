package signin_test

import (
	"testing"
	"time"

	"github.com/rolegraph/rolegraph/db"
	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/apitest"
	"github.com/rolegraph/rolegraph/internal/directory"
	"github.com/rolegraph/rolegraph/internal/signin"
)

func TestHousekeepingNoticesEachKindByItself(t *testing.T) {
	apitest.Each(t, func(t *testing.T, s *apitest.Server) {
		ann := s.Admin().Create("User", apitest.Vars{"code": "ann", "name": "Ann"})
		for kind, add := range map[db.Credentials]func(){
			db.Sessions:     func() { s.Guest().Login("admin", apitest.AdminPassword) },
			db.UpdateTokens: func() { s.Admin().Do(`mutation($u: ID!) { issueUpdateToken(userId: $u) }`, apitest.Vars{"u": ann}) },
			db.APITokens: func() {
				s.Admin().Do(`mutation($u: ID!, $t: DateTime) { createApiToken(userId: $u, name: "job", expiresAt: $t) { token } }`,
					apitest.Vars{"u": ann, "t": s.Now().Add(time.Hour).Format(time.RFC3339)})
			},
		} {
			add()
			expectRemoved(t, s, string(kind), func() (bool, error) { return s.Store.HasExpired(t.Context(), kind, access.At(s.Now())) })
		}
		s.Write(func(tx *directory.Tx) error {
			_, err := signin.RotateSigningKey(tx)
			return err
		})
		expectRemoved(t, s, "signing keys", func() (bool, error) {
			keys, err := s.Store.SigningKeys(t.Context())
			return len(keys) > 1, err
		})
	})
}

func expectRemoved(t *testing.T, s *apitest.Server, what string, isLeft func() (bool, error)) {
	t.Helper()
	s.SetTime(s.Now().AddDate(1, 0, 0))
	before, beforeErr := isLeft()
	err := s.SignIn.Housekeep(t.Context())
	after, afterErr := isLeft()
	if !before || after || err != nil || beforeErr != nil || afterErr != nil {
		t.Errorf("expired %s: %v before and %v after, with the errors %v, %v, %v", what, before, after, beforeErr, err, afterErr)
	}
}
