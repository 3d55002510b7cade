"""The fastest run under a speed ceiling."""

import math
from collections.abc import Sequence

from vcplan.running.brakes import Brakes
from vcplan.running.braking import braking_distance_m
from vcplan.running.ceiling import Permitted, ProfileSection, ceiling_of
from vcplan.running.profile import STEP_S, Profile, StallError
from vcplan.running.traction import Acceleration

_CRAWL_MPS = 0.5
_TINY = 1e-7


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
