package strategy

import (
	"cmp"
	"math"
	"slices"

	"example.com/crewplan/dp/internal/model"
	"example.com/crewplan/dp/internal/prices"
	"example.com/crewplan/dp/internal/proof"
	"example.com/crewplan/dp/internal/routes"
)

// top is the highest threshold worth asking.
func (s *Solver) top() int64 {
	if s.Hidden > 0 {
		return max(s.Hidden-2, s.Ledger.Lower())
	}
	return s.Upper() - 1
}

// choose returns the attempt to take on, which it may begin; or nil, if a core is to be tried.
func (s *Solver) choose() *proof.Attempt {
	lower, top := s.Ledger.Lower(), s.top()
	for _, a := range s.Attempts() {
		if a.Threshold < lower {
			s.end(a)
		} else if a.Passing() { // the store has one pass at a time
			return a
		}
	}
	if a := cmp.Or(s.Probe, s.Scout); a != nil {
		return a
	}
	if s.climbCore(lower, top); s.Work < s.Core.Until {
		return s.Core.Attempt
	}
	// Without a schedule or the heuristic there is no reason to think that the top is near the optimum.
	hopeful := s.Search.Best != nil || s.Hidden > 0 || !s.NoHeuristic || s.NoBounds || s.Paper
	if s.Attempt == nil {
		s.Attempt, s.Ladder.Priced = s.begin(s.Model.HardestFirst(), s.Ladder.next(lower, top, hopeful, s.NoBounds)), 0
	}
	return s.Attempt
}

func (s *Solver) begin(tasks []int, threshold int64) *proof.Attempt {
	switch {
	case s.Paper:
		return proof.Bare(nil, s.top())
	case s.toured() && len(tasks) == s.Model.N:
		return s.beginTour(tasks, threshold)
	case s.NoBounds:
		return proof.Bare(tasks, threshold)
	case len(tasks) < s.Model.N:
		return proof.New(s.Model, tasks, threshold, prices.Search{}, s.Search.Best)
	}
	return proof.New(s.Model, tasks, threshold, s.Start, s.Search.Best)
}

func (s *Solver) end(a *proof.Attempt) {
	s.End(a)
	for _, slot := range []**proof.Attempt{&s.Attempt, &s.Probe, &s.Scout, &s.Core.Attempt} {
		if *slot == a {
			*slot = nil
		}
	}
}

// crew counts the operators who may do any of an attempt's tasks, as at least 1.
func (s *Solver) crew(a *proof.Attempt) (crew int) {
	for _, op := range s.Model.Operators {
		if slices.ContainsFunc(a.Tasks, func(j int) bool { return op.Can[j] }) {
			crew++
		}
	}
	return max(crew, 1)
}

// long reports that routes have many tasks.
func long(tasks, crew int) bool { return tasks > shortRoute*crew }

// longestList is the work that a case's list may take.
func (s *Solver) longestList(a *proof.Attempt) int64 {
	usual := max(leastList, listPricings*s.Pricing, listShare*s.Work)
	switch {
	case s.branching(a):
		return leastList
	case a == s.widening:
		return min(usual, sharedList)
	}
	return usual
}

func (s *Solver) effort(a *proof.Attempt) proof.Effort {
	n, crew := len(a.Tasks), s.crew(a)
	e := proof.Effort{
		Step: min(stepWork, s.worstPass(a)/50), KeepForest: crew <= 2, RootRounds: rootRounds, CaseRounds: caseRounds, FitWork: fitWork, Long: long(n, crew),
		ListStates:   s.longestList(a) / routes.StateWork,
		MemoryStates: max(stepWork, min(s.uptime/4, memoryWork)) / routes.StateWork,
	}
	list := s.List
	if list.States == 0 || n < s.Model.N { // at 60 tasks, routes are usually few once the slack is a twentieth of one
		short := min(1, shortRoute*float64(crew)/float64(n+1)) // and longer routes have more ways to use it
		list = proof.Estimate{Slack: min(0.2, 3/float64(n+1)) / float64(crew) * short * short, States: 100_000}
	}
	slackFor := func(states int64) float64 {
		return list.Slack * max(0.2, min(4, math.Pow(float64(states)/float64(list.States), 1/slackPower)))
	}
	// Cuts go on until they have cost about what the list will.
	pricing := s.Pricing
	if s.Ladder.Priced == 0 || n < s.Model.N {
		pricing = a.Work
	}
	quick := min(e.ListStates, max(leastList, int64(quickShare*float64(pricing)))/routes.StateWork)
	e.Slack, e.Goal, e.LongStates = slackFor(e.ListStates), slackFor(quick), 3*quick
	// The forest is for long routes. With more operators it only gives a first bound.
	if crew <= 2 || s.Start.Center == nil && n == s.Model.N {
		e.ForestSteps = 10 + 20*n/(crew*crew)
	}
	if a == s.Probe {
		e.RootRounds, e.ForestSteps = 0, 0
	}
	if s.branching(a) { // a case's cuts can wait for its part
		e.CaseRounds, e.LongStates = 0, 0
	}
	if a.Tour != nil {
		e.ForestSteps = passSteps * n
	}
	if Forced != nil {
		Forced(&e)
	}
	return e
}

// worstPass is about the most work that a pass over whole schedules could take.
func (s *Solver) worstPass(a *proof.Attempt) int64 {
	n := int64(len(a.Tasks))
	return stateWork * n * int64(s.crew(a)) << min(n, 32)
}

