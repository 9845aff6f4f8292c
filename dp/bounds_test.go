package dp_test

import (
	"bytes"
	"context"
	"math/rand/v2"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"example.com/crewplan/dp"
	"example.com/crewplan/dp/internal/cover"
	"example.com/crewplan/dp/internal/fill"
	"example.com/crewplan/dp/internal/forest"
	"example.com/crewplan/dp/internal/layer"
	"example.com/crewplan/dp/internal/model"
	"example.com/crewplan/dp/internal/prices"
)

// These tests put each rule to thresholds at and around the optimum, where one
// that prunes a hair too much shows.

var background = context.Background()

// feasible draws a problem with a schedule, and gives its optimum in ticks.
func feasible(t *rapid.T, minTasks, maxTasks int) (m *model.Model, optimum int64, r *rand.Rand) {
	for {
		p := problems(minTasks, maxTasks).Draw(t, "problem")
		if best := exhaustive(p); best != never {
			m, tick, _ := dp.Compile(p)
			return m, int64(best / tick), rand.New(rand.NewPCG(uint64(best), 1))
		}
	}
}

func generate(t tester, q *model.Question) (prices.Quote, *prices.Table) {
	quote, table, err := prices.Generate(background, q, prices.Request{Spread: q.Threshold%3 == 0, Goal: 1, Threads: 2, Bytes: 64 << 20, Work: 2e9})
	if err != nil {
		t.Fatalf("%v", err)
	}
	return quote, table
}

// anyTable has the program's prizes or random ones, at any coarseness: all must be sound.
func anyTable(t tester, q *model.Question, r *rand.Rand) *prices.Table {
	quote, table := generate(t, q)
	if table != nil && r.IntN(2) == 0 {
		return table
	}
	if quote.Prize == nil || r.IntN(2) == 0 {
		quote.Prize = nil
		for range q.N {
			quote.Prize = append(quote.Prize, r.Int32N(5))
		}
	}
	for range r.IntN(6) {
		var tasks model.Set
		for _, j := range r.Perm(q.N)[:3] {
			tasks = tasks.With(j)
		}
		quote.Triples = append(quote.Triples, prices.Triple{Tasks: tasks, Span: model.Set{Lo: r.Uint64()}, Toll: r.Int32N(slices.Max(quote.Prize) + 1)})
	}
	quote.Neighbours, quote.Grain = r.IntN(9), 1<<r.IntN(3)<<(r.IntN(2)*12)-1
	table, _ = prices.NewTable(background, q, quote.Prizes, 1, 1<<20)
	return table
}

func anyPenalties(q *model.Question, r *rand.Rand) *forest.Penalties {
	p, _, _ := forest.Improve(background, q.Model, q.Threshold, nil, 1+r.IntN(60))
	if r.IntN(3) == 0 {
		for j := range q.N {
			p.In[j], p.Out[j] = r.Int64N(1<<22)-1<<21, r.Int64N(1<<22)-1<<21
		}
	}
	return &p
}

func successors(expand func([]layer.State, *layer.Batch), group ...layer.State) *layer.Batch {
	var out layer.Batch
	expand(group, &out)
	return &out
}

// sweep visits each group of an unbounded pass, and reports whether it reaches the last layer.
func sweep(q *model.Question, visit func(k int, group, next []layer.State)) bool {
	return sweepWith(q, fill.Bounds{}, visit)
}

func sweepWith(q *model.Question, bounds fill.Bounds, visit func(k int, group, next []layer.State)) bool {
	space := fill.New(q, bounds)
	states, expand := []layer.State{space.Root()}, space.Expander()
	for k := range q.N {
		var next []layer.State
		for len(states) > 0 {
			n := 1
			for n < len(states) && bytes.Equal(states[n].Signature[1:1+space.Group()], states[0].Signature[1:1+space.Group()]) {
				n++
			}
			out := successors(expand, states[:n]...).States
			visit(k, states[:n], out)
			next, states = append(next, out...), states[n:]
		}
		states = slices.SortedFunc(slices.Values(next), func(a, b layer.State) int { return scanOrder(a.Signature, b.Signature) })
	}
	return len(states) > 0
}

