package strategy

import (
	"math"
	"slices"

	"example.com/crewplan/dp/internal/prices"
	"example.com/crewplan/dp/internal/proof"
	"example.com/crewplan/dp/internal/routes"
)

// While an attempt takes long, two short ones beside it narrow the gap: a probe from below, a scout from above.

// probe begins one if an attempt is taking long, and it would narrow the gap by much.
func (s *Solver) probe(a *proof.Attempt) {
	root := &s.Start
	if s.StartAt == 0 || root.Center == nil || s.Probe != nil || a.Stage != proof.Cases || s.Work < max(probeAfter, 3*s.Probed) {
		return
	}
	begin := func(drop float64, from prices.Search) bool { return s.beginProbe(a, s.StartAt, drop, from) }
	// Long routes are dear to price exactly, and far more so with cuts. So the first probe has none, and a margin.
	load := min(root.Load, 1)
	if len(root.Ceilings) > 0 {
		load = min(load, root.Ceilings[0])
	}
	if !long(len(a.Tasks), s.crew(a)) || !begin(probeDrop*(1-load)+probeMargin, root.Uncut(len(a.Tasks))) {
		_ = begin(probeDrop*(1-root.Load), *root) || begin(boldDrop*(1-root.Load), *root)
	}
}

// beginProbe drops from one threshold to another, if that lies below an attempt's and would narrow the gap by much.
func (s *Solver) beginProbe(a *proof.Attempt, threshold int64, drop float64, from prices.Search) bool {
	lower := s.Ledger.Lower()
	if threshold = int64(float64(threshold) * (1 - drop)); drop > 0 && threshold < a.Threshold && threshold > lower && 4*(threshold-lower) > s.top()-lower {
		s.Probe = proof.New(s.Model, a.Tasks, threshold, from, s.Search.Best)
	}
	return s.Probe != nil
}

// probed takes a probe's verdict. One that prices cannot refute gives way to a lower one.
func (s *Solver) probed(a *proof.Attempt, v proof.Verdict) {
	switch s.Probed = s.Work; {
	case v.Refutes(a):
		s.end(a)
	case v.Priced(), v.Root != nil && v.Root.Ceiling < 1:
		if s.end(a); v.Root.Center != nil {
			s.beginProbe(a, a.Threshold, probeDrop*(1-min(v.Root.Load, 1))+probeMargin/2, v.Root.Search)
		}
	}
}

// scout begins one if the whole question's list looks long. The routes of a schedule share the
// slack, so most schedules have none that takes more than a part of it.
func (s *Solver) scout(a *proof.Attempt, v proof.Verdict) {
	work, short := v.List.States*routes.StateWork, max(leastList, int64(scoutList*float64(a.Work)))
	cutting := slices.ContainsFunc(a.Tree.Cases(), func(c *proof.Case) bool { return len(c.Rules) > 0 || c.Stage == proof.Pricing && c.Refused == 0 })
	if s.NoHeuristic || cutting || v.List.Slack < proof.Flat || work < scoutAfter*short {
		return
	}
	s.Scout = a.Scout(math.Pow(float64(short)/float64(work), 1/slackPower))
	s.ScoutUntil = s.Work + min(int64(scoutShare*float64(work)), s.Work/2)
}

// scouted takes a scout's verdict.
func (s *Solver) scouted(a *proof.Attempt, v proof.Verdict) error {
	if v.Hints != nil {
		s.Search.Hints = v.Hints
	}
	cases := a.Tree.Cases()
	if s.Work > s.ScoutUntil || v.Stuck || len(cases) == 0 || slices.ContainsFunc(cases, func(c *proof.Case) bool { return c.Stage == proof.Pricing || c.Stage == proof.Spilling }) {
		s.end(a)
	}
	if v.Schedule == nil {
		return nil
	}
	return s.improve(v.Schedule)
}
