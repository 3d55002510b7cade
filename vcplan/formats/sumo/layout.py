"""One direction of the corridor cut into edges, each with one limit and one gradient."""

from bisect import bisect_right
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import NamedTuple

from vcplan.formats.sumo.markup import ids_for
from vcplan.formats.sumo.positions import SHORTEST_M, FromTo, snapped, span
from vcplan.formats.sumo.trackwork import Trackwork
from vcplan.model.base import KMH_PER_MPS
from vcplan.model.station import LINES

_RETURN = ".return"


@dataclass(frozen=True)
class Node:
    """A point at which edges meet. Where both directions do, their nodes have one id."""

    id: str
    at_m: float
    row: int  # in which it is drawn
    height_m: float
    signal: bool
    diamond: bool


@dataclass(frozen=True)
class Edge:
    """A piece of one track between two nodes."""

    id: str
    start: Node
    end: Node
    track: int
    limit_mps: float
    opposite: str | None  # the id of the same piece in the other direction, if they share it

    @property
    def lane(self) -> str:
        return f"{self.id}_0"

    @property
    def length_m(self) -> float:
        return self.end.at_m - self.start.at_m


class _Abreast(NamedTuple):
    """The edges between two cuts: a station's tracks, a line, or the fast and slow line.

    In a crossover the two lines are followed by the ways across: one for each, or one for both.
    """

    edges: list[Edge]
    station: int | None = None  # whose track decides which of them a train takes
    by_line: bool = False
    crosses_to: int | None = None  # the station at the other end of a crossover

    def taken(self, tracks: Sequence[int]) -> Edge:
        if self.station is None:
            return self.edges[0]
        if not self.by_line:
            return self.edges[tracks[self.station]]
        slow = tracks[self.station] > 0
        if self.crosses_to is None or slow == (tracks[self.crosses_to] > 0):
            return self.edges[slow]
        return self.edges[-1 if slow else len(LINES)]


