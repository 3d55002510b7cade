"""A distance that goes with a train, at enough moments to be linear between them."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from vcplan.running.brakes import Brakes
from vcplan.running.profile import FloatArray

_ERROR_M = 0.02
_GRID_M = 40.0  # short enough that no gradient slips between two samples and their middle
_FURTHEST_M = 15_000  # before a gradient, from where a train's braking could reach it
_MOST_HALVINGS = 12

Distances = Sequence[FloatArray | float]


class Moving(NamedTuple):
    """A train at many moments."""

    brakes: Brakes
    head_m: FloatArray
    speed_mps: FloatArray


def sampled(
    time_s: FloatArray, train: Moving, distances_m: Callable[[Moving], Distances], plain: bool
) -> tuple[FloatArray, FloatArray, Distances]:
    """Times, positions and distances. With `plain` brakes, the nodes of the run are enough."""
    if plain or len(time_s) < 2:
        return time_s, train.head_m, distances_m(train)

    def at(times_s: FloatArray) -> FloatArray:
        head_m, speed_mps = (np.interp(times_s, time_s, own) for own in train[1:])
        found_m = distances_m(Moving(train.brakes, head_m, speed_mps))
        rows = np.empty((2 + len(found_m), len(times_s)))
        for row, values in enumerate((times_s, head_m, *found_m)):
            rows[row] = values
        return rows

    rows = at(np.union1d(time_s, np.interp(_grid_m(train), train.head_m, time_s)))
    found, before, after = [rows], rows[:, :-1], rows[:, 1:]
    for _ in range(_MOST_HALVINGS):
        middle = at((before[0] + after[0]) / 2)
        errors_m = np.abs(middle[2:] - (before[2:] + after[2:]) / 2).max(axis=0)
        if not len(off := (errors_m > _ERROR_M).nonzero()[0]):
            break
        found.append(middle := middle.take(off, axis=1))
        before = np.concatenate((before.take(off, axis=1), middle), axis=1)
        after = np.concatenate((middle, after.take(off, axis=1)), axis=1)
    rows = np.concatenate(found, axis=1)
    times_s, head_m, *others_m = rows[:, rows[0].argsort()]
    return times_s, head_m, others_m


def _grid_m(train: Moving) -> FloatArray:
    if (slopes := train.brakes.slopes).level:
        return np.empty(0)
    from_m = max(train.head_m[0], slopes.corners_m[0] - _FURTHEST_M)
    to_m = min(train.head_m[-1], slopes.corners_m[-1] + train.brakes.length_m)
    return np.arange(from_m, to_m + _GRID_M, _GRID_M, dtype=np.float64)
