// Package master is the linear program "cover every task with routes", the
// master problem of column generation. Its duals suggest prizes, and its
// fractions suggest which rules to add and where to split. It is all guesswork:
// no choice made here can make a result wrong.
package master

import (
	"slices"

	"example.com/crewplan/dp/internal/model"
	"example.com/crewplan/dp/internal/simplex"
	"example.com/crewplan/dp/internal/tariff"
)

// dear is the price of breaking a row: more than the whole crew.
const dear = 2

// A Program has a row for each task, for each class (no more routes than
// members) and for each term. A route's column lists its tasks in order, its
// class's row, then any others. The cost is the load.
type Program struct {
	// Terms are in the order of their rows. Their prices mean nothing.
	Terms []tariff.Term
	q     *model.Question
	lp    *simplex.Program
	once  bool
	// work is beside the simplex method's.
	work int64
}

// A Shape says which program is meant.
type Shape struct {
	// The load is the share of its members that the busiest class needs; that makes
	// the sharpest refutations. If Spread, it is the share of the whole crew in use.
	// That puts a prize on every task even when one class is the bottleneck.
	Spread bool
	// Once forbids doing a task again, so that a prize may be negative.
	Once bool
}

// New returns the program of a snapshot, which may be for a higher threshold.
func New(q *model.Question, shape Shape, s Snapshot) *Program {
	lp, load := &simplex.Program{}, simplex.Column{Cost: 1}
	task := simplex.Row{Target: 1, Under: dear}
	if shape.Once {
		task.Over = dear
	}
	for range q.N {
		lp.AddRow(task, nil)
	}
	for c, class := range q.Classes {
		row, members := simplex.Row{Over: dear}, float64(len(class.Members))
		if shape.Spread {
			row.Target, row.Under, lp.Offset = members, -1/float64(q.Crew()), 1
		}
		lp.AddRow(row, nil)
		load.Rows, load.Values = append(load.Rows, uint16(q.N+c)), append(load.Values, -members)
	}
	p := &Program{q: q, lp: lp, once: shape.Once}
	for _, t := range s.Terms {
		p.Impose(t)
	}
	loaded := len(q.Classes) == 0 || shape.Spread
	for _, r := range s.Routes {
		if len(r.Tasks()) > 0 {
			p.Offer(r, true)
		} else if !loaded {
			lp.Columns, loaded = append(lp.Columns, load), true
		}
	}
	if !loaded {
		lp.Columns = append(lp.Columns, load)
	}
	if s.Slack != nil {
		lp.Restore(s.Slack)
	}
	return p
}

// Clone returns a copy that has done no work.
func (p *Program) Clone() *Program {
	return &Program{Terms: slices.Clone(p.Terms), q: p.q, lp: p.lp.Clone(), once: p.once, work: int64(p.rows()*p.rows() + 8*len(p.lp.Columns))}
}

// Work estimates the nanoseconds spent since it was last called.
func (p *Program) Work() int64 {
	work := p.work + p.lp.Work
	p.work, p.lp.Work = 0, 0
	return work
}

func (p *Program) rows() int      { return len(p.lp.Rows) }
func (p *Program) firstTerm() int { return p.q.N + len(p.q.Classes) }

// Solve returns the load.
func (p *Program) Solve() float64 { return p.lp.Solve() }

// Duals returns the last solution's value of each task, and then of each term.
func (p *Program) Duals() []float64 {
	duals := slices.Concat(p.lp.Dual[:p.q.N], p.lp.Dual[p.firstTerm():])
	for at, t := range p.Terms {
		if !t.AtLeast {
			duals[p.q.N+at] *= -1
		}
	}
	return duals
}

// Paid is the gain, on the duals' scale, that a route of a class must beat to improve the solution.
func (p *Program) Paid(class int) float64 { return -p.lp.Dual[p.q.N+class] }

// Impose adds a term's row.
func (p *Program) Impose(t tariff.Term) {
	row := simplex.Row{Target: float64(t.Routes) + 1e-5, Over: dear}
	if t.AtLeast {
		row = simplex.Row{Target: float64(t.Routes) - 1e-5, Under: dear}
	}
	var route model.Route
	p.lp.AddRow(row, func(c *simplex.Column) int {
		route = p.route(c, route[:0])
		return t.Times(route)
	})
	p.Terms = append(p.Terms, t)
	p.work += int64(len(p.lp.Columns)) * 60
}

// Require imposes those of some rules that the solution breaks and that have no term.
func (p *Program) Require(rules []tariff.Rule) {
	shares := p.Shares()
	for _, r := range rules {
		if breaks(shares, r, 1e-3) && !p.has(r) {
			p.Impose(tariff.Exact(r))
		}
	}
}

func (p *Program) has(r tariff.Rule) bool {
	return slices.ContainsFunc(p.Terms, func(t tariff.Term) bool { return t.Rule == r })
}

// dropIdle drops the terms that the solution does not need.
func (p *Program) dropIdle() {
	first := p.firstTerm()
	var terms []tariff.Term
	for _, row := range p.lp.DropSlackRows(func(row int) bool { return row >= first })[first:] {
		terms = append(terms, p.Terms[row-first])
	}
	p.Terms = terms
	p.work += int64(len(p.lp.Columns)) * 60
}

