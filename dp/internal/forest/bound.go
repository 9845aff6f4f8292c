package forest

import (
	"slices"

	"example.com/crewplan/dp/internal/model"
)

// A Bound judges the states of one question, for one goroutine.
type Bound struct {
	*graph
	// By seat in the filling order: its class, and the shifts of the later seats.
	classes []*model.Class
	later   [][]int64

	// The excess of open tasks at a seat, shared by a group's successors.
	open  model.Set
	seat  int
	group int64
	tasks []int
}

// NewBound takes penalties that Improve found for q's model and a threshold no lower than q's.
func NewBound(q *model.Question, p Penalties) *Bound {
	b := &Bound{graph: newGraph(q.Model, q.Threshold, p)}
	var shifts []int64
	for c := range q.Classes {
		for range q.Classes[c].Members {
			b.classes = append(b.classes, &q.Classes[c])
			shifts = append(shifts, b.scaled(q.Classes[c].Limit-q.Classes[c].From))
		}
	}
	for seat := range shifts {
		b.later = append(b.later, descending(slices.Clone(shifts[seat+1:])))
	}
	return b
}

func (b *Bound) spanSet(tasks model.Set, seat int) int64 {
	b.tasks = b.tasks[:0]
	for j := range tasks.Each {
		b.tasks = append(b.tasks, j)
	}
	return b.span(b.tasks, len(b.later[seat])+1)
}

// Kills reports that the open tasks, of which j is one but not the only one,
// cannot all be done once the operator in this seat has ended j at clock.
func (b *Bound) Kills(seat, j int, clock int64, open model.Set) bool {
	class, later := b.classes[seat], b.later[seat]
	left := b.scaled(class.Limit - clock)
	// First one forest for the whole group: one of its paths begins at j.
	if open != b.open || seat != b.seat {
		b.open, b.seat = open, seat
		b.group, _ = b.excess(b.spanSet(open, seat), 1, later)
	}
	if b.group+b.In[j]-b.scaled(b.m.Duration[j]) > left {
		return true
	}
	// Then the forest without j: the operator goes on into it, or home.
	tree := b.spanSet(open.Minus(model.One(j)), seat)
	onward, _ := b.excess(tree, 1, later)
	for _, t := range b.tasks {
		if onward+b.arc(j, t)-b.Out[j] <= left {
			return false
		}
	}
	rest, _ := b.excess(tree, 0, later)
	return clock+class.Home[j] > class.Limit || rest > 0
}
