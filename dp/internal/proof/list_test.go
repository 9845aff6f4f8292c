package proof_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"example.com/crewplan/dp/internal/model"
	"example.com/crewplan/dp/internal/prices"
	"example.com/crewplan/dp/internal/routes"
	"example.com/crewplan/dp/internal/tariff"
)

// Whatever the prizes and however coarse the labels, no route gains more than they
// say, and the list has every route that gains enough, once, in its best order.
func TestLabelsAndListsLoseNoRoute(t *testing.T) {
	skipIfShort(t)
	r := rand.New(rand.NewPCG(1, 1))
	var sharp, listed, gathered int
	for range 3500 {
		asked := randomModel(r, 6, 2, 2).Ask(25 + r.Int64N(50))
		q := asked.Gathered().Below(asked.Threshold - r.Int64N(4))
		if !slices.Equal(q.Place, model.Indexes(q.N)) {
			gathered++
		}
		terms := []int{0, 2, 5, 12, 24, 100}[r.IntN(6)] // the last runs out of colours
		p, _ := randomPrizes(r, q.N, terms)
		bytes := []int64{1 << 24, 1 << 24, 500 + r.Int64N(4000)}[r.IntN(3)] // the last makes labels give up, at any pass
		b, _, err := prices.Value(background, q, p, prices.Relaxation{Neighbours: r.IntN(7), Shift: r.IntN(8) / 6 * (1 + r.IntN(3)), Refined: r.IntN(3) > 0, Loose: r.IntN(4) == 0}, 1+r.IntN(4), bytes)
		if err != nil {
			t.Fatal(err)
		}
		if b == nil {
			continue
		}
		backs, _ := allRoutes(q)
		best := make([]int64, len(q.Classes))
		for route := range backs {
			best[route.class] = max(best[route.class], gain(p, route))
		}
		for class := range q.Classes {
			if int64(b.Most[class]) < best[class] {
				t.Fatalf("class %d gains %d, not %d, from %+v in %+v", class, best[class], b.Most[class], b, q.Model)
			}
			if int64(b.Most[class]) == best[class] {
				sharp++
			}
			need := best[class] - r.Int64N(3)*r.Int64N(8)
			table, _, _ := prices.NewTable(background, q, class, b, need, 1, bytes, 0)
			if table == nil {
				continue
			}
			l, _ := routes.New(q, class, table).InMemory(background, 1<<20, 1<<24, true)
			got := map[route]int64{}
			for c, tasks := range l.List.Each {
				key := route{int(c), model.SetOf(tasks)}
				if _, twice := got[key]; twice || key.tasks.Len() < len(tasks) || gain(p, key) < need && terms < 64 {
					t.Fatalf("%v should not be listed", tasks)
				}
				got[key] = q.Back(model.Route{}.Unpack(c, tasks))
			}
			for route, back := range backs {
				if route.class == class && gain(p, route) >= need {
					if found, ok := got[route]; !ok || found != back {
						t.Fatalf("%+v is back at %d, not %d (%v), with %+v in %+v", route, back, found, ok, b, q.Model)
					}
					listed++
				}
			}
		}
	}
	if sharp < 2000 || listed < 10_000 || gathered < 500 {
		t.Errorf("only %d sharp bounds, %d routes and %d gathered questions", sharp, listed, gathered)
	}
}

// The program charges a route that loops for two hits of one task. Labels that did not would find it the best for ever.
func TestLabelsChargeALoopAsTheProgramDoes(t *testing.T) {
	ways := []int64{1, 1, 2, 9, 9}
	m := &model.Model{N: 5, Duration: make([]int64, 5), Earliest: make([]int64, 5), Deadline: slices.Repeat([]int64{model.Never}, 5)}
	m.Travel = [][]int64{{0, 1, 9, 9, 9}, {1, 0, 9, 9, 9}, {9, 9, 0, 9, 9}, {9, 9, 9, 0, 9}, {9, 9, 9, 9, 0}}
	m.Operators = []model.Operator{{Out: ways, Home: ways, Can: []bool{true, true, true, false, false}, Until: model.Never}}
	p := tariff.Prizes{Prize: []int32{10, 10, 15, 0, 0}}
	for j := range 2 {
		toll := tariff.Exact(tariff.Odd(model.SetOf([]int{j, 3, 4})))
		toll.Price = 4
		p.Terms = append(p.Terms, toll)
	}
	b, _, err := prices.Value(background, m.Ask(4), p, prices.Relaxation{}, 1, 1<<20)
	if times := p.Terms[0].Times(model.Route{0, 0, 1, 0}); err != nil || times != 1 || b.Most[0] != 3*10-4 {
		t.Errorf("%v, %d tolls, %+v", err, times, b)
	}
}

func TestAListInMemoryIsWholeOrRefused(t *testing.T) {
	r, refused := rand.New(rand.NewPCG(2, 2)), 0
	for range 300 {
		q := randomModel(r, 6, 1, 1).Ask(60)
		if len(q.Classes) == 0 {
			continue
		}
		backs, _ := allRoutes(q)
		l, _ := routes.New(q, 0, nil).InMemory(background, r.Int64N(300), r.Int64N(120<<10), true)
		if !l.Complete {
			refused++
		} else if got := routesOf(l.List); len(got) != len(backs) {
			t.Fatalf("%d routes of %d", len(got), len(backs))
		}
	}
	if refused < 30 || refused > 270 {
		t.Errorf("%d of 300 lists were refused", refused)
	}
}

func TestATariffValuesEveryTaskAndTerm(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 3))
	for _, tasks := range []int{7, model.MaxExact} {
		for _, terms := range []int{0, 9, 64, 200} {
			p, _ := randomPrizes(r, tasks, terms)
			var prices tariff.Tariff
			prices.Set(p)
			for range 100 {
				var order []byte
				for _, j := range r.Perm(tasks)[r.IntN(tasks):] {
					order = append(order, byte(j))
				}
				class := r.IntN(3)
				if got, want := prices.Gain(byte(class), order), gain(p, route{class, model.SetOf(order)}); int64(got) != want {
					t.Fatalf("with %d terms, %v gains %d, not %d", terms, order, want, got)
				}
			}
		}
	}
}

// A label that has gone round a cycle and gained everything must not then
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
	triple := tariff.Exact(tariff.Odd(model.Set{Lo: 0b11001}))
	triple.Price = 3
	b, _, _ := prices.Value(background, q, tariff.Prizes{Prize: []int32{0, 5, 1, 0, 10}, Terms: []tariff.Term{triple}}, prices.Relaxation{}, 1, 1<<20)
	if slack := b.Slack(q); slack < 0 {
		t.Errorf("a slack of %d refutes a schedule", slack)
	}
}

func TestARefutationMustRestOnItsRules(t *testing.T) {
	q := randomModel(rand.New(rand.NewPCG(4, 4)), 3, 1, 1).Ask(90)
	apart := tariff.Rule{Tasks: model.All(2), Hits: 1, Routes: 2, AtLeast: true}
	b := tariff.Bound{Prizes: tariff.Prizes{Prize: make([]int32, 3), Terms: []tariff.Term{{Rule: apart, Price: 1}}}, Most: []int32{1}}
	if r := (tariff.Refutation{Bound: b}); r.Holds(q) {
		t.Error("it holds without its rule")
	}
	if r := (tariff.Refutation{Rules: []tariff.Rule{apart}, Bound: b}); !r.Holds(q) {
		t.Error("one operator has two routes")
	}
}
