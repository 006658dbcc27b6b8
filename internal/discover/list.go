package discover

import (
	"fmt"
	"strings"
	"unicode"

	encoding "golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
	"golang.org/x/text/unicode/norm"
)

var lineEnds = strings.NewReplacer("\r\n", "\n", "\r", "\n")

// parseList reads one name a line. It refuses a line that is something else, which would otherwise
// just fail to match and so drop a class unnoticed.
func parseList(data []byte) ([]string, error) {
	// Undecodable bytes become U+FFFD, and are reported below with their line.
	text, _, err := transform.String(encoding.BOMOverride(encoding.UTF8.NewDecoder()), string(data))
	if err != nil {
		return nil, err
	}
	text = strings.TrimSuffix(text, "\x1a") // DOS tools end a file with it.

	var names []string
	for i, line := range strings.Split(lineEnds.Replace(norm.NFC.String(text)), "\n") {
		name := trimCell(strings.ReplaceAll(line, "\t", " "))
		switch {
		case name == "" || strings.HasPrefix(name, "#"):
		case strings.ContainsFunc(name, isUnreadable):
			return nil, fmt.Errorf("line %d: %.80q is not readable text; save a list of names as UTF-8", i+1, name)
		case strings.ContainsFunc(name, isSeparator):
			return nil, fmt.Errorf(
				"line %d: %.80q is not one name; put each on its own line, and start a comment with #",
				i+1, name)
		default:
			names = append(names, name)
		}
	}
	return names, nil
}

// trimCell removes what a spreadsheet or a paste leaves around a name: quotes, empty columns,
// padding and invisible marks.
func trimCell(line string) string {
	return strings.TrimFunc(line, func(r rune) bool { return isSeparator(r) || unicode.Is(unicode.Cf, r) })
}

func isSeparator(r rune) bool {
	return unicode.IsSpace(r) || strings.ContainsRune(`,;|"'“”‘’`, r)
}

func isUnreadable(r rune) bool { return unicode.IsControl(r) || r == unicode.ReplacementChar }
