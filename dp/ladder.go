package dp

import (
	"math"

	"example.com/crewplan/dp/internal/forest"
	"example.com/crewplan/dp/internal/prices"
)

// A ladder chooses thresholds. The top rung, one tick below the best schedule,
// is the whole proof, so it is tried first, on a budget. If that is too dear,
// passes climb from the bound instead: each costs a few times the one before,
// and raises the lower bound. No choice made here can make a result wrong.
type ladder struct {
	Probes int
	// States counts those of the passes that have ended.
	States int64
	// Aim is the threshold to try next, if Aiming; otherwise it is the top.
	Aim    int64
	Aiming bool
	// Step is the last climb, and Size the states of the last pass that emptied.
	Step, Size int64
	// Dear is the lowest threshold given up on, if not 0.
	Dear int64
	// Reaches and Refutations count how many of each came in a row.
	Reaches, Refutations int
	// What the bounds found last, to start from.
	Quote     prices.Quote
	Penalties *forest.Penalties
}

// next returns a threshold between lower and top, and a budget for its pass.
// A ladder that is not hopeful has no reason to think that the top is near.
func (l *ladder) next(lower, top int64, hopeful, noBounds bool) (threshold, budget int64) {
	budget = 400_000 + 30*l.Size + l.States/2
	switch {
	case l.Reaches%2 == 0 && l.Reaches > 0: // one tick at a time could take long
		threshold = lower + (top-lower)/2
	case noBounds || l.Reaches > 0 || !l.Aiming && hopeful:
		threshold = top
	case !l.Aiming:
		threshold = lower
	default:
		threshold = max(lower, min(l.Aim, top))
		if l.Size > 0 && top-threshold <= l.Step {
			threshold = top
		}
	}
	if noBounds {
		return threshold, 0
	}
	return threshold, budget
}

// refuted follows a bound that needed that many crews at the threshold.
func (l *ladder) refuted(threshold int64, load float64) {
	climb := float64(threshold) * min(load-1, 1) * 0.6 * math.Pow(1.5, float64(l.Refutations))
	l.Step = max(1<<min(l.Refutations/3, 50), threshold/2000, int64(min(climb, float64(threshold))))
	l.Aim, l.Aiming, l.Reaches, l.Refutations = threshold+l.Step, true, 0, l.Refutations+1
}

// emptied sizes the next step so that its pass should store some 5 times as much.
func (l *ladder) emptied(threshold, states int64) {
	growth := max(1.1, float64(states)/float64(max(l.Size, 1)))
	scale := max(0.5, min(2, math.Log(5)/math.Log(growth)))
	if states < 20_000 {
		scale = 2
	}
	l.Step = max(1, threshold/4000, int64(math.Round(float64(l.Step)*scale)))
	l.Aim, l.Aiming, l.Size, l.Reaches, l.Refutations = threshold+l.Step, true, states, 0, 0
}

func (l *ladder) reached(int64) { l.Reaches++ }

// abandoned steps down: to where the prices should just fail to refute, if known.
func (l *ladder) abandoned(threshold, lower int64, priced bool) {
	aim := lower + (threshold-lower)/3
	if priced && l.Size == 0 {
		aim = max(lower, min(threshold-1, int64(float64(threshold)*(1-0.7*(1-l.Quote.Load)))))
	}
	l.Aim, l.Aiming, l.Step, l.Dear, l.Reaches, l.Refutations = aim, true, max(1, (threshold-aim)/6), threshold, 0, 0
}
