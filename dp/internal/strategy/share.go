package strategy

import (
	"cmp"
	"context"
	"math"
	"slices"

	"example.com/crewplan/dp/internal/proof"
	"example.com/crewplan/dp/internal/routes"
)

// One threshold is divided among machines, and not every threshold up to the top: a list
// holds for no higher threshold, and each level of cases takes only a little off the lists.

const (
	// A threshold below the top is worth dividing once it has taken longWork, or its list looks
	// set to. Until then the run climbs on, since the next may cost ten times as much.
	longWork = 60 * second
	// The whole question is listed before the split if that looks to take up to sharedList, as each part
	// would spend about as long on lists of its own. Through the store, and overrun, that is a minute or two.
	sharedList = longWork / 10
	// A case's work is hard to foresee, so a part gets about casesPerPart and the errors even out.
	// Those with no list are dearer to make, and their lists overlap, so unlistedPerPart will do.
	casesPerPart, unlistedPerPart = 4, 2
	// The whole question weighs that many routes before it is listed.
	unlistedRoutes = 1 << 30
)

// Ripe reports that the attempt under way is the one to divide, or would be if it had cases.
func (s *Solver) Ripe() bool {
	a := s.Attempt
	if a == nil {
		return false
	}
	work := a.Work
	if slices.ContainsFunc(a.Tree.Cases(), func(c *proof.Case) bool { return c.Stage == proof.Spilling || c.Refused > 0 }) {
		work += s.List.States * routes.StateWork // else the estimate may be of another threshold
	}
	return a == s.widening || work >= longWork || a.Stage == proof.Cases && a.Threshold >= s.top()
}

// Enough reports that the attempt has the cases for that many parts, and is not in the middle of a list.
func (s *Solver) Enough(parts int) bool {
	tree := &s.Attempt.Tree
	cases := tree.Cases()
	all := len(cases)
	unlisted := len(slices.DeleteFunc(cases, func(c *proof.Case) bool { return c.Stage == proof.Sifting }))
	return tree.Spill == nil && (all >= casesPerPart*parts || unlisted >= unlistedPerPart*parts)
}

// Widen puts the largest cases next, so that the tree grows in breadth.
func (s *Solver) Widen() {
	s.widening = s.Attempt
	slices.SortStableFunc(s.Attempt.Tree.Open, func(a, b proof.Case) int { return cmp.Compare(s.weight(&a), s.weight(&b)) })
}

// branching reports that an attempt is being widened, and is past the list of the whole question.
// Its cases are then split and not listed, so that the parts make the lists side by side.
func (s *Solver) branching(a *proof.Attempt) bool {
	return a == s.widening && slices.ContainsFunc(a.Tree.Cases(), func(c *proof.Case) bool { return len(c.Rules) > 0 })
}

// weight estimates the work of a case, in the routes that it has to sift. One with no list
// counts for more than any that has, and for half as much with each rule.
func (s *Solver) weight(c *proof.Case) (routes float64) {
	if c.Stage != proof.Sifting {
		return unlistedRoutes * math.Ldexp(1, -len(c.Rules))
	}
	for _, pool := range c.Pools {
		routes += float64(s.Disk.Routes(pool))
	}
	return routes + 1
}

// Deal divides the attempt into shares of about equal weight: each case, the heaviest first, goes to the lightest.
func (s *Solver) Deal(shares int) []*proof.Attempt {
	cases, owners, loads := s.Attempt.Tree.Cases(), map[*proof.Case]int{}, make([]float64, shares)
	slices.SortStableFunc(cases, func(a, b *proof.Case) int { return cmp.Compare(s.weight(b), s.weight(a)) })
	for _, c := range cases {
		owners[c] = slices.Index(loads, slices.Min(loads))
		loads[owners[c]] += s.weight(c)
	}
	return s.Attempt.Deal(shares, func(c *proof.Case) int { return owners[c] })
}

// ForPart returns the plan that a part begins with: what has been learnt, no attempt, and a heuristic of its own.
func (p *Plan) ForPart(number int) Plan {
	part := Plan{Search: p.Search, Work: p.Work, Ladder: p.Ladder, Start: p.Start, Pricing: p.Pricing, List: p.List}
	part.Search.Seed += uint64(number) << 32
	return part
}

// ClimbPast aims the ladder above a threshold that is left to others.
// With no schedule to cap it, a whole step could end far above the optimum.
func (p *Plan) ClimbPast(threshold int64) {
	if p.Ladder.aim(threshold + 1); p.Search.Best != nil {
		p.Ladder.aim(threshold + p.Ladder.Step)
	}
}

// StepShare is Step for a share, which is not among the plan's attempts and so is never given up for another threshold.
func (s *Solver) StepShare(ctx context.Context, share *proof.Attempt) error {
	if top := s.Upper() - 1; top < share.Threshold {
		share.Lower(top)
	}
	if s.Attempt != nil || s.wantsHeuristic() {
		return s.Step(ctx)
	}
	s.Ledger.Enter(false, share)
	v, err := s.Prover.Step(ctx, share, s.effort(share))
	if err != nil {
		return err
	}
	s.Work, s.uptime = s.Work+v.Work, s.uptime+v.Work
	switch s.measure(share, v); {
	case v.Schedule != nil:
		err = s.Offer(v.Schedule)
	case v.Stuck: // a pass over whole schedules decides the share along with the rest
		pass := *share
		if !s.ToPass(&pass) {
			return ErrStalled
		}
		s.End(share)
		s.Attempt = &pass
	}
	return cmp.Or(err, s.Ledger.Prove(v))
}

// Offer goes by a schedule from elsewhere, if it is better.
func (s *Solver) Offer(schedule [][]int) error {
	if s.Model.Makespan(schedule) >= s.Upper() {
		return nil
	}
	s.Hidden = 0
	return s.improve(schedule)
}

// Take goes on with an attempt from elsewhere, unless its own has got further.
func (s *Solver) Take(a *proof.Attempt) {
	if top := s.Upper() - 1; top < a.Threshold {
		a.Lower(top)
	}
	own := s.Attempt
	switch {
	case a.Threshold < s.Ledger.Lower():
		return
	case own == nil:
	case own.Stage == proof.Cases && own.Threshold >= a.Threshold && own.Tree.Settled() > a.Tree.Settled()+1e-12:
		return
	default:
		s.end(own)
	}
	s.Attempt = a
}

// Tidy ends the attempts that the bound has passed.
func (s *Solver) Tidy() {
	for _, a := range s.Attempts() {
		if a.Threshold < s.Ledger.Lower() {
			s.end(a)
		}
	}
}
