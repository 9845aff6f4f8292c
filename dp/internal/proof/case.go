package proof

import (
	"context"
	"math"
	"slices"

	"example.com/crewplan/dp/internal/cover"
	"example.com/crewplan/dp/internal/model"
	"example.com/crewplan/dp/internal/prices"
	"example.com/crewplan/dp/internal/tariff"
)

// A Case is the schedules that obey some rules, and how far the work on them has
// got. It is plain data, and says nothing of budgets or threads.
type Case struct {
	Rules []tariff.Rule
	Stage CaseStage
	// Search is the search for its prizes, which has taken that much Work.
	Search prices.Search
	Work   int64
	// Refused is the last slack that left too many routes to list, or 0.
	Refused float64
	// Recut says that it has been sent back for more cuts, and Loosened that it has then begun again with loose labels.
	Recut, Loosened bool
	// Patience counts the times that it could be neither closed nor split.
	Patience int

	// Bound is what its routes are listed by, and leaves that Slack. That many
	// classes are Listed, from the last on; it took that many States.
	Bound  *prices.Bound
	Slack  float64
	Listed int
	States int64
	// Pools hold every route of those classes that its schedules could have.
	Pools []int
	Start cover.Start
}

// A CaseStage is what a case needs next.
type CaseStage int

// The stages of a case.
const (
	Pricing CaseStage = iota
	Listing
	// Spilling is listing, where the next class's layers must go through the store.
	Spilling
	Sifting
)

// A Job is one step on a case. Its outcome depends on nothing else, but for the size of the memory.
type Job struct {
	Case      Case
	Threshold int64
	Effort    Effort
}

// An outcome accounts for every schedule of a job's case: it is in one of the open
// cases, since none obeys the rules of a refutation.
type outcome struct {
	Verdict
	// open has the next last. A pool numbered below 0 stands for lists[^pool].
	open        []Case
	lists       []model.List
	refutations []tariff.Refutation
	// shorten, unless nil, is a bound that most of the case's pools fall short of.
	shorten *tariff.Bound
	// prices, unless nil, bounds the whole question.
	prices *prices.Bound
}

// A worker does one job.
type worker struct {
	Job
	q       *model.Question
	groups  []model.Set
	part    float64
	disk    Disk
	threads int
	bytes   int64
}

func (w *worker) do(ctx context.Context) (outcome, error) {
	switch w.Case.Stage {
	case Pricing:
		return w.price(ctx)
	case Sifting:
		return w.sift(ctx)
	}
	return w.list(ctx)
}

// nearly is a gap between a program's load and its prizes' at which both say something.
// It widens with each slowSteps that a case has taken.
const nearly, slowSteps = 0.01, 12

// Flat is a slack below which the load is exactly 1. Such a slack says nothing of the length of a list.
const Flat = 1e-6

// The labels of one class may take labelSteps steps, or all that the case has had so far.
// Those of long routes may take longLabels times as much: the first are dear, and to give up costs half the cuts.
const labelSteps, longLabels = 6, 4

// price refutes a case by its prizes; or else sends it to be listed, or splits it.
func (w *worker) price(ctx context.Context) (o outcome, err error) {
	c, e := w.Case, w.Effort
	request := prices.Request{Rules: c.Rules, Rounds: e.CaseRounds, Goal: 1 - e.Goal, Certify: 1 - w.listable(), Long: e.Long, Threads: w.threads, Bytes: w.bytes, LabelWork: max(labelSteps*e.Step, c.Work, 1), Work: e.Step}
	if e.Long {
		request.LabelWork *= longLabels
	}
	if len(c.Rules) == 0 {
		request.Rounds, request.Certify = e.RootRounds, math.Inf(-1)
	}
	quote, err := prices.Generate(ctx, w.q, c.Search, request)
	c.Search, c.Work, o.Work = quote.Search, c.Work+quote.Work, quote.Work
	near := quote.Program != nil && quote.Ceiling-quote.Load < nearly*float64(min(1+c.Work/(slowSteps*e.Step+1), 4))
	if near {
		o.Hints = quote.Program.Hints()
	}
	if len(c.Rules) == 0 && (near || quote.Settled) {
		o.Root = &Root{quote.Search, quote.Ceiling, quote.Settled}
	}
	if err != nil || !quote.Settled {
		return o.leave(c), err
	}
	if o.Pricing = c.Work; len(c.Rules) == 0 {
		o.prices = quote.Bound
	}
	if quote.Program == nil {
		o.Stuck = true
		return o.leave(c), nil
	}
	if quote.Bound != nil {
		if r := (tariff.Refutation{Rules: c.Rules, Bound: quote.Bound.Bound, By: tariff.Labels}); r.Holds(w.q) {
			o.refutations = append(o.refutations, r)
			return o, nil
		}
	}
	if o.Schedule = quote.Program.Schedule(); o.Schedule != nil {
		return o.leave(c), nil
	}
	if sparse := prized(quote.Bound); len(c.Rules) == 0 && !c.Search.Spread && 5*len(sparse) < 4*w.q.N {
		// Tasks with no prize would ride along in every route that has the time.
		c.Search, o.Sparse = c.Search.Spreading(), sparse
		return o.leave(c), nil
	}
	if slack := max(1-quote.Load, 1e-9); quote.Bound != nil && slack <= w.listable() {
		c.Stage, c.Bound, c.Slack = Listing, quote.Bound, slack
		return o.leave(c), nil
	}
	return w.split(c, quote, o), nil
}

