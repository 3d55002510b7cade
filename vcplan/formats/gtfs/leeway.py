"""The times that one train of a feed can keep, as near to the feed's as they can be.

A rounded time stands for an interval. Less the least time that the train needs to get there, its
times must never fall. The nearest such times are an isotonic regression, held within the
intervals wherever that can be done.
"""

import math
from collections.abc import Sequence
from copy import copy
from dataclasses import replace
from itertools import pairwise

import numpy as np

from vcplan.formats.gtfs.timetable import FeedTrain
from vcplan.model.timetable import TimedTrain
from vcplan.running.leg import Stop
from vcplan.running.profile import FloatArray
from vcplan.running.replaying import misses_of, path_of
from vcplan.running.run import Path
from vcplan.running.runner import Runner

_ESTIMATE_S = 120  # by which a time that the feed leaves out may move
_LONGEST_WAIT_S = 7200


class Leeway:
    """Arrays are by event: a call with its dwell, or the passing of an end of the line.

    Where the train waits in a loop, its arrival and its departure are an event each.
    """

    def __init__(self, runner: Runner, source: FeedTrain, loops: frozenset[int] = frozenset()):
        self.runner, self.source, self.loops = runner, source, loops
        visits = source.timed.visits
        marks = [k for k, visit in enumerate(visits) if visit.calls or k in (0, len(visits) - 1)]
        self._marks = [replace(visits[k], track=int(visits[k].station in loops)) for k in marks]
        self._passes = [visit for k, visit in enumerate(visits) if k not in marks]
        self.technical_s = self._technical_s()
        self._events: list[tuple[int, int]] = []  # by mark, of its arrival and its departure
        spare_s, earlier_s, later_s = [0.0], list[float](), list[float]()
        for number, (k, mark) in enumerate(zip(marks, self._marks, strict=True)):
            if number:
                running_s = mark.arrival_s - self._marks[number - 1].departure_s
                spare_s.append(running_s - math.ceil(self.technical_s[number - 1]))
            half_s = source.resolution_s // 2 if source.trip.stops[k].stated else _ESTIMATE_S
            self._events.append((len(later_s), len(later_s) + mark.track))
            spare_s += [0.0] * mark.track
            earlier_s += [_LONGEST_WAIT_S, half_s] if mark.track else [half_s]
            later_s += [half_s, _LONGEST_WAIT_S] if mark.track else [half_s]
        earlier_s[0] = min(earlier_s[0], visits[0].departure_s)  # the day starts at midnight
        self._written_s = np.cumsum(spare_s)
        self._least_s, self._most_s = self._written_s - earlier_s, self._written_s + later_s
        self._midnight_s = -visits[0].departure_s
        self._settle()

    def __copy__(self) -> "Leeway":
        other = object.__new__(Leeway)
        vars(other).update(vars(self))
        other._least_s, other._most_s = copy(self._least_s), copy(self._most_s)
        return other

    @property
    def beyond_rounding_s(self) -> float:
        """How far its times have had to move beyond their intervals."""
        return float(max(0, *(self._least_s - self._now_s), *(self._now_s - self._most_s)))

    @property
    def waits_s(self) -> float:
        """The most that an arrival in a loop, or a departure from it, differs from the feed's."""
        in_loops = [event for pair in self._events if pair[0] != pair[1] for event in pair]
        return float(np.abs(self._now_s - self._written_s)[in_loops].max(initial=0))

    def keeps_the_feeds_times(self, station: int) -> bool:
        """At a call, within their rounding. Where a feed gives one time, the arrival is open."""
        events = self._events[[mark.station for mark in self._marks].index(station)]
        stop = self.source.trip.stops[[v.station for v in self.source.timed.visits].index(station)]
        stated = list(events if stop.arrival_s != stop.departure_s else events[1:])
        off_s = np.abs(self._now_s - self._written_s)[stated].max()
        return bool(off_s <= self.source.resolution_s // 2)

    def room_s(self, leg: int, later: bool) -> float:
        """How far a leg of its path can move."""
        return float(max(0, self._spare_s(later)[self._moving(leg, later)].min()))

    def move(self, leg: int, by_s: float) -> None:
        """And keep it at least that far."""
        if by_s:
            events = self._moving(leg, by_s > 0)
            (self._least_s if by_s > 0 else self._most_s)[events] = self._now_s[events] + by_s
            self._settle()

    def arrive_sooner(self, by_s: float) -> None:
        """At its last station, whatever the feed says."""
        self._written_s = self._written_s.copy()
        self._marks = [*self._marks[:-1], self._marks[-1].later(-by_s)]
        for times_s in (self._written_s, self._least_s, self._most_s):
            times_s[-1] -= by_s
        self._settle()

    def _moving(self, leg: int, later: bool) -> list[int]:
        """The events at both ends of a leg; or, while the leg has time to spare, only that which
        lengthens a wait in a loop. The leg before the first call has one end."""
        start = leg - self._marks[0].calls
        ends = {
            mark: self._events[mark][side]
            for mark, side in ((start, 1), (start + 1, 0))
            if 0 <= mark < len(self._marks)
        }
        waiting = start if later else start + 1
        spare = np.ptp(self._now_s[list(ends.values())]) > 0
        return [ends[waiting]] if spare and self._marks[waiting].track else list(ends.values())

    def _spare_s(self, later: bool) -> FloatArray:
        least_s, most_s = self._limits_s()
        return most_s - self._now_s if later else self._now_s - least_s

    def _limits_s(self) -> tuple[FloatArray, FloatArray]:
        least_s = np.maximum.accumulate(self._least_s)
        return least_s, np.minimum.accumulate(self._most_s[::-1])[::-1]

    def _settle(self) -> None:
        limits_s = self._limits_s()
        now_s = np.clip(_rising(self._written_s), np.minimum(*limits_s), np.maximum(*limits_s))
        self._now_s: FloatArray = np.maximum(now_s.round(), self._midnight_s)
        self._path: Path | None = None

    @property
    def path(self) -> Path:
        if self._path is None:
            self._path = path_of(self.runner, self._timed())
            if self._passes and misses_of(self._path, self._timed()):
                self._passes = []  # they then follow from the calls
                self._path = path_of(self.runner, self._timed())
        return self._path

    @property
    def timed(self) -> TimedTrain:
        assert self.path  # which settles the passing times
        return self._timed()

    def _timed(self) -> TimedTrain:
        moved_s = (self._now_s - self._written_s).tolist()
        visits = [
            replace(
                mark,
                arrival_s=max(0, mark.arrival_s + moved_s[arrives]),
                departure_s=mark.departure_s + moved_s[leaves],
            )
            for mark, (arrives, leaves) in zip(self._marks, self._events, strict=True)
        ]
        for (was, to_be), (now, then) in zip(
            pairwise(self._marks), pairwise(visits[:]), strict=True
        ):
            for visit in (own for own in self._passes if was.station < own.station < to_be.station):
                running_s = max(1, to_be.arrival_s - was.departure_s)
                share = (visit.arrival_s - was.departure_s) / running_s
                time_s = round(now.departure_s + share * (then.arrival_s - now.departure_s))
                if now.departure_s < time_s < then.arrival_s:
                    visits.append(replace(visit, arrival_s=time_s, departure_s=time_s))
        return replace(self.source.timed, visits=tuple(sorted(visits, key=lambda v: v.station)))

    def _technical_s(self) -> list[float]:
        """From each mark to the next."""
        tracks = [int(k in self.loops) for k in range(len(self.runner.corridor.stations))]
        stops = [Stop(m.station, m.track, m.berth_m) if m.calls else None for m in self._marks]
        ends = self._marks[0].station, self._marks[-1].station
        return [self.runner.leg(a, b, tracks, *ends).technical_s for a, b in pairwise(stops)]


def _rising(values: Sequence[float] | FloatArray) -> FloatArray:
    """The nearest values that never fall, by pooling neighbours that do."""
    pools: list[tuple[float, int]] = []  # each one's mean and size
    for value in values:
        mean, size = float(value), 1
        while pools and pools[-1][0] > mean:
            before, count = pools.pop()
            mean, size = (mean * size + before * count) / (size + count), size + count
        pools.append((mean, size))
    return np.repeat([mean for mean, _ in pools], [size for _, size in pools])
