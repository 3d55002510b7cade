"""Where a level's signals stand."""

import math
from bisect import bisect_left
from dataclasses import dataclass
from itertools import pairwise

from vcplan.model.base import KMH_PER_MPS
from vcplan.model.corridor import Corridor
from vcplan.model.errors import Key
from vcplan.model.signalling import HYBRID_L3, aspects_of
from vcplan.running.braking import braking_distance_m

_BEYOND_M = 15_000  # blocks go on at least this far past the ends, as the line does
_ROUNDING_M = 0.5


@dataclass(frozen=True)
class Blocks:
    """The signals of one level, and a sentence on where they come from."""

    signals_m: tuple[float, ...]  # block k lies between signals k and k + 1
    warnings_m: tuple[float, ...]  # by block, the first signal that would show it as occupied
    source: str


def worst_braking_m(corridor: Corridor, at_m: float | None = None) -> float:
    """The worst service braking distance of any stock, from the limit at a point or the line's."""
    limits = (
        s.kmh for s in corridor.speed_limits if at_m is not None and s.from_m <= at_m <= s.to_m
    )
    kmh = min([corridor.line_speed_kmh, *limits])
    return max(
        braking_distance_m(min(kmh, stock.max_kmh) / KMH_PER_MPS, stock.service_brake_mps2)
        for stock in corridor.stock.values()
    )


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
        warnings_m = [at_m - _distant_m(corridor, at_m) for at_m in signals_m[:-1]]
    else:
        warnings_m = [signals_m[max(0, k - back)] for k in range(len(signals_m) - 1)]
    if aspects and aspects > 2:
        _require_room_to_stop(corridor, level, signals_m, back, key, given)
    return Blocks(tuple(signals_m), tuple(warnings_m), f"Blocks under {level} come from {source}.")


def _distant_m(corridor: Corridor, at_m: float) -> float:
    """How far before a main signal its distant signal stands: no train passes it too fast."""
    from_m = at_m - worst_braking_m(corridor)
    edges_m = [
        m + side for s in corridor.speed_limits for m, side in ((s.from_m, -1e-3), (s.to_m, 1e-3))
    ]
    needs_m = [
        (m, worst_braking_m(corridor, m)) for m in (from_m, at_m, *edges_m) if from_m <= m <= at_m
    ]
    return max(need_m for _, need_m in needs_m)


def _require_room_to_stop(
    corridor: Corridor, level: str, signals_m: list[float], back: int, key: Key, given: list[float]
) -> None:
    first_m, last_m = corridor.stations[0].at_m, corridor.stations[-1].at_m
    for warning_m, stop_m in zip(signals_m, signals_m[back:], strict=False):
        need_m = worst_braking_m(corridor, warning_m)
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
