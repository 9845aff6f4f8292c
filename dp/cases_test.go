package dp_test

import (
	"context"
	"errors"
	"math/rand/v2"
	"reflect"
	"testing"

	"pgregory.net/rapid"

	"example.com/crewplan/dp"
	"example.com/crewplan/dp/internal/proof"
)

// paths force on small problems what only large ones come to.
var paths = map[string]struct {
	room   int64
	change func(*proof.Effort)
}{
	"list at once":         {1 << 30, func(e *proof.Effort) { e.RootRounds, e.Slack, e.FitWork = 0, 9, 0 }},
	"spill at once":        {1 << 30, func(e *proof.Effort) { e.RootRounds, e.Slack, e.MemoryStates = 0, 9, 0 }},
	"split before listing": {1 << 30, func(e *proof.Effort) { e.RootRounds, e.CaseRounds, e.ListStates = 0, 0, 150 }},
	"long routes":          {1 << 30, func(e *proof.Effort) { e.Long, e.Slack, e.FitWork = true, 9, 0 }},
	"tiny disk":            {20, func(e *proof.Effort) { e.RootRounds, e.Slack, e.MemoryStates = 0, 9, 30 }},
}

func TestEveryPathAgreesWithTheExhaustiveSolver(t *testing.T) {
	defer dp.Force(nil)
	for name, path := range paths {
		dp.Force(path.change)
		blocks, states := 0, int64(0)
		rapid.Check(t, func(t *rapid.T) {
			p := problems(5, 9).Draw(t, "problem")
			want, store := exhaustive(p), &pooled{room: path.room}
			got := solveIn(t, p, store, dp.Options{NoHeuristic: true})
			agrees(t, name, p, got, want)
			if blocks, states = blocks+store.appended, states+got.Stats.StatesStored; len(store.saved) > 0 {
				t.Fatalf("%s: %d pools are left", name, len(store.saved))
			}
			agrees(t, name+", in a plain store", p, solve(t, p, dp.Options{NoHeuristic: true}), want)
		})
		if blocks < 10 || name == "spill at once" && states < 1000 {
			t.Errorf("%s: only %d blocks and %d states", name, blocks, states)
		}
	}
}

// Runs are crashed and cancelled at any step, and what they have committed is read as inspect does.
func TestInterruptedCasesGoOnAsIfTheyWereNot(t *testing.T) {
	defer dp.Force(nil)
	// How often a run is stopped depends on timing, so the problems are drawn apart from that.
	r, drawn := rand.New(rand.NewPCG(8, 8)), rand.New(rand.NewPCG(8, 9))
	var open, listing int
	for round := range 40 {
		if round == 4 && testing.Short() {
			return
		}
		path := paths[[]string{"list at once", "spill at once", "split before listing", "tiny disk"}[round%4]]
		dp.Force(path.change)
		p, options := randomProblem(drawn, 11), dp.Options{NoHeuristic: true, Threads: 2}
		want, store, plain := solveIn(t, p, &pooled{room: path.room}, options), &pooled{room: path.room}, &memory{}
		for _, s := range []struct {
			dp.Store
			*memory
		}{{store, &store.memory}, {plain, plain}} {
			for tries, done := 0, false; !done; tries++ {
				ctx, cancel := context.WithCancel(background)
				s.batch, s.crash, options.Threads = 1+r.IntN(30), r.IntN(4+tries), 1+r.IntN(2)
				calls := r.IntN(8 + tries)
				options.Progress = func(dp.Progress) {
					if calls--; calls < 0 {
						cancel()
					}
				}
				got, err := dp.Solve(ctx, p, s.Store, options)
				if cancel(); err != nil && !errors.Is(err, errCrash) {
					t.Fatal(err)
				}
				if done = err == nil && got.Stopped == ""; done { // a proof may be shown before the run has wound up
					s.crash = 0
					got = solveIn(t, p, s.Store, options)
				}
				if done && (got.Status != want.Status || got.Makespan != want.Makespan || s.memory != plain && !reflect.DeepEqual(got.Routes, want.Routes)) {
					t.Fatalf("got %+v, want %+v", got, want)
				}
				cases, states := look(t, p, s.memory)
				open, listing = open+cases, listing+states
			}
		}
	}
	if open < 100 || listing < 100 {
		t.Errorf("only %d open cases and %d listed states were seen", open, listing)
	}
}

func TestARoundBesideTheProofRepeats(t *testing.T) {
	defer dp.Force(nil)
	dp.Force(paths["split before listing"].change)
	r, drawn, overlapping := rand.New(rand.NewPCG(9, 9)), rand.New(rand.NewPCG(9, 10)), 0
	for range 150 {
		p, options := randomProblem(drawn, 11), dp.Options{Threads: 1}
		want, store := solveIn(t, p, &pooled{room: 1 << 30}, options), &pooled{room: 1 << 30}
		for tries, done := 0, false; !done; tries++ {
			ctx, cancel := context.WithCancel(background)
			calls := 2 + r.IntN(8+tries)
			options.Threads, options.Progress = 1+r.IntN(2), func(dp.Progress) {
				if calls--; calls < 0 {
					cancel()
				}
			}
			got, err := dp.Solve(ctx, p, store, options)
			if cancel(); err != nil {
				t.Fatal(err)
			}
			if c, _ := store.Load(); dp.Overlapping(c) {
				overlapping++
			}
			done = got.Stopped == ""
		}
		if got := solveIn(t, p, store, options); got.Status != want.Status || !reflect.DeepEqual(got.Routes, want.Routes) || got.Stats.StatesStored != want.Stats.StatesStored {
			t.Fatalf("got %+v, want %+v", got, want)
		}
	}
	if overlapping < 5 {
		t.Errorf("only %d stops came in mid-round", overlapping)
	}
}

// look counts a checkpoint's open cases and, if it is listing routes, the states of its finished layer.
func look(t *testing.T, p *dp.Problem, store *memory) (cases, states int) {
	c, _ := store.Load()
	if c.Plan == nil {
		return 0, 0
	}
	tree, err := dp.ReadProof(p, c)
	if err != nil {
		t.Fatal(err)
	}
	if tree != nil {
		cases = len(tree.Open)
	}
	if len(c.Passes) == 0 || c.Passes[len(c.Passes)-1].Operators == nil || c.Passes[len(c.Passes)-1].Outcome != dp.Running {
		return cases, 0
	}
	pass := c.Passes[len(c.Passes)-1]
	view, err := dp.NewView(p, c)
	if err != nil {
		t.Fatal(err)
	}
	for _, s := range store.finished {
		value, positions, err := view.Decode(s)
		if at := positions[pass.Operators[0]]; err != nil || len(at.Tasks) != len(pass.Layers)-2 || at.Clock != value {
			t.Fatalf("%+v is %v, %+v in layer %d: %v", s, value, positions, len(pass.Layers)-2, err)
		}
	}
	return cases, len(store.finished)
}
