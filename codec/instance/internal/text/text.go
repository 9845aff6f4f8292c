// Package text turns a text file, however it was saved, into UTF-8 with
// line feeds.
package text

import (
	"bytes"
	"fmt"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// Lookup returns the encoding of that name, or nil for no name.
func Lookup(name string) (encoding.Encoding, error) {
	if name == "" {
		return nil, nil
	}
	for _, prefix := range []string{"", "windows-"} {
		if e, err := htmlindex.Get(prefix + name); err == nil {
			return e, nil
		}
	}
	if strings.TrimPrefix(strings.ToLower(name), "cp") == "852" {
		return charmap.CodePage852, nil
	}
	return nil, fmt.Errorf("%.40q is not a known encoding; try utf-8, utf-16, windows-1250 or windows-1252", name)
}

// Decode may overwrite data. A byte-order mark overrules the stated encoding,
// which may be nil. A guess is described for the user.
func Decode(data []byte, stated encoding.Encoding) (text []byte, guess string, err error) {
	chosen := marked(data)
	if chosen == nil {
		chosen = stated
	}
	if chosen == nil {
		chosen = unmarked(data)
	}
	if chosen != unicode.UTF8 {
		if data, err = chosen.NewDecoder().Bytes(data); err != nil {
			return nil, "", err
		}
	}
	if at := bytes.IndexByte(data, 0); at >= 0 {
		return nil, "", fmt.Errorf("line %d: a NUL character: this is not a text file, or not in the encoding given", Line(data, at))
	}
	if !utf8.Valid(data) {
		return nil, "", fmt.Errorf("line %d: not valid UTF-8; save the file as UTF-8, or name its encoding with --encoding", Line(data, firstInvalid(data)))
	}
	text = lineFeeds(bytes.TrimRight(bytes.TrimLeft(data, "\ufeff"), "\x1a"))
	if page, ok := chosen.(*charmap.Charmap); ok && stated == nil {
		name, _ := htmlindex.Name(page)
		guess = fmt.Sprintf("not UTF-8, so read as %s, which gives %.40q; if that is wrong, use --encoding", name, accentedWord(text))
	}
	return text, guess, nil
}

// Line gives the number of the line that holds data[offset].
func Line(data []byte, offset int) int { return 1 + bytes.Count(data[:offset], []byte("\n")) }

func marked(data []byte) encoding.Encoding {
	switch head := string(data[:min(4, len(data))]); {
	case strings.HasPrefix(head, "\xef\xbb\xbf"):
		return unicode.UTF8
	case head == "\xff\xfe\x00\x00", head == "\x00\x00\xfe\xff":
		return utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)
	case strings.HasPrefix(head, "\xff\xfe"), strings.HasPrefix(head, "\xfe\xff"):
		return unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	}
	return nil
}

func unmarked(data []byte) encoding.Encoding {
	// In UTF-16, every other byte of digits and Latin letters is zero.
	var zeros [2]int
	head := data[:min(1024, len(data))]
	for i, b := range head {
		if b == 0 {
			zeros[i%2]++
		}
	}
	switch {
	case zeros[1] > len(head)/4:
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case zeros[0] > len(head)/4:
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	case utf8.Valid(data), zeros[0]+zeros[1] > 0:
		return unicode.UTF8
	}
	return codePage(data)
}

// codePage chooses between Windows-1250 and 1252, which agree on German. A file
// that is mostly UTF-8 is damaged, and is left to be refused as such.
func codePage(data []byte) encoding.Encoding {
	const (
		central = "\xb9\xb3\x9c\x9f\xbf\xa5\xa3\x8c\x8f\xaf\x9a\x9e\x9d\xbe" // ąłśźżĄŁŚŹŻšžťľ; in 1252 mostly signs
		western = "\xe0\xe8\xe5\xf8\xe3\xf5\xf9\xf2\xc0\xc5\xd8\xe7"         // àèåøãõùòÀÅØç; not Polish in 1250
	)
	var valid, invalid, centrals, westerns int
	for len(data) > 0 {
		_, size := utf8.DecodeRune(data)
		if size > 1 {
			valid++
		} else if data[0] >= utf8.RuneSelf {
			invalid++
			if strings.IndexByte(central, data[0]) >= 0 {
				centrals++
			} else if strings.IndexByte(western, data[0]) >= 0 {
				westerns++
			}
		}
		data = data[size:]
	}
	switch {
	case valid > invalid:
		return unicode.UTF8
	case westerns > centrals:
		return charmap.Windows1252
	}
	return charmap.Windows1250
}

func firstInvalid(data []byte) (offset int) {
	for {
		r, size := utf8.DecodeRune(data[offset:])
		if r == utf8.RuneError && size <= 1 {
			return offset
		}
		offset += size
	}
}

// accentedWord returns the first word that the choice of code page affects.
func accentedWord(text []byte) []byte {
	const breaks = " \t\n,;\""
	at := max(0, bytes.IndexFunc(text, func(r rune) bool { return r >= utf8.RuneSelf }))
	word := text[bytes.LastIndexAny(text[:at], breaks)+1:]
	if end := bytes.IndexAny(word, breaks); end >= 0 {
		return word[:end]
	}
	return word
}

// lineFeeds rewrites CR LF and CR as LF, in place.
func lineFeeds(data []byte) []byte {
	if bytes.IndexByte(data, '\r') < 0 {
		return data
	}
	out := data[:0]
	for i, b := range data {
		if b != '\r' {
			out = append(out, b)
		} else if i+1 == len(data) || data[i+1] != '\n' {
			out = append(out, '\n')
		}
	}
	return out
}
