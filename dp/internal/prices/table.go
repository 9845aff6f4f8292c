// Package prices bounds a question by putting a prize on each task.
//
// Whatever the prizes, a schedule collects them all, and no operator collects
// more than the best route of its class. If the best routes together fall
// short, the threshold is refuted; and a state is dead when the open prizes
// exceed what its operator can still collect plus the later operators' best.
// A linear program suggests the prizes. All that decides is in integers.
package prices

import (
	"cmp"
	"context"
	"errors"
	"math/bits"
	"slices"
	"sync/atomic"

	"example.com/crewplan/dp/internal/model"
)

// Prizes are all that a Table depends on beside its question.
type Prizes struct {
	// Prize is by task, between 0 and maxPrize.
	Prize   []int32
	Triples []Triple
	// Neighbours is how many tasks a route remembers near each task.
	Neighbours int
	// Grain is one less than the number of ticks that count as one time.
	Grain int64
}

// maxPrize keeps the sum of all prizes, and one more, within an int32.
const maxPrize = 1 << 23

// A Table says how much an operator can still collect.
type Table struct {
	// Prize is by task. Most is by class: the best that one route collects.
	Prize, Most []int64
	triples     []Triple
	tolls       *tolls
	tails       [][]tails // by class and task
	shift       int
}

// tails are one task's labels, latest first, indexed by slots of time.
type tails struct {
	entries []entry
	// rivals holds, for each slot, the entries of later slots that no other of
	// those beats, best prize first.
	rivals []int32
	// Slot s has entries[first[s+1].entry:first[s].entry], and its rivals likewise.
	first [Slots + 1]struct{ entry, rival int32 }
	// best is the best prize in each slot or a later one.
	best [Slots]int32
}

const (
	// Slots is how many times a table tells apart at a glance.
	Slots      = 64
	tailsBytes = 13 * Slots
	// entryBytes allows for an entry's places among the rivals.
	entryBytes = 48
)

type entry struct {
	memory model.Set
	latest int64
	prize  int32
}

// NewTable tabulates prizes in at most that many bytes, at a coarser time and
// with fewer neighbours if it must. It returns nil if they do not fit even so.
func NewTable(ctx context.Context, q *model.Question, p Prizes, threads int, bytes int64) (*Table, error) {
	for pricer := newPricer(q, threads, bytes); ; {
		t, _, err := pricer.price(ctx, p, exact)
		if !errors.Is(err, errTooMany) {
			return t, err
		}
		if !p.coarsen(q) {
			return nil, nil
		}
	}
}

// Owed is the least that routes collect, after tolls, if they share these tasks out.
func (t *Table) Owed(tasks model.Set) (owed int64) {
	for j := range tasks.Each {
		owed += t.Prize[j]
	}
	for _, triple := range t.triples {
		if triple.Tasks.And(tasks).Len() >= 2 {
			owed -= int64(triple.Toll)
		}
	}
	return owed
}

// Gain is what task j adds to a route of other tasks, after tolls.
func (t *Table) Gain(route model.Set, j int) int64 {
	gain := t.Prize[j]
	for rest := t.tolls.of[j]; rest != 0; rest &= rest - 1 {
		if triple := &t.triples[bits.TrailingZeros64(rest)]; triple.Tasks.And(route).Len() == 1 {
			gain -= int64(triple.Toll)
		}
	}
	return gain
}

// Slack is what the crew can collect beyond what is owed. Below 0 it refutes q.
func (t *Table) Slack(q *model.Question) (slack int64) {
	for c, class := range q.Classes {
		slack += t.Most[c] * int64(len(class.Members))
	}
	return slack - t.Owed(model.All(q.N))
}

// coarsen trades strength for fewer labels, and reports whether it could.
func (p *Prizes) coarsen(q *model.Question) bool {
	switch {
	case p.Grain < q.Threshold>>12:
		p.Grain = 1<<bits.Len64(uint64(q.Threshold>>12)) - 1
	case p.Triples != nil:
		p.Triples = nil
	case p.Neighbours > 3:
		p.Neighbours -= 2
	case p.Grain < q.Threshold>>8:
		p.Grain = 2*p.Grain + 1
	default:
		return false
	}
	return true
}

// A pricer runs a labeller for each class.
type pricer struct {
	q       *model.Question
	threads int
	lanes   []*labeller
	// busy counts the lanes at work.
	busy atomic.Int32
	// bytes is what a table may take; the labellers take about as much again.
	bytes int64
}

func newPricer(q *model.Question, threads int, bytes int64) *pricer {
	p := &pricer{q: q, threads: threads, bytes: bytes / 3}
	limit, back := int(min(p.bytes/int64(min(len(q.Classes), model.Lanes)+1)/labelBytes, 1<<20)), mirror(q)
	idle := func() bool { return int(p.busy.Load()) < min(threads, model.Lanes) }
	for range min(len(q.Classes), model.Lanes) {
		heads := &labeller{q: back, limit: limit, idle: idle}
		p.lanes = append(p.lanes, &labeller{q: q, limit: limit, idle: idle, guide: guide{heads: heads}})
	}
	return p
}

