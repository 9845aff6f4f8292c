package draft

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"
)

const (
	// MaxName is the most characters in a name.
	MaxName = 500
	// MaxList is the most skills or operators that one task or operator lists.
	MaxList = 200
)

// Clean gives a name its one spelling: composed letters, single spaces inside
// and none around, no invisible marks left by copying.
func Clean(name string) string {
	name = strings.Map(func(r rune) rune {
		if r == '\u200b' || r == '\ufeff' || r == '\u00ad' {
			return -1
		}
		return r
	}, name)
	var clean strings.Builder
	for word := range strings.FieldsSeq(name) {
		if clean.Len() > 0 {
			clean.WriteByte(' ')
		}
		clean.WriteString(word)
	}
	return norm.NFC.String(clean.String())
}

// Key is equal for two spellings of one name.
func Key(name string) string {
	return strings.ToLower(strings.ToUpper(Clean(name)))
}

// Word reduces a heading or keyword to lower-case letters and digits without
// accents, so that "Shift_Start" is "shift start" and "Zespol" is "Zespół".
func Word(s string) string {
	return strings.Map(func(r rune) rune {
		switch r = unicode.ToLower(r); {
		case r == 'ł':
			return 'l'
		case unicode.IsLetter(r) || unicode.IsDigit(r):
			return r
		}
		return -1
	}, norm.NFD.String(s))
}

// An Index finds names however they are spelt. The zero value is empty.
type Index struct {
	Names []string
	byKey map[string]int
}

// Add returns the name's position, and whether the name is new.
func (x *Index) Add(name string) (position int, added bool) {
	key := Key(name)
	if position, ok := x.byKey[key]; ok {
		return position, false
	}
	if x.byKey == nil {
		x.byKey = map[string]int{}
	}
	x.byKey[key] = len(x.Names)
	x.Names = append(x.Names, Clean(name))
	return len(x.Names) - 1, true
}

// Find returns the name's position.
func (x *Index) Find(name string) (position int, ok bool) {
	if position, ok = x.byKey[name]; !ok {
		position, ok = x.byKey[Key(name)]
	}
	return position, ok
}

// Suggest returns the end of a message that offers the nearest name, or nothing.
func Suggest(typed string, names []string) string {
	if name, ok := Nearest(typed, names); ok {
		return "; did you mean " + Quote(name) + "?"
	}
	return ""
}

// Nearest returns the name that is fewest slips of the hand from typed, if any
// is near enough to be what was meant.
func Nearest(typed string, names []string) (nearest string, ok bool) {
	const longest = 100 // bounds the quadratic comparison
	if len(typed) > longest {
		return "", false
	}
	a := []rune(Word(typed))
	limit := min(3, (len(a)+2)/4)
	for _, name := range names {
		if len(name) > longest || limit < 0 {
			continue
		}
		if n := slips(a, []rune(Word(name)), limit); n <= limit {
			nearest, ok, limit = name, true, n-1
		}
	}
	return nearest, ok
}

// slips counts the insertions, deletions, replacements and swaps that turn a
// into b. Any result over limit means only that there are more than limit.
func slips(a, b []rune, limit int) int {
	for len(a) > 0 && len(b) > 0 && a[0] == b[0] {
		a, b = a[1:], b[1:]
	}
	if len(a) == 0 || len(b) == 0 {
		return len(a) + len(b)
	}
	if limit <= 0 || len(a) > len(b)+limit || len(b) > len(a)+limit {
		return limit + 1
	}
	rest := min(slips(a[1:], b, limit-1), slips(a, b[1:], limit-1), slips(a[1:], b[1:], limit-1))
	if len(a) > 1 && len(b) > 1 && a[0] == b[1] && a[1] == b[0] {
		rest = min(rest, slips(a[2:], b[2:], limit-1))
	}
	return 1 + rest
}

// TooLong reports whether a name is over the limit.
func TooLong(name string) bool {
	return len(name) > MaxName && utf8.RuneCountInString(name) > MaxName
}
