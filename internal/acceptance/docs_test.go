package acceptance_test

import (
	"testing"

	"github.com/rolegraph/rolegraph/internal/apitest"
)

func TestTheReadmeAndTheAPIGuideAreTrue(t *testing.T) {
	apitest.Each(t, func(_ *testing.T, s *apitest.Server) {
		s.RunPage("../../README.md")
		s.RunPage("../../docs/api.md")
	})
}

func TestTheHistoryPageRuns(t *testing.T) {
	apitest.Each(t, func(_ *testing.T, s *apitest.Server) { s.RunPage("../../docs/history.md") })
}

func TestTheModelPageRuns(t *testing.T) {
	apitest.Each(t, func(_ *testing.T, s *apitest.Server) { s.RunPage("../../docs/model.md") })
}
