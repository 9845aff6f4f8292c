package sheet

import (
	"iter"
	"slices"
	"strings"

	"example.com/crewplan/codec/instance/internal/draft"
	"example.com/crewplan/codec/instance/internal/table"
)

// headRows is how far down a table its headings may be.
const headRows = 30

// A list is a table with a heading over each column and a record in each row.
type list struct {
	*table.Table
	header  table.Row
	terms   []term
	columns map[term]column
	// others are the headings that nothing has read yet.
	others  []table.Cell
	records []table.Row
}

type column struct {
	index   int
	seconds int64
}

func head(t *table.Table) (rows []table.Row) {
	cells := 0
	for row := range t.Rows {
		if rows, cells = append(rows, row), cells+len(row.Cells); len(rows) == headRows || cells > 20_000 {
			break
		}
	}
	return rows
}

// bestRow returns the first of the rows with the highest score, if that is above 0.
func bestRow(rows []table.Row, score func(at int) int) (at int, ok bool) {
	best := 0
	for i := range rows {
		if s := score(i); s > best {
			at, best = i, s
		}
	}
	return at, best > 0
}

// countTerms counts the terms that head some column of the row.
func countTerms(row table.Row, terms []term) int {
	found := map[term]bool{}
	for _, cell := range row.Cells {
		if cell.Text[0]-'0' <= 9 {
			continue
		}
		word, _ := heading(cell.Text)
		if at := slices.IndexFunc(terms, func(t term) bool { return t.rank(word) >= 0 }); at >= 0 {
			found[terms[at]] = true
		}
	}
	return len(found)
}

// newList gives each term the column with its most preferred heading.
func (r *reader) newList(t *table.Table, header table.Row, terms []term) *list {
	l := &list{Table: t, header: header, terms: terms, columns: map[term]column{}}
	ranks := map[term]int{}
	for _, cell := range header.Cells {
		word, seconds := heading(cell.Text)
		for _, term := range terms {
			rank := term.rank(word)
			best, taken := ranks[term]
			if taken && rank == best {
				r.log.Fault(t.Place(header.Number, cell.Column), "the column %s is there twice", draft.Quote(cell.Text))
			} else if rank >= 0 && (!taken || rank < best) {
				ranks[term], l.columns[term] = rank, column{cell.Column, seconds}
			}
		}
	}
	for _, cell := range header.Cells {
		if !l.reads(cell.Column) {
			l.others = append(l.others, cell)
		}
	}
	for _, term := range terms {
		if c := l.columns[term]; c.seconds < 0 {
			r.log.Fault(t.Place(header.Number, c.index), "the unit of this column must be hours, minutes or seconds")
		}
	}
	return l
}

func (l *list) reads(index int) bool {
	for _, c := range l.columns {
		if c.index == index {
			return true
		}
	}
	return false
}

// require stops if a column is missing, since every row would then be at fault.
func (r *reader) require(l *list, terms ...term) bool {
	if l.header.Number == 0 && len(head(l.Table)) == 0 {
		r.log.Stop(draft.Plain(l.Name), "the table is empty")
	}
	var missing []string
	for _, t := range terms {
		if _, ok := l.columns[t]; ok {
			continue
		}
		message := "no column is headed " + draft.Quote(t.proper())
		for _, cell := range l.others {
			if misspelt(cell.Text, t) {
				message += " (is " + draft.Quote(cell.Text) + " misspelt?)"
				break
			}
		}
		missing = append(missing, message)
	}
	if missing != nil {
		r.log.Stop(l.RowPlace(max(1, l.header.Number)), "%s", strings.Join(missing, "; "))
	}
	return missing == nil
}

func misspelt(text string, t term) bool {
	word, _ := heading(text)
	_, near := draft.Nearest(word, t.words())
	return near && len(word) > 3 && !remark.matches(word)
}

