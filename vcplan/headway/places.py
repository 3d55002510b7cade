"""Where two trains can meet: the track they share and the switches where their routes differ."""

import math
from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

from vcplan.model.corridor import Corridor
from vcplan.model.platoons import changes_m

TrackChoices = tuple[frozenset[int], ...]  # by station, the tracks that a train may use


class Place(NamedTuple):
    """A stretch of track that two trains share, or a switch that they take differently."""

    from_m: float
    to_m: float
    zone: int  # the order of trains is the same all through a zone
    switch: bool = False
    # Where tracks are still open, the station that decides whether this place counts: its
    # platform tracks count if the two use the same one, and its switches if they do not.
    depends_on: int | None = None
    # The place may be cut shorter, but these stay: where the routes merge and where they part.
    starts_m: float = -math.inf
    ends_m: float = math.inf
    platform: bool = False  # a station's own track, which goes on at both ends
    # On four tracks with the lines still open: it counts if the two have the same at this station.
    on_line: int | None = None

    def within(self, from_m: float, to_m: float) -> "Place":
        if from_m <= self.from_m and self.to_m <= to_m:
            return self
        return Place(max(from_m, self.from_m), min(to_m, self.to_m), *self[2:])


def places_between(
    corridor: Corridor,
    one: Sequence[int],
    other: Sequence[int],
    overtaking_at: Collection[int] = (),
) -> tuple[Place, ...]:
    """For two trains whose tracks are known."""
    ahead, behind = ([frozenset({track}) for track in tracks] for tracks in (one, other))
    return places_of(corridor, ahead, behind, overtaking_at)


def places_of(
    corridor: Corridor,
    one: Sequence[frozenset[int]],
    other: Sequence[frozenset[int]],
    overtaking_at: Collection[int] = (),
) -> tuple[Place, ...]:
    places = []
    from_m, zone = -math.inf, 0
    for index, station in enumerate(corridor.stations):
        can_share = bool(one[index] & other[index])
        can_differ = len(one[index] | other[index]) > 1
        if not can_differ and index not in overtaking_at:
            continue
        start_m, end_m = corridor.separate_m(index)
        depends_on = index if can_share and can_differ else None
        next_zone = zone + (index in overtaking_at)
        (before, line_before), (after, line_after) = (
            _may_share(corridor, stretch, one, other) for stretch in (index - 1, index)
        )
        if start_m > from_m and before:
            places.append(
                Place(from_m, start_m, zone, starts_m=from_m, ends_m=start_m, on_line=line_before)
            )
        if can_share:
            places.append(Place(start_m, end_m, zone, False, depends_on, platform=True))
        for span, side, shared, on_line in (
            (station.entry_switch_m, zone, before, line_before),
            (station.exit_switch_m, next_zone, after, line_after),
        ):
            if span and can_differ and shared and (on_line is None or len(station.tracks) > 2):
                places.append(Place(*span, side, True, depends_on, on_line=on_line))
        from_m, zone = end_m, next_zone
    if from_m < math.inf:
        places.append(Place(from_m, math.inf, zone, starts_m=from_m))
    return tuple(places)


def _may_share(
    corridor: Corridor, stretch: int, one: Sequence[frozenset[int]], other: Sequence[frozenset[int]]
) -> tuple[bool, int | None]:
    """Whether two trains may be on one line after a station; and that station, if it is open."""
    if not corridor.sections or (*corridor.line_tracks, None)[stretch] != 4:
        return True, None
    at_ends = [
        [{track > 0 for track in tracks} for tracks in own[stretch : stretch + 2]]
        for own in (one, other)
    ]
    if any(len(lines) > 1 for own in at_ends for lines in own):
        return True, stretch
    return not set.union(*at_ends[0]).isdisjoint(set.union(*at_ends[1])), None


def by_stretch(
    corridor: Corridor, place: Place, leader_m: float, overtaking_at: Collection[int]
) -> Iterator[tuple[Place, tuple[int, int]]]:
    """The place in parts, each with the two stretches on which a pair must be coupled there.

    Those are the same, but for a station at which the order may change.
    """
    cuts: list[tuple[float, tuple[int, int]]] = [(-math.inf, (0, 0))]
    for station, at_m in enumerate(changes_m(corridor, leader_m), 1):
        cuts.append((max(at_m, cuts[-1][0]), (station - (station in overtaking_at), station)))
        if station in overtaking_at:
            cuts.append((corridor.separate_m(station)[1], (station, station)))
    ends_m = [*(at_m for at_m, _ in cuts[1:]), math.inf]
    for (from_m, stretches), to_m in zip(cuts, ends_m, strict=True):
        if place.switch:
            if from_m <= place.from_m < to_m:
                yield place, stretches
        elif (part := place.within(from_m, to_m)).from_m < part.to_m:
            yield part, stretches
