package prices

import (
	"context"
	"errors"
	"slices"
	"sync/atomic"

	"example.com/crewplan/dp/internal/model"
)

// A label is the tail of a route, from the end of one task to the end site.
//
// Tails are ng-routes: a tail remembers a task only while each task put before
// it has that one among its neighbours, and may repeat a task it has forgotten.
// Every true tail is such a tail, so the best label bounds them all.
type label struct {
	memory model.Set
	// armed holds the triples whose toll one more of their tasks would trigger.
	armed uint64
	// latest is when the label's task must end. prize includes that task's.
	latest int64
	prize  int32
	// The rest of the tail is labels[next][rest]; next is -1 at the end site.
	rest       int32
	task, next int8
	length     int16
}

const (
	labelBytes = 48
	// runWork caps the estimated nanoseconds of one run.
	runWork = 2e9
)

// errTooMany means that the labels outgrew their memory or their time.
var errTooMany = errors.New("too many labels")

// Only an exact effort bounds anything. The others drop labels that look poor,
// to find good routes sooner.
type effort int

const (
	greedy effort = iota
	wide
	exact
)

// A labeller finds the tails of one class that collect the most, longest last.
type labeller struct {
	q *model.Question
	// limit is the most labels that one run may hold, and count how many it does.
	limit int
	count atomic.Int64
	// idle reports that a thread is free to help.
	idle func() bool
	work int64

	// grain holds the low bits that are set in each label's time: rounding up is
	// the safe way to tell fewer times apart.
	grain       int64
	class       *model.Class
	prize       []int32
	total, mean int32
	*tolls
	effort effort
	// margin is how far below a kept label another may fall and still compete on memory.
	margin int32
	// width doubles the margin of a wide effort that many times.
	width int
	guide guide

	epoch    int64
	tasks    [model.MaxExact]task
	clusters []cluster
	// settled holds, by task, the labels of the epochs before this one. After
	// each epoch, counts has their number and tops their best prize.
	settled      [model.MaxExact][]label
	counts, tops [maxEpochs][model.MaxExact]int32
	heads        []label
}

const (
	maxEpochs = 96
	// none is below every prize.
	none = -1 << 30
)

// A task is a labeller's record of the tails that begin with one task.
type task struct {
	labels []label
	// rivals holds, best prize first, the labels that no other beats in both prize
	// and memory. A prize up to floor is beaten whatever its memory, and one up
	// to gate by a label that may still be queued.
	rivals      []rival
	floor, gate int32
	neighbours  model.Set
	// long arcs lead to the tasks that may follow this one, and take an epoch or
	// more. short arcs come from those that may precede it, and take less.
	long, short []arc
	_           [64]byte // two threads must not write to one cache line
}

type rival struct {
	memory model.Set
	armed  uint64
	prize  int32
}

// An arc puts one task at the head of another's tail, which takes that much more time.
type arc struct {
	time       int64
	cursor     int32 // the first label not yet extended along a long arc
	other, lag uint8 // lag is the whole epochs that it takes
}

// run fills the labels. Time runs backwards in epochs. Extending every label along
// every arc at once would queue mostly losers, so a long arc is followed only in
// the epoch where it lands, when its rivals are known.
func (l *labeller) run(ctx context.Context, class *model.Class, p Prizes, tolls *tolls, e effort) error {
	l.tolls = tolls
	l.class, l.prize, l.grain, l.effort = class, p.Prize, p.Grain, e
	l.prepare(p.Neighbours)
	deadline, took := l.work+runWork, int64(0)
	for epoch, until := 0, class.Limit; until >= class.From; epoch, until = epoch+1, until-l.epoch {
		threads := 1
		if took > 10_000 && l.idle() { // waking a thread takes longer than a short epoch
			threads = model.Lanes
		}
		model.Each(len(l.clusters), threads, func(_, at int) { l.clusters[at].run(ctx, epoch, until) })
		if ctx.Err() != nil {
			return ctx.Err()
		}
		if l.count.Load() > int64(l.limit) { // how far each cluster got is a matter of timing
			return errTooMany
		}
		took = 0
		for at := range l.clusters {
			took += l.clusters[at].work
		}
		if l.work += took; l.work > deadline {
			return errTooMany
		}
		l.settle(epoch)
	}
	return nil
}

