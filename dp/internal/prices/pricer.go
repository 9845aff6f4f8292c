// Package prices bounds a question by putting a prize on each task.
//
// Whatever the prizes, a schedule collects them all, and no operator gains more
// than the best route of its class. If the best routes together fall short, the
// threshold is refuted. Labels find those routes, and a linear program suggests
// the prizes: column generation. All that decides is in integers.
package prices

import (
	"cmp"
	"context"
	"errors"
	"math"
	"sync"

	"example.com/crewplan/dp/internal/model"
	"example.com/crewplan/dp/internal/tariff"
)

// A lane labels one class at a time.
type lane struct {
	chart        chart
	heads, tails labeller
}

// lanes are kept for their memory.
var lanes = sync.Pool{New: func() any { return new(lane) }}

// A pricer finds the best routes of a question.
type pricer struct {
	q    *model.Question
	near [][]uint16
	// likely, unless nil, says which arcs a greedy effort takes.
	likely  [][]bool
	threads int
	// bytes and mostWork are what one labelling of a class may take, and allWork all those of a labeller together.
	bytes, mostWork, allWork int64
	// width doubles the margins of a wide effort that many times.
	width int
	work  int64
}

func newPricer(q *model.Question, threads int, bytes int64) *pricer {
	return &pricer{q: q, near: nearest(q), likely: likely(q), threads: threads, bytes: bytes, mostWork: math.MaxInt64 / 2, allWork: math.MaxInt64, work: int64(60 * q.N * q.N)}
}

// labels is the most that one class may have.
func (p *pricer) labels() int { return int(min(p.bytes/labelBytes, 1<<30)) }

// label fills a lane with the tails of a class. An exact effort keeps, for each
// tail of a true route that gains aim, one that is as good.
func (p *pricer) label(ctx context.Context, l *lane, class int, prizes tariff.Prizes, r Relaxation, e effort, aim int32) error {
	l.chart.draw(p.q, class, prizes, r, p.near)
	heads, tails, limit := &l.heads, &l.tails, p.labels()
	heads.likely, heads.mostWork = p.likely, min(heads.work+p.mostWork, p.allWork)
	tails.likely, tails.mostWork = p.likely, min(tails.work+p.mostWork, p.allWork)
	heads.heads, heads.limit, tails.limit = true, limit/2, limit/2
	tails.begin(&l.chart, e, p.width)
	switch e {
	case greedy:
		return tails.run(ctx, 0)
	case wide: // greedy heads are a guess at what the rest of a route can gain
		heads.begin(&l.chart, greedy, 0)
		if err := heads.run(ctx, 0); err != nil {
			return err
		}
		for _, best := range heads.best(1, 1) {
			aim = max(aim, best.gain)
		}
		aim -= int32(min(int64(l.chart.mean/5)<<p.width, 1<<29))
	default:
		// Labels multiply as they grow, so both parts grow to the middle only. Past it,
		// few tails have a head that brings them up to aim.
		heads.begin(&l.chart, exact, 0)
		var errs [2]error
		model.Each(2, p.threads/len(p.q.Classes), func(_, part int) {
			if part == 0 {
				errs[0] = tails.run(ctx, l.chart.span/2+tails.epoch)
			} else {
				errs[1] = heads.run(ctx, l.chart.span-l.chart.span/2-heads.epoch)
			}
		})
		if err := cmp.Or(errs[0], errs[1]); err != nil {
			return err
		}
	}
	tails.other, tails.aim, tails.limit = heads, aim, limit-len(heads.trails)
	return tails.run(ctx, 0)
}

// price returns each class's best routes, and what they gain. That may be too low
// unless the effort is exact. known is about what the best gain, by class.
func (p *pricer) price(ctx context.Context, prizes tariff.Prizes, r Relaxation, e effort, known []int32) (most []int32, routes [][]model.Route, err error) {
	classes := len(p.q.Classes)
	most, routes = make([]int32, classes), make([][]model.Route, classes)
	errs, works := make([]error, classes), make([]int64, classes)
	model.Each(classes, p.threads, func(_, part int) {
		l, class := lanes.Get().(*lane), classes-1-part // the most flexible take longest
		defer lanes.Put(l)
		l.heads.work, l.tails.work = 0, 0
		defer func() { works[class] = l.heads.work + l.tails.work }()
		aim := known[class]
		if e == exact && r.Refined {
			var f find
			f, errs[class] = p.refine(ctx, l, class, prizes, r, aim-aim/spread, true)
			most[class], routes[class] = f.most, f.routes
			return
		}
		if e == exact {
			aim -= aim / 512 // for some more routes
			most[class] = max(aim-1, 0)
		}
		if errs[class] = p.label(ctx, l, class, prizes, r, e, aim); errs[class] != nil {
			return
		}
		count, each := (12+48/classes)*max(100, p.q.N)/100, 1
		if e != greedy {
			count, each = 3*count, count
		}
		for _, b := range l.tails.best(count, each) {
			most[class], routes[class] = max(most[class], b.gain), append(routes[class], l.tails.route(b, model.Route{uint16(class)}))
		}
	})
	for _, work := range works {
		p.work += work
	}
	return most, routes, cmp.Or(ctx.Err(), errors.Join(errs...))
}
