package simplex

import (
	"math"
	"slices"
)

// Solve pivots to the optimum, or as far as it gets, and returns the cost.
func (p *Program) Solve() (cost float64) {
	if !p.setDuals() {
		p.restart()
	}
	p.rates = slices.Grow(p.rates[:0], len(p.Rows))[:len(p.Rows)]
	for range 50 * len(p.Rows) {
		variable, reducedCost := p.entering()
		if reducedCost >= -Epsilon {
			break
		}
		if !p.pivot(variable, reducedCost) {
			p.restart()
		}
	}
	for at, v := range p.basis {
		cost += p.cost(v) * p.x[at]
	}
	return p.Offset + cost
}

func (p *Program) cost(variable int) float64 {
	switch {
	case variable >= 0:
		return p.Columns[variable].Cost
	case ^variable%2 == 0:
		return p.Rows[^variable/2].Under
	}
	return p.Rows[^variable/2].Over
}

func (p *Program) dot(variable int, v []float64) float64 {
	switch {
	case variable >= 0:
		return p.Columns[variable].dot(v)
	case ^variable%2 == 0:
		return v[^variable/2]
	}
	return -v[^variable/2]
}

// setDuals reports false if rounding errors have built up in the inverse.
func (p *Program) setDuals() bool {
	clear(p.Dual)
	for at, v := range p.basis {
		if cost := p.cost(v); cost != 0 {
			addScaled(p.Dual, p.inverse[at], cost)
		}
	}
	return !slices.ContainsFunc(p.basis, func(v int) bool { return !(math.Abs(p.cost(v)-p.dot(v, p.Dual)) < 1e-6) })
}

// restart returns to the basis in which every row falls short.
func (p *Program) restart() {
	for at, row := range p.Rows {
		clear(p.inverse[at])
		p.inverse[at][at], p.basis[at], p.x[at], p.Dual[at] = 1, ^(2 * at), row.Target, row.Under
	}
}

// entering picks the best variable among the rows' and the next stretch of columns that pays.
func (p *Program) entering() (best int, least float64) {
	for at, row := range p.Rows {
		if cost := row.Under - p.Dual[at]; cost < least {
			best, least = ^(2 * at), cost
		}
		if cost := row.Over + p.Dual[at]; cost < least {
			best, least = ^(2*at + 1), cost
		}
	}
	for seen := range len(p.Columns) {
		if least < -Epsilon && seen >= 3*len(p.Rows) {
			break
		}
		if p.scan--; p.scan < 0 {
			p.scan = len(p.Columns) - 1
		}
		if cost := p.ReducedCost(&p.Columns[p.scan]); cost < least {
			best, least = p.scan, cost
		}
	}
	return best, least
}

func (p *Program) pivot(entering int, reducedCost float64) bool {
	leaving, step := -1, math.Inf(1)
	for at, row := range p.inverse {
		rate := p.dot(entering, row)
		p.rates[at] = rate
		// Adding Epsilon prefers a large pivot among near ties.
		if rate > 1e-7 && (p.x[at]+Epsilon)/rate < step {
			leaving, step = at, (p.x[at]+Epsilon)/rate
		}
	}
	if leaving < 0 {
		return false
	}
	pivotRow, scale := p.inverse[leaving], 1/p.rates[leaving]
	for i := range pivotRow {
		pivotRow[i] *= scale
	}
	step = p.x[leaving] * scale
	for at, rate := range p.rates {
		if at != leaving && math.Abs(rate) > 1e-13 {
			addScaled(p.inverse[at], pivotRow, -rate)
			p.x[at] = max(0, p.x[at]-rate*step)
		}
	}
	addScaled(p.Dual, pivotRow, reducedCost)
	p.basis[leaving], p.x[leaving] = entering, step
	p.Work += int64(len(p.Rows)*(len(p.Rows)+80)) / 2
	return true
}
