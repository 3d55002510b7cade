"""The line as it lies on the ground, laid out for an SVG in which no label can cover another.

The labels stand in one column, in the order in which their stations lie down the page, each as
near to its station's height as the others allow. So that they have room, the map is turned to run
down the page unless it is about as large with north at the top.
"""

import math
import unicodedata
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from vcplan.model.base import EARTH_RADIUS_M
from vcplan.model.station import Station
from vcplan.report.figures.abbreviation import abbreviated, shared_words
from vcplan.running.profile import FloatArray

_ROW_PX, _LETTER_PX = 16, 6.9  # of the labels, which page.css sets in 12 px
_EDGE_PX, _HEAD_PX, _FOOT_PX = 12, 30, 48
_ELBOW_PX, _NUMBER_PX = 26, 30  # between the map and the names
_LEAST_HEIGHT_PX = 260
_NORTH_UP_SHARE = 0.6  # of the turned map's scale
_LEAST_DOT_PX, _MOST_DOT_PX = 2.5, 5.5


class MapStop(NamedTuple):
    """A passenger station's dot and label, in pixels from the top left."""

    name: str
    short: str  # as much of the name as fits
    calls: float  # an hour
    x: float
    y: float
    radius: float
    label_y: float


class MapStretch(NamedTuple):
    """A straight line between two stations that have coordinates."""

    start: tuple[float, float]
    end: tuple[float, float]
    skips: bool  # whether stations without coordinates lie between them


class MapLayout(NamedTuple):
    """All that the template draws, in pixels."""

    width: float
    height: float
    stops: list[MapStop]
    stretches: list[MapStretch]
    elbow_x: float  # where the leaders bend towards their labels
    number_x: float
    bar_px: float
    bar_m: float
    north_degrees: float  # clockwise from the top


def located(station: Station) -> bool:
    return station.lat is not None and station.lon is not None


def can_be_mapped(stations: Sequence[Station]) -> bool:
    known = list(filter(located, stations))
    return len(known) > 1 and np.ptp(_on_the_ground_m(known), axis=0).max() > 1


def map_layout(
    stations: Sequence[Station], calls: Sequence[float], width_px: float, map_px: float
) -> MapLayout:
    """`calls` are an hour, by station. `map_px` is the part of the width that the line may take."""
    known = [k for k, station in enumerate(stations) if located(station)]
    labelled = [k for k in known if stations[k].passengers]
    room_px = np.array([map_px, max(_LEAST_HEIGHT_PX, _ROW_PX * len(labelled))])
    points_m, north = _oriented(_on_the_ground_m([stations[k] for k in known]), room_px)
    px_per_m = _scale(points_m, room_px)
    points = (points_m - points_m.min(axis=0)) * px_per_m
    spans_px = points.max(axis=0)
    height_px = max(spans_px[1], _ROW_PX * (len(labelled) - 1))
    points += _EDGE_PX + (map_px - spans_px[0]), _HEAD_PX + (height_px - spans_px[1]) / 2
    at = {k: (round(x, 2), round(y, 2)) for k, (x, y) in zip(known, points.tolist(), strict=True)}
    labelled.sort(key=lambda k: at[k][1])
    rows_y = _spread([at[k][1] for k in labelled], _HEAD_PX, _HEAD_PX + height_px)
    elbow_x = map_px + 2 * _EDGE_PX
    number_x, most = elbow_x + _ELBOW_PX + _NUMBER_PX, max(calls) or 1.0
    shared = shared_words([stations[k].label for k in labelled])
    stops = [
        MapStop(
            stations[k].label,
            _cut(stations[k].label, width_px - number_x - 8, shared),
            calls[k],
            *at[k],
            round(max(_LEAST_DOT_PX, _MOST_DOT_PX * math.sqrt(calls[k] / most)), 2),
            round(y, 2),
        )
        for k, y in zip(labelled, rows_y, strict=True)
    ]
    bar_m = _round_length_m(min(map_px * 0.7, 120) / px_per_m)
    return MapLayout(
        width_px,
        round(_HEAD_PX + height_px + _FOOT_PX),
        stops,
        [MapStretch(at[a], at[b], b > a + 1) for a, b in pairwise(known)],
        elbow_x,
        number_x,
        round(bar_m * px_per_m, 2),
        bar_m,
        round(math.degrees(north), 1),
    )


