"""The clock-face period at which a cycle is run, and its UIC 406 occupancy."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count

from vcplan.planning.planner import Cycle, Planner
from vcplan.running.run import Path

HOUR_S = 3600


@dataclass(frozen=True)
class Applied:
    cycle: Cycle
    period_s: float
    paths: tuple[Path, ...]

    @property
    def cycles(self) -> int:
        """Whole cycles an hour; none if the period is two hours or more."""
        return round(HOUR_S / self.period_s) if self.period_s <= HOUR_S else 0

    @property
    def occupancy(self) -> float:
        return self.cycle.occupation_s / self.period_s


def least_period_s(cycle: Cycle, max_occupancy: float) -> float:
    return max(cycle.cycle_s, cycle.occupation_s / max_occupancy) - 1e-7


def periods_s(least_s: float) -> Iterator[float]:
    """Clock-face periods from the shortest up: whole shares of an hour, then whole hours."""
    yield from (HOUR_S / cycles for cycles in range(math.floor(HOUR_S / least_s), 0, -1))
    yield from (float(HOUR_S * hours) for hours in count(max(2, math.ceil(least_s / HOUR_S))))


def at_period(cycle: Cycle, period_s: float) -> Applied | None:
    rules = cycle.timing.problem.rules
    if period_s < least_period_s(cycle, rules.max_occupancy):
        return None
    paths = cycle.timing.paths(period_s, buffered=True)
    return Applied(cycle, period_s, paths) if paths else None


def applied(planner: Planner, cycle: Cycle) -> Applied:
    """The most whole cycles an hour that fit the cycle and the occupancy limit."""
    stops = cycle.plan.stops
    for period_s in periods_s(least_period_s(cycle, planner.problem.rules.max_occupancy)):
        if found := at_period(cycle, period_s) or at_period(planner.plain(stops), period_s):
            return found
        plan = planner.for_period(stops, period_s, math.inf).plan
        if plan and (other := planner.timed(plan)) and (found := at_period(other, period_s)):
            return found
    raise AssertionError("the periods go on for ever")
