package prices

import "math"

// A simplex minimises cost·x subject to Ax = rhs and x ≥ 0, by the revised
// method with a dense inverse. It only suggests prizes: a rounding error here
// can weaken a bound but cannot make it wrong.
type simplex struct {
	rhs []float64
	// The first len(rhs) columns are the identity: a feasible basis, as rhs > 0.
	columns []column
	basis   []int       // by row, the basic column
	inverse [][]float64 // by row
	x, dual []float64
	pivots  int
	scan    int // where the search for an entering column goes on
	entered []float64
}

// A column has the value 1 in each of rows, which may repeat, unless values is set.
type column struct {
	cost   float64
	rows   []uint16
	values []float64
}

const epsilon = 1e-9

func (c *column) dot(v []float64) (sum float64) {
	if c.values == nil {
		for _, row := range c.rows {
			sum += v[row]
		}
		return sum
	}
	for at, row := range c.rows {
		sum += c.values[at] * v[row]
	}
	return sum
}

func (s *simplex) reducedCost(c *column) float64 { return c.cost - c.dot(s.dual) }

func newSimplex(rhs, slackCost []float64) *simplex {
	n := len(rhs)
	s := &simplex{rhs: rhs, basis: make([]int, n), x: make([]float64, n), dual: make([]float64, n), entered: make([]float64, n)}
	for row := range n {
		s.columns = append(s.columns, column{cost: slackCost[row], rows: []uint16{uint16(row)}})
		s.inverse = append(s.inverse, make([]float64, n))
	}
	s.restart()
	return s
}

// restart returns to the first basis.
func (s *simplex) restart() {
	for row := range s.rhs {
		clear(s.inverse[row])
		s.inverse[row][row], s.basis[row], s.x[row], s.dual[row] = 1, row, s.rhs[row], s.columns[row].cost
	}
}

// solve pivots to the optimum, or as far as it gets, and returns the cost.
func (s *simplex) solve() (cost float64) {
	if s.drifted() {
		s.restart()
	}
	for range 50 * len(s.rhs) {
		entering, gain := s.entering()
		if entering < 0 {
			break
		}
		if !s.pivot(entering, gain) {
			s.restart()
		}
	}
	for row, c := range s.basis {
		cost += s.columns[c].cost * s.x[row]
	}
	return cost
}

// drifted reports that rounding errors have built up in the inverse.
func (s *simplex) drifted() bool {
	for _, c := range s.basis {
		if !(math.Abs(s.reducedCost(&s.columns[c])) < 1e-7) {
			return true
		}
	}
	return false
}

// entering picks the best of the next stretch of columns that holds any that pays.
func (s *simplex) entering() (best int, least float64) {
	best, least = -1, -epsilon
	for seen := range len(s.columns) {
		if best >= 0 && seen >= 3*len(s.rhs) {
			break
		}
		if s.scan--; s.scan < 0 {
			s.scan = len(s.columns) - 1
		}
		if cost := s.reducedCost(&s.columns[s.scan]); cost < least {
			best, least = s.scan, cost
		}
	}
	return best, least
}

func (s *simplex) pivot(entering int, reducedCost float64) bool {
	leaving, step := -1, math.Inf(1)
	for row := range s.basis {
		rate := s.columns[entering].dot(s.inverse[row])
		s.entered[row] = rate
		// The epsilon prefers a large pivot among near ties.
		if rate > 1e-7 && (s.x[row]+epsilon)/rate < step {
			leaving, step = row, (s.x[row]+epsilon)/rate
		}
	}
	if leaving < 0 {
		return false
	}
	pivotRow, scale := s.inverse[leaving], 1/s.entered[leaving]
	for i := range pivotRow {
		pivotRow[i] *= scale
	}
	step = s.x[leaving] * scale
	for row, rate := range s.entered {
		if row != leaving && math.Abs(rate) > 1e-13 {
			addScaled(s.inverse[row], pivotRow, -rate)
			s.x[row] = max(0, s.x[row]-rate*step)
		}
	}
	addScaled(s.dual, pivotRow, reducedCost)
	s.basis[leaving], s.x[leaving] = entering, step
	s.pivots++
	return true
}

func addScaled(to, from []float64, factor float64) {
	to = to[:len(from)]
	for i, v := range from {
		to[i] += factor * v
	}
}

// retain drops the columns from first on that are not basic and cost more than limit.
func (s *simplex) retain(first int, limit float64) {
	rowOf := make(map[int]int, len(s.basis))
	for row, c := range s.basis {
		rowOf[c] = row
	}
	kept := first
	for c := first; c < len(s.columns); c++ {
		row, basic := rowOf[c]
		if basic {
			s.basis[row] = kept
		}
		if basic || s.reducedCost(&s.columns[c]) <= limit {
			s.columns[kept] = s.columns[c]
			kept++
		}
	}
	s.columns, s.scan = s.columns[:kept], 0
}
