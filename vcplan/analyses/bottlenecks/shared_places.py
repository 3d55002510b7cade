"""The headway that single track and termini impose on the trains of each direction."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from vcplan.headway.opposing import Site, SiteKind
from vcplan.model.corridor import Corridor
from vcplan.model.mirror import out_index
from vcplan.planning.opposing import Booked
from vcplan.planning.single_track import SiteCompressor
from vcplan.running.run import Path


@dataclass(frozen=True)
class SharedPlace:
    """A single-track stretch, or the platform tracks or a throat of a terminus."""

    line: Corridor  # that of the file
    site: Site
    headway_s: float  # the time that it needs, over the trains one way where the line is busiest
    leader: str | None = None  # two trains that touch there
    follower: str | None = None

    @property
    def key(self) -> Site:
        return self.site

    @property
    def station(self) -> int:
        return self.site.first

    @property
    def label(self) -> str:
        first, last = (self.line.stations[end].label for end in self.site[1:])
        return {
            SiteKind.SINGLE_TRACK: f"the single track from {first} to {last}",
            SiteKind.PLATFORM: f"turning at {first}",
            SiteKind.THROAT: f"the throat of {first} towards {last}",
        }[self.site.kind]

    @property
    def span_m(self) -> tuple[float, float]:
        kind, first, last = self.site
        station = self.line.stations[first]
        if kind is SiteKind.SINGLE_TRACK:
            return self.line.separate_m(first)[1], self.line.separate_m(last)[0]
        start_m = station.at_m - (station.platform_m or 0.0)
        if kind is SiteKind.PLATFORM:
            return start_m, station.at_m
        if last < first:
            return station.entry_switch_m or (start_m, start_m)
        return station.exit_switch_m or (station.at_m, station.at_m)


def shared_places(
    corridor: Corridor,
    sites: SiteCompressor,
    paths: Sequence[Path],
    turns_s: Mapping[int, float],
    only: Site | None = None,
) -> Iterator[SharedPlace]:
    """`turns_s` has the least turn at each terminus. No path may have a next train."""
    # The same divisor for all, so that a place which only some trains reach is not overrated.
    ways = Counter((p.returning, k) for p in paths for k in range(p.run.first, p.run.last))
    trains = max(ways.values())
    for site in (site for kind in SiteKind for site in sites.sites(kind) if only in (None, site)):
        if site.kind is not SiteKind.PLATFORM:
            if (found := sites.compress(site)) and found.chain:
                names = found.chain[0].leader.name, found.chain[0].follower.name
                yield SharedPlace(corridor, site, found.occupation_s / trains, *names)
        elif site.first in turns_s:
            needed_s = sum(
                _needed_s(paths[own.claim.event.train], own, turns_s[site.first])
                for own in _with_dead_end(corridor, sites, site)
            )
            tracks = len(corridor.stations[site.first].tracks)
            yield SharedPlace(corridor, site, needed_s / tracks / trains)


def _with_dead_end(corridor: Corridor, sites: SiteCompressor, platform: Site) -> list[Booked]:
    """A lone track at the end of single track shuts that too, as no train could get out again."""
    users, index = sites.bookings(platform), platform.first
    if len(corridor.stations[index].tracks) > 1 or set(corridor.sides(index)) != {1, None}:
        return users
    stretch = next(site for site in sites.sites(SiteKind.SINGLE_TRACK) if index in site[1:])
    on_it = {own.claim.event.train: own for own in sites.bookings(stretch)}
    return [on_it[own.claim.event.train]._replace(site=platform) for own in users]


def _needed_s(path: Path, booked: Booked, turn_s: float) -> float:
    """With the least turn instead of the layover, which is partly spare time."""
    here, visits = out_index(path.corridor, booked.site.first), path.timed_train().visits
    from_s = visits[0].departure_s if here == path.run.first else booked.claim.time_s
    until_s = visits[-1].arrival_s + turn_s if here == path.run.last else booked.release.time_s
    return until_s - from_s
