package cover

import (
	"cmp"
	"slices"

	"example.com/crewplan/dp/internal/model"
	"example.com/crewplan/dp/internal/prices"
	"example.com/crewplan/dp/internal/simplex"
)

// maxRules keeps a node's program small; a deeper case is stuck.
const maxRules = 128

// price solves a node's program over its whole pool, and returns the load.
func (t *tree) price(n *node) (load float64, refuted bool) {
	for range 200 {
		load = t.solve(n.lp)
		f := t.tariff(n)
		if t.sift(n, f) {
			return load, true
		}
		n.lp.Trim(4*len(n.lp.Rows), 2*len(n.lp.Rows))
		if t.ctx.Err() != nil || !t.admit(n, f.paid, t.q.N) {
			break
		}
	}
	return load, false
}

// sift is the deciding step. No operator gains more than its class's best
// route, or nothing if idle. If that falls short of what is owed, the case is
// refuted; otherwise a route that loses more than the slack is in no schedule.
func (t *tree) sift(n *node, f *tariff) (refuted bool) {
	threads := min(t.Threads, 1+size(n.pool)/20_000) // waking a thread takes longer than a small pool
	model.Each(model.Lanes, threads, func(_, part int) {
		for _, routes := range n.pool {
			f.value(routes[part*len(routes)/model.Lanes : (part+1)*len(routes)/model.Lanes])
		}
	})
	most, slack := make([]int32, len(n.pool)), -f.owed
	for class, routes := range n.pool {
		var best int32
		for at := range routes {
			best = max(best, routes[at].gain)
		}
		most[class], slack = best, slack+int64(best)*int64(len(t.q.Classes[class].Members))
		t.work += int64(len(routes)) * 20
	}
	if n.most, n.slack = most, slack; slack < 0 {
		return true
	}
	for class, routes := range n.pool {
		kept := 0
		for at, r := range routes {
			if int64(most[class]-r.gain) <= slack {
				if at > kept {
					routes[at], routes[kept] = routes[kept], r
				}
				kept++
			}
		}
		n.pool[class] = routes[:kept]
	}
	return false
}

// admit adds to the program up to that many of the routes that gain most over
// paid, and reports whether any improves it.
func (t *tree) admit(n *node, paid []int32, most int) (pays bool) {
	var best []piece
	var ceiling int32
	trim := func() {
		slices.SortFunc(best, func(a, b piece) int { return cmp.Compare(a.loss, b.loss) })
		if len(best) > most {
			best, ceiling = best[:most], best[most].loss
		}
	}
	for class, routes := range n.pool {
		for _, r := range routes {
			if loss := paid[class] - r.gain; loss < ceiling {
				if best = append(best, piece{r.tasks, int32(class), loss}); len(best) > 4*most {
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
		if cost := n.lp.ReducedCost(&c); cost < 10*simplex.Epsilon {
			n.lp.Columns, pays = append(n.lp.Columns, c), pays || cost < -10*simplex.Epsilon
		}
	}
	return pays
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
