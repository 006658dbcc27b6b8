package acceptance_test

import (
	"fmt"
	"slices"
	"strings"

	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/apitest"
	"github.com/rolegraph/rolegraph/internal/longtest"
)

// hiddenKeys has those of south first, then those of the holding above north and of a deleted user.
var hiddenKeys = map[access.Kind][]string{
	access.KindOrganization: {"secret_south", "secret_holding"},
	access.KindUser:         {"secret_sam", "secret_boss", "secret_gone"},
	access.KindRole:         {"secret_role", "secret_board"},
	access.KindGroup:        {"secret_group", "secret_holding"},
	access.KindObject:       {"secret_page", "secret_minutes"},
}

func slotsTaking(scalar string) (slots []inputSlot) {
	for _, field := range slices.Concat(rootFieldsOf(apitest.Schema.Query), rootFieldsOf(apitest.Schema.Mutation)) {
		slots = append(slots, inputSlotsOf(field)...)
	}
	return slices.DeleteFunc(slots, func(slot inputSlot) bool { return slot.scalar != scalar })
}

// expectAsUnknown requires that hidden values in a slot get the answer of an unknown one, which may quote the value.
func (p *isolationProbe) expectAsUnknown(actor string, slot inputSlot, ordinary func(inputSlot) any, unknown string, hidden []string) *apitest.Reply {
	want, reply := p.answer(actor, "", p.call(slot, unknown, ordinary))
	for _, value := range hidden {
		call := p.call(slot, value, ordinary)
		if got, _ := p.answer(actor, "", call); got != strings.ReplaceAll(want, unknown, value) {
			p.T.Errorf("%s: %s tells a hidden %v from an unknown one:\n%.300s\n%.300s", actor, call, slot.path, got, want)
		}
	}
	return reply
}

// checkHiddenIDs puts each id of the other tenant into every place that takes one.
func (p *isolationProbe) checkHiddenIDs(hidden []string) {
	unknown := access.NewID().String()
	for _, slot := range slotsTaking("ID") {
		for _, actor := range isolatedActors {
			reply := p.expectAsUnknown(actor, slot, p.ordinary, unknown, hidden)
			// Any other outcome would mean that the request failed before it came to the id.
			reachesID := reply.Code() == access.NotFound || reply.Code() == "" || actor != "nora" || strings.HasPrefix(slot.field.Name, "acl")
			if !reachesID {
				p.T.Errorf("%s%v with an unknown id: %s", slot.field.Name, slot.path, reply.Body)
			}
		}
		// A key is read in the organization of the record that it is linked to, which must not work for a hidden one.
		if isMutation(slot.field) && len(slot.fill(unknown, p.ordinary)) > 1 {
			p.expectAsUnknown("nora", slot, p.hiddenKeyOrOrdinary, unknown, hidden)
		}
	}
}

func (p *isolationProbe) hiddenKeyOrOrdinary(slot inputSlot) any {
	if keys := hiddenKeys[kindsOfID(slot.field.Name, slot.name())[0]]; slot.scalar == "ID" && keys != nil {
		return keys[0]
	}
	return p.ordinary(slot)
}

// checkHiddenKeys does the same with the keys of the kind that a place takes, and in a long run with those of every kind.
func (p *isolationProbe) checkHiddenKeys() {
	for _, slot := range slotsTaking("ID") {
		var keys []string
		for _, kind := range access.EntityKinds {
			if longtest.Enabled || slices.Contains(kindsOfID(slot.field.Name, slot.name()), kind) {
				keys = append(keys, hiddenKeys[kind]...)
			}
		}
		for _, actor := range isolatedActors {
			p.expectAsUnknown(actor, slot, p.ordinary, "nobody", keys)
		}
	}
}

// checkHiddenRevisions names south's revisions. For asOf, every revision exists.
func (p *isolationProbe) checkHiddenRevisions() {
	hidden := revisionsBetween(p.last+1, p.Model().Revision())
	for _, slot := range slotsTaking("Revision") {
		for _, actor := range isolatedActors {
			if slot.field.Name != "asOf" {
				p.expectAsUnknown(actor, slot, p.ordinary, "987654", hidden)
			}
		}
	}
}

// checkHiddenNamesInMatrices requires that the other tenant's keys do not help to tell which way a matrix runs.
func (p *isolationProbe) checkHiddenNamesInMatrices() {
	const request = `mutation($files: [FileInput!]!) { importFiles(files: $files, dryRun: true) { errors { message } warnings { message } sheets { table note } } }`
	for _, grid := range []string{",secret_role,secret_board\na,R,\nb,,RW\n", ",a,b\nsecret_page,R,\n", ",a,b\nsecret_sam,X,\nsecret_sue,,X\n", "user,secret_role,sales\nnils,X,X\n"} {
		hidden := p.Client("nora").Do(request, apitest.Vars{"files": apitest.CSVInputs(grid)}).Data
		unknown := p.Client("nora").Do(request, apitest.Vars{"files": apitest.CSVInputs(strings.ReplaceAll(grid, isolationMarker, "nobody"))}).Data
		if got, want := strings.ReplaceAll(fmt.Sprint(hidden), isolationMarker, "nobody"), fmt.Sprint(unknown); got != want {
			p.T.Errorf("%q tells a hidden key from an unknown one:\n%s\n%s", grid, got, want)
		}
	}
}
