package dp_test

import (
	"bytes"
	"context"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"example.com/crewplan/dp"
	"example.com/crewplan/dp/internal/fill"
	"example.com/crewplan/dp/internal/forest"
	"example.com/crewplan/dp/internal/layer"
	"example.com/crewplan/dp/internal/model"
	"example.com/crewplan/dp/internal/prices"
	"example.com/crewplan/dp/internal/tariff"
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

func generate(t tester, q *model.Question) *prices.Bound {
	quote, err := prices.Generate(background, q.Gathered(), prices.Search{Spread: q.Threshold%3 == 0}, prices.Request{Rounds: 3, Goal: 1, Threads: 2, Bytes: 64 << 20, Work: 1e12})
	if err != nil {
		t.Fatalf("%v", err)
	}
	return quote.Bound
}

// priced adds prices to the bounds of a pass.
func priced(q *model.Question, b *prices.Bound, bounds fill.Bounds) fill.Bounds {
	bounds.Prices, bounds.Tables = &b.Bound, nil
	for class, need := range b.Needs(q) {
		table, _, _ := prices.NewTable(background, q, class, b, need, 1, 64<<20, 0)
		bounds.Tables = append(bounds.Tables, table)
	}
	return bounds
}

// anyPrices has the program's prizes or random ones, at any coarseness: all must be sound.
func anyPrices(t tester, q *model.Question, r *rand.Rand) *prices.Bound {
	b := generate(t, q)
	if r.IntN(2) == 0 {
		return b
	}
	p := b.Prizes
	if r.IntN(2) == 0 {
		p = tariff.Prizes{}
		for range q.N {
			p.Prize = append(p.Prize, r.Int32N(6)-1)
		}
	}
	for range r.IntN(6) {
		rule := []tariff.Rule{tariff.Odd(model.SetOf(r.Perm(q.N)[:3])), tariff.Done(r.IntN(q.N))}[r.IntN(2)]
		p.Terms = append(p.Terms, tariff.Term{Rule: rule, Span: model.Set{Lo: r.Uint64()}, Price: r.Int32N(max(slices.Max(p.Prize), 0)+1) / 8 * 2})
	}
	b, _, _ = prices.Value(background, q, p, prices.Relaxation{Neighbours: r.IntN(9), Shift: r.IntN(3) + r.IntN(2)*12}, 1, 1<<24)
	return b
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
	return sweepSpace(fill.New(q, bounds), q.N, func(k int, group, next []layer.State) bool {
		visit(k, group, next)
		return true
	})
}

// sweepSpace gives up once visit reports false.
func sweepSpace(space layer.Whole, tasks int, visit func(k int, group, next []layer.State) bool) bool {
	states, expand := []layer.State{space.Root()}, space.Expander()
	for k := range tasks {
		var next []layer.State
		for len(states) > 0 {
			n := 1
			for n < len(states) && bytes.Equal(states[n].Signature[1:1+space.Group()], states[0].Signature[1:1+space.Group()]) {
				n++
			}
			out := successors(expand, states[:n]...).States
			if !visit(k, states[:n], out) {
				return false
			}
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
		b, penalties := anyPrices(t, q, r), anyPenalties(q, r)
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
		for _, bounds := range []fill.Bounds{{Stranded: true}, priced(q, b, fill.Bounds{}), {Forest: penalties}, priced(q, b, fill.Bounds{Stranded: true, Forest: penalties})} {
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
		bounds := map[string]int64{"round trip": slices.Max(m.RoundTrips()), "workload": workload, "radial": m.Radial(), "forest": byForest}
		for _, threshold := range []int64{max(optimum-1, 0), optimum} {
			if q := m.Ask(threshold); generate(t, q).Slack(q) < 0 {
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
	if len(tight) != 6 {
		t.Errorf("some bounds were never tight: %v", tight)
	}
}

// After [0 2 1] the second operator is at task 4 as soon as the third is after [0] [1] [2 4].
// But the second owes task 3, which cannot be reached from there, and the third may go home.
func TestAnOperatorWhoOwesAnAnchorDominatesNoneWhoDoesNot(t *testing.T) {
	const n = model.Never
	op := model.Operator{Can: slices.Repeat([]bool{true}, 5), Out: []int64{1, 1, 1, 1, 1}, Home: []int64{1, 1, n, 1, 1}, Until: n}
	m := &model.Model{
		N: 5, Travel: [][]int64{{0, n, 1, n, n}, {n, 0, n, n, n}, {n, 1, 0, n, 1}, {n, n, n, 0, n}, {n, n, n, n, 0}},
		Duration: make([]int64, 5), Earliest: make([]int64, 5), Deadline: []int64{n, n, n, n, n}, Operators: []model.Operator{op, op, op, op},
	}
	q := m.Ask(9)
	var stored []string
	sweep(q, func(_ int, _, next []layer.State) {
		for _, s := range next {
			stored = append(stored, fmt.Sprint(fill.New(q, fill.Bounds{}).Schedule(s)))
		}
	})
	for _, want := range []string{"[[0 2 1] [4] [] []]", "[[0] [1] [2 4] []]"} {
		if !slices.Contains(stored, want) {
			t.Errorf("no %s among %v", want, stored)
		}
	}
}

// The forest refutes by itself only where it is nearly exact: on few, long routes.
func TestTheForestRefutesNoThresholdThatCanBeMet(t *testing.T) {
	var sharp [3]int
	rapid.Check(t, func(t *rapid.T) {
		p := problems(4, 9).Draw(t, "problem")
		p.Operators = p.Operators[:min(len(p.Operators), 1+len(p.Tasks)%2)]
		for j := range p.Tasks {
			p.Tasks[j].Operators, p.Tasks[j].Skills = nil, nil
		}
		best := exhaustive(p)
		if best == never {
			return
		}
		m, tick, _ := dp.Compile(p)
		optimum := int64(best / tick)
		if _, bound, _ := forest.Improve(background, m, optimum, nil, 400); bound > optimum {
			t.Fatalf("it refutes the optimum %d", optimum)
		} else if bound == optimum {
			sharp[len(p.Operators)]++
		}
	})
	if sharp[1] < 30 || sharp[2] < 3 {
		t.Errorf("it met the optimum only %v times, by operators", sharp)
	}
}
