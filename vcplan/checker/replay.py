"""Where a train is at any moment."""

from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from vcplan.checker.stopping import BrakedTrain, Stopping, stopping
from vcplan.checker.supervised import Supervised, supervised
from vcplan.running.profile import FloatArray
from vcplan.running.run import Path, Run

STEP_S = 0.1
GLANCE_S = 4.0


class State(NamedTuple):
    """A train at many moments."""

    head_m: FloatArray
    speed_mps: FloatArray
    next_stop_m: FloatArray  # a standing train's next stop is the one it stands at


class _Nodes(NamedTuple):
    """The nodes of a run's legs, end to end."""

    leg: NDArray[np.int16]
    on_leg_s: FloatArray
    head_m: FloatArray
    speed_mps: FloatArray
    stops_m: FloatArray  # by leg; the last lies far off, or ends the run
    top_mps: float


@lru_cache(maxsize=256)
def _nodes(run: Run) -> _Nodes:
    profiles = [leg.profile for leg in run.legs]
    speed_mps = np.concatenate([own.speed_mps for own in profiles])
    return _Nodes(
        np.arange(len(profiles), dtype=np.int16).repeat([len(own.time_s) for own in profiles]),
        np.concatenate([own.time_s for own in profiles]),
        np.concatenate([own.at_m for own in profiles]),
        speed_mps,
        np.array([leg.to_m for leg in run.legs]),
        float(speed_mps.max()),
    )


class Replay:
    """One train's motion as a function of time."""

    def __init__(self, path: Path) -> None:
        self.path, self.name = path, path.name
        legs = path.run.legs
        self.stock, self.length_m = legs[0].stock, legs[0].length_m
        leg, on_leg_s, self._head_m, self._speed_mps, self._stops_m, self.top_mps = _nodes(path.run)
        starts_s = np.array(path.starts_s)
        self._time_s, self._departures_s = starts_s.take(leg) + on_leg_s, starts_s[1:]
        # When it is on the line at all, and the track on which its conflicts count.
        self.from_s, self.until_s = float(self._time_s[0]), float(self._time_s[-1])
        self.from_m = max(legs[0].counts_from_m, legs[0].from_m - self.length_m)
        self.to_m = min(legs[-1].counts_to_m, legs[-1].to_m)

    @cached_property
    def braked(self) -> BrakedTrain:
        line = self.path.corridor
        return BrakedTrain(self.stock, self.length_m, line.gradients, line.gradient_at == "head")

    @cached_property
    def service(self) -> Stopping:
        return stopping(self.braked, self.stock.service_brake_mps2)

    @cached_property
    def emergency(self) -> Stopping:
        return stopping(self.braked, self.stock.emergency_brake_mps2)

    @cached_property
    def hardest(self) -> Stopping:
        return stopping(self.braked, self.stock.hardest_brake_mps2)

    @cached_property
    def etcs(self) -> Supervised | None:
        return supervised(self.braked, self.path.corridor.etcs) if self.stock.etcs else None

    def longest_stop_m(self, build_up_s: float) -> float:
        """By any of its brakes, from anywhere."""
        v = self.top_mps
        plain_m = build_up_s * v + max(self.service.longest_m(v), self.emergency.longest_m(v))
        return max(plain_m, self.etcs.longest_m(v)) if self.etcs else plain_m

    def watch(self, from_s: float, until_s: float) -> None:
        """Note where the train is every few seconds while it can matter."""
        edges_s = from_s + GLANCE_S * np.arange(int((until_s - from_s) / GLANCE_S) + 2)
        self.glances = edges_s, self.head_m(edges_s)

    def head_m(self, time_s: FloatArray) -> FloatArray:
        return np.asarray(np.interp(time_s, self._time_s, self._head_m))

    def speed_mps(self, time_s: FloatArray) -> FloatArray:
        return np.asarray(np.interp(time_s, self._time_s, self._speed_mps))

    def at(self, time_s: FloatArray) -> State:
        stops_m = self._stops_m[self._departures_s.searchsorted(time_s)]
        return State(self.head_m(time_s), self.speed_mps(time_s), stops_m)

    @property
    def nodes_m(self) -> FloatArray:
        return self._head_m

    def passes_all_s(self, at_m: FloatArray) -> FloatArray:
        return np.asarray(np.interp(at_m, self._head_m, self._time_s))

    def passes_s(self, at_m: float) -> float:
        return float(np.interp(at_m, self._head_m, self._time_s))
