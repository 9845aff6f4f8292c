package proof_test

import (
	"context"
	"flag"
	"fmt"
	"math/rand/v2"
	"slices"
	"sync"
	"testing"

	"example.com/crewplan/dp/internal/heuristic"
	"example.com/crewplan/dp/internal/layer"
	"example.com/crewplan/dp/internal/model"
	"example.com/crewplan/dp/internal/prices"
	"example.com/crewplan/dp/internal/proof"
)

// disk is the plainest proof.Disk for passes that list routes.
type disk struct {
	layers  layer.Memory
	count   proof.Count
	running bool
	passes  int
	pools   sync.Map
	last    int
	room    int64
}

func (d *disk) Begin(_ *proof.Attempt, _ []int, root layer.State) error {
	d.layers, d.count, d.running, d.passes = layer.Memory{}, proof.Count{Stored: 1}, true, d.passes+1
	d.layers.Put(root)
	return nil
}

func (d *disk) Next(ctx context.Context, space layer.Space, brood int, listed func(model.List) error) (proof.Count, error) {
	d.layers.Turn()
	d.count = proof.Count{Layer: d.count.Layer + 1, Parents: d.count.Stored, All: d.count.All}
	err := new(layer.Loop).Expand(ctx, layer.Sweep{Space: space, Scan: d.layers.Scan, Brood: brood, Threads: 1, Write: func(_, successors *layer.Batch) error {
		for _, s := range successors.States {
			d.layers.Put(s)
			d.count.Stored++
			d.count.All++
		}
		return listed(successors.Listed)
	}})
	return d.count, err
}

func (d *disk) Running() bool                      { return d.running }
func (d *disk) Count() proof.Count                 { return d.count }
func (d *disk) Scan(func(layer.State) error) error { panic("no pass over whole schedules") }
func (d *disk) End(proof.Ending)                   { d.running = false }
func (d *disk) Room() int64                        { return d.room }
func (d *disk) Routes(pool int) int64              { return int64(len(routesOf(d.list(pool)))) }
func (d *disk) Fill(pool int, l model.List) error  { return d.Append(pool, l) }

func (d *disk) NewPool() int {
	d.last++
	return d.last
}

func (d *disk) list(pool int) model.List {
	list, _ := d.pools.LoadOrStore(pool, model.List{})
	return list.(model.List)
}

func (d *disk) Append(pool int, l model.List) error {
	d.pools.Store(pool, append(d.list(pool), l...))
	return nil
}

func (d *disk) Read(pool int, visit func([]byte) error) error {
	if len(d.list(pool)) == 0 {
		return proof.ErrLost
	}
	return visit(d.list(pool))
}

// has reports that a schedule is in a case, with its routes of the classes that are listed.
func (d *disk) has(q *model.Question, c *proof.Case, schedule []route) bool {
	if !obeys(schedule, c.Rules) {
		return false
	}
	wanted := slices.DeleteFunc(slices.Clone(schedule), func(r route) bool { return c.Stage != proof.Sifting && r.class < len(q.Classes)-c.Listed })
	for _, pool := range c.Pools {
		if len(d.list(pool)) == 0 { // it will be missed
			return true
		}
		for class, tasks := range d.list(pool).Each {
			wanted = slices.DeleteFunc(wanted, func(r route) bool {
				return r.class == int(class) && r.tasks.Has(int(tasks[0])) && r.tasks == model.SetOf(tasks)
			})
		}
	}
	return len(wanted) == 0
}

