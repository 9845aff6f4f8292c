package prices

import (
	"context"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"example.com/crewplan/dp/internal/model"
)

// randomQuestion has routes that span many epochs, with short and long arcs, and deadlines.
func randomQuestion(r *rand.Rand, tasks int, threshold int64) (*model.Question, Prizes) {
	times := func(most int64) (row []int64) {
		for range tasks {
			row = append(row, r.Int64N(most+1))
		}
		return row
	}
	m := &model.Model{N: tasks, Duration: times(8), Earliest: make([]int64, tasks), Deadline: slices.Repeat([]int64{model.Never}, tasks)}
	m.Operators = []model.Operator{{Can: slices.Repeat([]bool{true}, tasks), Out: times(20), Home: times(20), From: r.Int64N(9), Until: model.Never}}
	p := Prizes{Neighbours: tasks}
	for j := range tasks {
		m.Travel, p.Prize = append(m.Travel, times(25)), append(p.Prize, 1+r.Int32N(20))
		if m.Travel[j][j] = 0; r.IntN(3) == 0 {
			m.Earliest[j] = r.Int64N(threshold / 2)
			m.Deadline[j] = m.Earliest[j] + r.Int64N(threshold/2)
		}
	}
	return m.Ask(threshold), p
}

// Every part of every route must be collectable from where and when it begins.
func TestTheTableHoldsEveryTail(t *testing.T) {
	r, routes := rand.New(rand.NewPCG(1, 1)), 0
	for range 600 {
		q, p := randomQuestion(r, 6, 40+r.Int64N(100))
		p.Grain, p.Neighbours = 1<<r.IntN(3)-1, r.IntN(7)
		table, err := NewTable(context.Background(), q, p, 2, 1<<24)
		if err != nil {
			t.Fatal(err)
		}
		var extend func(route []int, done model.Set)
		extend = func(route []int, done model.Set) {
			if len(route) > 0 && q.Return(0, route) <= q.Threshold {
				before := model.Set{}
				for at, j := range route {
					if routes++; !table.Collects(0, j, q.Clock(0, route[:at+1]), before, table.Owed(done.Minus(before))) {
						t.Fatalf("%v is lost at task %d, in %+v with %+v", route, j, q.Model, p)
					}
					before = before.With(j)
				}
			}
			for j := range model.All(q.N).Minus(done).Each {
				if longer := append(route, j); q.Clock(0, longer) <= q.Threshold {
					extend(longer, done.With(j))
				}
			}
		}
		extend(nil, model.Set{})
	}
	if routes < 10_000 {
		t.Errorf("only %d tails", routes)
	}
}

func TestAHelpingThreadChangesNothing(t *testing.T) {
	q, p := randomQuestion(rand.New(rand.NewPCG(2, 2)), 40, 200)
	p.Neighbours = neighbours
	for _, bytes := range []int64{1 << 26, 1 << 21} { // the second must coarsen
		alone, _ := NewTable(context.Background(), q, p, 1, bytes)
		helped, _ := NewTable(context.Background(), q, p, 2, bytes)
		if alone == nil || !reflect.DeepEqual(alone, helped) {
			t.Errorf("the tables differ in %d bytes", bytes)
		}
	}
}
