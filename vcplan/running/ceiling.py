"""The highest speed at each point from which a train can still meet all that lies ahead."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from typing import NamedTuple

from vcplan.running.brakes import Brakes
from vcplan.running.braking import LEAST_MPS2, braking_distance_m, braking_speed_mps

_SHORTEST_M = 1e-3


class ProfileSection(NamedTuple):
    """Track with one limit and one gradient, from the end of the section before."""

    end_m: float
    limit_mps: float
    permille: float


class CeilingPiece(NamedTuple):
    """No faster than `top_mps`, nor than braking at one rate to `exit_mps` at its end allows."""

    end_m: float
    top_mps: float
    permille: float
    brake_mps2: float
    exit_mps: float


class Permitted(NamedTuple):
    """A further ceiling, as the square of the speed from each position on. It is linear between."""

    at_m: list[float]
    squares: list[float]

    def cut(self, start_m: float, sections: Sequence[ProfileSection]) -> list[ProfileSection]:
        ends_m = [section.end_m for section in sections]
        inner_m = (at_m for at_m in self.at_m if start_m + _SHORTEST_M < at_m < ends_m[-1])
        cuts_m = sorted({*ends_m, *inner_m})
        return [ProfileSection(at_m, *sections[bisect_left(ends_m, at_m)][1:]) for at_m in cuts_m]

    def square_at(self, at_m: float) -> float:
        if not 0 <= (node := bisect_right(self.at_m, at_m) - 1) < len(self.at_m) - 1:
            return math.inf
        here, then = self.squares[node : node + 2]
        if not then < here < math.inf:  # it rises only by a step, at a target
            return here
        share = (at_m - self.at_m[node]) / (self.at_m[node + 1] - self.at_m[node])
        return here + share * (then - here)


def ceiling_of(
    start_m: float,
    sections: Sequence[ProfileSection],
    brakes: Brakes,
    cruise_mps: float,
    to_rest: bool,
    permitted: Permitted | None = None,
) -> tuple[float, list[CeilingPiece]]:
    """The speed at the start, and the pieces. A section is cut where the brake's rate changes."""
    (from_mps, rates_mps2), pieces = brakes.service_rates, []
    last_band = len(from_mps) - 1
    exit_mps = 0.0 if to_rest else min(sections[-1].limit_mps, cruise_mps)
    sections = permitted.cut(start_m, sections) if permitted else sections
    starts_m = [start_m, *(section.end_m for section in sections[:-1])]
    for from_m, (end_m, limit_mps, permille) in zip(starts_m[::-1], sections[::-1], strict=True):
        top_mps, hardest_mps2 = limit_mps if limit_mps < cruise_mps else cruise_mps, math.inf
        if permitted and (square := permitted.square_at(from_m)) < math.inf:
            top_mps = min(top_mps, math.sqrt(square))
            if exit_mps < top_mps - 1e-9 and permitted.square_at((from_m + end_m) / 2) < square:
                hardest_mps2 = (square - exit_mps**2) / (2 * (end_m - from_m))
        band = bisect_right(from_mps, min(exit_mps, top_mps - 1e-9)) - 1 if last_band else 0
        while True:
            rate_mps2 = rates_mps2[band] + brakes.mps2_per_permille * permille
            if not LEAST_MPS2 < rate_mps2 < hardest_mps2:
                rate_mps2 = min(max(LEAST_MPS2, rate_mps2), hardest_mps2)
            if band == last_band or (next_mps := from_mps[band + 1]) >= top_mps:
                break
            band, cut_m = band + 1, end_m - braking_distance_m(next_mps, rate_mps2, exit_mps)
            if cut_m < from_m + _SHORTEST_M:
                break
            if cut_m < end_m - _SHORTEST_M:
                pieces.append(CeilingPiece(end_m, top_mps, permille, rate_mps2, exit_mps))
                end_m, exit_mps = cut_m, next_mps
        pieces.append(CeilingPiece(end_m, top_mps, permille, rate_mps2, exit_mps))
        if exit_mps < top_mps:
            exit_mps = min(braking_speed_mps(end_m - from_m, rate_mps2, exit_mps), top_mps)
        else:
            exit_mps = top_mps
    return exit_mps, pieces[::-1]
