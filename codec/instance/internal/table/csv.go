package table

import (
	"bytes"
	"encoding/csv"
	"errors"
	"io"
	"strings"

	"example.com/crewplan/codec/instance/internal/draft"
)

// CSV opens decoded text as a table. isHeading helps to tell the separator.
func CSV(name string, text []byte, isHeading func(string) bool, log *draft.Log) *Table {
	separator, skip := separatorOf(text, isHeading)
	t := &Table{Name: name, isCSV: true, Notation: draft.Notation{Usual: map[rune]byte{',': '.', ';': ','}[separator]}}
	t.Rows = func(yield func(Row) bool) {
		line, err := scanCSV(text, separator, func(row Row) bool { return !log.Stopped() && (row.Number <= skip || yield(row)) })
		if errors.Is(err, csv.ErrQuote) {
			log.Stop(t.RowPlace(line), "a cell opens with a quotation mark that is not closed at its end")
		} else if err != nil {
			log.Stop(t.RowPlace(line), "%v", err)
		}
	}
	return t
}

// separatorOf obeys Excel's "sep=" line, which is then to be skipped. Otherwise
// it takes the separator that uncovers most headings, then that splits most lines.
func separatorOf(text []byte, isHeading func(string) bool) (separator rune, skip int) {
	const separators, lines = "\t;,|", 30
	if rest, ok := bytes.CutPrefix(text, []byte("sep=")); ok && len(rest) > 0 && strings.IndexByte(separators, rest[0]) >= 0 {
		return rune(rest[0]), 1
	}
	best := -1
	for _, candidate := range separators {
		var seen, split, headings int
		_, _ = scanCSV(text[:min(len(text), maxRecord/4)], candidate, func(row Row) bool { // an error ends a wrong candidate's score
			if row.Width > 1 {
				split++
			}
			found := 0
			for _, cell := range row.Cells[:min(len(row.Cells), 20)] {
				if isHeading(cell.Text) {
					found++
				}
			}
			seen, headings = seen+1, max(headings, found)
			return seen < lines
		})
		if score := max(0, headings-1)*lines + split; score > best {
			separator, best = candidate, score
		}
	}
	return separator, 0
}

// scanCSV visits the rows that are not blank, and returns an error's line.
func scanCSV(text []byte, separator rune, visit func(Row) bool) (line int, err error) {
	source := &rationed{from: bytes.NewReader(text)}
	reader := newCSVReader(source, separator)
	for {
		source.left = maxRecord
		start := reader.InputOffset()
		fields, err := reader.Read()
		failure, failed := errors.AsType[*csv.ParseError](err)
		switch {
		case errors.Is(err, io.EOF):
			return 0, nil
		case errors.Is(err, csv.ErrBareQuote) && failure.StartLine == failure.Line && source.left > 0:
			// An inch mark, as in 3/4" pipe. Leniency is kept to this line, since
			// elsewhere it would let an unclosed quotation swallow the rows below.
			lenient := newCSVReader(bytes.NewReader(text[start:reader.InputOffset()]), separator)
			lenient.LazyQuotes = true
			fields, _ = lenient.Read()
			line = failure.StartLine
		case failed:
			return failure.StartLine, failure.Err
		case err != nil:
			return line + 1, err
		default:
			line, _ = reader.FieldPos(0)
		}
		if row := csvRow(line, fields); len(row.Cells) > 0 && !visit(row) {
			return 0, nil
		}
	}
}

func newCSVReader(from io.Reader, separator rune) *csv.Reader {
	reader := csv.NewReader(from)
	reader.Comma, reader.FieldsPerRecord, reader.ReuseRecord = separator, -1, true
	reader.TrimLeadingSpace = separator != '\t' // or it would swallow blank cells
	return reader
}

func csvRow(line int, fields []string) Row {
	row := Row{Number: line, Width: len(fields), Cells: make([]Cell, 0, min(len(fields), maxColumns))}
	for column, field := range fields {
		if field = strings.TrimSpace(field); field != "" {
			if field[0] == '\'' && needsGuard(field) {
				field = field[1:]
			}
			row.Cells = append(row.Cells, Cell{Text: field, Column: column})
		}
	}
	return row
}

// needsGuard reports whether text gets an apostrophe before it, lest a
// spreadsheet run it as a formula. Text that already looks guarded gets one too,
// so that reading can always take one off.
func needsGuard(text string) bool {
	text = strings.TrimLeft(text, "' \t\r\n")
	return text != "" && strings.IndexByte("=+-@", text[0]) >= 0
}

// WriteCSV writes the sheet with commas. It marks UTF-8, as Excel needs, unless all is ASCII.
func WriteCSV(w io.Writer, sheet Sheet) error {
	var line []byte
	if !isASCII(sheet) {
		line = append(line, "\ufeff"...)
	}
	for row := range sheet.Rows {
		for column, cell := range row {
			if column > 0 {
				line = append(line, ',')
			}
			line = append(line, csvField(cell.Text)...)
		}
		if _, err := w.Write(append(line, '\n')); err != nil {
			return err
		}
		line = line[:0]
	}
	return nil
}

// csvField, unlike encoding/csv, quotes the separators of other countries too.
func csvField(text string) string {
	if needsGuard(text) {
		text = "'" + text
	}
	if strings.ContainsAny(text, ",;|\t\r\n\"") {
		return `"` + strings.ReplaceAll(text, `"`, `""`) + `"`
	}
	return text
}

func isASCII(sheet Sheet) bool {
	for row := range sheet.Rows {
		for _, cell := range row {
			if strings.ContainsFunc(cell.Text, func(r rune) bool { return r > '~' }) {
				return false
			}
		}
	}
	return true
}
