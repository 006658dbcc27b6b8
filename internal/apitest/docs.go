package apitest

import (
	"encoding/json"
	"fmt"
	"os"
	"regexp"
	"strings"

	"github.com/google/go-cmp/cmp"

	"github.com/rolegraph/rolegraph/internal/access"
)

var (
	fencedBlock = regexp.MustCompile("(?ms)^```([^\n]*)\n(.*?)^```$")
	actorLine   = regexp.MustCompile(`(?m)^# as (.+)$`)
	placeholder = regexp.MustCompile(`"<[\w .-]+>"`)
)

// anything stands, in an expected answer, for a value that differs from run to run.
const anything = "…"

// RunPage sends each graphql block of a Markdown file, in order, and returns what the placeholders stood for.
//
// A line "# as CODE" in a block names who sends it: admin without one, and nobody for guest. When the next block is
// json, it is the whole expected response, except that an error may leave out fields. Without one, the request must not
// fail. In an answer, "…" matches any value, and "<name>" takes the value in its place the first time and must equal it
// from then on. Later requests may use "<name>" too. A block with more than "graphql" after its fence is not sent.
func (s *Server) RunPage(path string) Vars {
	s.t.Helper()
	content, err := os.ReadFile(path)
	must(s.t, err)
	text := strings.ReplaceAll(string(content), "\r\n", "\n")
	blocks, known, sent := fencedBlock.FindAllStringSubmatchIndex(text, -1), Vars{}, 0
	language := func(i int) string { return text[blocks[i][2]:blocks[i][3]] }
	body := func(i int) string { return text[blocks[i][4]:blocks[i][5]] }

	for i := range blocks {
		if language(i) != "graphql" {
			continue
		}
		sent++
		place := fmt.Sprintf("%s:%d", path, 1+strings.Count(text[:blocks[i][0]], "\n"))
		reply := s.sender(body(i)).Try(s.withValues(place, body(i), known))
		if i+1 < len(blocks) && language(i+1) == "json" {
			s.compareAnswer(place, body(i+1), reply, known)
		} else if len(reply.Errors) > 0 {
			s.t.Fatalf("%s failed: %s", place, reply.Body)
		}
	}
	if sent == 0 {
		s.t.Fatalf("%s has no graphql block", path)
	}
	return known
}

func (s *Server) sender(request string) *Client {
	s.t.Helper()
	switch actor := actorLine.FindStringSubmatch(request); {
	case actor == nil:
		return s.Admin()
	case actor[1] == access.GuestUser:
		return s.Guest()
	default:
		return s.As(actor[1])
	}
}

func (s *Server) withValues(place, request string, known Vars) string {
	s.t.Helper()
	return placeholder.ReplaceAllStringFunc(request, func(quoted string) string {
		value, found := known[strings.Trim(quoted, `"<>`)]
		if !found {
			s.t.Fatalf("%s uses %s, which no earlier answer holds", place, quoted)
		}
		literal, err := json.Marshal(value)
		must(s.t, err)
		return string(literal)
	})
}

func (s *Server) compareAnswer(place, expected string, reply *Reply, known Vars) {
	s.t.Helper()
	var want, got Vars
	if err := json.Unmarshal([]byte(expected), &want); err != nil {
		s.t.Fatalf("%s: the answer is not JSON: %v", place, err)
	}
	must(s.t, json.Unmarshal([]byte(reply.Body), &got))
	for key := range want {
		want[key] = completed(want[key], got[key], known, key == "errors")
	}
	if diff := cmp.Diff(want, got); diff != "" {
		s.t.Fatalf("%s (-page +server):\n%s", place, diff)
	}
}

// completed fills in what an expected value leaves open. When partial, that includes the fields that it leaves out.
func completed(want, got any, known Vars, partial bool) any {
	switch want := want.(type) {
	case string:
		if want == anything {
			return got
		}
		if quoted := `"` + want + `"`; placeholder.FindString(quoted) == quoted && got != nil {
			name := strings.Trim(want, "<>")
			if _, found := known[name]; !found {
				known[name] = got
			}
			return known[name]
		}
	case []any:
		items, _ := got.([]any)
		for i := range min(len(want), len(items)) {
			want[i] = completed(want[i], items[i], known, partial)
		}
	case Vars:
		fields, _ := got.(Vars)
		for key, value := range fields {
			if _, listed := want[key]; listed {
				want[key] = completed(want[key], value, known, partial)
			} else if partial {
				want[key] = value
			}
		}
	}
	return want
}
