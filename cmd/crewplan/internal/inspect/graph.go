package inspect

import (
	"bytes"
	"fmt"
	"io"
	"reflect"
	"slices"
	"strings"

	"example.com/crewplan/codec/plain"
	"example.com/crewplan/dp"
)

// maxGraphStates is about where Graphviz gets slow and its picture useless.
const maxGraphStates = 1000

type node struct {
	dp.State
	id, label string
	// orders are the operators' tasks.
	orders [][]int
	// parent is a state that leads to this very one.
	parent *node
	bold   bool
}

type edge struct {
	from, to *node
	// dominated says that the successor lost to the alternative state at to.
	dominated bool
}

// WriteGraph draws the layers on disk for Graphviz.
func (r *Run) WriteGraph(w io.Writer) error {
	layers := r.readable()
	if len(layers) == 0 {
		return r.explainAbsent(0)
	}
	if states := states(layers); states > maxGraphStates {
		return fmt.Errorf("%w: the layers on disk hold %s states, and a graph of more than %s cannot be read. "+
			"Look at one layer with --layer K and --best N or --histogram, or solve in a new folder with --keep-layers and a small --stop-at-layer K",
			dp.ErrInvalid, grouped(states), grouped(maxGraphStates))
	}
	view, err := dp.NewView(r.Problem, r.Checkpoint)
	if err != nil {
		return err
	}
	ranks := make([][]*node, len(layers))
	var edges []edge
	for i, l := range layers {
		if ranks[i], err = r.nodes(view, l.Index); err != nil {
			return err
		}
		if i > 0 {
			edges = append(edges, connect(view, ranks[i-1], ranks[i])...)
		}
	}
	for n := r.goal(ranks[len(ranks)-1]); n != nil; n = n.parent {
		n.bold = true
	}
	_, err = io.WriteString(w, dot(ranks, edges))
	return err
}

func (r *Run) nodes(view *dp.View, layer int) (nodes []*node, err error) {
	names := escapeNames(r.Problem, dotText)
	err = r.Scan(layer, func(s dp.State) error {
		value, positions, err := view.Decode(s)
		n := &node{State: clone(s), id: fmt.Sprintf("s%d_%d", layer, len(nodes))}
		n.label = fmt.Sprintf(`layer %d, value %s\n`, layer, appendTime(nil, value, "none"))
		for o, at := range positions {
			n.orders = append(n.orders, slices.Clone(at.Tasks))
			if len(at.Tasks) > 0 {
				n.label += fmt.Sprintf(`%s: %s (%v)\l`, names.operators[o], names.appendTasks(nil, at.Tasks, ", "), at.Clock)
			}
		}
		nodes = append(nodes, n)
		return err
	})
	return nodes, err
}

// dotText escapes a name for a label, and shortens it: Graphviz limits a string's length.
func dotText(name string) string {
	const longest = 32
	if runes := []rune(name); len(runes) > longest {
		name = string(runes[:longest/2]) + "…" + string(runes[len(runes)-longest/2+1:])
	}
	return strings.NewReplacer(`\`, `\\`, `"`, `\"`, "&", "&amp;").Replace(plain.Line(name))
}

// connect generates the parents' successors again, since a layer keeps only
// the winners. One with no alternative in the layer was pruned, and has no edge.
func connect(view *dp.View, parents, children []*node) (edges []edge) {
	bySignature := map[string]*node{}
	for _, child := range children {
		bySignature[string(child.Signature)] = child
	}
	for _, parent := range parents {
		for _, successor := range view.Successors(parent.State) {
			child := bySignature[string(successor.Signature)]
			if child == nil {
				continue
			}
			same := bytes.Equal(successor.Routes, child.Routes)
			if same && child.parent == nil {
				child.parent = parent
			}
			edges = append(edges, edge{parent, child, !same})
		}
	}
	return edges
}

// goal is the state that is the result's schedule, or else one as short, or nil.
func (r *Run) goal(last []*node) (goal *node) {
	result := &r.Checkpoint.Result
	for _, n := range last {
		routes, err := dp.Timetable(r.Problem, n.orders)
		if err != nil || slices.ContainsFunc(routes, func(route dp.Route) bool { return route.Return > result.Makespan }) {
			continue
		}
		if goal == nil || reflect.DeepEqual(routes, result.Routes) {
			goal = n
		}
	}
	return goal
}

func dot(ranks [][]*node, edges []edge) string {
	var out strings.Builder
	out.WriteString(`digraph states {
  graph [rankdir=LR, ranksep=0.9, nodesep=0.15]
  node [shape=box, fontname=Helvetica, fontsize=10, color=gray40]
  edge [arrowsize=0.6, color=gray50]
`)
	const bold = "style=bold, penwidth=2.5, color=black"
	for _, rank := range ranks {
		out.WriteString("  {\n    rank=same\n")
		for _, n := range rank {
			style := ""
			if n.bold {
				style = ", " + bold
			}
			fmt.Fprintf(&out, "    %s [label=\"%s\", tooltip=\"%x\"%s]\n", n.id, n.label, n.Signature, style)
		}
		out.WriteString("  }\n")
	}
	for _, e := range edges {
		style := ""
		if e.dominated {
			style = " [style=dashed, color=firebrick]"
		} else if e.to.bold && e.to.parent == e.from {
			style = " [" + bold + "]"
		}
		fmt.Fprintf(&out, "  %s -> %s%s\n", e.from.id, e.to.id, style)
	}
	return out.String() + "}\n"
}
