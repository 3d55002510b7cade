"""The track that both directions use, and the signals that let trains onto it.

Each direction keeps its own edges. Where they share a track, SUMO is told that two edges are one.

SUMO looks for oncoming trains along the whole of a train's route. It allows for a crossing on the
way only if the other train's block ends on track that both will use. So a block on single track
ends right at the entry switch of the next station, whose tracks are blocks of their own.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

from vcplan.formats.sumo.positions import SHORTEST_M, FromTo, snapped, with_switches_m
from vcplan.model.corridor import Corridor
from vcplan.model.errors import InputError
from vcplan.model.mirror import other_way, out_index
from vcplan.model.shared_track import shared_stations, single_tracks
from vcplan.running.run import Path

_CLEAR_M = 2.0  # from a standing train to a switch that the corridor does not give
_LEAST_LINE_M = 1.0  # between the switches of two stations


@dataclass(frozen=True)
class Sharing:
    """As one direction meets it. By default it has the line to itself."""

    spans_m: list[FromTo] = field(default_factory=list)
    signals_m: set[float] = field(default_factory=set)
    apart_m: dict[int, FromTo] = field(default_factory=dict)  # by station, with its throats
    # By position and track: the id of the junction at which it crosses an opposing route.
    diamonds: dict[tuple[float, int], str] = field(default_factory=dict)
    cuts_m: set[float] = field(default_factory=set)
    stations: frozenset[int] = frozenset()  # whose tracks serve both directions

    def covers(self, at_m: float) -> bool:
        return any(from_m <= at_m <= to_m for from_m, to_m in self.spans_m)


class _Side(NamedTuple):
    """One end of a station."""

    station: int
    sign: int  # -1 where trains enter, and 1 where they leave
    line_tracks: int | None
    at_m: float  # where the single track starts, or else where the shared platform tracks end

    def beyond_m(self, steps: int) -> float:
        return snapped(self.at_m + self.sign * steps * SHORTEST_M)

    def throat_end_m(self, tracks: int) -> float:
        return self.beyond_m(tracks + 4)


def sharing_of(own: Sequence[Path], opposing: Sequence[Path]) -> Sharing:
    """For the direction of `own`."""
    line = own[0].corridor
    shared, singles = shared_stations(line), single_tracks(line)
    sharing = Sharing(stations=frozenset(shared))
    sides: dict[tuple[int, int], _Side] = {}
    for index in sorted({*shared, *(end for single in singles for end in single)}):
        before, after = line.sides(index)
        start_m, end_m = with_switches_m(line, index)
        if before == 1 or index in shared:
            at_m = 0.0 - _exit_m(opposing[0].corridor, other_way(line, index), own)
            sides[index, -1] = side = _Side(index, -1, before, at_m)
            start_m = _add_side(sharing, line, side, start_m)
        if after == 1 or index in shared:
            sides[index, 1] = side = _Side(index, 1, after, _exit_m(line, index, opposing))
            end_m = _add_side(sharing, line, side, end_m)
        sharing.apart_m[index] = start_m, end_m
    sharing.spans_m.extend((sides[k, -1].at_m, sides[k, 1].at_m) for k in shared)
    sharing.spans_m.extend((sides[a, 1].at_m, sides[b, -1].at_m) for a, b in singles)
    _require_room(line, sharing, sides)
    return sharing


def _exit_m(line: Corridor, index: int, opposing: Sequence[Path]) -> float:
    """Without a switch it lies clear of the tail of the longest opposing train."""
    station, single = line.stations[index], line.sides(index)[1] == 1
    if station.exit_switch_m:
        return with_switches_m(line, index)[1] if single else snapped(station.exit_switch_m[0])
    other, there = opposing[0].corridor, other_way(line, index)
    runs = [path.run for path in opposing if path.run.first <= there <= path.run.last]
    behind_m = [
        run.runner.length_m + sum(stop.berth_m for stop in run.stops if stop.station == there)
        for run in runs
    ]
    mark_m = max(station.at_m, -other.stations[there].at_m)
    clear_m = max(mark_m, max(behind_m, default=0.0) - other.stations[there].at_m) + _CLEAR_M
    if not single:
        return snapped(clear_m)
    ahead, behind = line.stations[index + 1], other.stations[there - 1]
    next_m = ahead.entry_switch_m[0] if ahead.entry_switch_m else min(ahead.at_m, -behind.at_m)
    usual_m = max(line.separate_m(index)[1], -other.separate_m(there)[0])
    return snapped(max(clear_m, min(usual_m, (mark_m + next_m) / 2 - 1)))


def _add_side(sharing: Sharing, line: Corridor, side: _Side, apart_m: float) -> float:
    """Adds its signals, cuts and diamonds. Gives how far out the station's tracks lie apart."""
    # For a train that it inserts, SUMO skips the first edge of a shared track as it looks for
    # oncoming trains. So none may be a single edge.
    sharing.cuts_m.add(side.beyond_m(1 if side.line_tracks == 1 else -1))
    if side.line_tracks == 1:
        if side.sign > 0:
            own_end_m = snapped(line.separate_m(side.station)[1])
            sharing.signals_m.add(min(own_end_m, side.beyond_m(-1)))
        else:
            sharing.signals_m.add(side.at_m)
        return side.at_m
    # Outward from the platform: the exit signal, a place for each diamond, the entry signal.
    tracks = len(line.stations[side.station].tracks)
    sharing.signals_m.add(side.at_m if side.sign > 0 else side.beyond_m(tracks + 3))
    if side.line_tracks:
        _add_diamonds(sharing, line, side, tracks)
    return (max if side.sign > 0 else min)(apart_m, side.throat_end_m(tracks))


def _add_diamonds(sharing: Sharing, line: Corridor, side: _Side, tracks: int) -> None:
    """In a throat, an outward route crosses the returning routes of the tracks listed before it."""
    place = out_index(line, side.station)
    end = "exit" if (side.sign > 0) != line.returning else "entry"
    for out in range(tracks):
        for back in range(out):
            own, other = (back, out) if line.returning else (out, back)
            sharing.diamonds[side.beyond_m(other + 2), own] = f"throat{place}.{end}.{out}.{back}"


def _require_room(line: Corridor, sharing: Sharing, sides: dict[tuple[int, int], _Side]) -> None:
    def reach_m(index: int, sign: int) -> float:
        station = line.stations[index]
        if len(station.tracks) > 1:
            return sharing.apart_m.get(index, with_switches_m(line, index))[sign > 0]
        side = sides.get((index, sign))
        if side is None:
            return station.at_m
        return side.at_m if side.line_tracks == 1 else side.throat_end_m(1)

    for first, second in pairwise(range(len(line.stations))):
        tied = [side for key in ((first, 1), (second, -1)) if (side := sides.get(key))]
        if tied and reach_m(second, -1) - reach_m(first, 1) < _LEAST_LINE_M:
            raise _no_room(line, first, second, tied[0].station)


def _no_room(line: Corridor, first: int, second: int, station: int) -> InputError:
    codes = [line.codes[k] for k in sorted((first, second), key=lambda k: out_index(line, k))]
    return line.error(
        ("stations", station),
        f"{codes[0]} and {codes[1]} are too close for SUMO, which needs room between them for "
        f"the switches of {line.codes[station]}, clear of the longest train that stands there.",
        "Give their entry_switch_m and exit_switch_m, a few metres apart or more.",
    )
