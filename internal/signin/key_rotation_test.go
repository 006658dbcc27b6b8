package signin_test

import (
	"encoding/json"
	"maps"
	"net/http"
	"slices"
	"testing"
	"time"

	"github.com/coreos/go-oidc/v3/oidc"

	"github.com/rolegraph/rolegraph/internal/apitest"
	"github.com/rolegraph/rolegraph/internal/directory"
	"github.com/rolegraph/rolegraph/internal/signin"
)

func publishedKeyCount(t *testing.T, s *apitest.Server) int {
	t.Helper()
	response, err := http.Get(s.URL + "/.well-known/jwks.json")
	if err != nil {
		t.Fatal(err)
	}
	defer response.Body.Close()
	var set struct{ Keys []map[string]string }
	if err := json.NewDecoder(response.Body).Decode(&set); err != nil {
		t.Fatal(err)
	}
	for _, key := range set.Keys {
		if fields := slices.Sorted(maps.Keys(key)); !slices.Equal(fields, []string{"alg", "crv", "kid", "kty", "use", "x", "y"}) {
			t.Errorf("a published key has the fields %v", fields)
		}
	}
	return len(set.Keys)
}

func TestRotatingTheKeySignsNobodyOut(t *testing.T) {
	apitest.Each(t, func(t *testing.T, one *apitest.Server) {
		two := apitest.Start(t, one.Database)
		// go-oidc verifies with go-jose, while the server signs with golang-jwt.
		verify := func(s *apitest.Server, token string) error {
			keys := oidc.NewRemoteKeySet(t.Context(), s.URL+"/.well-known/jwks.json")
			_, err := oidc.NewVerifier("rolegraph", keys, &oidc.Config{ClientID: "rolegraph", SupportedSigningAlgs: []string{oidc.ES256}}).Verify(t.Context(), token)
			return err
		}
		before, refreshToken := two.Guest().Login("admin", apitest.AdminPassword)
		if count := publishedKeyCount(t, two); count != 1 {
			t.Errorf("%d keys at first", count)
		}

		one.Write(func(tx *directory.Tx) error {
			_, err := signin.RotateSigningKey(tx)
			return err
		})
		after := two.Guest().Do(`mutation($t: String!) { refreshSession(refreshToken: $t) { accessToken } }`, apitest.Vars{"t": refreshToken}).String("refreshSession.accessToken")
		for _, s := range []*apitest.Server{one, two} {
			for _, token := range []string{before.Token, after} {
				apitest.NewClient(t, s.URL, token).Do(`{ me { code } }`).Expect("me.code", `"admin"`)
				if err := verify(s, token); err != nil {
					t.Error(err)
				}
			}
		}

		rotated := one.Now()
		one.SetTime(rotated.Add(15 * time.Minute))
		if count := publishedKeyCount(t, one); count != 2 {
			t.Errorf("%d keys while the last old token runs out", count)
		}
		one.SetTime(rotated.Add(16 * time.Minute))
		if count := publishedKeyCount(t, one); count != 1 || verify(one, before.Token) == nil || verify(one, after) != nil {
			t.Errorf("of %d keys, only the new one should be left, and should be the one that the other server signed with", count)
		}
	})
}
