package proof

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"example.com/crewplan/dp/internal/cover"
	"example.com/crewplan/dp/internal/model"
	"example.com/crewplan/dp/internal/prices"
	"example.com/crewplan/dp/internal/routes"
)

// The crew can gain only the slack more than it owes, so no route of a schedule
// falls further than that short of its class's best. Listing finds all that do not.

// nextClass is the class to list next. The most flexible comes first, as it has the most routes.
func (c *Case) nextClass(q *model.Question) int { return len(q.Classes) - 1 - c.Listed }

// listed notes that one more class has its routes in the pools.
func (c Case) listed(q *model.Question, states int64) Case {
	if c.Stage, c.Listed, c.States = Listing, c.Listed+1, c.States+states; c.Listed < len(q.Classes) {
		return c
	}
	return Case{Rules: c.Rules, Stage: Sifting, Pools: c.Pools, Start: cover.Begin(c.Bound.Bound)}
}

// limit is the most states that the job's case is worth listing.
func (j *Job) limit() int64 { return j.Effort.ListStates << min(2*j.Case.Patience, 20) }

// overrun is how many times the limit a listing may take, once begun.
const overrun = 3

// slack is how far a listed route may fall short of its class's best.
func (w *worker) slack() int64 {
	slack := w.Case.Bound.Slack(w.q)
	if w.part > 0 {
		return int64(w.part * float64(slack))
	}
	return slack
}

// table is nil if the class's does not fit in memory, or would take longer than a list of that many states.
func (w *worker) table(ctx context.Context, class, threads int, states int64) (_ *prices.Table, work int64, err error) {
	worth := min(states, math.MaxInt64/routes.StateWork) * routes.StateWork
	return prices.NewTable(ctx, w.q, class, w.Case.Bound, int64(w.Case.Bound.Most[class])-w.slack(), threads, w.bytes, worth)
}

// classesAtOnce lets a second thread help with a case that is alone.
const classesAtOnce = 2

// list lists the next few classes in memory, as far as they fit. It estimates the first.
func (w *worker) list(ctx context.Context) (o outcome, err error) {
	c := w.Case
	type part struct {
		routes.Listing
		work, estimate int64
		unfit          bool
		err            error
	}
	recut, most := c.Listed == 0 && !c.Recut && !c.Search.Keen && c.Patience == 0 && w.Effort.LongStates > 0, w.limit()
	if recut {
		most = w.Effort.LongStates
	}
	parts := make([]part, min(classesAtOnce, c.nextClass(w.q)+1))
	model.Each(len(parts), w.threads, func(_, at int) {
		p, class := &parts[at], c.nextClass(w.q)-at
		table, work, err := w.table(ctx, class, w.threads/len(parts), most)
		if p.unfit, p.work, p.err = table == nil, work, err; p.unfit {
			p.estimate = overrun * w.limit()
			return
		}
		space, bytes := routes.New(w.q, class, table), w.bytes-table.Bytes
		if c.Listed == 0 {
			var states int64
			p.estimate, states, p.err = estimate(ctx, space, w.slack(), min(most/16, w.Effort.MemoryStates), bytes)
			p.work += states * routes.StateWork
		}
		if p.err == nil && p.estimate <= min(most, w.Effort.MemoryStates) {
			p.Listing, p.err = space.InMemory(ctx, w.Effort.MemoryStates, bytes, true)
			p.work += p.States * routes.StateWork
		}
	})
	var states int64
	for _, p := range parts {
		if o.Work, err = o.Work+p.work, cmp.Or(err, p.err); p.Complete {
			p.estimate = p.States
		}
		states += max(p.estimate, p.States)
	}
	if c.Listed == 0 && len(parts) > 0 {
		o.List = Estimate{c.Slack, int64(float64(states)*w.others(len(parts))) + 1}
	}
	if recut && o.List.States > w.Effort.LongStates {
		c.Recut = true
		return o.leave(c.unlisted()), err
	}
	if o.List.States > w.limit() || c.States > overrun*w.limit() || slices.ContainsFunc(parts, func(p part) bool { return p.unfit }) {
		return o.leave(c.refused()), err
	}
	for _, p := range parts {
		if !p.Complete {
			c.Stage = Spilling
			break
		}
		if len(p.List) > 0 {
			c.Pools, o.lists = append(slices.Clip(c.Pools), ^len(o.lists)), append(o.lists, p.List)
		}
		c = c.listed(w.q, p.States)
	}
	return o.leave(c), err
}

// others is the states of all the classes, as a multiple of those of the first few.
// They grow with about the fourth power of the tasks that a class can do.
func (w *worker) others(few int) float64 {
	var first, all float64
	for at, class := range slices.Backward(w.q.Classes) {
		if all += math.Pow(float64(class.Can.Len()+1), 4); at == len(w.q.Classes)-few {
			first = all
		}
	}
	return all / first
}

// estimate guesses the states of a space from those that a third and a half of the
// slack leave: they grow with about a power of it. It also returns the states that it took.
func estimate(ctx context.Context, space *routes.Space, slack, states, bytes int64) (guess, took int64, err error) {
	var sizes [2]float64
	for at, share := range [2]int64{3, 2} {
		l, err := space.Beyond(slack-slack/share).InMemory(ctx, states, bytes, false)
		if took, sizes[at] = took+l.States, float64(l.States); !l.Complete {
			return l.States * 60 << (3 - 3*at), took, err
		}
	}
	const stretch = 1.7 // log 2 / log 1.5
	return int64(sizes[1] * math.Pow(max(1, min(sizes[1]/max(sizes[0], 1), 12)), stretch)), took, nil
}

// spill takes the listing of a class through the store one layer on.
func (p *Prover) spill(ctx context.Context, a *Attempt) (v Verdict, err error) {
	t, posed := &a.Tree, p.pose(a)
	w := p.worker(a, *t.Spill)
	c, class := t.Spill.Case, t.Spill.Case.nextClass(w.q)
	leave := func(c Case) (Verdict, error) {
		t.Open, t.Spill, t.SpillPool, posed.routes = append(t.Open, c), nil, 0, nil
		return v, nil
	}
	if p.Rest(); posed.routes == nil {
		w.bytes = p.Bytes
		table, _, err := w.table(ctx, class, p.Threads, w.limit())
		if err != nil {
			return v, err
		}
		if table == nil {
			p.Disk.End(Abandoned)
			return leave(c.refused())
		}
		posed.routes = routes.New(w.q, class, table)
	}
	if !p.Disk.Running() {
		t.SpillPool = p.Disk.NewPool()
		return v, p.Disk.Begin(a, w.q.Classes[class].Members, posed.routes.Root())
	}
	before := p.Disk.Count()
	after, err := p.Disk.Next(ctx, posed.routes, posed.routes.Brood(before.Stored, before.Parents), func(list model.List) error {
		if p.Disk.Room() < int64(len(list)) && c.Patience == 0 {
			return errNoRoom
		}
		return p.Disk.Append(t.SpillPool, list)
	})
	switch v.Work = after.Stored * 2 * routes.StateWork; {
	case errors.Is(err, errNoRoom), err == nil && c.States+after.All > overrun*w.limit():
		p.Disk.End(Abandoned)
		v.List = Estimate{c.Slack, overrun * w.limit()}
		return leave(c.refused())
	case err != nil || after.Stored > 0:
		return v, err
	}
	if p.Disk.End(Listed); p.Disk.Routes(t.SpillPool) > 0 {
		c.Pools = append(slices.Clip(c.Pools), t.SpillPool)
	}
	return leave(c.listed(w.q, after.All))
}

var errNoRoom = errors.New("no room for the list")
