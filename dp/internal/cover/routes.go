package cover

import (
	"cmp"
	"slices"
	"sync"
	"sync/atomic"

	"example.com/crewplan/dp/internal/model"
)

// A route is a set of tasks that an operator of a class can do in time.
type route struct {
	tasks model.Set
	// early is how long before the threshold its best order is back, saturated.
	early int32
	// gain is its worth under the latest prizes.
	gain int32
}

const routeBytes = 24

// stepWork is the nanoseconds that a lister takes for a step, roughly: long routes have larger tables.
func (t *tree) stepWork() int64 { return int64(100 + 12*t.q.N/t.q.Crew()) }

// listRoutes returns, by class, every route that a schedule could hold. The crew
// can collect only the slack more than all the prizes, so no route of a schedule
// falls further than that short of its class's best. It fails if they are too many.
func (t *tree) listRoutes() (pool [][]route, ok bool) {
	slack := t.Table.Slack(t.q)
	// Half the slack has far fewer routes, unless it is next to nothing. It shows cheaply when there is no hope.
	if slack > slices.Max(append([]int64{0}, t.Table.Most...))/200 {
		if _, ok := t.listWithin(slack/2, t.ListWork/24); !ok {
			return nil, false
		}
	}
	return t.listWithin(slack, t.ListWork)
}

// listWithin gives the lanes a class and a first task at a time. It fails if a
// sum passes its limit, and those only grow, so timing cannot change the outcome.
func (t *tree) listWithin(slack, work int64) (pool [][]route, ok bool) {
	q, room := t.q, int(min(t.Bytes/4/routeBytes, 1<<24))
	var failed atomic.Bool
	var steps atomic.Int64
	var lanes [model.Lanes]struct {
		lister
		routes []route
		_      [64]byte // two threads must not write to one cache line
	}
	var mutex sync.Mutex
	pool = make([][]route, len(q.Classes))
	steps.Store(work / t.stepWork())
	model.Each(len(pool)*q.N, t.Threads, func(lane, part int) {
		l, class, first := &lanes[lane], part/q.N, part%q.N
		if failed.Load() || !q.Classes[class].Can.Has(first) {
			return
		}
		l.ctx, l.q, l.table, l.allowed, l.maxSeen, l.routes = t.ctx, q, t.Table, &steps, int(min(t.Bytes/12/routeBytes, 1<<20)), l.routes[:0]
		l.emit = func(tasks model.Set, back, surplus int64) bool {
			if len(l.routes) == cap(l.routes) {
				if l.routes = distinct(l.routes); len(l.routes) > room/3 {
					return false
				}
				l.routes = slices.Grow(l.routes, len(l.routes)/2+16)
			}
			l.routes = append(l.routes, route{tasks, saturate(q.Threshold - back), saturate(surplus)})
			return !failed.Load()
		}
		l.turnTo(class, q.Classes[class].Can)
		complete := l.list(model.One(first), t.Table.Most[class]-slack)
		if l.routes = distinct(l.routes); !complete || len(l.routes) > room/3 {
			failed.Store(true)
			return
		}
		mutex.Lock()
		defer mutex.Unlock()
		if pool[class] = merge(pool[class], l.routes); size(pool) > room {
			failed.Store(true)
		}
	})
	if failed.Load() { // how far it got is a matter of timing
		t.work += work / 2
		return nil, false
	}
	t.work += work - steps.Load()*t.stepWork()
	return pool, true
}

func size(pool [][]route) (routes int) {
	for _, class := range pool {
		routes += len(class)
	}
	return routes
}

// compare orders routes by their tasks, and then the earliest first.
func compare(a, b route) int {
	if a.tasks.Lo != b.tasks.Lo {
		return cmp.Compare(a.tasks.Lo, b.tasks.Lo)
	}
	return cmp.Or(cmp.Compare(a.tasks.Hi, b.tasks.Hi), cmp.Compare(b.early, a.early))
}

func sameTasks(a, b route) bool { return a.tasks == b.tasks }

// distinct sorts routes, and keeps the earliest of each set of tasks.
func distinct(routes []route) []route {
	slices.SortFunc(routes, compare)
	return slices.CompactFunc(routes, sameTasks)
}

// merge is distinct for two lists that each are so already.
func merge(routes, more []route) []route {
	old := len(routes)
	routes = append(routes, more...)
	for at := len(routes) - 1; len(more) > 0; at-- {
		if last := len(more) - 1; old == 0 || compare(routes[old-1], more[last]) < 0 {
			routes[at], more = more[last], more[:last]
		} else {
			routes[at], old = routes[old-1], old-1
		}
	}
	return slices.CompactFunc(routes, sameTasks)
}

func saturate(n int64) int32 { return int32(min(n, 1<<30)) }
