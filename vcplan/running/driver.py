"""The legs of one kind of train at each cruising speed that a planner may give it."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import pairwise

from vcplan.model.base import KMH_PER_MPS
from vcplan.model.errors import InputError
from vcplan.running.envelope import rushing_s
from vcplan.running.leg import Leg, Stop
from vcplan.running.run import Run
from vcplan.running.runner import Runner

STEP_KMH = 5
_ALIKE_MPS = 0.01

Speed = float | None  # in km/h; None is the train's own


class Driver:
    """`runner_at` makes the train's runner for a cruising speed."""

    def __init__(
        self,
        runner_at: Callable[[Speed], Runner],
        cruise_kmh: float | None,
        min_cruise_kmh: float | None,
    ) -> None:
        self.runner, self._runner_at = runner_at(cruise_kmh), runner_at
        self.kind = (*self.runner.kind, min_cruise_kmh)
        self.speeds: tuple[Speed, ...] = (None, *_grid_kmh(self.runner, min_cruise_kmh))
        self._runners: dict[Speed, Runner] = {None: self.runner}
        self._slowed: dict[tuple[Leg, float], Leg] = {}

    def leg(
        self,
        start: Stop | None,
        end: Stop | None,
        tracks: Sequence[int],
        first: int,
        last: int,
        speed: Speed = None,
    ) -> Leg:
        """The train's own leg if that is no faster anyway. It tops this speed to rush a bank.

        A slowed leg cruises, as its purpose is an even speed behind a slower train.
        """
        own = self.runner.leg(start, end, tracks, first, last)
        if speed is None:
            return own
        if (own, speed) not in self._slowed:
            self._slowed[own, speed] = own
            cruising = self.runner.leg(start, end, tracks, first, last, driving="cruise")
            if speed / KMH_PER_MPS < max(cruising.profile.nodes_mps) - _ALIKE_MPS:
                try:
                    slowed = self._at(speed).leg(start, end, tracks, first, last, driving="cruise")
                except InputError:  # it stalls
                    if is_outer(own):
                        return own
                    # By its time, as a replay will drive it.
                    run = cruising.profile
                    span_m = run.state(0.0)[0], run.state(cruising.running_s)[0]
                    time_s = round(rushing_s(run, own.brakes, span_m, speed / KMH_PER_MPS), 3)
                    slowed = self.runner.leg(
                        start, end, tracks, first, last, time_s, driving="cruise"
                    )
                self._slowed[own, speed] = replace(slowed, slowed_kmh=speed, unslowed=own)
        return self._slowed[own, speed]

    def run(
        self,
        stops: Sequence[Stop],
        tracks: Sequence[int],
        first: int,
        last: int,
        speeds: Sequence[Speed] = (),
    ) -> Run:
        """With speeds by leg. Those of its outer legs must be the same."""
        run = Run.of(self.runner, stops, tracks, first, last)
        if not any(speeds):
            return run
        legs = tuple(
            self.leg(*ends, run.tracks, first, last, speed)
            for ends, speed in zip(pairwise([None, *stops, None]), speeds, strict=True)
        )
        outer = (leg.slowed_kmh for leg in legs if leg.slowed_kmh and is_outer(leg))
        return replace(run, runner=self._at(next(outer, None)), legs=legs)

    def _at(self, speed: Speed) -> Runner:
        if speed not in self._runners:
            self._runners[speed] = self._runner_at(speed)
        return self._runners[speed]


def is_outer(leg: Leg) -> bool:
    """Whether it reaches its cruising speed only beyond the corridor.

    No written time tells that speed. A timetable has one `cruise_kmh` for all such legs of a train.
    """
    own = leg.unslowed or leg
    if own.start and own.end:
        return False
    nodes = zip(own.profile.nodes_s, own.profile.nodes_mps, strict=True)
    inside_mps = [speed_mps for time_s, speed_mps in nodes if 0 <= time_s <= own.running_s]
    inside_mps += [own.profile.state(time_s)[1] for time_s in (0.0, own.running_s)]
    return max(inside_mps) < max(own.profile.nodes_mps) - _ALIKE_MPS


def _grid_kmh(runner: Runner, least_kmh: float | None) -> list[float]:
    """Round speeds below its own, falling, and the least."""
    own_kmh = min(
        runner.corridor.line_speed_kmh, runner.stock.max_kmh, runner.cruise_kmh or math.inf
    )
    if least_kmh is None or least_kmh >= own_kmh:
        return []
    steps = range(math.ceil(own_kmh / STEP_KMH) - 1, math.floor(least_kmh / STEP_KMH), -1)
    return [*(float(STEP_KMH * step) for step in steps), least_kmh]
