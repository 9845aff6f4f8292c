package dp

import (
	"cmp"
	"context"
	"slices"
	"time"

	"example.com/crewplan/dp/internal/forest"
	"example.com/crewplan/dp/internal/model"
	"example.com/crewplan/dp/internal/prices"
)

// open settles what needs no search.
func (r *run) open(context.Context) error {
	r.plan.Opened = true
	if r.model.N == 0 {
		r.plan.Search.Best = make([][]int, len(r.problem.Operators))
		return r.show(r.plan.Search.Best)
	}
	if j := r.orphan(); j >= 0 {
		r.plan.Reason = r.unqualified(j)
		return r.prove(model.Never, []int{j})
	}
	if r.Method == Paper || r.NoBounds {
		return nil
	}
	trips := r.model.RoundTrips()
	longest := slices.Index(trips, slices.Max(trips))
	if err := r.prove(trips[longest], []int{longest}); err != nil {
		return err
	}
	workload, _ := r.model.Workload()
	return r.prove(workload, nil)
}

// wantsHeuristic shares the effort: a start that grows with the instance, and
// then a falling share of what the proof has cost.
func (r *run) wantsHeuristic() bool {
	if r.Method == Paper || r.NoHeuristic {
		return false
	}
	search, n, proof := &r.plan.Search, int64(r.model.N), r.plan.Work
	if n > model.MaxExact {
		return search.Round == 0 || search.Work < 6*proof && !search.Stalled(r.model.Model)
	}
	const early = int64(20 * time.Second)
	return search.Round == 0 || search.Work < n*n*n*n*15+min(proof, early)/2+proof/16
}

func (r *run) heuristicRound(ctx context.Context) error {
	r.enter("heuristic")
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	search := r.plan.Search // a commit in mid-round must not see half of it
	err := search.Step(ctx, r.model.Model, r.plan.Lower, r.Threads, func(schedule [][]int) {
		if r.model.Makespan(schedule) > r.model.horizon || ctx.Err() != nil {
			return
		}
		if err := r.show(schedule); err != nil {
			cancel(err)
		} else if err := r.pulse(); err != nil {
			cancel(err)
		}
	})
	if err = cmp.Or(context.Cause(ctx), err); err != nil {
		return err
	}
	if search.Best != nil && r.model.Makespan(search.Best) > r.model.horizon {
		search.Best = nil
	}
	r.plan.Search = search
	if r.plan.Pass != nil && r.plan.Pass.Threshold >= r.upper() {
		r.endPass(Abandoned)
	}
	if search.Best == nil {
		return nil
	}
	return r.show(search.Best)
}

// boundLarge raises the bound of an instance too large for passes.
func (r *run) boundLarge(ctx context.Context) error {
	search, n := &r.plan.Search, int64(r.model.N)
	if _, limited := ctx.Deadline(); search.Stalled(r.model.Model) {
		if !limited {
			return errStalled
		}
		return r.heuristicRound(ctx)
	}
	steps := max(20, min(1000, 2e8/(n*n)))
	if l := &r.plan.Ladder; !r.NoBounds && l.Probes < 8 {
		r.enter("bound")
		penalties, bound, err := forest.Improve(ctx, r.model.Model, r.upper()-1, l.Penalties, int(steps))
		if err != nil {
			return err
		}
		l.Penalties, l.Probes = &penalties, l.Probes+1
		if err := r.prove(bound, nil); err != nil {
			return err
		}
	}
	r.plan.Work += steps * n * n
	return nil
}

// hardestFirst orders the tasks for a pass: the first open one anchors a route,
// and one that takes long to reach leaves that route the fewest choices.
func (r *run) hardestFirst() []int {
	trips, tasks := r.model.RoundTrips(), model.Indexes(r.model.N)
	slices.SortStableFunc(tasks, func(i, j int) int { return cmp.Compare(trips[j], trips[i]) })
	return tasks
}

var Trace func(string, ...any)

// probe picks a threshold and refutes it by a bound, or else begins a pass at it.
func (r *run) probe(ctx context.Context) error {
	r.enter("bound")
	l := r.plan.Ladder
	p := &passPlan{Tasks: r.hardestFirst(), Stranded: !r.NoBounds}
	p.Threshold, p.Budget = l.next(r.plan.Lower, r.upper()-1, r.plan.Search.Best != nil || !r.NoHeuristic, r.NoBounds)
	if r.NoBounds {
		r.plan.Ladder = l
		return r.beginPass(p)
	}
	q := p.question(r.model.Model)
	crew := len(r.problem.Operators)
	if l.Probes == 0 || crew <= 2 {
		penalties, bound, err := forest.Improve(ctx, q.Model, p.Threshold, nil, 20*q.N/min(crew, 4))
		if err != nil {
			return err
		}
		if l.Penalties = &penalties; bound > p.Threshold {
			l.Probes++
			l.refuted(p.Threshold, 1.02)
			r.plan.Ladder = l
			return r.prove(bound, nil)
		}
		if err := r.prove(bound, nil); err != nil {
			return err
		}
		if crew <= 2 {
			p.Penalties = l.Penalties
		}
	}
	l.Probes++
	if crew > 2 || crew == 2 && l.Probes > 1 {
		from := l.Quote
		for _, route := range r.plan.Search.Best {
			var own []int
			for _, j := range route {
				own = append(own, slices.Index(p.Tasks, j))
			}
			from.Routes = append(from.Routes[:len(from.Routes):len(from.Routes)], own)
		}
		t0 := time.Now()
		quote, err := prices.Generate(ctx, q, prices.Request{From: from, Threads: r.Threads, Bytes: r.TableBytes, Work: int64(10 * time.Second)})
		if err != nil {
			return err
		}
		if Trace != nil {
			Trace("prices at %d (L %d U %d): load %.5f work %dms took %v", p.Threshold, r.plan.Lower, r.upper(), quote.Load, quote.Work/1e6, time.Since(t0))
		}
		l.Quote, r.plan.Work = quote, r.plan.Work+quote.Work/2
		if quote.Refuted {
			l.refuted(p.Threshold, quote.Load)
			r.plan.Ladder = l
			return r.prove(p.Threshold+1, nil)
		}
		if quote.Prize != nil {
			p.Prizes = &quote.Prizes
		}
	}
	r.plan.Ladder = l
	if p.Threshold <= r.plan.Lower {
		p.Budget = 0
	}
	return r.beginPass(p)
}

// overBudget gives up a pass that has, or at its rate of growth soon will have,
// stored more than its budget.
func (r *run) overBudget() bool {
	layers, budget := r.pass().Layers, r.plan.Pass.Budget
	last, before := float64(layers[len(layers)-1].Stored), float64(layers[len(layers)-2].Stored)
	return budget > 0 && float64(stored(r.pass()))+last*min(last/before, 4) > float64(budget)
}

func (r *run) abandon() {
	p := r.endPass(Abandoned)
	r.plan.Ladder.abandoned(p.Threshold, r.plan.Lower, p.Prizes != nil)
}
