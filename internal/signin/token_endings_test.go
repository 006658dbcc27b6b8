package signin_test

import (
	"testing"
	"time"

	"github.com/golang-jwt/jwt/v5"

	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/apitest"
	"github.com/rolegraph/rolegraph/internal/directory"
	"github.com/rolegraph/rolegraph/internal/signin"
)

// prolonged signs a client's token again with an expiry years ahead, as anyone with a backup could.
func prolonged(t *testing.T, s *apitest.Server, client *apitest.Client, years int) *apitest.Client {
	t.Helper()
	keys, err := s.SignIn.VerifyingKeys(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	claims := jwt.MapClaims{}
	token, _, err := jwt.NewParser().ParseUnverified(client.Token, claims)
	if err != nil {
		t.Fatal(err)
	}
	claims["exp"] = s.Now().AddDate(years, 0, 0).Unix()
	for _, key := range keys {
		if key.ID == token.Header["kid"] {
			signed, err := token.SignedString(key.Private)
			if err != nil {
				t.Fatal(err)
			}
			return apitest.NewClient(t, s.URL, signed)
		}
	}
	t.Fatal("the token's key is gone")
	return nil
}

func TestNoTokenOutlivesItsKey(t *testing.T) {
	apitest.Each(t, func(t *testing.T, s *apitest.Server) {
		rotated := s.Now()
		s.SetTime(rotated)
		admin, _ := s.Guest().Login("admin", apitest.AdminPassword)
		seenBefore, seenAfter := prolonged(t, s, admin, 1), prolonged(t, s, admin, 2)
		seenBefore.Do(apitest.WhoAmI)
		s.Write(func(tx *directory.Tx) error {
			_, err := signin.RotateSigningKey(tx)
			return err
		})
		s.SetTime(rotated.Add(10 * time.Minute))
		seenAfter.Do(apitest.WhoAmI)

		s.SetTime(rotated.Add(16 * time.Minute))
		seenBefore.Fails(access.Unauthenticated, apitest.WhoAmI)
		seenAfter.Fails(access.Unauthenticated, apitest.WhoAmI)
	})
}
