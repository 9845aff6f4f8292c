// Package cover closes what route prices leave open.
//
// When the prizes leave little slack, few routes can be part of a schedule. It
// lists them all, and prices the list again under rules that whole routes obey
// but fractions of routes need not. A rule counts routes:
//
//   - At most one route holds two of any three tasks. This is always true.
//   - Either at most k routes touch a group of tasks, or at least k+1 do. This
//     splits the question into two cases, and both must be refuted.
//
// As in package prices, a linear program only suggests; integers decide.
package cover

import (
	"cmp"
	"context"
	"slices"

	"example.com/crewplan/dp/internal/model"
	"example.com/crewplan/dp/internal/prices"
	"example.com/crewplan/dp/internal/simplex"
)

// A Rule says that at most, or at least, that many Routes hold Hits or more of Tasks.
type Rule struct {
	Tasks   model.Set
	Hits    int // 1 or 2
	Routes  int
	AtLeast bool
}

func (r Rule) counts(tasks model.Set) bool { return tasks.And(r.Tasks).Len() >= r.Hits }

// A Case is the schedules that obey some rules.
type Case []Rule

// A Request says what to decide, and with what.
type Request struct {
	Table *prices.Table
	// Spread is for prices.NewProgram.
	Spread bool
	// Open holds the cases that an earlier call left; nil for the whole question.
	Open    []Case
	Threads int
	// Bytes caps the memory. In estimated nanoseconds, ListWork caps the listing
	// of routes, and Work what follows.
	Bytes, ListWork, Work int64
}

// A Verdict is one of: Refuted; a Schedule; cases still Open; or none, if the
// routes are too many or the method is stuck.
type Verdict struct {
	Refuted  bool
	Schedule [][]int
	Open     []Case
	Work     int64
}

const (
	// Rounds of triples for the whole question, and for each case.
	rootRounds, caseRounds = 30, 2
	triplesPerRound        = 20
	// splitsTried is how many ways to split a case are compared.
	splitsTried = 4
)

// Decide answers a question, if it can. The verdict does not depend on Threads.
func Decide(ctx context.Context, q *model.Question, r Request) (Verdict, error) {
	t := &tree{Request: r, ctx: ctx, q: q, firstRule: q.N + len(q.Classes)}
	pool, ok := t.listRoutes()
	if !ok {
		return Verdict{Work: t.work}, ctx.Err()
	}
	t.until = t.work + r.Work
	root := &node{lp: prices.NewProgram(q, prices.Dear, r.Spread), pool: pool}
	t.admit(root, make([]int32, len(pool)), 4*q.N)
	if _, refuted := t.strengthen(root, rootRounds); !refuted {
		cases := r.Open
		if cases == nil {
			cases = []Case{{}}
		}
		for _, c := range cases {
			t.visit(root, c, c)
		}
	}
	v := Verdict{Work: t.work, Schedule: t.schedule}
	if t.schedule == nil && !t.stuck {
		v.Open, v.Refuted = t.open, len(t.open) == 0
	}
	return v, ctx.Err()
}

// A tree is the search through the cases. Every case that it is given or makes
// is refuted, is split, is left open, or sets schedule or stuck.
type tree struct {
	Request
	ctx context.Context
	q   *model.Question
	// firstRule is the program's first row after the tasks' and the classes'.
	firstRule   int
	groups      []model.Set
	work, until int64
	nodes       int

	open     []Case
	schedule [][]int
	stuck    bool
}

// A node is a case being priced. Its pool holds, by class, all the routes that
// its schedules could use. The slices are shared with its parent: it moves the
// routes that it still needs to their front.
type node struct {
	lp    *simplex.Program
	rules []Rule
	pool  [][]route
}

func (t *tree) spent() bool { return t.work > t.until && t.nodes > 1 || t.ctx.Err() != nil }

// visit takes on case c, which is the parent's with some rules added.
func (t *tree) visit(parent *node, c Case, added []Rule) {
	if t.schedule != nil || t.stuck || t.spent() {
		t.open = append(t.open, c)
		return
	}
	if t.nodes++; len(parent.rules)+len(added) > maxRules {
		t.stuck = true
		return
	}
	n := &node{parent.lp.Clone(), parent.rules, slices.Clone(parent.pool)}
	for _, rule := range added {
		t.add(n, rule)
	}
	load, refuted := t.strengthen(n, caseRounds)
	if refuted {
		return
	}
	sides, ok := t.split(n, load)
	if !ok {
		t.schedule = t.assemble(n)
		t.stuck = t.schedule == nil
		return
	}
	for _, side := range sides {
		t.visit(n, append(slices.Clip(c), side), []Rule{side})
	}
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

// assemble turns a solution of whole routes into a schedule, or returns nil.
// Classes may share a route, so routes are matched with operators.
func (t *tree) assemble(n *node) [][]int {
	classes := map[model.Set][]int{}
	var sets []model.Set
	var done model.Set
	shares := prices.Shares(t.q, n.lp)
	slices.SortStableFunc(shares, func(a, b prices.Share) int { return cmp.Compare(b.Part, a.Part) })
	for _, s := range shares {
		if !s.Tasks.Meets(done) {
			sets, done = append(sets, s.Tasks), done.Or(s.Tasks)
		}
		classes[s.Tasks] = append(classes[s.Tasks], s.Class)
	}
	type seat struct {
		tasks model.Set
		class int
	}
	taken := make([]seat, len(t.q.Operators))
	var place func(tasks model.Set, tried []bool) bool
	place = func(tasks model.Set, tried []bool) bool {
		for _, class := range classes[tasks] {
			for _, o := range t.q.Classes[class].Members {
				if !tried[o] {
					if tried[o] = true; taken[o].tasks.Empty() || place(taken[o].tasks, tried) {
						taken[o] = seat{tasks, class}
						return true
					}
				}
			}
		}
		return false
	}
	if done != model.All(t.q.N) || slices.ContainsFunc(sets, func(s model.Set) bool { return !place(s, make([]bool, len(taken))) }) {
		return nil
	}
	schedule := make([][]int, len(taken))
	for o, s := range taken {
		if !s.tasks.Empty() {
			if schedule[o] = t.order(s.class, s.tasks); schedule[o] == nil {
				return nil
			}
		}
	}
	return schedule
}
