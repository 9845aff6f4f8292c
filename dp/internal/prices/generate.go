package prices

import (
	"context"
	"errors"
	"math"
	"slices"
	"sync"
	"sync/atomic"

	"example.com/crewplan/dp/internal/model"
)

// A Quote is what column generation found for one question.
type Quote struct {
	Prizes
	// Load is the prizes' total over what the crew can collect: the share of
	// the crew that is needed. It guides; Refuted decides.
	Load    float64
	Refuted bool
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

// lanes is the most classes priced at once. It is fixed, as it sets each one's memory.
const lanes = 2

// Generate solves "cover every task with routes that meet the threshold, using
// the least share of each class" by column generation. The duals are the
// prizes. The quote has none if the labels do not fit in memory.
func Generate(ctx context.Context, q *model.Question, r Request) (Quote, error) {
	g := newGenerator(q, r)
	err := g.run(ctx)
	for errors.Is(err, errTooMany) && g.quote.coarsen(q) {
		err = g.run(ctx)
	}
	if errors.Is(err, errTooMany) {
		err = nil
	}
	for _, c := range g.lp.basis {
		if c >= g.fixed {
			rows := g.lp.columns[c].rows
			route := make([]int, len(rows)-1)
			for at := range route {
				route[at] = int(rows[at])
			}
			g.quote.Routes = append(g.quote.Routes, route)
		}
	}
	g.quote.Work = g.work()
	return g.quote, err
}

// The linear program has a row for each task (cover it) and for each class
// (routes ≤ load × members), and minimises the load. A route's column lists its
// tasks, then its class's row.
type generator struct {
	Request
	q  *model.Question
	lp *simplex
	// fixed counts the columns that are not routes.
	fixed     int
	labellers []*labeller
	// center holds the best prizes so far, scaled so that the crew collects 1,
	// and load their total: an estimate until they are priced exactly.
	center []float64
	load   float64
	quote  Quote
}

func newGenerator(q *model.Question, r Request) *generator {
	g := &generator{Request: r, q: q, center: make([]float64, q.N)}
	g.quote.Neighbours, g.quote.Grain = Neighbours, r.From.Grain
	if r.From.Neighbours > 0 {
		g.quote.Neighbours = r.From.Neighbours
	}
	rows := q.N + len(q.Classes)
	rhs, slackCost := make([]float64, rows), make([]float64, rows)
	load := column{cost: 1}
	for row := range rows {
		rhs[row] = 1e-6 * (1 + float64(row*37%101)/101) // against degeneracy
		if row < q.N {
			rhs[row]++
			slackCost[row] = 2 // leaving a task out costs more than the whole crew
		} else {
			load.rows = append(load.rows, uint16(row))
			load.values = append(load.values, -float64(len(q.Classes[row-q.N].Members)))
		}
	}
	g.lp = newSimplex(rhs, slackCost)
	g.lp.columns = append(g.lp.columns, load)
	for j := range q.N {
		g.lp.columns = append(g.lp.columns, column{rows: []uint16{uint16(j)}, values: []float64{-1}})
	}
	g.fixed = len(g.lp.columns)
	for _, route := range r.From.Routes {
		g.seed(route)
	}
	for j := range g.center {
		g.center[j] = g.guess(j)
	}
	for range min(r.Threads, lanes, len(q.Classes)) {
		g.labellers = append(g.labellers, &labeller{q: q, limit: int(min(r.Bytes/(2*lanes*labelBytes), 1<<20))})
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
			g.lp.columns = append(g.lp.columns, column{rows: append(rows, uint16(q.N+c))})
		}
	}
}

func (g *generator) work() int64 {
	rows := int64(len(g.lp.rhs))
	work := int64(g.lp.pivots) * rows * (rows + 40) / 2
	for _, l := range g.labellers {
		work += l.work
	}
	return work
}

var Smooth = 0.8
var Cols = 6
var Tol = 0.05
var Trace func(string, ...any)

