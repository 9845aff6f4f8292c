package strategy

import (
	"math"

	"example.com/crewplan/dp/internal/proof"
	"example.com/crewplan/dp/internal/routes"
)

// A Ladder chooses the thresholds below the top. They climb from the bound: each
// costs a few times the one before, and raises the lower bound.
type Ladder struct {
	// Aim is the threshold to try next, if Aiming.
	Aim    int64
	Aiming bool
	// Step is the last climb, and Cost the work of the last search that refuted.
	Step, Cost int64
	// Reaches and Refutations count how many of each came in a row.
	Reaches, Refutations int
	// Priced is the work that the attempt under way took to price the whole question.
	Priced int64
}

// next picks a threshold when no attempt is under way. The top is the whole proof,
// so it comes first if there is hope of it, and again once the rungs have come near.
func (l *Ladder) next(lower, top int64, hopeful, noBounds bool) int64 {
	rung := max(lower, min(l.Aim, top))
	switch {
	case l.Reaches >= 2 && noBounds: // one tick at a time could take long
		return lower + (top-lower)/2
	case l.Reaches >= 4:
		return top - min((top-lower)/2, (1+top/4000)<<min(l.Reaches-4, 12))
	case noBounds, l.Reaches > 0, !l.Aiming && hopeful, l.Cost > 0 && top-rung < (l.Step+1)/2:
		return top
	}
	return rung
}

// aimBelow is the threshold at which prices should just fail to refute, by an attempt's load.
func (l *Ladder) aimBelow(a *proof.Attempt, load float64) int64 {
	return int64(math.Round(float64(a.Threshold) * min(1, 1-retreat*(1-load))))
}

// retreat leaves the top.
func (l *Ladder) retreat(a *proof.Attempt, load float64) {
	l.aim(l.aimBelow(a, load))
	l.Step = max(1, (a.Threshold-l.Aim)/4)
}

func (l *Ladder) aim(threshold int64) { l.Aim, l.Aiming, l.Reaches = threshold, true, 0 }

// refuted climbs. After a bound, the load says how far it should hold. After a
// search, the step is sized for the next to cost rungGrowth times as much, or as much as its prices.
func (l *Ladder) refuted(a *proof.Attempt, v proof.Verdict, list proof.Estimate) {
	threshold, load := float64(a.Threshold), 1.02 // the forest does not say
	if v.Root != nil {
		load = v.Root.Ceiling
	}
	climb := threshold * (min(load-1, 0.2)*0.5 + 0.002) * math.Pow(1.5, float64(l.Refutations))
	if v.Root != nil { // a ceiling that is far above 1 is rough
		climb = min(climb, threshold*mostClimb)
	}
	cost := a.Work - l.Priced + 1
	switch l.Refutations++; {
	case a.Stage == proof.Pass:
		growth := max(1.1, float64(cost)/float64(max(l.Cost, 100*millisecond)))
		climb = float64(l.Step) * max(0.5, min(2, math.Log(rungGrowth)/math.Log(growth)))
		l.Cost, l.Refutations = cost, 0
	case !v.Priced() && a.Tree.Closed > 0: // the slack grows by about the threshold's share
		growth := max(rungGrowth, float64(l.Priced)/float64(list.States*routes.StateWork+1))
		climb = threshold * min(list.Slack*(math.Pow(growth, 1/slackPower)-1), 0.02)
		l.Cost, l.Refutations = cost, 0
	}
	l.Step = max(1<<min(l.Refutations/3, 50), a.Threshold/1000, int64(min(climb, threshold)))
	l.aim(a.Threshold + l.Step)
}

func (l *Ladder) reached() { l.Reaches++ }

// abandoned steps down. It keeps a third of the gap, or else the bound could creep up a tick at a time.
func (l *Ladder) abandoned(a *proof.Attempt, lower int64) {
	aim := lower + (a.Threshold-lower)/3
	l.Step, l.Refutations = max(1, (a.Threshold-aim)/4), 0
	l.aim(aim)
}
