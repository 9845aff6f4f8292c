package prices

import (
	"cmp"
	"math/bits"
	"slices"

	"example.com/crewplan/dp/internal/model"
	"example.com/crewplan/dp/internal/simplex"
)

// A Triple is three tasks. At most one route of a schedule holds two of them,
// so a Toll on every such route costs the crew at most that much. Fractions of
// routes can pay it more often, which is how it tightens the prizes.
type Triple struct {
	Tasks model.Set
	// Labels charge the toll only if all tasks between the two are in Span.
	// Charging less than is due is safe, and keeps labels few.
	Span model.Set
	// Toll is between 0 and maxPrize.
	Toll int32
}

// maxTriples lets a word hold a bit for each.
const maxTriples = 64

// tolls index the triples that charge anything.
type tolls struct {
	toll [maxTriples]int32
	// By task: the triples that it is one of, and those that it is in the span of.
	of, spans [model.MaxExact]uint64
}

func newTolls(triples []Triple) *tolls {
	t := &tolls{}
	for at, triple := range triples {
		if t.toll[at] = triple.Toll; triple.Toll > 0 {
			for j := range triple.Tasks.Each {
				t.of[j] |= 1 << at
			}
			for j := range triple.Span.Or(triple.Tasks).Each {
				t.spans[j] |= 1 << at
			}
		}
	}
	return t
}

func (t *tolls) sum(triples uint64) (sum int32) {
	for ; triples != 0; triples &= triples - 1 {
		sum += t.toll[bits.TrailingZeros64(triples)%maxTriples]
	}
	return sum
}

// charges counts the tolls that labels charge a route.
func (t *Triple) charges(route []uint16) (times int) {
	armed := false
	for _, j := range slices.Backward(route) {
		if hit := t.Tasks.Has(int(j)); hit && armed {
			times, armed = times+1, false
		} else {
			armed = hit || armed && t.Span.Has(int(j))
		}
	}
	return times
}

// A Share is the part that a linear program takes of a route.
type Share struct {
	Tasks model.Set
	Class int
	Part  float64
}

// Shares reads the solution of a program from NewProgram.
func Shares(q *model.Question, lp *simplex.Program) (shares []Share) {
	for c, part := range lp.Basis {
		if route, class := RouteOf(q, c); part > 1e-3 && len(route) > 0 {
			shares = append(shares, Share{SetOf(route), class, part})
		}
	}
	return shares
}

// RouteOf reads a column of a program from NewProgram. The load's has no tasks.
func RouteOf(q *model.Question, c *simplex.Column) (route []uint16, class int) {
	at := slices.IndexFunc(c.Rows, func(row uint16) bool { return int(row) >= q.N })
	return c.Rows[:at], int(c.Rows[at]) - q.N
}

// SetOf returns a route's tasks.
func SetOf(route []uint16) (tasks model.Set) {
	for _, j := range route {
		tasks = tasks.With(int(j))
	}
	return tasks
}

// Holding adds up the shares that hold at least that many of some tasks.
func Holding(shares []Share, tasks model.Set, hits int) (routes float64) {
	for _, s := range shares {
		if s.Tasks.And(tasks).Len() >= hits {
			routes += s.Part
		}
	}
	return routes
}

// Together returns how much of a route each pair of tasks shares.
func Together(n int, shares []Share) [][]float64 {
	pairs := make([][]float64, n)
	for i := range pairs {
		pairs[i] = make([]float64, n)
	}
	for _, s := range shares {
		for i := range s.Tasks.Each {
			for j := range s.Tasks.Each {
				pairs[i][j] += s.Part
			}
		}
	}
	return pairs
}

// BrokenTriples returns up to most triples of which more than one route holds
// two, worst first. A task is in at most two of them, to spread them.
func BrokenTriples(n int, shares []Share, most int) (triples []model.Set) {
	type broken struct {
		tasks  model.Set
		routes float64
	}
	var all []broken
	const enough = 1.05
	pairs := Together(n, shares)
	// Tasks come hardest first, and so do triples that are broken alike.
	for i := range n {
		for j := range i {
			for k := range j {
				if pairs[i][j]+pairs[i][k]+pairs[j][k] > enough {
					tasks := model.One(i).With(j).With(k)
					if routes := Holding(shares, tasks, 2); routes > enough {
						all = append(all, broken{tasks, routes - 0.02*float64(i+j+k)/float64(n)})
					}
				}
			}
		}
	}
	slices.SortStableFunc(all, func(a, b broken) int { return cmp.Compare(b.routes, a.routes) })
	var once, twice model.Set
	for _, b := range all {
		if len(triples) < most && !b.tasks.Meets(twice) {
			once, twice, triples = once.Or(b.tasks), twice.Or(once.And(b.tasks)), append(triples, b.tasks)
		}
	}
	return triples
}

// addTriples swaps the program's idle triples for those that its solution
// breaks, and reports whether there were any.
func (g *generator) addTriples() bool {
	q, first := g.q, g.q.N+len(g.q.Classes)
	broken := BrokenTriples(q.N, Shares(q, g.lp), 10)
	var added []Triple
	for _, tasks := range broken {
		// The span is what the solution's routes do between two of the tasks.
		t := Triple{Tasks: tasks}
		for c, part := range g.lp.Basis {
			route, _ := RouteOf(q, c)
			if from := slices.IndexFunc(route, func(j uint16) bool { return tasks.Has(int(j)) }); from >= 0 && part > 1e-3 {
				if to := slices.IndexFunc(route[from+1:], func(j uint16) bool { return tasks.Has(int(j)) }); to > 0 {
					t.Span = t.Span.Or(SetOf(route[from+1:][:to]))
				}
			}
		}
		for _, old := range g.triples {
			if old.Tasks == tasks {
				t.Span = t.Span.Or(old.Span)
			}
		}
		added = append(added, t)
	}
	triples, center := g.triples, g.center
	g.triples, g.center = nil, slices.Clone(center[:q.N])
	for _, row := range g.lp.DropSlackRows(func(row int) bool { return row >= first })[first:] {
		g.triples, g.center = append(g.triples, triples[row-first]), append(g.center, center[q.N+row-first])
	}
	added = added[:min(len(added), maxTriples-len(g.triples))]
	for _, t := range added {
		g.impose(t, 0)
	}
	return len(added) > 0
}

func (g *generator) impose(t Triple, toll float64) {
	g.lp.AddRow(simplex.Row{Target: 1 + 1e-5, Over: Dear}, func(c *simplex.Column) int {
		route, _ := RouteOf(g.q, c)
		return t.charges(route)
	})
	g.triples, g.center = append(g.triples, t), append(g.center, toll)
}
