"""A train's whole run, and the same run set in time."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from vcplan.model.corridor import Corridor
from vcplan.model.platoons import Leaders
from vcplan.model.timetable import TimedTrain, Visit
from vcplan.running.leg import Leg, Stop
from vcplan.running.profile import FloatArray
from vcplan.running.runner import Runner


class Course(NamedTuple):
    """A run as points in time and distance."""

    time_s: FloatArray
    at_m: FloatArray
    speed_mps: FloatArray
    next_stop_m: FloatArray


@lru_cache(maxsize=2048)
def _points(leg: Leg) -> FloatArray:
    """Every few seconds while the speed changes, and wherever it starts or stops changing."""
    times_s, speeds_mps = leg.profile.time_s, leg.profile.speed_mps
    turns = np.flatnonzero(np.diff(np.sign(np.diff(speeds_mps).round(6)))) + 1
    ticks = np.unique(times_s // 6, return_index=True)[1]
    picked_s = times_s[np.union1d(turns, ticks)]
    picked_s = picked_s[(picked_s > 0) & (picked_s < leg.running_s)]
    return np.array(
        [(t, *leg.profile.state(t), leg.to_m) for t in (0.0, *picked_s.tolist(), leg.running_s)]
    ).T


@dataclass(frozen=True, eq=False)
class Run:
    """Legs end to end. Stop `k` lies between legs `k` and `k + 1`."""

    runner: Runner
    legs: tuple[Leg, ...]
    tracks: tuple[int, ...]  # by station
    first: int
    last: int

    @classmethod
    def of(
        cls,
        runner: Runner,
        stops: Sequence[Stop],
        tracks: Sequence[int] | None = None,
        first: int = 0,
        last: int | None = None,
    ) -> "Run":
        count = len(runner.corridor.stations)
        last = count - 1 if last is None else last
        used = list(tracks or [0] * count)
        for stop in stops:
            used[stop.station] = stop.track
        return cls(runner, runner.legs(stops, used, first, last), tuple(used), first, last)

    @cached_property
    def stops(self) -> tuple[Stop, ...]:
        return tuple(leg.end for leg in self.legs if leg.end)

    @cached_property
    def calls(self) -> tuple[int, ...]:
        """The stations at which passengers get on and off."""
        return tuple(stop.station for stop in self.stops if stop.boarding)

    @cached_property
    def slowed_kmh(self) -> tuple[float | None, ...]:
        return tuple(leg.slowed_kmh for leg in self.legs)

    def starts_s(self, dwells_s: Sequence[float]) -> tuple[float, ...]:
        """When each leg's clock starts, counted from leaving or passing the first station."""
        starts = [
            -dwells_s[self.first] if self.stops and self.stops[0].station == self.first else 0.0
        ]
        for leg, stop in zip(self.legs, self.stops, strict=False):
            starts.append(starts[-1] + leg.running_s + dwells_s[stop.station])
        return tuple(starts)


@dataclass(frozen=True, eq=False)
class Path:
    """A named run with the time at which each leg's clock starts."""

    name: str
    run: Run
    starts_s: tuple[float, ...]
    coupled_to: str | None = None
    leaders: Leaders = ()  # as for a TimedTrain
    next_train: str | None = None

    @property
    def corridor(self) -> Corridor:
        """In its own direction."""
        return self.run.runner.corridor

    @property
    def returning(self) -> bool:
        return self.corridor.returning

    def later(self, by_s: float) -> "Path":
        return replace(self, starts_s=tuple(start_s + by_s for start_s in self.starts_s))

    def reaches_s(self, at_m: float) -> float:
        """When the head first gets to a position."""
        legs = self.run.legs
        index = next((k for k, leg in enumerate(legs) if at_m <= leg.to_m + 1e-6), len(legs) - 1)
        return self.starts_s[index] + legs[index].profile.passing(at_m)[0]

    def standing_s(self, stop: int) -> tuple[float, float]:
        """Arrival at and departure from the run's stop with this number."""
        arrival_s, departure_s = (
            self.starts_s[stop] + self.run.legs[stop].running_s,
            self.starts_s[stop + 1],
        )
        # Rounding can leave a stop without dwell a hair short, and a written one a millisecond.
        return min(arrival_s, departure_s), departure_s

    def course(self) -> Course:
        """The motion inside the corridor, at few enough points to draw."""
        parts = [_points(leg) for leg in self.run.legs]
        time_s = np.concatenate(
            [part[0] + start_s for part, start_s in zip(parts, self.starts_s, strict=True)]
        )
        return Course(time_s, *np.concatenate(parts, axis=1)[1:])

    def timed_train(self) -> TimedTrain:
        run, runner = self.run, self.run.runner
        calls = {stop.station: number for number, stop in enumerate(run.stops)}
        visits, driving = [], run.legs[0].driving
        for station in range(run.first, run.last + 1):
            if station in calls:
                stop = run.stops[calls[station]]
                times_s = self.standing_s(calls[station])
                visit = Visit(
                    station, *times_s, True, stop.track, stop.berth_m, boarding=stop.boarding
                )
                if station < run.last:
                    driving = run.legs[calls[station] + 1].driving
            else:
                time_s = self.reaches_s(runner.corridor.stations[station].at_m)
                visit = Visit(station, time_s, time_s, False, run.tracks[station])
            visits.append(visit if driving == visit.driving else replace(visit, driving=driving))
        return TimedTrain(
            self.name,
            runner.stock_name,
            runner.units,
            runner.cruise_kmh,
            tuple(visits),
            self.coupled_to,
            self.leaders,
            self.returning,
            self.next_train,
        )
