package heuristic

import (
	"math"
	"time"

	"example.com/crewplan/dp/internal/model"
)

var T = [40]float64{0: 8, 1: 3, 2: 0.2, 3: 0.1, 4: 0.2, 5: 0.3, 6: 8, 7: 12, 8: 0.1, 9: 4, 10: 0.3, 11: 110, 12: 8, 13: 0.02,
	14: 0.1, 15: 0.6, 16: 1, 17: 0.05, 18: 0.05, 19: 0.02, 20: 0.5, 21: 0.3, 22: 2000}

// An Anneal is one descent from hot to cold. The zero value is a finished one.
type Anneal struct {
	Routes [][]int
	// Done and Length are amounts of work.
	Done, Length int64
	// Heat is the first temperature, and Cooling the last one's share of it.
	Heat, Cooling   float64
	Weight, Penalty float64
	// Squeeze is the share by which the target is at first below the best makespan.
	Squeeze float64
}

// A lane runs anneals, one after another, for one round.
type lane struct {
	plan
	Anneal
	round    *round
	best     [][]int
	makespan int64 // of best
}

func newLane(r *round, m *model.Model, index int) *lane {
	s := r.search
	seed := random(s.Seed)
	seed = random(seed.next() + uint64(s.Round*lanes+index))
	return &lane{
		plan: newPlan(m, random(seed.next())), Anneal: s.Anneals[index],
		round: r, best: s.Best, makespan: makespan(m, s.Best),
	}
}

func (l *lane) run() {
	const reportEvery = int64(20 * time.Millisecond)
	l.load(l.Routes)
	for reportAt := int64(0); l.makespan > l.round.floor && l.work <= l.round.end.Load() && l.round.ctx.Err() == nil; {
		if l.Done >= l.Length {
			l.begin()
		} else {
			l.cool()
		}
		if l.work >= reportAt && l.best != nil {
			l.round.report(l.best, l.makespan)
			reportAt = l.work + reportEvery
		}
	}
	if l.makespan <= l.round.floor {
		l.round.stopAt(l.work)
	}
	l.round.report(l.best, l.makespan)
	l.Routes = l.schedule()
}

// begin starts an anneal, from nothing or from the best schedule.
func (l *lane) begin() {
	start, s, n := l.work, l.round.search, int64(l.m.N)
	l.Anneal = Anneal{Weight: l.random.between(T[14], T[15]), Penalty: 1, Squeeze: T[19] * l.random.share()}
	l.weight, l.penalty = l.Weight, l.Penalty
	heat := T[16]
	if l.best != nil && l.random.share() < T[20] {
		l.load(l.best)
		heat *= l.random.between(T[21], 1)
	} else if !l.construct() {
		return
	}
	l.record()
	l.Heat, l.Cooling = heat*l.scale(), T[17]/heat
	l.Length = max(roundLength(l.m, s.Round), s.Work/2)
	longest := int64(float64(n*n*n) * T[22] * l.random.between(0.25, 4))
	l.Length = max(min(l.Length, longest), 1)
	if left := roundLength(l.m, s.Round) - start; left < longestRound/2 || l.Length < longestRound {
		l.Length = max(min(l.Length, left), l.Length/4) // end with the round, when the caller looks
	}
	l.Done = l.work - start
}

// construct inserts all tasks in empty routes. It reports false if the context ended.
func (l *lane) construct() bool {
	l.load(nil)
	for j := range l.m.N {
		l.open = append(l.open, j)
	}
	l.order()
	open := l.open
	l.open = l.open[:0]
	l.aimAt(l.round.floor)
	if l.best != nil {
		l.aimAt(l.makespan - 1)
	}
	for _, j := range open {
		if l.round.ctx.Err() != nil {
			return false
		}
		at := l.cheapest(j)
		l.insert(j, at)
		if back := l.routes[at.route].back; l.best == nil && back > l.target && back < model.Never {
			l.aimAt(back)
		}
	}
	l.keep()
	return true
}

// scale is the cost of a typical small change.
func (p *plan) scale() float64 {
	var travel, work float64
	for o, r := range p.routes {
		ways := p.m.Operators[o].Out
		for _, j := range r.tasks {
			if ways[j] < model.Never {
				travel += float64(ways[j])
			}
			work, ways = work+float64(p.m.Duration[j]), p.m.Travel[j]
		}
	}
	return max((p.weight*travel+T[18]*work)/float64(max(p.m.N, 1)), 0.1)
}

// cool makes a batch of moves at one temperature.
func (l *lane) cool() {
	const batch = 16
	start, progress := l.work, float64(l.Done)/float64(l.Length)
	temperature := l.Heat * math.Pow(l.Cooling, progress)
	l.weight, l.penalty = l.Weight, l.Penalty
	target := model.Never
	if l.best != nil {
		target = l.makespan - 1 - int64(l.Squeeze*max(1-1.3*progress, 0)*float64(l.makespan))
	}
	l.aimAt(max(target, l.round.floor))
	for range batch {
		if l.move(temperature) {
			l.record()
		}
		if l.work-start > int64(time.Millisecond) {
			break
		}
	}
	if l.plan.makespan() == model.Never {
		l.Penalty = min(l.Penalty*1.05, 1000)
	} else {
		l.Penalty = max(l.Penalty/1.05, 0.1)
	}
	l.Done += l.work - start
}

// move ruins and recreates, and reports whether it kept the outcome.
func (p *plan) move(temperature float64) bool {
	p.work += 200
	p.ruin()
	if !p.recreate(-temperature * math.Log(p.random.share())) {
		p.undo()
		return false
	}
	p.keep()
	return true
}

func (l *lane) record() {
	if makespan := l.plan.makespan(); makespan < l.makespan {
		l.best, l.makespan = l.schedule(), makespan
	}
}
