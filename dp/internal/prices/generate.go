package prices

import (
	"context"
	"errors"
	"slices"

	"example.com/crewplan/dp/internal/model"
	"example.com/crewplan/dp/internal/simplex"
)

// A Quote is what column generation found for one question.
type Quote struct {
	Prizes
	// Load is the share of the crew that the prizes show is needed. It guides; Refuted decides.
	Load    float64
	Refuted bool
	// Scale is the prize that a dual of 1 comes to.
	Scale float64
	// Unsettled says that more work would find better prizes, and Stalled that
	// more triples would not.
	Unsettled, Stalled bool
	// Routes are the linear program's cheapest, to start the next from.
	Routes [][]int
	// Work estimates the nanoseconds spent, repeatably.
	Work int64
}

// A Request says how to generate.
type Request struct {
	// From gives first guesses, for any threshold of the same model; its parts may be empty.
	From Quote
	// Goal is the load up to which triples are added; 0 for none.
	Goal float64
	// Brief stops the triples once they have taken twice the work before them.
	Brief bool
	// Spread is for NewProgram.
	Spread  bool
	Threads int
	// Bytes caps the labels' memory and Work the effort.
	Bytes, Work int64
}

// Generate solves "cover every task with routes that meet the threshold, using
// the least share of each class" by column generation. The duals are the
// prizes. There are none, and no table, if the labels do not fit in memory.
func Generate(ctx context.Context, q *model.Question, r Request) (Quote, *Table, error) {
	g := newGenerator(q, r)
	err := g.run(ctx)
	for errors.Is(err, errTooMany) && g.table == nil {
		if g.quote.Triples = g.triples; !g.quote.coarsen(q) {
			break
		}
		if g.quote.Triples == nil && g.triples != nil {
			g.Work -= g.lp.Work
			g.lp, g.triples, g.center, g.quote.Stalled = NewProgram(q, 0, r.Spread), nil, g.center[:q.N], true
		}
		err = g.run(ctx)
	}
	if errors.Is(err, errTooMany) {
		err = nil
	}
	g.lp.Trim(0, 3*len(g.lp.Rows))
	for at := range g.lp.Columns {
		var tasks []int
		route, _ := RouteOf(q, &g.lp.Columns[at])
		for _, j := range route {
			tasks = append(tasks, int(j))
		}
		g.quote.Routes = append(g.quote.Routes, tasks)
	}
	g.quote.Work = g.work()
	return g.quote, g.table, err
}

// Dear is the price of breaking a row: more than the whole crew.
const Dear = 2

// NewProgram has a row for each task (do it, or do it again at the price given)
// and for each class (no more routes than members). A route's column lists its
// tasks, its class's row, then any others. The cost is the load.
//
// The load is the share of its members that the busiest class needs; that makes
// the sharpest refutations. If spread, it is the share of the whole crew in use.
// That puts a prize on every task even when one class is the bottleneck.
func NewProgram(q *model.Question, again float64, spread bool) *simplex.Program {
	lp, load := &simplex.Program{}, simplex.Column{Cost: 1}
	for range q.N {
		lp.AddRow(simplex.Row{Target: 1, Under: Dear, Over: again}, nil)
	}
	for c, class := range q.Classes {
		row, members := simplex.Row{Over: Dear}, float64(len(class.Members))
		if spread {
			row.Target, row.Under, lp.Offset = members, -1/float64(q.Crew()), 1
		}
		lp.AddRow(row, nil)
		load.Rows, load.Values = append(load.Rows, uint16(q.N+c)), append(load.Values, -members)
	}
	if len(q.Classes) > 0 && !spread {
		lp.Columns = append(lp.Columns, load)
	}
	return lp
}

type generator struct {
	Request
	*pricer
	// The program's last rows are the triples'.
	lp      *simplex.Program
	triples []Triple
	// ceilings holds the program's load before each round of triples.
	ceilings []float64
	// plain is the work before the first round.
	plain int64
	// center holds the best prizes so far, then the tolls, on the duals' scale.
	// load is the least that they show: an estimate until they are priced exactly.
	center []float64
	load   float64
	// paid says that the last pricing found a route that improves the program.
	paid bool
	// The best that were priced exactly.
	quote Quote
	table *Table
}

