package dp

import (
	"context"
	"math"
	"slices"
	"time"

	"example.com/crewplan/dp/internal/heuristic"
	"example.com/crewplan/dp/internal/model"
)

// When a few far sites or one trade set the makespan, the other tasks only
// multiply states. A threshold that a core of the tasks cannot meet is refuted
// (see model.Restrict). A core that can meet it takes in the tasks that fit worst.

// pickCore gives a new rung a core to try first, if one looks promising.
func (r *run) pickCore() {
	l := &r.plan.Ladder
	l.CoreUntil = 0
	if r.NoBounds {
		return
	}
	tasks, load := r.model.HardestFirst(), r.plan.Quote.Load
	switch {
	case l.Threshold == r.model.horizon: // only deadlines are likely to leave no schedule at all
		r.turnToCore(slices.DeleteFunc(tasks, func(j int) bool { return r.model.Deadline[j] == model.Never }))
	case r.model.RoundTrips()[tasks[0]] > l.Threshold-l.Threshold/5, load > 0 && load < 0.9:
		r.turnToCore(tasks[:1])
	default: // the busiest trade, if that is not the whole crew
		if _, trade := r.model.Workload(); r.isCore(trade) {
			r.turnToCore(trade)
		}
	}
}

// turnToCore gives the core some time, once a rung, and reports whether it did.
// A core grown for about this threshold is kept; otherwise it starts as given.
func (r *run) turnToCore(start []int) bool {
	l := &r.plan.Ladder
	if l.CoreUntil > 0 || len(start) == 0 || r.NoHeuristic && r.plan.Search.Best == nil {
		return false
	}
	if l.Core == nil || l.Threshold < l.CoreFor-l.CoreFor/100 {
		l.Core = start
	}
	if l.CoreFor = l.Threshold; r.isCore(l.Core) {
		l.CoreUntil = r.plan.Work + r.plan.Work/2 + int64(time.Second)
	}
	return l.CoreUntil > 0
}

func (r *run) isCore(tasks []int) bool { return 4*len(tasks) <= 3*r.model.N }

// tryCore makes an attempt on the core, unless the heuristic can meet the threshold.
func (r *run) tryCore(ctx context.Context) error {
	l := &r.plan.Ladder
	tasks := slices.DeleteFunc(r.model.HardestFirst(), func(j int) bool { return !slices.Contains(l.Core, j) })
	a := &attempt{Threshold: l.Threshold, Tasks: tasks, Stranded: true, Until: l.CoreUntil}
	var routes [][]int
	if !r.NoHeuristic {
		var work int64
		var err error
		if routes, work, err = r.meet(ctx, a); err != nil {
			return err
		}
		r.plan.Work += work
	}
	if routes == nil {
		r.plan.Attempt = a
		return nil
	}
	return r.growCore(a.schedule(routes))
}

// meet gives the heuristic a moment to answer an attempt's question.
func (r *run) meet(ctx context.Context, a *attempt) (routes [][]int, work int64, err error) {
	m, n := r.model.Restrict(a.Tasks), int64(len(a.Tasks))
	search := heuristic.Search{Seed: r.Seed, Best: a.project(r.plan.Search.Best)}
	for search.Best == nil || m.Makespan(search.Best) > a.Threshold {
		if search.Round > 0 && search.Work > n*n*n*300 {
			return nil, search.Work, nil
		}
		if err := search.Step(ctx, m, a.Threshold, r.Threads, nil); err != nil {
			return nil, 0, err
		}
	}
	return search.Best, search.Work, nil
}

// growCore fills the core's routes with the other tasks, the worst fit first.
// Those that break the threshold join the core. If none does, it is a schedule.
func (r *run) growCore(routes [][]int) error {
	l, m := &r.plan.Ladder, r.model.Model
	open := slices.DeleteFunc(model.Indexes(m.N), func(j int) bool { return slices.Contains(l.Core, j) })
	core, grown := slices.Clone(l.Core), len(l.Core)+1+len(l.Core)/8
	for len(open) > 0 && len(core) < grown {
		next := worstFit(m, routes, open, l.Threshold)
		misfit := next.excess > 0
		// The core's routes may have counted on a shortcut through another task.
		if o := overrun(m, routes, l.Threshold); o >= 0 && len(core) == len(l.Core) {
			next, misfit = shortcut(m, routes, o, open), true
		}
		if r.plan.Work += int64(len(open) * m.N * 60); misfit {
			core = append(core, next.task)
		}
		open = slices.DeleteFunc(open, func(j int) bool { return j == next.task })
		routes[next.operator] = slices.Insert(routes[next.operator], next.at, next.task)
	}
	if len(open) == 0 && m.Makespan(routes) <= l.Threshold && !r.NoHeuristic {
		l.Standing, r.plan.Search.Best = false, routes
		return r.show(routes)
	}
	if len(core) == len(l.Core) || !r.isCore(core) {
		l.CoreUntil = min(l.CoreUntil, r.plan.Work)
	}
	l.Core = core
	return nil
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
