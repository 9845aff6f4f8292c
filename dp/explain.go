package dp

import (
	"context"
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// orphan returns a task that no operator may do, or -1.
func (r *run) orphan() int {
	return slices.Index(r.model.Anyone().Can, false)
}

// unqualified says why nobody may do task j.
func (r *run) unqualified(j int) string {
	p, t := r.problem, &r.problem.Tasks[j]
	var allowed []*Operator
	for o := range p.Operators {
		if t.Operators == nil || slices.Contains(t.Operators, o) {
			allowed = append(allowed, &p.Operators[o])
		}
	}
	if allowed == nil {
		return fmt.Sprintf("no operator is allowed to do task %q", t.Name)
	}
	who := "no operator"
	if t.Operators != nil {
		who = "no operator allowed to do it"
	}
	lacking := slices.DeleteFunc(slices.Clone(t.Skills), func(skill string) bool {
		return slices.ContainsFunc(allowed, func(o *Operator) bool { return slices.Contains(o.Skills, skill) })
	})
	if len(lacking) == 0 {
		return fmt.Sprintf("task %q needs the skills %s, and %s has them all", t.Name, list(t.Skills), who)
	}
	return fmt.Sprintf("task %q needs the %s %s, which %s has", t.Name, plural(len(lacking), "skill"), list(lacking), who)
}

func plural(n int, noun string) string {
	if n == 1 {
		return noun
	}
	return noun + "s"
}

// list quotes names, so that users' text stays text: "a", "b" and "c".
func list(names []string) string {
	const most = 12
	var quoted []string
	for _, name := range names[:min(len(names), most)] {
		quoted = append(quoted, strconv.Quote(name))
	}
	if len(names) > most {
		quoted = append(quoted, fmt.Sprintf("%d more", len(names)-most))
	}
	if last := len(quoted) - 1; last > 0 {
		return strings.Join(quoted[:last], ", ") + " and " + quoted[last]
	}
	return strings.Join(quoted, "")
}

// explain says why a problem, proved to have no schedule, has none.
func (r *run) explain(context.Context) error {
	if r.model.clipped {
		return fmt.Errorf("%w: no schedule ends by %v, and longer times cannot be added up exactly", ErrInvalid, r.model.time(r.model.horizon))
	}
	r.plan.Reason = "no schedule keeps every rule"
	return nil
}
