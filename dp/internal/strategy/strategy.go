// Package strategy chooses what to try next, and for how long: the heuristic or a
// proof, which threshold, which tasks. No choice here can make a result wrong: the
// ledger verifies each schedule, and takes bounds only from package proof.
package strategy

import (
	"cmp"
	"context"

	"example.com/crewplan/dp/internal/forest"
	"example.com/crewplan/dp/internal/heuristic"
	"example.com/crewplan/dp/internal/layer"
	"example.com/crewplan/dp/internal/model"
	"example.com/crewplan/dp/internal/prices"
	"example.com/crewplan/dp/internal/proof"
	"example.com/crewplan/dp/internal/tied"
)

// A Ledger keeps what is known.
type Ledger interface {
	// Show verifies a schedule, and makes it the result's unless that is better.
	Show(schedule [][]int) error
	// Prove records a verdict's bound, and Lower is the best so far.
	Prove(proof.Verdict) error
	Lower() int64
	// Pulse reports progress, and may commit the plan as it stands.
	Pulse() error
	// Enter notes what comes next: the heuristic, a bound, or a step of an attempt.
	Enter(heuristic bool, a *proof.Attempt)
}

// A Plan is all that the next step depends on. It is plain data, stored by field name.
type Plan struct {
	// Search.Best is the schedule that steps go by, wherever it came from.
	Search heuristic.Search
	// Round is the heuristic's next, if that is under way.
	Round *Round
	// Hidden, if not 0, is one more than a makespan that was met but not kept.
	Hidden int64
	// Work estimates the nanoseconds spent on proof, repeatably.
	Work int64

	// Attempt is the one under way on all the tasks, or nil.
	Attempt *proof.Attempt
	// Probe is a lower threshold that prices should refute at once, so that a stopped run has a
	// bound to show; or nil. Probed is the Work at the last step of one.
	Probe  *proof.Attempt
	Probed int64
	// Scout looks for a schedule until the Work is ScoutUntil, before a long list is made; or is nil.
	Scout      *proof.Attempt
	ScoutUntil int64
	Ladder     Ladder
	Core       Core
	// Ends are the start and the end of a lone operator's route.
	Ends [2]End
	// Glanced is the last makespan to beat that a beam has had a glance at.
	Glanced int64

	// Tied is all that a model with ties goes by, beside Search and Work.
	Tied Tied

	// Start is the latest search for the prizes of all the tasks, to begin the next from. StartAt is its threshold.
	Start   prices.Search
	StartAt int64
	// Pricing is the work that a case has lately taken to price, and List the latest estimate of a list.
	Pricing int64
	List    proof.Estimate

	// Penalties are the best after that many Ascents, for an instance too large for exact search.
	Penalties *forest.Penalties
	Ascents   int
	// Survey is its latest threshold for route prices, and Unrefuted one more than the lowest that they have failed at, or 0.
	Survey    proof.Survey
	Unrefuted int64
}

// Attempts lists those under way.
func (p *Plan) Attempts() (attempts []*proof.Attempt) {
	for _, a := range []*proof.Attempt{p.Attempt, p.Core.Attempt, p.Probe, p.Scout} {
		if a != nil {
			attempts = append(attempts, a)
		}
	}
	return attempts
}

// A Solver takes a plan on.
type Solver struct {
	*Plan
	*proof.Prover
	Ledger Ledger
	// Horizon is the longest makespan worth asking for.
	Horizon                      int64
	Paper, NoHeuristic, NoBounds bool

	// uptime is the work since the run was last resumed.
	uptime int64
	// stuck says that there is no way to a proof, in this much memory.
	stuck bool
	shift *tied.Shift
	// widening is the attempt that is about to be dealt, or nil.
	widening *proof.Attempt
	// round waits for the plan's, if that has been started.
	round func() (heuristic.Search, error)
	// aside is the best schedule of such rounds. It may be read only while none runs.
	aside [][]int
}

// Upper is the makespan to beat: past the horizon if there is no schedule yet.
func (s *Solver) Upper() int64 {
	if s.Search.Best == nil {
		return s.Horizon + 1
	}
	return s.Model.Makespan(s.Search.Best)
}

// Step is a function of the plan alone, so a run that is stopped and resumed takes
// the same steps as one that is not.
func (s *Solver) Step(ctx context.Context) error {
	switch {
	case s.Model.Ties != nil:
		return s.stepTied(ctx)
	case s.Round != nil && (s.Work >= s.Round.Until || !s.overlaps()):
		return s.endRound(ctx)
	case s.Round != nil:
		s.startRound(ctx)
	case s.wantsHeuristic() && s.overlaps():
		s.Round = &Round{s.Search.Best, s.Search.Hints, s.Ledger.Lower(), s.Work + s.Search.RoundWork(s.Model)}
		s.startRound(ctx)
	case s.wantsHeuristic():
		return s.heuristicRound(ctx)
	}
	switch {
	case !s.exact():
		return s.boundLarge(ctx)
	case s.wantsBeam():
		return s.beam(ctx)
	}
	a := s.choose()
	if a == nil {
		return s.tryCore(ctx)
	}
	s.Ledger.Enter(false, a)
	v, err := s.Prover.Step(ctx, a, s.effort(a))
	if err != nil {
		return err
	}
	return cmp.Or(s.learn(a, v), s.Ledger.Prove(v))
}

// exact reports that a proof is in reach, given the time.
func (s *Solver) exact() bool {
	return !s.stuck && (s.Model.N <= layer.MaxShared || s.Model.N <= model.MaxExact && !s.NoBounds)
}

// Finish ends all attempts.
func (s *Solver) Finish() {
	s.Round, s.round = nil, nil
	for _, a := range s.Attempts() {
		s.end(a)
	}
}
