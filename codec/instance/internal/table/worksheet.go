package table

import (
	"errors"
	"strconv"
	"strings"

	"example.com/crewplan/codec/instance/internal/draft"
)

// A storedCell is a cell as a worksheet's XML has it.
type storedCell struct {
	column            int
	kind, style       string
	value             []byte
	hasValue, formula bool
}

func (w *workbook) readSheet(t *Table, part string, yield func(Row) bool) {
	var (
		row  Row
		cell storedCell
	)
	t.Merged = nil
	w.scan(part, maxUnpacked, func(e element) bool {
		switch {
		case e.opens("c"):
			cell = storedCell{column: w.column(e, cell.column), kind: e.attribute("t"), style: e.attribute("s"), value: cell.value[:0]}
		case e.closes("v"), e.closes("t"):
			cell.value, cell.hasValue = append(cell.value, e.text...), true
			if len(cell.value) > maxRecord {
				w.damaged(errLongRecord)
			}
		case e.opens("f"):
			cell.formula = true
		case e.closes("c"):
			if text, form := w.content(cell); text != "" && len(row.Cells) < maxColumns {
				row.Cells = append(row.Cells, Cell{text, cell.column, form})
			}
		case e.opens("row"):
			hidden := e.attribute("hidden")
			row = Row{Number: w.rowNumber(e, row.Number), Cells: make([]Cell, 0, len(row.Cells)), Hidden: hidden == "1" || hidden == "true"}
			cell.column = -1
		case e.closes("row"):
			return len(row.Cells) == 0 || yield(row)
		case e.opens("mergeCell") && len(t.Merged) < maxRows:
			first, last, _ := strings.Cut(e.attribute("ref"), ":")
			var r Range
			r.Top, r.Left = reference(first)
			r.Bottom, r.Right = reference(last)
			t.Merged = append(t.Merged, r)
		}
		return true
	})
}

var errOrder = errors.New("its cells are out of order")

// column and rowNumber follow on from the previous one unless they are stated.
func (w *workbook) column(e element, previous int) int {
	column := previous + 1
	if stated := e.attribute("r"); stated != "" {
		_, column = reference(stated)
	}
	if column <= previous || column >= maxColumns {
		w.damaged(errOrder)
	}
	return column
}

func (w *workbook) rowNumber(e element, previous int) int {
	number := previous + 1
	if stated := e.attribute("r"); stated != "" {
		number, _ = strconv.Atoi(stated)
	}
	if number <= previous || number > maxRows {
		w.damaged(errOrder)
	}
	return number
}

// reference reads "B7" as row 7 and column 1.
func reference(name string) (row, column int) {
	for len(name) > 0 && name[0]-'A' < 26 && column <= maxColumns {
		column, name = column*26+int(name[0]-'A')+1, name[1:]
	}
	row, _ = strconv.Atoi(name)
	return row, column - 1
}

func (w *workbook) content(cell storedCell) (text string, form draft.Form) {
	text = string(cell.value)
	switch {
	case cell.formula && (!cell.hasValue || text == "" && cell.kind != "str"):
		return "a formula with no saved value", draft.Broken
	case text == "":
		return "", draft.Typed
	}
	switch cell.kind {
	case "s":
		index, err := strconv.Atoi(text)
		if err != nil || index < 0 || index >= len(w.strings) {
			w.damaged(errors.New("a cell's text is missing"))
			return "", draft.Typed
		}
		return w.strings[index], draft.Typed
	case "str", "inlineStr":
		return unescape(text), draft.Typed
	case "b":
		return strconv.FormatBool(text == "1" || text == "true"), draft.Typed
	case "e":
		return "the error " + draft.Quote(text), draft.Broken
	case "d":
		return text, draft.Date
	}
	form = draft.Number
	if cell.style == "" {
		cell.style = "0"
	}
	if style, err := strconv.Atoi(cell.style); err == nil && style >= 0 && style < len(w.forms) {
		form = w.forms[style]
	}
	// Spreadsheets show 15 digits; further ones are the error of a binary fraction.
	if len(text) > 15 {
		if x, err := strconv.ParseFloat(text, 64); err == nil {
			text = strconv.FormatFloat(x, 'g', 15, 64)
		}
	}
	return text, form
}
