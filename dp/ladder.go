package dp

import (
	"math"
	"time"
)

// A ladder chooses thresholds. The top rung, one tick below the best schedule,
// is the whole proof, so it is tried first, on a budget. If that is too dear,
// attempts climb from the bound instead: each costs a few times the one before,
// and raises the lower bound. No choice made here can make a result wrong.
type ladder struct {
	// Threshold is the present rung, if Standing.
	Threshold int64
	Standing  bool
	// Aim is the threshold to try next, if Aiming; otherwise that is the top.
	Aim    int64
	Aiming bool
	// Step is the last climb, and Cost the work of the last search that refuted.
	Step, Cost int64
	// Reaches and Refutations count how many of each came in a row.
	Reaches, Refutations int

	// Overshoots counts the rungs left because they looked too high. A weak bound
	// makes them all look so, so only a few are.
	Overshoots int
	// Known, if not 0, is one more than a makespan that was met but not kept.
	Known int64
	// Carry, if not nil, is how the next attempt on all the tasks begins.
	Carry *attempt

	// Core holds the tasks to try alone, until the plan's Work is CoreUntil.
	// They were chosen for thresholds up to CoreFor.
	Core               []int
	CoreUntil, CoreFor int64
}

// choose steps on a rung between lower and top. A ladder that is not hopeful
// has no reason to think that the top is near the optimum.
func (l *ladder) choose(lower, top int64, hopeful, noBounds bool) {
	l.Standing, l.Threshold = true, max(lower, min(l.Aim, top))
	switch {
	case l.Reaches >= 2 && noBounds: // one tick at a time could take long
		l.Threshold = lower + (top-lower)/2
	case l.Reaches >= 4:
		l.Threshold = top - min((top-lower)/2, (1+top/4000)<<min(l.Reaches-4, 12))
	case noBounds, l.Reaches > 0, !l.Aiming && hopeful, l.Cost > 0 && top-l.Threshold < l.Step:
		l.Threshold = top
	}
	if l.Known > 0 {
		l.Threshold = max(lower, min(l.Threshold, l.Known-2))
	}
}

func (l *ladder) aim(threshold int64) {
	l.Aim, l.Aiming, l.Standing, l.Reaches = threshold, true, false, 0
}

// refuted climbs. After a bound, the load says how far it should hold. After a
// search, the step is sized for the next to cost some 4 times as much.
func (l *ladder) refuted(load float64, cost int64) {
	threshold := float64(l.Threshold)
	climb := threshold * min(load-1, 0.2) * 0.4 * math.Pow(1.5, float64(l.Refutations))
	if l.Refutations++; load == 0 {
		growth := max(1.1, float64(cost)/float64(max(l.Cost, int64(100*time.Millisecond))))
		climb = float64(l.Step) * max(0.5, min(2, math.Log(4)/math.Log(growth)))
		l.Cost, l.Refutations = cost+1, 0
	}
	l.Step = max(1<<min(l.Refutations/3, 50), l.Threshold/1000, int64(math.Round(min(climb, threshold))))
	l.aim(l.Threshold + l.Step)
}

func (l *ladder) reached() { l.Standing, l.Reaches = false, l.Reaches+1 }

func (l *ladder) known(makespan int64) {
	l.Known = makespan + 1
	l.aim(makespan - 1 - makespan/500)
}

// abandoned steps down: at first to where prices should just fail to refute. It
// keeps a third of the gap, or else the bound could creep up a tick at a time.
func (l *ladder) abandoned(lower int64, load float64) {
	aim := lower + (l.Threshold-lower)/3
	if load > 0 && l.Cost == 0 {
		aim = max(aim, min(l.Threshold-1, int64(float64(l.Threshold)*(1-0.6*(1-load)))))
	}
	l.Step, l.Refutations = max(1, (l.Threshold-aim)/4), 0
	l.aim(aim)
}
