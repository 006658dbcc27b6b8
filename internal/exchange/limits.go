package exchange

import (
	"errors"
	"fmt"

	"github.com/rolegraph/rolegraph/internal/exchange/sheet"
)

// Limits on one import.
const (
	MaxBytes    = 512 << 20
	MaxRows     = 5_000_000
	MaxTables   = 1000
	MaxProblems = 1000
)

// errTooLarge ends an import whose problems already name the limit.
var errTooLarge = errors.New("over a limit")

// CheckSize refuses files of that many bytes together, for a caller that would rather not read them first.
func CheckSize(bytes int64) error {
	if bytes > MaxBytes {
		return fmt.Errorf("the files hold more than %d MiB, which is the limit; import them in parts", MaxBytes>>20)
	}
	return nil
}

// importLimits bound what one import may keep in memory. A small file can hold far more than its size:
// a workbook by repeating a text, a list by short keys.
type importLimits struct {
	rows, textBytes int
	// workbooks is nil where each workbook has a limit of its own.
	workbooks *sheet.Budget
}

var fullLimits = importLimits{rows: MaxRows, textBytes: MaxBytes}

// delegatedLimits is for a caller without every right, who must not be able to exhaust a server that others share.
func delegatedLimits() importLimits {
	return importLimits{rows: 500_000, textBytes: 32 << 20, workbooks: &sheet.Budget{Bytes: 16 << 20}}
}

// delegatedImportSlot keeps those callers to one import at a time.
var delegatedImportSlot = make(chan struct{}, 1)
