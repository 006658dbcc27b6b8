package signin_test

import (
	"fmt"
	"testing"
	"time"

	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/apitest"
)

func TestASecondContractDoesNotReviveTheTokensOfTheFirst(t *testing.T) {
	apitest.Each(t, func(_ *testing.T, s *apitest.Server) {
		admin, start := s.Admin(), s.Now()
		day := func(n int) time.Time { return start.AddDate(0, 0, n) }
		id := apitest.MakeUser(admin, "ada", apitest.Vars{"password": apitest.Password, "validTo": day(1).Format(time.RFC3339)})
		withAPIToken := s.As("ada")
		_, refreshToken := s.Guest().Login("ada", apitest.Password)

		s.SetTime(day(2))
		admin.Do(fmt.Sprintf(`mutation { updateUser(id: %q, input: {validFrom: %q, validTo: %q}) { id } }`, id, day(3).Format(time.RFC3339), day(9).Format(time.RFC3339)))
		s.SetTime(day(4))
		s.Guest().Login("ada", apitest.Password)
		withAPIToken.Fails(access.Unauthenticated, apitest.WhoAmI)
		s.Guest().Fails(access.Unauthenticated, apitest.RefreshWith(refreshToken))
	})
}
