package exchange

import (
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/width"

	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/exchange/sheet"
)

// This file reads what people write for access: marks, letters and level words.

// flagVerbs are other words for each flag, after its letters.
var flagVerbs = map[column]string{
	colRead:       "r view see select lezen bekijken raadplegen lesen anzeigen lire lecture consulter leer lectura ver 查看 读",
	colWrite:      "w u update edit modify change schrijven wijzigen bewerken schreiben bearbeiten ändern écrire écriture modifier escribir escritura editar modificar 编辑 修改 写",
	colCreate:     "c add insert aanmaken toevoegen erstellen anlegen créer ajouter crear 新增 创建",
	colDelete:     "d remove verwijderen löschen supprimer eliminar borrar 删除",
	colAdminister: "admin",
}

// flagOfVerb also has the flags' own names.
var flagOfVerb = func() map[string]column {
	flags := map[string]column{}
	for flag, verbs := range flagVerbs {
		for verb := range strings.FieldsSeq(string(flag) + " " + verbs) {
			flags[verb] = flag
		}
	}
	return flags
}()

var (
	// actionVerbs are permissions that are no flag.
	actionVerbs = setOf(
		"approve reject review submit cancel export import print execute run publish share upload download sign release void refund assign manage list search")
	fillerWords = setOf("only and can may allow access permission permissions rights alleen nur seule solo")

	noAccess = setOf(
		"none noaccess nopermission nopermissions norights na notapplicable notallowed deny denied forbidden hidden blocked disabled revoked " +
			"geen geentoegang kein keine keinzugriff aucun aucunaccès ninguno sinacceso 无 无权限")
	partialLevels = setOf("own ownonly ownrecords limited partial conditional")
	allowingWords = setOf("allow allowed grant granted permit permitted assigned")

	levels = map[string][]string{
		"readonly": {"read"}, "viewonly": {"read"}, "ro": {"read"}, "只读": {"read"},
		"readwrite": {"read", "write"}, "读写": {"read", "write"},
		"fullcontrol": access.FlagNames[:], "fullaccess": access.FlagNames[:],
		"full": access.FlagNames[:], "all": access.FlagNames[:],
		"volledig": access.FlagNames[:], "vollzugriff": access.FlagNames[:], "contrôletotal": access.FlagNames[:],
		"controltotal": access.FlagNames[:],
	}
)

// A cellKind is what a cell may say about access.
type cellKind uint8

const (
	blankCell cellKind = iota
	noCell
	// A markCell is X or a check mark, which people type. A yesCell is a word or 1, which programs write too.
	markCell
	yesCell
	levelCell
	textCell
)

// maxLevelLength keeps long texts from being taken apart.
const maxLevelLength = 80

// cellKindOf also gives the permissions that a level names.
func cellKindOf(cell string) (cellKind, []string) {
	switch {
	case cell == "":
		return blankCell, nil
	case len(cell) > maxLevelLength || strings.ContainsAny(cell, "@*?"):
		// The last two point to a footnote or a doubt.
		return textCell, nil
	case width.Fold.String(cell) != cell:
		return cellKindOf(width.Fold.String(cell))
	case isMark(cell):
		return markCell, nil
	case strings.EqualFold(cell, "f") || strings.EqualFold(cell, "t"):
		return textCell, nil // F is false to some, and full to others.
	}
	yes, isAnswer := sheet.YesOrNo(cell)
	switch word := alphanumeric(cell); {
	case yes:
		return yesCell, nil
	case isAnswer || noAccess[word] || strings.Trim(cell, "-") == "":
		return noCell, nil
	case strings.ContainsFunc(cell, mayQualify):
		return textCell, nil
	case allowingWords[word]:
		return yesCell, nil
	case levels[word] != nil:
		return levelCell, levels[word]
	}
	if permissions := permissionsIn(cell); permissions != nil {
		return levelCell, permissions
	}
	return textCell, nil
}

func isMark(cell string) bool { return cell == "X" || cell == "x" || sheet.IsCheckMark(cell) }

// mayQualify spots a cross, a warning sign or the like, which changes the word beside it.
func mayQualify(r rune) bool {
	return unicode.IsSymbol(r) && !strings.ContainsRune("+|", r) && !sheet.IsCheckMark(string(r)) || r == '†'
}

// isPartial spots a cell that gives a part of something, which no entry can.
func isPartial(cell string) bool { return partialLevels[alphanumeric(cell)] }

// permissionsIn reads "Read/Write", "view and approve" or "CRUD". It is nil when any word is not understood.
func permissionsIn(cell string) (permissions []string) {
	// In "R (W)" or "read -write" the second may be withheld.
	if strings.ContainsAny(cell, "([!") || strings.Contains(cell, " -") && !strings.Contains(cell, " - ") {
		return nil
	}
	for _, word := range wordsOf(strings.Replace(cell, "r-x", "rx", 1)) {
		switch flag := flagOfVerb[word]; {
		case flag != "":
			permissions = append(permissions, string(flag))
		case actionVerbs[word]:
			permissions = append(permissions, word)
		case fillerWords[word]:
		case lettersIn(word) == nil:
			return nil
		default:
			permissions = append(permissions, lettersIn(word)...)
		}
	}
	return uniqueIn(permissions)
}

func lettersIn(word string) (permissions []string) {
	for i, letter := range word {
		switch flag := flagOfVerb[string(letter)]; {
		case strings.ContainsRune(word[:i], letter):
			return nil
		case flag != "" && letter < 0x80:
			permissions = append(permissions, string(flag))
		case letter == 'x' && i > 0:
			permissions = append(permissions, "execute")
		default:
			return nil
		}
	}
	return permissions
}

func uniqueIn(items []string) (unique []string) {
	for _, item := range items {
		if !slices.Contains(unique, item) {
			unique = append(unique, item)
		}
	}
	return unique
}

// verbOf is the one verb that a text consists of, as in "Edit" or "Can approve", or empty.
func verbOf(text string) string {
	if len(text) > maxLevelLength {
		return ""
	}
	words := wordsOf(width.Fold.String(text))
	if len(words) == 2 && (words[0] == "can" || words[0] == "may" || words[0] == "allow") {
		words = words[1:]
	}
	if len(words) == 1 && isVerb(words[0]) {
		return words[0]
	}
	return ""
}

func isVerb(word string) bool { return flagOfVerb[word] != "" || actionVerbs[word] }

// namesPermission leaves out Admin, which is more often a role or a page.
func namesPermission(text string) bool {
	verb := verbOf(text)
	return verb != "" && verb != "admin"
}

// hasVerb spots a label such as "Create order" or "orders.read".
func hasVerb(text string) bool {
	words := wordsOf(text)
	isLong := func(word string) bool { return len(word) > 1 && word != "admin" && isVerb(word) }
	return namesPermission(text) ||
		len(words) > 1 && (isLong(words[0]) || !strings.Contains(text, " ") && isLong(words[len(words)-1]))
}

func spellPermissions(permissions []string) string {
	if len(permissions) == 0 {
		return "nothing"
	}
	return strings.Join(permissions, ", ")
}
