"""The limits and gradients that one train meets."""

import math
from bisect import bisect_left
from collections.abc import Iterable, Mapping
from itertools import pairwise, repeat

import numpy as np

from vcplan.model.base import KMH_PER_MPS
from vcplan.model.corridor import Corridor
from vcplan.running.brakes import Brakes
from vcplan.running.ceiling import ProfileSection


def sections_between(
    corridor: Corridor,
    span_m: tuple[float, float],
    stock: str | None,
    tracks: Mapping[int, int],
    brakes: Brakes | None = None,
) -> list[ProfileSection]:
    """Sections by head position. A limit lasts until the tail has cleared it.

    Without `brakes` the train is a point on level track. Without `stock`, any could run there.
    """
    (from_m, to_m), length_m = span_m, brakes.length_m if brakes else 0.0
    limits = [(a, b + length_m, kmh) for a, b, kmh in _limits(corridor, stock, tracks)]
    limits = [limit for limit in limits if limit[0] < to_m and limit[1] > from_m]
    cuts = {at_m for limit in limits for at_m in limit[:2]}
    slopes = brakes.slopes if brakes and not brakes.slopes.level else None
    if brakes and slopes:
        slope_cuts_m = brakes.driving_cuts_m
        cuts.update(slope_cuts_m[slice(*slope_cuts_m.searchsorted(span_m))].tolist())
    edges_m = [from_m, *sorted(m for m in cuts if from_m < m < to_m - 1e-3), to_m]
    middles_m = [(start_m + end_m) / 2 for start_m, end_m in pairwise(edges_m)]
    top_kmh = min(corridor.line_speed_kmh, corridor.stock[stock].max_kmh if stock else math.inf)
    speeds_mps = [top_kmh / KMH_PER_MPS] * len(middles_m)
    for start_m, end_m, kmh in sorted(limits, key=lambda limit: -limit[2]):  # the lowest last
        first, last = bisect_left(middles_m, start_m), bisect_left(middles_m, end_m)
        speeds_mps[first:last] = [min(kmh, top_kmh) / KMH_PER_MPS] * (last - first)
    permilles = slopes.mean_permille(np.array(middles_m)).tolist() if slopes else repeat(0.0)
    return list(map(ProfileSection, edges_m[1:], speeds_mps, permilles))


def _limits(
    corridor: Corridor, stock: str | None, tracks: Mapping[int, int]
) -> Iterable[tuple[float, float, float]]:
    for limit in corridor.speed_limits:
        if limit.applies_to(stock):
            yield limit.from_m, limit.to_m, limit.kmh
    for index, choice in tracks.items():
        station = corridor.stations[index]
        track = station.tracks[choice]
        if station.entry_switch_m and track.entry_kmh:
            yield *station.entry_switch_m, track.entry_kmh
        if station.exit_switch_m and track.exit_kmh:
            yield *station.exit_switch_m, track.exit_kmh
