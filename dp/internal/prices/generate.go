package prices

import (
	"context"
	"errors"
	"math"
	"math/bits"
	"slices"

	"example.com/crewplan/dp/internal/master"
	"example.com/crewplan/dp/internal/model"
	"example.com/crewplan/dp/internal/tariff"
)

// A Search is how far the search for prizes has got. It is plain data, and all
// guesswork but for the rules of its terms, which the caller vouches for. The zero
// value begins one.
type Search struct {
	Snapshot master.Snapshot
	// Center holds the best prizes so far, then the prices of the snapshot's terms, as duals.
	Center     []float64
	Relaxation Relaxation
	// Added are the rules that the snapshot has yet to get.
	Added  []tariff.Rule
	Spread bool

	// Load is the share of the crew that the prizes look to need, if Valued.
	Load   float64
	Valued bool
	Effort effort
	// Keen says that no more cuts are to come, and that the list will be long: the last of the gap is worth closing.
	Keen  bool
	Width int
	// Sure is the best center that has been priced exactly with these terms, at SureLoad; or nil.
	Sure     []float64
	SureLoad float64
	// Ceilings holds the program's load before each round of cuts.
	Ceilings []float64
	// Spared counts the cuts that the labels' memory has been found not to allow.
	Spared int
}

// With returns the start of a search that has one more rule.
func (s Search) With(r tariff.Rule) Search {
	s = s.Again()
	s.Added = append(slices.Clip(s.Added), r)
	return s
}

// Spreading returns the start of a search with the other shape of program.
func (s Search) Spreading() Search {
	spread := s.Again()
	spread.Spread, spread.Snapshot.Slack, spread.Relaxation = true, nil, s.Relaxation
	return spread
}

// Loosened begins a search for a case whose load is exactly 1: say, because each operator has a far task
// that no other can add. Prizes on those alone leave no slack, yet nearly every route is within it. If a route
// may spend its spare time on going back to them, time has a price again, and so have the other tasks.
// Cuts or refining would take that away, so this search gets neither.
func Loosened(rules []tariff.Rule) Search {
	return Search{Added: rules, Relaxation: Relaxation{Loose: true}}
}

// Uncut returns a search of that many tasks without its terms, which must not be a case's rules.
func (s Search) Uncut(tasks int) Search {
	return Search{Snapshot: master.Snapshot{Routes: s.Snapshot.Routes}, Center: s.Center[:tasks], Relaxation: s.Relaxation}
}

// Again returns the start of a search for a question much like this one's.
func (s Search) Again() Search {
	s.Valued, s.Keen, s.Effort, s.Ceilings, s.Sure, s.Relaxation.Loose = false, false, greedy, nil, nil, false
	return s
}

// A Request says how to generate.
type Request struct {
	// Rules are the case's.
	Rules []tariff.Rule
	// Cuts are added for up to that many Rounds, while they pay and the load is below Goal.
	Rounds int
	Goal   float64
	// Prizes that do not refute are priced exactly only from a load of Certify.
	Certify float64
	// Long says that routes have many tasks. Labels then gain much by forgetting, and more care pays.
	Long    bool
	Threads int
	// Bytes caps the labels of one class, and so does LabelWork unless it is 0. Work is
	// about the most in all. Both are in estimated nanoseconds.
	Bytes, LabelWork, Work int64
}

// A Quote is what a step of the search found.
type Quote struct {
	Search
	// Settled says that more work would not find much better prizes.
	Settled bool
	// Bound is nil unless prizes were priced exactly.
	Bound *Bound
	// Program is solved, at a load of Ceiling. It is nil if the labels do not fit in memory.
	Program *master.Program
	Ceiling float64
	Work    int64
}

// Generate takes a search on. It solves "cover every task with routes that meet
// the threshold" by column generation, and the duals are the prizes.
func Generate(ctx context.Context, q *model.Question, s Search, r Request) (Quote, error) {
	g := newGenerator(q, s, r)
	err := g.run(ctx)
	for errors.Is(err, errTooMany) {
		if !g.relax() {
			return Quote{Search: s, Settled: true, Work: g.spent()}, nil
		}
		if err = nil; g.spent() < r.Work {
			err = g.run(ctx)
		}
	}
	g.Ceiling = g.Program.Solve()
	g.Snapshot = g.Program.Snapshot(keptPerRow)
	g.Work = g.spent()
	return g.Quote, err
}

