package sheet

import (
	"strings"

	"example.com/crewplan/codec/instance/internal/draft"
	"example.com/crewplan/codec/instance/internal/table"
)

var settingColumns = []term{settingName, settingValue}

// readSettings reads names and values, side by side or under headings.
func (r *reader) readSettings(t *table.Table) {
	rows, l := head(t), &list{}
	if at, ok := bestRow(rows, func(at int) int { return countTerms(rows[at], settingColumns) / 2 }); ok {
		r.titles(t, rows[:at])
		l = r.newList(t, rows[at], settingColumns)
	}
	for row := range t.Rows {
		name, value := l.cell(row, settingName), l.cell(row, settingValue)
		if l.columns == nil {
			name, value = row.Cells[0], row.Cells[min(1, len(row.Cells)-1)]
			if value == name {
				value = table.Cell{}
			}
		}
		if row.Number > l.header.Number && name.Text+value.Text != "" && !r.setting(t, row.Number, name, value) {
			names := []string{"depot", "shift_start", "shortest_paths"}
			r.log.Fault(t.Place(row.Number, name.Column), "%s is none of the settings %s%s", draft.Quote(name.Text), strings.Join(names, ", "), draft.Suggest(name.Text, names))
		}
	}
}

// titles takes the settings from the rows above a table's headings.
func (r *reader) titles(t *table.Table, rows []table.Row) {
	for _, row := range rows {
		if len(row.Cells) == 2 {
			r.setting(t, row.Number, row.Cells[0], row.Cells[1])
		}
	}
}

// setting takes the value, if the name is a setting's.
func (r *reader) setting(t *table.Table, row int, name, value table.Cell) bool {
	for _, setting := range []term{depotSetting, shiftStartSetting, shortestPathsSetting} {
		if !setting.matches(name.Text) {
			continue
		}
		f := r.field(t, row, value, 0)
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
		} else if r.hasRoads && !value {
			r.log.Warn(f.Place, "a list of roads always lets operators pass through sites; write a matrix to forbid that")
		}
		r.shift.ShortestPaths = value
	}
	r.shift.ShortestPaths = r.shift.ShortestPaths || r.hasRoads
	for i, site := range r.shift.Sites {
		if r.shift.Depot.Text == "" && i > 0 && depotSetting.matches(site.Text) {
			r.log.Warn(site.Place, "the depot is the first site, %s, and not %s; the setting \"depot\" changes that", draft.Quote(r.shift.Sites[0].Text), draft.Quote(site.Text))
		}
	}
}
