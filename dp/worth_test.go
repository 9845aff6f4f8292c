package dp_test

import (
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"example.com/crewplan/codec/instance"
	"example.com/crewplan/dp"
	"example.com/crewplan/dp/internal/fill"
	"example.com/crewplan/dp/internal/forest"
	"example.com/crewplan/dp/internal/layer"
	"example.com/crewplan/dp/internal/model"
	"example.com/crewplan/dp/internal/prices"
	lister "example.com/crewplan/dp/internal/routes"
	"example.com/crewplan/dp/internal/tariff"
)

// BenchmarkWorth gives the table in docs/method.md. Each row refutes the
// threshold one tick below the optimum with a rule on, and then off.
func BenchmarkWorth(b *testing.B) {
	if _, err := os.Stat(instances); err != nil {
		b.Skip("no public instances")
	}
	type change func(*model.Question, *fill.Bounds)
	for _, row := range []struct {
		rule, file string
		operators  int
		off        change
	}{
		{"prices", "shifts/shift-20-3-2.json", 0, func(_ *model.Question, b *fill.Bounds) { b.Prices = nil }},
		{"forest", "tsplib/gr17.tsp", 1, func(_ *model.Question, b *fill.Bounds) { b.Forest = nil }},
		{"stranded", "tsplib/gr24.tsp", 3, func(_ *model.Question, b *fill.Bounds) { b.Stranded = false }},
		{"anchors", "tsplib/gr24.tsp", 3, separateOperators},
		{"same-place", "shifts/shift-40-5-2.json", 0, allowAnyOrder},
		{"twins", "tsplib/br17.atsp", 1, func(q *model.Question, _ *fill.Bounds) { clear(q.Twins) }},
	} {
		b.Run(row.rule, func(b *testing.B) {
			m, threshold, _ := justBelow(b, row.file, instance.Options{Operators: row.operators})
			for b.Loop() {
				for unit, edit := range map[string]change{"states-on": func(*model.Question, *fill.Bounds) {}, "states-off": row.off} {
					b.ReportMetric(passStates(b, m.Ask(threshold), edit), unit)
				}
			}
		})
	}
	b.Run("list", func(b *testing.B) {
		m, threshold, _ := justBelow(b, "shifts/shift-40-5-1.json", instance.Options{})
		for b.Loop() {
			b.ReportMetric(listStates(m.Ask(threshold).Gathered(), 0), "states-on")
			b.ReportMetric(passStates(b, m.Ask(threshold), func(*model.Question, *fill.Bounds) {}), "states-off")
		}
	})
	b.Run("cuts-and-one-stop", func(b *testing.B) {
		m, threshold, _ := justBelow(b, "shifts/shift-60-8-2.json", instance.Options{})
		for b.Loop() {
			b.ReportMetric(listStates(m.Ask(threshold).Gathered(), 12), "states-on")
			b.ReportMetric(listStates(m.Ask(threshold).Gathered(), 0), "states-no-cuts")
			b.ReportMetric(listStates(m.Ask(threshold), 0), "states-neither")
		}
	})
	b.Run("refining", func(b *testing.B) {
		m, tick, _ := dp.Compile(read(b, filepath.Join(instances, "tsplib/eil76.tsp"), instance.Options{Operators: 5, ExactDistances: true}))
		q := m.Restrict(m.HardestFirst()).Ask(int64(142_880_000 / tick)).Gathered() // its proof takes too long to repeat here
		quote, _ := prices.Generate(background, q, prices.Search{}, prices.Request{Rounds: 6, Goal: 1, Long: true, Threads: 2, Bytes: 128 << 20, Work: 1e12})
		for cut := quote.Bound; b.Loop(); {
			for name, refined := range map[string]bool{"on": true, "off": false} {
				began := time.Now()
				bound, _, _ := prices.Value(background, q, cut.Prizes, prices.Relaxation{Neighbours: cut.Relaxation.Neighbours, Refined: refined}, 1, 128<<20)
				b.ReportMetric(float64(time.Since(began).Milliseconds()), "ms-"+name)
				b.ReportMetric(float64(bound.Slack(q))/float64(bound.Owed()), "slack-"+name)
			}
		}
	})
	b.Run("core", func(b *testing.B) {
		m, threshold, core := justBelow(b, "tsplib/dantzig42.tsp", instance.Options{Operators: 5})
		for b.Loop() {
			b.ReportMetric(float64(core), "core-tasks")
			b.ReportMetric(listStates(m.Ask(threshold).Gathered(), 12), "states-off")
		}
	})
}

// justBelow solves an instance, and orders its tasks as the solver does.
func justBelow(b *testing.B, file string, options instance.Options) (m *model.Model, threshold int64, core int) {
	p := read(b, filepath.Join(instances, file), options)
	m, tick, _ := dp.Compile(p)
	result := solve(b, p, dp.Options{})
	return m.Restrict(m.HardestFirst()), int64(result.Makespan/tick) - 1, len(result.Core)
}

func passStates(b *testing.B, q *model.Question, edit func(*model.Question, *fill.Bounds)) (states float64) {
	bounds := fill.Bounds{Stranded: true}
	if len(q.Operators) == 1 {
		penalties, _, _ := forest.Improve(background, q.Model, q.Threshold, nil, 20)
		bounds.Forest = &penalties
	} else {
		bounds.Prices = &tariff.Bound{}
	}
	if edit(q, &bounds); bounds.Prices != nil {
		bounds = priced(q, boundOf(q, 0), bounds)
	}
	if sweepWith(q, bounds, func(_ int, group, _ []layer.State) { states += float64(len(group)) }) {
		b.Fatal("the pass beat the optimum")
	}
	return states
}

func boundOf(q *model.Question, rounds int) *prices.Bound {
	quote, _ := prices.Generate(background, q, prices.Search{}, prices.Request{Rounds: rounds, Goal: 1, Threads: 2, Bytes: 128 << 20, Work: 1e12})
	return quote.Bound
}

// listStates counts the states that list the routes, up to 20 million a class.
func listStates(q *model.Question, rounds int) (states float64) {
	bound := boundOf(q, rounds)
	for class, need := range bound.Needs(q) {
		table, _, _ := prices.NewTable(background, q, class, bound, need, 2, 128<<20, 0)
		listing, _ := lister.New(q, class, table).InMemory(background, 20e6, 1<<30, false)
		states += float64(listing.States)
	}
	return states
}

func separateOperators(q *model.Question, _ *fill.Bounds) {
	var classes []model.Class
	for _, class := range q.Classes {
		for members := range slices.Chunk(class.Members, 1) {
			class.Members = members
			classes = append(classes, class)
		}
	}
	q.Classes = classes
}

func allowAnyOrder(q *model.Question, _ *fill.Bounds) {
	for i := range q.Next {
		q.Next[i] = model.All(q.N).Minus(model.One(i))
	}
}
