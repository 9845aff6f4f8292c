package dp

import (
	"context"
	"slices"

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
	q := a.question(r.model.Model)
	switch a.Stage {
	case forestStage:
		return r.tryForest(ctx, q)
	case priceStage:
		return r.tryPrices(ctx, q)
	}
	return r.tryCover(ctx, q)
}

// allow returns that much work, or what the attempt has left.
func (r *run) allow(work int64) int64 {
	if until := r.plan.Attempt.Until; until > 0 {
		return min(work, until-r.plan.Work)
	}
	return work
}

// end closes the attempt, and its pass if it has one.
func (r *run) end(outcome Outcome) *attempt {
	a := r.plan.Attempt
	if r.running() {
		r.pass().Outcome = outcome
	}
	r.plan.Attempt, r.table, r.memo, r.space, r.after, a.Latest = nil, nil, nil, nil, nil, prices.Quote{}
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
		r.carry(a)
	}
	r.plan.Search.Best = routes
	return r.show(routes)
}

// carry keeps the prizes of a threshold that was met: they leave fewer routes still below it.
func (r *run) carry(a *attempt) {
	r.plan.Ladder.Carry = &attempt{Tasks: a.Tasks, Stage: coverStage, Stranded: true, Quote: a.Quote, Latest: a.Quote, Spread: a.Spread}
}

func (r *run) giveUp() {
	if a := r.end(Abandoned); len(a.Tasks) < r.model.N {
		r.plan.Ladder.CoreUntil = r.plan.Work
	} else {
		r.plan.Ladder.abandoned(r.plan.Lower, a.Quote.Load)
	}
}
