"""The limits and gradients that one train meets."""

import math
from collections.abc import Iterable, Mapping

import numpy as np

from vcplan.model.base import KMH_PER_MPS
from vcplan.model.corridor import Corridor
from vcplan.running.brakes import Brakes
from vcplan.running.ceiling import ProfileSection
from vcplan.running.slopes import middles_m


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
    if brakes:
        cuts.update(brakes.driving_cuts_m[slice(*brakes.driving_cuts_m.searchsorted(span_m))])
    edges_m = np.array([from_m, *sorted(m for m in cuts if from_m < m < to_m - 1e-3), to_m])
    at_m, top_kmh = middles_m(edges_m), corridor.stock[stock].max_kmh if stock else math.inf
    speeds_kmh = np.full(len(at_m), min(corridor.line_speed_kmh, top_kmh), dtype=float)
    for start_m, end_m, kmh in limits:
        covered = slice(*at_m.searchsorted((start_m, end_m)))
        speeds_kmh[covered] = np.minimum(speeds_kmh[covered], kmh)
    permilles = np.zeros(len(at_m))
    if brakes and not brakes.slopes.level:
        permilles = brakes.slopes.mean_permille(at_m)
    columns = edges_m[1:], speeds_kmh / KMH_PER_MPS, permilles
    return list(map(ProfileSection, *(column.tolist() for column in columns)))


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