// Whatever the efforts, memory and room, after each step every schedule is in an open case.
func TestNoStepOfATreeLosesASchedule(t *testing.T) {
	skipIfShort(t)
	r := rand.New(rand.NewPCG(6, 6))
	var refuted, wide, found, early, loosened, spilled, lost int
	for round := range 530 {
		m := randomModel(r, 7, 2, 2)
		q := tight(r, m)
		d := &disk{room: []int64{0, 60, 1 << 20, 1 << 20}[r.IntN(4)]}
		p := &proof.Prover{Model: m, Disk: d, Threads: 1 + r.IntN(3), Bytes: []int64{1 << 17, 1 << 26}[r.IntN(2)]}
		if round >= 500 { // the tasks lie on both sides of a set's third word, or its fourth
			m = widened(m, []int{124, 188}[round%2])
			p.Model, p.Bytes, d.room = m, 1<<26, 1<<20
		}
		a := proof.New(m, model.Indexes(m.N), q.Threshold+r.Int64N(2)*r.Int64N(8), prices.Search{}, nil)
		e := proof.Effort{
			Step: r.Int64N(2) * 1e6, RootRounds: r.IntN(3) / 2, CaseRounds: r.IntN(2), Slack: float64(r.IntN(3)), Long: round%3 == 0,
			ListStates: []int64{8, 1000, 100_000}[r.IntN(3)], MemoryStates: r.Int64N(2) * 1000, FitWork: r.Int64N(2) * 1000,
		}
		if e.ListStates == 8 { // so that lists are sent back for cuts
			e.LongStates = 1
		}
		var schedules [][]route
		for steps, known := 0, int64(-1); ; steps++ {
			if known != a.Threshold {
				q, known = a.Question(m).Below(a.Threshold), a.Threshold
				schedules = allSchedules(q)
			}
			v, err := p.Step(background, a, e)
			if err != nil || steps > 3000 {
				t.Fatalf("%v after %d steps of %+v", err, steps, e)
			}
			for _, s := range schedules {
				if !slices.ContainsFunc(a.Tree.Cases(), func(c *proof.Case) bool { return d.has(q, c, s) }) {
					t.Fatalf("%+v is lost at step %d of %+v in %+v", s, steps, e, m)
				}
			}
			if v.Refutes(a) || v.Stuck {
				if v.Refutes(a) {
					refuted++
					wide += m.N / 128
				}
				break
			}
			if v.Priced() && a.Prices != nil {
				scout := a.Scout(0.01)
				for len(scout.Tree.Cases()) > 0 && scout.Work < 1e6 && !scout.Passing() {
					if v, _ := p.Step(background, scout, e); v.Refutes(scout) {
						t.Fatal("a scout refutes")
					}
				}
				p.End(scout)
			}
			if v.Schedule != nil {
				found++
				a.Lower(m.Makespan(v.Schedule) - 1)
			}
			if cases := a.Tree.Cases(); len(cases) > 1 && cases[0].Stage == proof.Pricing {
				early++
			}
			if open := a.Tree.Open; len(open) > 0 && open[0].Stage == proof.Pricing && !open[0].Loosened && r.IntN(8) == 0 {
				open[0].Search, open[0].Loosened = prices.Loosened(open[0].Rules), true
				loosened++
			}
			if d.last > 0 && a.Tree.Spill == nil && r.IntN(8) == 0 {
				p.Rest()
				d.pools.Delete(1 + r.IntN(d.last))
				lost++
			}
		}
		p.Close()
		spilled += d.passes
	}
	if refuted < 505 || wide < 25 || found < 300 || early < 100 || loosened < 20 || spilled < 50 || lost < 20 {
		t.Errorf("only %d refuted, %d of them wide, %d found, %d split before listing, %d loosened, %d spilled and %d pools lost", refuted, wide, found, early, loosened, spilled, lost)
	}
}

var pathSteps = flag.Int("path-steps", 40, "how far to follow a schedule through the cases of a large question")

// At real sizes, follow one good schedule down the tree: the other cases are dropped.
func TestAKnownScheduleSurvivesEveryTableListSiftAndCase(t *testing.T) {
	stages := map[proof.CaseStage]int{}
	for seed, size := range [][2]int{{25, 2}, {40, 3}, {60, 6}, {90, 14}, {128, 24}, {150, 36}} {
		if size[0] > 25 && testing.Short() {
			continue
		}
		t.Run(fmt.Sprint(size[0]), func(t *testing.T) {
			m, best := scheduled(rand.New(rand.NewPCG(uint64(seed), 7)), size[0], size[1])
			d := &disk{room: 1 << 30}
			p := &proof.Prover{Model: m, Disk: d, Threads: 2, Bytes: 64 << 20}
			defer p.Close()
			a := proof.New(m, model.Indexes(m.N), m.Makespan(best), prices.Search{}, nil)
			q := a.Question(m)
			var schedule []route
			for class, c := range q.Classes {
				for _, o := range c.Members {
					if len(best[o]) > 0 {
						schedule = append(schedule, route{class, model.SetOf(best[o])})
					}
				}
			}
			for step := range *pathSteps {
				// It is split a few times before it may be listed.
				e := proof.Effort{Step: 5e7, RootRounds: 2, CaseRounds: 1, Slack: float64(min(len(a.Tree.Open[0].Rules)/2, 1)), ListStates: 1e6, MemoryStates: 2e4, Long: size[0] == 40}
				v, err := p.Step(background, a, e)
				for err == nil && a.Tree.Spill != nil {
					v, err = p.Step(background, a, e)
				}
				a.Tree.Open = slices.DeleteFunc(a.Tree.Open, func(c proof.Case) bool { return !d.has(q, &c, schedule) })
				if err != nil || len(a.Tree.Open) != 1 {
					t.Fatalf("at step %d it is in %d cases: %v", step, len(a.Tree.Open), err)
				}
				if stages[a.Tree.Open[0].Stage]++; v.Schedule != nil {
					break
				}
			}
		})
	}
	if len(stages) < 4 && !testing.Short() {
		t.Errorf("it met only %v", stages)
	}
}

// scheduled returns a model whose tasks all take time, with a good schedule.
func scheduled(r *rand.Rand, tasks, members int) (*model.Model, [][]int) {
	for {
		m := randomModel(r, tasks, 3, 1)
		m.Operators = slices.Repeat(m.Operators, members)
		for j := range m.Duration {
			m.Duration[j], m.Deadline[j] = 20+r.Int64N(80), min(m.Deadline[j]*10+150, model.Never)
		}
		var search heuristic.Search
		for search.Work < 1e8 {
			_ = search.Step(background, m, 0, 2, nil)
		}
		if search.Best != nil {
			return m, search.Best
		}
	}
}
