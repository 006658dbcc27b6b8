package sheet

import (
	"bytes"
	"errors"
	"fmt"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
)

const saveAsUTF8 = `save the file as UTF-8 (in Excel: "CSV UTF-8")`

// decode returns the file as UTF-8 with no byte-order mark, and says so when the encoding was a guess.
func decode(data []byte) (text []byte, guess string, err error) {
	marked := bytes.HasPrefix(data, []byte("\ufeff"))
	if order, ok := utf16Order(data); ok {
		data, err = decodeUTF16(data, order)
		if err != nil {
			return nil, "", err
		}
	}
	data = bytes.TrimPrefix(data, []byte("\ufeff"))
	if at := bytes.IndexByte(data, 0); at >= 0 {
		return nil, "", errorAt(lineAt(data, at),
			"the file holds a NUL character, which no text may; if it is a table, %s", saveAsUTF8)
	}
	if utf8.Valid(data) {
		return data, "", nil
	}
	return decodeWindows1252(data, marked)
}

// utf16Order goes by the byte-order mark, or else by the zero bytes that a header in ASCII has in UTF-16.
func utf16Order(data []byte) (unicode.Endianness, bool) {
	switch {
	case len(data) < 4:
		return unicode.BigEndian, false
	case data[0] == 0xff && data[1] == 0xfe, data[0] != 0 && data[1] == 0 && data[2] != 0 && data[3] == 0:
		return unicode.LittleEndian, true
	case data[0] == 0xfe && data[1] == 0xff, data[0] == 0 && data[1] != 0 && data[2] == 0 && data[3] != 0:
		return unicode.BigEndian, true
	}
	return unicode.BigEndian, false
}

func decodeUTF16(data []byte, order unicode.Endianness) ([]byte, error) {
	encoding := unicode.UTF16(order, unicode.IgnoreBOM)
	text, err := encoding.NewDecoder().Bytes(data)
	if err != nil {
		return nil, errors.New("the file is not valid UTF-16; " + saveAsUTF8)
	}
	// The decoder puts U+FFFD for what it cannot read. The file's own U+FFFD survives encoding it again.
	if at := bytes.IndexRune(text, utf8.RuneError); at >= 0 {
		if again, err := encoding.NewEncoder().Bytes(text); err != nil || !bytes.Equal(again, data) {
			return nil, errorAt(lineAt(text, at), "the file is UTF-16, but damaged or cut short; %s", saveAsUTF8)
		}
	}
	return text, nil
}

// decodeWindows1252 refuses what would turn into nonsense: any bytes are valid in this code page.
func decodeWindows1252(data []byte, markedUTF8 bool) ([]byte, string, error) {
	first, run, multibyte := -1, 0, markedUTF8
	for at := 0; at < len(data); {
		r, size := utf8.DecodeRune(data[at:])
		switch {
		case r < utf8.RuneSelf:
			run = 0
		case size > 1:
			multibyte, run = true, run+size
		default:
			run++
			if first < 0 {
				first = at
			}
		}
		// Western words have accents here and there; other scripts fill whole words with high bytes.
		if first >= 0 && !markedUTF8 && size == 1 && (run >= 4 || unusedInWesternText(data[at])) {
			return nil, "", errorAt(lineAt(data, at), "the file's encoding is not UTF-8, UTF-16 or Windows-1252; %s",
				saveAsUTF8)
		}
		at += size
	}
	if multibyte {
		return nil, "", errorAt(lineAt(data, first),
			"the file mixes UTF-8 with another encoding; retype the accented letters here and %s", saveAsUTF8)
	}
	text, err := charmap.Windows1252.NewDecoder().Bytes(data)
	if err != nil {
		return nil, "", err
	}
	guess := fmt.Sprintf(
		"the file is not UTF-8 and was read as Windows-1252, which gives %q in row %d; if that is wrong, %s",
		charmap.Windows1252.DecodeByte(data[first]), lineAt(data, first), saveAsUTF8)
	return text, guess, nil
}

// unusedInWesternText reports the gaps in Windows-1252, and the florin sign, with which Shift JIS starts each katakana.
func unusedInWesternText(b byte) bool {
	return b == 0x81 || b == 0x83 || b == 0x8d || b == 0x8f || b == 0x90 || b == 0x9d
}

func lineAt(data []byte, at int) int {
	return 1 + max(bytes.Count(data[:at], []byte("\n")), bytes.Count(data[:at], []byte("\r")))
}
