package authzen_test

import (
	"encoding/json"
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/rolegraph/rolegraph/internal/apitest"
)

// example is an http block with the json block that follows it.
var example = regexp.MustCompile("(?s)```http\n(\\w+) (\\S+)\n(.*?)```\\s*```json\n(.*?)```")

func TestThePageRuns(t *testing.T) {
	t.Parallel()
	const path = "../../docs/authzen.md"
	s := apitest.Start(t, apitest.Migrated.SQLite(t), func(setup *apitest.Setup) { setup.Web.PublicURL = "https://access.example.org" })
	s.RunPage(path)
	content, err := os.ReadFile(path)
	must(t, err)
	text := strings.ReplaceAll(string(content), "\r\n", "\n")
	examples, gateway := example.FindAllStringSubmatch(text, -1), caller{t, s.URL, s.As("gateway").Token}
	if len(examples) == 0 || len(examples) != strings.Count(text, "```http") {
		t.Fatalf("%d of the page's requests have an answer", len(examples))
	}
	for _, parts := range examples {
		var want, got any
		must(t, json.Unmarshal([]byte(parts[4]), &want))
		gateway.send(parts[1], parts[2], nil, parts[3]).into(&got)
		if diff := cmp.Diff(want, got); diff != "" {
			t.Errorf("%s %s(-page +server):\n%s", parts[2], parts[3], diff)
		}
	}
}
