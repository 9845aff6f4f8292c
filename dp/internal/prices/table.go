package prices

import (
	"cmp"
	"context"
	"errors"
	"math/bits"
	"slices"

	"example.com/crewplan/dp/internal/model"
	"example.com/crewplan/dp/internal/tariff"
)

// A Bound has the best gains among the routes of a relaxation.
type Bound struct {
	tariff.Bound `msgpack:",noinline"`
	Relaxation   Relaxation
	// Work is what it took to find them, if that is known.
	Work int64
}

// Value finds the best gains for some prizes. It returns nil if the labels do not
// fit in that many bytes however coarse they are.
func Value(ctx context.Context, q *model.Question, prizes tariff.Prizes, r Relaxation, threads int, bytes int64) (b *Bound, work int64, err error) {
	p := newPricer(q, threads, bytes)
	for {
		most, _, err := p.price(ctx, prizes, r, greedy, make([]int32, len(q.Classes)))
		if err == nil {
			most, _, err = p.price(ctx, prizes, r, exact, most)
		}
		if err == nil {
			return &Bound{tariff.Bound{Prizes: prizes, Most: most}, r, 0}, p.work, nil
		}
		if !errors.Is(err, errTooMany) {
			return nil, 0, err
		}
		if !r.coarsen(q) {
			return nil, p.work, nil
		}
	}
}

// A Table says what an operator of one class can still gain, on a route that
// gains at least Need in all. It is safe to share between goroutines.
type Table struct {
	Need int64
	// Bytes is about what it holds.
	Bytes int64
	chart *chart
	// shelves is by task.
	shelves   []shelf
	slotShift int
	// around is by place: its other neighbours.
	around []model.Set
}

// A shelf has the tails of one task by the slot of the time that they leave, the most first, and then best gain first.
type shelf struct {
	tails []tail
	// By slot: how many tails leave as much as its soonest, and the best gain among them.
	counts, tops [Slots + 1]int32
}

type tail struct {
	memory, armed uint64
	left, gain    int32
}

const tailBytes = 24

// A table keeps more labels than its bound did. It may always take leastTableWork times the work, and seldom needs mostTableWork times.
const leastTableWork, mostTableWork = 4, 20

// Slots is how many times a table tells apart at a glance.
const Slots = 128

// NewTable labels in at most that many bytes, more coarsely than the bound did if
// it must. It returns nil if the labels do not fit even so, or if the heads or the tails
// take more work than the table is worth. A worth of 0 is no limit.
func NewTable(ctx context.Context, q *model.Question, class int, b *Bound, need int64, threads int, bytes, worth int64) (_ *Table, work int64, err error) {
	p, l, r := newPricer(q, threads*len(q.Classes), bytes), new(lane), b.Relaxation
	if b.Work > 0 {
		p.mostWork = mostTableWork*b.Work + leastLabelWork
	}
	if worth > 0 {
		p.allWork = max(worth, leastTableWork*b.Work+leastLabelWork)
	}
	for aim := int32(max(min(need, tariff.Ceiling), none)); ; {
		if r.Refined {
			_, err = p.refine(ctx, l, class, b.Prizes, r, aim, false)
		} else {
			err = p.label(ctx, l, class, b.Prizes, r, exact, aim)
		}
		if work = l.heads.work + l.tails.work; err == nil {
			break
		}
		if !errors.Is(err, errTooMany) {
			return nil, 0, err
		}
		if !r.coarsen(q) {
			return nil, work, nil
		}
	}
	t := &Table{Need: need}
	l.heads = labeller{}
	t.shelve(l.chart, &l.tails)
	return t, work + int64(60*len(l.tails.trails)), nil
}

func (t *Table) shelve(c chart, l *labeller) {
	t.chart, t.shelves, t.around = &c, make([]shelf, c.q.N), make([]model.Set, c.q.N)
	t.slotShift = bits.Len32(uint32(c.units(c.class.Limit-c.class.From) / Slots))
	for j := range t.shelves {
		s, labels := &t.shelves[j], l.nodes[j].labels
		s.tails, s.tops[Slots], l.nodes[j] = make([]tail, 0, len(labels)), none, node{}
		for slot := Slots - 1; slot >= 0; slot-- {
			for ; len(labels) > 0 && int(labels[0].left)>>t.slotShift >= slot; labels = labels[1:] {
				b := &labels[0]
				s.tails = append(s.tails, tail{l.trails[b.trail].memory, l.trails[b.trail].armed, b.left, b.gain})
			}
			own := s.tails[s.counts[slot+1]:]
			slices.SortFunc(own, func(a, b tail) int { return cmp.Compare(b.gain, a.gain) })
			if s.counts[slot], s.tops[slot] = int32(len(s.tails)), s.tops[slot+1]; len(own) > 0 {
				s.tops[slot] = max(s.tops[slot], own[0].gain)
			}
		}
		t.around[j] = model.SetOf(c.stops[j].neighbours).Minus(model.One(j))
	}
	t.Bytes = int64(len(l.trails)*tailBytes + 8*Slots*c.q.N)
}

