package sheet

import (
	"slices"
	"strings"

	"example.com/crewplan/codec/instance/internal/draft"
	"example.com/crewplan/codec/instance/internal/table"
	"example.com/crewplan/dp"
)

var (
	taskColumns     = []term{taskName, taskSite, taskDuration, skills, taskCrew, taskEarliest, taskDeadline}
	operatorColumns = []term{operatorName, skills, operatorStart, operatorEnd, operatorFrom, operatorUntil}
)

// openList finds the row of headings. Those of a grid are the names in across.
func (r *reader) openList(t *table.Table, terms []term, across *draft.Index) *list {
	rows := head(t)
	at, ok := bestRow(rows, func(at int) int {
		if len(rows[at].Cells) == 1 && operatorsTable.matches(rows[at].Cells[0].Text) {
			return 1 // more likely a title than the one heading
		}
		return 2 * (countTerms(rows[at], terms) + len(namesIn(rows[at].Cells, across)))
	})
	if !ok {
		return r.newList(t, table.Row{}, terms)
	}
	r.titles(t, rows[:at])
	return r.newList(t, rows[at], terms)
}

func (r *reader) readTasks(t *table.Table) *list {
	l := r.openList(t, taskColumns, &draft.Index{})
	if !r.require(l, taskName, taskSite, taskDuration) {
		return l
	}
	r.collect(l, taskName, "tasks", dp.MaxTasks)
	for _, row := range l.records {
		task := draft.Task{
			Name:     r.nameIn(l, row, taskName),
			Site:     r.nameIn(l, row, taskSite),
			Duration: r.timeIn(l, row, taskDuration),
			Skills:   r.skillsIn(l, row),
			Earliest: r.timeIn(l, row, taskEarliest),
			Deadline: r.timeIn(l, row, taskDeadline),
		}
		r.shift.Tasks = append(r.shift.Tasks, task)
		r.tasks.Add(task.Name.Text)
	}
	return l
}

func (r *reader) readOperators(t *table.Table) *list {
	l := r.openList(t, operatorColumns, &r.tasks)
	if _, named := l.columns[operatorName]; !named {
		// The corner of a grid may say anything.
		if tasks := namesIn(l.others, &r.tasks); len(tasks) > 0 && tasks[0].Column > 0 && !l.reads(tasks[0].Column-1) {
			corner := tasks[0].Column - 1
			l.columns[operatorName] = column{index: corner}
			l.others = slices.DeleteFunc(l.others, func(cell table.Cell) bool { return cell.Column == corner })
		}
	}
	if !r.require(l, operatorName) {
		return l
	}
	r.collect(l, operatorName, "operators", dp.MaxOperators)
	for i, row := range l.records {
		operator := draft.Operator{
			Name:   r.nameIn(l, row, operatorName),
			Skills: r.skillsIn(l, row),
			Start:  r.nameIn(l, row, operatorStart),
			End:    r.nameIn(l, row, operatorEnd),
			From:   r.timeIn(l, row, operatorFrom),
			Until:  r.timeIn(l, row, operatorUntil),
		}
		// A note below the table would be one more pair of hands.
		apart := i > 0 && row.Number > l.records[i-1].Number+1 || row.Width == 1 && l.header.Width > 1
		if len(row.Cells) == 1 && (apart || total.matches(operator.Name.Text) || strings.HasPrefix(operator.Name.Text, "#")) {
			r.log.Warn(operator.Name.Place, "%s is read as an operator with no skills; if it is a note, remove it", draft.Quote(operator.Name.Text))
		}
		r.shift.Operators = append(r.shift.Operators, operator)
		r.operators.Add(operator.Name.Text)
	}
	return l
}

func (r *reader) nameIn(l *list, row table.Row, t term) draft.Field {
	return r.name(l.Table, row.Number, l.cell(row, t))
}

func (r *reader) timeIn(l *list, row table.Row, t term) draft.Field {
	return r.field(l.Table, row.Number, l.cell(row, t), max(0, l.columns[t].seconds))
}

func (r *reader) skillsIn(l *list, row table.Row) draft.List {
	f := r.nameIn(l, row, skills)
	list := draft.List{Place: f.Place}
	if !isDash(f.Text) {
		for _, item := range splitList(f.Text, ",;|\n") {
			list.Names = append(list.Names, item.name)
		}
	}
	if len(list.Names) > draft.MaxList {
		r.log.TooMany(f.Place, "skills", draft.MaxList)
	}
	return list
}

// readCrews reads each task's operators, once their names are known: a comma
// parts two names unless it is in one, as in "Surname, Name".
func (r *reader) readCrews(l *list) {
	isOperator := func(name string) bool { _, ok := r.operators.Find(name); return ok }
	for j := range r.shift.Tasks {
		f := r.nameIn(l, l.records[j], taskCrew)
		if f.Text == "" || isDash(f.Text) {
			continue
		}
		crew := draft.List{Names: []string{}, Place: f.Place}
		if !nobody.matches(f.Text) || strings.Contains(f.Text, `"`) {
			for _, part := range splitList(f.Text, ";|\n") {
				items := []item{part}
				if !part.quoted && !isOperator(part.name) {
					items = splitList(part.name, ",")
				}
				for _, item := range items {
					crew.Names = append(crew.Names, item.name)
				}
			}
		}
		if len(crew.Names) > draft.MaxList {
			r.log.TooMany(f.Place, "operators", draft.MaxList)
		}
		r.shift.Tasks[j].Operators = crew
	}
}
