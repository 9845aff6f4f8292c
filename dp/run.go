package dp

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/vmihailenco/msgpack/v5"

	"example.com/crewplan/dp/internal/cover"
	"example.com/crewplan/dp/internal/forest"
	"example.com/crewplan/dp/internal/heuristic"
	"example.com/crewplan/dp/internal/layer"
	"example.com/crewplan/dp/internal/prices"
)

// How long work, and news of a better schedule or bound, may wait for a commit.
const (
	workWaits = 2 * time.Second
	newsWaits = 250 * time.Millisecond
)

// A run is one call of Solve.
type run struct {
	Options
	problem *Problem
	model   *compiled
	store   Store

	// These four are the checkpoint.
	result Result
	passes []Pass
	after  []byte
	plan   plan

	// The attempt's, once built.
	table  *prices.Table
	memo   *cover.Memo
	space  layer.Space
	chunks []chunk
	// committedStates counts the open layer's states on disk.
	committedStates int64
	// damaged says that the running pass must be redone.
	damaged bool
	// news says that the schedule or the bound has improved since the last commit.
	news             bool
	phase            string
	began, committed time.Time
	earlierSeconds   float64
}

// A plan is the solver's part of a checkpoint. Its times are in ticks. Fields
// are stored by name: one may be added if its zero value suits older runs.
type plan struct {
	Opened bool
	// Search.Best is the schedule that steps go by, wherever it came from.
	Search heuristic.Search
	// Shown is the best schedule so far, maybe from a step that never completed.
	Shown [][]int
	// Lower is proved: by the tasks of Core alone, unless that is nil.
	Lower int64
	Core  []int
	// Reason is why there is no schedule, once that is proved and explained.
	Reason string
	// Work estimates the nanoseconds spent on proof, repeatably.
	Work   int64
	Ladder ladder
	// Attempt is the one under way, or nil. Last is the latest that had a pass.
	Attempt, Last *attempt
	// Quote is the latest of all the tasks, to start the next from.
	Quote prices.Quote
	// Penalties are the best after that many Ascents, for an instance too large for passes.
	Penalties *forest.Penalties
	Ascents   int
}

func (r *run) load() error {
	c, err := r.store.Load()
	if r.damaged = errors.Is(err, ErrDamaged) && c.Plan != nil; err != nil && !r.damaged {
		return err
	}
	r.result, r.passes, r.after, r.earlierSeconds = c.Result, c.Passes, c.After, c.Result.Stats.Seconds
	if c.Plan == nil {
		r.result.Status, r.plan.Search.Seed = Unknown, r.Seed
		return nil
	}
	if err := msgpack.Unmarshal(c.Plan, &r.plan); err != nil {
		return fmt.Errorf("reading the checkpoint's plan: %w", err)
	}
	r.damaged, r.committedStates = r.damaged && r.running(), r.store.Size().States
	return nil
}

// upper is the makespan to beat: past the horizon if there is no schedule yet.
func (r *run) upper() int64 {
	if r.plan.Search.Best == nil {
		return r.model.horizon + 1
	}
	return r.model.Makespan(r.plan.Search.Best)
}

// show verifies a schedule and makes it the result's, unless that is better.
func (r *run) show(schedule [][]int) error {
	ticks := r.model.Makespan(schedule)
	if r.plan.Shown != nil && ticks > r.model.Makespan(r.plan.Shown) {
		return nil
	}
	routes, err := Timetable(r.problem, schedule)
	if err != nil {
		return fmt.Errorf("internal error: the search made a wrong schedule: %w", err)
	}
	var makespan Time
	for _, route := range routes {
		makespan = max(makespan, route.Return)
	}
	if makespan != r.model.time(ticks) || ticks < r.plan.Lower {
		return fmt.Errorf("internal error: a schedule of %v was taken for %v, under a bound of %v", makespan, r.model.time(ticks), r.model.time(r.plan.Lower))
	}
	r.news = r.news || r.plan.Shown == nil || makespan < r.result.Makespan
	r.plan.Shown, r.result.Routes, r.result.Makespan = schedule, routes, makespan
	return nil
}

