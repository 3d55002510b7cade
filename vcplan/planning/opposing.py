"""The arcs that tie the two directions together, in the order that written times give them."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import islice
from typing import NamedTuple

from vcplan.headway.levels import Level
from vcplan.headway.opposing import Bookings, Mark, RunEnds, Site, SiteKind, moment_of
from vcplan.model.mirror import out_index
from vcplan.model.turns import least_turn_s, periods_of_turn
from vcplan.planning.graph import Arc, ArcKind, Event
from vcplan.running.run import Path

ARC_KINDS = {
    SiteKind.SINGLE_TRACK: ArcKind.CROSSING,
    SiteKind.PLATFORM: ArcKind.PLATFORM,
    SiteKind.THROAT: ArcKind.THROAT,
}
_MOST_LATER = 24  # that each booking is tied to; any beyond follow from those


class Instant(NamedTuple):
    """A written time, and the event that it moves with."""

    event: Event
    time_s: float
    periods: int = 0  # by which that event's cycle is later


class Booked(NamedTuple):
    """A booking set in time. In a turn, the claim is one train's and the release the next one's."""

    site: Site
    returning: bool
    track: int
    claim: Instant
    release: Instant
    turns: bool = False  # at a terminus, which shuts the track to all others


class Opposition:
    """Of trains in both directions. `levels` are by whether a direction is the way back."""

    def __init__(
        self, levels: Mapping[bool, Level], paths: Sequence[Path], period_s: float | None
    ) -> None:
        self.paths, self.period_s = paths, period_s
        lines = {path.returning: path.corridor for path in paths}
        bookings = {back: Bookings(line, levels[back]) for back, line in lines.items()}
        held = [dict(self._booked(train, bookings[p.returning])) for train, p in enumerate(paths)]
        number = {path.name: train for train, path in enumerate(paths)}
        self.onward = {
            k: number[p.next_train] for k, p in enumerate(paths) if p.next_train in number
        }
        for train, then in self.onward.items():
            self._join(held[train], held[then], train, then)
        self.by_site: dict[Site, list[Booked]] = defaultdict(list)
        for booked in (booked for own in held for booked in own.values()):
            self.by_site[booked.site].append(booked)

    def arcs(self) -> Iterator[tuple[Arc, Site]]:
        """From each release to the claims that wait for it.

        A timetable that runs once is not followed by itself here.
        """
        for site, users in self.by_site.items():
            users = sorted(users, key=lambda own: self._cycle_and_phase(own)[1])
            cycles = [round(self._cycle_and_phase(own)[0]) for own in users]
            for place, first in enumerate(users):
                count = len(users) + (place + 1 if self.period_s else 0)
                later = (k for k in range(place + 1, count) if clash(first, users[k % len(users)]))
                for laps, then in (divmod(k, len(users)) for k in islice(later, _MOST_LATER)):
                    release, claim = first.release, users[then].claim
                    periods = laps + cycles[place] - cycles[then] - release.periods
                    least_s = release.time_s - claim.time_s
                    yield (
                        Arc(ARC_KINDS[site.kind], release.event, claim.event, least_s, periods),
                        site,
                    )

    def turn_arcs(self, turn_s: float) -> Iterator[tuple[Arc, int]]:
        """Each with its station in the corridor file. A terminus's turns stay within one period."""
        for train, then in self.onward.items():
            path = self.paths[train]
            station = path.corridor.stations[path.run.last]
            least_s = least_turn_s(station, turn_s)
            arrival, departure = self._arrival(train), self._departure(then)
            periods = self._periods(train, then, 0.0 if station.terminus else least_s)
            least_s += arrival.time_s - departure.time_s
            arc = Arc(ArcKind.TURN, arrival.event, departure.event, least_s, periods)
            yield arc, out_index(path.corridor, path.run.last)

    def _cycle_and_phase(self, booked: Booked) -> tuple[float, float]:
        claim_s = booked.claim.time_s
        return divmod(claim_s, self.period_s) if self.period_s else (0, claim_s)

    def _booked(self, train: int, bookings: Bookings) -> Iterator[tuple[Site, Booked]]:
        path = self.paths[train]

        def instant(mark: Mark, margin_s: float) -> Instant:
            leg, time_s = moment_of(path, mark)
            return Instant(Event(train, leg), time_s + margin_s)

        for booking in bookings.of(RunEnds.of(path.run)):
            claim = instant(booking.claim, -bookings.lead_s)
            release = instant(booking.release, bookings.lag_s)
            track = path.run.tracks[booking.station]
            yield booking.site, Booked(booking.site, path.returning, track, claim, release)

    def _join(
        self, held: dict[Site, Booked], then_held: dict[Site, Booked], train: int, then: int
    ) -> None:
        """A set that stays on its track makes one booking of two."""
        path = self.paths[train]
        here, terminus = (
            out_index(path.corridor, path.run.last),
            path.corridor.stations[path.run.last].terminus,
        )
        site = Site(SiteKind.PLATFORM, here, here)
        if site not in held or site not in then_held or held[site].track != then_held[site].track:
            return
        periods = self._periods(train, then, 0.0)
        comes_s = then_held[site].claim.time_s + periods * (self.period_s or 0.0)
        if terminus or comes_s < held[site].release.time_s - 1e-3:
            release = then_held.pop(site).release._replace(periods=periods)
            held[site] = held[site]._replace(release=release, turns=terminus)

    def _periods(self, train: int, then: int, least_s: float) -> int:
        times_s = self._arrival(train).time_s, self._departure(then).time_s
        return periods_of_turn(*times_s, least_s, self.period_s) if self.period_s else 0

    def _arrival(self, train: int) -> Instant:
        path = self.paths[train]
        stops, legs = path.run.stops, path.run.legs
        leg = len(legs) - 1 - (bool(stops) and stops[-1].station == path.run.last)
        return Instant(Event(train, leg, arrives=True), path.starts_s[leg] + legs[leg].running_s)

    def _departure(self, train: int) -> Instant:
        path = self.paths[train]
        leg = int(bool(path.run.stops) and path.run.stops[0].station == path.run.first)
        return Instant(Event(train, leg), path.starts_s[leg])


def clash(one: Booked, other: Booked) -> bool:
    """Whether two bookings of a site must not overlap."""
    opposing = one.returning != other.returning
    if one.site.kind is SiteKind.PLATFORM:
        return one.track == other.track and (opposing or one.turns or other.turns)
    out, back = (other, one) if one.returning else (one, other)
    return opposing and (one.site.kind is SiteKind.SINGLE_TRACK or out.track >= back.track)
