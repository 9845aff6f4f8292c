package dp

import (
	"bytes"
	"cmp"
	"context"
	"maps"
	"time"

	"example.com/crewplan/dp/internal/fill"
	"example.com/crewplan/dp/internal/layer"
	"example.com/crewplan/dp/internal/paper"
)

func (r *run) buildSpace(ctx context.Context, a *attempt) (layer.Space, error) {
	q := a.question(r.model.Model)
	if q == nil {
		return paper.Space{Model: r.model.Model}, nil
	}
	table, err := r.tableOf(ctx, q, a)
	if err != nil {
		return nil, err
	}
	return fill.New(q, fill.Bounds{Stranded: a.Stranded, Prices: table, Forest: a.Penalties}), nil
}

// running reports that a pass is under way.
func (r *run) running() bool { return len(r.passes) > 0 && r.pass().Outcome == Running }

// pass is the latest pass; its last layer is the open one while it runs.
func (r *run) pass() *Pass { return &r.passes[len(r.passes)-1] }

func stored(pass *Pass) (states int64) {
	for _, l := range pass.Layers {
		states += l.Stored
	}
	return states
}

// beginPass writes layer 0, in place of the running pass if that is damaged.
func (r *run) beginPass() error {
	p := r.plan.Attempt
	pass := Pass{Number: 1, Tasks: r.model.N, Outcome: Running, Layers: []Layer{{Generated: 1}}}
	if len(r.passes) > 0 {
		pass.Number = r.pass().Number + 1
	}
	root := paper.Space{Model: r.model.Model}.Root()
	if q := p.question(r.model.Model); q != nil {
		root, pass.Tasks = fill.New(q, fill.Bounds{}).Root(), q.N
		if p.Threshold < r.model.horizon {
			pass.Threshold = new(r.model.time(p.Threshold))
		}
	}
	if err := r.store.Begin(pass.Number); err != nil {
		return err
	}
	if err := r.store.Put(State(root), nil); err != nil {
		return err
	}
	if r.damaged {
		r.passes, r.damaged = r.passes[:len(r.passes)-1], false
	}
	r.passes, r.plan.Last, r.space = append(r.passes, pass), p, nil
	r.count(&layer.Batch{}, 0)
	if err := r.turn(); err != nil {
		return err
	}
	r.pass().Layers = append(r.pass().Layers, Layer{})
	return r.stopAt(0)
}

// nextLayer is the layer loop's body: it expands the finished layer into the
// open one, and then ends the pass or opens the next.
func (r *run) nextLayer(ctx context.Context) (err error) {
	r.enter("pass")
	if r.space == nil {
		if r.space, err = r.buildSpace(ctx, r.plan.Attempt); err != nil {
			return err
		}
	}
	pass, began := r.pass(), time.Now()
	k := len(pass.Layers) - 1
	merge := merger(r.space)
	err = r.expand(ctx, pass.Tasks-k+1, func(parents, successors *layer.Batch) error {
		for _, s := range successors.States {
			if err := r.store.Put(State(s), merge); err != nil {
				return err
			}
		}
		r.after = append(r.after[:0:0], parents.States[len(parents.States)-1].Signature...)
		r.plan.Attempt.Expanded += int64(len(parents.States))
		r.count(successors, time.Since(began))
		began = time.Now()
		return r.pulse()
	})
	if err != nil {
		return err
	}
	onDisk := r.committedStates > 0
	if err := r.turn(); err != nil {
		return err
	}
	switch {
	case pass.Layers[k].Stored == 0:
		err = r.refuted(0)
	case k == pass.Tasks:
		err = r.reached()
	case r.overBudget():
		r.giveUp()
	default:
		pass.Layers = append(pass.Layers, Layer{})
	}
	if err == nil && onDisk {
		err = r.commit() // frees the layer before at once
	}
	if err != nil {
		return err
	}
	return r.stopAt(k)
}

func merger(space layer.Space) func(old, s State) State {
	merge := space.Merger()
	if merge == nil {
		return nil
	}
	return func(old, s State) State { return State(merge(layer.State(old), layer.State(s))) }
}

// count adds a batch that has been Put to the open layer's figures.
func (r *run) count(b *layer.Batch, took time.Duration) {
	layers, size := r.pass().Layers, r.store.Size()
	l := &layers[len(layers)-1]
	l.Generated, l.Stored, l.Bytes, l.Seconds = l.Generated+b.Generated, size.States, size.Bytes, l.Seconds+took.Seconds()
	for rule, killed := range b.Pruned {
		if killed > 0 {
			if l.Pruned == nil {
				l.Pruned = map[string]int64{}
			}
			l.Pruned[layer.Rule(rule).String()] += killed
		}
	}
	l.Dominated = l.Generated - l.Stored
	for killed := range maps.Values(l.Pruned) {
		l.Dominated -= killed
	}
}

func (r *run) turn() error {
	layers := r.pass().Layers
	r.plan.Work += r.plan.Attempt.cost(layers[len(layers)-1])
	r.after, r.plan.Attempt.Expanded, r.committedStates = nil, 0, 0
	return r.store.Turn()
}

// cost estimates the nanoseconds that a layer took.
func (p *attempt) cost(l Layer) int64 {
	work := 800*l.Stored + 8*l.Generated
	if p.Penalties != nil {
		work += int64(len(p.Tasks)*len(p.Tasks)) * l.Stored
	}
	return work
}

// overBudget reports that the pass has used up its attempt's work, or will if it
// goes on growing for two more layers.
func (r *run) overBudget() bool {
	a, layers := r.plan.Attempt, r.pass().Layers
	last, before := layers[len(layers)-1], layers[len(layers)-2]
	growth := min(float64(last.Stored)/float64(before.Stored), 3)
	return a.Until > 0 && float64(r.plan.Work)+float64(a.cost(last))*growth*(1+growth) > float64(a.Until)
}

func (r *run) stopAt(k int) error {
	if r.StopAtLayer != nil && *r.StopAtLayer == k && r.plan.Lower < r.upper() {
		return errLayerLimit
	}
	return nil
}

// reached takes the best schedule of the last layer. Ties go to the earlier task.
func (r *run) reached() error {
	var best [][]int
	var bestRoutes []byte
	var least int64
	m := r.model.Model
	if q := r.plan.Attempt.question(m); q != nil {
		m = q.Model
	}
	err := r.store.Scan(nil, func(s State) error {
		schedule := r.space.Schedule(layer.State(s))
		if makespan := m.Makespan(schedule); best == nil || makespan < least || makespan == least && bytes.Compare(s.Routes, bestRoutes) < 0 {
			best, bestRoutes, least = schedule, bytes.Clone(s.Routes), makespan
		}
		return nil
	})
	switch {
	case err != nil:
		return err
	case least > r.model.horizon: // the paper's method has no threshold, but the horizon may be clipped
		return r.refuted(0)
	case r.plan.Attempt.Tasks == nil: // the paper's last layer holds every schedule that could be best
		return cmp.Or(r.met(best), r.prove(least, nil))
	}
	return r.met(best)
}
