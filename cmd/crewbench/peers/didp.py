"""Domain-independent dynamic programming: didppy's complete anytime beam search. Usage: didp.py THREADS

Operators are filled one after another. A state is the open tasks, the operator, the
operator's site, and the clock, which is a resource. The cost is the latest return.
"""

import math
import sys
from functools import reduce
from typing import Any

import didppy as dp

from greedy import greedy
from shift import Job, Shift

# didppy's expressions are a dozen classes that mix freely.
Expression = Any


class Formulation:
    def __init__(self, shift: Shift) -> None:
        self.shift = shift
        # didppy's integers have 32 bits. Its floats hold larger whole numbers exactly.
        self.wide = (len(shift.operators) + 3) * shift.horizon >= 2**31
        self.model = model = dp.Model(float_cost=self.wide)
        self.order = sorted(range(len(shift.operators)), key=self.flexibility)
        self.operators = [shift.operators[o] for o in self.order]
        self.unstarted = len(shift.travel)
        self.task_type = model.add_object_type(number=len(shift.tasks) + 1)  # the last stands for home
        self.open = model.add_set_var(self.task_type, target=list(range(len(shift.tasks))))
        self.operator = model.add_element_var(model.add_object_type(number=len(self.order) + 1), target=0)
        self.site = model.add_element_var(model.add_object_type(number=self.unstarted + 1), target=self.unstarted)
        # An idle operator's late start does not count, so clocks begin no later than a
        # lower bound on the makespan, and the first way makes up the difference.
        self.begins = [min(o.leaves, shift.floor) for o in self.operators] + [0]
        resource: Any = model.add_float_resource_var if self.wide else model.add_int_resource_var
        self.clock = resource(target=self.begins[0], less_is_better=True)
        self.rest: Expression = dp.FloatExpr.state_cost() if self.wide else dp.IntExpr.state_cost()
        model.add_base_case([self.operator == len(self.order)])
        self.add_visits()
        self.add_returns()
        self.add_bounds()

    def flexibility(self, o: int) -> tuple[int, int]:
        operator = self.shift.operators[o]
        return len(operator.can), self.shift.operators.index(operator)

    def table(self, values: Any) -> Expression:
        return self.model.add_float_table(values) if self.wide else self.model.add_int_table(values)

    def tasks(self, tasks: list[int]) -> Expression:
        return self.model.create_set_const(self.task_type, tasks)

    def by_place(self, values: list[list[int]]) -> Expression:
        """Looks up by operator and site. The last row is for the goal."""
        return self.table([*values, [0] * (self.unstarted + 1)])[self.operator, self.site]

    def add_visits(self) -> None:
        shift, never = self.shift, self.shift.horizon + 1
        for j, task in enumerate(shift.tasks):
            ways = []
            for operator, begins in zip(self.operators, self.begins, strict=False):
                row = [
                    never if w[task.site] is None or j not in operator.can else w[task.site] or 0 for w in shift.travel
                ]
                ways.append([*row, row[operator.start] + operator.leaves - begins])
            way = self.by_place(ways)
            end = (dp.max(self.clock + way, task.earliest) if task.earliest else self.clock + way) + task.duration
            conditions = [self.open.contains(j), way < never]
            if task.deadline is not None:
                conditions.append(end <= task.deadline)
                # If no later operator can be in time, this one must be.
                latest = task.deadline - task.duration
                last = max(
                    (k for k, o in enumerate(self.operators) if j in o.can and shift.soonest_start(o, j) <= latest),
                    default=0,
                )
                soonest = self.table([row[task.site] for row in shift.shortest] + [0])[self.site]
                in_time = (self.operator == last) & (self.clock + soonest <= latest)
                self.model.add_state_constr(~self.open.contains(j) | (self.operator < last) | in_time)
            effects = [(self.open, self.open.remove(j)), (self.site, task.site), (self.clock, end)]
            self.model.add_transition(dp.Transition(str(j), cost=self.rest, preconditions=conditions, effects=effects))

    def add_returns(self) -> None:
        shift, never = self.shift, self.shift.horizon + 1
        first_of_last_class = self.operators.index(self.operators[-1])
        for k, operator in enumerate(self.operators):
            home = self.table([never if w[operator.end] is None else w[operator.end] for w in shift.travel] + [0])
            back = (self.site == self.unstarted).if_then_else(0, self.clock + home[self.site])
            due = [j for j in range(len(shift.tasks)) if not any(j in o.can for o in self.operators[k + 1 :])]
            # Once only equal operators are left, each can be made to take the first open task.
            due += shift.far_first[: max(k + 1 - first_of_last_class, 0)]
            conditions = [
                self.operator == k,
                self.open.isdisjoint(self.tasks(due)),
                back <= (shift.horizon if operator.until is None else min(operator.until, shift.horizon)),
            ]
            effects = [(self.operator, k + 1), (self.site, self.unstarted), (self.clock, self.begins[k + 1])]
            cost = dp.max(self.rest, back)
            self.model.add_transition(dp.Transition("home", cost=cost, preconditions=conditions, effects=effects))

    def add_bounds(self) -> None:
        shift, count = self.shift, len(self.operators)
        tasks = range(len(shift.tasks))
        home = self.by_place([[row[o.end] for row in shift.shortest] + [0] for o in self.operators])
        self.model.add_dual_bound((self.operator < count).if_then_else(self.clock + home, 0))
        able = [frozenset(k for k, o in enumerate(self.operators) if j in o.can) for j in tasks]
        for crew in {*able, frozenset(range(count))} - {frozenset()}:
            self.add_load_bounds(crew, [j for j in tasks if able[j] <= crew], home)

    def add_load_bounds(self, crew: frozenset[int], tasks: list[int], home: Expression) -> None:
        """What is left of a crew shares the tasks that only it can do, and the cheapest ways to their sites."""
        shift, count = self.shift, len(self.operators)
        sites = {t.site for t in shift.tasks} | {o.start for o in self.operators}
        work = [t.duration if j in tasks else 0 for j, t in enumerate(shift.tasks)]
        entries = []
        for site in {shift.tasks[j].site for j in tasks} - {o.start for o in self.operators}:
            here = [j for j in tasks if shift.tasks[j].site == site]
            way = min(shift.travel[other][site] or 0 for other in sites - {site})
            if sum(t.site == site for t in shift.tasks) == 1:
                work[here[0]] += way
            else:
                entries.append((self.open.isdisjoint(self.tasks(here)) | (self.site == site)).if_then_else(0, way))
        later = self.table([sum(self.begins[o] for o in crew if o > k) for k in range(count + 1)])[self.operator]
        member = self.table([int(k in crew) for k in range(count + 1)])[self.operator]
        left = self.table([max(sum(o >= k for o in crew), 1) for k in range(count + 1)])[self.operator]
        last_way = min(shift.shortest[t.site][o.end] for t in shift.tasks for o in self.operators)
        load = reduce(lambda a, b: a + b, entries, self.table([*work, 0])[self.open] + member * dp.min(home, last_way))
        if len(crew) == count:
            load = dp.max(load, self.tree_load())
        load += later + member * self.clock
        self.model.add_dual_bound(load / left if self.wide else (load + left - 1) // left)

    def tree_load(self) -> Expression:
        """The ways out of the open tasks form a tree that spans them and home."""
        shift = self.shift
        homes = [min(shift.shortest[t.site][o.end] for o in self.operators) for t in shift.tasks]
        ways = [[shift.shortest[a.site][b.site] for b in shift.tasks] + [homes[k]] for k, a in enumerate(shift.tasks)]
        tree = self.table([*ways, [*homes, 0]]).minimum_spanning_tree(self.open.add(len(shift.tasks)))
        return tree + self.table([t.duration for t in shift.tasks] + [0])[self.open]

    def routes(self, transitions: list[dp.Transition]) -> list[list[int]]:
        routes: list[list[int]] = [[] for _ in self.order]
        k = 0
        for transition in transitions:
            if transition.name == "home":
                k += 1
            else:
                routes[self.order[k]].append(int(transition.name))
        return routes


def main() -> None:
    job = Job()
    if first := greedy(job.shift):
        job.found(first[0])
        if first[1] == job.shift.floor:
            job.finish(proved=True, bound=first[1])
            return
    formulation = Formulation(job.shift)
    solver = dp.CABS(
        formulation.model,
        f_operator=dp.FOperator.Max,
        primal_bound=first[1] if first else None,
        time_limit=job.seconds_left(),
        threads=int(sys.argv[1]),
        quiet=True,
    )
    # As a dual bound, the floor would level the values that guide the beam.
    floor, ended = job.shift.floor, False
    while not ended:
        solution, ended = solver.search_next()
        if solution.transitions:
            job.found(formulation.routes(solution.transitions))
            if solution.cost == floor:
                break
    proved = solution.is_optimal or solution.is_infeasible or solution.cost == floor
    job.finish(proved=proved, bound=max(math.floor(solution.best_bound or 0), floor))


if __name__ == "__main__":
    main()
