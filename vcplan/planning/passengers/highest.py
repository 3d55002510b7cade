"""The highest frequency that any plan with given stops reaches."""

import math
from collections.abc import Iterable
from typing import NamedTuple

from vcplan.planning.passengers.effort import Effort
from vcplan.planning.passengers.pool import pool_of
from vcplan.planning.passengers.timetabler import Ask, Timetabler
from vcplan.planning.plan import Solved
from vcplan.planning.planner import Cycle
from vcplan.planning.schedule import Schedule, periods_s

_ROUNDING_S = 0.5  # by which the solver may overstate a period


class Fastest(NamedTuple):
    """What some stops allow at most."""

    shortest: Cycle
    schedule: Schedule  # at the highest whole frequency
    proven: bool  # that no plan reaches a higher one


def at_highest(
    timetabler: Timetabler, cycles: Iterable[Cycle], effort: Effort, limit_s: float = math.inf
) -> list[Fastest]:
    """From the shortest cycle of each set of stops. `limit_s` is for each call of the solver."""
    attempts = [_Attempt(timetabler, cycle, effort, limit_s) for cycle in cycles]
    found, waiting = dict[_Attempt, Schedule](), attempts
    while waiting:
        schedules = timetabler.schedules([own.ask() for own in waiting], effort)
        for attempt, schedule in zip(waiting, schedules, strict=True):
            if schedule:
                found[attempt] = schedule
            else:
                attempt.failed()
        waiting = [own for own in waiting if own not in found]
    return [Fastest(own.shortest, found[own], own.proven) for own in attempts]


class _Attempt:
    """Goes up through the clock-face periods until one fits."""

    def __init__(
        self, timetabler: Timetabler, shortest: Cycle, effort: Effort, limit_s: float
    ) -> None:
        self.planner, self.shortest, self._limit_s = timetabler.planner, shortest, limit_s
        self.stops, self.proven = shortest.plan.stops, shortest.proven
        self._known, self._most = [shortest.plan.sketch], effort.picked_plans
        self._pool = pool_of(self.planner, self.stops, self._known, self._most)
        self._solved_s: list[float] = []  # the periods at which the solver has helped
        least_s = max(shortest.cycle_s - _ROUNDING_S, float(self._pool.span.least_s.min()), 1.0)
        self.period_s = next(periods_s(least_s))

    def ask(self) -> Ask:
        return Ask(self._pool, self.period_s)

    def failed(self) -> None:
        """The pool has no plan for this period. One that is not in it may."""
        hopeless = self.period_s < self.shortest.cycle_s - 1e-6
        hopeless |= self._pool.complete or self._pool.searched
        if hopeless or self.period_s in self._solved_s:
            self.period_s = next(periods_s(self.period_s + 0.01))
        elif not self._solved_s:
            self._solve_for_the_occupancy()
        elif self.proven and self.planner.problem.overtaking_at:
            self._solved_s.append(self.period_s)
            self._learn(self.planner.for_period(self.stops, self.period_s, self._limit_s))
        else:
            self._solved_s.append(self.period_s)

    def _solve_for_the_occupancy(self) -> None:
        """The shortest cycle breaks the limit here, but a longer one may occupy the line less."""
        self._solved_s.append(0.0)
        solved = self.planner.within_occupancy(self.stops, self._limit_s)
        self._learn(solved)
        if solved.plan and solved.proven:
            self.period_s = next(periods_s(max(self.period_s, solved.period_s - _ROUNDING_S)))

    def _learn(self, solved: Solved) -> None:
        self.proven &= solved.proven
        if solved.plan:
            self._known.insert(0, solved.plan.sketch)
            self._pool = pool_of(self.planner, self.stops, self._known, self._most)
