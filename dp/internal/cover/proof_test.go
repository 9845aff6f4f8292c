package cover

import (
	"context"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"example.com/crewplan/dp/internal/model"
	"example.com/crewplan/dp/internal/prices"
)

// A wrong step of the proof is hidden whenever another schedule survives it.
// So these tests hold each step to every route and every schedule.

// randomTree has a small question, and no prizes: every route must be listed.
func randomTree(r *rand.Rand, tasks int) *tree {
	times := func(most int64) (row []int64) {
		for range tasks {
			row = append(row, r.Int64N(most+1))
		}
		return row
	}
	m := &model.Model{N: tasks, Duration: times(2), Earliest: make([]int64, tasks), Deadline: slices.Repeat([]int64{model.Never}, tasks)}
	for i := range tasks {
		m.Travel = append(m.Travel, times(4))
		m.Travel[i][i] = 0
	}
	for range 2 {
		op := model.Operator{Can: slices.Repeat([]bool{true}, tasks), Out: times(3), Home: times(3), Until: model.Never}
		m.Operators = append(m.Operators, slices.Repeat([]model.Operator{op}, 1+r.IntN(2))...)
	}
	q, ctx := m.Ask(4+r.Int64N(6)), context.Background()
	table, _ := prices.NewTable(ctx, q, prices.Prizes{Prize: make([]int32, tasks)}, 1, 1<<20)
	return &tree{Request: Request{Table: table, Threads: 1, Bytes: 1 << 20, ListWork: 1e9}, ctx: ctx, q: q, firstRule: q.N + len(q.Classes), groups: groups(q)}
}

// allRoutes tries every order of every set of tasks, and gives the earliest return.
func allRoutes(q *model.Question, class int) map[model.Set]int64 {
	sets, o := map[model.Set]int64{}, q.Classes[class].Members[0]
	var extend func(route []int, done model.Set)
	extend = func(route []int, done model.Set) {
		for j := range model.All(q.N).Minus(done).Each {
			if longer := append(route, j); q.Clock(o, longer) <= q.Threshold {
				if best, ok := sets[done.With(j)]; q.Return(o, longer) <= q.Threshold && (!ok || q.Return(o, longer) < best) {
					sets[done.With(j)] = q.Return(o, longer)
				}
				extend(longer, done.With(j))
			}
		}
	}
	extend(nil, model.Set{})
	return sets
}

// allSchedules shares the tasks out among the pool's routes in every way.
func allSchedules(q *model.Question, pool [][]route) (all [][]piece) {
	var extend func(schedule []piece, open model.Set)
	used := make([]int, len(pool))
	extend = func(schedule []piece, open model.Set) {
		if open.Empty() {
			all = append(all, slices.Clone(schedule))
		}
		for class, routes := range pool {
			used[class]++
			for _, r := range routes {
				if used[class] <= len(q.Classes[class].Members) && r.tasks.Has(open.First()) && r.tasks.Within(open) {
					extend(append(schedule, piece{r.tasks, int32(class), 0}), open.Minus(r.tasks))
				}
			}
			used[class]--
		}
	}
	extend(nil, model.All(q.N))
	return all
}

func breaks(schedule []piece, rules ...Rule) bool {
	return slices.ContainsFunc(rules, func(rule Rule) bool {
		count := 0
		for _, r := range schedule {
			if r.tasks.And(rule.Tasks).Len() >= rule.Hits {
				count++
			}
		}
		return rule.AtLeast && count < rule.Routes || !rule.AtLeast && count > rule.Routes
	})
}

func TestAListIsWholeOrRefused(t *testing.T) {
	r, refused := rand.New(rand.NewPCG(1, 1)), 0
	for range 300 {
		tree := randomTree(r, 6)
		tree.Bytes, tree.Threads = r.Int64N(2000)*routeBytes, 2
		pool, ok := tree.listWithin(0, r.Int64N(600)*tree.stepWork())
		if !ok {
			refused++
		}
		for class, routes := range pool {
			want := allRoutes(tree.q, class)
			wrong := func(r route) bool {
				back, ok := want[r.tasks]
				return !ok || back != tree.q.Threshold-int64(r.early)
			}
			if len(routes) != len(want) || slices.ContainsFunc(routes, wrong) {
				t.Fatalf("listed %v, not %v", routes, want)
			}
		}
	}
	if refused < 10 || refused > 150 {
		t.Errorf("%d of 300 lists were refused", refused)
	}
}

