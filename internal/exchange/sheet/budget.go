package sheet

import (
	"archive/zip"
	"bytes"
	"errors"
	"fmt"
	"strings"

	"github.com/xuri/excelize/v2"
)

var errTooCostly = errors.New(
	"the workbook has far more sheets, formats or repeated text than a table needs; save its sheets as CSV")

// A Budget limits what one or more workbooks may cost together. A few kilobytes can unpack to megabytes, of which
// excelize keeps up to forty times the size, so each workbook is scanned and charged before excelize sees it.
type Budget struct {
	// Bytes is the size that they may unpack to. The other bounds follow from it.
	Bytes int64

	unpacked, retained, repeated, rows int64
}

const (
	// textPerByte bounds the text that cells show, since excelize copies a shared text for each of them.
	textPerByte = 2
	// maxRows counts blank rows too, which excelize walks one by one.
	maxRows = 16 * excelize.TotalRows
)

// charge counts a workbook against the budget, and returns the partInfo of each of its parts by name.
func (r *Budget) charge(data []byte) (map[string]*partInfo, error) {
	archive, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if err != nil {
		return nil, errNotWorkbook
	}
	// The sizes that the archive states can be trusted, because archive/zip stops reading at them.
	for _, part := range archive.File {
		r.unpacked += int64(min(part.UncompressedSize64, MaxUnpackedBytes+1))
		if r.unpacked > r.Bytes {
			return nil, fmt.Errorf("unpacked, this goes past the limit of %d MiB for workbooks; save its sheets as CSV",
				r.Bytes>>20)
		}
	}
	scan, partInfos := newWorkbookScan(r), map[string]*partInfo{}
	for _, part := range archive.File {
		content, err := unpack(part)
		if err != nil {
			return nil, errNotWorkbook
		}
		partInfos[strings.ReplaceAll(part.Name, `\`, "/")], err = scan.read(content)
		if err != nil {
			return nil, err
		}
	}
	if scan.highestText >= len(scan.textBytes) {
		return nil, errNotWorkbook // excelize would show an empty cell.
	}
	for index, size := range scan.textBytes {
		r.repeated += scan.uses[index] * size
	}
	if r.repeated > textPerByte*r.Bytes {
		return nil, errTooCostly
	}
	return partInfos, nil
}

// unpack verifies the checksum, which excelize does not.
func unpack(part *zip.File) ([]byte, error) {
	source, err := part.Open()
	if err != nil {
		return nil, err
	}
	content := bytes.NewBuffer(make([]byte, 0, part.UncompressedSize64+bytes.MinRead))
	_, err = content.ReadFrom(source)
	return content.Bytes(), errors.Join(err, source.Close())
}
