"""The tracks of a line as a schematic: positions to scale, and a row for each track.

Rows count downwards from the outward line, which is row 0 and has its side tracks below it. The
return line and its side tracks lie above. Positions are the corridor file's.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import accumulate, pairwise
from typing import NamedTuple

from vcplan.model.corridor import Corridor
from vcplan.model.mirror import line_for, out_index
from vcplan.model.shared_track import shares_tracks, usual_track

BEYOND_M = 12_000  # further past the ends than any view reaches
_SWITCH_M = 40  # for drawing one that the corridor does not give
_USUAL_PLATFORM_M, _BUFFER_M = 400, 50


class TrackPoint(NamedTuple):
    """A corner of the schematic."""

    at_m: float
    row: float


Rail = tuple[TrackPoint, TrackPoint]


class Schematic:
    """Of the outward line alone, or of both. Stations and tracks go by the corridor file."""

    def __init__(self, corridor: Corridor, two_way: bool) -> None:
        self._corridor, self._two_way = corridor, two_way
        self._lines = {back: line_for(corridor, back) for back in (False, True)[: 1 + two_way]}
        self._last = len(corridor.stations) - 1
        first, last = corridor.stations[0], corridor.stations[-1]
        from_m, to_m = min(self._marks_m(0)), max(self._marks_m(self._last))
        if first.terminus:
            from_m = min(from_m, first.at_m - (first.platform_m or _USUAL_PLATFORM_M)) - _BUFFER_M
        if last.terminus:
            # Without a platform's length, a returning train stands beyond the outward stop mark.
            to_m += _BUFFER_M + (_USUAL_PLATFORM_M if two_way and not last.platform_m else 0)
        self.shown_m = from_m, to_m  # all that a view of the whole line must hold
        self.ends_m = (  # a buffer stop, or out of sight
            from_m - (0 if first.terminus else 3 * BEYOND_M),
            to_m + (0 if last.terminus else 3 * BEYOND_M),
        )

    def route(self, returning: bool, tracks: Sequence[int] | None = None) -> list[TrackPoint]:
        """Where a train changes row. `tracks` are in its own order, and by default the usual."""
        line = self._lines[returning]
        tracks = tracks or [usual_track(line, index) for index in range(self._last + 1)]
        points = list[TrackPoint]()
        for index, track in enumerate(tracks[::-1] if returning else tracks):
            way = self._through(index, returning, track)
            points += [*_crossover(points[-1], way[0]), *way] if points else way
        # Stations that lie very close may overlap, and a route must not run backwards.
        rising_m = accumulate((point.at_m for point in points), max)
        points = list(map(TrackPoint, rising_m, [point.row for point in points]))
        turning = [
            point
            for before, point, after in zip(points, points[1:], points[2:], strict=False)
            if not before.row == point.row == after.row
        ]
        return [points[0], *turning, points[-1]]

    def rails(self) -> list[Rail]:
        """All but the crossovers between fast and slow line, which a corridor does not place."""
        found = list[Rail]()
        for back in self._lines:
            ways = [
                [self._through(index, back, track) for track in range(len(station.tracks))]
                for index, station in enumerate(self._corridor.stations)
            ]
            found += [rail for own in ways for way in own for rail in pairwise(way)]
            for here, there in pairwise(ways):
                found += [(way[-1], way[-1]._replace(at_m=there[0][0].at_m)) for way in here]
        return _joined(found)

    def crossovers(self, routes: Iterable[Sequence[TrackPoint]]) -> list[Rail]:
        """Those that these routes take."""
        taken = {rail for route in routes for rail in pairwise(route) if rail[0].row != rail[1].row}
        return sorted(taken.difference(self.rails()))

    def buffers(self) -> Iterator[TrackPoint]:
        for index, at_m in zip((0, self._last), self.ends_m, strict=True):
            station = self._corridor.stations[index]
            for track in range(len(station.tracks) if station.terminus else 0):
                yield TrackPoint(at_m, self._station_row(index, False, track))

    def _through(self, index: int, back: bool, track: int) -> list[TrackPoint]:
        """From the line before a station, over one of its tracks, to the line after it."""
        row, terminus = (
            self._station_row(index, back, track),
            self._corridor.stations[index].terminus,
        )
        before, after = (self._line_row(index, side, back, track) for side in (0, 1))
        corners_m = self._corners_m(index, back)
        points = list(map(TrackPoint, corners_m, (before, row, row, after)))
        if index == 0:
            start = TrackPoint(self.ends_m[0], row if terminus else before)
            points = [start, *points[2 if terminus else 0 :]]
        if index == self._last:
            end = TrackPoint(self.ends_m[1], row if terminus else after)
            points = [*points[: 2 if terminus else 4], end]
        return points

    def _station_row(self, index: int, back: bool, track: int) -> float:
        corridor = self._corridor
        if not (self._two_way and shares_tracks(corridor, index)):
            return -1 - track if back else track
        if set(corridor.sides(index)) <= {1, None}:
            return -track
        return len(corridor.stations[index].tracks) / 2 - 1 - track  # centred between the lines

    def _line_row(self, index: int, side: int, back: bool, track: int) -> float:
        """Beyond the corridor trains turn clear of each other, so no single track goes on."""
        sides = self._corridor.sides(index)
        tracks = sides[side] or (4 if 4 in sides else 2)
        slow = int(tracks == 4 and track > 0)
        return -1 - slow if back and tracks != 1 else slow

    def _corners_m(self, index: int, back: bool) -> list[float]:
        """Where a station's tracks leave the line, run beside it, and are back."""
        corridor = self._corridor
        station, (before, after) = corridor.stations[index], corridor.sides(index)
        shared = self._two_way and shares_tracks(corridor, index)
        spans_m = [self._apart_m(index, own) for own in (self._lines if shared else [back])]
        parts_m, joins_m = zip(*spans_m, strict=True)
        # A loop holds the trains of both directions; elsewhere the neighbour needs its own room.
        part_m = min(parts_m) if before == 1 else max(parts_m) + _SWITCH_M * (before == 4)
        join_m = max(joins_m) if after == 1 else min(joins_m) - _SWITCH_M * (after == 4)
        first_m, last_m = min(self._marks_m(index)), max(self._marks_m(index))
        if shared and len(station.tracks) == 1:  # at an open end, the two lines part just beyond it
            part_m = max(part_m, first_m - _USUAL_PLATFORM_M)
            join_m = min(join_m, last_m + _USUAL_PLATFORM_M)
        part_m = min(first_m, max(part_m, corridor.stations[0].at_m - BEYOND_M))
        join_m = max(last_m, min(join_m, corridor.stations[-1].at_m + BEYOND_M))
        return [
            *(station.entry_switch_m or (part_m, min(part_m + _SWITCH_M, first_m))),
            *(station.exit_switch_m or (max(join_m - _SWITCH_M, last_m), join_m)),
        ]

    def _apart_m(self, index: int, back: bool) -> list[float]:
        line = self._lines[back]
        return sorted(map(line.post_m, line.separate_m(out_index(line, index))))

    def _marks_m(self, index: int) -> list[float]:
        lines = self._lines.values()
        return [line.post_m(line.stations[out_index(line, index)].at_m) for line in lines]


def _crossover(start: TrackPoint, end: TrackPoint) -> Rail:
    """Midway between two stations; it is straight unless the train changes lines."""
    middle_m, half_m = (start.at_m + end.at_m) / 2, min(_SWITCH_M, (end.at_m - start.at_m) / 2)
    return start._replace(at_m=middle_m - half_m), end._replace(at_m=middle_m + half_m)


def _joined(rails: Sequence[Rail]) -> list[Rail]:
    """Each once, with the straight ones of a row end to end."""
    by_row = defaultdict[float, list[Rail]](list)
    slanted = []
    for start, end in sorted(set(rails)):
        own = by_row[start.row]
        if start.row != end.row:
            slanted.append((start, end))
        elif own and start <= own[-1][1]:
            own[-1] = own[-1][0], max(own[-1][1], end)
        else:
            own.append((start, end))
    return [rail for own in by_row.values() for rail in own] + slanted
