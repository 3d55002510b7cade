"""Gaining speed under full power, worked out once for all the runs that do it alike.

Until a train comes near its ceiling, each step follows from its speed and the gradient alone. So
the legs that set out from rest on one gradient, and the trial speeds of one leg, all begin with
the same steps. A run takes those that stay clear of its own ceiling, and goes on by itself.
"""

import math
from bisect import bisect_left

import numpy as np

from vcplan.running.braking import braking_distance_m
from vcplan.running.profile import STEP_S, FloatArray
from vcplan.running.traction import Acceleration

CRAWL_MPS, LEAST_GAIN_MPS2 = 0.5, 0.005  # below both, a train has stalled
_CLEAR = 1e-4  # of the ceiling, in m and in m/s: far more than rounding
_MOST_KEPT = 256


def step_for_s(acceleration_mps2: float, step_s: float) -> float:
    """The gentler the acceleration, the longer a step can be for the same error."""
    if acceleration_mps2 >= 0.75:
        return step_s
    return step_s / (math.sqrt(abs(acceleration_mps2)) + 0.125)


class RunUp:
    """The steps from one speed on one gradient, as far as any run has needed them.

    Each list has an entry for the start, and one for each step.
    """

    def __init__(
        self, acceleration: Acceleration, step_s: float, from_mps: float, permille: float
    ) -> None:
        self._acceleration, self._step_s, self._permille = acceleration, step_s, permille
        self.steps_m, self.speeds_mps, self.steps_s = [0.0], [from_mps], [0.0]
        self._run_m = [0.0]
        self._tried_mps = [from_mps]  # the highest speed so far, first estimates included
        self._table = np.empty((3, 0))

    def steps_within(self, left_m: float, top_mps: float, brake_mps2: float, to_mps: float) -> int:
        """How many stay below a speed, and leave room to brake to another within a distance."""
        left_m, top_mps = left_m - _CLEAR, top_mps - _CLEAR
        run_m, speeds_mps = self._run_m, self.speeds_mps

        def needs_m(step: int) -> float:
            return run_m[step] + braking_distance_m(speeds_mps[step], brake_mps2, to_mps)

        self._extend(left_m, top_mps)
        count = min(bisect_left(self._tried_mps, top_mps), bisect_left(run_m, left_m))
        if count and needs_m(count - 1) >= left_m:
            count = bisect_left(range(count), left_m, key=needs_m)
        return max(count - 1, 0)

    def table(self, steps: int) -> FloatArray:
        """The first so many: a row each for their length, the speed after them and their time."""
        if (known := self._table.shape[1]) <= steps:
            rows = self.steps_m[known:], self.speeds_mps[known:], self.steps_s[known:]
            self._table = np.concatenate((self._table, np.array(rows, dtype=np.float64)), axis=1)
        return self._table[:, 1 : steps + 1]

    def _extend(self, left_m: float, top_mps: float) -> None:
        acceleration, step_s, permille = self._acceleration, self._step_s, self._permille
        x, v, tried_mps = self._run_m[-1], self.speeds_mps[-1], self._tried_mps[-1]
        while tried_mps < top_mps and x < left_m:
            first = acceleration(v, permille)
            if first <= 0:
                return
            dt = step_for_s(first, step_s)
            a = acceleration(v + first * dt / 2, permille)
            if a <= 0 or (a < LEAST_GAIN_MPS2 and v + a * dt < CRAWL_MPS):
                return
            if (reached_mps := v + (a if a > first else first) * dt) > tried_mps:
                tried_mps = reached_mps
            dx = dt * (v + a * dt / 2)
            after_mps = math.sqrt(v * v + 2 * a * dx)
            self.steps_m.append(dx)
            self.speeds_mps.append(after_mps)
            self.steps_s.append(2 * dx / (v + after_mps))
            x, v = x + dx, after_mps
            self._run_m.append(x)
            self._tried_mps.append(tried_mps)


class Traction:
    """One kind of train under full power, with the run-ups that it has made of late."""

    def __init__(self, acceleration: Acceleration, step_s: float = STEP_S) -> None:
        self.acceleration, self.step_s = acceleration, step_s
        self._run_ups: dict[tuple[float, float], RunUp] = {}

    def run_up(self, from_mps: float, permille: float) -> RunUp:
        if (key := (from_mps, permille)) not in self._run_ups:
            if len(self._run_ups) >= _MOST_KEPT:  # on a hilly line, few outlast their leg
                self._run_ups.clear()
            self._run_ups[key] = RunUp(self.acceleration, self.step_s, from_mps, permille)
        return self._run_ups[key]