func newGenerator(q *model.Question, r Request) *generator {
	g := &generator{Request: r, pricer: newPricer(q, r.Threads, r.Bytes), lp: NewProgram(q, 0, r.Spread)}
	g.quote.Neighbours, g.quote.Grain = neighbours, r.From.Grain
	if r.From.Neighbours > 0 {
		g.quote.Neighbours = r.From.Neighbours
	}
	for j := range q.N {
		g.center = append(g.center, g.guess(j))
	}
	for _, t := range r.From.Triples {
		g.impose(t, float64(t.Toll)/r.From.Scale)
	}
	for _, route := range r.From.Routes {
		g.seed(route)
	}
	return g
}

// guess is a first prize: the time that task j takes, with a share of its travel.
func (g *generator) guess(j int) float64 {
	if g.From.Prize != nil {
		return float64(g.From.Prize[j]) / g.From.Scale
	}
	q := g.q
	near, trip := q.Threshold, q.Threshold
	for i := range q.N {
		if i != j {
			near = min(near, (q.Travel[i][j]+q.Travel[j][i])/2)
		}
	}
	for _, c := range q.Classes {
		trip = min(trip, c.Out[j]+c.Home[j])
	}
	return float64(q.Duration[j]+near) + float64(trip)*float64(q.Crew())/float64(q.N) + 1e-3
}

// seed adds as much of a route as each class has time for.
func (g *generator) seed(route []int) {
	q := g.q
	for c, class := range q.Classes {
		var kept []uint16
		clock, ways := class.From, class.Out
		for _, j := range route {
			if end := q.Finish(j, clock+ways[j]); class.Can.Has(j) && end+class.Home[j] <= class.Limit {
				kept, clock, ways = append(kept, uint16(j)), end, q.Travel[j]
			}
		}
		if len(kept) > 0 && len(kept) >= len(route)-2 {
			g.lp.Columns = append(g.lp.Columns, g.column(c, kept))
		}
	}
}

func (g *generator) column(class int, route []uint16) simplex.Column {
	rows := append(route, uint16(g.q.N+class))
	for at := range g.triples {
		for range g.triples[at].charges(route) {
			rows = append(rows, uint16(g.q.N+len(g.q.Classes)+at))
		}
	}
	return simplex.Column{Rows: rows}
}

func (g *generator) work() int64 {
	work := g.lp.Work
	for at := range g.lanes {
		work += g.lanes[at].work + g.lanes[at].guide.heads.work
	}
	return work
}

const (
	neighbours = 8
	smoothing  = 0.5
	// The gap may stay open by this share of the distance from a load of 1.
	gapShare = 0.2
	// fewRoutes is a slack, in crews, that leaves hardly any routes to list.
	fewRoutes = 0.003
)

// run closes the gap between the program's load, the ceiling, which falls as
// routes are added, and the center's, which rises. Pricing between the center and
// the duals damps their swings. When the gap looks closed, either triples lift
// the ceiling or more effort checks the center.
func (g *generator) run(ctx context.Context) error {
	for e, weight := greedy, 1.0; ; {
		ceiling := g.lp.Solve()
		g.lp.Trim(24*len(g.lp.Rows), 12*len(g.lp.Rows))
		spent := g.work() > g.Work
		if spent {
			e, weight = exact, 1
		}
		if err := g.try(ctx, weight, e); err != nil {
			return err
		}
		closed := g.closed(ceiling, e) || weight == 0 && !g.paid
		switch {
		case g.quote.Refuted || spent:
			g.quote.Unsettled = !g.quote.Refuted && !closed
			return nil
		case closed && e == exact:
			return nil
		case closed && e == wide && g.tighten():
			e, weight = greedy, smoothing
		case closed:
			e, weight = e+1, 1
		case e == exact && g.paid: // the wide effort misled
			for at := range g.lanes {
				g.lanes[at].width = min(g.lanes[at].width+1, 2)
			}
			e, weight = wide, smoothing
		case g.paid:
			weight = smoothing
		case weight == 1:
			weight = smoothing
		default:
			weight = 0
		}
	}
}

