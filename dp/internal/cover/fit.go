package cover

import (
	"cmp"
	"slices"

	"example.com/crewplan/dp/internal/model"
)

// A piece is a route, with how far its gain falls short of its class's best.
type piece struct {
	tasks       model.Set
	class, loss int32
}

// A fitter tries every way to share the tasks out among some pieces. As in sift,
// the losses of a schedule of the case add up to no more than the slack, and an
// idle operator loses all that its class could gain. A step costs thousands of
// times less than a split, so this finishes the cases that have few routes left.
type fitter struct {
	// By class: the best gain, and the operators who have no route yet.
	most  []int32
	seats []int
	// pieces is a stack of lists, each least loss first.
	pieces []piece
	chosen []piece
	// work is what is left of the allowance.
	work int64
}

// fit reports whether it got to the end: to a schedule, or else to the proof that there is none.
func (t *tree) fit(pieces []piece, most []int32, slack, work int64) (schedule []piece, complete bool) {
	slices.SortFunc(pieces, func(a, b piece) int { return cmp.Compare(a.loss, b.loss) })
	f := fitter{most: most, pieces: pieces, work: work}
	for _, class := range t.q.Classes {
		f.seats = append(f.seats, len(class.Members))
	}
	found := f.extend(model.All(t.q.N), 0, slack)
	t.work += work - f.work + int64(len(pieces))*80
	t.pieces = f.pieces[:0]
	if found {
		return f.chosen, true
	}
	return nil, f.work >= 0
}

// extend covers the open tasks with the pieces from first on, which all lie within them.
func (f *fitter) extend(open model.Set, first int, slack int64) bool {
	list := f.pieces[first:]
	var room [16]int32 // on the stack, unless there are more classes
	least := append(room[:0], f.most...)
	var options [model.MaxExact]int32
	for _, p := range list {
		least[p.class] = min(least[p.class], p.loss)
		for j := range p.tasks.Each {
			options[j]++
		}
	}
	spare := slack // once each operator has lost the least that it can
	for class, seats := range f.seats {
		spare -= int64(seats) * int64(least[class])
	}
	if f.work -= int64(100 + 12*len(list)); spare < 0 || open.Empty() {
		return open.Empty()
	}
	// Some route must hold the task that the fewest do.
	task := open.First()
	for j := range open.Each {
		if options[j] < options[task] {
			task = j
		}
	}
	for _, p := range list {
		if !p.tasks.Has(task) || int64(p.loss-least[p.class]) > spare {
			continue
		}
		if f.work < 0 {
			return false
		}
		f.seats[p.class]--
		f.chosen = append(f.chosen, p)
		rest, left := open.Minus(p.tasks), slack-int64(p.loss)
		if f.narrow(list, p.tasks, left, least, spare-int64(p.loss-least[p.class])) == rest && f.extend(rest, first+len(list), left) {
			return true
		}
		f.seats[p.class]++
		f.pieces, f.chosen = f.pieces[:first+len(list)], f.chosen[:len(f.chosen)-1]
	}
	return false
}

// narrow pushes the pieces of a list that can follow one with these tasks, and returns all that they hold.
func (f *fitter) narrow(list []piece, taken model.Set, slack int64, least []int32, spare int64) (held model.Set) {
	end, _ := slices.BinarySearchFunc(list, slack+1, func(p piece, loss int64) int { return cmp.Compare(int64(p.loss), loss) })
	for _, p := range list[:end] {
		if !p.tasks.Meets(taken) && f.seats[p.class] > 0 && int64(p.loss-least[p.class]) <= spare {
			f.pieces, held = append(f.pieces, p), held.Or(p.tasks)
		}
	}
	f.work -= int64(60 + 2*end)
	return held
}
