package authzen

import (
	"cmp"
	"net/http"
	"slices"

	"github.com/rolegraph/rolegraph/internal/access"
)

// fewEvaluations are answered without queueing.
const fewEvaluations = 200

type decision struct {
	Decision bool `json:"decision"`
	// Context is set for an item of a batch that cannot be read.
	Context map[string]itemError `json:"context,omitempty"`
}

type itemError struct {
	Status  int    `json:"status"`
	Message string `json:"message"`
}

// endsBatch holds, for each evaluations semantic, the test for the last decision to send.
var endsBatch = map[string]func(decision) bool{
	"execute_all":            func(decision) bool { return false },
	"deny_on_first_deny":     func(d decision) bool { return !d.Decision },
	"permit_on_first_permit": func(d decision) bool { return d.Decision },
}

func (c *call) evaluation(body object) (any, error) {
	q, err := readQuery(body, noPart)
	if err != nil {
		return nil, err
	}
	return c.decide(q)
}

func (c *call) decide(q query) (d decision, err error) {
	user, found, err := c.userOf(q.subject)
	if found {
		d.Decision, err = c.allows(user, q)
	}
	return d, err
}

func (c *call) evaluations(body object) (any, error) {
	items, ends, err := readBatch(body)
	if err != nil {
		return nil, err
	}
	if len(items) == 0 {
		return c.evaluation(body)
	}
	if len(items) > fewEvaluations {
		if err := c.queue(); err != nil {
			return nil, err
		}
	}
	// All are decided whatever the semantic, so that a refusal does not depend on the decisions before it.
	decisions := make([]decision, len(items))
	for i, item := range items {
		if item.problem != nil {
			decisions[i].Context = map[string]itemError{"error": {http.StatusBadRequest, item.problem.Error()}}
			continue
		}
		decisions[i], err = c.decide(item.query)
		if err := cmp.Or(err, c.ctx.Err()); err != nil {
			return nil, err
		}
	}
	if last := slices.IndexFunc(decisions, ends); last >= 0 {
		decisions = decisions[:last+1]
	}
	return map[string][]decision{"evaluations": decisions}, nil
}

// batchItem is a query, or what is wrong with it.
type batchItem struct {
	query
	problem error
}

func readBatch(body object) (items []batchItem, ends func(decision) bool, err error) {
	ends, err = readSemantic(body)
	list, listErr := optional[[]any](body, "evaluations", "an array")
	if err := cmp.Or(err, listErr, body.haveObjects("subject", "action", "resource", "context")); err != nil {
		return nil, nil, err
	}
	if len(list) > access.MaxChecks {
		return nil, nil, access.Errorf(access.LimitExceeded, "evaluations takes at most %d items, not %d. Split the list.",
			access.MaxChecks, len(list))
	}
	items = make([]batchItem, len(list))
	for i, value := range list {
		if err := items[i].read(value, body); err != nil {
			return nil, nil, err
		}
	}
	return items, ends, nil
}

// read takes each part whole, from the item or else from the defaults. A fault in a default is the whole request's.
func (item *batchItem) read(value any, defaults object) error {
	members, isObject := value.(map[string]any)
	if !isObject {
		item.problem = access.Invalid("evaluations", "An evaluation must be an object.")
		return nil
	}
	own := object{members: members}
	for _, p := range parts {
		if own.has(string(p)) || !defaults.has(string(p)) {
			item.problem = cmp.Or(item.problem, item.query.read(own, p, false))
		} else if err := item.query.read(defaults, p, false); err != nil {
			return err
		}
	}
	item.problem = cmp.Or(item.problem, own.haveObjects("context"))
	return nil
}

func readSemantic(body object) (ends func(decision) bool, err error) {
	const name = "evaluations_semantic"
	options, err := body.child("options")
	if !options.has(name) {
		return endsBatch["execute_all"], err
	}
	semantic, _ := options.members[name].(string)
	if endsBatch[semantic] == nil {
		return nil, access.Invalid(name,
			"options.%s must be execute_all, deny_on_first_deny or permit_on_first_permit.", name)
	}
	return endsBatch[semantic], nil
}