// Offer reports whether a route would improve the solution. It is added if so,
// if it is as good as those in use, or if it is to be kept anyway.
func (p *Program) Offer(r model.Route, keep bool) (pays bool) {
	rows, tasks := make([]uint16, 0, len(r)+12), r.Set()
	rows = append(append(rows, r.Tasks()...), uint16(p.q.N+r.Class()))
	for at := range p.Terms {
		if t := &p.Terms[at]; t.Tasks.Meets(tasks) {
			for range t.Times(r) {
				rows = append(rows, uint16(p.firstTerm()+at))
			}
		}
	}
	column := simplex.Column{Rows: rows}
	cost := p.lp.ReducedCost(&column)
	if keep || cost < 10*simplex.Epsilon {
		p.lp.Columns = append(p.lp.Columns, column)
	}
	p.work += int64(100 + 6*len(p.Terms))
	return cost < -10*simplex.Epsilon
}

// route appends a column's route. The load's has no tasks.
func (p *Program) route(c *simplex.Column, r model.Route) model.Route {
	r = append(r, 0)
	for _, row := range c.Rows {
		if int(row) >= p.q.N {
			r[0] = row - uint16(p.q.N)
			break
		}
		r = append(r, row)
	}
	return r
}

// Forbid makes some routes too dear to use.
func (p *Program) Forbid(forbidden func(model.Route) bool) {
	var route model.Route
	for at := range p.lp.Columns {
		if c := &p.lp.Columns[at]; c.Values == nil {
			if route = p.route(c, route[:0]); forbidden(route) {
				c.Cost = dear * float64(len(c.Rows))
			}
		}
	}
	p.work += int64(len(p.lp.Columns)) * 100
}

// Trim keeps that many routes a row, the cheapest, once there are twice as many.
func (p *Program) Trim(perRow int) { p.lp.Trim(2*perRow*p.rows(), perRow*p.rows()) }

// A Snapshot is a program as plain data. The zero value is an empty one.
type Snapshot struct {
	Terms []tariff.Term
	// Routes begin with the solution's, and Slack is the rest of that.
	Routes []model.Route
	Slack  []int
}

// Snapshot keeps the cheapest routes, about that many a row.
func (p *Program) Snapshot(perRow int) Snapshot {
	columns, slack := p.lp.Cheapest(perRow * p.rows())
	s := Snapshot{Terms: slices.Clone(p.Terms), Slack: append([]int{}, slack...)}
	for at, c := range columns {
		if c.Values == nil || at < p.rows()-len(slack) {
			s.Routes = append(s.Routes, p.route(c, nil))
		}
	}
	p.work += int64(len(p.lp.Columns)) * 200
	return s
}

// Best returns, by class, what the best route in hand gains from some prizes for these terms.
func (p *Program) Best(prizes tariff.Prizes) []int32 {
	worth, most := make([]int64, p.rows()), make([]int32, len(p.q.Classes))
	for j, prize := range prizes.Prize {
		worth[j] = int64(prize)
	}
	for at, t := range prizes.Terms {
		if worth[p.firstTerm()+at] = int64(t.Price); !t.AtLeast {
			worth[p.firstTerm()+at] *= -1
		}
	}
	for at := range p.lp.Columns {
		if p.lp.Columns[at].Cost != 0 {
			continue
		}
		var gain int64
		class := -1
		for _, row := range p.lp.Columns[at].Rows {
			if gain += worth[row]; class < 0 && int(row) >= p.q.N {
				class = int(row) - p.q.N
			}
		}
		most[class] = max(most[class], int32(min(gain, tariff.Ceiling)))
	}
	p.work += int64(len(p.lp.Columns)) * 25
	return most
}

// A Share is the part that the solution takes of a route.
type Share struct {
	Route model.Route
	Tasks model.Set
	Part  float64
}

// Shares reads the solution.
func (p *Program) Shares() (shares []Share) {
	for c, part := range p.lp.Basis {
		if part > 1e-3 && c.Values == nil {
			r := p.route(c, nil)
			shares = append(shares, Share{r, r.Set(), part})
		}
	}
	return shares
}

// counted adds up the shares that a rule counts.
func counted(shares []Share, r tariff.Rule) (routes float64) {
	for at := range shares {
		s := &shares[at]
		routes += s.Part * float64(r.Count(s.Route.Class(), s.Tasks))
	}
	return routes
}

func breaks(shares []Share, r tariff.Rule, by float64) bool {
	over := counted(shares, r) - float64(r.Routes)
	return r.AtLeast && over < -by || !r.AtLeast && over > by
}

// together returns how much of a route each pair of tasks shares.
func together(n int, shares []Share) [][]float64 {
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

// Schedule rounds the solution, and returns nil unless that meets the threshold.
func (p *Program) Schedule() [][]int {
	var routes []model.Route
	var done model.Set
	seated := make([]int, len(p.q.Classes))
	for _, s := range p.Shares() {
		class := s.Route.Class()
		if s.Part < 0.51 || seated[class] == len(p.q.Classes[class].Members) {
			continue
		}
		route := s.Route[:1]
		for _, j := range s.Route.Tasks() {
			if !done.Has(int(j)) {
				route, done = append(route, j), done.With(int(j))
			}
		}
		routes, seated[class] = append(routes, route), seated[class]+1
	}
	if schedule := p.q.Schedule(routes); done == model.All(p.q.N) && p.q.Makespan(schedule) <= p.q.Threshold {
		return schedule
	}
	return nil
}

// Hints reads the solution, for the heuristic.
func (p *Program) Hints() (hints []model.Hint) {
	for _, s := range p.Shares() {
		h := model.Hint{Operators: p.q.Classes[s.Route.Class()].Members, Part: s.Part}
		for _, j := range s.Route.Tasks() {
			h.Tasks = append(h.Tasks, int(j))
		}
		hints = append(hints, h)
	}
	return hints
}
