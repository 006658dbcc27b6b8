package sheet

import (
	"archive/zip"
	"bytes"
	"errors"
	"fmt"
	"strings"

	"github.com/xuri/excelize/v2"
)

var errOverblown = errors.New("the workbook has far more sheets, formats or repeated text than a table needs; save its sheets as CSV")

// A Ration is what one or more workbooks may cost together. A few kilobytes can unpack to megabytes, of which
// excelize keeps up to forty times the size, so each workbook is surveyed and charged before excelize sees it.
type Ration struct {
	// Bytes is the size that they may unpack to. The other bounds follow from it.
	Bytes int64

	unpacked, held, repeated, rows int64
}

const (
	// textPerByte bounds the text that cells show, since excelize copies a shared text for each of them.
	textPerByte = 2
	// mostRows counts blank rows too, which excelize walks one by one.
	mostRows = 16 * excelize.TotalRows
)

// admit charges a workbook to the ration, and returns the outline of each of its parts by name.
func (r *Ration) admit(data []byte) (map[string]*outline, error) {
	archive, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if err != nil {
		return nil, errNotWorkbook
	}
	// The sizes that the archive states can be trusted, because archive/zip stops reading at them.
	for _, part := range archive.File {
		if r.unpacked += int64(min(part.UncompressedSize64, MaxUnpackedBytes+1)); r.unpacked > r.Bytes {
			return nil, fmt.Errorf("unpacked, this goes past the limit of %d MiB for workbooks; save its sheets as CSV", r.Bytes>>20)
		}
	}
	found, outlines := newSurvey(r), map[string]*outline{}
	for _, part := range archive.File {
		content, err := unpack(part)
		if err != nil {
			return nil, errNotWorkbook
		}
		if outlines[strings.ReplaceAll(part.Name, `\`, "/")], err = found.read(content); err != nil {
			return nil, err
		}
	}
	if found.highestText >= len(found.textBytes) {
		return nil, errNotWorkbook // excelize would show an empty cell.
	}
	for index, size := range found.textBytes {
		r.repeated += found.uses[index] * size
	}
	if r.repeated > textPerByte*r.Bytes {
		return nil, errOverblown
	}
	return outlines, nil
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
