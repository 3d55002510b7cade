"""The fastest run under a speed ceiling."""

import math
from collections.abc import Sequence

from vcplan.running.brakes import Brakes
from vcplan.running.braking import braking_distance_m
from vcplan.running.ceiling import Permitted, ProfileSection, ceiling_of
from vcplan.running.outline import Outline
from vcplan.running.profile import Profile, StallError
from vcplan.running.run_up import CRAWL_MPS, LEAST_GAIN_MPS2, RunUp, Traction, step_for_s

_FEW_STEPS = 8  # are quicker to take than to look up
_TINY = 1e-7


def drive(
    start_m: float,
    sections: Sequence[ProfileSection],
    traction: Traction,
    brakes: Brakes,
    cruise_mps: float,
    from_rest: bool,
    to_rest: bool,
    permitted: Permitted | None = None,
) -> Outline:
    """Full power up to the ceiling, and service braking as late as each lower one allows."""
    entry_mps, ceiling = ceiling_of(start_m, sections, brakes, cruise_mps, to_rest, permitted)
    x, v, t = start_m, 0.0 if from_rest else entry_mps, 0.0
    at_m, speed_mps, time_s = [x], [v], [t]
    acceleration, step_s = traction.acceleration, traction.step_s
    steps: list[int] = []
    run_ups: dict[int, RunUp] = {}

    def reach(x: float, v: float, t: float, count: int) -> None:
        at_m.append(x)
        speed_mps.append(v)
        time_s.append(t)
        steps.append(count)

    for end_m, top_mps, permille, brake_mps2, exit_mps in ceiling:
        if v < top_mps - _TINY and end_m - x > _FEW_STEPS * step_s * v:
            run_up = traction.run_up(v, permille)
            if count := run_up.steps_within(end_m - x, top_mps, brake_mps2, exit_mps):
                run_ups[len(steps)], taken = run_up, slice(count + 1)
                x, t = sum(run_up.steps_m[taken], x), sum(run_up.steps_s[taken], t)
                v = run_up.speeds_mps[count]
                reach(x, v, t, count)
        while (left_m := end_m - x) > _TINY:
            spare_m = left_m - braking_distance_m(v, brake_mps2, exit_mps)  # before it must brake
            a = acceleration(v, permille)
            if spare_m <= _TINY and a > -brake_mps2:
                braking_s = 2 * left_m / (v + exit_mps)
                x, v, t = end_m, exit_mps, t + braking_s
                reach(x, v, t, math.ceil(braking_s / step_s))
                break
            if v >= top_mps - _TINY and a >= 0:
                a, dx = 0.0, spare_m
            else:
                dt = step_for_s(a, step_s)
                span_s = left_m / v if v * dt > left_m else dt
                if a > 0 and v + a * span_s > top_mps:
                    span_s = (top_mps - v) / a
                a = acceleration(abs(v + a * span_s / 2), permille)
                if a < LEAST_GAIN_MPS2 and v + a * dt < CRAWL_MPS:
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
            reach(x, v, t, 1)
    return Outline(Profile(at_m, speed_mps, time_s), steps, run_ups)
