package exchange

import (
	"context"
	"time"

	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/directory"
	"github.com/rolegraph/rolegraph/internal/exchange/sheet"
)

// The limits on the file of an impact.
const (
	maxImpactRows  = 100_000
	maxImpactBytes = 16 << 20
)

// ExportImpact writes a CSV file with a row for each change of an impact.
func ExportImpact(ctx context.Context, impact *access.Impact) (File, error) {
	tooLarge := func(limit string, args ...any) error {
		return access.Errorf(access.LimitExceeded,
			"The file would "+limit+". Compare less at a time, or page through changes.", args...)
	}
	if rows := impact.ChangeCount(); rows > maxImpactRows {
		return File{}, tooLarge("have %d rows, and the most is %d", rows, maxImpactRows)
	}
	var writer sheet.Writer
	content := []byte(writer.Line([]string{
		"user", "object_type", "object", "gained", "lost", "resource", "resource_object",
	}))
	started, locked := time.Now(), directory.HoldsWriteLock(ctx)
	for change := range impact.ChangesAfter("") {
		cells := []string{
			change.User, change.ObjectType, change.Object, sheet.JoinList(change.Gained), sheet.JoinList(change.Lost),
			string(change.Resource), string(change.ResourceObject),
		}
		for i, cell := range cells {
			cells[i] = sheet.Escape(cell)
		}
		content = append(content, writer.Line(cells)...)
		switch {
		case ctx.Err() != nil:
			return File{}, ctx.Err()
		case len(content) > maxImpactBytes:
			return File{}, tooLarge("be larger than %d MiB", maxImpactBytes>>20)
		case locked && time.Since(started) > directory.MaxImpactTimeLocked:
			return File{}, tooLarge("keep other changes waiting for more than %s", directory.MaxImpactTimeLocked)
		}
	}
	return File{"access_changes.csv", content}, nil
}
