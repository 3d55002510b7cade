"""The limits and gradients that one train meets."""

from collections.abc import Iterable, Mapping

import numpy as np

from vcplan.model.base import KMH_PER_MPS
from vcplan.model.corridor import Corridor
from vcplan.running.profile import ProfileSection


def sections_between(
    corridor: Corridor,
    from_m: float,
    to_m: float,
    length_m: float,
    max_kmh: float,
    tracks: Mapping[int, int],
) -> list[ProfileSection]:
    """Sections by head position. A limit lasts until the tail has cleared it."""
    limits = [(start, end + length_m, kmh) for start, end, kmh in _limits(corridor, tracks)]
    limits = [limit for limit in limits if limit[0] < to_m and limit[1] > from_m]
    slopes = [
        (slope.from_m, slope.to_m, slope.permille)
        for slope in corridor.gradients
        if slope.from_m < to_m and slope.to_m > from_m
    ]
    cuts = {
        at_m
        for start_m, end_m, _ in limits + slopes
        for at_m in (start_m, end_m)
        if from_m < at_m < to_m - 1e-3
    }
    ends_m = np.array([*sorted(cuts), to_m])
    middles_m = (ends_m + np.concatenate(([from_m], ends_m[:-1]))) / 2
    speeds_kmh = np.full(len(ends_m), min(corridor.line_speed_kmh, max_kmh), dtype=float)
    permilles = np.zeros(len(ends_m))
    for start_m, end_m, kmh in limits:
        covered = slice(*middles_m.searchsorted((start_m, end_m)))
        speeds_kmh[covered] = np.minimum(speeds_kmh[covered], kmh)
    for start_m, end_m, permille in slopes:
        permilles[slice(*middles_m.searchsorted((start_m, end_m)))] = permille
    return list(
        map(
            ProfileSection, ends_m.tolist(), (speeds_kmh / KMH_PER_MPS).tolist(), permilles.tolist()
        )
    )


def _limits(corridor: Corridor, tracks: Mapping[int, int]) -> Iterable[tuple[float, float, float]]:
    for limit in corridor.speed_limits:
        yield limit.from_m, limit.to_m, limit.kmh
    for index, choice in tracks.items():
        station = corridor.stations[index]
        track = station.tracks[choice]
        if station.entry_switch_m and track.entry_kmh:
            yield *station.entry_switch_m, track.entry_kmh
        if station.exit_switch_m and track.exit_kmh:
            yield *station.exit_switch_m, track.exit_kmh
