package dp

import (
	"context"
	"slices"
	"time"

	"example.com/crewplan/dp/internal/cover"
	"example.com/crewplan/dp/internal/forest"
	"example.com/crewplan/dp/internal/model"
	"example.com/crewplan/dp/internal/prices"
)

// An attempt puts one question to ever dearer stages, the last of which is a
// pass. It holds all that they depend on, so a resume changes nothing.
type attempt struct {
	Threshold int64
	// Tasks are all or a core, hardest first; nil in the paper's method.
	Tasks []int
	Stage stage
	// Until is the plan's Work at which to give up; 0 for never.
	Until int64
	// Priced is the plan's Work when the prizes were found.
	Priced int64

	Stranded  bool
	Penalties *forest.Penalties
	Quote     prices.Quote
	// Latest is where the search for prizes has got to, after that many Quotes; Quote has the best.
	Latest prices.Quote
	Quotes int
	// Spread says that the first prizes missed many tasks; see prices.NewProgram.
	Spread bool
	// Tightenings counts the times that the routes were too many to list.
	Tightenings int
	// Open holds the cases that the cover stage has left.
	Open []cover.Case
	// Expanded counts the finished layer's states up to Checkpoint.After.
	Expanded int64
}

type stage int

const (
	forestStage stage = iota
	priceStage
	coverStage
	layerStage
)

// stepWork caps a step outside a pass, which is all lost if it is cut short.
const stepWork = int64(4 * time.Second)

// question is nil in the paper's method.
func (a *attempt) question(m *model.Model) *model.Question {
	if a.Tasks == nil {
		return nil
	}
	return m.Restrict(a.Tasks).Ask(a.Threshold)
}

// schedule translates routes of the attempt's tasks into the problem's, in place.
func (a *attempt) schedule(routes [][]int) [][]int {
	if a.Tasks != nil {
		for _, route := range routes {
			for at, j := range route {
				route[at] = a.Tasks[j]
			}
		}
	}
	return routes
}

// project is the reverse of schedule; it strikes out other tasks, in a copy.
func (a *attempt) project(schedule [][]int) (routes [][]int) {
	for _, route := range schedule {
		var own []int
		for _, j := range route {
			if at := slices.Index(a.Tasks, j); at >= 0 {
				own = append(own, at)
			}
		}
		routes = append(routes, own)
	}
	return routes
}

// advance takes the attempt one step on.
func (r *run) advance(ctx context.Context) error {
	a := r.plan.Attempt
	switch {
	case r.running():
		return r.nextLayer(ctx)
	case a.Until > 0 && r.plan.Work >= a.Until:
		r.giveUp()
		return nil
	case a.Stage == layerStage:
		return r.beginPass()
	}
	r.enter("bound")
	q, work := a.question(r.model.Model), stepWork
	if a.Until > 0 {
		work = min(work, a.Until-r.plan.Work)
	}
	switch a.Stage {
	case forestStage:
		return r.tryForest(ctx, q)
	case priceStage:
		return r.tryPrices(ctx, q, work)
	}
	return r.tryCover(ctx, q, work)
}

// tryForest is for long routes. With more operators it only gives a first bound.
func (r *run) tryForest(ctx context.Context, q *model.Question) error {
	a, crew := r.plan.Attempt, len(q.Operators)
	next := priceStage
	if crew <= 2 || r.plan.Quote.Prize == nil && q.N == r.model.N {
		steps := 20 * q.N / (crew * crew)
		penalties, bound, err := forest.Improve(ctx, q.Model, a.Threshold, nil, steps+10)
		if err != nil {
			return err
		}
		if r.plan.Work += int64(steps * q.N * q.N * 2); bound > a.Threshold {
			return r.refuted(1.02)
		}
		if err := r.prove(bound, a.Tasks); err != nil {
			return err
		}
		if crew <= 2 {
			a.Penalties = &penalties
		}
		// Pricing one long route costs more than the forest's pass, unless windows narrow it.
		if crew == 1 && slices.Min(q.Deadline) == model.Never && slices.Max(q.Earliest) == 0 {
			next = layerStage
		}
	}
	a.Stage, a.Priced = next, r.plan.Work
	return nil
}

func (r *run) tryPrices(ctx context.Context, q *model.Question, work int64) error {
	a, whole := r.plan.Attempt, q.N == r.model.N
	request := prices.Request{From: a.Latest, Spread: a.Spread, Threads: r.Threads, Bytes: r.TableBytes, Work: work}
	if whole && a.Latest.Prize == nil {
		request.From = r.plan.Quote
	}
	request.From.Routes = slices.Concat(request.From.Routes, a.project(r.plan.Search.Best))
	// Routes are usually few enough to list once the slack is a twentieth of one at 60 tasks.
	if request.Goal = 1 - min(0.2, 3/float64(q.N))/float64(len(q.Operators)); a.Tightenings > 0 {
		request.Goal = 1 - (1-a.Quote.Load)/4
	}
	r.table = nil
	quote, table, err := prices.Generate(ctx, q, request)
	var bound int64
	if err == nil && quote.Work > stepWork/8 && table != nil && !quote.Refuted {
		table = nil // to make room
		bound, err = r.refuteBelow(ctx, q, quote)
	}
	if err != nil {
		return err
	}
	r.plan.Work += quote.Work
	if whole && !a.Spread {
		r.plan.Quote = quote
	}
	if a.Latest, a.Quotes = quote, a.Quotes+1; a.Tightenings == 0 {
		a.Priced = r.plan.Work
	}
	if a.Quote.Prize == nil || quote.Load > a.Quote.Load || quote.Refuted {
		a.Quote, r.table = quote, table
		a.Quote.Routes = nil
	}
	switch {
	case quote.Refuted:
		return r.refuted(quote.Load)
	case r.NoHeuristic && r.plan.Search.Best == nil && a.Threshold > r.plan.Lower && quote.Load < 0.98:
		r.giveUp() // the ladder has overshot
	case a.Quote.Prize == nil:
		a.Stage = layerStage
	case !quote.Unsettled && !a.Spread && 5*len(prized(a.Tasks, a.Quote.Prize)) < 4*q.N:
		// Tasks with no prize would ride along in every route that has the time.
		if whole && r.turnToCore(prized(a.Tasks, a.Quote.Prize)) {
			r.end(Abandoned)
		} else {
			a.Spread, a.Quote, r.table = true, prices.Quote{}, nil
		}
	case !quote.Unsettled || a.Quotes%4 == 0:
		a.Stage = coverStage
	}
	return r.prove(bound, a.Tasks)
}

