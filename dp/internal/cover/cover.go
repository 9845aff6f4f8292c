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
// A case with few routes left is finished by trying all the ways to fit them.
// As in package prices, a linear program only suggests; integers decide.
package cover

import (
	"context"
	"slices"

	"example.com/crewplan/dp/internal/model"
	"example.com/crewplan/dp/internal/prices"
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
	// Improve asks to go on, after a schedule, with the threshold just below it.
	Improve bool
	// Found, unless nil, is given each schedule as it is found, and may keep it.
	Found func(schedule [][]int)
	// Open holds the cases that an earlier call left; nil for the whole question.
	Open []Case
	// Memo, unless nil, is that call's. It saves time and changes nothing.
	Memo    *Memo
	Threads int
	// Bytes caps the memory. In estimated nanoseconds, ListWork caps the listing
	// of routes, and Work what follows.
	Bytes, ListWork, Work int64
}

// A Verdict has the best Schedule found, if any. Refuted then says that none is
// better; otherwise that there is none. Open holds the cases of a search that
// found none yet. With none of these, the routes are too many or the method is stuck.
type Verdict struct {
	Schedule [][]int
	Refuted  bool
	Open     []Case
	Memo     *Memo
	Work     int64
}

// A Memo is the whole question, listed and priced.
type Memo struct{ root *node }

// Decide answers a question, if it can. The verdict does not depend on Threads.
func Decide(ctx context.Context, q *model.Question, r Request) (Verdict, error) {
	t := &tree{Request: r, ctx: ctx, q: q, firstRule: q.N + len(q.Classes), fitRoutes: 10_000}
	return t.decide(), ctx.Err()
}

func (t *tree) decide() (v Verdict) {
	q, r := t.q, t.Request
	var root *node
	if r.Memo != nil {
		root = r.Memo.root
	} else if pool, ok := t.listRoutes(); ok {
		root = t.plant(pool)
	} else {
		return Verdict{Work: t.work}
	}
	cases := []Case{{}}
	if r.Open != nil {
		cases, t.work = r.Open, 0 // the first call paid for the root
	}
	for until := t.work + r.Work; ; cases = []Case{{}} {
		if v.Refuted = root == nil; v.Refuted {
			break
		}
		found, open, refuted := t.search(root, cases, until)
		if v.Refuted = refuted; found == nil && open != nil && v.Schedule == nil {
			v.Open, v.Memo = open, &Memo{root}
		}
		schedule := t.assemble(found)
		if schedule == nil || v.Schedule != nil && q.Makespan(schedule) >= q.Makespan(v.Schedule) {
			break
		}
		if v.Schedule = schedule; r.Found != nil {
			r.Found(copyOf(schedule))
		}
		if !r.Improve || t.work > until || t.ctx.Err() != nil {
			break
		}
		// A better schedule meets the threshold too, so its routes are in the pool.
		gained := saturate(q.Threshold - q.Makespan(schedule) + 1)
		for class, routes := range root.pool {
			root.pool[class] = slices.DeleteFunc(routes, func(r route) bool { return r.early < gained })
		}
		root = t.plant(root.pool)
	}
	v.Work = t.work
	return v
}

// plant prices a pool with no case assumed. It returns nil if that refutes it.
func (t *tree) plant(pool [][]route) *node {
	root := &node{lp: prices.NewProgram(t.q, prices.Dear, true), pool: pool}
	t.admit(root, make([]int32, len(pool)), 4*t.q.N)
	if _, refuted := t.strengthen(root, rootRounds); refuted {
		return nil
	}
	return root
}

// assemble gives each piece to an operator, in its best order. It returns nil
// for no pieces, or if it runs out of work.
func (t *tree) assemble(pieces []piece) [][]int {
	if pieces == nil {
		return nil
	}
	schedule, seated := make([][]int, len(t.q.Operators)), make([]int, len(t.q.Classes))
	for _, p := range pieces {
		o := t.q.Classes[p.class].Members[seated[p.class]]
		seated[p.class]++
		if schedule[o] = t.order(int(p.class), p.tasks); schedule[o] == nil {
			return nil
		}
	}
	return schedule
}
