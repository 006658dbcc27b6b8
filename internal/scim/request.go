package scim

import (
	"cmp"
	"errors"
	"slices"

	scimerrors "github.com/elimity-com/scim/errors"

	"github.com/rolegraph/rolegraph/internal/access"
)

const maxLoggedReasons = 10

// writeRequest is what a write asks for, and what became of its parts. A part that is wrong fails the request, unless
// that takes access away: a provider takes an error for "not done" and may never try again, so the part is then
// skipped.
type writeRequest struct {
	edits []edit
	// revokes is set once the request is known to take access away.
	revokes bool
	// problem is the first part that is wrong.
	problem error
	// skipped counts the parts that are left out, and reasons explains the first of them.
	skipped int
	reasons []string
	// incomplete is the answer when only some of the access could be taken away. That much is stored.
	incomplete error
}

// skip leaves out a part that never fails a request.
func (r *writeRequest) skip(reason string) {
	r.skipped++
	if len(r.reasons) < maxLoggedReasons {
		r.reasons = append(r.reasons, access.Shorten(reason, 2*access.MaxKeyLength))
	}
}

// reject leaves out a part that is wrong. An error that is not the request's fault is returned.
func (r *writeRequest) reject(err error) error {
	reason, refused := refusal(err)
	if !refused {
		return err
	}
	r.problem = cmp.Or(r.problem, err)
	r.skip(reason)
	return nil
}

// rejectf is reject for what cannot be read.
func (r *writeRequest) rejectf(kind scimerrors.ScimType, format string, args ...any) {
	_ = r.reject(invalid(kind, format, args...)) // always a refusal
}

// refusal tells an error that says what is wrong with a request from one of the server's.
func refusal(err error) (reason string, refused bool) {
	if ours, found := errors.AsType[scimerrors.ScimError](err); found {
		return ours.Detail, true
	}
	coded, found := errors.AsType[*access.Error](err)
	if !found {
		return "", false
	}
	return detailOf(coded), slices.Contains([]access.Code{
		access.BadUserInput, access.AlreadyExists, access.Forbidden, access.LimitExceeded,
	}, coded.Code)
}

// finalError gives the error with which the request fails, from that of carrying it out.
func (r *writeRequest) finalError(err error) error {
	if r.revokes {
		return err
	}
	return cmp.Or(r.problem, err)
}

// saveAttributes stores the edits of each attribute together or not at all.
// save starts from the resource as it was before the request, and changes nothing when it fails.
func (r *writeRequest) saveAttributes(save func([]edit) error) error {
	unreadable := map[string]bool{}
	for _, change := range r.edits {
		if change.unreadable {
			unreadable[change.target()] = true
		}
	}
	edits := slices.DeleteFunc(slices.Clone(r.edits), func(change edit) bool {
		return change.attribute == "members" || unreadable[change.attribute] || unreadable[change.target()]
	})
	err := save(edits)
	if _, refused := refusal(err); !refused || !r.revokes {
		return err
	}
	accepted := map[string]bool{}
	for _, next := range edits {
		if _, tried := accepted[next.target()]; tried {
			continue
		}
		accepted[next.target()] = true
		refused := save(slices.DeleteFunc(slices.Clone(edits), func(change edit) bool {
			return !accepted[change.target()]
		}))
		accepted[next.target()] = refused == nil
		if err := r.reject(refused); err != nil {
			return err
		}
	}
	return nil
}
