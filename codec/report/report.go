// Package report writes results for people and programs, and reads and checks
// saved ones.
package report

import (
	"bufio"
	"fmt"
	"io"

	"example.com/crewplan/dp"
)

// A Format is a way to write a result.
type Format string

// The formats.
const (
	Text Format = "text" // a timetable for each operator
	JSON Format = "json" // for programs, and Read and Verify
	CSV  Format = "csv"  // a row for each stop
	XLSX Format = "xlsx" // the same in a workbook, with a summary
	HTML Format = "html" // one page: a Gantt chart and work orders
	SVG  Format = "svg"  // the Gantt chart alone
)

// Write writes the result of solving p.
func Write(w io.Writer, format Format, p *dp.Problem, result dp.Result) error {
	s, err := newShift(p, result)
	if err != nil {
		return err
	}
	// The buffer keeps the first write error for Flush.
	out := bufio.NewWriter(w)
	switch format {
	case Text:
		err = s.writeText(out)
	case JSON:
		err = s.writeJSON(out)
	case CSV:
		err = s.writeCSV(out)
	case XLSX:
		err = s.writeXLSX(out)
	case HTML:
		err = s.writeHTML(out)
	case SVG:
		_, err = out.WriteString(s.standaloneGantt())
	default:
		err = fmt.Errorf("%w: there is no format %q", dp.ErrInvalid, format)
	}
	if err != nil {
		return err
	}
	return out.Flush()
}

// Summary is the sentences that open a report: the status and the makespan,
// what is proved, and what holds the shift up. They are safe on a terminal.
func Summary(p *dp.Problem, result dp.Result) ([]string, error) {
	s, err := newShift(p, result)
	if err != nil {
		return nil, err
	}
	return s.summary(), nil
}
