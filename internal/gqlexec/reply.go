package gqlexec

import (
	"encoding/json"
	"slices"

	"github.com/vektah/gqlparser/v2/gqlerror"

	"github.com/rolegraph/rolegraph/internal/access"
)

// Reply is the answer to a request, or one event of a subscription.
type Reply struct {
	// Data is nil when the request was rejected before it ran.
	Data   []byte
	Errors gqlerror.List
	// Rejection is the error that was given to Reject.
	Rejection error
}

var nullData = []byte("null")

// Encode writes the reply as JSON, between the texts that a transport frames it with.
func (r Reply) Encode(before, after string) []byte {
	text := append(make([]byte, 0, len(before)+len(r.Data)+len(`{"data":}`)+len(after)), before...)
	text = append(text, '{')
	if len(r.Errors) > 0 {
		text = append(append(text, `"errors":`...), r.EncodeErrors()...)
		if r.Data != nil {
			text = append(text, ',')
		}
	}
	if r.Data != nil {
		text = append(append(text, `"data":`...), r.Data...)
	}
	return append(append(text, '}'), after...)
}

// EncodeErrors writes the list of errors alone.
func (r Reply) EncodeErrors() []byte {
	text, _ := json.Marshal(r.Errors) // they hold only strings and numbers
	return text
}

// reply makes the reply of an operation that has run.
func (op *Operation) reply(data []byte, problems gqlerror.List) Reply {
	if data == nil {
		op.stopped()
		data = nullData
	}
	// The budget cannot foresee how much escaping adds.
	if int64(len(data)) > op.maxReply() {
		op.abort(op.replyTooLarge())
		data = nullData
	}
	if first := op.firstLeftOut.Load(); first != nil {
		more := access.Errorf(first.Code, "%d more fields failed, which are not listed. The first: %s",
			op.failed.Load()-maxErrors, first.Message)
		problems = append(problems, present(op.ctx, more.In(first.Field), new(gqlerror.Error)))
	}
	reason := op.aborted.Load()
	if reason == nil {
		return Reply{Data: data, Errors: problems}
	}
	if op.IsAtomic() {
		reason = access.Errorf(reason.Code, "%s Nothing was saved.", reason.Message)
		return Reply{Data: nullData, Errors: gqlerror.List{present(op.ctx, reason, &gqlerror.Error{Path: op.running})}}
	}
	if len(op.succeeded) > 0 {
		reason = access.Errorf(reason.Code, "%s %s", reason.Message, op.describeMutations())
	}
	stop := present(op.ctx, reason, new(gqlerror.Error))
	if len(op.carriedOut()) == 0 {
		return Reply{Data: nullData, Errors: gqlerror.List{stop}}
	}
	return Reply{Data: data, Errors: slices.Insert(problems, 0, stop)}
}
