"""OR-Tools routing: a cost on the span of time, and guided local search. It proves nothing."""

from ortools.constraint_solver import pywrapcp, routing_enums_pb2

from shift import Job, Shift

SPAN_COST = 100  # against 1 for total time, as in the library's own guide


def transits(shift: Shift) -> list[list[int]]:
    """Nodes are the tasks, then the operators' starts, then their ends.

    Every clock begins at 0, so that the span is the makespan: a late start is part of the first way.
    """
    never = shift.horizon + 1
    sources = [(t.site, t.duration) for t in shift.tasks] + [(o.start, o.leaves) for o in shift.operators]
    rows = []
    for node, (site, delay) in enumerate(sources):
        ways = [never if way is None else delay + way for way in shift.travel[site]]
        ends = [ways[o.end] if node < len(shift.tasks) else 0 for o in shift.operators]
        rows.append([ways[t.site] for t in shift.tasks] + [0] * len(ends) + ends)
    return rows + [[0] * len(rows[0]) for _ in shift.operators]


def main() -> None:
    job = Job()
    shift = job.shift
    n, m = len(shift.tasks), len(shift.operators)
    manager = pywrapcp.RoutingIndexManager(n + 2 * m, m, list(range(n, n + m)), list(range(n + m, n + 2 * m)))
    model = pywrapcp.RoutingModel(manager)
    transit = model.RegisterTransitMatrix(transits(shift))
    model.SetArcCostEvaluatorOfAllVehicles(transit)
    model.AddDimension(transit, shift.horizon if shift.windows else 0, shift.horizon, True, "time")
    clock = model.GetDimensionOrDie("time")
    clock.SetGlobalSpanCostCoefficient(SPAN_COST)
    for o, operator in enumerate(shift.operators):
        if operator.until is not None:
            clock.CumulVar(model.End(o)).SetMax(operator.until)
    # Where a first schedule may be hard to find, tasks can be left out at a prohibitive cost.
    tight = shift.windows or any(o.until is not None for o in shift.operators) or any(None in r for r in shift.travel)
    for j, task in enumerate(shift.tasks):
        index = manager.NodeToIndex(j)
        latest = shift.horizon if task.deadline is None else task.deadline - task.duration
        if latest < task.earliest:
            job.finish(proved=False, bound=0)
            return
        clock.CumulVar(index).SetRange(task.earliest, latest)
        model.VehicleVar(index).SetValues([-1, *shift.able(j)])
        if tight:
            model.AddDisjunction([index], (SPAN_COST + m) * shift.horizon + 1)

    best = shift.horizon + 1

    def report() -> None:
        nonlocal best
        makespan = max(clock.CumulVar(model.End(o)).Min() for o in range(m))
        if makespan >= best:
            return
        routes: list[list[int]] = [[] for _ in range(m)]
        for o, route in enumerate(routes):
            index = model.NextVar(model.Start(o)).Value()
            while not model.IsEnd(index):
                route.append(manager.IndexToNode(index))
                index = model.NextVar(index).Value()
        if sum(map(len, routes)) == n:
            best = makespan
            job.found(routes)

    model.AddAtSolutionCallback(report)
    parameters = pywrapcp.DefaultRoutingSearchParameters()
    parameters.first_solution_strategy = routing_enums_pb2.FirstSolutionStrategy.PARALLEL_CHEAPEST_INSERTION
    parameters.local_search_metaheuristic = routing_enums_pb2.LocalSearchMetaheuristic.GUIDED_LOCAL_SEARCH
    parameters.time_limit.FromMilliseconds(max(int(1000 * job.seconds_left()), 1))
    model.SolveWithParameters(parameters)
    job.finish(proved=False, bound=0)


if __name__ == "__main__":
    main()