def _on_the_ground_m(stations: Sequence[Station]) -> FloatArray:
    """By station, east and south of the middle one: the azimuthal equidistant projection."""
    lat, lon = np.radians(np.array([(own.lat, own.lon) for own in stations], dtype=float)).T
    middle = len(stations) // 2
    lon, sin_middle, cos_middle = lon - lon[middle], np.sin(lat[middle]), np.cos(lat[middle])
    east = np.cos(lat) * np.sin(lon)
    south = sin_middle * np.cos(lat) * np.cos(lon) - cos_middle * np.sin(lat)
    up = sin_middle * np.sin(lat) + cos_middle * np.cos(lat) * np.cos(lon)
    away_m, bearing = (
        EARTH_RADIUS_M * np.arctan2(np.hypot(east, south), up),
        np.arctan2(east, south),
    )
    return np.column_stack((away_m * np.sin(bearing), away_m * np.cos(bearing)))


def _oriented(points_m: FloatArray, room_px: FloatArray) -> tuple[FloatArray, float]:
    """The points, and the angle by which they have been turned clockwise."""
    along = np.linalg.svd(points_m - points_m.mean(axis=0), full_matrices=False)[2][0]
    east, south = along if along @ (points_m[-1] - points_m[0]) >= 0 else -along
    turned_m = points_m @ np.array([[south, east], [-east, south]])
    # With north at the top, the stations must still lie far enough apart down the page.
    heights_px = [np.ptp(own[:, 1]) * _scale(own, room_px) for own in (points_m, turned_m)]
    if heights_px[0] >= _NORTH_UP_SHARE * heights_px[1]:
        return points_m, 0.0
    return turned_m, math.atan2(east, south)


def _scale(points_m: FloatArray, room_px: FloatArray) -> float:
    return float(np.min(room_px / np.maximum(np.ptp(points_m, axis=0), 1e-6)))


def _spread(wanted_px: Sequence[float], top_px: float, bottom_px: float) -> list[float]:
    """Rising heights, moved as little as will keep them a row apart.

    Rows that would crowd each other become one run, centred on where they want to be.
    """
    runs: list[list[float]] = []  # for each row of a run, where it would have the first of all
    for row, px in enumerate(wanted_px):
        runs.append([px - row * _ROW_PX])
        while len(runs) > 1 and np.mean(runs[-2]) > np.mean(runs[-1]):
            runs[-2:] = [runs[-2] + runs[-1]]
    lowest_px = bottom_px - _ROW_PX * (len(wanted_px) - 1)
    firsts_px = [min(max(sum(run) / len(run), top_px), lowest_px) for run in runs for _ in run]
    return [first_px + row * _ROW_PX for row, first_px in enumerate(firsts_px)]


def _round_length_m(most_m: float) -> float:
    power = 10.0 ** math.floor(math.log10(most_m))
    return max(step * power for step in (1, 2, 5) if step == 1 or step * power <= most_m)


def _cut(name: str, room_px: float, shared: set[str]) -> str:
    def width_px(text: str) -> float:
        wide = sum(unicodedata.east_asian_width(c) in "WF" or c in "MWmw…" for c in text)
        return _LETTER_PX * (len(text) + 0.8 * wide + 0.25 * sum(map(str.isupper, text)))

    cuts = (abbreviated(name, letters, shared) for letters in range(min(len(name), 80), 0, -1))
    return next(cut for cut in cuts if width_px(cut) <= room_px)