// wantsPass reports that a pass over whole schedules should take over from the cases.
func (s *Solver) wantsPass(a *proof.Attempt, v proof.Verdict) bool {
	windows := slices.ContainsFunc(a.Tasks, func(j int) bool { return s.Model.Deadline[j] < model.Never || s.Model.Earliest[j] > 0 })
	switch {
	case v.Stuck, s.Hidden > 0 && a.Threshold >= s.Hidden-1 && v.Priced():
		return true
	case Forced != nil:
		return false
	case s.crew(a) == 1: // pricing one long route costs more than the forest's pass, unless windows narrow it
		return !windows || v.Priced()
	}
	return a.Work > s.worstPass(a)/10
}

// learn takes a step's verdict into the plan.
func (s *Solver) learn(a *proof.Attempt, v proof.Verdict) error {
	whole := a.Tasks == nil || len(a.Tasks) == s.Model.N
	if s.Work, s.uptime = s.Work+v.Work, s.uptime+v.Work; a == s.Probe && v.Schedule == nil {
		s.probed(a, v)
		return nil
	}
	if a == s.Scout {
		return s.scouted(a, v)
	}
	if whole {
		s.measure(a, v)
		s.probe(a)
		s.scout(a, v)
	}
	switch {
	case v.Refutes(a):
		if s.end(a); whole {
			s.Ladder.refuted(a, v, s.List)
		}
	case v.Schedule != nil && !whole:
		s.end(a)
		s.Core.Tasks = slices.Clone(a.Tasks)
		return s.growCore(v.Schedule)
	case v.Schedule != nil:
		return s.met(a, v.Schedule)
	case v.Sparse != nil && whole && s.turnToCore(v.Sparse, s.top()):
	case whole && s.tooHigh(a, v):
		s.end(a)
		s.Ladder.retreat(a, s.Start.Load)
	case a.Tour != nil && v.Stuck:
		s.end(a)
		s.Ladder.abandoned(a, s.Ledger.Lower())
		s.stuck = s.NoBounds || a.Threshold-s.Ledger.Lower() <= a.Threshold/1000
	case whole && s.coresAreDue(v):
		s.end(a)
		s.Core.Again = s.Work
	case s.overBudget(a, v):
		if s.end(a); whole {
			s.Ladder.abandoned(a, s.Ledger.Lower())
		} else {
			s.Core.Until = s.Work
		}
	case a.Stage == proof.Cases && s.wantsPass(a, v):
		if !s.ToPass(a) && v.Stuck {
			s.stuck = true
		}
	}
	return nil
}

// measure learns what pricing and listing cost.
func (s *Solver) measure(a *proof.Attempt, v proof.Verdict) {
	if v.Priced() {
		s.Ladder.Priced = a.Work
	}
	if v.Root != nil && !v.Root.Spread && !v.Root.Relaxation.Loose {
		s.Start, s.StartAt = v.Root.Search, a.Threshold
	}
	if v.Hints != nil {
		s.Search.Hints = v.Hints
	}
	if v.Pricing > 0 && v.Root == nil {
		s.Pricing += (v.Pricing - s.Pricing) / 3
	}
	if v.List.States > 0 && v.List.Slack >= proof.Flat {
		s.List = v.List
	}
}

// tooHigh reports that the first attempt, at the top, is not going to be quick.
func (s *Solver) tooHigh(a *proof.Attempt, v proof.Verdict) bool {
	split := a.Tree.Closed == 0 && len(a.Tree.Open) == 2 && a.Tree.Open[0].Stage == proof.Pricing
	return !s.Ladder.Aiming && a.Threshold > s.Ladder.aimBelow(a, s.Start.Load) && a.Threshold > s.Ledger.Lower() && s.Start.Valued && (split || len(s.Start.Ceilings) > 0 && v.List.States*routes.StateWork > 2*max(leastList, a.Work/2))
}

// ahead is the work of a pass's next two layers, if it goes on growing.
func ahead(v proof.Verdict) int64 {
	growth := min(v.Growth, 3)
	return int64(float64(v.Layer) * growth * (1 + growth))
}

// overBudget reports that an attempt should give way to a lower threshold, or to all the tasks.
func (s *Solver) overBudget(a *proof.Attempt, v proof.Verdict) bool {
	switch {
	case a == s.Core.Attempt:
		return s.Work+ahead(v) > s.Core.Until
	case s.NoBounds, s.Paper, a.Threshold <= s.Ledger.Lower(), a.Stage == proof.Cases && a.Tree.Settled() > 0.1:
		return false
	}
	return a.Work-s.Ladder.Priced+ahead(v) > (s.Work-a.Work)+patience*s.Ladder.Cost+attemptWork
}

// met takes a schedule that meets an attempt's threshold.
func (s *Solver) met(a *proof.Attempt, schedule [][]int) error {
	if a.Stage == proof.Pass {
		s.end(a)
		s.Ladder.reached()
	} else if s.NoHeuristic && s.Model.N <= passTasks && Forced == nil {
		s.Hidden = s.Model.Makespan(schedule) + 1
		if s.descend(); a == s.Attempt && a.Threshold >= s.Hidden-1 {
			s.ToPass(a)
		}
		return nil
	}
	s.Hidden = 0
	return s.improve(schedule)
}

// improve makes a schedule the one to go by.
func (s *Solver) improve(schedule [][]int) error {
	s.Search.Best = schedule
	s.descend()
	return s.Ledger.Show(schedule)
}

// descend brings the attempts down to the top. A tree of cases that was grown for much more slack is worth less than a new one.
func (s *Solver) descend() {
	top := s.top()
	for _, a := range s.Attempts() {
		switch {
		case a.Threshold <= top:
		case a.Stage == proof.Cases && a.Asked-top <= top/50:
			a.Lower(top)
		default:
			s.end(a)
		}
	}
}
