package proof

import (
	"bytes"
	"context"

	"example.com/crewplan/dp/internal/fill"
	"example.com/crewplan/dp/internal/layer"
	"example.com/crewplan/dp/internal/model"
	"example.com/crewplan/dp/internal/paper"
	"example.com/crewplan/dp/internal/prices"
	"example.com/crewplan/dp/internal/tour"
)

// pass takes a pass over whole schedules one layer on. One that empties refutes
// the threshold, and one that reaches the last layer holds a schedule.
func (p *Prover) pass(ctx context.Context, a *Attempt) (v Verdict, err error) {
	posed, m := p.pose(a), p.Model
	if posed.asked != nil {
		m = posed.asked.Model
	}
	if p.Rest(); posed.whole == nil {
		if posed.whole, err = p.wholeSpace(ctx, a, posed.asked); err != nil {
			return v, err
		}
	}
	if posed.whole == nil {
		return Verdict{bound: a.Threshold + 1, core: a.Tasks}, nil
	}
	if !p.Disk.Running() {
		return v, p.Disk.Begin(a, nil, posed.whole.Root())
	}
	open := m.N - p.Disk.Count().Layer
	brood := open * posed.whole.Fanout() * (64 + m.N/2 + len(m.Operators)/2)
	alone, _ := posed.whole.(*tour.Space)
	if alone != nil {
		if v.Stuck, err = alone.Overflows(p.Disk.Scan, brood); v.Stuck || err != nil {
			return v, err
		}
	}
	count, err := p.Disk.Next(ctx, posed.whole, brood, nil)
	if err != nil {
		return v, err
	}
	if v.Work = 800*count.Stored + 8*count.Generated; a.Penalties != nil {
		v.Work += int64(m.N*m.N) * count.Stored
	}
	if alone != nil {
		v.Work = alone.Work(open, count.Parents, count.Generated)
	}
	v.Layer, v.Growth = v.Work, float64(count.Stored)/float64(count.Parents)
	if count.Stored > 0 && count.Layer < m.N {
		return v, nil
	}
	schedule, least, err := p.best(posed.whole, m)
	if err != nil {
		return v, err
	}
	if v.Layer = 0; least > a.Threshold { // the paper's method does not heed it, but the horizon may be clipped
		p.Disk.End(Emptied)
		v.bound, v.core = a.Threshold+1, a.Tasks
		return v, nil
	}
	p.Disk.End(Reached)
	// The paper's last layer holds every schedule that could be best.
	if v.Schedule = a.Schedule(schedule); a.Tasks == nil || a.Tour.findsBest() {
		v.bound, v.core = least, a.Tasks
	}
	return v, nil
}

// wholeSpace returns nil if the threshold is refuted without a pass.
func (p *Prover) wholeSpace(ctx context.Context, a *Attempt, asked *model.Question) (layer.Whole, error) {
	if asked == nil {
		return paper.Space{Model: p.Model}, nil
	}
	if a.Tour != nil {
		return a.Tour.Space(asked, a.Tour.within(p.Bytes)), nil
	}
	q, b := asked.Below(a.Threshold), a.Prices
	bounds := fill.Bounds{Stranded: a.Stranded, Forest: a.Penalties}
	if b != nil && b.Most == nil {
		var err error
		if b, _, err = prices.Value(ctx, q, b.Prizes, b.Relaxation, p.Threads, p.Bytes/2); err != nil {
			return nil, err
		}
	}
	if b == nil || !b.Follows(nil) {
		return fill.New(q, bounds), nil
	}
	for class, left := 0, p.Bytes; class < len(q.Classes); class++ {
		table, _, err := prices.NewTable(ctx, q, class, b, b.Needs(q)[class], p.Threads, min(left, 2*left/int64(len(q.Classes)-class)), 0)
		if table == nil {
			return fill.New(q, bounds), err
		}
		bounds.Tables, left = append(bounds.Tables, table), left-table.Bytes
	}
	bounds.Prices = &b.Bound
	return fill.New(q, bounds), nil
}

// best returns the best schedule of the last layer, if that has any. Ties go to the earlier task.
func (p *Prover) best(space layer.Whole, m *model.Model) (best [][]int, least int64, err error) {
	var bestRoutes []byte
	least = model.Never
	err = p.Disk.Scan(func(s layer.State) error {
		schedule := space.Schedule(s)
		if makespan := m.Makespan(schedule); best == nil || makespan < least || makespan == least && bytes.Compare(s.Routes, bestRoutes) < 0 {
			best, bestRoutes, least = schedule, bytes.Clone(s.Routes), makespan
		}
		return nil
	})
	return best, least, err
}
