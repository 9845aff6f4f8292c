package inspect

import (
	"cmp"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"

	"example.com/crewplan/codec/plain"
	"example.com/crewplan/dp"
)

// A histogram counts values in one scan and bounded memory: its cells widen
// tenfold whenever there are too many.
type histogram struct {
	cells map[dp.Time]int64 // by value / width
	width dp.Time
	// grain is the largest power of ten, up to dp.Unit, that divides every value.
	grain dp.Time
	noWay int64
}

// A bin holds the values from from to to, both included.
type bin struct {
	from, to dp.Time
	states   int64
}

func newHistogram() *histogram {
	return &histogram{cells: map[dp.Time]int64{}, width: 1, grain: dp.Unit}
}

func (h *histogram) add(value dp.Time) {
	const mostCells = 4096
	if value == dp.NoWay {
		h.noWay++
		return
	}
	for value%h.grain != 0 {
		h.grain /= 10
	}
	h.cells[value/h.width]++
	for len(h.cells) > mostCells {
		wider := map[dp.Time]int64{}
		for cell, states := range h.cells {
			wider[cell/10] += states
		}
		h.cells, h.width = wider, h.width*10
	}
}

// bins are at most 20, of a round width, and then one for dp.NoWay if needed.
func (h *histogram) bins() (bins []bin) {
	const mostBins = 20
	if cells := slices.Sorted(maps.Keys(h.cells)); len(cells) > 0 {
		low, high := cells[0]*h.width, cells[len(cells)-1]*h.width
		decade := max(h.width, h.grain)
		width := decade
		for step := 1; high/width-low/width >= mostBins; step++ {
			if step%3 == 0 {
				decade *= 10
			}
			width = decade * []dp.Time{1, 2, 5}[step%3]
		}
		for k := low / width; k <= high/width; k++ {
			bins = append(bins, bin{from: k * width, to: (k+1)*width - h.grain})
		}
		for cell, states := range h.cells {
			bins[cell*h.width/width-low/width].states += states
		}
	}
	if h.noWay > 0 {
		bins = append(bins, bin{dp.NoWay, dp.NoWay, h.noWay})
	}
	return bins
}

// WriteHistogram counts the selected states by value, as text, csv, jsonl or json.
func (r *Run) WriteHistogram(w io.Writer, format string, q Query) error {
	s, err := r.selection(q)
	if err != nil {
		return err
	}
	h := newHistogram()
	if err := s.each(func(next *state) error { h.add(next.value); return nil }); err != nil {
		return err
	}
	bins := h.bins()
	lines := func(layout, noWay string) (lines []string) {
		for _, b := range bins {
			lines = append(lines, fmt.Sprintf(layout, appendTime(nil, b.from, noWay), appendTime(nil, b.to, noWay), b.states))
		}
		return lines
	}
	const object = `{"from":%s,"to":%s,"states":%d}`
	switch format {
	case "csv":
		_, err = fmt.Fprint(w, "from,to,states\n", strings.Join(lines("%s,%s,%d\n", ""), ""))
	case "jsonl":
		_, err = fmt.Fprint(w, strings.Join(lines(object+"\n", "null"), ""))
	case "json":
		_, err = fmt.Fprintf(w, "[%s]\n", strings.Join(lines(object, "null"), ",\n "))
	default:
		err = plain.Table(w, "rrl", histogramRows(bins))
	}
	return err
}

func histogramRows(bins []bin) [][]string {
	rows := [][]string{{"value", "states"}}
	for _, b := range bins {
		label := string(appendTime(nil, b.from, "no way"))
		if b.to > b.from {
			label += " to " + b.to.String()
		}
		most := slices.MaxFunc(bins, func(a, b bin) int { return cmp.Compare(a.states, b.states) })
		rows = append(rows, []string{label, grouped(b.states), bar(b.states, most.states, 40)})
	}
	return rows
}
