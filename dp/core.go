package dp

import (
	"context"
	"slices"

	"example.com/crewplan/dp/internal/heuristic"
	"example.com/crewplan/dp/internal/model"
)

// When a few far sites or one trade set the makespan, the other tasks only
// multiply states. A threshold that a core of the tasks cannot meet is refuted
// (see model.Restrict). A core that can meet it takes in the tasks that fit worst.

// coreIsPromising also gives the ladder a core to start from.
func (r *run) coreIsPromising(l *ladder) bool {
	if r.NoBounds || len(r.model.Operators) == 1 || r.NoHeuristic && r.plan.Search.Best == nil {
		return false
	}
	tasks, quote := r.hardestFirst(), r.plan.Quote
	core := prized(tasks, quote.Prize)
	far := r.model.RoundTrips()[tasks[0]] > l.Threshold-l.Threshold/5
	if far || quote.Load > 0 && quote.Load < 0.9 {
		core = tasks[:1]
	}
	if l.Core == nil || l.Threshold < l.CoreFor-l.CoreFor/100 {
		l.Core = core
	}
	l.CoreFor = l.Threshold
	return core != nil && r.isCore(l.Core)
}

func (r *run) isCore(tasks []int) bool { return 4*len(tasks) <= 3*r.model.N }

// tryCore makes an attempt on the core, unless the heuristic can meet the threshold.
func (r *run) tryCore(ctx context.Context) error {
	l := &r.plan.Ladder
	tasks := slices.DeleteFunc(r.hardestFirst(), func(j int) bool { return !slices.Contains(l.Core, j) })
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
		var worst insertion
		for at, j := range open {
			if fit := bestInsertion(m, routes, j, l.Threshold); at == 0 || worst.better(fit) {
				worst = fit
			}
		}
		r.plan.Work += int64(len(open) * m.N * 60)
		open = slices.DeleteFunc(open, func(j int) bool { return j == worst.task })
		// Without the triangle inequality, the core's own routes may be too long.
		if worst.excess > 0 || m.Makespan(routes) > l.Threshold && len(core) == len(l.Core) {
			core = append(core, worst.task)
		}
		routes[worst.operator] = slices.Insert(routes[worst.operator], worst.at, worst.task)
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

func bestInsertion(m *model.Model, routes [][]int, j int, threshold int64) insertion {
	best := insertion{task: j, excess: model.Never + 1}
	var tried []int
	for o, route := range routes {
		before := m.Return(o, route)
		for at := range len(route) + 1 {
			tried = append(append(append(tried[:0], route[:at]...), j), route[at:]...)
			back := m.Return(o, tried)
			if fit := (insertion{j, o, at, max(0, back-threshold), back - before}); fit.better(best) {
				best = fit
			}
		}
	}
	return best
}
