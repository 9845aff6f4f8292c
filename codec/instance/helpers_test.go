package instance_test

import (
	"bytes"
	"errors"
	"io"
	"maps"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"
	"unicode"

	"example.com/crewplan/codec/instance"
	"example.com/crewplan/dp"
)

// failer is what testing.T, testing.B and rapid.T share.
type failer interface {
	Helper()
	Fatalf(format string, args ...any)
}

func check(t failer, err error) {
	t.Helper()
	if err != nil {
		t.Fatalf("%v", err)
	}
}

func mustRead(t failer, text string, options instance.Options) *dp.Problem {
	t.Helper()
	p, err := instance.Read(strings.NewReader(text), "in", options)
	check(t, err)
	return p
}

func asJSON(p *dp.Problem) string {
	var out bytes.Buffer
	if err := instance.WriteJSON(&out, p); err != nil {
		return err.Error()
	}
	return out.String()
}

func assertSame(t failer, got, want *dp.Problem) {
	t.Helper()
	if !reflect.DeepEqual(got, want) {
		t.Fatalf("got\n%s\nwant\n%s", asJSON(got), asJSON(want))
	}
}

// assertRefused demands one line of the error for each of the wanted texts.
func assertRefused(t failer, err error, want ...string) {
	t.Helper()
	if !errors.Is(err, dp.ErrInvalid) {
		t.Fatalf("error %v, want dp.ErrInvalid", err)
	}
	assertLines(t, strings.Split(err.Error(), "\n"), want)
}

func assertLines(t failer, lines, want []string) {
	t.Helper()
	ok := len(lines) == len(want)
	for i := 0; ok && i < len(want); i++ {
		ok = strings.Contains(lines[i], want[i]) && !strings.ContainsFunc(lines[i], unicode.IsControl)
	}
	if !ok {
		t.Fatalf("got\n%s\nwant lines with\n%s", strings.Join(lines, "\n"), strings.Join(want, "\n"))
	}
}

// files are the contents of a folder, by name.
type files map[string]string

func (f files) with(changes files) files {
	changed := maps.Clone(f)
	maps.Copy(changed, changes)
	maps.DeleteFunc(changed, func(_, content string) bool { return content == "" })
	return changed
}

func (f files) save(t failer, folder string) string {
	for name, content := range f {
		check(t, os.WriteFile(filepath.Join(folder, name), []byte(content), 0o600))
	}
	return folder
}

func (f files) read(t *testing.T) (p *dp.Problem, warnings []string, err error) {
	p, err = instance.ReadFile(f.save(t, t.TempDir()), instance.Options{Warn: func(w string) { warnings = append(warnings, w) }})
	return p, warnings, err
}

func asCSV(t failer, p *dp.Problem) files {
	written := files{}
	check(t, instance.WriteCSV(p, func(name string, write func(io.Writer) error) error {
		var out strings.Builder
		err := write(&out)
		written[name] = out.String()
		return err
	}))
	return written
}

func asWorkbook(t failer, p *dp.Problem) string {
	var out strings.Builder
	check(t, instance.WriteWorkbook(&out, p))
	return out.String()
}

func units(n float64) dp.Time { return dp.Time(n * float64(dp.Unit)) }

// nightShift is the problem that nightJSON and nightCSV spell.
func nightShift() *dp.Problem {
	return &dp.Problem{
		Sites:      []string{"szyb", "Ściana 1", "pompy"},
		Travel:     [][]dp.Time{{0, units(12.5), units(9)}, {units(15), 0, units(20)}, {units(9), units(21), 0}},
		ShiftStart: new(units(22 * 60)),
		Tasks: []dp.Task{
			{Name: "łączenie taśmy", Site: 1, Duration: units(90), Skills: []string{"mechanik", "spawacz"}, Earliest: units(60), Deadline: new(units(180))},
			{Name: "pump", Site: 2, Duration: units(7.5), Operators: []int{1}},
		},
		Operators: []dp.Operator{
			{Name: "fitter 1", Skills: []string{"mechanik", "spawacz"}, From: units(30)},
			{Name: "fitter 2", Start: new(2), End: new(1), Until: new(units(480))},
		},
	}
}

const nightJSON = `{
  "shift_start": "22:00",
  "sites": ["szyb", "Ściana 1", "pompy"],
  "travel": [[0, 12.5, 9], [15, 0, 20], [9, 21, 0]],
  "tasks": [
    {"name": "łączenie taśmy", "site": "Ściana 1", "duration": 90, "skills": ["mechanik", "spawacz"], "earliest": "23:00", "deadline": "01:00"},
    {"name": "pump", "site": "pompy", "duration": 7.5, "operators": ["fitter 2"]}
  ],
  "operators": [
    {"name": "fitter 1", "skills": ["mechanik", "spawacz"], "from": "22:30"},
    {"name": "fitter 2", "start": "pompy", "end": "Ściana 1", "until": 480}
  ]
}
`

var nightCSV = files{
	"tasks.csv":     "name,site,duration,skills,operators,earliest,deadline\nłączenie taśmy,Ściana 1,90,mechanik|spawacz,,23:00,01:00\npump,pompy,7.5,,fitter 2,,\n",
	"operators.csv": "name,skills,start,end,from,until\nfitter 1,mechanik|spawacz,,,22:30,\nfitter 2,,pompy,Ściana 1,,06:00\n",
	"travel.csv":    ",szyb,Ściana 1,pompy\nszyb,0,12.5,9\nŚciana 1,15,0,20\npompy,9,21,0\n",
	"settings.csv":  "shift_start,22:00\n",
}

// edit changes one file of nightCSV: old and new text, in pairs.
func edit(name string, pairs ...string) files {
	return nightCSV.with(files{name: strings.NewReplacer(pairs...).Replace(nightCSV[name])})
}

const smallVRP = `NAME: small
TYPE: SDVRPTW
DIMENSION: 3
VEHICLES: 2
EDGE_WEIGHT_TYPE: EUC_2D
NODE_COORD_SECTION
1 0 0
2 3 4
3 1 1
SERVICE_TIME_SECTION
1 10
2 0
3 2.5
TIME_WINDOW_SECTION
1 20 30
2 5 100
3 0 50
VEHICLES_ALLOWED_CLIENTS_SECTION
1 1 3
2 3
DEPOT_SECTION
2
-1
EOF
`

const smallVROOM = `{
  "vehicles": [{"id": 1, "start_index": 1, "end_index": 0, "skills": [4], "time_window": [10, 900]}],
  "jobs": [{"id": 7, "description": "pump", "location_index": 0, "service": 60, "skills": [4], "time_windows": [[100, 200]]}],
  "matrices": {"car": {"durations": [[0, 5], [6, 0]]}}
}`
