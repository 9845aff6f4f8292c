package dp_test

import (
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"example.com/crewplan/dp"
)

// The property tests are seeded. -rapid.seed and -rapid.checks try other cases.
func TestMain(m *testing.M) {
	_ = flag.Set("rapid.seed", "1981")
	_ = flag.Set("rapid.checks", "300")
	_ = flag.Set("rapid.nofailfile", "true")
	os.Exit(m.Run())
}

const never = dp.Time(math.MaxInt64)

// exhaustive returns the least makespan, or never. It shares nothing with the
// solver: it tries every order of every subset for each operator, then every
// way to share the tasks out. Past 7 tasks it skips an order that ends the
// same tasks at the same one no sooner than another did.
func exhaustive(p *dp.Problem) dp.Time {
	n, ways := len(p.Tasks), waysOf(p)
	best := slices.Repeat([]dp.Time{never}, 1<<n)
	best[0] = 0
	for o := range p.Operators {
		alone, next := returnsOf(p, ways, o), slices.Clone(best)
		for all := range best {
			for own := all; own > 0; own = (own - 1) & all {
				next[all] = min(next[all], max(alone[own], best[all^own]))
			}
		}
		best = next
	}
	return best[1<<n-1]
}

func waysOf(p *dp.Problem) (ways [][]dp.Time) {
	for a, row := range p.Travel {
		ways = append(ways, slices.Clone(row))
		ways[a][a] = 0
	}
	for k := 0; p.ShortestPaths && k < len(ways); k++ {
		for _, row := range ways {
			for b, last := range ways[k] {
				if row[k] != dp.NoWay && last != dp.NoWay && (row[b] == dp.NoWay || row[k]+last < row[b]) {
					row[b] = row[k] + last
				}
			}
		}
	}
	return ways
}

func orElse[T any](given *T, otherwise T) T {
	if given != nil {
		return *given
	}
	return otherwise
}

// returnsOf gives operator o's soonest return from each subset of the tasks.
func returnsOf(p *dp.Problem, ways [][]dp.Time, o int) []dp.Time {
	n, op := len(p.Tasks), p.Operators[o]
	returns, seen := slices.Repeat([]dp.Time{never}, 1<<n), slices.Repeat([]dp.Time{never}, n<<n)
	var walk func(done, site int, clock dp.Time)
	walk = func(done, site int, clock dp.Time) {
		if way := ways[site][orElse(op.End, p.Depot)]; way != dp.NoWay && clock+way <= orElse(op.Until, never) {
			returns[done] = min(returns[done], clock+way)
		}
		for j := range p.Tasks {
			t := &p.Tasks[j]
			if done>>j&1 == 1 || ways[site][t.Site] == dp.NoWay {
				continue
			}
			end, after := max(clock+ways[site][t.Site], t.Earliest)+t.Duration, done|1<<j
			if end > orElse(t.Deadline, never) || n > 7 && seen[after*n+j] <= end ||
				t.Operators != nil && !slices.Contains(t.Operators, o) ||
				slices.ContainsFunc(t.Skills, func(s string) bool { return !slices.Contains(op.Skills, s) }) {
				continue
			}
			seen[after*n+j] = end
			walk(after, t.Site, end)
		}
	}
	walk(0, orElse(op.Start, p.Depot), op.From)
	return returns
}

// problems draws awkward problems. Each awkwardness and each rule is switched
// on by itself, so they come alone and mixed.
func problems(minTasks, maxTasks int) *rapid.Generator[*dp.Problem] {
	return rapid.Custom(func(t *rapid.T) *dp.Problem {
		tasks := rapid.IntRange(minTasks, maxTasks).Draw(t, "tasks")
		return randomProblem(rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), uint64(tasks))), tasks)
	})
}

func randomProblem(r *rand.Rand, tasks int) *dp.Problem {
	one := func(in int) bool { return r.IntN(in) == 0 }
	// often returns a coin that, in most problems, never comes up.
	often := func(problems, in int) func() bool {
		on := one(problems)
		return func() bool { return on && one(in) }
	}
	unit, spread := []dp.Time{dp.Unit, dp.Unit, 1, 5 * dp.Unit}[r.IntN(4)], []int{3, 10, 40, 100_000}[r.IntN(4)]
	upTo := func(times int) dp.Time { return unit * dp.Time(r.IntN(times*spread+1)) }
	sites, crew := 1+r.IntN(tasks+2), 1+r.IntN(4)
	p := &dp.Problem{Depot: r.IntN(sites), ShortestPaths: one(8)}

	var x, y []dp.Time
	for s := range sites {
		p.Sites, x, y = append(p.Sites, fmt.Sprint("s", s)), append(x, upTo(1)), append(y, upTo(1))
	}
	wild, uphill, missing := often(3, 2), one(2), often(4, 4)
	for a := range sites {
		row := make([]dp.Time, sites)
		for b := range row {
			row[b] = max(x[a]-x[b], x[b]-x[a]) + max(y[a]-y[b], y[b]-y[a])
			switch {
			case missing():
				row[b] = dp.NoWay
			case wild():
				row[b] = upTo(4)
			case uphill:
				row[b] += max(0, y[b]-y[a])
			}
		}
		p.Travel = append(p.Travel, row)
	}

	shift := 2 + 2*tasks/crew
	instant, twin, skilled, named := often(3, 1+r.IntN(2)), often(3, 2), often(2, 2), often(5, 3)
	earliest, deadline := often(4, 2), often(4, 2)
	for j := range tasks {
		t := dp.Task{Site: r.IntN(sites), Duration: upTo(1)}
		if instant() {
			t.Duration = 0
		}
		if skilled() {
			t.Skills = []string{[]string{"a", "b"}[r.IntN(2)]}
		}
		if named() {
			t.Operators = []int{r.IntN(crew), r.IntN(crew)}
		}
		if earliest() {
			t.Earliest = upTo(shift)
		}
		if deadline() {
			t.Deadline = new(t.Earliest + t.Duration + upTo(shift) + dp.Time(r.IntN(2)))
		}
		if j > 0 && twin() { // or nearly one
			other, own := p.Tasks[r.IntN(j)], t
			switch t = other; r.IntN(8) {
			case 0:
				t.Duration = own.Duration
			case 1:
				t.Skills, t.Operators = own.Skills, own.Operators
			case 2:
				t.Earliest, t.Deadline = own.Earliest, own.Deadline
			}
		}
		t.Name = fmt.Sprint("t", j)
		p.Tasks = append(p.Tasks, t)
	}

	narrow, start, end, from, until := often(2, 2), often(5, 2), often(5, 2), often(5, 2), often(5, 2)
	for o := range crew {
		op := dp.Operator{Name: fmt.Sprint("w", o), Skills: []string{"a", "b"}}
		if narrow() {
			op.Skills = op.Skills[o%2:][:1]
		}
		if start() {
			op.Start = new(r.IntN(sites))
		}
		if end() {
			op.End = new(r.IntN(sites))
		}
		if from() {
			op.From = upTo(2)
		}
		if until() {
			op.Until = new(op.From + upTo(2*shift))
		}
		p.Operators = append(p.Operators, op)
	}
	return p
}
