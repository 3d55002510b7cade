"""Where a feed's trains could share one track, and the stations at which they then cross.

A stretch is single if no two opposing trains hold it at once under moving block. Rounded times can
show a meeting just outside the station at which it takes place, so trains may move within their
rounding, if that brings none too close to another. Every station starts with a second track, and
loses it if the trains can do without.
"""

import math
from collections.abc import Callable, Collection, Iterable, Sequence
from copy import copy
from functools import cache
from typing import NamedTuple

import numpy as np

from vcplan.formats.gtfs.leeway import Leeway
from vcplan.formats.gtfs.retiming import Retimer
from vcplan.headway.levels import level_of
from vcplan.headway.opposing import Booking, Bookings, RunEnds, Site, SiteKind, moment_of
from vcplan.model.corridor import Corridor
from vcplan.model.mirror import line_for
from vcplan.model.sections import TrackSection
from vcplan.model.shared_track import single_tracks
from vcplan.model.signalling import MOVING_BLOCK
from vcplan.model.station import Track
from vcplan.running.run import Path

_ROUNDS = 4
_TWO_TRACKS = Track(name="main"), Track(name="loop")


class _Tenure(NamedTuple):
    """One train on a site, with the legs on which it claims and releases that."""

    way: int  # 0 out, 1 back
    train: int
    claim_leg: int
    claim_s: float
    release_leg: int
    release_s: float


class _Meetings:
    """Of opposing trains, at their present times, on one choice of single track and loops."""

    def __init__(
        self,
        corridor: Corridor,
        ways: Sequence[Retimer],
        stretches: Iterable[int],
        loops: Collection[int],
    ) -> None:
        codes = corridor.codes
        sections = tuple(
            TrackSection(origin=codes[k], destination=codes[k + 1], tracks=1) for k in stretches
        )
        stations = tuple(
            station.replace(tracks=_TWO_TRACKS) if k in loops else station
            for k, station in enumerate(corridor.stations)
        )
        self.corridor = corridor.model_copy(update={"sections": sections, "stations": stations})
        lines = [line_for(self.corridor, back) for back in (False, True)]
        self._ways = ways
        self._bookings = [Bookings(line, level_of(line, MOVING_BLOCK)) for line in lines]
        self._by_site: Callable[[int, RunEnds], dict[Site, Booking]] = cache(
            lambda way, ends: {booking.site: booking for booking in self._bookings[way].of(ends)}
        )
        self._hold = cache(self._find_hold)

    def at(self, site: Site) -> list[tuple[_Tenure, _Tenure]]:
        """Each pair that holds it at once, in the order that is nearest to working."""
        out, back = (
            [
                hold
                for number, train in enumerate(retimer.trains)
                if (hold := self._hold(way, number, train.path, site))
            ]
            for way, retimer in enumerate(self._ways)
        )
        out_first_s = np.subtract.outer([h.release_s for h in out], [h.claim_s for h in back])
        back_first_s = -np.subtract.outer([h.claim_s for h in out], [h.release_s for h in back])
        return [
            (out[a], back[b]) if out_first_s[a, b] < back_first_s[a, b] else (back[b], out[a])
            for a, b in np.argwhere(np.minimum(out_first_s, back_first_s) > 0).tolist()
        ]

    def _find_hold(self, way: int, train: int, path: Path, site: Site) -> _Tenure | None:
        if (booking := self._by_site(way, RunEnds.of(path.run)).get(site)) is None:
            return None
        claim_leg, claim_s = moment_of(path, booking.claim)
        release_leg, release_s = moment_of(path, booking.release)
        lead_s, lag_s = self._bookings[way].lead_s, self._bookings[way].lag_s
        return _Tenure(way, train, claim_leg, claim_s - lead_s, release_leg, release_s + lag_s)


class CrossingFinder:
    """`corridor` gives the stations, without loops. It may move the trains of the two `ways`."""

    def __init__(self, corridor: Corridor, ways: Sequence[Retimer]) -> None:
        self._corridor, self._ways = corridor, ways

    def single_stretches(self, candidates: Collection[int]) -> list[int]:
        everywhere = range(len(self._corridor.stations))
        meetings = _Meetings(self._corridor, self._ways, candidates, everywhere)
        sites = {k: Site(SiteKind.SINGLE_TRACK, k, k + 1) for k in sorted(candidates)}
        met = {k: meetings.at(site) for k, site in sites.items()}
        single = [k for k in sites if not met[k]]
        doubtful = [k for k in sites if met[k] and all(self._can_part(*pair) for pair in met[k])]
        not_double = {-1, *single, *doubtful, len(self._corridor.stations) - 1}
        for k in doubtful:
            # Amid double track, a meeting that might be at a station is no sign of single track.
            amid_double = not_double.isdisjoint((k - 1, k + 1))
            if not amid_double and self._parted(meetings, [sites[own] for own in (*single, k)]):
                single.append(k)
        return sorted(single)

    def crossings(self, single: Collection[int]) -> frozenset[int]:
        """The stations within single track, or at an end of the line, that need a second track."""
        last = len(self._corridor.stations) - 1
        loops = {k for k in range(last + 1) if {k - 1, k} <= {-1, *single, last}}
        for station in sorted(loops):
            meetings = _Meetings(self._corridor, self._ways, single, loops - {station})
            site = Site(SiteKind.PLATFORM, station, station)
            for first, end in single_tracks(meetings.corridor):
                site = Site(SiteKind.SINGLE_TRACK, first, end) if first < station < end else site
            if not meetings.at(site):
                loops.remove(station)
        return frozenset(loops)

    def _train(self, hold: _Tenure) -> Leeway:
        return self._ways[hold.way].trains[hold.train]

    def _room_s(self, first: _Tenure, then: _Tenure) -> tuple[float, float]:
        """For the one to release sooner, and for the other to claim later."""
        sooner_s = self._train(first).room_s(first.release_leg, later=False)
        return sooner_s, self._train(then).room_s(then.claim_leg, later=True)

    def _can_part(self, first: _Tenure, then: _Tenure) -> bool:
        return first.release_s - then.claim_s <= sum(self._room_s(first, then))

    def _parted(self, meetings: _Meetings, sites: Sequence[Site]) -> bool:
        """Moves trains until none meet on these sites. If that fails, all is as it was."""
        before: dict[tuple[int, int], tuple[Leeway, float]] = {}
        for _ in range(_ROUNDS):
            pairs = [pair for site in sites for pair in meetings.at(site)]
            if not (pairs and all(self._can_part(*pair) for pair in pairs)):
                break
            new = {(hold.way, hold.train) for pair in pairs for hold in pair} - before.keys()
            for way, train in new:
                retimer = self._ways[way]
                before[way, train] = copy(retimer.trains[train]), retimer.crowding_s(train)
            for pair in pairs:
                self._part(*pair)
        parted = not any(map(meetings.at, sites)) and all(
            self._ways[way].crowding_s(train) <= was_s
            for (way, train), (_, was_s) in before.items()
        )
        if not parted:
            for (way, train), (kept, _) in before.items():
                self._ways[way].trains[train] = kept
        return parted

    def _part(self, first: _Tenure, then: _Tenure) -> None:
        """Both give way, each by the room that it has."""
        sooner_s, later_s = self._room_s(first, then)
        share = min(1.0, math.ceil(first.release_s - then.claim_s) / max(1, sooner_s + later_s))
        self._train(first).move(first.release_leg, -math.floor(share * sooner_s))
        self._train(then).move(then.claim_leg, math.ceil(share * later_s))
