package access_test

import (
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/rolegraph/rolegraph/internal/access"
)

func TestTextThatLooksTheSameIsOneKey(t *testing.T) {
	for plain, spellings := range map[string][]string{
		"tove":      {"tove\u200b", "\ufefftove", "to\u00adve", "t\u200dove", "\u202etove", "tove\ufe0f", "tove\u3164", "ＴＯＶＥ", "\u00a0tove\n", "tove\U000e0041", "tove\u2800"},
		"sales eu":  {"sales\u00a0eu", "sales  eu", "sales\u3000eu", "sales\u202feu", "sales \u200b eu"},
		"o'neil-12": {"o’neil–12", "O‘Neil‑12", "oʼneil−１２", "o´neil―12", "o′neil-12"},
		"renée":     {"rene\u0301e", "RENÉE", "rene\u200b\u0301e"},
		"office":    {"oﬃce"},
	} {
		s := newSketch()
		id := s.user(plain)
		for _, spelling := range spellings {
			if found := s.Model().UserByCode(spelling); found == nil || found.ID != id || !access.SameKey(plain, spelling) {
				t.Errorf("%+q does not find %q", spelling, plain)
			}
		}
	}
	for _, pair := range [][2]string{{"renee", "renée"}, {"user1", "userl"}, {"a b", "ab"}, {"rn", "m"}, {"sila", "sıla"}, {"иван", "ivan"}, {"мама", "mama"}, {"нет", "het"}} {
		if access.LookAlike(pair[0], pair[1]) {
			t.Errorf("%q and %q are taken for one key", pair[0], pair[1])
		}
	}
}

func TestLettersOfAnotherAlphabetBlockAKeyAndFindNobody(t *testing.T) {
	s := newSketch()
	s.user("tove")
	for _, spelling := range []string{"t\u043eve", "t\u03bfve", "\u0422OVE", "to\u03bde", "to\u0475e", "t\u0585ve"} {
		if s.Model().UserByCode(spelling) != nil || s.Model().LookAlikeOf(&access.User{Code: spelling}, access.ID{}) == nil {
			t.Errorf("%+q", spelling)
		}
	}
}

func TestALatinLetterInACyrillicWordIsALookAlike(t *testing.T) {
	if !access.LookAlike("Светлана", "Cветлана") {
		t.Error("they are told apart")
	}
}

func TestStoredLookAlikesAreEachFoundByTheirOwnSpelling(t *testing.T) {
	s := newSketch()
	ids := map[string]access.ID{}
	for _, code := range []string{"tove\u200b", "tove", "\u200etove", "ada\u200b"} {
		ids[code] = s.user(code)
	}
	ids["TOVE"], ids["ada"], ids["tove\u2060"] = ids["tove"], ids["ada\u200b"], access.ID{}
	for code, want := range ids {
		var got access.ID
		if user := s.Model().UserByCode(code); user != nil {
			got = user.ID
		}
		if got != want {
			t.Errorf("%+q finds %v, not %v", code, got, want)
		}
	}
}

func TestAKeyIsStoredWithoutWhatCannotBeSeen(t *testing.T) {
	for typed, want := range map[string]string{
		"\ufeff Tove\u200b\n": "Tove", "a\u00a0b": "a b", "\u202eevot": "evot", "é\u200d": "é", "Ｔ": "Ｔ", "می\u200cشود": "می\u200cشود", "👩\u200d💻": "👩\u200d💻",
	} {
		if got, err := access.CleanKey("code", typed); got != want || err != nil {
			t.Errorf("%+q gives %+q, %v", typed, got, err)
		}
	}
	for _, typed := range []string{"\u200b", "\u3164", " \u2800", "a\tb", "a\xff"} {
		if _, err := access.CleanKey("code", typed); err == nil {
			t.Errorf("%+q is accepted", typed)
		}
	}
}

func TestTheFormsOfATextAgree(t *testing.T) {
	texts := rapid.StringOfN(rapid.SampledFrom([]rune("aA ßéе\u0301\u200b\u200d\u00a0\u0345İﬁ™´’ŉｶ\uff9e\u3164中\n")), 0, 6, -1)
	rapid.Check(t, func(t *rapid.T) {
		text := texts.Draw(t, "text")
		normal, visible := access.Normalize(text), access.Visible(text)
		if access.Normalize(normal) != normal || access.Visible(visible) != visible || access.Canonical(access.Fold(text)) != access.Canonical(text) {
			t.Fatalf("%+q changes again: %+q, %+q", text, normal, visible)
		}
	})
}

func TestSearchIgnoresAccentsAndTheOrderOfWords(t *testing.T) {
	for _, c := range []struct {
		name, search string
		found        bool
	}{
		{"Renée", "renee", true},
		{"Renee", "RENÉE", true},
		{"Tamsin J. Orrel", "Orrel Tamsin", true},
		{"Tamsin J. Orrel", " orrel,\u00a0tam\u200b", true},
		{"Tamsin J. Orrel", "Orrel Thomas", false},
		{"Łukasz Sørensen-Đặng", "lukasz sorensen-dang", true},
		{"Işık İnce", "isik ince", true},
		{"Ægir Þór", "aegir thor", true},
		{"Σίσυφος", "ΣΙΣΥΦΟΣ", true},
		{"Пётр", "петр", true},
		{"مُحَمَّد", "محمد", true},
		{"שָׁלוֹם", "שלום", true},
		{"ｶﾞｽ", "ガス", true},
		{"ガス", "カス", false},
		{"कुल", "कल", false},
		{"한국", "하", false},
	} {
		if got := access.Matches(&access.User{Profile: access.Profile{Name: c.name}}, access.SearchWords(c.search)); got != c.found {
			t.Errorf("%q in %q: %v", c.search, c.name, got)
		}
	}
}

func TestNamesAreOrderedAsInADictionary(t *testing.T) {
	want := []string{
		"9 lives", "10 lives", "Anna", "arzt z", "Ärzte", "Buchhaltung", "Floor 0 East", "floor 1", "Łódź", "Lyon", "Øst", "u2", "u003", "u10", "Zoë",
		"ζ", "Ёж", "Жук", "Іван", "Київ", "中",
	}
	order := func(name string) string { return access.NameOrder(&access.Group{Name: name}) }
	got := slices.SortedFunc(slices.Values(slices.Sorted(slices.Values(want))), func(a, b string) int { return strings.Compare(order(a), order(b)) })
	if !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
}
