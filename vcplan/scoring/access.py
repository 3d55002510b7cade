"""Where passengers get on and off, and how those of a closed station reach an open one."""

import numpy as np
from numpy.typing import NDArray

from vcplan.model.corridor import Corridor
from vcplan.model.patterns import Weights
from vcplan.running.profile import FloatArray

# By closed station and then by stand-in, the cost of cycling there in each timetable.
StandIns = dict[int, dict[int, FloatArray]]


def of_passenger_stations(
    corridor: Corridor, demand: FloatArray | None, both_ways: bool = False
) -> FloatArray | None:
    """The demand with none to or from a place that has no passengers."""
    boards = np.array([float(station.passengers) for station in corridor.stations])
    if boards.all():
        return demand
    trips = np.outer(boards, boards) * (1.0 if demand is None else demand)
    return np.asarray(np.triu(trips, 1) + both_ways * np.tril(trips, -1))


def stand_ins(corridor: Corridor, weights: Weights, is_open: NDArray[np.bool_]) -> StandIns:
    """The nearest open station on each side. `is_open` is by [station, timetable].

    In a timetable that keeps it open, a station stands in for itself at no cost. The cost is
    infinite in those where a station is no stand-in.
    """
    found: StandIns = {}
    for closed in np.flatnonzero(~is_open.all(axis=1)).tolist():
        found[closed] = {closed: np.where(is_open[closed], 0.0, np.inf)}
        for side in (range(closed - 1, -1, -1), range(closed + 1, len(is_open))):
            seeking = ~is_open[closed]
            for other in side:
                if (arrives := seeking & is_open[other]).any():
                    cost_s = _cycling_s(corridor, weights, closed, other)
                    found[closed][other] = np.where(arrives, cost_s, np.inf)
                    seeking &= ~arrives
    return found


def _cycling_s(corridor: Corridor, weights: Weights, closed: int, other: int) -> float:
    here, there = corridor.stations[closed], corridor.stations[other]
    given = here.access_min
    minutes = given.get(there.code) if isinstance(given, dict) else given
    if minutes is None:
        minutes = 60 * abs(there.at_m - here.at_m) / 1000 * weights.detour / weights.cycling_kmh
    return 60 * minutes * weights.cycling