func TestDominanceAndSymmetryKeepAnOptimalSchedule(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		m, optimum, r := feasible(t, 2, 8)
		m = m.Restrict(r.Perm(m.N))
		ignore := func(int, []layer.State, []layer.State) {}
		if !sweep(m.Ask(optimum), ignore) || optimum > 0 && sweep(m.Ask(optimum-1), ignore) {
			t.Fatalf("the passes disagree with the optimum %d", optimum)
		}
	})
}

func TestNoBoundKillsAStateThatCanBeCompleted(t *testing.T) {
	kills := map[layer.Rule]int64{}
	rapid.Check(t, func(t *rapid.T) {
		m, optimum, r := feasible(t, 3, 7)
		q := m.Ask(optimum + r.Int64N(2)*r.Int64N(optimum/4+2))
		table, penalties := anyTable(t, q, r), anyPenalties(q, r)
		free := fill.New(q, fill.Bounds{}).Expander()
		type key struct {
			signature string
			clock     int64
		}
		known := map[key]bool{}
		var completes func(s layer.State, left int) bool
		completes = func(s layer.State, left int) bool {
			k := key{string(s.Signature), s.Clock}
			if _, ok := known[k]; !ok {
				known[k] = left == 0 || slices.ContainsFunc(successors(free, s).States, func(s layer.State) bool { return completes(s, left-1) })
			}
			return known[k]
		}
		for _, bounds := range []fill.Bounds{{Stranded: true}, {Prices: table}, {Forest: penalties}, {Stranded: true, Prices: table, Forest: penalties}} {
			bounded := fill.New(q, bounds).Expander()
			sweep(q, func(k int, group, all []layer.State) {
				kept := successors(bounded, group...)
				for rule, killed := range kept.Pruned {
					kills[layer.Rule(rule)] += killed
				}
				for _, s := range all {
					if !slices.ContainsFunc(kept.States, func(k layer.State) bool { return bytes.Equal(k.Signature, s.Signature) }) && completes(s, q.N-k-1) {
						t.Fatalf("%+v killed %+v at threshold %d", bounds, s, q.Threshold)
					}
				}
			})
		}
	})
	for _, rule := range []layer.Rule{layer.Late, layer.Stranded, layer.Prices, layer.Forest} {
		if kills[rule] < 1000 {
			t.Errorf("the rule %q killed only %d states", rule, kills[rule])
		}
	}
}

func TestNoLowerBoundExceedsTheOptimum(t *testing.T) {
	tight := map[string]int{}
	rapid.Check(t, func(t *rapid.T) {
		m, optimum, r := feasible(t, 1, 8)
		workload, _ := m.Workload()
		_, byForest, _ := forest.Improve(background, m, optimum+r.Int64N(optimum+1), nil, 100)
		bounds := map[string]int64{"round trip": slices.Max(m.RoundTrips()), "workload": workload, "forest": byForest}
		for _, threshold := range []int64{max(optimum-1, 0), optimum} {
			if quote, _ := generate(t, m.Ask(threshold)); quote.Refuted {
				bounds["prices"] = threshold + 1
			}
			if !sweep(m.Restrict(r.Perm(m.N)[r.IntN(m.N):]).Ask(threshold), func(int, []layer.State, []layer.State) {}) {
				bounds["core"] = threshold + 1
			}
		}
		for name, bound := range bounds {
			if bound > optimum {
				t.Fatalf("%s gives %d, above the optimum %d", name, bound, optimum)
			}
			if bound == optimum {
				tight[name]++
			}
		}
		if horizon := m.Horizon(); horizon < optimum {
			t.Fatalf("the horizon %d is below the optimum %d", horizon, optimum)
		}
	})
	if len(tight) != 5 {
		t.Errorf("some bounds were never tight: %v", tight)
	}
}

