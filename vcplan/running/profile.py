"""The fastest speed profile under a speed ceiling, as pieces of constant acceleration."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from vcplan.running.brakes import Brakes
from vcplan.running.braking import braking_distance_m
from vcplan.running.ceiling import Permitted, ProfileSection, ceiling_of
from vcplan.running.slopes import FloatArray as FloatArray
from vcplan.running.traction import Acceleration

STEP_S = 0.5
_CRAWL_MPS = 0.5
_TINY = 1e-7


class StallError(Exception):
    """A train cannot climb a gradient."""

    def __init__(self, at_m: float, permille: float) -> None:
        self.at_m, self.permille = at_m, permille


class Profile:
    """Head position, speed and time at nodes, with constant acceleration between them."""

    def __init__(self, at_m: list[float], speed_mps: list[float], time_s: list[float]) -> None:
        self.nodes_m, self.nodes_mps, self.nodes_s = at_m, speed_mps, time_s

    @cached_property
    def at_m(self) -> FloatArray:
        return np.array(self.nodes_m)

    @cached_property
    def speed_mps(self) -> FloatArray:
        return np.array(self.nodes_mps)

    @cached_property
    def time_s(self) -> FloatArray:
        return np.array(self.nodes_s)

    def passing(self, at_m: float) -> tuple[float, float]:
        """Time and speed of the head at a position, held beyond the ends."""
        x, v, t = self.nodes_m, self.nodes_mps, self.nodes_s
        node = bisect_left(x, at_m)
        if node == 0:
            return t[0], v[0]
        if node == len(x):
            return t[-1], v[-1]
        run_m, before_mps = at_m - x[node - 1], v[node - 1]
        share = run_m / (x[node] - x[node - 1])
        speed_mps = math.sqrt(before_mps**2 * (1 - share) + v[node] ** 2 * share)
        return t[node - 1] + 2 * run_m / (before_mps + speed_mps), speed_mps

    def state(self, time_s: float) -> tuple[float, float]:
        """Position and speed of the head at a time, held beyond the ends."""
        x, v, t = self.nodes_m, self.nodes_mps, self.nodes_s
        node = bisect_right(t, time_s)
        if node == 0:
            return x[0], v[0]
        if node == len(t):
            return x[-1], v[-1]
        run_s, before_mps = time_s - t[node - 1], v[node - 1]
        speed_mps = before_mps + (v[node] - before_mps) * run_s / (t[node] - t[node - 1])
        return x[node - 1] + run_s * (before_mps + speed_mps) / 2, speed_mps


def drive(
    start_m: float,
    sections: Sequence[ProfileSection],
    acceleration: Acceleration,
    brakes: Brakes,
    cruise_mps: float,
    from_rest: bool,
    to_rest: bool,
    step_s: float = STEP_S,
    permitted: Permitted | None = None,
) -> Profile:
    """Full power up to the ceiling, and service braking as late as each lower one allows."""
    entry_mps, ceiling = ceiling_of(start_m, sections, brakes, cruise_mps, to_rest, permitted)
    x, v, t = start_m, 0.0 if from_rest else entry_mps, 0.0
    at_m, speed_mps, time_s = [x], [v], [t]
    for end_m, top_mps, permille, brake_mps2, exit_mps in ceiling:
        while (left_m := end_m - x) > _TINY:
            spare_m = left_m - braking_distance_m(v, brake_mps2, exit_mps)  # before it must brake
            a = acceleration(v, permille)
            if spare_m <= _TINY and a > -brake_mps2:
                braking_s = 2 * left_m / (v + exit_mps)
                pieces = math.ceil(braking_s / step_s)
                speeds = [v + (exit_mps - v) * k / pieces for k in range(1, pieces + 1)]
                piece_s = braking_s / pieces
                at_m += [x + (v + u) / 2 * k * piece_s for k, u in enumerate(speeds, 1)]
                time_s += [t + k * piece_s for k in range(1, pieces + 1)]
                speed_mps += speeds
                at_m[-1], speed_mps[-1] = end_m, exit_mps
                x, v, t = end_m, exit_mps, time_s[-1]
                break
            if v >= top_mps - _TINY and a >= 0:
                a, dx = 0.0, spare_m
            else:
                # The gentler the acceleration, the longer a step can be for the same error.
                dt = step_s / (math.sqrt(abs(a)) + 0.125) if a < 0.75 else step_s
                span_s = left_m / v if v * dt > left_m else dt
                if a > 0 and v + a * span_s > top_mps:
                    span_s = (top_mps - v) / a
                a = acceleration(abs(v + a * span_s / 2), permille)
                if a < 0.005 and v + a * dt < _CRAWL_MPS:
                    raise StallError(x, permille)
                if a > 0 and v + a * dt > top_mps:
                    dt = (top_mps - v) / a
                dx = dt * (v + a * dt / 2)
                if dx * (a + brake_mps2) > spare_m * brake_mps2 > 0:
                    dx = spare_m * brake_mps2 / (a + brake_mps2)
            if dx < _TINY:
                dx = _TINY
            ends = dx > left_m - 10 * _TINY
            if ends:
                dx = left_m
            after_mps = math.sqrt(abs(v * v + 2 * a * dx))
            if ends:
                after_mps = min(after_mps, exit_mps)
            t += 2 * dx / (v + after_mps)
            x, v = end_m if ends else x + dx, after_mps
            at_m.append(x)
            speed_mps.append(v)
            time_s.append(t)
    return Profile(at_m, speed_mps, time_s)
