package dp

import (
	"context"
	"errors"
	"fmt"

	"github.com/vmihailenco/msgpack/v5"

	"example.com/crewplan/dp/internal/fill"
	"example.com/crewplan/dp/internal/layer"
	"example.com/crewplan/dp/internal/model"
	"example.com/crewplan/dp/internal/paper"
)

// A View interprets the states of a checkpoint's last pass, for one goroutine.
type View struct {
	compiled *compiled
	pass     *attempt
	model    *model.Model // of the pass's tasks
	space    layer.Space
	// seats gives the operator of each of a state's routes.
	seats     []int
	routes    [][]int
	positions []Position
	expand    func([]layer.State, *layer.Batch)
}

// A Position is one operator's part of a state.
type Position struct {
	// Tasks are indexes into Problem.Tasks, in the order done.
	Tasks []int
	// Clock is when the last of them ends; 0 with none.
	Clock Time
}

// NewView fails if the checkpoint has no pass.
func NewView(p *Problem, c Checkpoint) (*View, error) {
	var saved plan
	if err := msgpack.Unmarshal(c.Plan, &saved); err != nil {
		return nil, fmt.Errorf("reading the checkpoint's plan: %w", err)
	}
	v := &View{pass: saved.Last, positions: make([]Position, len(p.Operators))}
	if v.pass == nil {
		return nil, errors.New("the run has no pass")
	}
	var err error
	if v.compiled, err = compile(context.Background(), p); err != nil {
		return nil, err
	}
	if q := v.pass.question(v.compiled.Model); q != nil {
		space := fill.New(q, fill.Bounds{})
		v.model, v.space, v.seats = q.Model, space, space.Seats()
	} else {
		v.model, v.space, v.seats = v.compiled.Model, paper.Space{Model: v.compiled.Model}, model.Indexes(len(p.Operators))
	}
	v.routes, v.expand = make([][]int, len(v.seats)), v.space.Expander()
	return v, nil
}

// Decode returns a state's value and each operator's position, in input order.
// The positions are valid until the next call.
//
// In the paper's method the value is the latest return, or NoWay if an operator
// cannot go straight home. In Auto it is the current operator's clock.
func (v *View) Decode(s State) (value Time, positions []Position, err error) {
	if !layer.Fits(s.Routes, v.model.N, len(v.seats)) {
		return 0, nil, fmt.Errorf("state %x is not of this pass: %w", s.Signature, ErrDamaged)
	}
	clear(v.positions)
	for at, route := range layer.Unpack(s.Routes, v.routes) {
		if o := v.seats[at]; len(route) > 0 {
			v.positions[o] = Position{route, v.compiled.time(v.model.Clock(o, route))}
		}
	}
	v.pass.schedule(v.routes)
	if s.Clock >= model.Never {
		return NoWay, v.positions, nil
	}
	return v.compiled.time(s.Clock), v.positions, nil
}

// Successors returns the states that one more task leads to from s, before
// bounds and before dominance by other states' successors.
func (v *View) Successors(s State) []State {
	var out layer.Batch
	v.expand([]layer.State{layer.State(s)}, &out)
	states := make([]State, len(out.States))
	for at, successor := range out.States {
		states[at] = State(successor)
	}
	return states
}
