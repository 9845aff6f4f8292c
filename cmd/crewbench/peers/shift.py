"""The problem as crewbench hands it to a peer, and the lines that a peer answers with.

Times are whole ticks. None is a missing way, or no deadline.
"""

import json
import sys
import time
from dataclasses import dataclass
from functools import cached_property

import numpy as np


@dataclass(frozen=True)
class Task:
    site: int
    duration: int
    earliest: int
    deadline: int | None


@dataclass(frozen=True)
class Operator:
    can: frozenset[int]
    start: int
    end: int
    leaves: int
    until: int | None


@dataclass
class Shift:
    travel: list[list[int | None]]
    tasks: list[Task]
    operators: list[Operator]

    @cached_property
    def horizon(self) -> int:
        """No route that waits only when it must ends later."""
        longest = max(way or 0 for row in self.travel for way in row)
        opens = max([t.earliest for t in self.tasks] + [o.leaves for o in self.operators])
        return opens + longest + sum(t.duration + longest for t in self.tasks)

    @cached_property
    def shortest(self) -> list[list[int]]:
        """Shortest-path times; beyond the horizon where there is no path."""
        ways = np.array([[self.horizon + 1 if w is None else w for w in row] for row in self.travel])
        for via in range(len(ways)):
            ways = np.minimum(ways, ways[:, via, None] + ways[None, via, :])
        rows: list[list[int]] = ways.tolist()
        return rows

    @cached_property
    def metric(self) -> bool:
        """No detour beats a direct way."""
        return self.shortest == self.travel

    @cached_property
    def windows(self) -> bool:
        return any(t.earliest > 0 or t.deadline is not None for t in self.tasks)

    def able(self, j: int) -> list[int]:
        return [o for o, operator in enumerate(self.operators) if j in operator.can]

    def soonest_start(self, operator: Operator, j: int) -> int:
        task = self.tasks[j]
        return max(task.earliest, operator.leaves + self.shortest[operator.start][task.site])

    @cached_property
    def round_trips(self) -> list[int]:
        """By task, the soonest return of an operator who does it."""

        def trip(operator: Operator, j: int) -> int:
            task = self.tasks[j]
            return self.soonest_start(operator, j) + task.duration + self.shortest[task.site][operator.end]

        return [
            min([trip(self.operators[o], j) for o in self.able(j)] + [self.horizon]) for j in range(len(self.tasks))
        ]

    @cached_property
    def floor(self) -> int:
        return max(self.round_trips, default=0)

    @cached_property
    def far_first(self) -> list[int]:
        """The order of tasks by which equal operators are told apart."""
        return sorted(range(len(self.tasks)), key=lambda j: -self.round_trips[j])

    def may_follow(self, i: int, j: int) -> bool:
        first, second = self.tasks[i], self.tasks[j]
        way = self.travel[first.site][second.site]
        if i == j or way is None:
            return False
        return second.deadline is None or first.earliest + first.duration + way + second.duration <= second.deadline


class Job:
    """A shift read from standard input. Its clock starts once the imports and the reading are done."""

    def __init__(self) -> None:
        data = json.load(sys.stdin)
        operators = [Operator(**{**o, "can": frozenset(o["can"])}) for o in data["operators"]]
        self.shift = Shift(data["travel"], [Task(**t) for t in data["tasks"]], operators)
        self._limit: float = data["seconds"]
        self._began = time.perf_counter()

    def seconds_left(self) -> float:
        return max(self._limit - (time.perf_counter() - self._began), 0.001)

    def found(self, routes: list[list[int]]) -> None:
        self._say({"routes": routes})

    def finish(self, *, proved: bool, bound: int) -> None:
        """With no schedule found, proved means that there is none."""
        self._say({"done": True, "proved": proved, "bound": bound})

    def _say(self, line: dict[str, object]) -> None:
        print(json.dumps({"seconds": time.perf_counter() - self._began, **line}), flush=True)
