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
	// Load is the prizes' total over what the crew can collect: the share of
	// the crew that is needed. It guides; Refuted decides.
	Load    float64
	Refuted bool
	// Unsettled says that more work would find better prizes.
	Unsettled bool
	// Routes are those that the linear program ended with, to start the next from.
	Routes [][]int
	// Work estimates the nanoseconds spent, repeatably.
	Work int64
}

// A Request says how to generate.
type Request struct {
	// From gives first guesses, for any threshold of the same model; its parts may be empty.
	From    Quote
	Threads int
	// Bytes caps the labels' memory and Work the effort.
	Bytes, Work int64
}

// Generate solves "cover every task with routes that meet the threshold, using
// the least share of each class" by column generation. The duals are the
// prizes. The quote has none if the labels do not fit in memory.
func Generate(ctx context.Context, q *model.Question, r Request) (Quote, *Table, error) {
	g := newGenerator(q, r)
	err := g.run(ctx)
	for errors.Is(err, errTooMany) && g.quote.coarsen(q) {
		g.quote.Prize, g.quote.Load, g.table = nil, 0, nil // not those of the coarser labels
		err = g.run(ctx)
	}
	if errors.Is(err, errTooMany) {
		err = nil
	}
	for c := range g.lp.Basis {
		if rows := c.Rows; c.Values == nil {
			route := make([]int, len(rows)-1)
			for at := range route {
				route[at] = int(rows[at])
			}
			g.quote.Routes = append(g.quote.Routes, route)
		}
	}
	g.quote.Work = g.work()
	return g.quote, g.table, err
}

// Dear is the price of breaking a row: more than the whole crew.
const Dear = 2

// NewProgram has a row for each task (do it, or do it again at the price given)
// and for each class (routes ≤ load × members), and minimises the load, its
// first column. A route's column lists its tasks, then its class's row.
func NewProgram(q *model.Question, again float64) *simplex.Program {
	lp, load := &simplex.Program{}, simplex.Column{Cost: 1}
	for range q.N {
		lp.AddRow(simplex.Row{Target: 1, Under: Dear, Over: again}, nil)
	}
	for c, class := range q.Classes {
		lp.AddRow(simplex.Row{Over: Dear}, nil)
		load.Rows, load.Values = append(load.Rows, uint16(q.N+c)), append(load.Values, -float64(len(class.Members)))
	}
	lp.Columns = append(lp.Columns, load)
	return lp
}

type generator struct {
	Request
	lp *simplex.Program
	*pricer
	table *Table // of the quote
	// center holds the best prizes so far, scaled so that the crew collects 1,
	// and load their total: an estimate until they are priced exactly.
	center []float64
	load   float64
	quote  Quote
	// paid says that the last pricing found a route that improves the program.
	paid bool
}

func newGenerator(q *model.Question, r Request) *generator {
	g := &generator{Request: r, pricer: newPricer(q, r.Threads, r.Bytes), center: make([]float64, q.N)}
	g.quote.Neighbours, g.quote.Grain = Neighbours, r.From.Grain
	if r.From.Neighbours > 0 {
		g.quote.Neighbours = r.From.Neighbours
	}
	g.lp = NewProgram(q, 0)
	for _, route := range r.From.Routes {
		g.seed(route)
	}
	for j := range g.center {
		g.center[j] = g.guess(j)
	}
	return g
}

var Neighbours = 8

