package sheet

import (
	"cmp"
	"slices"
	"strings"

	"example.com/crewplan/codec/instance/internal/draft"
	"example.com/crewplan/dp"
)

var roadColumns = []term{roadFrom, roadTo, roadTime, roadBack}

// A network is a list of roads being read. Its rows grow as sites turn up.
type network struct {
	travel [][]dp.Time
	// stated marks the times that were typed, not assumed from the other direction.
	stated [][]bool
}

func (n *network) grow(a, sites int) {
	for len(n.travel[a]) < sites {
		n.travel[a], n.stated[a] = append(n.travel[a], dp.NoWay), append(n.stated[a], false)
	}
}

// set reports whether the time agrees with what was stated before.
func (n *network) set(a, b int, t dp.Time, stated bool) bool {
	if n.grow(a, b+1); n.stated[a][b] {
		return !stated || n.travel[a][b] == t
	}
	n.travel[a][b], n.stated[a][b] = t, stated
	return true
}

// readRoads numbers the sites as they appear. A road takes the same time back
// unless its own row, or a row for the other direction, says otherwise.
func (r *reader) readRoads(l *list) {
	if !r.require(l, roadFrom, roadTo, roadTime) {
		return
	}
	var (
		sites draft.Index
		n     network
		last  int
	)
	seconds := max(0, l.columns[roadTime].seconds)
	r.travelUnit = seconds
	for row := range r.rows(l) {
		last = row.Number
		from, to, there, back := r.nameIn(l, row, roadFrom), r.nameIn(l, row, roadTo), l.cell(row, roadTime), l.cell(row, roadBack)
		if from.Text == "" || to.Text == "" || there.Text == "" {
			r.log.Fault(l.RowPlace(row.Number), "a road needs from, to and time")
			continue
		}
		var ends [2]int
		for i, name := range []draft.Field{from, to} {
			var added bool
			if ends[i], added = sites.Add(name.Text); added {
				r.shift.Sites, n.travel, n.stated = append(r.shift.Sites, name), append(n.travel, nil), append(n.stated, nil)
			}
		}
		if len(sites.Names) > dp.MaxSites {
			r.log.TooMany(l.RowPlace(row.Number), "sites", dp.MaxSites)
			return
		}
		time := r.way(l.Table, row.Number, there, seconds)
		timeBack := time
		if isDash(back.Text) {
			r.log.Fault(l.Place(row.Number, back.Column), "a dash could mean the same time back or no way back; leave the cell blank, or write none")
		} else if back.Text != "" {
			timeBack = r.way(l.Table, row.Number, back, cmp.Or(max(0, l.columns[roadBack].seconds), seconds))
		}
		if a, b := ends[0], ends[1]; a != b && (!n.set(a, b, time, true) || !n.set(b, a, timeBack, back.Text != "")) {
			r.log.Fault(l.RowPlace(row.Number), "the road between %s and %s is there twice, with different times", draft.Quote(from.Text), draft.Quote(to.Text))
		}
	}
	if len(sites.Names) == 0 {
		r.log.Stop(l.RowPlace(l.header.Number), "there are no roads below the headings")
	}
	r.refuseMerges(l.Table, l.header.Number, last)
	r.warnOfUnread(l)
	for a := range n.travel {
		n.grow(a, len(sites.Names))
		n.travel[a][a] = 0
	}
	r.shift.Travel, r.hasRoads = n.travel, true
}

// warnOfDeadEnds spots a misspelt site in a list of roads, where any name is
// valid: one road leads there, nobody goes there, and another site is named alike.
func (r *reader) warnOfDeadEnds(p *dp.Problem) {
	used := draft.UsedSites(p)
	var deadEnds []int
	for a := range p.Sites {
		roads := 0
		for b := range p.Sites {
			if b != a && (p.Travel[a][b] != dp.NoWay || p.Travel[b][a] != dp.NoWay) {
				roads++
			}
		}
		if !used[a] && roads == 1 {
			deadEnds = append(deadEnds, a)
		}
	}
	for _, a := range deadEnds[:min(len(deadEnds), 50)] {
		// Names that differ in their numbers alone are a series, not a slip.
		name := p.Sites[a]
		others := slices.DeleteFunc(slices.Clone(p.Sites), func(other string) bool {
			return strings.TrimRight(other, "0123456789") == strings.TrimRight(name, "0123456789")
		})
		if suggestion := draft.Suggest(name, others); suggestion != "" {
			r.log.Warn(r.shift.Sites[a].Place, "%s is a dead end with no task%s", draft.Quote(name), suggestion)
		}
	}
}
