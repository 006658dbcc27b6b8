package sheet

import (
	"fmt"
	"slices"
	"strings"
)

const escapedInLists = `|;,\`

var itemEscaper = strings.NewReplacer(`|`, `\|`, `;`, `\;`, `,`, `\,`, `\`, `\\`)

// JoinList writes keys as one cell.
func JoinList(items []string) string {
	escaped := make([]string, len(items))
	for i, item := range items {
		escaped[i] = itemEscaper.Replace(item)
	}
	return strings.Join(escaped, "|")
}

// SplitList reads a cell of keys. They are separated by | or line breaks; without those by ; and without that by a
// comma. Because a key may hold the last two, known is asked whether the cell is one key as it stands.
func SplitList(cell string, known func(key string) bool) ([]string, error) {
	items, separated := split(cell, "|\n")
	if separated || len(items) == 0 {
		return items, nil
	}
	parts, separated := split(cell, ";")
	if !separated {
		parts, separated = split(cell, ",")
	}
	switch {
	case !separated || !known(items[0]):
		return parts, nil
	case slices.ContainsFunc(parts, func(part string) bool { return !known(part) }):
		return items, nil
	}
	return nil, fmt.Errorf("%s is one key, but also a list of keys; write %s or %s",
		Quote(cell), Quote(items[0]+"|"), Quote(JoinList(parts)))
}

// split keeps a backslash that escapes nothing, as in DOMAIN\group.
func split(cell, separators string) (items []string, separated bool) {
	var item []byte
	finish := func() {
		if text := strings.TrimSpace(string(item)); text != "" {
			items = append(items, text)
		}
		item = item[:0]
	}
	for i := 0; i < len(cell); i++ {
		switch {
		case cell[i] == '\\' && i+1 < len(cell) && strings.IndexByte(escapedInLists, cell[i+1]) >= 0:
			i++
			item = append(item, cell[i])
		case strings.IndexByte(separators, cell[i]) >= 0:
			separated = true
			finish()
		default:
			item = append(item, cell[i])
		}
	}
	finish()
	return items, separated
}