// refuteBelow gets a lower bound out of prizes that fail at the threshold, so
// that a long attempt has something to show meanwhile.
func (r *run) refuteBelow(ctx context.Context, q *model.Question, quote prices.Quote) (bound int64, err error) {
	drop := 1 + int64(float64(q.Threshold)*min(1-quote.Load, 1))
	for ; q.Threshold-r.plan.Lower > drop+drop/2; drop *= 2 {
		below := q.Ask(q.Threshold - drop)
		table, err := prices.NewTable(ctx, below, quote.Prizes, r.Threads, r.TableBytes)
		if table == nil {
			return 0, err
		}
		if table.Slack(below) < 0 {
			return below.Threshold + 1, nil
		}
	}
	return 0, nil
}

// prized lists the tasks that have a prize.
func prized(tasks []int, prizes []int32) (core []int) {
	for at, prize := range prizes {
		if prize > 0 {
			core = append(core, tasks[at])
		}
	}
	return core
}

// tableOf is nil if the attempt has no prizes, or they do not fit in memory.
func (r *run) tableOf(ctx context.Context, q *model.Question, a *attempt) (_ *prices.Table, err error) {
	if r.table == nil && a.Quote.Prize != nil {
		r.table, err = prices.NewTable(ctx, q, a.Quote.Prizes, r.Threads, r.TableBytes)
	}
	return r.table, err
}

func (r *run) tryCover(ctx context.Context, q *model.Question, work int64) error {
	a := r.plan.Attempt
	table, err := r.tableOf(ctx, q, a)
	var verdict cover.Verdict
	if table != nil {
		verdict, err = cover.Decide(ctx, q, cover.Request{Table: table, Spread: a.Spread, Open: a.Open, Threads: r.Threads, Bytes: r.TableBytes * 2 / 3, ListWork: work, Work: work})
	}
	if err != nil {
		return err
	}
	r.plan.Work, a.Open = r.plan.Work+verdict.Work, verdict.Open
	switch {
	case verdict.Refuted:
		return r.refuted(0)
	case verdict.Schedule != nil && (!r.NoHeuristic || q.N < r.model.N):
		return r.met(verdict.Schedule)
	case verdict.Schedule != nil && a.Threshold > r.plan.Lower:
		// Without heuristics only a pass makes a schedule, and the lowest is the smallest.
		r.end(Abandoned)
		r.plan.Ladder.known(q.Makespan(verdict.Schedule))
	case verdict.Open == nil:
		a.Stage = layerStage
		if verdict.Schedule == nil && table != nil && !a.Latest.Stalled && (a.Tightenings < 3 || a.Latest.Unsettled && a.Quotes < 32) {
			a.Stage, a.Tightenings = priceStage, a.Tightenings+1
		}
	}
	return nil
}

// end closes the attempt, and its pass if it has one.
func (r *run) end(outcome Outcome) *attempt {
	a := r.plan.Attempt
	if r.running() {
		r.pass().Outcome = outcome
	}
	r.plan.Attempt, r.table, r.space, r.after, a.Latest = nil, nil, nil, nil, prices.Quote{}
	return a
}

// refuted ends an attempt whose threshold is proved out of reach. A bound that
// did it alone gives the load that it found; a search gives 0.
func (r *run) refuted(load float64) error {
	a := r.end(Emptied)
	r.plan.Ladder.refuted(load, r.plan.Work-a.Priced)
	if a.Quote.Refuted { // the tasks with no prize took no part
		return r.prove(a.Threshold+1, prized(a.Tasks, a.Quote.Prize))
	}
	return r.prove(a.Threshold+1, a.Tasks)
}

// met ends an attempt with routes for its tasks that meet the threshold.
func (r *run) met(routes [][]int) error {
	a := r.end(Reached)
	if a.schedule(routes); a.Tasks != nil && len(a.Tasks) < r.model.N {
		return r.growCore(routes)
	}
	if r.plan.Ladder.reached(); a.Stage == coverStage {
		// Prizes that left few routes leave fewer still just below.
		r.plan.Ladder.Carry = &attempt{Tasks: a.Tasks, Stage: coverStage, Stranded: true, Quote: a.Quote, Latest: a.Quote, Spread: a.Spread}
	}
	r.plan.Search.Best = routes
	return r.show(routes)
}

func (r *run) giveUp() {
	if a := r.end(Abandoned); len(a.Tasks) < r.model.N {
		r.plan.Ladder.CoreUntil = r.plan.Work
	} else {
		r.plan.Ladder.abandoned(r.plan.Lower, a.Quote.Load)
	}
}
