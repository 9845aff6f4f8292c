package dp

import (
	"cmp"
	"context"
	"slices"
	"time"

	"example.com/crewplan/dp/internal/forest"
	"example.com/crewplan/dp/internal/model"
)

// open settles what needs no search.
func (r *run) open() error {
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
	return r.prove(r.model.Workload())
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
	if r.NoBounds {
		proof /= 6 // such a pass is dear however good the schedule is
	}
	const early = int64(20 * time.Second)
	return search.Round == 0 || search.Work < min(n*n*n*n*8, int64(time.Second))+min(proof, early)/10+proof/24
}

func (r *run) heuristicRound(ctx context.Context) error {
	r.enter("heuristic")
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	search := r.plan.Search // a commit in mid-round must not see half of it
	var failure error
	err := search.Step(ctx, r.model.Model, r.plan.Lower, r.Threads, func(schedule [][]int) {
		if r.model.Makespan(schedule) > r.model.horizon || failure != nil {
			return
		}
		if failure = r.offer(schedule); failure != nil {
			cancel()
		}
	})
	if err = cmp.Or(failure, err); err != nil {
		return err
	}
	if search.Best != nil && r.model.Makespan(search.Best) > r.model.horizon {
		search.Best = nil
	}
	r.plan.Search = search
	if a := r.plan.Attempt; a != nil && a.Threshold >= r.upper() {
		if r.end(Abandoned); a.Stage == coverStage && len(a.Tasks) == r.model.N {
			r.carry(a)
		}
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
	if p := &r.plan; !r.NoBounds && p.Ascents < 8 {
		r.enter("bound")
		penalties, bound, err := forest.Improve(ctx, r.model.Model, r.upper()-1, p.Penalties, int(steps))
		if err != nil {
			return err
		}
		p.Penalties, p.Ascents = &penalties, p.Ascents+1
		if err := r.prove(bound, nil); err != nil {
			return err
		}
	}
	r.plan.Work += steps * n * n
	return nil
}

// begin makes the next attempt: on a core of the tasks while that looks
// promising, and then on them all.
func (r *run) begin(ctx context.Context) error {
	l, lower, top := r.plan.Ladder, r.plan.Lower, r.upper()-1
	if r.Method == Paper {
		r.plan.Attempt = &attempt{Threshold: top, Stage: layerStage}
		return nil
	}
	if !l.Standing || l.Threshold < lower || l.Threshold > top {
		l.choose(lower, top, r.plan.Search.Best != nil || !r.NoHeuristic, r.NoBounds)
		r.plan.Ladder = l
		r.pickCore()
		return nil
	}
	if r.plan.Work < l.CoreUntil {
		return r.tryCore(ctx)
	}
	a := &attempt{Threshold: l.Threshold, Tasks: r.model.HardestFirst(), Stage: layerStage}
	if !r.NoBounds {
		if a.Stage, a.Stranded = forestStage, true; l.Carry != nil {
			a, r.plan.Ladder.Carry = l.Carry, nil
			a.Threshold, a.Priced = l.Threshold, r.plan.Work
		}
		// The lowest open threshold has nothing to fall back on but a core.
		if a.Threshold > lower || l.CoreUntil > 0 && r.plan.Work < int64(time.Minute) {
			a.Until = r.plan.Work + r.plan.Work/2 + 30*l.Cost + attemptWork
		}
	}
	r.plan.Attempt = a
	return nil
}