func (l *labeller) settle(epoch int) {
	for j := range l.class.Can.Each {
		labels, top := l.tasks[j].labels, int32(none)
		if epoch > 0 {
			top = l.tops[epoch-1][j]
		}
		for at := len(l.settled[j]); at < len(labels); at++ {
			top = max(top, labels[at].prize)
		}
		l.settled[j], l.counts[epoch][j], l.tops[epoch][j] = labels, int32(len(labels)), top
	}
}

func (l *labeller) prepare(neighbours int) {
	q, class, prize := l.q, l.class, l.prize
	l.count.Store(0)
	l.total, l.epoch = 0, (class.Limit-class.From)/int64(min(8+4*q.N/q.Crew(), maxEpochs))+1
	var prized model.Set
	for j := range class.Can.Each {
		if l.total += prize[j]; prize[j] > 0 {
			prized = prized.With(j)
		}
	}
	l.mean = l.total / int32(max(prized.Len(), 1))
	if l.margin = l.mean << l.width; l.effort == greedy {
		l.margin = -l.mean / 32
	}
	for j := range q.N {
		t := &l.tasks[j]
		*t, l.settled[j] = task{labels: t.labels[:0], rivals: t.rivals[:0], long: t.long[:0], short: t.short[:0], floor: none, gate: none}, nil
	}
	var joined [model.MaxExact]model.Set
	for i := range class.Can.Each {
		l.tasks[i].neighbours = l.nearest(i, prized, neighbours)
		for j := range class.Can.And(q.Next[i]).Each {
			switch time := q.Travel[i][j] + q.Duration[j]; {
			case class.Soonest[i]+time > class.Latest[j]:
			case time-l.grain >= l.epoch:
				l.tasks[i].long = append(l.tasks[i].long, arc{time: time, other: uint8(j), lag: uint8((time - l.grain) / l.epoch)})
			default:
				l.tasks[j].short = append(l.tasks[j].short, arc{time: time, other: uint8(i)})
				joined[i], joined[j] = joined[i].With(j), joined[j].With(i)
			}
		}
		l.work += int64(30 * len(l.tasks[i].long))
	}
	l.clusters = l.clusters[:0]
	for open := class.Can; !open.Empty(); {
		tasks := model.One(open.First())
		for tasks.Meets(open) {
			j := tasks.And(open).First()
			tasks, open = tasks.Or(joined[j]), open.Minus(model.One(j))
		}
		l.addCluster(tasks)
	}
}

func (l *labeller) addCluster(tasks model.Set) {
	l.clusters = slices.Grow(l.clusters, 1)[:len(l.clusters)+1]
	c := &l.clusters[len(l.clusters)-1]
	*c = cluster{labeller: l, members: tasks, queue: c.queue[:0]}
	for j := range tasks.Each {
		c.propose(&label{latest: l.class.Limit - l.class.Home[j], task: -1}, 0, j, 0)
	}
}

// nearest picks j's neighbours among the tasks worth repeating that there is
// time to do both before and after j.
func (l *labeller) nearest(j int, prized model.Set, count int) (near model.Set) {
	q := l.q
	var room [model.MaxExact]int64
	keys := room[:0]
	for i := range prized.Minus(model.One(j)).Each {
		if loop := q.Reach[i][j] + q.Reach[j][i]; l.class.Soonest[i]+loop+q.Duration[j]+q.Duration[i] <= l.class.Latest[i] {
			keys = append(keys, loop*model.MaxExact+int64(i))
		}
	}
	slices.Sort(keys)
	for _, key := range keys[:min(count, len(keys))] {
		near = near.With(int(key % model.MaxExact))
	}
	return near
}

// best returns the labels that open a route and collect most, best first.
func (l *labeller) best(count int) []label {
	heads, floor := l.heads[:0], int32(0)
	trim := func() {
		slices.SortFunc(heads, func(a, b label) int { return int(b.prize - a.prize) })
		if len(heads) > count {
			heads, floor = heads[:count], heads[count].prize
		}
	}
	for j := range l.class.Can.Each {
		end := l.q.Finish(j, l.class.From+l.class.Out[j])
		for _, head := range slices.Backward(l.tasks[j].labels) {
			if head.prize > floor && head.latest >= end {
				if heads = append(heads, head); len(heads) > 2*count {
					trim()
				}
			}
		}
	}
	trim()
	l.heads = heads
	return heads
}

func (l *labeller) route(head label) (tasks []uint16) {
	for ; head.next >= 0; head = l.tasks[head.next].labels[head.rest] {
		tasks = append(tasks, uint16(head.task))
	}
	return append(tasks, uint16(head.task))
}