// listable is the most slack with which the case is put up for listing.
func (w *worker) listable() float64 {
	switch c := w.Case; {
	case c.Patience > 0, c.Loosened && c.Refused == 0:
		return math.Inf(1)
	case len(c.Rules) == 0 && c.Refused == 0: // the effort's slack may be a mere guess
		return 2.5 * w.Effort.Slack
	case c.Refused > 0:
		return min(w.Effort.Slack, 0.9*c.Refused)
	}
	return 1.15 * w.Effort.Slack
}

func (w *worker) split(c Case, quote prices.Quote, o outcome) outcome {
	sides, ok := quote.Program.Split(w.groups, quote.Ceiling)
	if o.Work += quote.Program.Work(); !ok {
		c.Patience++
		return o.leave(c)
	}
	for _, side := range slices.Backward(sides[:]) {
		o.open = append(o.open, Case{Rules: append(slices.Clip(c.Rules), side), Search: c.Search.With(side)})
	}
	return o
}

func (o outcome) leave(open ...Case) outcome {
	o.open = open
	return o
}

// prized lists the tasks that a bound rests on.
func prized(b *prices.Bound) (tasks []int) {
	if b == nil {
		return nil
	}
	for j, prize := range b.Prize {
		if prize > 0 || slices.ContainsFunc(b.Terms, func(t tariff.Term) bool { return t.AtLeast && t.Price > 0 && t.Tasks.Has(j) }) {
			tasks = append(tasks, j)
		}
	}
	return tasks
}

// sift works on a case whose routes are listed.
func (w *worker) sift(ctx context.Context) (o outcome, err error) {
	c := w.Case
	v, err := cover.Decide(ctx, w.q, cover.Request{
		Rules: c.Rules, Start: c.Start, Source: source(w.disk, c.Pools), Groups: w.groups,
		Threads: w.threads, Bytes: w.bytes, Work: w.Effort.Step, FitWork: w.Effort.FitWork << min(2*c.Patience, 20),
	})
	o = outcome{Verdict: Verdict{Schedule: v.Schedule, Hints: v.Hints, Work: v.Work}, lists: v.Lists, refutations: v.Refutations, shorten: v.Shorten}
	for _, part := range v.Open {
		next := Case{Rules: part.Rules, Stage: Sifting, Start: part.Start, Pools: c.Pools}
		if len(part.Rules) == len(c.Rules) {
			next.Patience = c.Patience
		}
		if part.List >= 0 {
			next.Pools = []int{^part.List}
		}
		o.open = append(o.open, next)
	}
	if v.Stuck {
		o.open[len(o.open)-1].Patience = c.Patience + 1
	}
	return o, err
}

func source(disk Disk, pools []int) cover.Source {
	return func(visit func([]byte) error) error {
		for _, pool := range pools {
			if err := disk.Read(pool, visit); err != nil {
				return err
			}
		}
		return nil
	}
}

// unlisted returns the case without its routes, to be priced again.
func (c Case) unlisted() Case {
	if c.Stage == Sifting {
		c.Search = prices.Search{Added: c.Rules}
	}
	return Case{Rules: c.Rules, Search: c.Search, Work: c.Work, Refused: c.Refused, Recut: c.Recut, Loosened: c.Loosened, Patience: c.Patience}
}

// refused returns the case to be loosened, tightened or split, as its routes are too many.
func (c Case) refused() Case {
	if c.Slack < Flat && c.Recut && !c.Loosened {
		c.Search, c.Loosened = prices.Loosened(c.Rules), true
		return c.unlisted()
	}
	c.Refused = c.Slack
	if c.Patience > 0 {
		c.Patience++
	}
	return c.unlisted()
}
