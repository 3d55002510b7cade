"""What a train holds against trains of the other direction, and from when until when.

A booking lasts from one mark to another. A mark is a moment of the run, given as a function that
finds it on a move, so that it serves a timed path and the planner's open choices alike.
"""

from collections.abc import Callable, Iterator
from enum import Enum
from functools import partial
from typing import NamedTuple

from vcplan.headway.levels import Level
from vcplan.headway.rule import Move
from vcplan.model.corridor import Corridor
from vcplan.model.mirror import out_index
from vcplan.model.shared_track import shared_stations, single_tracks
from vcplan.model.signalling import NORMS
from vcplan.running.run import Path, Run

Mark = Callable[[Move], float | None]  # seconds from the start of the one move that holds it


class SiteKind(Enum):
    """What opposing trains contest."""

    SINGLE_TRACK = "single track"
    PLATFORM = "platform"
    THROAT = "throat"


class Site(NamedTuple):
    """By the corridor file's stations. A throat lies at `first`, on the side of `last`."""

    kind: SiteKind
    first: int
    last: int


class Booking(NamedTuple):
    """One train's hold on a site."""

    site: Site
    station: int  # in its own direction; where its track counts
    claim: Mark
    release: Mark


class RunEnds(NamedTuple):
    """All that a train's bookings depend on."""

    first: int
    last: int
    halts_first: bool
    halts_last: bool
    length_m: float

    @classmethod
    def of(cls, run: Run) -> "RunEnds":
        halts = {stop.station for stop in run.stops}
        return cls(run.first, run.last, run.first in halts, run.last in halts, run.runner.length_m)


def moment_of(path: Path, mark: Mark) -> tuple[int, float]:
    """The leg that holds a mark, and its time on the timetable's clock."""
    moves = map(Move.whole, path.run.legs)
    leg, time_s = next((k, s) for k, move in enumerate(moves) if (s := mark(move)) is not None)
    return leg, path.starts_s[leg] + time_s


class Bookings:
    """For the trains of one direction under one level."""

    def __init__(self, corridor: Corridor, level: Level) -> None:
        self.corridor, self._rule = corridor, level.plain
        p, by_norms = corridor.parameters(level.name), level.name == NORMS
        # Before a claim and after a release, the route is being set and freed.
        self.lead_s = p.headway_s if by_norms else p.switch_setup_s + p.switch_reaction_s
        self.lag_s = 0.0 if by_norms else p.switch_release_s
        self._singles, self._shared = single_tracks(corridor), shared_stations(corridor)

    def of(self, run: RunEnds) -> list[Booking]:
        return [*self._on_single_track(run), *self._in_stations(run)]

    def _on_single_track(self, run: RunEnds) -> Iterator[Booking]:
        stations = self.corridor.stations
        for single in self._singles:
            first, last = max(run.first, single.first), min(run.last, single.last)
            if first < last:
                # A train that starts or ends between two loops stands on the single track.
                waits_clear = first == single.first or stations[first].terminus
                ends_clear = last == single.last or stations[last].terminus
                ends = sorted(out_index(self.corridor, end) for end in single)
                yield Booking(
                    Site(SiteKind.SINGLE_TRACK, *ends),
                    first,
                    self._asks_to_leave(first) if waits_clear else _appears,
                    self._is_in(last, run.length_m) if ends_clear else _vanishes,
                )

    def _in_stations(self, run: RunEnds) -> Iterator[Booking]:
        corridor, length_m = self.corridor, run.length_m
        for index in (index for index in self._shared if run.first <= index <= run.last):
            own = out_index(corridor, index)
            enters, is_out = self._asks_to_enter(index, length_m), self._is_out(index, length_m)
            yield Booking(
                Site(SiteKind.PLATFORM, own, own),
                index,
                _appears if index == run.first and run.halts_first else enters,
                _vanishes if index == run.last and run.halts_last else is_out,
            )
            if not corridor.stations[index].terminus:
                continue
            before, after = corridor.sides(index)  # single track has no other throat than itself
            if index > run.first and before != 1:
                site = Site(SiteKind.THROAT, own, out_index(corridor, index - 1))
                yield Booking(site, index, enters, self._is_in(index, length_m))
            if index < run.last and after != 1:
                site = Site(SiteKind.THROAT, own, out_index(corridor, index + 1))
                yield Booking(site, index, self._asks_to_leave(index), is_out)

    def _asks_to_enter(self, index: int, length_m: float) -> Mark:
        station = self.corridor.stations[index]
        (at_m, *_) = station.entry_switch_m or [station.at_m - (station.platform_m or length_m)]
        if index > 0:
            at_m = max(at_m, self.corridor.stations[index - 1].at_m)
        return partial(self._needs, at_m, None)

    def _asks_to_leave(self, index: int) -> Mark:
        station = self.corridor.stations[index]
        return partial(self._needs, (station.exit_switch_m or [station.at_m])[0], index)

    def _needs(self, at_m: float, waits_at: int | None, move: Move) -> float | None:
        """A train that halts at its starting signal needs the route only as it leaves."""
        if not move.from_m <= at_m < move.to_m:
            return None
        if move.leg.start and move.leg.start.station == waits_at:
            return -move.start_s
        return self._rule.needs_clear_s(move.leg, at_m) - move.start_s

    def _is_in(self, index: int, length_m: float) -> Mark:
        station = self.corridor.stations[index]
        if station.entry_switch_m:
            return partial(_head_reaches, station.entry_switch_m[1] + length_m)
        return partial(_arrives, index, station.at_m)

    def _is_out(self, index: int, length_m: float) -> Mark:
        station = self.corridor.stations[index]
        if station.exit_switch_m:
            return partial(_head_reaches, station.exit_switch_m[1] + length_m)
        # Without a platform's length, both directions halt with their heads at the same point.
        return partial(_head_reaches, station.at_m + length_m * (1 if station.platform_m else 2))


def _appears(move: Move) -> float | None:
    return -move.start_s if move.leg.start is None and move.from_m == move.leg.from_m else None


def _vanishes(move: Move) -> float | None:
    return move.running_s if move.leg.end is None and move.to_m == move.leg.to_m else None


def _head_reaches(at_m: float, move: Move) -> float | None:
    if move.leaves:
        return 0.0 if at_m > move.to_m else None
    return move.profile.passing(at_m)[0] - move.start_s if move.from_m < at_m <= move.to_m else None


def _arrives(station: int, mark_m: float, move: Move) -> float | None:
    """At whichever berth, or as it passes the stop mark."""
    start, end = move.leg.start, move.leg.end
    if end and end.station == station:
        return move.running_s if move.stops else None
    return None if start and start.station == station else _head_reaches(mark_m, move)
