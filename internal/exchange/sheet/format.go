package sheet

import (
	"bytes"
	"errors"
	"regexp"
)

const formatsRead = "; only CSV files and .xlsx workbooks are read. "

// A format is a kind of file that people take for a table, with the way to make one of it.
type format struct {
	start   *regexp.Regexp
	message string
}

var textFormats = []format{
	{
		regexp.MustCompile(`\A\s*(\[\s*[\[{\]]|\[\s*"[^"]*"\s*[,\]]|\{\s*("[^"]*"\s*:|\}))`),
		"this is JSON" + formatsRead +
			`Ask the other system for CSV, or convert a list of records with jq -r '(.[0] | keys_unsorted) as $k | $k, (.[] | [.[$k[]]]) | @csv'`,
	},
	{regexp.MustCompile(`(?i)\A(\s*(#|version: *1\b).*\n)*\s*dn::? `), "this is LDIF" + formatsRead +
		"Export CSV instead, with csvde or Get-ADUser | Export-Csv on Active Directory, or with an LDAP browser"},
	{
		regexp.MustCompile(`(?i)\A\s*<(\?xml|!doctype|html|table|head|meta|workbook)\b`),
		"this is XML or HTML, which some programs name .xls" + formatsRead +
			"Open it in a spreadsheet and save it as CSV",
	},
}

// otherBinaryFormat names a file that is neither text nor a workbook that can be read.
func otherBinaryFormat(data []byte) error {
	switch start := startOf(data); {
	case bytes.HasPrefix(start, []byte("\xd0\xcf\x11\xe0")):
		return errors.New("this is an .xls workbook, or one with a password" + formatsRead +
			"Open it in a spreadsheet and save it as CSV, or as .xlsx without a password")
	case bytes.HasPrefix(start, []byte("PK")) &&
		bytes.Contains(start, []byte("mimetypeapplication/vnd.oasis.opendocument")):
		return errors.New("this is an OpenDocument file, such as .ods" + formatsRead +
			"Open it in a spreadsheet and save it as CSV or .xlsx")
	case bytes.HasPrefix(start, []byte("%PDF-")):
		return errors.New("this is a PDF" + formatsRead + "Ask for the spreadsheet that it was made from")
	}
	return nil
}

func otherTextFormat(text []byte) error {
	for _, f := range textFormats {
		if f.start.Match(startOf(text)) {
			return errors.New(f.message)
		}
	}
	return nil
}

func startOf(data []byte) []byte { return data[:min(len(data), 4096)] }
