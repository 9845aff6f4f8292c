package dp

import (
	"cmp"
	"context"
	"slices"
	"time"

	"example.com/crewplan/dp/internal/cover"
	"example.com/crewplan/dp/internal/forest"
	"example.com/crewplan/dp/internal/model"
	"example.com/crewplan/dp/internal/prices"
)

// A step outside a pass is all lost if it is cut short, so its work is capped.
const (
	stepWork = int64(2 * time.Second)
	listWork = int64(4 * time.Second)
)

// attemptWork is the least that an attempt gets before it gives way to a lower threshold.
const attemptWork = int64(10 * time.Second)

// tryForest is for long routes. With more operators it only gives a first bound.
func (r *run) tryForest(ctx context.Context, q *model.Question) error {
	a, crew := r.plan.Attempt, q.Crew()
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

// tryPrices takes the search for prizes one step on.
func (r *run) tryPrices(ctx context.Context, q *model.Question) error {
	a := r.plan.Attempt
	r.table = nil
	quote, table, err := prices.Generate(ctx, q, r.priceRequest(q))
	var bound int64
	if err == nil && quote.Work > stepWork/4 && table != nil && !quote.Refuted {
		table = nil // to make room
		bound, err = r.refuteBelow(ctx, q, quote)
	}
	if err != nil {
		return err
	}
	r.plan.Work += quote.Work
	if q.N == r.model.N && !a.Spread {
		r.plan.Quote = quote
	}
	if a.Latest, a.Quotes = quote, a.Quotes+1; a.Tightenings == 0 {
		a.Priced = r.plan.Work
	}
	if a.Quote.Prize == nil || quote.Load > a.Quote.Load || quote.Refuted {
		a.Quote, r.table = quote, table
		a.Quote.Routes = nil
	}
	if quote.Refuted {
		return r.refuted(quote.Load)
	}
	r.afterPrices(a)
	return r.prove(bound, a.Tasks)
}

func (r *run) priceRequest(q *model.Question) prices.Request {
	a := r.plan.Attempt
	request := prices.Request{From: a.Latest, Spread: a.Spread, Brief: a.Tightenings == 0, Threads: r.Threads, Bytes: r.TableBytes, Work: r.allow(stepWork)}
	if q.N == r.model.N && a.Latest.Prize == nil {
		request.From = r.plan.Quote
	}
	request.From.Routes = slices.Concat(request.From.Routes, a.project(r.plan.Search.Best))
	// At 60 tasks, routes are usually few enough to list once the slack is a twentieth of one.
	if request.Goal = 1 - min(0.2, 3/float64(q.N))/float64(q.Crew()); a.Tightenings > 0 {
		request.Goal = 1 - (1-a.Quote.Load)/4
	}
	return request
}

// afterPrices chooses what follows prizes that did not refute.
func (r *run) afterPrices(a *attempt) {
	settled, core := !a.Latest.Unsettled, prized(a.Tasks, a.Quote.Prize)
	switch {
	case r.NoHeuristic && r.plan.Search.Best == nil && a.Threshold > r.plan.Lower && a.Latest.Load < 0.98 && r.plan.Ladder.Overshoots < 4:
		r.plan.Ladder.Overshoots++
		r.giveUp()
	case a.Quote.Prize == nil:
		a.Stage = layerStage
	case settled && !a.Spread && 5*len(core) < 4*len(a.Tasks):
		// Tasks with no prize would ride along in every route that has the time.
		if len(a.Tasks) == r.model.N && r.turnToCore(core) {
			r.end(Abandoned)
		} else {
			a.Spread, a.Quote, r.table = true, prices.Quote{}, nil
		}
	case settled || a.Quotes%6 == 0:
		a.Stage = coverStage
	}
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

// tryCover lists the routes and works through their cases. If they are too
// many, it goes back for tighter prizes while there is hope of those.
func (r *run) tryCover(ctx context.Context, q *model.Question) error {
	a := r.plan.Attempt
	// Much slack at the first try may mean a poor schedule. A lower threshold then finds a better one far sooner.
	list, scouting := r.allow(listWork), !r.plan.Ladder.Aiming && q.N == r.model.N && a.Threshold > r.plan.Lower && a.Open == nil && a.Quote.Load < 0.99
	if scouting {
		list = min(list, 5*r.plan.Work+int64(100*time.Millisecond))
	} else if a.Open != nil { // a resumed run must get the list that it had
		list = listWork
	}
	verdict, err := r.decide(ctx, q, list)
	if err != nil {
		return err
	}
	r.plan.Work, a.Open, r.memo = r.plan.Work+verdict.Work, verdict.Open, verdict.Memo
	switch found := verdict.Schedule != nil; {
	case verdict.Refuted && !found:
		return r.refuted(0)
	case verdict.Refuted:
		return cmp.Or(r.met(verdict.Schedule), r.prove(r.upper(), nil))
	case found && (!r.NoHeuristic || q.N < r.model.N):
		return r.met(verdict.Schedule)
	case found && a.Threshold > r.plan.Lower:
		// Without heuristics only a pass makes a schedule, and the lowest is the smallest.
		r.end(Abandoned)
		r.plan.Ladder.known(q.Makespan(verdict.Schedule))
	case found:
		a.Stage = layerStage
	case verdict.Open != nil:
	case scouting:
		r.giveUp()
	case r.table != nil && !a.Latest.Stalled && (a.Tightenings < 3 || a.Latest.Unsettled && a.Quotes < 64):
		a.Stage, a.Tightenings = priceStage, a.Tightenings+1
	default:
		// A pass is seldom short where the routes are too many, so it gets less of a start.
		if a.Stage = layerStage; a.Until > 0 && a.Threshold > r.plan.Lower {
			a.Until = max(a.Until-attemptWork*2/3, r.plan.Work+attemptWork/20)
		}
	}
	return nil
}

// decide shows each schedule as it is found, as a round of the heuristic does.
func (r *run) decide(ctx context.Context, q *model.Question, listWork int64) (cover.Verdict, error) {
	a := r.plan.Attempt
	table, err := r.tableOf(ctx, q, a)
	if table == nil {
		return cover.Verdict{}, err
	}
	request := cover.Request{
		Table: table, Open: a.Open, Memo: r.memo,
		Threads: r.Threads, Bytes: r.TableBytes * 2 / 3, ListWork: listWork, Work: r.allow(stepWork),
	}
	var failure error
	if request.Improve = !r.NoHeuristic && q.N == r.model.N; request.Improve {
		request.Found = func(routes [][]int) {
			if failure == nil {
				failure = r.offer(a.schedule(routes))
			}
		}
	}
	verdict, err := cover.Decide(ctx, q, request)
	return verdict, cmp.Or(failure, err)
}