func TestWalksThatShareASlotAreToldApart(t *testing.T) {
	l, tasks := lister{seen: make([]walk, 1)}, model.All(2)
	if l.dominated(tasks, 0, 5) || l.dominated(tasks, 1, 5) || l.dominated(model.All(3), 1, 5) || !l.dominated(model.All(3), 1, 5) {
		t.Error("only a walk of the same tasks, with the same last, may dominate")
	}
}

func TestSiftAndFitKeepEveryScheduleWhateverTheDuals(t *testing.T) {
	r, sifted := rand.New(rand.NewPCG(2, 2)), 0
	for range 200 {
		tree := randomTree(r, 4)
		pool, _ := tree.listRoutes()
		schedules := allSchedules(tree.q, pool)
		for range 40 {
			n := &node{lp: prices.NewProgram(tree.q, prices.Dear, false)}
			for _, routes := range pool {
				n.pool = append(n.pool, slices.Clone(routes))
			}
			for range r.IntN(3) {
				tree.add(n, Rule{model.Set{Lo: r.Uint64N(16)}, 1 + r.IntN(2), r.IntN(3), r.IntN(2) == 0})
			}
			for row := range n.lp.Dual {
				n.lp.Dual[row] = float64(r.IntN(7) - 3)
			}
			refuted := tree.sift(n, tree.tariff(n))
			if len(slices.Concat(n.pool...)) < len(slices.Concat(pool...)) {
				sifted++
			}
			if !refuted {
				found, complete := tree.fit(tree.piecesOf(n), n.most, n.slack, r.Int64N(3000))
				if found == nil && complete && slices.ContainsFunc(schedules, func(s []piece) bool { return !breaks(s, n.rules...) }) {
					t.Fatalf("duals %v under %v leave nothing that fits", n.lp.Dual, n.rules)
				}
				if found != nil && tree.q.Makespan(tree.assemble(found)) > tree.q.Threshold {
					t.Fatalf("%v does not fit", found)
				}
			}
			lost := func(r piece) bool {
				return !slices.ContainsFunc(n.pool[r.class], func(kept route) bool { return kept.tasks == r.tasks })
			}
			for _, schedule := range schedules {
				if !breaks(schedule, n.rules...) && (refuted || slices.ContainsFunc(schedule, lost)) {
					t.Fatalf("duals %v under %v lose %v", n.lp.Dual, n.rules, schedule)
				}
			}
		}
	}
	if sifted < 100 {
		t.Errorf("only %d pools were sifted", sifted)
	}
}

// eachRoot visits priced questions that have schedules.
func eachRoot(questions int, visit func(tree *tree, root *node, load float64, schedules [][]piece)) {
	r := rand.New(rand.NewPCG(3, 3))
	for range questions {
		tree := randomTree(r, 6)
		pool, _ := tree.listRoutes()
		if schedules := allSchedules(tree.q, pool); schedules != nil {
			root := &node{lp: prices.NewProgram(tree.q, prices.Dear, false), pool: pool}
			load, _ := tree.price(root)
			visit(tree, root, load, schedules)
		}
	}
}

func TestEveryScheduleIsOnOneSideOfASplit(t *testing.T) {
	splits := 0
	eachRoot(150, func(tree *tree, root *node, load float64, schedules [][]piece) {
		if sides, ok := tree.split(root, load); ok {
			splits++
			for _, schedule := range schedules {
				if breaks(schedule, sides[0]) == breaks(schedule, sides[1]) {
					t.Fatalf("%v is on both or neither of %v", schedule, sides)
				}
			}
		}
	})
	if splits < 10 {
		t.Errorf("only %d splits", splits)
	}
}

