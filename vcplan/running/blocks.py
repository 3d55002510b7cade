"""Where a level's signals stand."""

import math
from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from vcplan.model.base import KMH_PER_MPS
from vcplan.model.corridor import Corridor
from vcplan.model.errors import Key
from vcplan.model.signalling import HYBRID_L3, aspects_of
from vcplan.running.brakes import brakes_of
from vcplan.running.drive import drive
from vcplan.running.line import sections_between
from vcplan.running.profile import FloatArray, StallError
from vcplan.running.run_up import Traction
from vcplan.running.traction import acceleration_of

_BEYOND_M = 15_000  # blocks go on at least this far past the ends, as the line does
_ROUNDING_M = 0.5
_GRID_M = 25.0
_LEVEL_M = 5e7  # so far off that the track is level and has no limit


@dataclass(frozen=True)
class Blocks:
    """The signals of one level, and a sentence on where they come from."""

    signals_m: tuple[float, ...]  # block k lies between signals k and k + 1
    warnings_m: tuple[float, ...]  # by block, the first signal that would show it as occupied
    source: str


def worst_braking_m(corridor: Corridor, at_m: float | None = None) -> float:
    """The worst service braking distance of any stock, from the limit at a point.

    Without a point, from the line speed on level track or from the limit on any descent.
    """
    return max(_braking_m(corridor, name, at_m) for name in corridor.stock)


def _braking_m(corridor: Corridor, name: str, at_m: float | None) -> float:
    brakes = brakes_of(corridor, name)
    from_m = np.array([-_LEVEL_M if at_m is None else at_m])
    if at_m is None and not brakes.slopes.level:
        corners_m = brakes.slopes.corners_m
        grid_m = np.arange(corners_m[0] - _BEYOND_M, corners_m[-1], _GRID_M)
        from_m = np.concatenate((from_m, corners_m, grid_m))
    return float(brakes.service.distance_m(from_m, _limits_mps(corridor, name, from_m)).max())


def _limits_mps(corridor: Corridor, name: str, at_m: FloatArray) -> FloatArray:
    kmh = np.full_like(at_m, min(corridor.line_speed_kmh, corridor.stock[name].max_kmh), float)
    for limit in (limit for limit in corridor.speed_limits if limit.applies_to(name)):
        kmh[(limit.from_m <= at_m) & (at_m <= limit.to_m) & (kmh > limit.kmh)] = limit.kmh
    return np.asarray(kmh / KMH_PER_MPS)


def blocks_of(corridor: Corridor, level: str) -> Blocks:
    p, aspects = corridor.parameters(level), aspects_of(level)
    back = max(1, (aspects or 0) - 2)
    block_m = p.block_m or max(10.0, worst_braking_m(corridor) / back)
    first_m, last_m = corridor.stations[0].at_m, corridor.stations[-1].at_m
    key: Key = ("signalling", level, "signals_m" if p.signals_m else "block_m")
    if p.signals_m:
        given, source = list(p.signals_m), "the level's own signals_m"
    elif p.block_m:
        given, source = [], f"the level's own block_m of {block_m:g} m"
    elif corridor.signals_m:
        given, source, key = list(corridor.signals_m), "the corridor's signals_m", ("signals_m",)
    else:
        given, source = [], f"the worst braking distance, which makes them {block_m:.0f} m long"
    signals_m = given or [first_m]
    if given:  # a stretch of the corridor without signals is one block
        before_m = [min(first_m, given[0] - block_m)] * (given[0] > first_m)
        signals_m = [*before_m, *given, *[max(last_m, given[-1] + block_m)] * (given[-1] < last_m)]
    behind = max(0, math.ceil((signals_m[0] - first_m + _BEYOND_M) / block_m)) + back + 1
    ahead = max(0, math.ceil((last_m + _BEYOND_M - signals_m[-1]) / block_m)) + back
    signals_m = [
        *(signals_m[0] - k * block_m for k in range(behind, 0, -1)),
        *signals_m,
        *(signals_m[-1] + k * block_m for k in range(1, ahead + 1)),
    ]
    if level == HYBRID_L3:
        signals_m = [
            a + k * p.sub_block_m
            for a, b in pairwise(signals_m)
            for k in range(math.ceil((b - a - 1e-6) / p.sub_block_m))
        ] + signals_m[-1:]
    if aspects == 2:
        warnings_m = _distants_m(corridor, np.array(signals_m[:-1])).tolist()
    else:
        warnings_m = [signals_m[max(0, k - back)] for k in range(len(signals_m) - 1)]
    if aspects and aspects > 2:
        _require_room_to_stop(corridor, level, signals_m, back, key, given)
    return Blocks(tuple(signals_m), tuple(warnings_m), f"Blocks under {level} come from {source}.")


def _distants_m(corridor: Corridor, signals_m: FloatArray) -> FloatArray:
    """Where the distant signal of each main signal stands: no train passes it too fast."""
    from_m = signals_m - worst_braking_m(corridor)
    sides_m = [m for s in corridor.speed_limits for m in (s.from_m - 1e-3, s.to_m + 1e-3)]
    near_m = np.clip(np.array([-np.inf, np.inf, *sides_m])[:, None], from_m, signals_m)
    starts_m = [
        brakes_of(corridor, name).service.reaches_m(
            signals_m, 0.0, _limits_mps(corridor, name, near_m).max(axis=0)
        )
        for name in corridor.stock
    ]
    return np.asarray(np.min(starts_m, axis=0))


def _needed_m(corridor: Corridor, name: str, at_m: Sequence[float]) -> FloatArray:
    """To stop from the highest speed that a train of this stock can have at each point."""
    brakes, span_m = brakes_of(corridor, name), (at_m[0], at_m[-1] + _BEYOND_M)
    sections = sections_between(corridor, span_m, name, {}, brakes)
    traction = Traction(acceleration_of(brakes.stock))
    try:
        run = drive(at_m[0], sections, traction, brakes, math.inf, False, False)
    except StallError:  # it may still run on the rest of the line
        run = drive(at_m[0], sections, Traction(lambda *_: 10.0), brakes, math.inf, False, False)
    profile = run.profile()
    speeds_mps = np.array([profile.passing(own_m)[1] for own_m in at_m])
    return brakes.service.distance_m(np.array(at_m), speeds_mps)


def _require_room_to_stop(
    corridor: Corridor, level: str, signals_m: list[float], back: int, key: Key, given: list[float]
) -> None:
    first_m, last_m = corridor.stations[0].at_m, corridor.stations[-1].at_m
    needs_m = np.max([_needed_m(corridor, name, signals_m) for name in corridor.stock], axis=0)
    for warning_m, stop_m, need_m in zip(signals_m, signals_m[back:], needs_m, strict=False):
        # Signals added beyond the given ones are not the user's to answer for.
        own = (
            given[0] <= warning_m and stop_m <= given[-1]
            if given
            else first_m <= warning_m <= last_m
        )
        if own and stop_m - warning_m < need_m - _ROUNDING_M:
            raise corridor.error(
                (*key, bisect_left(given, warning_m)),
                f"under {level}{' on the way back' * corridor.returning}, the signal at "
                f"{corridor.post_m(warning_m):.10g} m warns of the one at "
                f"{corridor.post_m(stop_m):.10g} m, but a train needs {need_m:.0f} m to stop, not "
                f"{stop_m - warning_m:.0f} m.",
                "Space the signals wider, lower the limit there, or use more aspects.",
            )
