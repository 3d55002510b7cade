"""A plan set in time, at the clock-face period at which it is run."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import count, pairwise
from typing import NamedTuple

from vcplan.model.base import HOUR_S
from vcplan.planning.paths import Closure
from vcplan.planning.plan import shortest_first, without
from vcplan.planning.timing import Timing
from vcplan.running.driver import is_outer
from vcplan.running.run import Path

OVER_S = 1e-3  # by which rounding may exceed the occupancy limit


class Hold(NamedTuple):
    """A train stands longer than its dwell."""

    train: str
    station: int
    hold_s: float


@dataclass(frozen=True)
class Schedule:
    """`times_s` says, by node of the timing, how much later than its own clock each is run."""

    timing: Timing
    period_s: float
    times_s: tuple[float, ...]

    @classmethod
    def occupying(
        cls, timing: Timing, period_s: float, times_s: tuple[float, ...], occupation_s: float
    ) -> "Schedule":
        """Where its occupation is known already."""
        schedule = cls(timing, period_s, times_s)
        vars(schedule)["occupation_s"] = occupation_s
        return schedule

    @cached_property
    def paths(self) -> tuple[Path, ...]:
        return self.timing.paths_at(self.times_s, self.period_s)

    @cached_property
    def occupation_s(self) -> float:
        """UIC 406: the period once the trains are pushed together, holds counting as dwell."""
        return self.timing.occupation_s(self.times_s)

    @property
    def occupancy(self) -> float:
        return self.occupation_s / self.period_s

    @property
    def hold_s(self) -> float:
        """All holds of one cycle."""
        return sum(self.times_s[nodes[-1]] - self.times_s[nodes[0]] for nodes in self.timing.node)

    @property
    def keeps_the_rules(self) -> bool:
        most_s = self.timing.problem.rules.max_occupancy * self.period_s + OVER_S
        return self.timing.fits(self.times_s, self.period_s) and self.occupation_s <= most_s

    def holds(self) -> Iterator[Hold]:
        """Those of half a second or more."""
        for path, nodes in zip(self.paths, self.timing.node, strict=True):
            for stop, (before, after) in zip(path.run.stops, pairwise(nodes), strict=True):
                if (hold_s := self.times_s[after] - self.times_s[before]) >= 0.5:
                    yield Hold(path.name, stop.station, hold_s)

    def without_idle_slowing(self) -> "Schedule":
        """The same times, with each train as fast beyond the corridor as they allow."""
        best, problem = self, self.timing.problem
        for train, run in enumerate(self.timing.plan.runs):
            if run.runner is (driver := problem.drivers[train]).runner:
                continue
            for faster in driver.speeds[: driver.speeds.index(run.runner.cruise_kmh)]:
                own = [faster if is_outer(leg) else leg.slowed_kmh for leg in run.legs]
                runs = list(best.timing.plan.runs)
                runs[train] = problem.run(train, run.stops, own)
                if [leg.running_s for leg in runs[train].legs] != [
                    leg.running_s for leg in run.legs
                ]:
                    continue
                plan = replace(best.timing.plan, runs=tuple(runs))
                if (other := replace(best, timing=Timing(problem, plan))).keeps_the_rules:
                    best = other
                    break
        return best

    def without_idle_couplings(self) -> "Schedule":
        """The same times, with every coupling undone that they do not need."""
        best, problem = self, self.timing.problem
        for pair in shortest_first(self.timing.plan.couplings):
            plan = best.timing.plan
            parted = replace(plan, couplings=without(plan.couplings, pair))
            other = replace(best, timing=Timing(problem, parted))
            best = other if other.keeps_the_rules else best
        return best


def evenly(timing: Timing, period_s: float) -> Schedule | None:
    """With the spare time shared evenly, at any occupancy. None if the plan does not fit."""
    times_s = timing.evenly_s(period_s, buffered=True)
    return None if times_s is None else Schedule(timing, period_s, tuple(times_s))


def cycles_at(period_s: float) -> int:
    """Whole cycles an hour; none if the period is two hours or more."""
    return round(HOUR_S / period_s) if period_s <= HOUR_S else 0


def periods_s(least_s: float) -> Iterator[float]:
    """Clock-face periods from the shortest up: whole shares of an hour, then whole hours."""
    least_s -= 1e-7
    yield from (HOUR_S / cycles for cycles in range(math.floor(HOUR_S / least_s), 0, -1))
    yield from (float(HOUR_S * hours) for hours in count(max(2, math.ceil(least_s / HOUR_S))))


def scheduled(timing: Timing, period_s: float, wanted_s: Mapping[int, float]) -> Schedule | None:
    """The timetable nearest to these times by node; None if no times keep the rules.

    A train's first or last node may be left out, and then gets the shortest hold that will do.
    """
    closure, times_s = Closure(timing.nodes, timing.arcs(buffered=True), period_s), dict(wanted_s)
    for nodes in timing.node:
        if nodes[0] not in times_s:
            times_s[nodes[0]] = closure.latest(nodes[0], times_s)
    for nodes in timing.node:
        if nodes[-1] not in times_s:
            times_s[nodes[-1]] = closure.earliest(nodes[-1], times_s)
    schedule = Schedule(timing, period_s, tuple(times_s[node] for node in range(timing.nodes)))
    return schedule if schedule.keeps_the_rules else _by_linear_program(timing, period_s, wanted_s)


def _by_linear_program(
    timing: Timing, period_s: float, wanted_s: Mapping[int, float]
) -> Schedule | None:
    """The timetable and its compressed form share their holds, which longest paths cannot say."""
    from ortools.linear_solver import pywraplp  # slow to import, and seldom needed

    program, train = pywraplp.Solver.CreateSolver("GLOP"), timing.train_of
    times = [program.NumVar(-math.inf, math.inf, "") for _ in range(timing.nodes)]
    for u, v, least_s, periods in timing.arcs(buffered=True):
        program.Add(times[v] - times[u] >= least_s - periods * period_s)
    pushes = [program.NumVar(-math.inf, math.inf, "") for _ in timing.node]
    occupation_s = timing.problem.rules.max_occupancy * period_s
    for u, v, least_s, periods in timing.headway_arcs(buffered=False):
        gap = times[v] + pushes[train[v]] - times[u] - pushes[train[u]]
        program.Add(gap >= least_s - periods * occupation_s)
    misses = [program.NumVar(0, math.inf, "") for _ in wanted_s]
    for miss, (node, time_s) in zip(misses, wanted_s.items(), strict=True):
        program.Add(miss >= times[node] - time_s)
        program.Add(miss >= time_s - times[node])
    holds = [times[nodes[-1]] - times[nodes[0]] for nodes in timing.node]
    program.Minimize(program.Sum(misses) + 0.01 * program.Sum(holds))
    if program.Solve() != program.OPTIMAL:
        return None
    schedule = Schedule(timing, period_s, tuple(time.solution_value() for time in times))
    return schedule if schedule.keeps_the_rules else None
