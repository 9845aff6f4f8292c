package cover

import (
	"cmp"
	"math"
	"slices"

	"example.com/crewplan/dp/internal/model"
	"example.com/crewplan/dp/internal/prices"
)

// Which rules to add is guesswork from the program's fractions. Any choice is sound.

const (
	triplesPerRound, mostTriples = 20, 56
	// splitsTried ways to split a case are compared, each side for probePivots.
	splitsTried, probePivots = 8, 20
)

type ranked struct {
	Rule
	score float64
}

func bestFirst(rules []ranked) []ranked {
	slices.SortStableFunc(rules, func(a, b ranked) int { return cmp.Compare(b.score, a.score) })
	return rules
}

// addTriples swaps the idle rules of three tasks for those most broken, and
// reports whether there were any.
func (t *tree) addTriples(n *node) bool {
	shares := prices.Shares(t.q, n.lp)
	var rules []Rule
	for _, row := range n.lp.DropSlackRows(func(row int) bool { return row >= t.firstRule && n.rules[row-t.firstRule].Hits == 2 })[t.firstRule:] {
		rules = append(rules, n.rules[row-t.firstRule])
	}
	broken := prices.BrokenTriples(t.q.N, shares, min(triplesPerRound, mostTriples-len(rules)))
	n.rules, t.work = rules, t.work+int64(t.q.N*t.q.N*t.q.N)*2
	for _, tasks := range broken {
		t.add(n, Rule{Tasks: tasks, Hits: 2, Routes: 1})
	}
	return len(broken) > 0
}

// split returns two rules of which every schedule obeys one, the likelier first.
// It tries groups and pairs of tasks that a fraction of a route touches, and
// takes the one that raises the load most both ways. There is none if the routes are whole.
func (t *tree) split(n *node, load float64) (best [2]Rule, ok bool) {
	shares := prices.Shares(t.q, n.lp)
	rank := func(into []ranked, tasks model.Set) []ranked {
		r := Rule{Tasks: tasks, Hits: 1}
		routes, part := math.Modf(prices.Holding(shares, tasks, 1))
		if r.Routes = int(routes); part > 0.003 && part < 0.997 {
			// The first tasks are the hardest.
			into = append(into, ranked{r, min(part, 1-part) * (2 - float64(tasks.First())/float64(t.q.N))})
		}
		return into
	}
	var wide, pairs []ranked
	for _, tasks := range t.groups {
		wide = rank(wide, tasks)
	}
	for i, row := range prices.Together(t.q.N, shares) {
		for j, part := range row[:i] {
			if part > 0 {
				pairs = rank(pairs, model.One(i).With(j))
			}
		}
	}
	candidates := append(bestFirst(wide)[:min(len(wide), splitsTried/2)], bestFirst(pairs)...)
	most := -1.0
	for _, c := range candidates[:min(len(candidates), splitsTried)] {
		sides := [2]Rule{c.Rule, {c.Tasks, c.Hits, c.Routes + 1, true}}
		var rise [2]float64
		for at, side := range sides {
			lp := n.lp.Clone()
			t.impose(lp, side)
			rise[at] = max(min(lp.Probe(probePivots, 1.001), 1.001)-load, 1e-6)
			t.work += lp.Work
		}
		if rise[1] < rise[0] {
			sides[0], sides[1] = sides[1], sides[0]
		}
		if rise[0]*rise[1] > most {
			best, most, ok = sides, rise[0]*rise[1], true
		}
	}
	return best, ok
}

// groups lists tasks that lie together: those formed by merging, again and
// again, the two groups that are nearest on average.
func groups(q *model.Question) (all []model.Set) {
	sets, apart := make([]model.Set, q.N), make([][]float64, q.N)
	for i := range q.N {
		sets[i] = model.One(i)
		for j := range q.N {
			apart[i] = append(apart[i], float64(min(q.Reach[i][j]+q.Reach[j][i], 2*q.Threshold)))
		}
	}
	for alive := model.All(q.N); alive.Len() > 1; {
		a, b := -1, -1
		for i := range alive.Each {
			for j := range alive.And(model.All(i)).Each {
				if a < 0 || apart[i][j] < apart[a][b] {
					a, b = i, j
				}
			}
		}
		weight := float64(sets[a].Len()) / float64(sets[a].Len()+sets[b].Len())
		for j := range alive.Each {
			apart[b][j] += weight * (apart[a][j] - apart[b][j])
			apart[j][b] = apart[b][j]
		}
		sets[b], alive = sets[b].Or(sets[a]), alive.Minus(model.One(a))
		all = append(all, sets[b])
	}
	return all
}
