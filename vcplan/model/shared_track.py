"""Where the two directions use the same track.

On double track each direction has the tracks that a station lists. At a terminus, and where single
track lies on both sides, they are all that the station has. They then lie side by side in the order
listed, from the outward line to the return line.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from vcplan.model.corridor import Corridor
from vcplan.model.timetable import TimedTrain


class SingleTrack(NamedTuple):
    """The line between two stations at which trains can cross, or at which it ends."""

    first: int
    last: int


def single_tracks(corridor: Corridor) -> list[SingleTrack]:
    found, first = [], 0
    for index, station in enumerate(corridor.stations):
        before, after = corridor.sides(index)
        if before == after == 1 and len(station.tracks) == 1:
            continue
        found += [SingleTrack(first, index)] * (before == 1)
        first = index
    return found


def crossing_places(corridor: Corridor) -> set[int]:
    """The stations at which a train may have to wait for the single track ahead."""
    return {single.first for single in single_tracks(corridor)} - {0}


def shares_tracks(corridor: Corridor, index: int) -> bool:
    return corridor.stations[index].terminus or set(corridor.sides(index)) <= {1, None}


def shared_stations(corridor: Corridor) -> list[int]:
    """Those whose tracks opposing trains can contest, beyond the single track that they lie on."""
    ends = {end for single in single_tracks(corridor) for end in single}
    return [
        index
        for index, station in enumerate(corridor.stations)
        if station.terminus or (index in ends and shares_tracks(corridor, index))
    ]


def directions_meet(corridor: Corridor) -> bool:
    return 1 in corridor.line_tracks or any(station.terminus for station in corridor.stations)


def four_track_sections(corridor: Corridor) -> list[range]:
    """The stations of each, with both ends."""
    found: list[range] = []
    for index in (k for k, tracks in enumerate(corridor.line_tracks) if tracks == 4):
        first = found.pop().start if found and index in found[-1] else index
        found.append(range(first, index + 2))
    return found


def on_different_lines(
    corridor: Corridor, stretch: int, one: Sequence[int], other: Sequence[int]
) -> bool:
    """From a station to the next, for two trains' tracks. One that changes lines holds both."""
    if not corridor.sections or (*corridor.line_tracks, None)[stretch] != 4:
        return False
    lines = [{track > 0 for track in tracks[stretch : stretch + 2]} for tracks in (one, other)]
    return lines[0].isdisjoint(lines[1])


def usual_track(corridor: Corridor, index: int) -> int:
    """That on which a train passes. Through a terminus on double track, each line has its own."""
    station = corridor.stations[index]
    own_line = corridor.returning and station.terminus and 2 in corridor.sides(index)
    return len(station.tracks) - 1 if own_line else 0


def tracks_of(corridor: Corridor, train: TimedTrain) -> list[int]:
    """By station. Where it has no time, it takes the usual track, or keeps to its line."""
    given = {visit.station: visit.track for visit in train.visits}
    tracks = [given.get(k, usual_track(corridor, k)) for k in range(len(corridor.stations))]
    for section in four_track_sections(corridor):
        known = [station for station in section if station in given]
        for station in set(section) - given.keys() if known else ():
            nearest = max((k for k in known if k < station), default=known[0])
            tracks[station] = int(given[nearest] > 0)
    return tracks


def require_room_in_loops(corridor: Corridor, what: str, length_m: float, way: range) -> None:
    """`way` holds the stations of the train's run."""
    for index in (index for index in shared_stations(corridor) if index in way):
        station = corridor.stations[index]
        start_m, end_m = corridor.separate_m(index)
        if station.terminus and index == len(corridor.stations) - 1:
            end_m, ends = station.at_m, [station.entry_switch_m]
        else:
            ends = [station.entry_switch_m, station.exit_switch_m]
        measured = all(ends) and (len(station.tracks) > 1 or station.terminus)
        if measured and length_m > end_m - start_m + 1e-6:
            place = "track at terminus" if station.terminus else "loop at"
            raise corridor.error(
                ("stations", index, "entry_switch_m"),
                f"{what} is {length_m:g} m long, but the {place} {station.code} has only "
                f"{end_m - start_m:g} m clear of its switches.",
                "Run fewer units, or move the switches apart.",
            )


def fouling_notes(corridor: Corridor, what: str, length_m: float, way: range) -> Iterator[str]:
    for index in sorted(crossing_places(corridor).intersection(way[1:-1])):
        station = corridor.stations[index]
        switch_m = station.entry_switch_m if corridor.sides(index)[0] == 1 else None
        if switch_m and station.at_m - length_m < switch_m[1] - 1e-6:
            yield (
                f"At its stop mark in {station.code}, {what} still stands on the switch behind it, "
                "so it cannot wait there for another to cross."
            )
