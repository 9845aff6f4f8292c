package prices

import (
	"context"
	"slices"

	"example.com/crewplan/dp/internal/model"
)

// A cluster is tasks that short arcs join. Within an epoch it needs only the
// settled labels of other clusters, so they can run in any order, or at once.
type cluster struct {
	*labeller
	members model.Set
	queue   []label
	// peak is the longest that the queue has been. grown and work are the epoch's.
	peak        int
	grown, work int64
	_           [64]byte
}

// run keeps the labels of one epoch, which ends at until.
func (c *cluster) run(ctx context.Context, epoch int, until int64) {
	c.grown, c.work = 0, 0
	after, room := until-c.epoch, int64(c.limit)-c.count.Load()
	for i := range c.members.Each {
		if after < c.class.Latest[i] && until >= c.class.Soonest[i] && c.grown <= room {
			if c.effort == wide {
				c.tasks[i].floor = max(c.tasks[i].floor, c.guide.floor(i, until))
			}
			c.follow(i, epoch, after)
		}
	}
	for pops := 1; len(c.queue) > 0 && c.queue[0].latest > after && c.grown <= room && c.work <= runWork; pops++ {
		if next := c.pop(); !c.beaten(&next) {
			c.keep(next)
		}
		if pops%4096 == 0 && ctx.Err() != nil {
			break
		}
	}
	if c.grown > 0 {
		c.count.Add(c.grown)
	}
}

// follow puts i at the head of the tails that its long arcs lead to, as far as
// they land after the time given.
func (c *cluster) follow(i, epoch int, after int64) {
	t, prize := &c.tasks[i], c.prize[i]
	c.work += int64(3 * len(t.long))
	for at := range t.long {
		a := &t.long[at]
		// The tails are from this epoch or before. The floor never falls, so one that is passed over once always is.
		source, floor := epoch-int(a.lag), max(t.floor, t.gate)-prize
		if source < 0 || c.tops[source][a.other] <= floor {
			continue
		}
		labels, first, until := c.settled[a.other], int(a.cursor), after+a.time-c.grain
		if source >= 2 && after+c.epoch < c.class.Latest[i] { // i was followed in the epoch before
			first = max(first, int(c.counts[source-2][a.other]))
		}
		end := first
		for end < len(labels) && labels[end].latest > until {
			end++
		}
		// The longest tails tend to collect most, and to close the gate on the others.
		for k := end - 1; k >= first; k-- {
			if labels[k].prize > floor {
				c.propose(&labels[k], k, i, a.time)
				floor = max(floor, t.gate-prize)
			}
		}
		a.cursor = int32(end)
		c.work += int64(15 + 2*(end-first))
	}
}

// propose queues task i followed, that much later, by a tail.
func (c *cluster) propose(tail *label, index, i int, time int64) {
	latest, t := min((tail.latest-time)|c.grain, tail.latest, c.class.Latest[i]), &c.tasks[i]
	if latest < c.class.Soonest[i] || tail.memory.Has(i) {
		return
	}
	head := label{
		memory: tail.memory.And(t.neighbours), armed: tail.armed&c.spans[i] ^ c.of[i], latest: latest,
		prize: max(-1<<29, tail.prize+c.prize[i]-c.sum(tail.armed&c.of[i])),
		rest:  int32(index), task: int8(i), next: tail.task, length: tail.length + 1,
	}
	if c.prize[i] > 0 {
		head.memory = head.memory.With(i)
	}
	// No true tail collects more than the total, so a label that has it, remembers
	// nothing and owes no toll stands for any. That also ends a cycle of no time.
	if head.prize > c.total || int(head.length) > 3*c.q.N {
		head.prize, head.memory, head.armed = c.total, model.Set{}, 0
	}
	if c.beaten(&head) {
		return
	}
	if c.push(head); len(c.queue) > c.peak {
		c.peak, c.grown = len(c.queue), c.grown+1
	}
	if latest == c.class.Latest[i] { // many meet a deadline, and none leaves more time
		t.gate = max(t.gate, c.beats(&head))
	}
}

// beats is the prize up to which b beats any label of its task that leaves no more time.
func (l *labeller) beats(b *label) int32 {
	prize := int32(none)
	if b.memory.Within(model.One(int(b.task))) {
		prize = b.prize - l.sum(b.armed)
	}
	if l.effort != exact {
		prize = max(prize, b.prize-l.margin)
	}
	return prize
}

// beaten reports that a label kept at the same task remembers no more, and
// collects as much even after the tolls that it alone may yet pay. Labels are
// kept latest first, so that one also leaves as much time.
func (c *cluster) beaten(b *label) bool {
	t := &c.tasks[b.task]
	if b.prize <= t.floor {
		return true
	}
	c.work += int64(20 + len(t.rivals))
	for at := range t.rivals {
		r := &t.rivals[at]
		if r.prize < b.prize {
			return false
		}
		if r.memory.Within(b.memory) && r.prize-c.sum(r.armed&^b.armed) >= b.prize {
			return true
		}
	}
	return false
}

func (c *cluster) keep(kept label) {
	t := &c.tasks[kept.task]
	t.labels, t.floor = append(t.labels, kept), max(t.floor, c.beats(&kept))
	c.grown, c.work = c.grown+1, c.work+120
	if c.effort != greedy {
		rivals, at := t.rivals, 0
		for at < len(rivals) && rivals[at].prize > kept.prize {
			at++
		}
		end := at
		for k := at; k < len(rivals) && rivals[k].prize > t.floor; k++ {
			if r := &rivals[k]; !kept.memory.Within(r.memory) || kept.prize-c.sum(kept.armed&^r.armed) < r.prize {
				rivals[end], end = *r, end+1
			}
		}
		t.rivals = slices.Insert(rivals[:end], at, rival{kept.memory, kept.armed, kept.prize})
		c.work += int64(len(rivals)) * 4
	}
	for _, a := range t.short {
		c.propose(&kept, len(t.labels)-1, int(a.other), a.time)
	}
}

// The queue is a binary heap; container/heap would allocate for each label.

func (a *label) before(b *label) bool {
	return a.latest > b.latest || a.latest == b.latest && a.prize > b.prize
}

func (c *cluster) push(added label) {
	c.queue = append(c.queue, added)
	at := len(c.queue) - 1
	for ; at > 0 && added.before(&c.queue[(at-1)/2]); at = (at - 1) / 2 {
		c.queue[at] = c.queue[(at-1)/2]
	}
	c.queue[at] = added
}

func (c *cluster) pop() label {
	queue := c.queue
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
	queue[at], c.queue = queue[last], queue[:last]
	return first
}
