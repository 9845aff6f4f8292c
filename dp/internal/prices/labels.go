package prices

import (
	"context"
	"errors"
	"slices"

	"example.com/crewplan/dp/internal/model"
)

// A label is the tail of a route, from the end of one task to the end site.
//
// Tails are ng-routes: a tail remembers a task only while each task put before
// it has that one among its neighbours, and may repeat a task it has forgotten.
// Every true tail is such a tail, so the best label bounds them all.
type label struct {
	memory model.Set
	// armed holds the triples whose toll one more of their tasks would trigger.
	armed uint64
	// latest is when the label's task must end. prize includes that task's.
	latest int64
	prize  int32
	// The rest of the tail is labels[next][rest]; next is -1 at the end site.
	rest       int32
	task, next int8
	length     int16
}

const (
	labelBytes = 48
	// runWork caps the estimated nanoseconds of one run.
	runWork = 2e9
)

// errTooMany means that the labels outgrew their memory or their time.
var errTooMany = errors.New("too many labels")

// Only an exact effort bounds anything. The others drop labels that look poor,
// to find good routes sooner.
type effort int

const (
	greedy effort = iota
	wide
	exact
)

// A labeller finds the tails of one class that collect the most, longest last.
type labeller struct {
	q *model.Question
	// limit is the most labels that one run may keep, and count how many it has.
	limit, count int
	// grain holds the low bits that are set in each label's time: rounding up is
	// the safe way to tell fewer times apart.
	grain int64

	class *model.Class
	prize []int32
	total int32
	*tolls
	effort effort
	// margin is how far below a kept label another may fall and still compete on memory.
	margin int32
	// width doubles the margin of a wide effort that many times.
	width      int
	neighbours [model.MaxExact]model.Set
	work       int64

	labels [model.MaxExact][]label
	// rivals holds, best prize first, each task's labels that no other beats in
	// both prize and memory. A prize up to floor is beaten whatever its memory.
	rivals [model.MaxExact][]rival
	floor  [model.MaxExact]int32
	// long and short split the arcs into each task by the length of an epoch.
	long, short  [model.MaxExact][]arc
	queue, heads []label
}

type rival struct {
	memory model.Set
	armed  uint64
	prize  int32
}

// An arc puts task before at the head of a tail, which takes that much more time.
type arc struct {
	time   int64
	before int32
	cursor int32 // the first label not yet extended along a long arc
}

// run fills labels. Time runs backwards in epochs. Extending every label along
// every arc at once would queue mostly losers, so a long arc is followed only in
// the epoch where it lands, when its rivals are known.
func (l *labeller) run(ctx context.Context, class *model.Class, p Prizes, tolls *tolls, e effort) error {
	l.tolls = tolls
	l.class, l.prize, l.grain, l.effort = class, p.Prize, p.Grain, e
	epoch, deadline := l.prepare(p.Neighbours), l.work+runWork
	full := func() bool { return l.count+len(l.queue) > l.limit || l.work > deadline }
	for j := range class.Can.Each {
		l.propose(&label{latest: class.Limit - class.Home[j], task: -1}, 0, j, 0)
	}
	for until := class.Limit; until >= class.From; until -= epoch {
		for j := range class.Can.Each {
			if l.follow(j, until-epoch); full() {
				return errTooMany
			}
		}
		for len(l.queue) > 0 && l.queue[0].latest > until-epoch {
			if next := l.pop(); !l.beaten(&next) {
				l.keep(next)
				if l.count++; l.count%1024 == 0 && ctx.Err() != nil {
					return ctx.Err()
				}
			}
			if full() {
				return errTooMany
			}
		}
		if ctx.Err() != nil {
			return ctx.Err()
		}
	}
	return nil
}

func (l *labeller) prepare(neighbours int) (epoch int64) {
	q, class, prize := l.q, l.class, l.prize
	l.count, l.total, l.queue = 0, 0, l.queue[:0]
	epochs := min(8+4*q.N/len(q.Operators), 96)
	epoch = (class.Limit-class.From)/int64(epochs) + 1
	var prized model.Set
	for j := range class.Can.Each {
		if l.total += prize[j]; prize[j] > 0 {
			prized = prized.With(j)
		}
	}
	mean := l.total / int32(max(prized.Len(), 1))
	if l.margin = mean / 4 << l.width; l.effort == greedy {
		l.margin = -mean / 32
	}
	for j := range q.N {
		l.labels[j], l.rivals[j], l.long[j], l.short[j], l.floor[j] = l.labels[j][:0], l.rivals[j][:0], l.long[j][:0], l.short[j][:0], -1<<30
	}
	for j := range class.Can.Each {
		l.neighbours[j] = l.nearest(j, prized, neighbours)
		for i := range class.Can.Each {
			a := arc{time: q.Travel[i][j] + q.Duration[j], before: int32(i)}
			switch {
			case !q.Next[i].Has(j) || class.Soonest[i]+a.time > class.Latest[j]:
			case a.time-l.grain >= epoch:
				l.long[j] = append(l.long[j], a)
			default:
				l.short[j] = append(l.short[j], a)
			}
		}
		l.work += int64(len(l.long[j])) * int64(20+2*epochs)
	}
	return epoch
}

// nearest picks j's neighbours among the tasks worth repeating that there is
// time to do both before and after j.
func (l *labeller) nearest(j int, prized model.Set, count int) (near model.Set) {
	q := l.q
	var room [model.MaxExact]int64
	keys := room[:0]
	for i := range prized.Minus(model.One(j)).Each {
		if loop := q.Reach[i][j] + q.Reach[j][i]; l.class.Soonest[i]+loop+q.Duration[j]+q.Duration[i] <= l.class.Latest[i] {
			keys = append(keys, loop*model.MaxExact+int64(i))
		}
	}
	slices.Sort(keys)
	for _, key := range keys[:min(count, len(keys))] {
		near = near.With(int(key % model.MaxExact))
	}
	return near
}

