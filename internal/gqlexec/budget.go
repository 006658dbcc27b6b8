package gqlexec

import (
	"context"
	"errors"
	"reflect"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/99designs/gqlgen/graphql"

	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/directory"
)

// budget counts what an operation has used so far.
type budget struct {
	// fetched counts rows, which the loaders read ahead of the fields that show them.
	fetched                                     atomic.Int64
	objects, values, introspected, bytes, scans atomic.Int64
	// tasks counts the fields that run on goroutines of their own.
	tasks    atomic.Int64
	scanning sync.Mutex
	aborted  atomic.Pointer[access.Error]
}

// abort stops the whole operation. The first reason is the one error that the caller gets for it.
func (op *Operation) abort(reason error) {
	op.aborted.CompareAndSwap(nil, access.AsError(reason))
	op.Cancel()
}

// Aborted gives the reason for which the operation was aborted, or nil.
func (op *Operation) Aborted() error {
	if reason := op.aborted.Load(); reason != nil {
		return reason
	}
	return nil
}

// RowsLeft is how many more rows the operation may read.
func (op *Operation) RowsLeft() int { return directory.MaxObjects - int(op.fetched.Load()) }

// AddRows counts rows that a loader has read.
func (op *Operation) AddRows(count int) { op.fetched.Add(int64(count)) }

// stopped reports whether the operation was aborted, has run out of time or has lost its client.
func (op *Operation) stopped() bool {
	err := op.ctx.Err()
	if err == nil {
		return false
	}
	if op.aborted.Load() != nil {
		return true
	}
	if errors.Is(err, context.DeadlineExceeded) {
		op.abort(access.Errorf(access.LimitExceeded, "The request took too long. Ask for less at a time."))
	} else {
		op.abort(access.Errorf(access.Unavailable, "The request was cancelled."))
	}
	return true
}

// bytesPerField covers the punctuation around a field, and a short value.
const bytesPerField = 8

// charge counts a field's result, together with the fields that its objects are about to get: gqlgen starts
// goroutines for those before any of them could be refused, and answers __typename without asking.
func (op *Operation) charge(ctx context.Context, field *graphql.FieldContext, result any) {
	items, text := sizeOf(result)
	var objects, values, tasks int64
	if len(field.Field.Selections) > 0 {
		objects = items
		for _, child := range op.selectedFields(ctx, field.Field) {
			values, text = values+items, text+items*int64(len(child.Alias)+bytesPerField)
			if isTask(child.Field) {
				tasks += items
			}
		}
	} else if items > 1 {
		values = items
	}
	// In a list, one long argument is worked through for every item.
	if len(field.Args) > 0 && InsideList(ctx) {
		for _, argument := range field.Args {
			_, length := sizeOf(argument)
			text += length
		}
	}
	if values == 0 && text == 0 {
		return
	}
	if strings.HasPrefix(field.Object, "__") && op.introspected.Add(values) > maxIntrospectedValues {
		op.abort(access.Errorf(access.LimitExceeded,
			"The request asks for more than %d facts about the schema. Ask for it once.", maxIntrospectedValues))
		return
	}
	allTasks := op.tasks.Add(tasks)
	if tasks > maxTasksOfList || allTasks > maxTasks {
		op.abort(access.Errorf(access.LimitExceeded,
			"The request follows more than %d relations from one list, or %d in all. Ask for smaller pages or fewer fields.",
			maxTasksOfList, maxTasks))
		return
	}
	op.checkTotals(op.objects.Add(objects), op.values.Add(values), op.bytes.Add(text), allTasks)
	if op.Lease.class() == Large && objects+tasks > 1 {
		// Lists that a loader releases together would otherwise all start their goroutines at once.
		op.yields.yield()
	}
}

// checkTotals stops an operation whose totals are past a limit, and makes one that has grown wait for a slot.
func (op *Operation) checkTotals(objects, values, bytes, tasks int64) {
	needed := Small
	switch {
	case objects > directory.MaxObjects:
		op.abort(directory.TooManyObjects())
	case values > maxValues:
		op.abort(access.Errorf(access.LimitExceeded,
			"The request resolves more than %d fields. Ask for smaller pages or fewer fields.", maxValues))
	case bytes > op.maxReply():
		op.abort(op.replyTooLarge())
	case op.holdsWriteLock():
		// Only one operation at a time has the lock, so it needs no slot, and it must not wait for one.
		if max(objects, tasks) > mediumObjects || values > mediumValues {
			op.abort(access.Errorf(access.LimitExceeded,
				"Under @atomic or @dryRun, the results hold at most %d objects and %d fields. Ask for less.",
				mediumObjects, mediumValues))
		}
	case max(objects, tasks) > mediumObjects || values > mediumValues || bytes > 4<<20:
		needed = Large
	case max(objects, tasks) > 200 || values > 2000 || bytes > SmallBody:
		needed = Medium
	}
	if !op.Lease.Upgrade(op.ctx, needed, op.UserID) && !op.stopped() {
		op.abort(busy())
	}
}

func (op *Operation) maxReply() int64 {
	if op.plan.isImportOrExport {
		return maxFilesReply
	}
	return maxReply
}

func (op *Operation) replyTooLarge() error {
	if op.plan.isImportOrExport {
		return access.Errorf(access.LimitExceeded,
			"The reply would be larger than %d MiB. Use the command line's import and export.", maxFilesReply>>20)
	}
	return access.Errorf(access.LimitExceeded,
		"The reply would be larger than %d MiB. Ask for smaller pages or fewer fields.", maxReply>>20)
}

// sizeOf tells how many items a result has, and how many bytes of text.
func sizeOf(result any) (items, text int64) {
	switch value := reflect.Indirect(reflect.ValueOf(result)); value.Kind() {
	case reflect.Invalid:
		return 0, 0
	case reflect.String:
		return 1, int64(value.Len())
	case reflect.Slice:
		if value.Type().Elem().Kind() == reflect.String {
			for i := range value.Len() {
				text += int64(value.Index(i).Len())
			}
		}
		return int64(value.Len()), text
	}
	return 1, 0
}

// RunScan runs a computation that may go through every user. An operation runs one at a time, and all of them together
// use half of the cores. When it does not run, the operation's context has ended.
func (op *Operation) RunScan(scan func()) {
	if op.scans.Add(1) > maxScans {
		op.abort(access.Errorf(access.LimitExceeded,
			"The request computes more than %d lists, such as the users of roles or groups. Ask for smaller pages.",
			maxScans))
	}
	op.scanning.Lock()
	defer op.scanning.Unlock()
	shared := op.executor.capacity
	if !op.stopped() && op.holdsWriteLock() {
		scan()
	} else if !op.stopped() && shared.cores.acquire(op.ctx, shared.queueTimeout) {
		defer shared.cores.release()
		scan()
	} else if !op.stopped() {
		op.abort(busy())
	}
}

// InsideList reports whether the field being resolved belongs to an item of a list, at any depth.
func InsideList(ctx context.Context) bool {
	for field := graphql.GetFieldContext(ctx); field != nil; field = field.Parent {
		if field.Index != nil {
			return true
		}
	}
	return false
}