// guess is a first prize: the time that task j takes, with a share of its travel.
func (g *generator) guess(j int) float64 {
	if g.From.Prize != nil {
		return float64(g.From.Prize[j])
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
	return float64(q.Duration[j]+near) + float64(trip)*float64(len(q.Operators))/float64(q.N) + 1e-3
}

// seed adds as much of a route as each class has time for.
func (g *generator) seed(route []int) {
	q := g.q
	for c, class := range q.Classes {
		var rows []uint16
		clock, ways := class.From, class.Out
		for _, j := range route {
			if end := q.Finish(j, clock+ways[j]); class.Can.Has(j) && end+class.Home[j] <= class.Limit {
				rows, clock, ways = append(rows, uint16(j)), end, q.Travel[j]
			}
		}
		if len(rows) > 0 && len(rows) >= len(route)-2 {
			g.lp.Columns = append(g.lp.Columns, simplex.Column{Rows: append(rows, uint16(q.N+c))})
		}
	}
}

func (g *generator) work() int64 {
	work := g.lp.Work
	for at := range g.lanes {
		work += g.lanes[at].work
	}
	return work
}

var Smooth = 0.5
var Cols = 12
var Tol = 0.2
var Trace func(string, ...any)

// run closes the gap between the program's load, which falls as routes are
// added, and the center's, which rises. Pricing between the center and the duals
// damps their swings. When the gap looks closed, more effort checks the center.
func (g *generator) run(ctx context.Context) error {
	point := make([]float64, g.q.N)
	for e, weight, check := greedy, Smooth, true; ; {
		ceiling := g.lp.Solve()
		g.lp.Trim(24 * len(g.lp.Rows))
		spent := g.work() > g.Work
		g.paid = false
		if spent {
			e, check = exact, true
		}
		for j := range point {
			point[j] = weight*g.center[j] + (1-weight)*max(0, g.lp.Dual[j])
		}
		if check {
			g.load = 0
			copy(point, g.center)
		}
		if err := g.try(ctx, point, e); err != nil {
			return err
		}
		if Trace != nil {
			Trace("  effort %d check %v: ceiling %.5f load %.5f cols %d labels %d work %d", e, check, ceiling, g.load, len(g.lp.Columns), g.lanes[0].count, g.work()/1e6)
		}
		// Where no refutation is in sight, prizes that leave little slack will do.
		tolerance := Tol * (ceiling - 1)
		if ceiling < 1 {
			tolerance = max(Tol*(1-ceiling), ceiling-1+Abs)
		}
		load, added := max(g.load, g.quote.Load), g.paid
		closed := load > 1+1e-5 || ceiling-load <= tolerance+2e-5 || weight == 0 && !added
		if e == greedy && ceiling-load < Abs {
			closed = true
		}
		switch {
		case e == exact && (g.quote.Refuted || closed || spent):
			g.quote.Unsettled = !g.quote.Refuted && !closed
			return nil
		case closed:
			e, check = e+1, true
		case added:
			e, weight, check = min(e, Stay), Smooth, false
		case check:
			check = false
		default:
			weight = max(0, weight-0.3)
		}
	}
}

var Stay = wide
var Abs = 0.003

// try finds each class's best routes under the given prizes, adds those that
// improve the program, and keeps the prizes if they are the best so far.
func (g *generator) try(ctx context.Context, point []float64, e effort) error {
	q := g.q
	prize, scale := make([]int32, q.N), maxPrize/max(slices.Max(point), 1e-12)
	var total int64
	for j, p := range point {
		if p*scale >= 64 { // less is noise, and would take a neighbour's place
			prize[j] = int32(min(p*scale, maxPrize))
		}
		total += int64(prize[j])
	}
	table, routes, err := g.price(ctx, Prizes{prize, g.quote.Neighbours, g.quote.Grain}, e)
	if err != nil {
		return err
	}
	most := table.Most
	if e != exact { // the routes in hand may be better than those it found
		for _, c := range g.lp.Columns[1:] {
			var sum int64
			for _, j := range c.Rows[:len(c.Rows)-1] {
				sum += int64(prize[j])
			}
			class := int(c.Rows[len(c.Rows)-1]) - q.N
			most[class] = max(most[class], sum)
		}
	}
	var crew int64
	for c, class := range q.Classes {
		crew += most[c] * int64(len(class.Members))
		for _, route := range routes[c] {
			// Routes that were dear to find are kept even if they do not pay yet.
			column := simplex.Column{Rows: append(route, uint16(q.N+c))}
			pays := g.lp.ReducedCost(&column) < -10*simplex.Epsilon
			if g.paid = g.paid || pays; pays || e != greedy {
				g.lp.Columns = append(g.lp.Columns, column)
			}
		}
	}
	load := float64(total) / float64(max(crew, 1))
	if load > g.load {
		g.load = load
		for j, p := range prize {
			g.center[j] = float64(p) / float64(max(crew, 1))
		}
	}
	if refuted := table.Slack(q) < 0; e == exact && (load > g.quote.Load || refuted) {
		g.quote.Prize, g.quote.Load, g.quote.Refuted, g.table = prize, load, refuted, table
	}
	return nil
}
