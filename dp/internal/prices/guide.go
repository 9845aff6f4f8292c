package prices

import (
	"context"
	"sort"

	"example.com/crewplan/dp/internal/model"
)

// A guide tells a wide effort which tails are unlikely to end a best route. It
// guesses what the head of a route can collect, by a greedy effort against time.
// It is no bound, so an exact effort never asks it.
type guide struct {
	// heads labels the mirrored question.
	heads *labeller
	// aim is what a route should collect.
	aim int32
}

func (g *guide) run(ctx context.Context, class int, p Prizes, tolls *tolls, width int) error {
	l := g.heads
	if err := l.run(ctx, &l.q.Classes[class], p, tolls, greedy); err != nil {
		return err
	}
	g.aim = -l.mean / 5 << width
	for _, best := range l.best(1) {
		g.aim += best.prize
	}
	return nil
}

// floor is the prize that a tail must beat if its task j ends by then.
func (g *guide) floor(j int, end int64) int32 {
	l := g.heads
	labels, latest := l.tasks[j].labels, l.q.Threshold-end+l.q.Duration[j]
	if at := sort.Search(len(labels), func(at int) bool { return labels[at].latest < latest }); at > 0 {
		return g.aim - labels[at-1].prize + l.prize[j] - 1
	}
	return none
}

// mirror turns time round: its routes are those of q backwards. It has only what a labeller reads.
func mirror(q *model.Question) *model.Question {
	m := &model.Model{N: q.N, Duration: q.Duration}
	back := &model.Question{Model: m, Threshold: q.Threshold, Reach: q.Reach, Next: make([]model.Set, q.N)}
	for i := range q.N {
		row := make([]int64, q.N)
		for j := range row {
			if row[j] = q.Travel[j][i]; q.Next[j].Has(i) {
				back.Next[i] = back.Next[i].With(j)
			}
		}
		m.Travel, m.Earliest, m.Deadline = append(m.Travel, row), append(m.Earliest, q.Threshold-q.Deadline[i]), append(m.Deadline, q.Threshold-q.Earliest[i])
	}
	for _, c := range q.Classes {
		class := model.Class{Members: c.Members, Can: c.Can, Out: c.Home, Home: c.Out, From: q.Threshold - c.Limit, Limit: q.Threshold - c.From}
		for j, duration := range q.Duration {
			class.Soonest = append(class.Soonest, q.Threshold-c.Latest[j]+duration)
			class.Latest = append(class.Latest, q.Threshold-c.Soonest[j]+duration)
		}
		back.Classes = append(back.Classes, class)
	}
	return back
}
