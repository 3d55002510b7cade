"""Stopping patterns for the terminal, one train under another."""

import math
from collections.abc import Sequence

from vcplan.report.blocks import ABSENT, CALLS, PASSES, LineMap, TrainLine
from vcplan.report.terminal_text import Screen, cut, one_line, padded, width_of, wrapped

_DRAWN = str.maketrans({CALLS: "●", PASSES: "─"})
_NAME_WIDTH = 16
_RULER_STEP = 5  # stations
_FEW_STATIONS = 10  # can be counted without a ruler
_WIDEST_PITCH = 3  # columns from one station to the next, on a map with a ruler
_UNBROKEN = "\N{NO-BREAK SPACE}"


def map_lines(block: LineMap, screen: Screen) -> list[str]:
    """Under the stations' names if they fit across, else under numbers that a key explains."""
    indent = _indent(block.trains)
    for labels in (block.stations, block.short_names):
        names = [one_line(label) for label in labels]
        if indent + width_of(head := "  ".join(names)) <= screen.width:
            pitches = [width_of(name) + 2 for name in names]
            lines = [
                _line(own.name, _spread(own.marks, pitches), indent, screen) for own in block.trains
            ]
            return [" " * indent + head, *lines]
    pitch = min(_WIDEST_PITCH, max(1, (screen.width - indent - 2) // len(block.stations)))
    key = ", ".join(
        f"{number}{_UNBROKEN}{one_line(name)}" for number, name in enumerate(block.stations, 1)
    )
    return [
        *_in_bands(block.trains, screen, pitch),
        "",
        *(line.replace(_UNBROKEN, " ") for line in wrapped(key, screen.width)),
    ]


def pattern_lines(trains: Sequence[TrainLine], screen: Screen) -> list[str]:
    """A column for each station. A line that is too long for that is folded."""
    if not _fits(trains, screen):
        return _in_bands(trains, screen, pitch=1)
    indent = _indent(trains)
    return [_line(train.name, train.marks, indent, screen) for train in trains]


def pattern_head(trains: Sequence[TrainLine], screen: Screen) -> list[str]:
    """A ruler for `pattern_lines`, unless they need none or have their own."""
    count = len(trains[0].marks)
    if count <= _FEW_STATIONS or not _fits(trains, screen):
        return []
    return [" " * _indent(trains) + _ruler(range(count), 1)[: screen.width - _indent(trains)]]


def _fits(trains: Sequence[TrainLine], screen: Screen) -> bool:
    """With room for the ruler's last number."""
    return _indent(trains) + len(trains[0].marks) + 2 <= screen.width


def _in_bands(trains: Sequence[TrainLine], screen: Screen, pitch: int) -> list[str]:
    indent, count, lines = _indent(trains), len(trains[0].marks), []
    bands = math.ceil(count / max(_RULER_STEP, (screen.width - indent - 2) // pitch))
    each = math.ceil(count / bands)
    for band in (range(first, min(count, first + each)) for first in range(0, count, each)):
        lines.append(" " * indent + _ruler(band, pitch))
        for train in trains:
            marks = _spread(train.marks[band.start : band.stop], [pitch] * len(band))
            lines.append(_line(train.name, marks, indent, screen))
    return lines


def _ruler(stations: range, pitch: int) -> str:
    """Each number starts above its station."""
    ruler = ""
    for place, station in enumerate(stations):
        wanted = not place or (station + 1) % _RULER_STEP == 0 or pitch >= _WIDEST_PITCH
        if wanted and (not ruler or len(ruler) < place * pitch):
            ruler = ruler.ljust(place * pitch) + str(station + 1)
    return ruler


def _spread(marks: str, pitches: Sequence[int]) -> str:
    """With track between the stations, as far as the train runs."""
    return "".join(
        mark.ljust(pitch, ABSENT if ABSENT in (mark, following) else PASSES)
        for mark, following, pitch in zip(marks, marks[1:] + ABSENT, pitches, strict=True)
    )


def _indent(trains: Sequence[TrainLine]) -> int:
    return min(_NAME_WIDTH, max(width_of(one_line(train.name)) for train in trains)) + 1


def _line(name: str, marks: str, indent: int, screen: Screen) -> str:
    drawn = marks if screen.ascii_only else marks.translate(_DRAWN)
    return (padded(cut(one_line(name), indent - 1), indent) + drawn).rstrip()
