package dp

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime"
	"time"

	"example.com/crewplan/dp/internal/model"
)

// Solve searches for the shortest shift, going on from the store's checkpoint
// if it has one. Every schedule that it returns has passed Timetable.
//
// The end of ctx and the other limits are not errors: they leave a checkpoint,
// and show in Result.Stopped. Even with an error, the Result is the best so far.
func Solve(ctx context.Context, p *Problem, store Store, o Options) (Result, error) {
	unknown := Result{Status: Unknown}
	if err := p.Validate(); err != nil {
		return unknown, err
	}
	if err := o.complete(p); err != nil {
		return unknown, err
	}
	r := &run{problem: p, store: store, Options: o, began: time.Now(), committed: time.Now()}
	err := r.load()
	if err != nil {
		return unknown, err
	}
	if r.model, err = compile(ctx, p); err != nil {
		r.result.Stopped = limitOf(err)
		return r.result, nil
	}
	err = r.search(ctx)
	r.result.Stopped = limitOf(err)
	if err == nil || r.result.Stopped != "" && r.result.Stopped != DiskLimit {
		err = r.finish()
	}
	r.refresh()
	if errors.Is(err, ErrDiskLimit) {
		r.result.Stopped, err = DiskLimit, nil
	}
	if r.result.Status == Optimal || r.result.Status == Infeasible {
		r.result.Stopped = ""
	}
	return r.result, err
}

func (o *Options) complete(p *Problem) error {
	o.Method = cmp.Or(o.Method, Auto)
	o.Threads = cmp.Or(o.Threads, runtime.GOMAXPROCS(0))
	o.TableBytes = cmp.Or(o.TableBytes, 64<<20)
	switch {
	case o.Method != Auto && o.Method != Paper:
		return fmt.Errorf("%w: method %q is neither %q nor %q", ErrInvalid, o.Method, Auto, Paper)
	case o.Threads < 0 || o.TableBytes < 0 || o.StopAtLayer != nil && *o.StopAtLayer < 0:
		return fmt.Errorf("%w: threads, table bytes and the layer to stop at cannot be negative", ErrInvalid)
	case len(p.Tasks) > model.MaxExact && (o.Method == Paper || o.NoHeuristic):
		return fmt.Errorf("%w: exact search takes up to %d tasks, so %d need the default method and its heuristic", ErrInvalid, model.MaxExact, len(p.Tasks))
	}
	return nil
}

// Ends of a search that are limits, not failures.
var (
	errLayerLimit = errors.New("layer limit")
	errStalled    = errors.New("stalled")
)

func limitOf(err error) Limit {
	switch {
	case errors.Is(err, context.DeadlineExceeded):
		return TimeLimit
	case errors.Is(err, context.Canceled):
		return Interrupted
	case errors.Is(err, ErrDiskLimit):
		return DiskLimit
	case errors.Is(err, errLayerLimit):
		return LayerLimit
	case errors.Is(err, errStalled):
		return Stalled
	}
	return ""
}

// search takes steps until the bound meets the schedule. Each step is a
// function of the plan alone, and changes it only when complete, so a run that
// is stopped and resumed takes the same steps as one that is not.
func (r *run) search(ctx context.Context) error {
	for redone := 0; !r.plan.Opened || r.plan.Lower < r.upper(); {
		err := r.step(ctx)
		if err == nil {
			err = r.pulse()
		}
		if errors.Is(err, ErrDamaged) && r.running() && redone < 3 {
			redone, r.damaged = redone+1, true
		} else if err != nil {
			return err
		}
	}
	if r.plan.Attempt != nil {
		r.end(Abandoned)
	}
	if r.plan.Search.Best == nil && r.plan.Reason == "" {
		return r.explain(ctx)
	}
	return nil
}

func (r *run) step(ctx context.Context) error {
	switch {
	case !r.plan.Opened:
		return r.open()
	case r.damaged:
		return r.beginPass()
	case ctx.Err() != nil:
		return ctx.Err()
	case r.wantsHeuristic():
		return r.heuristicRound(ctx)
	case r.plan.Attempt != nil:
		return r.advance(ctx)
	case r.model.N > model.MaxExact:
		return r.boundLarge(ctx)
	}
	return r.begin(ctx)
}
