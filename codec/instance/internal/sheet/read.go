// Package sheet reads and writes an instance as the tables that a planner
// keeps: Tasks, Operators and Travel, and perhaps Settings and Qualifications.
package sheet

import (
	"slices"
	"strings"
	"unicode"

	"example.com/crewplan/codec/instance/internal/draft"
	"example.com/crewplan/codec/instance/internal/table"
	"example.com/crewplan/dp"
)

// A Source is a sheet or a file that is opened only if it is needed.
type Source struct {
	// Name is for messages; Title, which has no extension, tells what it holds.
	Name, Title string
	// Open returns nil after logging a fault.
	Open func() *table.Table
}

type reader struct {
	log              *draft.Log
	times            *draft.Times
	shift            draft.Shift
	tasks, operators draft.Index
	settings         map[term]draft.Field
	hasRoads         bool
}

// Read builds the problem, which is fit for use only if the log has no fault.
// kind is what the sources are: "sheet" or "file".
func Read(sources []Source, kind string, log *draft.Log) *dp.Problem {
	r := &reader{log: log, times: &draft.Times{Log: log, Round: true}, settings: map[term]draft.Field{}}
	tables := r.choose(sources, kind)
	if log.Failed() {
		return nil
	}
	if t := tables[settingsTable]; t != nil {
		r.readSettings(t)
	}
	tasks := r.readTasks(tables[tasksTable])
	operators := r.readOperators(tables[operatorsTable])
	r.readCrews(tasks)
	r.readGrids(tasks, operators, tables[gridTable])
	r.warnOfUnread(tasks)
	r.warnOfUnread(operators)
	r.readTravel(tables[travelTable])
	r.applySettings()
	r.dropDashes()
	p := r.shift.Build(r.times)
	if r.hasRoads && !log.Failed() && log.Listening() {
		r.warnOfDeadEnds(p)
	}
	return p
}

// choose gives each table its source: the one with its very name, or else the
// one with that name among its words, as in "week 12 - Tasks".
func (r *reader) choose(sources []Source, kind string) map[term]*table.Table {
	tables := map[term]*table.Table{}
	for _, role := range []term{gridTable, settingsTable, tasksTable, operatorsTable, travelTable} {
		named := func(s Source) bool { return role.matches(s.Title) }
		if !slices.ContainsFunc(sources, named) {
			named = func(s Source) bool {
				return slices.ContainsFunc(strings.FieldsFunc(s.Title, func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsMark(r) }), role.matches)
			}
		}
		found := slices.DeleteFunc(slices.Clone(sources), func(s Source) bool { return !named(s) })
		sources = slices.DeleteFunc(sources, named)
		switch {
		case len(found) == 1:
			tables[role] = found[0].Open()
		case len(found) > 1:
			r.log.Fault("", "both %s and %s could hold the %s; rename one", draft.Quote(found[0].Name), draft.Quote(found[1].Name), role.proper())
		case role == travelTable:
			r.log.Fault("", "no %s is named \"travel\"%s (travel times must be given: crewplan does not work them out from coordinates)", kind, nearestSource(role, sources))
		case role == tasksTable || role == operatorsTable:
			r.log.Fault("", "no %s is named %q%s", kind, role.proper(), nearestSource(role, sources))
		}
	}
	for _, s := range sources {
		if !helpTable.matches(s.Title) {
			r.log.Warn("", "the %s %s is not read%s", kind, draft.Quote(s.Name), draft.Suggest(s.Title, []string{settingsTable.proper(), gridTable.proper()}))
		}
	}
	return tables
}

func nearestSource(role term, sources []Source) string {
	for _, s := range sources {
		if _, near := draft.Nearest(s.Title, role.words()); near {
			return "; is " + draft.Quote(s.Name) + " misspelt?"
		}
	}
	return ""
}