const (
	// More neighbours raise the load by less than cuts on the tasks that are repeated do.
	neighbours = 8
	// smoothing is the center's weight. Quick efforts favour the prizes whose best routes they miss. Other
	// prizes have other such routes, so exact pricing is done with sureWeight on the best that it has seen.
	smoothing, sureWeight = 0.5, 0.6
	// For long routes, prizes that look to refute are improved half-way to the ceiling, or by mostMargin: the exact effort takes some back.
	mostMargin = 0.015
	// The gap may stay open by gapShare of the distance from a load of 1, or by fewRoutes, a slack
	// that leaves hardly any routes to list. Before a long list it is closed to keenShare of that.
	// An exact effort on long routes is dear, and leaves dearShare times as much.
	gapShare, fewRoutes, keenShare, dearShare = 0.2, 0.003, 0.2, 2
	// A greedy effort is left once a step gains less than crawl of that distance.
	crawl = 0.04
	// The first greedyRounds of cuts are broken enough for a greedy effort to show them.
	greedyRounds = 4
	// Cuts are added that many at a time, up to mostOdds. More at once made labels too many.
	oddsPerRound, mostOdds = 30, 200
	// They stall once three rounds gain less than that share of the distance.
	stall = 0.15
	// Labels are never cut short before leastLabelWork.
	leastLabelWork = 20e6
	// Routes kept for each row: in the program, and in a snapshot.
	trimmedPerRow, keptPerRow = 5, 3
)

type generator struct {
	Quote
	request Request
	*pricer
	// paid says that the last pricing found a route that improves the program.
	paid bool
	// boundLoad is the load that Bound shows.
	boundLoad float64
}

func newGenerator(q *model.Question, s Search, r Request) *generator {
	if s.Relaxation.Loose {
		r.Rounds, r.Long = 0, false
	}
	g := &generator{Quote: Quote{Search: s}, request: r, pricer: newPricer(q, r.Threads, r.Bytes)}
	g.Program = master.New(q, master.Shape{Spread: s.Spread, Once: len(r.Rules) > 0}, s.Snapshot)
	g.Program.Forbid(func(r model.Route) bool { // coarser times let routes overrun a little
		return q.Back(r) > q.Classes[r.Class()].Limit+int64(len(r))*(1<<s.Relaxation.Shift-1)
	})
	if g.Relaxation.Refined = r.Long; r.LabelWork > 0 {
		g.mostWork = max(r.LabelWork, leastLabelWork)
	}
	if g.width, g.Center, g.Added = s.Width, slices.Clone(s.Center), nil; s.Center == nil {
		g.Relaxation.Neighbours = neighbours
		for j := range q.N {
			g.Center = append(g.Center, g.guess(j))
		}
	}
	for _, rule := range s.Added {
		g.Program.Solve()
		g.Program.Impose(g.Program.Forgetful(rule))
		g.Center = append(g.Center, 0)
	}
	return g
}

// guess is a first prize: the share that task j takes of the time that is left after going there and back.
func (g *generator) guess(j int) float64 {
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
	return (float64(q.Duration[j]+near) + 1e-3) / float64(max(q.Threshold-trip, q.Duration[j]+near, 1)) / float64(q.Crew())
}

// Carry returns the start of a search for another threshold of the same tasks, with
// the routes of a schedule to go on. The search must not have a case's rules.
func (s Search) Carry(q *model.Question, schedule [][]int) Search {
	for _, r := range s.Snapshot.Routes {
		var tasks []int
		for _, j := range r.Tasks() {
			tasks = append(tasks, int(j))
		}
		schedule = append(slices.Clip(schedule), tasks)
	}
	if width := bits.Len64(uint64(q.Threshold)); s.Relaxation.Shift > max(width-8, 0) { // it was coarsened for a far higher threshold
		s.Relaxation, s.Spared = Relaxation{Neighbours: neighbours}, 0
	}
	s.Snapshot = master.Snapshot{Terms: s.Snapshot.Terms, Routes: seeds(q, schedule)}
	return s.Again()
}

// seeds gives each class as much of each route as it has time for, if that is nearly all.
func seeds(q *model.Question, routes [][]int) (seeds []model.Route) {
	for _, route := range routes {
		for c, class := range q.Classes {
			kept, clock, ways := model.Route{uint16(c)}, class.From, class.Out
			for _, j := range route {
				if end := q.Finish(j, clock+ways[j]); class.Does(j) && end+class.Home[j] <= class.Limit {
					kept, clock, ways = append(kept, uint16(j)), end, q.Travel[j]
				}
			}
			if tasks := len(kept.Tasks()); tasks > 0 && tasks >= len(route)-1 {
				seeds = append(seeds, kept)
			}
		}
	}
	return seeds
}

func (g *generator) spent() int64 {
	g.work += g.Program.Work()
	return g.work
}

