"""The tracks of a line as a strip beside a diagram's station axis: a stroke for each."""

from itertools import groupby

from vcplan.model.corridor import Corridor
from vcplan.model.shared_track import shared_stations
from vcplan.report.figures.style import INK, Spec

WIDTH_PX = 52
_MIDDLE_PX, _PITCH_PX = 26, 5
_MOST_STROKES = 7


def track_strip(corridor: Corridor) -> Spec:
    """What it adds to the layout, to the right of the plot. `corridor` is of either direction."""
    stations, spans = corridor.stations, list[tuple[float, float, int]]()
    for tracks, stretches in groupby(range(len(stations) - 1), corridor.line_tracks.__getitem__):
        own = list(stretches)
        spans.append((stations[own[0]].at_m, stations[own[-1] + 1].at_m, tracks))
    shapes = [stroke for span in spans for stroke in _strokes(corridor, *span)]
    least_m = corridor.length_m / 120  # or a loop on a long line would not show
    for station in (stations[index] for index in shared_stations(corridor)):
        if len(station.tracks) > 1:
            from_m = station.at_m - max(least_m, station.platform_m or 0)
            shapes += _station(corridor, from_m, station.at_m + least_m, len(station.tracks))
    title = {"text": "Tracks", "showarrow": False, "font": {"size": 11}, "xshift": _MIDDLE_PX}
    place = {"xref": "paper", "yref": "paper", "x": 1, "y": 1}
    place |= {"xanchor": "center", "yanchor": "bottom"}
    return {"shapes": shapes, "annotations": [title | place]}


def _station(corridor: Corridor, from_m: float, to_m: float, tracks: int) -> list[Spec]:
    """A box that covers the line's own strokes, with a track as each side."""
    tracks = min(tracks, _MOST_STROKES)
    half_px = _PITCH_PX * max(tracks - 1, 2) / 2
    box = _shape(corridor, from_m, to_m, -half_px, half_px) | {"type": "rect", "fillcolor": "white"}
    return [box, *_strokes(corridor, from_m, to_m, tracks - 2)]


def _strokes(corridor: Corridor, from_m: float, to_m: float, tracks: int) -> list[Spec]:
    offsets_px = (_PITCH_PX * (track - (tracks - 1) / 2) for track in range(tracks))
    return [_shape(corridor, from_m, to_m, px, px) for px in offsets_px]


def _shape(corridor: Corridor, from_m: float, to_m: float, left_px: float, right_px: float) -> Spec:
    return {
        "type": "line",
        "xref": "paper",
        "xsizemode": "pixel",
        "xanchor": 1,
        "x0": _MIDDLE_PX + left_px,
        "x1": _MIDDLE_PX + right_px,
        "y0": round(corridor.post_m(from_m) / 1000, 3),
        "y1": round(corridor.post_m(to_m) / 1000, 3),
        "line": {"color": INK, "width": 1.5},
    }
