package cover

import (
	"cmp"
	"math"
	"slices"

	"example.com/crewplan/dp/internal/model"
	"example.com/crewplan/dp/internal/prices"
	"example.com/crewplan/dp/internal/simplex"
)

// maxRules lets a Set hold a node's rules.
const maxRules = model.MaxExact

// A tariff is a node's duals in integers: a prize on each task, and a bonus
// for each rule that counts a route. A bonus is positive only where there are
// at least so many such routes, negative only where at most. So every schedule
// of the case gains at least owed in all.
type tariff struct {
	prize [model.MaxExact]int32
	bonus [maxRules]int32
	owed  int64
	// rulesOf is by task. single holds the rules that one hit counts for.
	rulesOf [model.MaxExact]model.Set
	single  model.Set
	// paid is, by class, the gain that a route must beat to improve the program.
	paid []int32
}

func (t *tree) tariff(n *node) *tariff {
	f, dual, size := &tariff{paid: make([]int32, len(n.pool))}, n.lp.Dual, 1.0
	for _, y := range dual {
		size += math.Abs(y)
	}
	scale := (1 << 29) / size // so that no gain, or difference of two, overflows
	if !(scale > 0) {
		return f
	}
	for j := range t.q.N {
		f.prize[j] = int32(dual[j] * scale)
		f.owed += int64(f.prize[j])
	}
	for class := range f.paid {
		f.paid[class] = int32(-dual[t.q.N+class]*scale) + 32
	}
	for at, r := range n.rules {
		if bonus := int32(dual[t.firstRule+at] * scale); bonus > 0 && r.AtLeast || bonus < 0 && !r.AtLeast {
			f.bonus[at], f.owed = bonus, f.owed+int64(bonus)*int64(r.Routes)
			for j := range r.Tasks.Each {
				f.rulesOf[j] = f.rulesOf[j].With(at)
			}
			if r.Hits == 1 {
				f.single = f.single.With(at)
			}
		}
	}
	return f
}

func (f *tariff) gain(tasks model.Set) (gain int32) {
	var once, twice model.Set
	for j := range tasks.Each {
		gain += f.prize[j]
		once, twice = once.Or(f.rulesOf[j]), twice.Or(once.And(f.rulesOf[j]))
	}
	for at := range twice.Or(once.And(f.single)).Each {
		gain += f.bonus[at]
	}
	return gain
}

// price solves a node's program over its whole pool, and returns the load.
func (t *tree) price(n *node) (load float64, refuted bool) {
	for range 200 {
		load = t.solve(n.lp)
		f := t.tariff(n)
		if t.sift(n, f) {
			return load, true
		}
		n.lp.Trim(4*len(n.lp.Rows), 2*len(n.lp.Rows))
		if t.ctx.Err() != nil || t.admit(n, f.paid, t.q.N) == 0 {
			break
		}
	}
	return load, false
}

// sift is the deciding step. No operator gains more than its class's best
// route, or nothing if idle. If that falls short of what is owed, the case is
// refuted; otherwise a route that loses more than the slack is in no schedule.
func (t *tree) sift(n *node, f *tariff) (refuted bool) {
	most, slack := make([]int32, len(n.pool)), -f.owed
	for class, routes := range n.pool {
		var best int32
		for at := range routes {
			routes[at].gain = f.gain(routes[at].tasks)
			best = max(best, routes[at].gain)
		}
		most[class], slack = best, slack+int64(best)*int64(len(t.q.Classes[class].Members))
		t.work += int64(len(routes)) * 50
	}
	if slack < 0 {
		return true
	}
	for class, routes := range n.pool {
		kept := 0
		for at, r := range routes {
			if int64(most[class]-r.gain) <= slack {
				routes[at], routes[kept] = routes[kept], r
				kept++
			}
		}
		n.pool[class] = routes[:kept]
	}
	return false
}

// admit adds to the program up to that many of the routes that gain most over paid.
func (t *tree) admit(n *node, paid []int32, most int) (added int) {
	var best []route
	var floor int32
	trim := func() {
		slices.SortFunc(best, func(a, b route) int { return cmp.Compare(b.gain, a.gain) })
		if len(best) > most {
			best, floor = best[:most], best[most].gain
		}
	}
	for class, routes := range n.pool {
		for _, r := range routes {
			if r.gain -= paid[class]; r.gain > floor {
				if best = append(best, r); len(best) > 4*most {
					trim()
				}
			}
		}
	}
	trim()
	for _, r := range best {
		c := simplex.Column{Rows: make([]uint16, 0, r.tasks.Len()+8)}
		for j := range r.tasks.Each {
			c.Rows = append(c.Rows, uint16(j))
		}
		c.Rows = append(c.Rows, uint16(t.q.N+int(r.class)))
		for at, rule := range n.rules {
			if rule.counts(r.tasks) {
				c.Rows = append(c.Rows, uint16(t.firstRule+at))
			}
		}
		if n.lp.ReducedCost(&c) < 10*simplex.Epsilon {
			n.lp.Columns = append(n.lp.Columns, c)
			added++
		}
	}
	return added
}

func (t *tree) add(n *node, r Rule) {
	t.impose(n.lp, r)
	n.rules = append(slices.Clip(n.rules), r)
}

// impose adds a rule's row to a program.
func (t *tree) impose(lp *simplex.Program, r Rule) {
	row := simplex.Row{Target: float64(r.Routes) + 1e-5, Over: prices.Dear}
	if r.AtLeast {
		row = simplex.Row{Target: float64(r.Routes) - 1e-5, Under: prices.Dear}
	}
	lp.AddRow(row, func(c *simplex.Column) int {
		if route, _ := prices.RouteOf(t.q, c); r.counts(prices.SetOf(route)) {
			return 1
		}
		return 0
	})
	t.work += int64(len(lp.Columns)) * 80
}

func (t *tree) solve(lp *simplex.Program) (load float64) {
	lp.Work = 0
	load = lp.Solve()
	t.work += lp.Work
	return load
}
