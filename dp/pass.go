package dp

import (
	"bytes"
	"context"
	"maps"
	"time"

	"example.com/crewplan/dp/internal/fill"
	"example.com/crewplan/dp/internal/forest"
	"example.com/crewplan/dp/internal/layer"
	"example.com/crewplan/dp/internal/model"
	"example.com/crewplan/dp/internal/paper"
	"example.com/crewplan/dp/internal/prices"
)

// A passPlan is all that a pass depends on, so that a resume changes nothing.
type passPlan struct {
	Threshold int64
	// Tasks are the pass's, in its order; nil in the paper's method.
	Tasks     []int
	Stranded  bool
	Prizes    *prices.Prizes
	Penalties *forest.Penalties
	// Budget is the states that the pass may store before it is abandoned; 0 for any number.
	Budget int64
	// Expanded counts the finished layer's states up to Checkpoint.After.
	Expanded int64
}

// question is nil in the paper's method.
func (p *passPlan) question(m *model.Model) *model.Question {
	if p.Tasks == nil {
		return nil
	}
	return m.Restrict(p.Tasks).Ask(p.Threshold)
}

// schedule translates routes of the pass's tasks into the problem's, in place.
func (p *passPlan) schedule(routes [][]int) [][]int {
	if p.Tasks != nil {
		for _, route := range routes {
			for at, j := range route {
				route[at] = p.Tasks[j]
			}
		}
	}
	return routes
}

func (r *run) buildSpace(ctx context.Context, p *passPlan) (layer.Space, error) {
	q := p.question(r.model.Model)
	if q == nil {
		return paper.Space{Model: r.model.Model}, nil
	}
	bounds := fill.Bounds{Stranded: p.Stranded, Forest: p.Penalties}
	if p.Prizes != nil {
		var err error
		if bounds.Prices, err = prices.NewTable(ctx, q, *p.Prizes, r.TableBytes); err != nil {
			return nil, err
		}
	}
	return fill.New(q, bounds), nil
}

// pass is the latest pass; its last layer is the open one while it runs.
func (r *run) pass() *Pass { return &r.passes[len(r.passes)-1] }

func stored(pass *Pass) (states int64) {
	for _, l := range pass.Layers {
		states += l.Stored
	}
	return states
}

// beginPass writes layer 0.
func (r *run) beginPass(p *passPlan) error {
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
	r.passes, r.plan.Pass, r.plan.Last, r.space = append(r.passes, pass), p, nil, nil
	r.count(&layer.Batch{}, 0)
	if err := r.turn(); err != nil {
		return err
	}
	r.pass().Layers = append(r.pass().Layers, Layer{})
	return r.stopAt(0)
}

// redoPass begins the running pass again, in place of its damaged layers.
func (r *run) redoPass() error { return r.beginPass(r.plan.Pass) }

// nextLayer is the layer loop's body: it expands the finished layer into the
// open one, and then ends the pass or opens the next.
func (r *run) nextLayer(ctx context.Context) (err error) {
	r.enter("pass")
	if r.space == nil {
		if r.space, err = r.buildSpace(ctx, r.plan.Pass); err != nil {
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
		r.plan.Pass.Expanded += int64(len(parents.States))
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
		err = r.emptied()
	case k == pass.Tasks:
		err = r.reached()
	case r.overBudget():
		r.abandon()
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
	r.plan.Work += r.plan.Pass.cost(layers[len(layers)-1])
	r.after, r.plan.Pass.Expanded, r.committedStates = nil, 0, 0
	return r.store.Turn()
}

// cost estimates the nanoseconds that a layer took.
func (p *passPlan) cost(l Layer) int64 {
	work := 800*l.Stored + 8*l.Generated
	if p.Penalties != nil {
		work += int64(len(p.Tasks)*len(p.Tasks)) * l.Stored
	}
	return work
}

func (r *run) stopAt(k int) error {
	if r.StopAtLayer != nil && *r.StopAtLayer == k && r.plan.Lower < r.upper() {
		return errLayerLimit
	}
	return nil
}

func (r *run) endPass(outcome Outcome) *passPlan {
	p := r.plan.Pass
	r.pass().Outcome, r.plan.Ladder.States = outcome, r.plan.Ladder.States+stored(r.pass())
	r.plan.Pass, r.plan.Last, r.space, r.after = nil, p, nil, nil
	return p
}

func (r *run) emptied() error {
	p := r.endPass(Emptied)
	r.plan.Ladder.emptied(p.Threshold, stored(r.pass()))
	return r.prove(p.Threshold+1, p.Tasks)
}

// reached takes the best schedule of the last layer. Ties go to the earlier task.
func (r *run) reached() error {
	var best [][]int
	var bestRoutes []byte
	var least int64
	p := r.plan.Pass
	m := r.model.Model
	if p.Tasks != nil {
		m = m.Restrict(p.Tasks)
	}
	err := r.store.Scan(nil, func(s State) error {
		schedule := r.space.Schedule(layer.State(s))
		if makespan := m.Makespan(schedule); best == nil || makespan < least || makespan == least && bytes.Compare(s.Routes, bestRoutes) < 0 {
			best, bestRoutes, least = schedule, bytes.Clone(s.Routes), makespan
		}
		return nil
	})
	if err != nil {
		return err
	}
	r.endPass(Reached)
	if least > r.model.horizon { // only in the paper's method, when the horizon is clipped
		return r.prove(least, nil)
	}
	r.plan.Search.Best = p.schedule(best)
	if err := r.show(best); err != nil || r.Method != Paper {
		r.plan.Ladder.reached(p.Threshold)
		return err
	}
	return r.prove(least, nil)
}
