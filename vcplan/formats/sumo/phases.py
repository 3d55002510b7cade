"""A leg that SUMO would drive otherwise, as phases of constant acceleration for it to follow."""

from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from vcplan.model.base import KMH_PER_MPS
from vcplan.model.errors import InputError
from vcplan.running.leg import Leg
from vcplan.running.profile import FloatArray
from vcplan.running.run import Run
from vcplan.running.runner import Runner

_ALIKE_S = 0.05
_SPEED_SHARE = 0.002  # by which a phase's speed may differ from the run's
_SHORTEST_M = 2.0


class Phase(NamedTuple):
    """A stretch over which the speed changes evenly."""

    from_m: float
    to_m: float
    from_mps: float
    to_mps: float

    @property
    def mps2(self) -> float:
        return (self.to_mps**2 - self.from_mps**2) / (2 * (self.to_m - self.from_m))


def phases_of(run: Run, leg: Leg) -> list[Phase]:
    """Empty if a cruising speed says it all."""
    return _phases(run.runner, leg, run.tracks, run.first, run.last)


@lru_cache(maxsize=2048)
def _phases(
    runner: Runner, leg: Leg, tracks: tuple[int, ...], first: int, last: int
) -> list[Phase]:
    if _is_plain(runner, leg) and _cruises(runner, leg, tracks, first, last):
        return []
    at_m, speeds_mps = leg.profile.at_m, leg.profile.speed_mps
    return [
        Phase(*at_m[[a, b]].tolist(), *speeds_mps[[a, b]].tolist())
        for a, b in pairwise(_corners(at_m, speeds_mps))
    ]


def _is_plain(runner: Runner, leg: Leg) -> bool:
    """Whether it brakes at one rate, on level track whose limits are those of every train."""
    line, stock = runner.corridor, leg.stock
    spans = [
        *(slope for slope in line.gradients if slope.permille),
        *(own for own in line.speed_limits if runner.stock_name in own.stock_names),
    ]
    met = any(own.from_m < leg.to_m and leg.from_m < own.to_m + leg.length_m for own in spans)
    return not (met or stock.etcs or len(leg.brakes.service_rates.values) > 1)


def _cruises(runner: Runner, leg: Leg, tracks: tuple[int, ...], first: int, last: int) -> bool:
    """Whether it is the quickest run that keeps to its highest speed."""
    peak_kmh = max(leg.profile.nodes_mps) * KMH_PER_MPS
    capped = Runner(runner.corridor, runner.stock_name, runner.units, peak_kmh)
    try:
        other = capped.leg(leg.start, leg.end, tracks, first, last)
    except InputError:
        return False
    return abs(other.running_s - leg.running_s) < _ALIKE_S


def _corners(at_m: FloatArray, speeds_mps: FloatArray) -> list[int]:
    """The nodes to keep: a phase is split where its speed is furthest off, until it is near."""
    kept, phases = {0, len(at_m) - 1}, [(0, len(at_m) - 1)]
    while phases:
        a, b = phases.pop()
        inner = np.arange(a + 1, b)
        inner = inner[np.minimum(at_m[inner] - at_m[a], at_m[b] - at_m[inner]) >= _SHORTEST_M]
        squares = speeds_mps[inner] ** 2
        off = np.abs(np.interp(at_m[inner], at_m[[a, b]], speeds_mps[[a, b]] ** 2) - squares)
        if (off > 2 * _SPEED_SHARE * squares).any():
            kept.add(corner := int(inner[off.argmax()]))
            phases += [(a, corner), (corner, b)]
    return sorted(kept)
