package cover

import (
	"cmp"
	"context"
	"math/bits"
	"slices"
	"sync/atomic"

	"example.com/crewplan/dp/internal/model"
	"example.com/crewplan/dp/internal/prices"
)

// A lister walks one class's routes depth first.
type lister struct {
	ctx   context.Context
	q     *model.Question
	table *prices.Table
	class int
	// among holds the tasks that it may use.
	among model.Set
	// options is by last task and slot of time, filled as needed, out of the latest of some blocks.
	options [][]option
	spare   []option
	blocks  int
	// seen is a cache of walks, at most maxSeen: forgetting one only costs time.
	seen    []walk
	maxSeen int
	// It stops early when the steps allowed, which listers share, run out, or when emit returns false.
	steps   int64
	allowed *atomic.Int64
	emit    func(tasks model.Set, back, surplus int64) bool
	// stoppedAt is the route that it stopped at, backwards.
	stoppedAt []int
}

// A walk has done tasks and ended the last at a clock: mark is clock<<8 | last.
type walk struct {
	tasks model.Set
	mark  int64
}

// stride is how many steps a lister counts off at once.
const stride = 1024

const blockSize = 2048

// An option is a task to do next, and the most that can be collected from it on.
type option struct {
	most int32
	task uint8
}

// turnTo sets the class, and the tasks that it may use.
func (l *lister) turnTo(class int, among model.Set) {
	if l.options == nil || class != l.class || among != l.among {
		l.class, l.among, l.options, l.blocks = class, among, make([][]option, l.q.N*prices.Slots), 0
	}
}

// list emits every route that begins with one of the first tasks and collects
// need, maybe more than once, and reports whether it got to the end.
func (l *lister) list(first model.Set, need int64) bool {
	l.steps, l.stoppedAt = 0, nil
	l.forget(256)
	c := &l.q.Classes[l.class]
	return l.extend(model.Set{}, l.rank(nil, first, c.From, c.Out), c.From, c.Out, need) && l.allowed.Add(-l.steps%stride) >= 0
}

// rank appends the options for an operator who leaves at clock or later, best first.
func (l *lister) rank(options []option, tasks model.Set, clock int64, ways []int64) []option {
	first := len(options)
	for j := range tasks.Each {
		if end := l.q.Finish(j, clock+ways[j]); end <= l.q.Classes[l.class].Latest[j] {
			options = append(options, option{l.table.Best(l.class, j, end), uint8(j)})
		}
	}
	slices.SortFunc(options[first:], func(a, b option) int { return cmp.Compare(b.most, a.most) })
	return options
}

// after gives the options once task j has ended at clock. Those of the soonest
// time in its slot include them all, and promise no less.
func (l *lister) after(j int, clock int64) []option {
	slot, soonest := l.table.Slot(clock)
	options := &l.options[j*prices.Slots+slot]
	if *options == nil {
		if cap(l.spare)-len(l.spare) < l.q.N {
			if l.blocks++; l.blocks*blockSize > l.maxSeen { // a cache too
				l.blocks = 0
				clear(l.options)
			}
			l.spare = make([]option, 0, blockSize)
		}
		first := len(l.spare)
		l.spare = l.rank(l.spare, l.q.Next[j].And(l.among), soonest, l.q.Travel[j])
		*options = l.spare[first:]
	}
	return *options
}

func (l *lister) forget(size int) {
	l.seen = slices.Grow(l.seen[:0], size)[:size]
	clear(l.seen)
}

// extend tries each of the next tasks after those done, with need still to collect.
func (l *lister) extend(done model.Set, next []option, clock int64, ways []int64, need int64) bool {
	if l.steps++; l.steps%stride == 0 && (l.allowed.Add(-stride) < 0 || l.ctx.Err() != nil) {
		return false
	}
	if l.steps == int64(len(l.seen)) && 4*len(l.seen) <= l.maxSeen {
		l.forget(4 * len(l.seen))
	}
	q, c := l.q, &l.q.Classes[l.class]
	for _, o := range next {
		j := int(o.task)
		if int64(o.most) < need {
			break
		}
		if done.Has(j) {
			continue
		}
		end := q.Finish(j, clock+ways[j])
		if end > c.Latest[j] || !l.table.Collects(l.class, j, end, done, need) {
			continue
		}
		tasks, left := done.With(j), need-l.table.Gain(done, j)
		if l.dominated(tasks, j, end) {
			continue
		}
		if left <= 0 && end+c.Home[j] <= c.Limit && !l.emit(tasks, end+c.Home[j], -left) ||
			!l.extend(tasks, l.after(j, end), end, q.Travel[j], left) {
			l.stoppedAt = append(l.stoppedAt, j)
			return false
		}
	}
	return true
}

// dominated reports that an alternative walk ended as soon, or else records this one.
func (l *lister) dominated(tasks model.Set, last int, clock int64) bool {
	hi, lo := bits.Mul64(tasks.Lo^tasks.Hi*0x9e3779b97f4a7c15^uint64(last+1)*0xa0761d6478bd642f, 0xe7037ed1a0b428db)
	slot := &l.seen[(hi^lo)&uint64(len(l.seen)-1)]
	if slot.tasks == tasks && int(slot.mark&0xff) == last && slot.mark>>8 <= clock {
		return true
	}
	*slot = walk{tasks, clock<<8 | int64(last)}
	return false
}

// order returns the best order in which the class can do exactly these tasks, or nil.
func (t *tree) order(class int, tasks model.Set) []int {
	l := lister{ctx: t.ctx, q: t.q, table: t.Table, allowed: new(atomic.Int64), maxSeen: 1 << 16}
	l.allowed.Store(2 * t.ListWork / t.stepWork())
	least, found := model.Never, false
	l.emit = func(done model.Set, back, _ int64) bool {
		if done == tasks {
			least = min(least, back)
		}
		return true
	}
	l.turnTo(class, tasks)
	l.list(tasks, t.Table.Owed(tasks))
	l.emit = func(done model.Set, back, _ int64) bool {
		found = done == tasks && back == least
		return !found
	}
	if l.list(tasks, t.Table.Owed(tasks)); !found {
		return nil
	}
	slices.Reverse(l.stoppedAt)
	return l.stoppedAt
}
