package proof_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"example.com/crewplan/dp/internal/model"
	"example.com/crewplan/dp/internal/prices"
	"example.com/crewplan/dp/internal/proof"
	"example.com/crewplan/dp/internal/tariff"
)

// crewOn gives equal operators a task of no duration at each site but the first, which is the depot.
func crewOn(ways [][]int64, operators int) *model.Model {
	n := len(ways) - 1
	m := &model.Model{N: n, Duration: make([]int64, n), Earliest: make([]int64, n), Deadline: slices.Repeat([]int64{model.Never}, n)}
	op := model.Operator{Out: ways[0][1:], Can: slices.Repeat([]bool{true}, n), Until: model.Never}
	for _, row := range ways[1:] {
		m.Travel, op.Home = append(m.Travel, row[1:]), append(op.Home, row[0])
	}
	m.Operators = slices.Repeat([]model.Operator{op}, operators)
	return m
}

// outposts has three operators, three far tasks in three directions, and others at random between.
func outposts(r *rand.Rand, tasks int) *model.Model {
	points := [][2]float64{{0, 0}, {100, 0}, {-50, 87}, {-50, -87}}
	for len(points) <= tasks {
		points = append(points, [2]float64{r.Float64()*120 - 60, r.Float64()*120 - 60})
	}
	ways := make([][]int64, len(points))
	for at, a := range points {
		for _, b := range points {
			ways[at] = append(ways[at], int64(math.Ceil(math.Hypot(a[0]-b[0], a[1]-b[1]))))
		}
	}
	return crewOn(ways, 3)
}

// No route has time for two far tasks, so prizes on those alone show a load of 1, and leave every route to list.
func TestALoadOfExactlyOneIsLoosenedForItsList(t *testing.T) {
	m := outposts(rand.New(rand.NewPCG(14, 1)), 40)
	p := &proof.Prover{Model: m, Disk: &disk{room: 1 << 30}, Threads: 1, Bytes: 64 << 20}
	defer p.Close()
	a := proof.New(m, model.Indexes(m.N), 324, prices.Search{}, nil)
	var lists []proof.Estimate
	for len(lists) < 3 {
		v, err := p.Step(background, a, proof.Effort{Step: 1e8, Slack: 0.01, ListStates: 1e5, LongStates: 1e4, MemoryStates: 1e6})
		if err != nil || v.Refutes(a) || v.Stuck || v.Schedule != nil {
			t.Fatalf("%v, %+v after %v", err, v, lists)
		}
		if v.List.States > 0 {
			lists = append(lists, v.List)
		}
	}
	if refused, loose := lists[1], lists[2]; refused.Slack >= proof.Flat || loose.Slack < proof.Flat || 10*loose.States > refused.States {
		t.Errorf("%+v", lists)
	}
}

// Tasks 1 and 2 are near only by way of task 0, there and back. Two whole routes can share it; a schedule cannot.
func TestWholeRoutesThatShareAShortcutAreSplit(t *testing.T) {
	q := crewOn([][]int64{{0, 1, 9, 9}, {1, 0, 1, 1}, {1, 9, 0, 9}, {1, 9, 9, 0}}, 2).Ask(3)
	quote, err := prices.Generate(background, q, prices.Search{}, prices.Request{Threads: 1, Bytes: 1 << 20, Work: 1e9})
	if err != nil || !quote.Settled || quote.Bound.Slack(q) < 0 || quote.Program.Schedule() != nil {
		t.Fatalf("%v, %+v", err, quote)
	}
	sides, ok := quote.Program.Split(nil, quote.Ceiling)
	if !ok {
		t.Fatal("no split")
	}
	for _, side := range sides {
		side, err := prices.Generate(background, q, quote.With(side), prices.Request{Rules: []tariff.Rule{side}, Threads: 1, Bytes: 1 << 20, Work: 1e9})
		if err != nil || side.Bound.Slack(q) >= 0 {
			t.Errorf("%v, %+v", err, side.Bound)
		}
	}
}

func TestATableIsGivenUpOnceItCostsMoreThanItIsWorth(t *testing.T) {
	q := outposts(rand.New(rand.NewPCG(1, 1)), 60).Ask(500)
	var prizes tariff.Prizes
	for j := range int32(q.N) {
		prizes.Prize = append(prizes.Prize, 1000+7*j)
	}
	b := &prices.Bound{Bound: tariff.Bound{Prizes: prizes}, Relaxation: prices.Relaxation{Neighbours: 8}}
	whole, all, _ := prices.NewTable(background, q, 0, b, 0, 1, 256<<20, 0)
	table, work, err := prices.NewTable(background, q, 0, b, 0, 1, 256<<20, all/10)
	if whole == nil || table != nil || err != nil || work == 0 || work > all/2 {
		t.Errorf("%v after %d of %d", err, work, all)
	}
}