// run closes the gap between the program's load, the ceiling, which falls as
// routes are added, and the center's, which rises. Pricing between the center and
// the duals damps their swings. When the gap looks closed, either cuts lift
// the ceiling or more effort checks the center.
func (g *generator) run(ctx context.Context) error {
	for weight, tries, before := smoothing, 0, math.Inf(1); tries < 3 || g.spent() < g.request.Work; tries++ {
		ceiling := g.Program.Solve()
		if g.Program.Trim(trimmedPerRow); !g.Valued {
			weight = 1
		}
		if err := g.try(ctx, weight); err != nil {
			return err
		}
		crawling := g.Effort == greedy && ceiling < 1 && before-ceiling < crawl*(1-ceiling) && weight < 1 && before >= ceiling
		closed := g.closed(ceiling) || weight == 0 && !g.paid || crawling
		if before = ceiling; weight == 1 || closed {
			before = math.Inf(1)
		}
		switch {
		case g.Bound != nil && g.Bound.Slack(g.q) < 0, closed && g.Effort == exact:
			g.Settled = true
			return nil
		case closed && (g.Effort > greedy || len(g.Ceilings) < min(greedyRounds, g.request.Rounds/2)) && g.tighten():
			g.Effort, weight = greedy, smoothing
		case closed && g.Effort == wide && !g.Keen && ceiling < g.request.Goal && ceiling >= g.request.Certify:
			g.Keen, weight = true, smoothing
		case closed && g.Effort == wide && g.Load < min(g.request.Certify, 1):
			g.Settled = true
			return nil
		case closed:
			g.Effort, g.Valued = g.Effort+1, false
		case g.Effort == exact && g.paid: // the wide effort misled
			g.Width = 1
			g.Effort, g.width, weight = wide, g.Width, smoothing
		case g.paid || weight == 1:
			weight = smoothing
		default:
			weight = 0
		}
	}
	return nil
}

// closed reports that better prizes are not worth the search.
func (g *generator) closed(ceiling float64) bool {
	tolerance := gapShare * (ceiling - 1)
	if ceiling < 1 { // no refutation is in sight, and a little slack does no harm
		tolerance = max(gapShare*(1-ceiling), ceiling-1+fewRoutes)
	}
	enough := 1 + 1e-5
	if g.request.Long {
		if enough += min(max(ceiling-1, 0)/2, mostMargin); g.Effort == exact && ceiling < 1 {
			tolerance *= dearShare
		}
	}
	if g.Keen {
		tolerance *= keenShare
	}
	if g.Effort == greedy {
		tolerance = max(tolerance, fewRoutes)
	}
	load := g.Load
	if g.Bound != nil {
		load = max(load, g.boundLoad)
	}
	return load > enough || ceiling-load <= tolerance+2e-5
}

// try finds each class's best routes at the point that has that weight on the
// center and the rest on the duals. It adds them to the program, and keeps the
// point if it is the best so far. A weight of 1 values the center anew.
func (g *generator) try(ctx context.Context, weight float64) error {
	point := g.Program.Duals()
	for at, center := range g.Center {
		point[at] = weight*center + (1-weight)*point[at]
	}
	if g.Effort == exact && len(g.Sure) == len(point) && weight > 0 {
		for at := range point {
			point[at] = sureWeight*g.Sure[at] + (1-sureWeight)*point[at]
		}
	}
	prizes, scale := tariff.Round(point, g.Program.Terms)
	known := g.Program.Best(prizes)
	before := g.work
	most, routes, err := g.price(ctx, prizes, g.Relaxation, g.Effort, known)
	if err != nil {
		return err
	}
	g.paid = false
	for class, routes := range routes {
		if g.Effort != exact {
			most[class] = max(most[class], known[class])
		}
		for _, route := range routes {
			// Routes that were dear to find are kept even if they do not pay yet.
			g.paid = g.Program.Offer(route, g.Effort != greedy) || g.paid
		}
	}
	b := &Bound{tariff.Bound{Prizes: prizes, Most: most}, g.Relaxation, g.work - before}
	load, scale := g.loadOf(b, scale)
	if load > g.Load || weight == 1 {
		g.Load, g.Valued, g.Center = load, true, prizes.Values(scale)
	}
	if g.Effort == exact && (g.Sure == nil || load > g.SureLoad) {
		g.Sure, g.SureLoad = prizes.Values(scale), load
	}
	if g.Effort == exact && (g.Bound == nil || load > g.boundLoad || b.Slack(g.q) < 0) {
		g.Bound, g.boundLoad = b, load
	}
	return nil
}

// loadOf returns the load that prizes show, and the scale on which they are duals.
func (g *generator) loadOf(b *Bound, scale float64) (load, dualScale float64) {
	owed := b.Owed()
	if !g.Spread {
		if all := owed + b.Slack(g.q); all > 0 {
			scale = float64(all)
		}
		return float64(owed) / scale, scale
	}
	load = 1 + float64(owed)/scale
	for c, class := range g.q.Classes {
		load -= float64(len(class.Members)) * max(float64(b.Most[c])/scale, 1/float64(g.q.Crew()))
	}
	return load, scale
}
