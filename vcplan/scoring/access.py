"""How the passengers of a closed station reach an open one."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from vcplan.model.corridor import Corridor
from vcplan.model.patterns import Weights
from vcplan.running.profile import FloatArray


class StandIns(NamedTuple):
    """By [side, station, timetable]: the nearest open station before it, and the one after it.

    An open station stands in for itself. The cost is infinite on a side that has none.
    """

    station: NDArray[np.intp]
    cycling_s: FloatArray


def stand_ins(corridor: Corridor, weights: Weights, is_open: NDArray[np.bool_]) -> StandIns:
    """`is_open` is by [station, timetable]."""
    count = len(corridor.stations)
    own = np.arange(count)[:, None]
    before = np.maximum.accumulate(np.where(is_open, own, -1))
    after = np.minimum.accumulate(np.where(is_open, own, count)[::-1])[::-1]
    nearest = np.stack((before, after))
    exists = (nearest >= 0) & (nearest < count)
    nearest = np.where(exists, nearest, own)
    return StandIns(nearest, np.where(exists, _cycling_s(corridor, weights)[own, nearest], np.inf))


def _cycling_s(corridor: Corridor, weights: Weights) -> FloatArray:
    """Weighted, by [closed station, open station]."""
    at_km = np.array([station.at_m for station in corridor.stations]) / 1000
    minutes = 60 * np.abs(np.subtract.outer(at_km, at_km)) * weights.detour / weights.cycling_kmh
    for closed, station in enumerate(corridor.stations):
        if isinstance(station.access_min, dict):
            for code, given_min in station.access_min.items():
                minutes[closed, corridor.index(code)] = given_min
        elif station.access_min is not None:
            minutes[closed] = station.access_min
    np.fill_diagonal(minutes, 0.0)
    return np.asarray(60 * minutes * weights.cycling)
