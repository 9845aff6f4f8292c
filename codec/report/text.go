package report

import (
	"bufio"
	"fmt"
	"slices"

	"example.com/crewplan/codec/plain"
)

func (s *shift) writeText(w *bufio.Writer) error {
	fmt.Fprintln(w, s.headline()+".")
	for _, sentence := range s.findings() {
		fmt.Fprintln(w, plain.Line(sentence))
	}
	for i := range s.duties {
		d := &s.duties[i]
		fmt.Fprintf(w, "\n%s: %s\n", plain.Line(d.Operator), s.load(d))
		if d.idle() {
			continue
		}
		rows := s.timetable(d)
		header := []string{"arrive", "start", "end", "site", "task"}
		if slices.ContainsFunc(rows, func(row []string) bool { return row[len(header)] != "" }) {
			header = append(header, "notes")
		}
		if err := plain.Table(w, "rrrlll", slices.Insert(rows, 0, header)); err != nil {
			return err
		}
	}
	return nil
}