// decide runs the cover stage to its end a case at a time.
func decide(t tester, q *model.Question, table *prices.Table, open []cover.Case) (v cover.Verdict) {
	for first := true; first || v.Open != nil; first = false {
		var err error
		if v, err = cover.Decide(background, q, cover.Request{Table: table, Open: open, Threads: 2, Bytes: 64 << 20, ListWork: 4e9}); err != nil {
			t.Fatalf("%v", err)
		}
		open = v.Open
	}
	if v.Schedule != nil && (q.Makespan(v.Schedule) > q.Threshold || !slices.Equal(slices.Sorted(slices.Values(slices.Concat(v.Schedule...))), model.Indexes(q.N))) {
		t.Fatalf("%v does not meet %d", v.Schedule, q.Threshold)
	}
	return v
}

func TestCoverImprovesToTheOptimum(t *testing.T) {
	var proved, improved int
	rapid.Check(t, func(t *rapid.T) {
		m, optimum, r := feasible(t, 5, 9)
		q, finds := m.Ask(optimum+r.Int64N(optimum/2+2)), 0
		table := anyTable(t, q, r)
		if table == nil {
			return
		}
		v, _ := cover.Decide(background, q, cover.Request{
			Table: table, Improve: true, Found: func([][]int) { finds++ }, Threads: 2, Bytes: 64 << 20, ListWork: 4e9, Work: 4e9,
		})
		if v.Refuted && (v.Schedule == nil || q.Makespan(v.Schedule) != optimum) {
			t.Fatalf("%v is called the best under %d, but the optimum is %d", v.Schedule, q.Threshold, optimum)
		}
		if v.Refuted {
			proved++
			improved += min(finds-1, 1)
		}
	})
	if proved < 50 || improved < 5 {
		t.Errorf("too few proved (%d) or improved (%d)", proved, improved)
	}
}

func TestCoverDecidesAtTheOptimum(t *testing.T) {
	var refuted, found int
	rapid.Check(t, func(t *rapid.T) {
		m, optimum, r := feasible(t, 7, 10)
		for _, threshold := range []int64{max(optimum-1, 0), optimum} {
			q := m.Ask(threshold)
			table := anyTable(t, q, r)
			if table == nil {
				continue
			}
			// Any split of the question must do as well as those that it picks.
			var open []cover.Case
			if r.IntN(2) == 0 {
				tasks, k := model.Set{Lo: r.Uint64()}.And(model.All(m.N)), 1+r.IntN(2)
				open = []cover.Case{{{Tasks: tasks, Hits: 1, Routes: k}}, {{Tasks: tasks, Hits: 1, Routes: k + 1, AtLeast: true}}}
			}
			v := decide(t, q, table, open)
			switch {
			case v.Refuted && threshold == optimum:
				t.Fatalf("the optimum %d is refuted", optimum)
			case v.Refuted:
				refuted++
			case v.Schedule != nil:
				found++
			}
		}
	})
	if refuted < 50 || found < 50 {
		t.Errorf("too few refuted (%d) or found (%d)", refuted, found)
	}
}

// A label that has gone round a cycle and collected everything must not then
// pay a toll that the true tails it stands for do not owe.
func TestTollsDoNotUndercutAFullLabel(t *testing.T) {
	const n = model.Never
	m := &model.Model{
		N:        5,
		Travel:   [][]int64{{0, 1, n, n, n}, {n, 0, 1, n, n}, {n, n, 0, 1, n}, {n, 1, n, 0, 1}, {n, n, n, n, 0}},
		Duration: make([]int64, 5), Earliest: make([]int64, 5), Deadline: []int64{n, n, n, n, n},
		Operators: []model.Operator{
			{Can: []bool{true, true, true, true, false}, Out: []int64{1, n, n, n, n}, Home: []int64{n, 1, 4, n, n}, Until: n},
			{Can: []bool{false, false, false, true, true}, Out: []int64{n, n, n, 1, n}, Home: []int64{n, n, n, n, 1}, Until: n},
		},
	}
	q := m.Ask(m.Makespan([][]int{{0, 1, 2}, {3, 4}}))
	triple := prices.Triple{Tasks: model.Set{Lo: 0b11001}, Span: model.All(5), Toll: 3}
	table, _ := prices.NewTable(background, q, prices.Prizes{Prize: []int32{0, 5, 1, 0, 10}, Triples: []prices.Triple{triple}}, 1, 1<<20)
	if slack := table.Slack(q); slack < 0 {
		t.Errorf("a slack of %d refutes a schedule", slack)
	}
}
