package strategy

import (
	"cmp"
	"context"
	"math"
	"slices"

	"example.com/crewplan/dp/internal/heuristic"
	"example.com/crewplan/dp/internal/model"
	"example.com/crewplan/dp/internal/prices"
	"example.com/crewplan/dp/internal/proof"
)

// A Core is some tasks to put a threshold to alone.
//
// When a few far sites or one trade set the makespan, the other tasks only
// multiply states. A threshold that a core of the tasks cannot meet is refuted
// (see model.Restrict). A core that can meet it takes in the tasks that fit worst.
type Core struct {
	// Tasks were grown for thresholds up to For. They are tried until the plan's Work is Until.
	Tasks      []int
	For, Until int64
	// Picked is one more than the last top that a core was looked for.
	Picked int64
	// Again is the Work at which that is done again, or 0.
	Again   int64
	Attempt *proof.Attempt

	// Where the top needs too many tasks, a lower Rung may not; 0 stands for the top. Base is the last
	// core that refuted one, High the lowest rung that cores have failed at, or past the top, and Spent the work of all.
	Rung, High, Spent int64
	Base              []int
}

// pickCore gives a new top a core to try first, if one looks promising. It does so again whenever the work has grown fourfold.
func (s *Solver) pickCore(top int64) {
	c, m := &s.Core, s.Model
	if s.NoBounds || s.Paper || m.Links != nil || c.Picked == top+1 && (c.Again == 0 || s.Work < c.Again) {
		return
	}
	tasks := m.HardestFirst()
	switch c.Picked, c.Until, c.Again, c.High = top+1, 0, 0, top+1; {
	case top == s.Horizon: // only deadlines are likely to leave no schedule at all
		s.turnToCore(slices.DeleteFunc(tasks, func(j int) bool { return m.Deadline[j] == model.Never }), top)
	case float64(m.RoundTrips()[tasks[0]]) > farTrip*float64(top), s.Start.Valued && s.Start.Load < lightLoad:
		s.turnToCore(tasks[:1], top)
	default: // the busiest trade, if that is not the whole crew
		if _, trade := m.Workload(); s.isCore(trade) {
			s.turnToCore(trade, top)
		}
	}
}

// turnToCore gives the core some time, once a top, and reports whether it did.
// A core grown for about this threshold is kept; otherwise it starts as given.
func (s *Solver) turnToCore(start []int, top int64) bool {
	c := &s.Core
	if c.Until > 0 || len(start) == 0 || s.NoHeuristic && s.Search.Best == nil {
		return false
	}
	if c.Tasks == nil || top < c.For-c.For/100 {
		c.Tasks = start
	}
	if c.For = top; s.isCore(c.Tasks) {
		c.Until = s.Work + s.Work/2 + coreWork
		c.Again = 4 * c.Until
	}
	return c.Until > 0
}

// climbCore ends a rung that is over, and picks the core's next turn: at the top, or else half-way to where cores have failed.
func (s *Solver) climbCore(lower, top int64) {
	c := &s.Core
	if c.Rung > 0 {
		if c.Rung >= lower && c.Rung <= top && s.Work < c.Until {
			return
		}
		if c.Rung < lower {
			c.Base = c.Tasks
		} else {
			c.High = c.Rung
		}
		c.Rung, c.Until, c.Spent = 0, min(c.Until, s.Work), c.Spent+s.Work
	}
	if s.pickCore(top); s.Work < c.Until {
		return
	}
	if c.Attempt != nil {
		s.end(c.Attempt)
	}
	rungs := long(s.Model.N, len(s.Model.Operators)) // short routes are quick to bound by prices
	gap := min(c.High, top) - lower
	worth := c.Spent < s.Work/coreShare
	if gap <= 1+top/leastRung { // such a rung shows little, but cores that have come this far unbeaten may reach the top
		worth = c.Base != nil && c.High > top
	}
	if rungs && worth && c.Again > 0 && s.Search.Best != nil && s.Work > probeAfter {
		if c.Rung, c.Tasks = lower+gap/2, c.Base; c.Base == nil {
			c.Tasks = s.Model.HardestFirst()[:1]
		}
		c.Until, c.Spent = s.Work+s.Work/(2*coreShare)+coreWork/2, c.Spent-s.Work
	}
}

// coresAreDue reports that a pass over all the tasks is still growing fast, and would keep cores from their next turn though they have made the bound.
func (s *Solver) coresAreDue(v proof.Verdict) bool {
	c := &s.Core
	return c.Base != nil && c.Again > 0 && v.Growth > steepGrowth && s.Work+ahead(v) > c.Again
}

// coreTop is the threshold of the core's turn.
func (s *Solver) coreTop() int64 { return cmp.Or(s.Core.Rung, s.top()) }

func (s *Solver) isCore(tasks []int) bool { return 4*len(tasks) <= 3*s.Model.N }

// tryCore begins an attempt on the core, unless the heuristic can meet the threshold.
func (s *Solver) tryCore(ctx context.Context) error {
	tasks := slices.DeleteFunc(s.Model.HardestFirst(), func(j int) bool { return !slices.Contains(s.Core.Tasks, j) })
	a := s.begin(tasks, s.coreTop())
	if !s.NoHeuristic {
		routes, err := s.meet(ctx, a)
		if err != nil {
			return err
		}
		if routes != nil {
			return s.growCore(a.Schedule(routes))
		}
	}
	s.Core.Attempt = a
	return nil
}