class Layout:
    """A station's tracks are edges side by side, each with its own way over the switches.

    Both directions are given the same cuts, and number them in the order of the corridor file.
    """

    def __init__(self, work: Trackwork, cuts_m: Iterable[float]) -> None:
        self.corridor, self._work = work.corridor, work
        self.from_m, self.to_m = work.from_m, work.to_m
        back = self.corridor.returning
        self.suffix = _RETURN * back  # of its ids
        self._codes = ids_for(self.corridor.codes[:: -1 if back else 1])
        self._first_row = back * max(len(station.tracks) for station in self.corridor.stations)
        inside_m = sorted({m for m in map(snapped, cuts_m) if work.from_m < m < work.to_m})
        ends_m = [work.from_m, *inside_m, work.to_m]
        self._numbers = {m: k for k, m in enumerate(reversed(ends_m) if back else ends_m)}
        self._abreast = [self._between(start_m, end_m) for start_m, end_m in pairwise(ends_m)]
        self._ends_m = ends_m[1:]

    @property
    def edges(self) -> list[Edge]:
        return [edge for abreast in self._abreast for edge in abreast.edges]

    def route(self, tracks: Sequence[int], from_m: float, to_m: float) -> list[Edge]:
        """The edges under a head that runs between two positions on these tracks."""
        passed = self._abreast[self._index(from_m) : self._index(to_m) + 1]
        return [abreast.taken(tracks) for abreast in passed]

    def starting_at(self, tracks: Sequence[int], cut_m: float) -> Edge:
        return self._abreast[bisect_right(self._ends_m, snapped(cut_m))].taken(tracks)

    def platform_id(self, station: int, track: int) -> str:
        """The same in both directions."""
        place = self.corridor.stations[station]
        names = ids_for(each.name for each in place.tracks)
        return f"{self._codes[place.code]}.{names[place.tracks[track].name]}"

    def _index(self, at_m: float) -> int:
        """A head at a node, or barely past it, is still on the edge before."""
        return bisect_right(self._ends_m, at_m - 2 * SHORTEST_M)

    def _between(self, start_m: float, end_m: float) -> _Abreast:
        work, middle_m = self._work, (start_m + end_m) / 2
        if (station := _holding(work.apart_m, middle_m)) is not None:
            tracks = range(len(self.corridor.stations[station].tracks))
            names = [self.platform_id(station, track) for track in tracks]
            return _Abreast(self._edges(names, start_m, end_m), station)
        if (before := _holding(work.lines_m, middle_m)) is None:
            return _Abreast(self._edges(["line"], start_m, end_m))
        lines = self._edges(LINES, start_m, end_m)
        cuts_m = work.crossovers_m.get(before, ())
        near, far = before, before + 1
        if cuts_m and middle_m > cuts_m[1]:
            near, far = far, near
        if start_m not in cuts_m[:-1]:
            return _Abreast(lines, near, by_line=True)
        return _Abreast(lines + _ways_across(lines, cuts_m), near, by_line=True, crosses_to=far)

    def _edges(self, names: Sequence[str], start_m: float, end_m: float) -> list[Edge]:
        middle_m, number = (start_m + end_m) / 2, min(self._numbers[start_m], self._numbers[end_m])
        shared, other_suffix = self._work.sharing.covers(middle_m), _RETURN * (not self.suffix)
        return [
            Edge(
                f"{name}.{number}{self.suffix}",
                self._node(start_m, track),
                self._node(end_m, track),
                track,
                self._limit_kmh(middle_m, track) / KMH_PER_MPS,
                f"{name}.{number}{other_suffix}" if shared else None,
            )
            for track, name in enumerate(names)
        ]

    def _node(self, at_m: float, track: int) -> Node:
        work = self._work
        # Where a station's tracks meet, they share the node; at an end of the line they do not.
        if at_m not in (work.from_m, work.to_m) and _holding(work.apart_m, at_m) is None:
            two_lines = any(from_m <= at_m <= to_m for from_m, to_m in work.lines_m.values())
            track = min(track, 1) if two_lines else 0
        # Descents stay level: SUMO's brakes weaken downhill, and trains overshoot their stops.
        height_m = sum(
            slope.permille / 1000 * (min(at_m, slope.to_m) - slope.from_m)
            for slope in self.corridor.gradients
            if slope.permille > 0 and slope.from_m < at_m
        )
        name, row = f"n{self._numbers[at_m]}.{track}", track
        if not work.sharing.covers(at_m):
            name, row = name + self.suffix, row + self._first_row
        diamond = work.sharing.diamonds.get((at_m, track))
        return Node(diamond or name, at_m, row, height_m, at_m in work.signals_m, bool(diamond))

    def _limit_kmh(self, at_m: float, track: int) -> float:
        corridor = self.corridor
        limits_kmh = [corridor.line_speed_kmh]
        # A limit that names stock is in the phases of those trains.
        for_all = (limit for limit in corridor.speed_limits if limit.applies_to(None))
        limits_kmh += [s.kmh for s in for_all if _covers((s.from_m, s.to_m), at_m)]
        for station in corridor.stations:
            if _covers(station.entry_switch_m, at_m):
                limits_kmh.append(station.tracks[track].entry_kmh or corridor.line_speed_kmh)
            if _covers(station.exit_switch_m, at_m):
                limits_kmh.append(station.tracks[track].exit_kmh or corridor.line_speed_kmh)
        return min(limits_kmh)


Layouts = Mapping[bool, Layout]  # by whether it is the way back


def _ways_across(lines: Sequence[Edge], cuts_m: Sequence[float]) -> list[Edge]:
    """From each line to a middle edge, that edge, or from there to each line.

    With one middle edge, SUMO sees that two trains cannot swap lines at once.
    """

    def moved(node: Node, on_fast: Node) -> Node:
        inside = node.at_m in cuts_m[1:-1]
        return replace(on_fast, id=f"crossover.{on_fast.id}") if inside else node

    fast = lines[0]
    return [
        replace(
            edge,
            id=f"crossover.{edge.id}",
            start=moved(edge.start, fast.start),
            end=moved(edge.end, fast.end),
        )
        for edge in ([fast] if fast.start.at_m == cuts_m[1] else lines)
    ]


def _holding(spans_m: dict[int, FromTo], at_m: float) -> int | None:
    return next((key for key, (from_m, to_m) in spans_m.items() if from_m < at_m < to_m), None)


def _covers(own: FromTo | None, at_m: float) -> bool:
    return own is not None and span(*own)[0] < at_m < span(*own)[1]
