"""The trains of a timetable that run within a window of time.

A train is in the window on one part of the line and not yet on another. So the line is cut into
sections, and each counts the trains that enter it within the window.
"""

from collections.abc import Iterable, Sequence
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from vcplan.model.base import DAY_S, HOUR_S
from vcplan.model.corridor import Corridor
from vcplan.model.mirror import line_for
from vcplan.model.timetable import TimedTrain, Timetable

_ROUND_S = (3600, 1800, 900, 300, 60)  # on which the busiest hour starts, by preference
_LEAST_CALLS = 0.8  # of the most in any hour, so that short runs to a depot make no peak
_ODD_SHARE = 0.1  # of the trains; if no more run under half the usual way, they are such runs


def section_ends(corridor: Corridor, trains: Iterable[TimedTrain]) -> list[int]:
    """The line is divided at major stations, and where trains start or end."""
    last = len(corridor.stations) - 1
    ends = {0, last, *filter(corridor.is_major, range(last))}
    return sorted(ends | {train.visits[end].station for train in trains for end in (0, -1)})


def enters_s(corridor: Corridor, train: TimedTrain, station: int) -> float:
    """When it leaves or passes a station; if it does not, the nearest from which it runs on."""
    visits, stations = train.visits, corridor.stations
    station = max(visits[0].station, min(station, visits[-1].station - 1))
    after = next(k for k, visit in enumerate(visits) if visit.station > station)
    start, end = visits[after - 1], visits[after]
    from_m, to_m = stations[start.station].at_m, stations[end.station].at_m
    share = (stations[station].at_m - from_m) / (to_m - from_m)
    return start.departure_s + share * (end.arrival_s - start.departure_s)


def runs_on_from(train: TimedTrain, station: int) -> bool:
    return train.visits[0].station <= station < train.visits[-1].station


def together(trains: Iterable[TimedTrain]) -> list[TimedTrain]:
    """In order of their starts, and none coupled to a train that is not among them."""
    trains = sorted(trains, key=lambda train: train.visits[0].departure_s)
    names = {train.name for train in trains}
    return [train.coupled_among(names) for train in trains]


class Window:
    """From one time until before another, which may be on the next day."""

    def __init__(self, corridor: Corridor, timetable: Timetable, from_s: float, to_s: float):
        starts_s = [train.visits[0].departure_s for train in timetable.trains]
        self._daily = timetable.by_clock and max(starts_s) - min(starts_s) < DAY_S
        to_s += DAY_S * (to_s <= from_s)
        if not self._daily and to_s <= min(starts_s):
            from_s, to_s = from_s + DAY_S, to_s + DAY_S
        self.corridor, self.from_s, self.to_s = corridor, from_s, to_s
        self._near = [train for train in timetable.trains if self._is_on_the_line(train)]
        self.ends = section_ends(corridor, self._near)

    @property
    def length_s(self) -> float:
        return self.to_s - self.from_s

    def at(self, station: int) -> list[TimedTrain]:
        """The trains that are there within the window, or else at their nearest station."""
        found = []
        for train in self._near:
            time_s = enters_s(self.corridor, train, station)
            shift_s = self._days_s(time_s)
            if self.from_s <= time_s + shift_s < self.to_s:
                found.append(train.later(shift_s) if shift_s else train)
        return together(found)

    def entering(self, station: int) -> list[TimedTrain]:
        """The trains that run on from a station within the window."""
        return together(train for train in self.at(station) if runs_on_from(train, station))

    def under_way(self) -> list[TimedTrain]:
        """The trains that are anywhere on the line at some time within the window."""
        return together(t.later(self._days_s(t.visits[-1].arrival_s)) for t in self._near)

    @cached_property
    def busiest(self) -> int:
        """The station at which the section with the most trains starts; of equals, the first."""
        return max(self.ends[:-1], key=lambda station: len(self.entering(station)))

    def _days_s(self, time_s: float) -> float:
        """What brings a clock time to its first turn from the start of the window on."""
        return -((time_s - self.from_s) // DAY_S) * DAY_S if self._daily else 0.0

    def _is_on_the_line(self, train: TimedTrain) -> bool:
        start_s, end_s = train.visits[0].departure_s, train.visits[-1].arrival_s
        return end_s + self._days_s(end_s) >= self.from_s and (
            start_s + self._days_s(end_s) < self.to_s
        )


def busiest_hour_s(corridor: Corridor, timetable: Timetable) -> float:
    """The start of the hour in which the most trains enter one section, summed over directions.

    An hour that is to repeat must not open and close on the same beat of a regular service. Such
    a one counts a train less. Of equal hours, the one with most calls and the roundest start wins.
    """
    directions = timetable.by_direction().items()
    ways = [_Entries(line_for(corridor, back), own.trains) for back, own in directions]
    times_s = np.concatenate([way.times_s[way.there] for way in ways])
    starts_s = np.unique([times_s // step_s * step_s for step_s in _ROUND_S])
    trains, twice, calls = np.sum([way.hours(starts_s) for way in ways], axis=0)
    least_calls = _LEAST_CALLS * calls[twice == 0].max(initial=0)

    def merit(k: int) -> tuple[bool, int, int, int, int]:
        roundness = sum(starts_s[k] % step_s == 0 for step_s in _ROUND_S)
        return calls[k] >= least_calls, trains[k] - twice[k], -twice[k], calls[k], roundness

    return float(starts_s[max(range(len(starts_s)), key=merit)])


class _Entries:
    """When the trains of one direction enter each section."""

    def __init__(self, corridor: Corridor, trains: Sequence[TimedTrain]) -> None:
        trains = _without_odd_short_runs(corridor, trains)
        firsts = section_ends(corridor, trains)[:-1]
        self.times_s = np.array([[enters_s(corridor, t, k) for t in trains] for k in firsts])
        self.there = np.array([[runs_on_from(train, k) for train in trains] for k in firsts])
        self._calls = np.array([sum(visit.calls for visit in train.visits) for train in trains])

    def hours(self, starts_s: NDArray[np.float64]) -> NDArray[np.intp]:
        """For each, at its busiest section: the trains, whether a beat comes twice, the calls."""
        counts = [
            np.diff(np.sort(own_s[runs]).searchsorted([starts_s, starts_s + HOUR_S]), axis=0)[0]
            for own_s, runs in zip(self.times_s, self.there, strict=True)
        ]
        found = []
        for from_s, section in zip(starts_s, np.argmax(counts, axis=0), strict=True):
            times_s = self.times_s[section]
            inside = (times_s >= from_s) & (times_s < from_s + HOUR_S)
            own_s = np.sort(times_s[inside & self.there[section]])
            twice = len(own_s) > 1 and own_s[0] + HOUR_S - own_s[-1] < 0.75 * np.diff(own_s).min()
            found.append((len(own_s), twice, self._calls[inside].sum()))
        return np.array(found, dtype=np.intp).T


def _without_odd_short_runs(corridor: Corridor, trains: Sequence[TimedTrain]) -> list[TimedTrain]:
    at_m = [station.at_m for station in corridor.stations]
    runs_m = np.array([at_m[t.visits[-1].station] - at_m[t.visits[0].station] for t in trains])
    short = runs_m < np.median(runs_m) / 2
    odd = short & (short.mean() <= _ODD_SHARE)
    return [train for train, is_odd in zip(trains, odd, strict=True) if not is_odd]
