"""The headway that each place imposes on a plan's trains, taken on its own."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cache, partial
from itertools import pairwise
from typing import NamedTuple

from vcplan.headway.minimum import Coupled, MinimumHeadway, explain, local_headway_s, ties
from vcplan.headway.places import Place
from vcplan.headway.separation import Separation
from vcplan.model.corridor import Corridor
from vcplan.running.run import Path

_AROUND_M = (-3000, -1500, -700, -300, 0, 300, 700, 1500, 3000)


@dataclass(frozen=True)
class Location:
    """The headway that one place imposes on two neighbouring trains."""

    line: Corridor  # as the trains meet it, which is also how its station is numbered
    station: int
    leader: str
    follower: str
    headway: MinimumHeadway

    @property
    def headway_s(self) -> float:
        """The least time between two heads here, whatever else the trains do on the way."""
        return self.headway.local_headway_s

    @property
    def key(self) -> tuple[bool, int]:
        """The same for all of one station's places in one direction."""
        return self.line.returning, self.station

    @property
    def label(self) -> str:
        return self.line.stations[self.station].label

    @property
    def span_m(self) -> tuple[float, float]:
        """In the corridor file's positions, and in the direction of travel."""
        from_m, to_m = self.headway.block_m or (self.headway.at_m, self.headway.at_m)
        return self.line.post_m(from_m), self.line.post_m(to_m)


class Following(NamedTuple):
    """One train behind another, and the places at which they can meet."""

    leader: Path
    follower: Path
    coupled: Coupled
    places: Iterable[Place]
    are_neighbours: Callable[[Place], bool]  # whether no third train comes between them there


def locations(
    corridor: Corridor, separation: Separation, pairs: Iterable[Following], only: int | None
) -> list[Location]:
    """The worst neighbours at each block, switch or stretch around a station; worst first."""
    stops_m, blocks = [station.at_m for station in corridor.stations], separation.level.blocks
    if blocks:
        pieces = list(pairwise(blocks.signals_m))
    else:
        # Short pieces where trains halt, so that what they gain on the way is not counted.
        cuts_m = {at_m + offset_m for at_m in stops_m for offset_m in _AROUND_M}
        pieces = list(pairwise(sorted(cuts_m | {(a + b) / 2 for a, b in pairwise(stops_m)})))
    station_of, found = cache(partial(_station, stops_m)), dict[tuple[float, bool], Location]()
    for one, other, coupled, places, are_neighbours in pairs:
        parts = {
            part: (from_m, station_of(from_m, to_m))
            for place in places
            for from_m, to_m in ([(place.from_m, place.to_m)] if place.switch else pieces)
            if only in (None, station_of(from_m, to_m))
            and (part := place.within(from_m, to_m)).from_m < part.to_m + place.switch
            and are_neighbours(part)
        }
        for tie in ties(separation, one, other, coupled, places=list(parts)) if parts else ():
            from_m, station = parts[tie.place]
            key = (from_m, tie.place.switch)
            if key not in found or local_headway_s(tie) > found[key].headway_s + 1e-6:
                found[key] = Location(
                    corridor, station, one.name, other.name, explain(tie, tie.shift_s)
                )
    return sorted(found.values(), key=lambda spot: (-round(spot.headway_s, 3), spot.headway.at_m))


def _station(stops_m: list[float], from_m: float, to_m: float) -> int:
    """The one whose stop lies in the piece, else the nearest."""
    return min(
        range(len(stops_m)),
        key=lambda k: (not from_m < stops_m[k] <= to_m, abs(stops_m[k] - (from_m + to_m) / 2)),
    )