// run closes the gap between the program's load, which falls as routes are
// added, and the center's, which rises. Pricing between the center and the duals
// damps their swings. It is greedy until the gap looks closed.
func (g *generator) run(ctx context.Context) error {
	g.load = 0
	if err := g.price(ctx, g.center, true); err != nil {
		return err
	}
	point := make([]float64, g.q.N)
	for weight := Smooth; ; {
		ceiling := g.lp.solve()
		g.tidy()
		closed := func(load float64) bool {
			return ceiling-load <= Tol*math.Abs(1-ceiling)+2e-5
		}
		spent := g.work() > g.Work
		if closed(g.load) || g.load > 1+1e-5 || weight < 0 || spent {
			g.load = 0
			before := len(g.lp.columns)
			if err := g.price(ctx, g.center, false); err != nil {
				return err
			}
			if Trace != nil {
				Trace("  exact: ceiling %.5f load %.5f cols %d pivots %d work %d", ceiling, g.load, len(g.lp.columns), g.lp.pivots, g.work()/1e6)
			}
			if g.quote.Refuted || closed(g.quote.Load) || spent || weight < 0 && len(g.lp.columns) == before {
				return nil
			}
			weight = Smooth
			ceiling = g.lp.solve()
		}
		for j := range point {
			point[j] = weight*g.center[j] + (1-weight)*max(0, g.lp.dual[j])
		}
		before := len(g.lp.columns)
		if err := g.price(ctx, point, true); err != nil {
			return err
		}
		switch {
		case len(g.lp.columns) > before:
			weight = Smooth
		case weight > 0:
			weight = max(0, weight-0.3)
		default:
			weight = -1
		}
	}
}

// tidy drops the dearer half of the routes when there are many.
func (g *generator) tidy() {
	routes := g.lp.columns[g.fixed:]
	if len(routes) < 24*len(g.lp.rhs) {
		return
	}
	costs := make([]float64, len(routes))
	for at := range routes {
		costs[at] = g.lp.reducedCost(&routes[at])
	}
	slices.Sort(costs)
	g.lp.retain(g.fixed, costs[len(costs)/2])
}

// price finds each class's best routes under the given prizes, adds those that
// improve the program, and keeps the prizes if they are the best so far.
func (g *generator) price(ctx context.Context, point []float64, greedy bool) error {
	q := g.q
	prize, scale := make([]int32, q.N), maxPrize/max(slices.Max(point), 1e-12)
	var total int64
	for j, p := range point {
		if p*scale >= 64 { // less is noise, and would take a neighbour's place
			prize[j] = int32(min(p*scale, maxPrize))
		}
		total += int64(prize[j])
	}
	most, routes, err := g.priceClasses(ctx, prize, greedy)
	if err != nil {
		return err
	}
	if greedy { // the routes in hand may be better than those it found
		for _, c := range g.lp.columns[g.fixed:] {
			var sum int64
			for _, j := range c.rows[:len(c.rows)-1] {
				sum += int64(prize[j])
			}
			class := int(c.rows[len(c.rows)-1]) - q.N
			most[class] = max(most[class], sum)
		}
	}
	var crew int64
	for c, class := range q.Classes {
		crew += most[c] * int64(len(class.Members))
		for _, route := range routes[c] {
			if added := (column{rows: append(route, uint16(q.N+c))}); g.lp.reducedCost(&added) < -10*epsilon {
				g.lp.columns = append(g.lp.columns, added)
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
	if !greedy && (load > g.quote.Load || total > crew) {
		g.quote.Prize, g.quote.Load, g.quote.Refuted = prize, load, total > crew
	}
	return nil
}

func (g *generator) priceClasses(ctx context.Context, prize []int32, greedy bool) (most []int64, routes [][][]uint16, err error) {
	classes := g.q.Classes
	most, routes = make([]int64, len(classes)), make([][][]uint16, len(classes))
	errs := make([]error, len(classes))
	var taken atomic.Int32
	lane := func(l *labeller) {
		l.grain = g.quote.Grain
		for c := int(taken.Add(1)) - 1; c < len(classes); c = int(taken.Add(1)) - 1 {
			if errs[c] = l.run(ctx, &classes[c], prize, g.quote.Neighbours, greedy); errs[c] != nil {
				continue
			}
			heads := l.best()
			for _, head := range heads[:min(len(heads), Cols+24/len(classes))] {
				most[c], routes[c] = max(most[c], int64(head.prize)), append(routes[c], l.route(head))
			}
		}
	}
	var wg sync.WaitGroup
	for _, l := range g.labellers[1:] {
		wg.Go(func() { lane(l) })
	}
	lane(g.labellers[0])
	wg.Wait()
	if ctx.Err() != nil {
		return nil, nil, ctx.Err()
	}
	return most, routes, errors.Join(errs...)
}
