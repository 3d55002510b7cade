"""UIC 406 on single track, where each stretch between two loops is compressed on its own.

Over the whole line, trains that cross at several loops lock each other in place, however few
they are. A terminus's throat is compressed in the same way.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from copy import copy
from typing import NamedTuple, Self

from vcplan.headway.minimum import Tie
from vcplan.headway.opposing import Site, SiteKind
from vcplan.headway.separation import Separation
from vcplan.model.mirror import out_index
from vcplan.model.shared_track import SingleTrack
from vcplan.planning.compressor import arcs_between
from vcplan.planning.graph import Arc
from vcplan.planning.opposing import Booked, Opposition
from vcplan.planning.paths import Difference, least_parameter
from vcplan.planning.written_order import WrittenOrder, long_period_s
from vcplan.running.run import Path


class SiteHandover(NamedTuple):
    """One train takes a site over from an opposing one."""

    leader: Path
    follower: Path
    station: int  # in the corridor file, at which the follower waits for it
    local_headway_s: float  # between the leader getting there and the follower leaving


class CompressedSite(NamedTuple):
    """The trains of one single-track stretch or throat, pushed together in their order."""

    occupation_s: float
    chain: list[Tie | SiteHandover]  # the critical one
    users: list[Path]


class SiteCompressor:
    """`separations` are by whether a direction is the way back."""

    def __init__(
        self, separations: Mapping[bool, Separation], paths: Sequence[Path], period_s: float | None
    ) -> None:
        self._period_s = period_s or long_period_s(paths)
        self._set(separations, paths)
        self._arcs: dict[Site, list[Arc]] = defaultdict(list)
        for arc, site in self._opposition.arcs():
            self._arcs[site].append(arc)
        self._orders = {
            back: WrittenOrder([path for path in paths if path.returning == back], self._period_s)
            for back in sorted({path.returning for path in paths})
            if self.sites(SiteKind.SINGLE_TRACK)
        }

    def retimed(self, separations: Mapping[bool, Separation], paths: Sequence[Path]) -> Self:
        """The same trains in the same order, with other running times."""
        other = copy(self)
        other._set(separations, paths)
        return other

    def sites(self, kind: SiteKind) -> list[Site]:
        """Those that some train uses, along the line."""
        used = (site for site in self._opposition.by_site if site.kind is kind)
        return sorted(used, key=lambda site: (site.first, site.last))

    def bookings(self, site: Site) -> list[Booked]:
        return self._opposition.by_site[site]

    def compress(self, site: Site) -> CompressedSite | None:
        """Of a stretch or a throat. None if its trains have no order that they could keep."""
        held = {own.claim.event.train: own for own in self.bookings(site)}
        arcs: list[Difference] = []
        for arc in self._arcs[site]:
            leader, follower = arc.tail.train, arc.head.train
            least_s = held[leader].release.time_s - held[follower].claim.time_s
            arcs.append(Difference(leader, follower, least_s, arc.periods))
        following = dict(enumerate(self._following(site), len(arcs)))
        arcs += [arc for arc, _ in following.values()]
        if (found := least_parameter(len(self._paths), arcs, 0.0)) is None:
            return None
        loop = found.loop
        start = min(range(len(loop)), key=lambda k: self._starts_s(arcs[loop[k]]), default=0)
        chain = [
            following[k][1] if k in following else self._handover(held, arcs[k])
            for k in loop[start:] + loop[:start]
        ]
        return CompressedSite(found.value, chain, [self._paths[train] for train in held])

    def _set(self, separations: Mapping[bool, Separation], paths: Sequence[Path]) -> None:
        self._separations, self._paths = separations, paths
        levels = {back: separation.level for back, separation in separations.items()}
        self._opposition = Opposition(levels, paths, self._period_s)

    def _starts_s(self, arc: Difference) -> float:
        return self._paths[arc.tail].starts_s[0]

    def _following(self, site: Site) -> Iterator[tuple[Difference, Tie]]:
        """The headways on a stretch between trains of one direction."""
        for back, order in self._orders.items() if site.kind is SiteKind.SINGLE_TRACK else ():
            numbers = [k for k, path in enumerate(self._paths) if path.returning == back]
            own = [self._paths[number] for number in numbers]
            line = own[0].corridor
            first, last = sorted(out_index(line, end) for end in (site.first, site.last))
            span_m = line.separate_m(first)[1], line.separate_m(last)[0]
            for arc, tie in arcs_between(self._separations[back], own, order, *span_m):
                ends = numbers[arc.tail.train], numbers[arc.head.train]
                yield Difference(*ends, arc.least_s, arc.periods), tie

    def _handover(self, held: Mapping[int, Booked], arc: Difference) -> SiteHandover:
        leader, follower = self._paths[arc.tail], self._paths[arc.head]
        site = held[arc.head].site
        station = site.first
        if site.kind is SiteKind.SINGLE_TRACK:
            entry = out_index(follower.corridor, site.last if follower.returning else site.first)
            station = out_index(follower.corridor, max(entry, follower.run.first))
        there_s = _there_s(follower, station)[1] - _there_s(leader, station)[0]
        return SiteHandover(leader, follower, station, arc.least_s + there_s)


def _there_s(path: Path, station: int) -> tuple[float, float]:
    """Its arrival and departure at a station of the corridor file, or the nearest on its run."""
    own = out_index(path.corridor, station)
    visit = min(path.timed_train().visits, key=lambda visit: abs(visit.station - own))
    return visit.arrival_s, visit.departure_s


def single_track_occupations_s(
    separations: Mapping[bool, Separation], paths: Sequence[Path], period_s: float | None
) -> dict[SingleTrack, float | None]:
    """With the trains pushed together in their order; None where they have none.

    `separations` are by whether a direction is the way back. The stretches are the corridor file's.
    """
    compressor = SiteCompressor(separations, paths, period_s)
    found = {site: compressor.compress(site) for site in compressor.sites(SiteKind.SINGLE_TRACK)}
    return {
        SingleTrack(site.first, site.last): own.occupation_s if own else None
        for site, own in found.items()
    }
