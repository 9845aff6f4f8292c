// Package prices bounds a question by putting a prize on each task.
//
// Whatever the prizes, a schedule collects them all, and no operator collects
// more than the best route of its class. If the best routes together fall
// short, the threshold is refuted; and a state is dead when the open prizes
// exceed what its operator can still collect plus the later operators' best.
// A linear program suggests the prizes. All that decides is in integers.
package prices

import (
	"context"
	"errors"
	"math/bits"

	"example.com/crewplan/dp/internal/model"
)

// Prizes are all that a Table depends on beside its question.
type Prizes struct {
	// Prize is by task, between 0 and maxPrize.
	Prize []int32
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
	tails       [][]tails // by class and task
	shift       int
}

// tails are one task's labels, latest first.
type tails struct {
	entries []entry
	// ends[t] counts the entries whose latest>>shift is at least t.
	ends [slots]int32
	// best[t] is the best prize among those.
	best [slots]int32
}

const slots = 64

type entry struct {
	memory model.Set
	latest int64
	// best is the best prize up to this entry.
	prize, best int32
}

// NewTable tabulates prizes in at most that many bytes, at a coarser time and
// with fewer neighbours if it must. It returns nil if they do not fit even so.
func NewTable(ctx context.Context, q *model.Question, p Prizes, bytes int64) (*Table, error) {
	for {
		t, err := tabulate(ctx, q, p, bytes)
		if !errors.Is(err, errTooMany) {
			return t, err
		}
		if !p.coarsen(q) {
			return nil, nil
		}
	}
}

// coarsen trades strength for fewer labels, and reports whether it could.
func (p *Prizes) coarsen(q *model.Question) bool {
	switch {
	case p.Grain < q.Threshold>>12:
		p.Grain = 1<<bits.Len64(uint64(q.Threshold>>12)) - 1
	case p.Neighbours > 3:
		p.Neighbours -= 2
	case p.Grain < q.Threshold>>8:
		p.Grain = 2*p.Grain + 1
	default:
		return false
	}
	return true
}

func tabulate(ctx context.Context, q *model.Question, p Prizes, bytes int64) (*Table, error) {
	t := &Table{shift: bits.Len64(uint64(q.Threshold / slots))}
	for _, prize := range p.Prize {
		t.Prize = append(t.Prize, int64(prize))
	}
	l := &labeller{q: q, grain: p.Grain}
	for c := range q.Classes {
		// Labels lie in slices that grow, and are then copied.
		bytes -= int64(q.N) * 8 * slots
		l.limit = int(min(bytes/(3*labelBytes), 1<<22))
		if err := l.run(ctx, &q.Classes[c], p.Prize, p.Neighbours, false); err != nil {
			return nil, err
		}
		var most int64
		if heads := l.best(); len(heads) > 0 {
			most = int64(heads[0].prize)
		}
		byTask := make([]tails, q.N)
		for j := range byTask {
			byTask[j].fill(l.labels[j], t.shift)
			bytes -= int64(len(l.labels[j])) * labelBytes
		}
		t.Most, t.tails = append(t.Most, most), append(t.tails, byTask)
	}
	return t, nil
}

func (t *tails) fill(labels []label, shift int) {
	t.entries = make([]entry, len(labels))
	best, slot := int32(-1), slots-1
	for at, l := range labels {
		for ; int64(slot) > l.latest>>shift; slot-- {
			t.ends[slot], t.best[slot] = int32(at), best
		}
		best = max(best, l.prize)
		t.entries[at] = entry{l.memory, l.latest, l.prize, best}
	}
	for ; slot >= 0; slot-- {
		t.ends[slot], t.best[slot] = int32(len(labels)), best
	}
}

// Collects reports that an operator of the class who ends task j at clock, no
// later than the threshold, may collect need from j on without repeating a done task.
func (t *Table) Collects(class, j int, clock int64, done model.Set, need int64) bool {
	tails, slot := &t.tails[class][j], clock>>t.shift
	if int64(tails.best[slot]) < need {
		return false
	}
	for at := tails.ends[slot] - 1; at >= 0 && int64(tails.entries[at].best) >= need; at-- {
		if e := &tails.entries[at]; int64(e.prize) >= need && e.latest >= clock && !e.memory.Meets(done) {
			return true
		}
	}
	return false
}