// A Head is the tasks that an operator has done so far, as a table sees them.
type Head struct {
	Gain   int64
	places model.Set
	// primed has a bit for each term that the head has hit: an odd number of times, for a term on two hits.
	primed [maxTerms / 64]uint64
	// paid is the tolls on one hit among them.
	paid int64
}

// Extend adds a task to a head.
func (t *Table) Extend(h *Head, j int) {
	c := t.chart
	s := &c.stops[j]
	h.Gain, h.places = h.Gain+int64(s.gain), h.places.With(c.q.Place[j])
	for colours := s.of; colours != 0; colours &= colours - 1 {
		colour := bits.TrailingZeros64(colours) % 64
		word, bit, price := &h.primed[s.term[colour]/64], uint64(1)<<(s.term[colour]%64), int64(s.price[colour])
		switch toll := c.tolls>>colour&1 == 1; {
		case *word&bit == 0:
			if *word |= bit; toll {
				h.Gain, h.paid = h.Gain-price, h.paid+price
			}
		case !toll:
			h.Gain, *word = h.Gain-price, *word&^(bit*(s.pairs>>colour&1))
		}
	}
}

// Done returns a head that has gained nothing, but rules out some tasks. It is for a question that is not gathered.
func Done(tasks model.Set) Head { return Head{places: tasks} }

// Needs is the least gain of a tail that could bring the head up to that much.
// The tail may have paid a toll that the head has paid too.
func (h *Head) Needs(gain int64) int64 { return gain - h.Gain - h.paid }

// Slot returns the slot of a time that the class may end a task at.
func (t *Table) Slot(clock int64) int {
	return int((clock - t.chart.class.From) >> (t.chart.shift + t.slotShift))
}

// Soonest returns the first time of a slot.
func (t *Table) Soonest(slot int) int64 {
	return t.chart.class.From + int64(slot)<<(t.chart.shift+t.slotShift)
}

// Best is the most that a head Needs for which Completes can hold, at that clock or later.
func (t *Table) Best(j int, clock int64) int32 { return t.shelves[j].tops[t.Slot(clock)] }

// Completes reports that a tail may bring a head up to that gain, if it begins with
// task j, which ends at clock and no later than the class's Latest.
func (t *Table) Completes(h *Head, gain int64, j int, clock int64) bool {
	c, shelf := t.chart, &t.shelves[j]
	need, left := h.Needs(gain), c.units(clock-c.class.From)
	slot := int(left >> t.slotShift)
	if int64(shelf.tops[slot]) < need {
		return false
	}
	memory, s := t.memory(h.places, j), &c.stops[j]
	// Where the head is primed and the tail armed, a pair is complete, a bonus
	// was had before, or the toll was paid just once. The head is known for some colours so far.
	var known, primed uint64
	for ; slot < Slots && int64(shelf.tops[slot]) >= need; slot++ {
		for _, b := range shelf.tails[shelf.counts[slot+1]:shelf.counts[slot]] {
			if int64(b.gain) < need {
				break
			}
			if b.left < left || b.memory&memory != 0 {
				continue
			}
			for fresh := b.armed &^ known; fresh != 0; fresh &= fresh - 1 {
				colour := bits.TrailingZeros64(fresh) % 64
				term := s.term[colour]
				primed |= h.primed[term/64%(maxTerms/64)] >> (term % 64) & 1 << colour
			}
			if known |= b.armed; s.price.Within(b.armed&primed, int64(b.gain)-need) {
				return true
			}
		}
	}
	return false
}

// memory is what a tail that begins with task j must not remember, if it is to avoid some places.
func (t *Table) memory(places model.Set, j int) (memory uint64) {
	c := t.chart
	for place := range places.And(t.around[c.q.Place[j]]).Each {
		memory |= c.stops[place].colour
	}
	return memory
}
