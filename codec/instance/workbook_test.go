package instance_test

import (
	"bytes"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"

	"example.com/crewplan/codec/instance"
	"example.com/crewplan/dp"
)

// A book is the night shift's workbook, open for a planner's changes.
type book struct {
	*excelize.File
	t *testing.T
}

func openBook(t *testing.T) book {
	file, err := excelize.OpenReader(strings.NewReader(asWorkbook(t, nightShift())))
	check(t, err)
	t.Cleanup(func() { file.Close() })
	return book{file, t}
}

// set takes a value or a formula, and a number format.
func (b book) set(place string, value any, format string) book {
	sheet, cell, _ := strings.Cut(place, "!")
	if formula, ok := value.(string); ok && strings.HasPrefix(formula, "=") {
		check(b.t, b.SetCellValue(sheet, cell, nil))
		check(b.t, b.SetCellFormula(sheet, cell, formula[1:]))
	} else {
		check(b.t, b.SetCellValue(sheet, cell, value))
	}
	style, err := b.NewStyle(&excelize.Style{CustomNumFmt: &format})
	check(b.t, err)
	check(b.t, b.SetCellStyle(sheet, cell, cell, style))
	return b
}

func (b book) merge(sheet, first, last string) book {
	check(b.t, b.MergeCell(sheet, first, last))
	return b
}

func (b book) read() (*dp.Problem, error) {
	var out bytes.Buffer
	check(b.t, b.Write(&out))
	return instance.Read(&out, "in", instance.Options{})
}

func TestNumberFormatsTellTimesFromNumbers(t *testing.T) {
	for format, value := range map[string]float64{
		"h:mm": 0.0625, "[h]:mm:ss": 0.0625, "[m]": 0.0625, `[$-F400]h:mm:ss\ AM/PM`: 0.0625, `h" h "mm" min"`: 0.0625,
		"General": 90, `0 "minutes"`: 90, `0\ \m\i\n`: 90, "[Red]0.00": 90, "0.00E+00": 90.00000000000001,
	} {
		p, err := openBook(t).set("Tasks!C2", value, format).read()
		check(t, err)
		assertSame(t, p, nightShift())
	}
}

func TestCellMergedDownFillsItsRows(t *testing.T) {
	p, err := openBook(t).merge("Operators", "B2", "B3").read()
	check(t, err)
	assertLines(t, p.Operators[1].Skills, []string{"mechanik", "spawacz"})
}

func TestLeanWorkbook(t *testing.T) {
	assertSame(t, mustRead(t, string(zipped(t, leanParts)), instance.Options{}), &dp.Problem{
		Sites:     []string{"a b", "7"},
		Travel:    [][]dp.Time{{0, units(4)}, {dp.NoWay, 0}},
		Tasks:     []dp.Task{{Name: "1", Duration: units(90)}, {Name: "2", Duration: 300_000}},
		Operators: []dp.Operator{{Name: "fitter"}},
	})
}

func TestDoubtfulCellsAreRefused(t *testing.T) {
	for want, b := range map[string]book{
		"Tasks!C2: the cell holds a date":                        openBook(t).set("Tasks!C2", 46143, "d-mmm"),
		"Tasks!A2: the cell holds a date or a time, not a name":  openBook(t).set("Tasks!A2", 46143, "mmm"),
		`Tasks!G2: the cell is formatted as a time and so holds`: openBook(t).set("Tasks!G2", 180, "hh:mm"),
		"Travel!C2: the cell holds a formula with no saved":      openBook(t).set("Travel!C2", "=25/2", "0"),
		"Travel!C2: this cell is merged":                         openBook(t).merge("Travel", "C2", "D2"),
		"Tasks!D2: this cell is merged":                          openBook(t).merge("Tasks", "D2", "E2"),
	} {
		_, err := b.read()
		assertRefused(t, err, want)
	}
	whole, sheet := asWorkbook(t, nightShift()), leanParts["xl/1.xml"]
	assertAllRefused(t,
		refused(whole[:len(whole)/2], "the workbook is damaged"),
		refused(string(zipped(t, leanParts.with(files{"xl/1.xml": sheet[:strings.LastIndex(sheet, "<row>")]}))), "the workbook is damaged"),
		refused(string(zipped(t, files{"content.xml": "<a/>"})), "not an xlsx workbook"),
	)
}

func TestWorkbookSavedByLibreOffice(t *testing.T) {
	soffice, err := exec.LookPath("soffice")
	if err != nil || testing.Short() {
		t.Skip("needs LibreOffice and a few seconds")
	}
	b := openBook(t).
		set("Tasks!C2", "=TIME(1,30,0)", "[h]:mm").
		set("Tasks!C3", 7.5/1440, "mm:ss").
		set("Tasks!B3", "=Travel!D1", "General").
		set("Tasks!G2", "=F2+2/24", "h:mm AM/PM").
		set("Tasks!G3", `=IF(C3>1,1,"")`, "General").
		set("Travel!C2", "=(0.1+0.2)*125/3", "0.0").
		set("Travel!B4", "=D2", "General")
	folder := t.TempDir()
	typed, saved := filepath.Join(folder, "shift.xlsx"), filepath.Join(folder, "saved")
	check(t, b.SaveAs(typed))
	profile := "-env:UserInstallation=file:///" + strings.TrimPrefix(filepath.ToSlash(folder), "/") + "/profile"
	if out, err := exec.Command(soffice, profile, "--headless", "--convert-to", "xlsx", "--outdir", saved, typed).CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, out)
	}
	p, err := instance.ReadFile(filepath.Join(saved, "shift.xlsx"), instance.Options{})
	check(t, err)
	assertSame(t, p, nightShift())
}