// price returns each class's best routes, and their table. Unless exact, the table
// has no tails and its Most may be too low.
func (p *pricer) price(ctx context.Context, prizes Prizes, e effort) (*Table, [][][]uint16, error) {
	q, classes := p.q, len(p.q.Classes)
	t := &Table{triples: prizes.Triples, tolls: newTolls(prizes.Triples), Most: make([]int64, classes), tails: make([][]tails, classes), shift: bits.Len64(uint64(q.Threshold / Slots))}
	for _, prize := range prizes.Prize {
		t.Prize = append(t.Prize, int64(prize))
	}
	routes, errs := make([][][]uint16, classes), make([]error, classes)
	var used atomic.Int64
	q.EachClass(p.threads, func(lane, c int) {
		l := p.lanes[lane]
		p.busy.Add(1)
		defer p.busy.Add(-1)
		if e == wide {
			if errs[c] = l.guide.run(ctx, c, prizes, t.tolls, l.width); errs[c] != nil {
				return
			}
		}
		if errs[c] = l.run(ctx, &q.Classes[c], prizes, t.tolls, e); errs[c] != nil {
			return
		}
		count := 12 + 48/classes
		if e != greedy {
			count *= 5
		}
		for _, head := range l.best(count) {
			t.Most[c], routes[c] = max(t.Most[c], int64(head.prize)), append(routes[c], l.route(head))
		}
		if e != exact {
			return
		}
		if used.Add(int64(q.N)*tailsBytes+l.count.Load()*entryBytes) > p.bytes {
			errs[c] = errTooMany
			return
		}
		t.tails[c] = make([]tails, q.N)
		model.Each(q.N, p.threads/min(classes, model.Lanes), func(_, j int) { t.tails[c][j].fill(l.tasks[j].labels, t.shift) })
	})
	if err := cmp.Or(ctx.Err(), errors.Join(errs...)); err != nil {
		return nil, nil, err
	}
	return t, routes, nil
}

func (t *tails) fill(labels []label, shift int) {
	t.entries = make([]entry, 0, len(labels))
	var rivals []int32
	for slot := Slots - 1; slot >= 0; slot-- {
		t.rivals = append(t.rivals, rivals...)
		for ; len(labels) > 0 && labels[0].latest>>shift == int64(slot); labels = labels[1:] {
			l, at := &labels[0], 0
			for at < len(rivals) && t.entries[rivals[at]].prize >= l.prize && !t.entries[rivals[at]].memory.Within(l.memory) {
				at++
			}
			if at < len(rivals) && t.entries[rivals[at]].prize >= l.prize {
				continue // it was kept only for the tolls that it might save
			}
			worse := slices.DeleteFunc(rivals[at:], func(r int32) bool { return l.memory.Within(t.entries[r].memory) })
			rivals = slices.Insert(rivals[:at+len(worse)], at, int32(len(t.entries)))
			t.entries = append(t.entries, entry{l.memory, l.latest, l.prize})
		}
		t.first[slot].entry, t.first[slot].rival, t.best[slot] = int32(len(t.entries)), int32(len(t.rivals)), -1
		if len(rivals) > 0 {
			t.best[slot] = t.entries[rivals[0]].prize
		}
	}
}

// Slot returns the slot of a time up to the threshold, and the soonest time in it.
func (t *Table) Slot(clock int64) (slot int, soonest int64) {
	return int(clock >> t.shift), clock >> t.shift << t.shift
}

// Best is the most for which Collects can hold, at that clock or later.
func (t *Table) Best(class, j int, clock int64) int32 { return t.tails[class][j].best[clock>>t.shift] }

// Collects reports that an operator of the class who ends task j at clock, no
// later than the threshold, may collect need from j on without repeating a done task.
func (t *Table) Collects(class, j int, clock int64, done model.Set, need int64) bool {
	tails := &t.tails[class][j]
	return int64(tails.best[clock>>t.shift]) >= need && tails.collect(clock>>t.shift, clock, done, need)
}

func (t *tails) collect(slot, clock int64, done model.Set, need int64) bool {
	from, to := t.first[slot+1], t.first[slot]
	for _, at := range t.rivals[from.rival:to.rival] {
		e := &t.entries[at]
		if int64(e.prize) < need {
			break
		}
		if !e.memory.Meets(done) {
			return true
		}
	}
	for at := from.entry; at < to.entry && t.entries[at].latest >= clock; at++ {
		if e := &t.entries[at]; int64(e.prize) >= need && !e.memory.Meets(done) {
			return true
		}
	}
	return false
}