// follow extends j's labels along its long arcs, as far as they land after the time given.
func (l *labeller) follow(j int, after int64) {
	labels := l.labels[j]
	for at := range l.long[j] {
		a := &l.long[j][at]
		i, cursor := int(a.before), int(a.cursor)
		floor, until := l.floor[i]-l.prize[i], after+a.time-l.grain
		for ; cursor < len(labels) && labels[cursor].latest > until; cursor++ {
			if labels[cursor].prize > floor {
				l.propose(&labels[cursor], cursor, i, a.time)
			}
		}
		a.cursor = int32(cursor)
	}
}

// propose queues task i followed, that much later, by a tail.
func (l *labeller) propose(tail *label, index, i int, time int64) {
	latest := min((tail.latest-time)|l.grain, tail.latest, l.class.Latest[i])
	if latest < l.class.Soonest[i] || tail.memory.Has(i) {
		return
	}
	head := label{
		memory: tail.memory.And(l.neighbours[i]), armed: tail.armed&l.spans[i] ^ l.of[i], latest: latest,
		prize: max(-1<<29, tail.prize+l.prize[i]-l.sum(tail.armed&l.of[i])),
		rest:  int32(index), task: int8(i), next: tail.task, length: tail.length + 1,
	}
	if l.prize[i] > 0 {
		head.memory = head.memory.With(i)
	}
	// No true tail collects more than the total, so a label that has it, remembers
	// nothing and owes no toll stands for any. That also ends a cycle of no time.
	if head.prize > l.total || int(head.length) > 3*l.q.N {
		head.prize, head.memory, head.armed = l.total, model.Set{}, 0
	}
	if !l.beaten(&head) {
		l.push(head)
	}
}

// beaten reports that a label kept at the same task remembers no more, and
// collects as much even after the tolls that it alone may yet pay. Labels are
// kept latest first, so that one also leaves as much time.
func (l *labeller) beaten(b *label) bool {
	if b.prize <= l.floor[b.task] {
		return true
	}
	l.work += int64(10 + len(l.rivals[b.task]))
	for _, r := range l.rivals[b.task] {
		if r.prize < b.prize {
			return false
		}
		if r.memory.Within(b.memory) && r.prize-l.sum(r.armed&^b.armed) >= b.prize {
			return true
		}
	}
	return false
}

func (l *labeller) keep(kept label) {
	j := int(kept.task)
	l.labels[j] = append(l.labels[j], kept)
	l.work += int64(150 + 3*len(l.long[j]))
	if kept.memory.Within(model.One(j)) {
		l.floor[j] = max(l.floor[j], kept.prize-l.sum(kept.armed))
	}
	if l.effort != exact {
		l.floor[j] = max(l.floor[j], kept.prize-l.margin)
	}
	if l.effort != greedy {
		rivals, at := l.rivals[j], 0
		for at < len(rivals) && rivals[at].prize > kept.prize {
			at++
		}
		worse := slices.DeleteFunc(rivals[at:], func(r rival) bool {
			return r.prize <= l.floor[j] || kept.memory.Within(r.memory) && kept.prize-l.sum(kept.armed&^r.armed) >= r.prize
		})
		l.rivals[j] = slices.Insert(rivals[:at+len(worse)], at, rival{kept.memory, kept.armed, kept.prize})
		l.work += int64(len(rivals)) * 4
	}
	for _, a := range l.short[j] {
		l.propose(&kept, len(l.labels[j])-1, int(a.before), a.time)
	}
}

// best returns the labels that open a route and collect most, best first.
func (l *labeller) best(count int) []label {
	heads, floor := l.heads[:0], int32(0)
	trim := func() {
		slices.SortFunc(heads, func(a, b label) int { return int(b.prize - a.prize) })
		if len(heads) > count {
			heads, floor = heads[:count], heads[count].prize
		}
	}
	for j := range l.class.Can.Each {
		end := l.q.Finish(j, l.class.From+l.class.Out[j])
		for _, head := range slices.Backward(l.labels[j]) {
			if head.prize > floor && head.latest >= end {
				if heads = append(heads, head); len(heads) > 2*count {
					trim()
				}
			}
		}
	}
	trim()
	l.heads = heads
	return heads
}

func (l *labeller) route(head label) (tasks []uint16) {
	for ; head.next >= 0; head = l.labels[head.next][head.rest] {
		tasks = append(tasks, uint16(head.task))
	}
	return append(tasks, uint16(head.task))
}

// The queue is a binary heap; container/heap would allocate for each label.

func (a *label) before(b *label) bool {
	return a.latest > b.latest || a.latest == b.latest && a.prize > b.prize
}

func (l *labeller) push(added label) {
	l.queue = append(l.queue, added)
	at := len(l.queue) - 1
	for ; at > 0 && added.before(&l.queue[(at-1)/2]); at = (at - 1) / 2 {
		l.queue[at] = l.queue[(at-1)/2]
	}
	l.queue[at] = added
}

func (l *labeller) pop() label {
	queue := l.queue
	first, last, at := queue[0], len(queue)-1, 0
	for child := 1; child < last; child = 2*at + 1 {
		if child+1 < last && queue[child+1].before(&queue[child]) {
			child++
		}
		if !queue[child].before(&queue[last]) {
			break
		}
		queue[at], at = queue[child], child
	}
	queue[at], l.queue = queue[last], queue[:last]
	return first
}
