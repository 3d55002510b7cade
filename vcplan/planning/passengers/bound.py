"""The least generalized travel time that any plan with given stops could have."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from vcplan.planning.options import Options
from vcplan.planning.problem import Problem
from vcplan.planning.requirements import Variant
from vcplan.running.profile import FloatArray
from vcplan.scoring.bound import IdealJourneys
from vcplan.scoring.calls import NO_CALL, CallTimes
from vcplan.scoring.score import TravelTime, travel_times

_CELLS = 1_000_000  # in the travel times by pair that are worked out together


def least_travel_times(
    problem: Problem,
    demand: FloatArray | None,
    variants: Sequence[Variant],
    periods_s: Sequence[float],
) -> list[list[TravelTime]]:
    """By variant and period."""
    stations, patterns = len(problem.corridor.stations), problem.patterns
    batch, found = max(1, _CELLS // (stations**2 * len(periods_s))), list[TravelTime]()
    for start in range(0, len(variants), batch):
        by_train = [
            list(map(_quickest_s, problem.options(v))) for v in variants[start : start + batch]
        ]
        arrival_s, departure_s = np.array(by_train).transpose(2, 1, 3, 0).repeat(len(periods_s), -1)
        times = CallTimes(
            np.where(np.isnan(arrival_s), NO_CALL, 0).astype(np.int8),
            np.nan_to_num(arrival_s),
            np.nan_to_num(departure_s),
            np.tile(periods_s, len(by_train)),
        )
        journeys = IdealJourneys(problem.corridor, times, patterns.rules, patterns.weights)
        found += travel_times(journeys.minutes(), demand)
    return [found[k : k + len(periods_s)] for k in range(0, len(found), len(periods_s))]


@lru_cache(maxsize=4096)
def _quickest_s(own: Options) -> FloatArray:
    """Arrival and departure by station, with each leg at its quickest; NaN where it passes."""
    times_s, clock_s = np.full((2, len(own.tracks)), np.nan), 0.0
    for step, station in zip(own.steps, own.stations, strict=False):
        clock_s += min(move.running_s for move in step.moves)
        times_s[:, station] = clock_s, clock_s + own.service.dwell_s[station]
        clock_s += own.service.dwell_s[station]
    return times_s