// meet gives the heuristic a moment to answer an attempt's question.
func (s *Solver) meet(ctx context.Context, a *proof.Attempt) (routes [][]int, err error) {
	m, n := s.Model.Restrict(a.Tasks), int64(len(a.Tasks))
	search := heuristic.Search{Seed: s.Search.Seed, Best: a.Project(s.Search.Best)}
	for s.Rest(); routes == nil && (search.Round == 0 || search.Work <= n*n*n*300); {
		if err := search.Step(ctx, m, a.Threshold, s.Threads, nil); err != nil {
			return nil, err
		}
		if search.Best != nil && m.Makespan(search.Best) <= a.Threshold {
			routes = search.Best
		}
	}
	s.Work += search.Work
	return routes, nil
}

// growCore fills the core's routes with the other tasks, the worst fit first.
// Those that break the threshold join the core. If none does, it is a schedule.
func (s *Solver) growCore(routes [][]int) error {
	c, m, top := &s.Core, s.Model, s.coreTop()
	open := slices.DeleteFunc(model.Indexes(m.N), func(j int) bool { return slices.Contains(c.Tasks, j) })
	core, grown := slices.Clone(c.Tasks), len(c.Tasks)+1+len(c.Tasks)/8
	for len(open) > 0 && len(core) < grown {
		next := worstFit(m, routes, open, top)
		misfit := next.excess > 0
		// The core's routes may have counted on a shortcut through another task.
		if o := overrun(m, routes, top); o >= 0 && len(core) == len(c.Tasks) {
			next, misfit = shortcut(m, routes, o, open), true
		}
		if s.Work += int64(len(open) * m.N * 60); misfit {
			core = append(core, next.task)
		}
		open = slices.DeleteFunc(open, func(j int) bool { return j == next.task })
		routes[next.operator] = slices.Insert(routes[next.operator], next.at, next.task)
	}
	if len(open) == 0 && m.Makespan(routes) <= top && !s.NoHeuristic {
		return s.improve(routes)
	}
	if len(core) == len(c.Tasks) || !s.isCore(core) {
		c.Until = min(c.Until, s.Work)
	}
	c.Tasks = core
	return nil
}

// Shrink drops tasks from a set that has no schedule, in ever smaller runs,
// wherever the rest are proved to have none either, until its time is up.
func (s *Solver) Shrink(ctx context.Context, tasks []int) []int {
	until := s.Work + shrinkWork
	for size := (len(tasks) + 1) / 2; size > 0; size /= 2 {
		for at := 0; at < len(tasks) && s.Work < until && ctx.Err() == nil; {
			rest := slices.Concat(tasks[:at], tasks[min(at+size, len(tasks)):])
			if len(rest) > 0 && s.impossible(ctx, rest, (until-s.Work)/4) {
				tasks = rest
			} else {
				at += size
			}
		}
	}
	return tasks
}

// impossible reports that cases prove, within that much work and with no pass, that the tasks have no schedule.
func (s *Solver) impossible(ctx context.Context, tasks []int, work int64) bool {
	if s.Model.Links != nil {
		return s.beamRefutes(ctx, tasks, work)
	}
	a := proof.New(s.Model, tasks, s.Horizon, prices.Search{}, nil)
	defer s.End(a)
	if routes, err := s.meet(ctx, a); routes != nil || err != nil {
		return false
	}
	for a.Work < work && !slices.ContainsFunc(a.Tree.Open, func(c proof.Case) bool { return c.Stage == proof.Spilling }) {
		v, err := s.Prover.Step(ctx, a, s.effort(a))
		if s.Work += v.Work; err != nil || v.Refutes(a) || v.Stuck || v.Schedule != nil {
			return err == nil && v.Refutes(a)
		}
	}
	return false
}

// An insertion puts a task into a route, at an excess over the threshold and a detour.
type insertion struct {
	task, operator, at int
	excess, detour     int64
}

func (a insertion) better(b insertion) bool {
	return a.excess < b.excess || a.excess == b.excess && a.detour < b.detour
}

// overrun returns an operator who is back after the threshold, or -1.
func overrun(m *model.Model, routes [][]int, threshold int64) int {
	for o, route := range routes {
		if m.Return(o, route) > threshold {
			return o
		}
	}
	return -1
}

// worstFit returns the best insertion of the open task whose best is worst.
func worstFit(m *model.Model, routes [][]int, open []int, threshold int64) (worst insertion) {
	for at, j := range open {
		best := insertion{task: j, excess: math.MaxInt64}
		for o := range routes {
			best.improve(m, routes, o, j, threshold)
		}
		if at == 0 || worst.better(best) {
			worst = best
		}
	}
	return worst
}

// shortcut returns the insertion that brings operator o back soonest.
func shortcut(m *model.Model, routes [][]int, o int, open []int) insertion {
	best := insertion{excess: math.MaxInt64}
	for _, j := range open {
		best.improve(m, routes, o, j, 0)
	}
	return best
}

// improve tries task j at every place in operator o's route.
func (best *insertion) improve(m *model.Model, routes [][]int, o, j int, threshold int64) {
	before, tried := m.Return(o, routes[o]), append([]int{j}, routes[o]...)
	for at := range tried {
		if at > 0 {
			tried[at-1], tried[at] = tried[at], j
		}
		back := m.Return(o, tried)
		if fit := (insertion{j, o, at, max(0, back-threshold), back - before}); fit.better(*best) {
			*best = fit
		}
	}
}
