package table

import (
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/xuri/excelize/v2"

	"example.com/crewplan/codec/instance/internal/draft"
	"example.com/crewplan/dp"
)

type styles struct{ heading, text, number, clock int }

// WriteWorkbook writes the sheets as an xlsx file. Text is stored as text, so
// that no name becomes a formula.
func WriteWorkbook(w io.Writer, sheets []Sheet) (err error) {
	file := excelize.NewFile()
	defer func() { err = errors.Join(err, file.Close()) }()
	style := func(s excelize.Style) int {
		id, failure := file.NewStyle(&s)
		err = errors.Join(err, failure)
		return id
	}
	const asText = 49
	shade := excelize.Fill{Type: "pattern", Pattern: 1, Color: []string{"DDE6F0"}}
	left := &excelize.Alignment{Horizontal: "left"} // so that numbers stand under their headings
	s := styles{
		number:  style(excelize.Style{Alignment: left}),
		heading: style(excelize.Style{NumFmt: asText, Font: &excelize.Font{Bold: true}, Fill: shade}),
		text:    style(excelize.Style{NumFmt: asText}),
		clock:   style(excelize.Style{CustomNumFmt: new("hh:mm"), Alignment: left}),
	}
	if err = errors.Join(err, file.SetSheetName(file.GetSheetName(0), sheets[0].Name)); err != nil {
		return err
	}
	for _, sheet := range sheets {
		if err := writeSheet(file, sheet, s); err != nil {
			return err
		}
	}
	return file.Write(w)
}

func writeSheet(file *excelize.File, sheet Sheet, s styles) error {
	if _, err := file.NewSheet(sheet.Name); err != nil {
		return err
	}
	stream, err := file.NewStreamWriter(sheet.Name)
	if err != nil {
		return err
	}
	if err := layOut(stream, sheet, s); err != nil {
		return err
	}
	number, heading := 0, true
	for row := range sheet.Rows {
		number++
		values := make([]any, len(row))
		for column, cell := range row {
			if !storable(cell.Text) {
				return fmt.Errorf("%w: a workbook's cell cannot hold %s; write JSON or CSV", dp.ErrInvalid, draft.Quote(cell.Text))
			}
			values[column] = s.value(cell, heading)
		}
		heading = len(row) == 0
		if err := stream.SetRow("A"+strconv.Itoa(number), values); err != nil {
			return err
		}
	}
	return stream.Flush()
}

// storable reports whether excelize would store the text unchanged.
func storable(text string) bool {
	return len(text) <= excelize.TotalCellChars && !strings.ContainsFunc(text, func(r rune) bool { return r < ' ' || r == 0xFFFE || r == 0xFFFF })
}

// layOut fits the columns to the first rows, and keeps the headings in sight.
func layOut(stream *excelize.StreamWriter, sheet Sheet, s styles) error {
	var widths []int
	seen := 0
	for row := range sheet.Rows {
		for column, cell := range row {
			if column == len(widths) {
				widths = append(widths, 8)
			}
			widths[column] = max(widths[column], utf8.RuneCountInString(cell.Text))
		}
		if seen++; seen == 100 {
			break
		}
	}
	if err := stream.SetColStyle(1, min(len(widths), 200), s.number); err != nil {
		return err
	}
	widest := 50
	if sheet.Prose {
		widest = 120
	}
	for column, width := range widths[:min(len(widths), 200)] {
		if err := stream.SetColWidth(column+1, column+1, float64(min(width, widest)+3)); err != nil {
			return err
		}
	}
	if sheet.Prose {
		return nil
	}
	return stream.SetPanes(&excelize.Panes{Freeze: true, XSplit: 1, YSplit: 1, TopLeftCell: "B2", ActivePane: "bottomRight"})
}

// value falls back on text for what a cell's binary fraction would not keep.
func (s styles) value(cell Cell, heading bool) any {
	switch {
	case cell.Text == "":
		return nil
	case heading:
		return excelize.Cell{StyleID: s.heading, Value: cell.Text}
	case cell.Form == draft.Number && len(cell.Text) <= 15:
		if x, err := strconv.ParseFloat(cell.Text, 64); err == nil {
			return excelize.Cell{StyleID: s.number, Value: x}
		}
	case cell.Form == draft.Days:
		if t, err := time.Parse("15:04", cell.Text); err == nil {
			return excelize.Cell{StyleID: s.clock, Value: float64(t.Hour()*60+t.Minute()) / (24 * 60)}
		}
	}
	return excelize.Cell{StyleID: s.text, Value: cell.Text}
}
