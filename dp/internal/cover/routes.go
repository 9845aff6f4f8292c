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

// A route is a set of tasks that an operator of a class can do in time.
type route struct {
	tasks model.Set
	class int32
	// gain is its worth under the latest prizes.
	gain int32
}

const (
	routeBytes = 24
	// stepWork is the nanoseconds that a lister takes for a step, roughly.
	stepWork = 400
)

// A lister walks one class's routes depth first.
type lister struct {
	ctx   context.Context
	q     *model.Question
	table *prices.Table
	class int
	// among holds the tasks that it may use.
	among model.Set
	// seen is a cache of walks, at most maxSeen: forgetting one only costs time.
	seen    []walk
	maxSeen int
	// It stops early past maxSteps, or when emit returns false.
	steps, maxSteps int64
	emit            func(tasks model.Set, surplus int64) bool
	// stoppedAt is the route that it stopped at, backwards.
	stoppedAt []int
}

// A walk has done tasks and ended the last at a clock: mark is clock<<8 | last.
type walk struct {
	tasks model.Set
	mark  int64
}

// list emits every route that collects need, maybe more than once, and reports
// whether it got to the end.
func (l *lister) list(class int, among model.Set, need int64) bool {
	l.class, l.among, l.steps, l.stoppedAt = class, among, 0, nil
	l.forget(256)
	c := &l.q.Classes[class]
	return l.extend(model.Set{}, among, c.From, c.Out, need)
}

func (l *lister) forget(size int) {
	l.seen = slices.Grow(l.seen[:0], size)[:size]
	clear(l.seen)
}

// extend tries each of the next tasks after those done, with need still to collect.
func (l *lister) extend(done, next model.Set, clock int64, ways []int64, need int64) bool {
	if l.steps++; l.steps > l.maxSteps || l.steps%4096 == 0 && l.ctx.Err() != nil {
		return false
	}
	if l.steps == int64(len(l.seen)) && 4*len(l.seen) <= l.maxSeen {
		l.forget(4 * len(l.seen))
	}
	q, c := l.q, &l.q.Classes[l.class]
	for j := range next.Each {
		end := q.Finish(j, clock+ways[j])
		if end > c.Latest[j] || !l.table.Collects(l.class, j, end, done, need) {
			continue
		}
		tasks, left := done.With(j), need-l.table.Gain(done, j)
		if l.dominated(tasks, j, end) {
			continue
		}
		if left <= 0 && end+c.Home[j] <= c.Limit && !l.emit(tasks, -left) ||
			!l.extend(tasks, q.Next[j].And(l.among).Minus(tasks), end, q.Travel[j], left) {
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

// listRoutes returns, by class, every route that a schedule could hold. The crew
// can collect only the slack more than all the prizes, so no route of a schedule
// falls further than that short of its class's best. It fails if they are too many.
func (t *tree) listRoutes() (pool [][]route, ok bool) {
	slack := t.Table.Slack(t.q)
	// Half the slack has far fewer routes, and shows cheaply when there is no hope.
	if _, ok := t.listWithin(slack/2, t.ListWork/24); !ok {
		return nil, false
	}
	return t.listWithin(slack, t.ListWork)
}

func (t *tree) listWithin(slack, work int64) (pool [][]route, ok bool) {
	q := t.q
	// One class may take a few times its share; all stop if one fails.
	shares := int64(max(1, len(q.Classes)/3))
	room, maxSteps := t.Bytes/2/routeBytes, work/stepWork
	var failed atomic.Bool
	var listed, steps atomic.Int64
	var listers [model.Lanes]lister
	pool = make([][]route, len(q.Classes))
	q.EachClass(t.Threads, func(lane, class int) {
		if failed.Load() {
			return
		}
		l, routes := &listers[lane], []route(nil)
		limit := int(min(room/shares/int64(min(len(q.Classes), model.Lanes)), 1<<24))
		l.ctx, l.q, l.table, l.maxSteps, l.maxSeen = t.ctx, q, t.Table, maxSteps/shares, int(min(t.Bytes/8/routeBytes, 1<<20))
		l.emit = func(tasks model.Set, surplus int64) bool {
			if len(routes) == cap(routes) {
				if routes = distinct(routes); len(routes) > limit/2 {
					return false
				}
				if size := min(2*len(routes)+1024, limit); size > cap(routes) {
					routes = append(make([]route, 0, size), routes...)
				}
			}
			routes = append(routes, route{tasks, int32(class), int32(min(surplus, 1<<30))})
			return !failed.Load()
		}
		complete := l.list(class, q.Classes[class].Can, t.Table.Most[class]-slack)
		pool[class] = distinct(routes)
		if !complete || listed.Add(int64(cap(routes))) > room || steps.Add(l.steps) > maxSteps {
			failed.Store(true)
		}
	})
	if failed.Load() { // how far it got is a matter of timing
		t.work += maxSteps / shares * stepWork
		return nil, false
	}
	t.work += steps.Load() * stepWork
	return pool, true
}

func distinct(routes []route) []route {
	slices.SortFunc(routes, func(a, b route) int {
		if a.tasks.Lo != b.tasks.Lo {
			return cmp.Compare(a.tasks.Lo, b.tasks.Lo)
		}
		return cmp.Compare(a.tasks.Hi, b.tasks.Hi)
	})
	return slices.Compact(routes)
}

// order returns an order in which the class can do exactly these tasks, or nil.
func (t *tree) order(class int, tasks model.Set) []int {
	l := lister{ctx: t.ctx, q: t.q, table: t.Table, maxSteps: t.ListWork / stepWork, maxSeen: 1 << 16}
	found := false
	l.emit = func(done model.Set, _ int64) bool {
		found = done == tasks
		return !found
	}
	if l.list(class, tasks, t.Table.Owed(tasks)); !found {
		return nil
	}
	slices.Reverse(l.stoppedAt)
	return l.stoppedAt
}