// tighten adds triples if the goal is not met and the last few rounds of them paid.
func (g *generator) tighten() bool {
	ceiling := g.lp.Solve()
	if g.ceilings == nil {
		g.plain = g.work()
	}
	if ceiling >= g.Goal || g.quote.Stalled || g.Brief && g.work() > 3*g.plain {
		return false
	}
	const few = 3
	rounds := len(g.ceilings)
	g.ceilings = append(g.ceilings, ceiling)
	g.quote.Stalled = rounds >= few && ceiling-g.ceilings[rounds-few] < 0.08*(1-ceiling) || !g.addTriples()
	return !g.quote.Stalled
}

// closed reports that better prizes are not worth the search.
func (g *generator) closed(ceiling float64, e effort) bool {
	tolerance := gapShare * (ceiling - 1)
	if ceiling < 1 { // no refutation is in sight, and a little slack does no harm
		tolerance = max(gapShare*(1-ceiling), ceiling-1+fewRoutes)
	}
	if e == greedy {
		tolerance = max(tolerance, fewRoutes)
	}
	load := g.load
	if g.table != nil {
		load = max(load, g.quote.Load)
	}
	return load > 1+1e-5 || ceiling-load <= tolerance+2e-5
}

// between rounds the point that has that weight on the center and the rest on the duals.
func (g *generator) between(weight float64) (p Prizes, scale float64) {
	point := make([]float64, len(g.center))
	for at, center := range g.center {
		dual := g.lp.Dual[at]
		if at >= g.q.N {
			dual = -g.lp.Dual[at+len(g.q.Classes)]
		}
		point[at] = weight*center + (1-weight)*max(0, dual)
	}
	rounded, scale := make([]int32, len(point)), maxPrize/max(slices.Max(point), 1e-12)
	for at, value := range point {
		if value*scale >= 64 { // less is noise, and would take a neighbour's place
			rounded[at] = int32(min(value*scale, maxPrize))
		}
	}
	p = Prizes{rounded[:g.q.N], slices.Clone(g.triples), g.quote.Neighbours, g.quote.Grain}
	for at := range p.Triples {
		p.Triples[at].Toll = rounded[g.q.N+at]
	}
	return p, scale
}

// try finds each class's best routes at a point, adds them to the program, and
// keeps the point if it is the best so far. A weight of 1 values the center anew.
func (g *generator) try(ctx context.Context, weight float64, e effort) error {
	q := g.q
	p, scale := g.between(weight)
	table, routes, err := g.price(ctx, p, e)
	if err != nil {
		return err
	}
	if e != exact {
		g.raiseMost(table)
	}
	g.paid = false
	for class, routes := range routes {
		for _, route := range routes {
			// Routes that were dear to find are kept even if they do not pay yet.
			column := g.column(class, route)
			pays := g.lp.ReducedCost(&column) < -10*simplex.Epsilon
			if g.paid = g.paid || pays; pays || e != greedy {
				g.lp.Columns = append(g.lp.Columns, column)
			}
		}
	}
	owed, slack := table.Owed(model.All(q.N)), table.Slack(q)
	var load float64
	if g.Spread {
		load = 1 + float64(owed)/scale
		for c, class := range q.Classes {
			load -= float64(len(class.Members)) * max(float64(table.Most[c])/scale, 1/float64(q.Crew()))
		}
	} else {
		scale = float64(max(owed+slack, 1))
		load = float64(owed) / scale
	}
	if load > g.load || weight == 1 {
		g.load = load
		for j, prize := range p.Prize {
			g.center[j] = float64(prize) / scale
		}
		for at, t := range p.Triples {
			g.center[q.N+at] = float64(t.Toll) / scale
		}
	}
	if e == exact && (g.table == nil || load > g.quote.Load || slack < 0) {
		g.quote.Prizes, g.quote.Load, g.quote.Scale, g.quote.Refuted, g.table = p, load, scale, slack < 0, table
	}
	return nil
}

// raiseMost lets the routes in hand improve on a search that was not exact.
func (g *generator) raiseMost(t *Table) {
	worth := slices.Concat(t.Prize, make([]int64, len(g.q.Classes)))
	for _, triple := range t.triples {
		worth = append(worth, -int64(triple.Toll))
	}
	for at := range g.lp.Columns {
		var sum int64
		for _, row := range g.lp.Columns[at].Rows {
			sum += worth[row]
		}
		_, class := RouteOf(g.q, &g.lp.Columns[at])
		t.Most[class] = max(t.Most[class], sum)
	}
}