// offer shows a schedule from the middle of a step.
func (r *run) offer(schedule [][]int) error {
	if err := r.show(schedule); err != nil {
		return err
	}
	return r.pulse()
}

// prove records a lower bound, with the tasks that suffice for it (nil for all).
func (r *run) prove(bound int64, core []int) error {
	if r.plan.Shown != nil && bound > r.model.Makespan(r.plan.Shown) {
		return fmt.Errorf("internal error: a bound of %v is above a schedule of %v", r.model.time(bound), r.result.Makespan)
	}
	if bound = min(bound, r.model.horizon+1); bound > r.plan.Lower {
		if 4*len(core) > 3*r.model.N {
			core = nil // true, but it would explain nothing
		}
		r.plan.Lower, r.plan.Core, r.news = bound, slices.Sorted(slices.Values(core)), true
	}
	return nil
}

// refresh brings the result up to date with the plan.
func (r *run) refresh() {
	result, size := &r.result, r.store.Size()
	result.LowerBound, result.Reason, result.Core = r.model.time(r.plan.Lower), r.plan.Reason, nil
	for _, j := range r.plan.Core {
		result.Core = append(result.Core, r.problem.Tasks[j].Name)
	}
	switch {
	case r.plan.Reason != "":
		result.Status, result.LowerBound = Infeasible, 0
	case r.plan.Shown == nil:
		result.Status = Unknown
	case result.LowerBound == result.Makespan:
		result.Status = Optimal
	default:
		result.Status = Feasible
	}
	stats := Stats{
		PeakDiskBytes: max(result.Stats.PeakDiskBytes, size.PeakDisk),
		Seconds:       r.earlierSeconds + time.Since(r.began).Seconds(),
	}
	for at, pass := range r.passes {
		for _, l := range pass.Layers {
			stats.StatesGenerated += l.Generated
			stats.StatesStored += l.Stored
			if at == len(r.passes)-1 {
				stats.Layers = append(stats.Layers, l.Stored)
			}
		}
	}
	result.Stats = stats
}

// pulse reports progress, and commits if it is time to. The checkpoint's parts
// must agree with each other and with the states Put.
func (r *run) pulse() error {
	r.report()
	if waited := time.Since(r.committed); r.store.Full() || waited > workWaits || r.news && waited > newsWaits {
		return r.commit()
	}
	return nil
}

func (r *run) commit() error {
	r.refresh()
	blob, err := msgpack.Marshal(&r.plan)
	if err == nil {
		err = r.store.Commit(Checkpoint{Result: r.result, Passes: r.passes, After: r.after, Plan: blob})
	}
	r.committed, r.news, r.committedStates = time.Now(), false, r.store.Size().States
	return err
}

// finish makes the routes that do not set the makespan sensible, and commits.
func (r *run) finish() error {
	if r.Method == Auto && r.plan.Shown != nil {
		schedule := r.plan.Shown
		if r.upper() == r.model.Makespan(schedule) {
			schedule = r.plan.Search.Best // of equals, the one that no accident of timing chose
		}
		if err := r.show(heuristic.Polish(r.model.Model, schedule)); err != nil {
			return err
		}
	}
	if r.damaged {
		return nil
	}
	return r.commit()
}

func (r *run) report() {
	if r.Progress == nil {
		return
	}
	p := Progress{
		Phase: r.phase, Pass: len(r.passes), DiskBytes: r.store.Size().Disk,
		Found: r.plan.Shown != nil, Makespan: r.result.Makespan, LowerBound: r.model.time(r.plan.Lower),
	}
	for at := range r.passes {
		p.States += stored(&r.passes[at])
	}
	if r.running() {
		pass := r.pass()
		p.Layer, p.Layers = len(pass.Layers)-1, pass.Tasks
		p.Done = float64(r.plan.Attempt.Expanded) / float64(pass.Layers[p.Layer-1].Stored)
	}
	r.Progress(p)
}

func (r *run) enter(phase string) {
	r.phase = phase
	r.report()
}
