package simplex

import (
	"math"
	"math/rand/v2"
	"testing"
)

// A solution is optimal if it and its duals are feasible and cost the same.
func TestSolveIsOptimalAsRowsAndColumnsCome(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for range 100 {
		var p Program
		for range 12 {
			p.AddRow(Row{Target: 1, Under: 2, Over: float64(r.IntN(3))}, nil)
		}
		for range 6 {
			for range 10 {
				p.Columns = append(p.Columns, Column{Cost: r.Float64(), Rows: []uint16{uint16(r.IntN(12)), uint16(r.IntN(12)), uint16(r.IntN(12))}})
			}
			before := p.Solve()
			p.AddRow(Row{Target: float64(r.IntN(3)), Over: 2}, func(c *Column) int { return int(c.Rows[0] % 2) })
			estimate, cost, dual := p.Clone().Probe(2, 100), p.Solve(), 0.0
			if estimate < before-1e-6 || estimate > cost+1e-6 {
				t.Fatalf("the probe's %g is not between %g and %g", estimate, before, cost)
			}
			for at, row := range p.Rows {
				if dual += row.Target * p.Dual[at]; p.x[at] < -1e-6 || p.Dual[at] > row.Under+1e-6 || p.Dual[at] < -row.Over-1e-6 {
					t.Fatalf("row %d has the variable %g and the dual %g", at, p.x[at], p.Dual[at])
				}
			}
			for at := range p.Columns {
				if p.ReducedCost(&p.Columns[at]) < -1e-6 {
					t.Fatalf("column %d would still pay", at)
				}
			}
			if math.Abs(cost-dual) > 1e-6 {
				t.Fatalf("the cost is %g, but the duals show %g", cost, dual)
			}
		}
	}
}
