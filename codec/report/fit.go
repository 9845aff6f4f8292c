package report

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/rivo/uniseg"

	"example.com/crewplan/codec/plain"
)

// SVG neither wraps nor shortens text, and the reader's font is not known. So
// widths here are estimates, a little above Helvetica's.

func glyphWidth(glyph *uniseg.Graphemes) (ems float64) {
	r, _ := utf8.DecodeRuneInString(glyph.Str())
	switch {
	case glyph.Width() > 1:
		return 1.25
	case strings.ContainsRune(" .,:;'!|/()ijlłtfI", r):
		return 0.32
	case strings.ContainsRune("r-", r):
		return 0.38
	case strings.ContainsRune("MW@%…", r):
		return 1
	case r == 'm' || r == 'w' || unicode.IsUpper(r):
		return 0.8
	case r > unicode.MaxLatin1 && !unicode.Is(unicode.Latin, r):
		return 0.7
	}
	return 0.58
}

func textWidth(text string, size float64) (width float64) {
	for glyphs := uniseg.NewGraphemes(text); glyphs.Next(); {
		width += glyphWidth(glyphs) * size
	}
	return width
}

// shorten cuts text to fit room, with an ellipsis.
func shorten(text string, room, size float64) string {
	text = plain.Line(text)
	if textWidth(text, size) <= room {
		return text
	}
	end, width := 0, size
	for glyphs := uniseg.NewGraphemes(text); glyphs.Next(); {
		if width += glyphWidth(glyphs) * size; width > room {
			break
		}
		_, end = glyphs.Positions()
	}
	return strings.TrimRight(text[:end], " ") + "…"
}

// wrap breaks text into lines at spaces, and shortens a word longer than a line.
func wrap(text string, room, size float64) (lines []string) {
	line := ""
	for word := range strings.FieldsSeq(plain.Line(text)) {
		switch {
		case line == "":
			line = word
		case textWidth(line+" "+word, size) <= room:
			line += " " + word
		default:
			lines, line = append(lines, shorten(line, room, size)), word
		}
	}
	return append(lines, shorten(line, room, size))
}
