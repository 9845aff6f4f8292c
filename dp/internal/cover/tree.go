package cover

import (
	"context"
	"slices"
	"time"

	"example.com/crewplan/dp/internal/model"
	"example.com/crewplan/dp/internal/prices"
	"example.com/crewplan/dp/internal/simplex"
)

// A tree is a search through cases. Every case that it takes on is refuted, is
// split, or stays pending.
type tree struct {
	Request
	ctx context.Context
	q   *model.Question
	// firstRule is the program's first row after the tasks' and the classes'.
	firstRule int
	groups    []model.Set
	// fitRoutes is the most routes of a case that is fitted before it is split.
	fitRoutes int
	pieces    []piece
	scratch   tariff
	work      int64

	// pending is a stack. The search ends at its top if it has found a schedule, or is stuck.
	pending []branch
	found   []piece
	stuck   bool
}

// A node is a case being priced. Its pool holds, by class, all the routes that
// its schedules could use. The slices are shared with its parent: it moves the
// routes that it still needs to their front.
type node struct {
	lp    *simplex.Program
	rules []Rule
	pool  [][]route
	// most, by class, and slack go with the gains in the pool; see sift.
	most  []int32
	slack int64
}

// A branch is a case to be priced: its parent's, with some rules added.
type branch struct {
	whole  Case
	parent node
	added  []Rule
}

const (
	// Rounds of triples for the whole question, and for each case.
	rootRounds, caseRounds = 30, 1
	// roundWork is how long the lanes search between two meetings.
	roundWork = int64(20 * time.Millisecond)
	fitWork   = int64(10 * time.Millisecond)
)

// search works through cases until it finds a schedule or has worked until then.
// Each lane goes depth first, in a pool of its own. They meet at counted times,
// and one that is idle takes the other's largest case.
func (t *tree) search(root *node, cases []Case, until int64) (found []piece, open []Case, refuted bool) {
	if t.groups == nil {
		t.groups = groups(t.q)
	}
	lanes, pools := [model.Lanes]tree{*t, *t}, [model.Lanes][][]route{copyOf(root.pool)}
	lanes[0].Threads, lanes[1].Threads, lanes[1].scratch = 1, 1, tariff{}
	for _, c := range slices.Backward(cases) {
		lanes[0].pending = append(lanes[0].pending, branch{c, node{lp: root.lp, rules: root.rules, pool: pools[0]}, c})
	}
	for stuck := false; ; {
		end := t.work + roundWork
		for k := range lanes {
			l, other := &lanes[k], &lanes[1-k]
			if len(l.pending) == 0 && len(other.pending) > 1 {
				if pools[k] == nil {
					pools[k] = copyOf(root.pool)
				}
				l.pending, other.pending = append(l.pending, other.pending[0]), other.pending[1:]
				l.pending[0].parent.pool = pools[k]
			}
			if l.work = t.work; len(l.pending) == 0 {
				end = t.work
			}
		}
		model.Each(len(lanes), t.Threads, func(_, k int) {
			for l := &lanes[k]; len(l.pending) > 0 && l.work <= end && l.found == nil && !l.stuck && t.ctx.Err() == nil; {
				l.visit()
			}
		})
		open = nil
		for _, l := range lanes {
			for _, b := range slices.Backward(l.pending) {
				open = append(open, b.whole)
			}
			if t.work, stuck = max(t.work, l.work), stuck || l.stuck; found == nil {
				found = l.found
			}
		}
		if stuck {
			return found, nil, false
		}
		if found != nil || open == nil || t.work > until || t.ctx.Err() != nil {
			return found, open, open == nil
		}
	}
}

func copyOf[T any](lists [][]T) (copies [][]T) {
	for _, list := range lists {
		copies = append(copies, slices.Clone(list))
	}
	return copies
}

// visit takes on the case at the top of the stack.
func (t *tree) visit() {
	rest, b := t.pending[:len(t.pending)-1], t.pending[len(t.pending)-1]
	if t.stuck = len(b.parent.rules)+len(b.added) > maxRules; t.stuck {
		return
	}
	n := &node{lp: b.parent.lp.Clone(), rules: b.parent.rules, pool: slices.Clone(b.parent.pool)}
	for _, rule := range b.added {
		t.add(n, rule)
	}
	load, settled := t.strengthen(n, caseRounds)
	if !settled && size(n.pool) <= t.fitRoutes {
		t.found, settled = t.fit(t.piecesOf(n), n.most, n.slack, fitWork)
	}
	if settled {
		if t.found == nil {
			t.pending = rest
		}
		return
	}
	if sides, ok := t.split(n, load); ok {
		for _, side := range slices.Backward(sides[:]) {
			rest = append(rest, branch{append(slices.Clip(b.whole), side), *n, []Rule{side}})
		}
		t.pending = rest
		return
	}
	// The routes are whole, though classes may share one.
	var pieces []piece
	for _, s := range prices.Shares(t.q, n.lp) {
		pieces = append(pieces, piece{s.Tasks, int32(s.Class), 0})
	}
	t.found, _ = t.fit(pieces, make([]int32, len(n.pool)), 0, fitWork)
	t.stuck = t.found == nil
}

func (t *tree) piecesOf(n *node) []piece {
	pieces := t.pieces[:0]
	for class, routes := range n.pool {
		for _, r := range routes {
			pieces = append(pieces, piece{r.tasks, int32(class), n.most[class] - r.gain})
		}
	}
	return pieces
}

// strengthen prices a node, adding rules of three tasks while they pay.
func (t *tree) strengthen(n *node, rounds int) (load float64, refuted bool) {
	for round := 0; ; round++ {
		before := load
		load, refuted = t.price(n)
		if refuted || round == rounds || load-before < 0.03*(1-load) || !t.addTriples(n) {
			return load, refuted
		}
	}
}
