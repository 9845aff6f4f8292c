package strategy

import (
	"testing"

	"example.com/crewplan/dp/internal/model"
	"example.com/crewplan/dp/internal/proof"
)

type bounded struct {
	Ledger
	lower int64
}

func (b bounded) Lower() int64 { return b.lower }

// lone has one operator, and a schedule of 20 tasks that takes 10,000.
func lone(lower int64) *Solver {
	const n = 20
	m := &model.Model{N: n, Duration: make([]int64, n), Earliest: make([]int64, n)}
	op := model.Operator{Out: make([]int64, n), Home: make([]int64, n), Until: model.Never}
	for j := range n {
		m.Duration[j], m.Deadline, m.Travel, op.Can = 500, append(m.Deadline, model.Never), append(m.Travel, make([]int64, n)), append(op.Can, true)
	}
	m.Operators = []model.Operator{op}
	s := &Solver{Plan: &Plan{Work: 10 * second}, Prover: &proof.Prover{Model: m, Disk: noDisk{}}, Ledger: bounded{lower: lower}, Horizon: 1 << 20}
	s.Search.Best = [][]int{model.Indexes(n)}
	s.Core = Core{Picked: 10_000, Again: 20 * second, High: 10_000, Base: []int{0}, Tasks: []int{0}, Spent: s.Work}
	return s
}

type noDisk struct{ proof.Disk }

func (noDisk) End(proof.Ending) {}

func TestCoresThatNoRungHasBeatenClimbToTheTop(t *testing.T) {
	for _, c := range []struct{ lower, high, rung int64 }{{9990, 10_000, 9994}, {9999, 10_000, 9999}, {9990, 9999, 0}, {9000, 10_000, 0}} {
		s := lone(c.lower)
		s.Core.High = c.high
		if s.climbCore(c.lower, s.top()); s.Core.Rung != c.rung {
			t.Errorf("%+v: the rung is %d", c, s.Core.Rung)
		}
	}
}

// A pass at the lower bound has no lower threshold to give way to, so nothing else would ever end it.
func TestOnlyASteepPassGivesWayToCoresThatHaveMadeTheBound(t *testing.T) {
	for _, c := range []struct {
		growth float64
		layer  int64
		base   []int
		ends   bool
	}{{3, second, []int{0}, true}, {3, millisecond, []int{0}, false}, {1.2, 100 * second, []int{0}, false}, {3, second, nil, false}} {
		s := lone(9999)
		s.Core.Base, s.Attempt = c.base, proof.Bare(model.Indexes(s.Model.N), 9999)
		if err := s.learn(s.Attempt, proof.Verdict{Layer: c.layer, Growth: c.growth}); err != nil || (s.Attempt == nil) != c.ends || (s.Core.Again == s.Work) != c.ends {
			t.Errorf("%+v: %v, %+v", c, err, s.Core)
		}
	}
}
