"""The tracks that are proposed for an imported line, and the trains on them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import groupby

from vcplan.model.corridor import Corridor
from vcplan.model.shared_track import four_track_sections, tracks_of
from vcplan.model.timetable import TimedTrain, Visit
from vcplan.running.run import Path


@dataclass(frozen=True)
class ProposedTracks:
    """By the stations of the way out. A stretch has the number of the station before it."""

    loops: Mapping[int, bool] = field(default_factory=dict)  # for overtaking; true if long
    tracks: Mapping[int, int] = field(default_factory=dict)  # by stretch, where they are not two
    crossings: frozenset[int] = frozenset()  # the stations on single track that have a second

    @property
    def sections(self) -> list[tuple[int, int, int]]:
        """The first and last station of each, and its tracks."""
        stretches = range(max(self.tracks, default=-1) + 1)
        runs = ((tracks, list(own)) for tracks, own in groupby(stretches, self.tracks.get))
        return [(own[0], own[-1] + 1, tracks) for tracks, own in runs if tracks]

    def has_both_lines(self, station: int) -> bool:
        return 4 in (self.tracks.get(station - 1), self.tracks.get(station))


def on_tracks(
    corridor: Corridor, train: TimedTrain, path: Path, tracks: Sequence[int]
) -> TimedTrain:
    """With passing times wherever a reader would otherwise put it on another track.

    `corridor` is that of its own direction, and `tracks` are by station.
    """
    visits = {v.station: replace(v, track=tracks[v.station]) for v in train.visits}
    read = tracks_of(corridor, replace(train, visits=tuple(visits.values())))
    way = range(train.visits[0].station, train.visits[-1].station + 1)
    unclear = {station for station in way if read[station] != tracks[station]}
    for section in four_track_sections(corridor):
        # There, one passing time also decides the line at the stations after it.
        unclear |= set(section).intersection(way) if unclear.intersection(section) else set()
    for station in unclear - visits.keys():
        time_s = round(path.reaches_s(corridor.stations[station].at_m))
        visits[station] = Visit(station, time_s, time_s, False, tracks[station])
    return replace(train, visits=tuple(visits[station] for station in sorted(visits)))
