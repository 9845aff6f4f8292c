package master

import (
	"math"
	"slices"

	"example.com/crewplan/dp/internal/model"
	"example.com/crewplan/dp/internal/tariff"
)

const (
	// That many ways to split are compared, each side for that many pivots. More of either cost more than they saved.
	tried, pivots = 8, 20
	// refuted is a load that is as good as any higher.
	refuted = 1.001
)

// Split returns two rules of which every schedule obeys one, the likelier first.
// It tries groups and pairs of tasks that a fraction of a route touches, and takes
// the one that raises the load most both ways: strong branching. There is none if
// the solution's routes are whole, and do each task once.
func (p *Program) Split(groups []model.Set, load float64) (best [2]tariff.Rule, ok bool) {
	most, left := 0.0, tried
	for _, r := range p.choices(groups) {
		sides := tariff.Sides(r)
		if p.has(sides[0]) || p.has(sides[1]) {
			continue
		}
		rises := [2]float64{p.rise(sides[0], load), p.rise(sides[1], load)}
		if rises[1] < rises[0] {
			sides[0], sides[1] = sides[1], sides[0]
		}
		if rises[0]*rises[1] > most {
			best, most, ok = sides, rises[0]*rises[1], true
		}
		if left--; left == 0 {
			break
		}
	}
	return best, ok
}

// rise estimates how much a rule raises the load.
func (p *Program) rise(r tariff.Rule, load float64) float64 {
	const least = 1e-6
	probe := p.Clone()
	probe.Impose(tariff.Exact(r))
	raised := probe.lp.Probe(pivots, refuted)
	if p.work += probe.Work(); math.Abs(raised-1) < 3e-5 { // the rule alone takes the whole crew, so no task has a prize
		return least
	}
	return max(min(raised, refuted)-load, least)
}

// choices lists rules that the solution lies between the sides of, the most promising first.
func (p *Program) choices(groups []model.Set) []tariff.Rule {
	shares := p.Shares()
	var wide, pairs, classes []tariff.Rule
	for _, tasks := range groups {
		if 2*tasks.Len() <= p.q.N { // nearly every route touches a larger one
			wide = append(wide, tariff.Rule{Tasks: tasks, Hits: 1})
		}
	}
	for i, row := range together(p.q.N, shares) {
		for j, part := range row[:i] {
			if part > 0 {
				pairs = append(pairs, tariff.Rule{Tasks: model.One(i).With(j), Hits: 1})
			}
		}
	}
	wide = p.fractional(shares, wide)
	if choices := append(wide[:min(len(wide), tried/2)], p.fractional(shares, pairs)...); len(choices) > 0 {
		return choices
	}
	for _, s := range shares { // classes may still share a route
		classes = append(classes, tariff.Rule{Tasks: model.One(s.Tasks.First()), Hits: 1, Except: model.All(len(p.q.Classes)).Minus(model.One(s.Route.Class()))})
	}
	if classes = p.fractional(shares, classes); len(classes) > 0 || p.once || p.q.N < 2 {
		return classes
	}
	// Whole routes that are no schedule do a task twice, as a shortcut. A case with any rule may not.
	return []tariff.Rule{{Tasks: model.All(2), Hits: 1, Routes: 1}}
}

// fractional keeps the rules that count a fraction of a route, each with the whole routes below that.
func (p *Program) fractional(shares []Share, rules []tariff.Rule) (kept []tariff.Rule) {
	var all []ranked
	for _, r := range rules {
		routes, part := math.Modf(counted(shares, r))
		if r.Routes = int(routes); part > 0.003 && part < 0.997 && (r.Routes > 0 || !r.Except.Empty()) {
			// The first tasks are the hardest.
			all = append(all, ranked{r, min(part, 1-part) * (2 - float64(r.Tasks.First())/float64(p.q.N))})
		}
	}
	p.work += int64(5 * len(shares) * len(rules))
	for _, r := range bestFirst(all) {
		kept = append(kept, r.Rule)
	}
	return kept
}

// Groups lists the groups of tasks that are worth splitting by.
func Groups(q *model.Question) []model.Set { return append(branches(q), clusters(q)...) }

// clusters lists tasks that lie together: those formed by merging, again and
// again, the two groups that are nearest on average.
func clusters(q *model.Question) (all []model.Set) {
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

// branches lists, for each task, those to which it lies on the way: a branch of a network of roads.
func branches(q *model.Question) (all []model.Set) {
	if len(q.Classes) == 0 {
		return nil
	}
	out := q.Classes[len(q.Classes)-1].Out
	for i := range q.N {
		var tasks model.Set
		for j := range q.N {
			if out[i]+q.Travel[i][j] <= out[j] {
				tasks = tasks.With(j)
			}
		}
		if tasks.Len() > 1 && !slices.Contains(all, tasks) {
			all = append(all, tasks)
		}
	}
	return all
}
