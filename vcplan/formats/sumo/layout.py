"""The corridor cut into edges, each with one limit and one gradient."""

from bisect import bisect_right
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise

from vcplan.formats.sumo.markup import ids_for
from vcplan.model.base import KMH_PER_MPS
from vcplan.model.corridor import Corridor

SHORTEST_M = 0.1  # SUMO's own tolerance for positions
_PAST_MERGE_M = 1.0


@dataclass(frozen=True)
class Node:
    """A point at which edges meet."""

    id: str
    at_m: float
    track: int
    height_m: float
    signal: bool


@dataclass(frozen=True)
class Edge:
    """A piece of one track between two nodes."""

    id: str
    start: Node
    end: Node
    track: int
    limit_mps: float

    @property
    def lane(self) -> str:
        return f"{self.id}_0"

    @property
    def length_m(self) -> float:
        return self.end.at_m - self.start.at_m


class Layout:
    """A station's tracks are edges side by side, each with its own way over the switches."""

    def __init__(
        self, corridor: Corridor, from_m: float, to_m: float, extra_cuts_m: Iterable[float]
    ) -> None:
        self.corridor = corridor
        self._codes = ids_for(corridor.codes)
        self._from_m, self._to_m = _snapped(from_m), _snapped(to_m)
        self._apart_m = {
            index: self._apart(index)
            for index, station in enumerate(corridor.stations)
            if len(station.tracks) > 1
        }
        # A merge is a block: a signal on each track before it, and one just past it.
        self._signals_m = set()
        for index, (_, end_m) in self._apart_m.items():
            if end_m < self._to_m:
                guard_m = min(_snapped(corridor.separate_m(index)[1]), _snapped(end_m - SHORTEST_M))
                self._signals_m |= {guard_m, _snapped(end_m + _PAST_MERGE_M)}
        # Each stretch is the station whose tracks lie apart there, if any, and its edges.
        self._stretches: list[tuple[int | None, list[Edge]]] = []
        cuts_m = self._cuts_m(extra_cuts_m)
        for number, (start_m, end_m) in enumerate(pairwise(cuts_m)):
            self._stretches.append(self._stretch(number, start_m, end_m))
        self._ends_m = cuts_m[1:]

    @property
    def edges(self) -> list[Edge]:
        return [edge for _, edges in self._stretches for edge in edges]

    def route(self, tracks: Sequence[int], from_m: float, to_m: float) -> list[Edge]:
        """The edges under a head that runs between two positions on these tracks."""
        stretches = self._stretches[self._index(from_m) : self._index(to_m) + 1]
        return [edges[0 if station is None else tracks[station]] for station, edges in stretches]

    def starting_at(self, tracks: Sequence[int], cut_m: float) -> Edge:
        station, edges = self._stretches[bisect_right(self._ends_m, _snapped(cut_m))]
        return edges[0 if station is None else tracks[station]]

    def platform_id(self, station: int, track: int) -> str:
        place = self.corridor.stations[station]
        names = ids_for(each.name for each in place.tracks)
        return f"{self._codes[place.code]}.{names[place.tracks[track].name]}"

    def _index(self, at_m: float) -> int:
        """A head at a node, or barely past it, is still on the edge before."""
        return bisect_right(self._ends_m, at_m - 2 * SHORTEST_M)

    def _apart(self, index: int) -> tuple[float, float]:
        station = self.corridor.stations[index]
        start_m, end_m = self.corridor.separate_m(index)
        if station.entry_switch_m:
            start_m = _span(*station.entry_switch_m)[0]
        if station.exit_switch_m:
            end_m = _span(*station.exit_switch_m)[1]
        return _snapped(max(start_m, self._from_m)), _snapped(min(end_m, self._to_m))

    def _cuts_m(self, extra_m: Iterable[float]) -> list[float]:
        corridor = self.corridor
        spans = [(limit.from_m, limit.to_m) for limit in corridor.speed_limits]
        spans += [(slope.from_m, slope.to_m) for slope in corridor.gradients if slope.permille > 0]
        for station in corridor.stations:
            spans += filter(None, (station.entry_switch_m, station.exit_switch_m))
        spans += self._apart_m.values()
        cuts_m = self._signals_m.union(map(_snapped, extra_m), *(_span(*span) for span in spans))
        inside_m = sorted(at_m for at_m in cuts_m if self._from_m < at_m < self._to_m)
        return [self._from_m, *inside_m, self._to_m]

    def _stretch(self, number: int, start_m: float, end_m: float) -> tuple[int | None, list[Edge]]:
        middle_m = (start_m + end_m) / 2
        station = next((k for k, (a, b) in self._apart_m.items() if a < middle_m < b), None)
        edges = []
        for track in range(1 if station is None else len(self.corridor.stations[station].tracks)):
            name = "line" if station is None else self.platform_id(station, track)
            start, end = self._node(number, start_m, track), self._node(number + 1, end_m, track)
            limit_mps = self._limit_kmh(middle_m, track) / KMH_PER_MPS
            edges.append(Edge(f"{name}.{number}", start, end, track, limit_mps))
        return station, edges

    def _node(self, number: int, at_m: float, track: int) -> Node:
        # Where a station's tracks meet, they share the node; at an end of the line they do not.
        at_end = at_m in (self._from_m, self._to_m)
        if not (at_end or any(a < at_m < b for a, b in self._apart_m.values())):
            track = 0
        # Descents stay level: SUMO's brakes weaken downhill, and trains overshoot their stops.
        height_m = sum(
            slope.permille / 1000 * (min(at_m, slope.to_m) - slope.from_m)
            for slope in self.corridor.gradients
            if slope.permille > 0 and slope.from_m < at_m
        )
        return Node(f"n{number}.{track}", at_m, track, height_m, at_m in self._signals_m)

    def _limit_kmh(self, at_m: float, track: int) -> float:
        corridor = self.corridor
        limits_kmh = [corridor.line_speed_kmh]
        limits_kmh += [s.kmh for s in corridor.speed_limits if _covers((s.from_m, s.to_m), at_m)]
        for station in corridor.stations:
            if _covers(station.entry_switch_m, at_m):
                limits_kmh.append(station.tracks[track].entry_kmh or corridor.line_speed_kmh)
            if _covers(station.exit_switch_m, at_m):
                limits_kmh.append(station.tracks[track].exit_kmh or corridor.line_speed_kmh)
        return min(limits_kmh)


def _snapped(at_m: float) -> float:
    return round(at_m, 1)


def _span(from_m: float, to_m: float) -> tuple[float, float]:
    """Even a switch given as a point needs an edge to carry its speed."""
    start_m = _snapped(from_m)
    return start_m, max(_snapped(to_m), _snapped(start_m + SHORTEST_M))


def _covers(span: tuple[float, float] | None, at_m: float) -> bool:
    return span is not None and _span(*span)[0] < at_m < _span(*span)[1]
