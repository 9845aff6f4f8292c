package instance

import (
	"io"
	"strings"

	"example.com/crewplan/codec/instance/internal/draft"
	"example.com/crewplan/codec/instance/internal/jsonfile"
	"example.com/crewplan/codec/instance/internal/sheet"
	"example.com/crewplan/codec/instance/internal/table"
	"example.com/crewplan/dp"
)

// WriteJSON writes the problem in our JSON. Like the other writers, it refuses
// names that a reader would take for one, such as "North" and "north".
func WriteJSON(w io.Writer, p *dp.Problem) error {
	if err := draft.Writable(p); err != nil {
		return err
	}
	return jsonfile.Write(w, p)
}

// WriteWorkbook writes the problem as an xlsx workbook, with a sheet of help.
func WriteWorkbook(w io.Writer, p *dp.Problem) error {
	if err := draft.Writable(p); err != nil {
		return err
	}
	return table.WriteWorkbook(w, append(sheet.Sheets(p), sheet.Help()))
}

// WriteCSV writes the problem as the files of a folder. It calls save for each,
// with the file's name and a function that writes its content.
func WriteCSV(p *dp.Problem, save func(name string, write func(io.Writer) error) error) error {
	if err := draft.Writable(p); err != nil {
		return err
	}
	for _, s := range sheet.Sheets(p) {
		if err := save(strings.ToLower(s.Name)+".csv", func(w io.Writer) error { return table.WriteCSV(w, s) }); err != nil {
			return err
		}
	}
	return nil
}
