// Package forest bounds the total time that the open tasks need.
//
// If k operators share them, their routes are k paths: a spanning forest of k
// trees, with k ways in and k ways home. The cheapest such forest and ways,
// plus the durations, must fit in the time that those operators have.
//
// Each task is entered once and left once, so adding a penalty to all its ways
// in, and one to all its ways out, changes every schedule by the same amount.
// Any penalties are thus sound; good ones make the cheapest forest look like
// routes. An edge costs the cheaper of its two directions after penalties,
// which keeps the bound strong on one-way travel.
package forest

import (
	"math"
	"slices"

	"example.com/crewplan/dp/internal/model"
)

// Penalties are in ticks shifted left by Shift.
type Penalties struct {
	Shift   int
	In, Out []int64
}

// A graph prices forests of a model's tasks, for one goroutine.
type graph struct {
	m *model.Model
	Penalties
	// back is Travel transposed.
	back [][]int64
	// Longer times count as ceiling. That only lowers the bound, and keeps sums small.
	ceiling int64
	anyone  model.Operator

	// The result of span, each cheapest first.
	edges, starts, ends []part
	nodes               []node
}

// A part is an edge from task a to task b, or a way in or home for task a.
type part struct {
	cost int64
	a, b int32
}

type node struct {
	cost       int64
	task, from int32
}

func newGraph(m *model.Model, threshold int64, p Penalties) *graph {
	g := &graph{m: m, Penalties: p, back: m.Travel, ceiling: threshold + 1, anyone: m.Anyone()}
	if !symmetric(m.Travel) {
		g.back = make([][]int64, m.N)
		for j := range g.back {
			g.back[j] = make([]int64, m.N)
			for i := range g.back[j] {
				g.back[j][i] = m.Travel[i][j]
			}
		}
	}
	return g
}

func symmetric(travel [][]int64) bool {
	for i, row := range travel {
		for j, way := range row[:i] {
			if way != travel[j][i] {
				return false
			}
		}
	}
	return true
}

func (g *graph) scaled(ticks int64) int64 { return min(ticks, g.ceiling) << (g.Shift & 63) }

func (g *graph) arc(a, b int) int64 { return g.scaled(g.m.Travel[a][b]) + g.Out[a] + g.In[b] }

// span finds the cheapest spanning tree of the tasks (Prim), with their ways in
// and home, and returns its cost plus their durations, less their penalties.
// Only as many parts are put in order as that many paths need.
func (g *graph) span(tasks []int, paths int) (cost int64) {
	g.edges, g.starts, g.ends, g.nodes = g.edges[:0], g.starts[:0], g.ends[:0], g.nodes[:0]
	for _, j := range tasks {
		cost += g.scaled(g.m.Duration[j]) - g.In[j] - g.Out[j]
		g.starts = append(g.starts, part{cost: g.scaled(g.anyone.Out[j]) + g.In[j], a: int32(j)})
		g.ends = append(g.ends, part{cost: g.scaled(g.anyone.Home[j]) + g.Out[j], a: int32(j)})
		g.nodes = append(g.nodes, node{cost: math.MaxInt64, task: int32(j)})
	}
	a, outside := g.nodes[0].task, g.nodes[1:]
	for len(outside) > 0 {
		forth, back, in, out := g.m.Travel[a], g.back[a], g.In[a], g.Out[a]
		nearest, least := 0, int64(math.MaxInt64)
		for at := range outside {
			n := &outside[at]
			b := n.task
			if edge := min(g.scaled(forth[b])+out+g.In[b], g.scaled(back[b])+in+g.Out[b]); edge < n.cost {
				n.cost, n.from = edge, a
			}
			if n.cost < least {
				nearest, least = at, n.cost
			}
		}
		a = outside[nearest].task
		g.edges = append(g.edges, part{-least, outside[nearest].from, a}) // negated: what cutting it adds
		cost += least
		outside[nearest], outside = outside[0], outside[1:]
	}
	cheapestFirst(g.edges, paths-1)
	cheapestFirst(g.starts, paths)
	cheapestFirst(g.ends, paths)
	return cost
}

// cheapestFirst puts the k cheapest parts first, in order.
func cheapestFirst(parts []part, k int) {
	for at := range min(k, len(parts)) {
		least := at
		for i := at + 1; i < len(parts); i++ {
			if parts[i].cost < parts[least].cost {
				least = i
			}
		}
		parts[at], parts[least] = parts[least], parts[at]
	}
}

// excess returns the least by which the tasks last spanned overrun, and with how
// many paths. The first free paths need no way in and bring no time; each other
// brings the next of shifts, which descend.
func (g *graph) excess(tree int64, free int, shifts []int64) (least int64, paths int) {
	least = math.MaxInt64 / 2
	for k := range min(free+len(shifts), len(g.ends)) {
		tree += g.ends[k].cost
		if k > 0 {
			tree += g.edges[k-1].cost
		}
		if k >= free {
			tree += g.starts[k-free].cost - shifts[k-free]
		}
		if tree < least {
			least, paths = tree, k+1
		}
	}
	return least, paths
}

// descending sorts the lengths of shifts, longest first.
func descending(shifts []int64) []int64 {
	slices.Sort(shifts)
	slices.Reverse(shifts)
	return shifts
}