// field makes a cell a value; one that holds an error is logged and absent.
func (r *reader) field(t *table.Table, row int, cell table.Cell, seconds int64) draft.Field {
	f := draft.Field{Text: cell.Text, Place: t.Place(row, cell.Column), Form: cell.Form, Decimal: t.Decimal, Seconds: seconds}
	if cell.Form == draft.Broken {
		r.log.Fault(f.Place, "the cell holds %s; mend it in a spreadsheet program and save again", cell.Text)
		f.Text = ""
	}
	return f
}

// name is field for a name, which a spreadsheet may have taken for a date.
func (r *reader) name(t *table.Table, row int, cell table.Cell) draft.Field {
	f := r.field(t, row, cell, 0)
	if f.Text != "" && (f.Form == draft.Days || f.Form == draft.Date) {
		r.log.Fault(f.Place, "the cell holds a date or a time, not a name; if a name is meant, format the cell as text and type it again")
	}
	return f
}

func (r *reader) readSettings(t *table.Table) {
	for row := range t.Rows {
		if name := row.Cells[0]; !r.setting(t, row) && !settingsHeading.matches(name.Text) {
			names := []string{"depot", "shift_start", "shortest_paths"}
			if len(row.Cells) > 1 || len(r.settings) > 0 || strings.ContainsAny(name.Text, ",;=") {
				r.log.Fault(t.Place(row.Number, name.Column), "%s is none of the settings %s%s", draft.Quote(name.Text), strings.Join(names, ", "), draft.Suggest(name.Text, names))
			}
		}
	}
}

// setting takes a row of a name and a value, if the name is a setting's.
func (r *reader) setting(t *table.Table, row table.Row) bool {
	for _, setting := range []term{depotSetting, shiftStartSetting, shortestPathsSetting} {
		if !setting.matches(row.Cells[0].Text) {
			continue
		}
		f := r.field(t, row.Number, row.At(row.Cells[0].Column+1), 0)
		if f.Text == "" && len(row.Cells) > 1 {
			r.log.Fault(f.Place, "a setting's value must be in the cell next to its name")
		}
		if earlier := r.settings[setting]; earlier.Text == "" {
			r.settings[setting] = f
		} else if f.Text != "" && draft.Key(f.Text) != draft.Key(earlier.Text) {
			r.log.Fault(f.Place, "this is already set otherwise, at %s", earlier.Place)
		}
		return true
	}
	return false
}

func (r *reader) applySettings() {
	r.shift.Depot, r.shift.ShiftStart = r.settings[depotSetting], r.settings[shiftStartSetting]
	if f := r.settings[shortestPathsSetting]; f.Text != "" {
		value, ok := yesOrNo(f.Text)
		if !ok {
			r.log.Fault(f.Place, "must be yes or no, not %s", draft.Quote(f.Text))
		}
		r.shift.ShortestPaths = value
	}
	for i, site := range r.shift.Sites {
		if r.shift.Depot.Text == "" && i > 0 && depotSetting.matches(site.Text) {
			r.log.Warn(site.Place, "the depot is the first site, %s, and not %s; the setting \"depot\" changes that", draft.Quote(r.shift.Sites[0].Text), draft.Quote(site.Text))
		}
	}
}

// dropDashes makes a dash in an optional cell a blank, unless it names a site.
func (r *reader) dropDashes() {
	drop := func(fields ...*draft.Field) {
		for _, f := range fields {
			if isDash(f.Text) {
				f.Text = ""
			}
		}
	}
	for j := range r.shift.Tasks {
		drop(&r.shift.Tasks[j].Earliest, &r.shift.Tasks[j].Deadline)
	}
	dashIsSite := slices.ContainsFunc(r.shift.Sites, func(site draft.Field) bool { return isDash(site.Text) })
	for o := range r.shift.Operators {
		operator := &r.shift.Operators[o]
		if drop(&operator.From, &operator.Until); !dashIsSite {
			drop(&operator.Start, &operator.End)
		}
	}
}