func TestEveryScheduleIsInACaseLeftOpen(t *testing.T) {
	stopped := 0
	eachRoot(400, func(tree *tree, root *node, _ float64, schedules [][]piece) {
		// The first case has room to grow in place, which its two sides must not share.
		for cases := []Case{make(Case, 0, 8)}; ; stopped++ {
			found, open, refuted := tree.search(root, cases, 0)
			if open == nil && !refuted {
				return // stuck
			}
			for _, schedule := range schedules {
				if !slices.ContainsFunc(open, func(c Case) bool { return !breaks(schedule, c...) }) {
					t.Fatalf("%v is in none of %v", schedule, open)
				}
			}
			if cases = open; found != nil {
				return
			}
		}
	})
	if stopped < 10 {
		t.Errorf("only %d searches left cases open", stopped)
	}
}

// With no fitting, small questions take several cases, on both lanes.
func TestCasesAloneFindTheOptimumWhateverTheThreadsAndTheMemo(t *testing.T) {
	r, resumed := rand.New(rand.NewPCG(4, 4)), 0
	for range 150 {
		fresh := randomTree(r, 8)
		run := func(threads int, memo bool, work int64) (verdicts []Verdict) {
			for v := (Verdict{}); verdicts == nil || v.Open != nil; verdicts = append(verdicts, v) {
				tree := *fresh
				tree.Threads, tree.Open, tree.Work, tree.Improve = threads, v.Open, work, true
				if memo {
					tree.Memo = v.Memo
				}
				v = tree.decide()
			}
			for at := range verdicts {
				verdicts[at].Memo = nil
			}
			return verdicts
		}
		stepwise := run(1, false, 0)
		if other := run(2, true, 0); !reflect.DeepEqual(stepwise, other) {
			t.Fatalf("%+v is not %+v", stepwise, other)
		}
		resumed += len(stepwise) - 1
		if v := run(2, false, 1e9)[0]; v.Refuted {
			below := *fresh
			if v.Schedule != nil {
				below.q = fresh.q.Ask(fresh.q.Makespan(v.Schedule) - 1)
			}
			pool := make([][]route, len(below.q.Classes))
			for class := range pool {
				for tasks := range allRoutes(below.q, class) {
					pool[class] = append(pool[class], route{tasks: tasks})
				}
			}
			if better := allSchedules(below.q, pool); better != nil {
				t.Fatalf("%v beats %+v", better[0], v)
			}
		}
	}
	if resumed < 10 {
		t.Errorf("only %d searches were resumed", resumed)
	}
}

func TestAStuckSearchRefutesNothing(t *testing.T) {
	eachRoot(20, func(tree *tree, _ *node, _ float64, _ [][]piece) {
		tree.Open = []Case{slices.Repeat(Case{{Tasks: model.One(0), Hits: 1, Routes: 1}}, maxRules+1)}
		if v, err := Decide(tree.ctx, tree.q, tree.Request); v.Refuted || v.Open != nil || err != nil {
			t.Fatalf("got %+v, %v", v, err)
		}
	})
}

func TestATariffValuesEveryTaskAndRule(t *testing.T) {
	r, q := rand.New(rand.NewPCG(5, 5)), &model.Question{Model: &model.Model{N: model.MaxExact}}
	tree, some := &tree{q: q, firstRule: q.N}, func() model.Set { return model.One(r.IntN(q.N)).With(r.IntN(q.N)).With(r.IntN(q.N)) }
	for _, rules := range []int{0, 9, 64, 100} {
		n := &node{lp: prices.NewProgram(q, 0, true)}
		for j := range n.lp.Dual {
			n.lp.Dual[j] = float64(j % 3)
		}
		for range rules {
			n.rules, n.lp.Dual = append(n.rules, Rule{some(), 1 + r.IntN(2), 1, false}), append(n.lp.Dual, -1)
		}
		f := tree.tariff(n)
		unit := f.tasks[0][2].prize // task 1's
		for range 100 {
			routes, want := []route{{tasks: model.Set{Lo: r.Uint64(), Hi: r.Uint64()}}}, int32(0)
			for j := range routes[0].tasks.Each {
				want += f.tasks[0][1<<(j%3)].prize
			}
			for _, rule := range n.rules[:min(rules, 64)] {
				if rule.counts(routes[0].tasks) {
					want -= unit
				}
			}
			if f.value(routes); routes[0].gain != want {
				t.Fatalf("with %d rules, %v gains %d, not %d", rules, routes[0].tasks, routes[0].gain, want)
			}
		}
	}
}
