package directory_test

import (
	"fmt"
	"testing"

	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/apitest"
)

func contactIn(organization, id, extraStep string) string {
	return fmt.Sprintf(`upsertContact(input: {organizationId: <org %s>, contactDataId: "%s", %s}) { code name organization { code } directRoles { code } }`, organization, id, extraStep)
}

func TestAContactMovesOnlyWhenAskedAndWithinTheScope(t *testing.T) {
	apitest.EachSite(t, func(_ *testing.T, s *apitest.Site) {
		s.LoadNorth()
		const john, moving = `firstName: "John", lastName: "Smith", `, `firstName: "John", lastName: "Smith", move: true, `
		s.Does("nora", newUserIn("branch", "bea", ""), contactIn("north", "7", john+`roles: ["sales"]`))
		s.Does("nora", contactIn("branch", `7\u200b`, moving+`roles: ["inkoper"]`)).
			Expect("it", `{"code": "john.smith", "name": "John Smith", "organization": {"code": "branch"}, "directRoles": [{"code": "inkoper"}]}`)
		s.Decides("john.smith cannot read orders")

		s.Does("sam", contactIn("south", "7", moving+`roles: []`)).Expect("it.code", `"john.smith2"`)
		s.Cannot("admin", access.BadUserInput, contactIn("north", "7", moving+`roles: []`), "Several organizations")
		s.Does("admin", contactIn("south", "7", moving+`roles: []`)).Expect("it.code", `"john.smith2"`)
		s.Does("nora", contactIn("north", "7", john+`roles: []`)).Expect("it.code", `"john.smith3"`)

		s.MayNot("nora", contactIn("branch", "c-tess", moving+`roles: []`), "cannot move tess")
		s.Does("admin", `updateUser(id: <user bea>, input: {contactDataId: "8"})`)
		s.Cannot("admin", access.LastAdmin, contactIn("south", "8", moving+`roles: []`))
	})
}

func TestAMovedContactKeepsNoCredentialsThatItsOldOrganizationCouldHold(t *testing.T) {
	apitest.EachSite(t, func(t *testing.T, s *apitest.Site) {
		s.LoadNorth()
		s.Does("nora", newUserIn("branch", "bea", ""), newUserIn("north", "puppet", `contactDataId: "7", password: "known to nora"`))
		session, _ := s.Guest().Login("puppet", "known to nora")
		const moving = `lastName: "Smith", move: true, roles: []`
		s.Does("admin", contactIn("branch", "7", moving))
		session.Do(apitest.WhoAmI)
		token := s.As("puppet")

		s.Does("admin", contactIn("south", "7", moving)).Expect("it.code", `"puppet"`)
		session.Fails(access.Unauthenticated, apitest.WhoAmI)
		token.Fails(access.Unauthenticated, apitest.WhoAmI)
		s.Guest().Fails(access.Unauthenticated, apitest.LoginAs("puppet", "known to nora"))
		apitest.ExpectOneState(t, s.Server)
	})
}

func TestAPersonWithOneNameCanBeAContact(t *testing.T) {
	apitest.EachSite(t, func(_ *testing.T, s *apitest.Site) {
		s.LoadNorth()
		for i, c := range [][3]string{
			{`firstName: "Suharti", lastName: ""`, "suharti", "Suharti"}, {`lastName: "Suharti"`, "suharti2", "Suharti"}, {`firstName: "Teller", lastName: null`, "teller", "Teller"},
		} {
			s.Does("nora", contactIn("north", fmt.Sprint(i), c[0]+", roles: []")).Expect("it.code", `"`+c[1]+`"`).Expect("it.name", `"`+c[2]+`"`)
		}
		s.Cannot("nora", access.BadUserInput, contactIn("north", "9", `firstName: " ", lastName: "\u200b", roles: []`), "firstName or a lastName")
	})
}
