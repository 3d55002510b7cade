"""The headway that each place imposes on a plan's trains, taken on its own."""

from dataclasses import dataclass
from itertools import pairwise, product
from math import inf

from vcplan.headway.minimum import MinimumHeadway, explain, ties
from vcplan.headway.places import places_between
from vcplan.planning.timing import Timing

_AROUND_M = (-3000, -1500, -700, -300, 0, 300, 700, 1500, 3000)


@dataclass(frozen=True)
class Location:
    """The headway that one place imposes on two neighbouring trains."""

    station: int
    leader: str
    follower: str
    headway: MinimumHeadway

    @property
    def headway_s(self) -> float:
        """The least time between two heads here, whatever else the trains do on the way."""
        return self.headway.local_headway_s


def locations(timing: Timing, only: int | None = None) -> list[Location]:
    """The worst neighbours at each block, switch or stretch around a station; worst first."""
    problem, found = timing.problem, dict[tuple[float, bool], Location]()
    corridor, blocks = problem.corridor, problem.level.blocks
    stops_m = [station.at_m for station in corridor.stations]
    if blocks:
        pieces = list(pairwise(blocks.signals_m))
    else:
        # Short pieces where trains halt, so that what they gain on the way is not counted.
        cuts_m = {at_m + offset_m for at_m in stops_m for offset_m in _AROUND_M}
        pieces = list(pairwise(sorted(cuts_m | {(a + b) / 2 for a, b in pairwise(stops_m)})))
    pieces = [(a, b) for a, b in pieces if only is None or _station(stops_m, a, b) == only]
    for leader, follower in product(range(len(problem.services)), repeat=2):
        one, other = timing.own_clock(leader), timing.own_clock(follower)
        coupled = leader in timing.plan.platoon_ahead(follower)
        for place in places_between(
            corridor, one.run.tracks, other.run.tracks, problem.overtaking_at
        ):
            for from_m, to_m in [(place.from_m, place.to_m)] if place.switch else pieces:
                station = _station(stops_m, from_m, to_m)
                part = place.within(from_m, to_m)
                if part.from_m >= part.to_m + place.switch or only not in (None, station):
                    continue
                if not _are_neighbours(
                    timing, leader, follower, place.zone, part.from_m, part.to_m
                ):
                    continue
                for tie in ties(problem.separation, one, other, coupled, places=[part]):
                    spot = Location(station, one.name, other.name, explain(tie, tie.shift_s))
                    key = (from_m, place.switch)
                    if key not in found or spot.headway_s > found[key].headway_s + 1e-6:
                        found[key] = spot
    return sorted(found.values(), key=lambda spot: (-round(spot.headway_s, 3), spot.headway.at_m))


def by_station(spots: list[Location]) -> list[Location]:
    """The worst of each station, worst first."""
    worst: dict[int, Location] = {}
    for spot in spots:
        worst.setdefault(spot.station, spot)
    return list(worst.values())


def _station(stops_m: list[float], from_m: float, to_m: float) -> int:
    """The one whose stop lies in the piece, else the nearest."""
    return min(
        range(len(stops_m)),
        key=lambda k: (not from_m < stops_m[k] <= to_m, abs(stops_m[k] - (from_m + to_m) / 2)),
    )


def _are_neighbours(
    timing: Timing, leader: int, follower: int, zone: int, from_m: float, to_m: float
) -> bool:
    """Whether no third train uses the leader's track between the two here."""
    corridor, runs, precedence = (
        timing.problem.corridor,
        timing.plan.runs,
        timing.plan.precedences[zone],
    )
    ends_m = [-inf, *(station.at_m for station in corridor.stations[1:-1]), inf]
    apart = [
        station
        for station in range(len(ends_m))
        if (span := corridor.separate_m(station))[0] < to_m and from_m < span[1]
    ]
    return not any(
        precedence[leader][follower] + precedence[follower][other] - precedence[leader][other]
        and ends_m[run.first] <= to_m
        and from_m <= ends_m[run.last]
        and all(
            run.tracks[station] in (runs[leader].tracks[station], runs[follower].tracks[station])
            for station in apart
        )
        for other, run in enumerate(runs)
        if other not in (leader, follower)
    )
