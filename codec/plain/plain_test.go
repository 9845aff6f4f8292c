package plain_test

import (
	"strings"
	"testing"

	"example.com/crewplan/codec/plain"
)

func TestTextStaysText(t *testing.T) {
	for _, c := range []struct{ text, line, cell string }{
		{"Łódź \"1\" a-b", "Łódź \"1\" a-b", "Łódź \"1\" a-b"},
		{"\x1b[2J\n\u009b\u202e", `\x1b[2J\n\u009b\u202e`, `\x1b[2J\n\u009b\u202e`},
		{"\xff", "\uFFFD", "\uFFFD"},
		{" =1+1", " =1+1", "' =1+1"},
		{"\t@a", `\t@a`, `\t@a`},
		{"", "", ""},
	} {
		if line, cell := plain.Line(c.text), plain.Cell(c.text); line != c.line || cell != c.cell {
			t.Errorf("%q gives %q and %q, want %q and %q", c.text, line, cell, c.line, c.cell)
		}
	}
}

func TestTableAlignsByWidthOnScreen(t *testing.T) {
	var got strings.Builder
	err := plain.Table(&got, "lr", [][]string{{"竪坑", "1"}, {"z\u0307", "20"}, {"\n"}})
	if want := "  竪坑   1\n  z\u0307     20\n  \\n\n"; err != nil || got.String() != want {
		t.Errorf("got %q, %v; want %q", got.String(), err, want)
	}
}
