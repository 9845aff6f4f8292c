package cover

import (
	"context"
	"math/rand/v2"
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
	return &tree{Request: Request{Table: table, Threads: 1, Bytes: 1 << 20, ListWork: 1e9}, ctx: ctx, q: q, firstRule: q.N + len(q.Classes)}
}

// allRoutes tries every order of every set of tasks.
func allRoutes(q *model.Question, class int) map[model.Set]bool {
	sets, o := map[model.Set]bool{}, q.Classes[class].Members[0]
	var extend func(route []int, done model.Set)
	extend = func(route []int, done model.Set) {
		for j := range model.All(q.N).Minus(done).Each {
			if longer := append(route, j); q.Clock(o, longer) <= q.Threshold {
				if q.Return(o, longer) <= q.Threshold {
					sets[done.With(j)] = true
				}
				extend(longer, done.With(j))
			}
		}
	}
	extend(nil, model.Set{})
	return sets
}

// allSchedules shares the tasks out among the pool's routes in every way.
func allSchedules(q *model.Question, pool [][]route) (all [][]route) {
	var extend func(schedule []route, open model.Set)
	used := make([]int, len(pool))
	extend = func(schedule []route, open model.Set) {
		if open.Empty() {
			all = append(all, slices.Clone(schedule))
		}
		for class, routes := range pool {
			used[class]++
			for _, r := range routes {
				if used[class] <= len(q.Classes[class].Members) && r.tasks.Has(open.First()) && r.tasks.Within(open) {
					extend(append(schedule, r), open.Minus(r.tasks))
				}
			}
			used[class]--
		}
	}
	extend(nil, model.All(q.N))
	return all
}

func breaks(schedule []route, rules ...Rule) bool {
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
		tree.Bytes = r.Int64N(1000) * routeBytes
		pool, ok := tree.listWithin(0, r.Int64N(600)*stepWork)
		if !ok {
			refused++
		}
		for class, routes := range pool {
			want := allRoutes(tree.q, class)
			if len(routes) != len(want) || slices.ContainsFunc(routes, func(r route) bool { return !want[r.tasks] }) {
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

func TestSiftKeepsEveryScheduleWhateverTheDuals(t *testing.T) {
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
			lost := func(r route) bool {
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
func eachRoot(questions int, visit func(tree *tree, root *node, load float64, schedules [][]route)) {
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
	eachRoot(150, func(tree *tree, root *node, load float64, schedules [][]route) {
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
	eachRoot(400, func(tree *tree, root *node, _ float64, schedules [][]route) {
		// A case with room to grow in place, and a sibling that must find the pool as it was.
		pool, start := slices.Clone(root.pool), make(Case, 0, 8)
		tree.visit(root, Case{}, []Rule{{Tasks: model.One(0).With(1), Hits: 1, Routes: 1}})
		for class, routes := range root.pool {
			if len(routes) != len(pool[class]) {
				t.Fatalf("a case took routes from its parent")
			}
		}
		tree.open, tree.schedule, tree.stuck, tree.nodes = nil, nil, false, 1
		if tree.visit(root, start, nil); tree.schedule != nil || tree.stuck {
			return
		}
		stopped++
		for _, schedule := range schedules {
			if !slices.ContainsFunc(tree.open, func(c Case) bool { return !breaks(schedule, c...) }) {
				t.Fatalf("%v is in none of %v", schedule, tree.open)
			}
		}
	})
	if stopped < 10 {
		t.Errorf("only %d searches left cases open", stopped)
	}
}

func TestAStuckSearchRefutesNothing(t *testing.T) {
	eachRoot(20, func(tree *tree, _ *node, _ float64, _ [][]route) {
		tree.Open = []Case{slices.Repeat(Case{{Tasks: model.One(0), Hits: 1, Routes: 1}}, maxRules+1)}
		if v, err := Decide(tree.ctx, tree.q, tree.Request); v.Refuted || v.Open != nil || err != nil {
			t.Fatalf("got %+v, %v", v, err)
		}
	})
}