// rows yields the rows below the headings that fill a column that is read.
func (r *reader) rows(l *list) iter.Seq[table.Row] {
	headed := map[int]bool{}
	for _, cell := range l.header.Cells {
		headed[cell.Column] = true
	}
	return func(yield func(table.Row) bool) {
		for row := range l.Rows {
			if row.Number <= l.header.Number || slices.Equal(row.Cells, l.header.Cells) {
				continue
			}
			kept := row
			kept.Cells = nil
			for _, cell := range row.Cells {
				switch {
				case l.reads(cell.Column):
					kept.Cells = append(kept.Cells, cell)
				case row.Width > 0 && cell.Column >= l.header.Width:
					r.log.Fault(l.Place(row.Number, cell.Column), "%s is beyond the last heading; a cell that holds the separator needs quotation marks", draft.Quote(cell.Text))
				case !headed[cell.Column]:
					headed[cell.Column] = true
					r.log.Warn(l.Place(row.Number, cell.Column), "this column has no heading and is not read")
				}
			}
			if row.Hidden && r.log.First("hidden in "+l.Name) {
				r.log.Warn(l.RowPlace(row.Number), "hidden rows are read like the others")
			}
			if kept.Cells != nil && !yield(kept) {
				return
			}
		}
	}
}

// collect keeps the rows as records, but for a line of totals.
func (r *reader) collect(l *list, name term, things string, limit int) {
	for row := range r.rows(l) {
		if _, isTasks := l.columns[taskSite]; isTasks && total.matches(l.cell(row, name).Text) && l.cell(row, taskSite).Text == "" {
			continue
		}
		if len(l.records) == limit {
			r.log.TooMany(l.RowPlace(row.Number), things, limit)
			return
		}
		l.records = append(l.records, row)
	}
	for _, merged := range l.Merged {
		r.unmerge(l, merged, name)
	}
}

// unmerge gives a cell that is merged down a column to each of its rows. A
// merged name or duration may be each row's or shared among them, so is refused.
func (r *reader) unmerge(l *list, merged table.Range, name term) {
	byNumber := func(row table.Row, number int) int { return row.Number - number }
	first, found := slices.BinarySearchFunc(l.records, merged.Top, byNumber)
	end, _ := slices.BinarySearchFunc(l.records, min(merged.Bottom, 1<<30)+1, byNumber)
	if !found || end <= first {
		return
	}
	value, below := l.records[first].At(merged.Left), l.records[first+1:end]
	for term, c := range l.columns {
		switch {
		case value.Text == "" || c.index < merged.Left || c.index > merged.Right:
		case c.index > merged.Left || len(below) > 0 && (term == name || term == taskDuration):
			if r.log.First("merged " + l.Place(merged.Top, merged.Left)) {
				r.refuseMerged(l.Table, merged)
			}
		default:
			for i := range below {
				below[i].Cells = append([]table.Cell{value}, below[i].Cells...)
			}
		}
	}
}

func (r *reader) refuseMerged(t *table.Table, merged table.Range) {
	r.log.Fault(t.Place(merged.Top, merged.Left), "this cell is merged with others; unmerge them and fill in each")
}

// refuseMerges refuses every merged cell between two rows.
func (r *reader) refuseMerges(t *table.Table, above, last int) {
	for _, merged := range t.Merged {
		if merged.Top > above && merged.Top <= last {
			r.refuseMerged(t, merged)
		}
	}
}

func (l *list) cell(row table.Row, t term) table.Cell {
	if c, ok := l.columns[t]; ok {
		return row.At(c.index)
	}
	return table.Cell{}
}

// warnOfUnread names the columns that are left. One that is nearly the heading
// of a missing column is refused: it would be a rule lost.
func (r *reader) warnOfUnread(l *list) {
	var names []string
	for _, cell := range l.others {
		at := slices.IndexFunc(l.terms, func(t term) bool { _, ok := l.columns[t]; return !ok && misspelt(cell.Text, t) })
		if at >= 0 {
			r.log.Fault(l.Place(l.header.Number, cell.Column), "unknown column %s; did you mean %q? If not, rename it", draft.Quote(cell.Text), l.terms[at].proper())
		} else if !remark.matches(cell.Text) && len(names) < 20 {
			names = append(names, draft.Quote(cell.Text))
		}
	}
	if names != nil {
		r.log.Warn(l.RowPlace(l.header.Number), "columns that are not read: %s", strings.Join(names, ", "))
	}
}
