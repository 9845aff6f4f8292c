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
	JSON Format = "json" // for programs, and for Read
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
	default:
		err = fmt.Errorf("%w: there is no format %q", dp.ErrInvalid, format)
	}
	if err != nil {
		return err
	}
	return out.Flush()
}
