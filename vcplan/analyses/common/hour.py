"""A written timetable as a cycle: itself if it repeats, or else the trains of one window."""

import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from statistics import median
from typing import NamedTuple

import numpy as np

from vcplan.formats.tables.grid import TableSource
from vcplan.formats.tables.times import window_s
from vcplan.formats.tables.timetable_reader import RUNS_ONCE, read_timetable
from vcplan.model.base import DAY_S, HOUR_S, Record
from vcplan.model.corridor import Corridor
from vcplan.model.errors import InputError
from vcplan.model.limits import MAX_WINDOW_TRAINS
from vcplan.model.mirror import line_for
from vcplan.model.patterns import Patterns
from vcplan.model.timetable import TimedTrain, Timetable
from vcplan.model.turns import turning_among
from vcplan.model.window import Window, busiest_hour_s
from vcplan.report.words import clock
from vcplan.running.profile import FloatArray
from vcplan.scoring.both_ways import RailwayJourneys
from vcplan.scoring.calls import CallTimes

ClockTime = str | float | None

_LEAST_ALIKE, _SLOW_S, _SLOW_SHARE = 5, 300, 0.15
_TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".xlsb", ".ods")


class SlowTrain(NamedTuple):
    """One that takes far longer than the timetable's other trains of its kind."""

    name: str
    journey_s: float
    usual_s: float


@dataclass(frozen=True)
class WrittenCycle:
    """Trains that are taken to repeat."""

    trains: tuple[TimedTrain, ...]
    period_s: float
    when: str = ""  # their window in words, if they come from a longer timetable
    slow_trains: tuple[SlowTrain, ...] = ()  # which make that window untypical

    @property
    def timetable(self) -> Timetable:
        return Timetable(self.trains, self.period_s)

    @property
    def own_period_s(self) -> float | None:
        """None for the trains of a window, which were not made to follow themselves."""
        return None if self.when else self.period_s

    @property
    def trains_per_hour(self) -> float:
        """In the direction that has more."""
        most = max(len(own.trains) for own in self.timetable.by_direction().values())
        return round(most * HOUR_S / self.period_s, 3)

    def minutes(self, corridor: Corridor, patterns: Patterns) -> FloatArray:
        """Generalized travel time by [origin, destination], at the very times that it states."""
        ways, stations = self.timetable.by_direction(), len(corridor.stations)
        lines = [line_for(corridor, back) for back in ways]
        times = [CallTimes.written(own.trains, stations, self.period_s) for own in ways.values()]
        return np.asarray(
            RailwayJourneys(lines, times, patterns.rules, patterns.weights).minutes()[0]
        )


def is_timetable(source: object) -> bool:
    """Where either a timetable or patterns are taken."""
    if isinstance(source, str | os.PathLike):
        return Path(source).suffix.lower() in _TABLE_SUFFIXES
    if isinstance(source, Mapping):
        return "trains" not in source and "train" in source
    return source is not None and not isinstance(source, Record)


def only_for(what: str, **flags: object) -> None:
    """Refuses any of these that is given."""
    for name, value in flags.items():
        if value is not None:
            flag = f"--{name.rstrip('_')}"
            raise InputError(f"{flag} is only for {what}.", "Leave it out.", name.rstrip("_"))


def read_cycle(
    source: TableSource,
    corridor: Corridor,
    window: tuple[ClockTime, ClockTime],
    notes: list[str],
    encoding: str | None = None,
    times: str | None = None,
    only_out: bool = False,
) -> WrittenCycle:
    """A window with one end is an hour long, and one with none is the busiest hour."""
    own_notes = list[str]()
    written = read_timetable(source, corridor, own_notes, encoding, times)
    notes.extend(note for note in own_notes if not note.startswith(RUNS_ONCE))
    if only_out and len(directions := written.by_direction()) > 1:
        notes.append("Without round_trips, today's returning trains are left out, as a plan's are.")
        written = replace(written, trains=tuple(turning_among(directions[False].trains)))
    elif only_out and written.has_returns:
        cause = "all of today's trains run against the corridor's direction."
        raise InputError(cause, "Give a timetable for the direction that is planned.")
    given = {
        key: str(end) for key, end in zip(("from", "to"), window, strict=True) if end is not None
    }
    if written.period_s is not None:
        if given:
            raise InputError("a timetable with a period_s is its own window.", "Drop from and to.")
        return WrittenCycle(written.trains, written.period_s)
    ends_s = window_s(given, written.form, notes)
    ways = [(line_for(corridor, back), own) for back, own in written.by_direction().items()]
    if not ends_s:
        ends_s["from"] = busiest_hour_s(corridor, written)
    from_s = ends_s["from"] if "from" in ends_s else ends_s["to"] - HOUR_S
    windows = [Window(*way, from_s, ends_s.get("to", from_s + HOUR_S)) for way in ways]
    found, by_way = windows[0], [window.at(window.busiest) for window in windows]
    when = " to ".join(_time_of_day(time_s) for time_s in (found.from_s, found.to_s))
    if not 0 < (most := max(map(len, by_way))) <= MAX_WINDOW_TRAINS:
        raise InputError(
            f"{most or 'no'} trains run from {when}.",
            f"Give a window with 1 to {MAX_WINDOW_TRAINS} trains.",
        )
    at = f" at {found.corridor.stations[found.busiest].label}" * bool(found.busiest)
    trains = tuple(turning_among([train for own in by_way for train in own]))
    return WrittenCycle(trains, found.length_s, when + at, tuple(_slow(trains, written.trains)))


def _slow(trains: Sequence[TimedTrain], every: Sequence[TimedTrain]) -> Iterator[SlowTrain]:
    """Each against the median of those between the same ends that call at least as often."""

    def ends(train: TimedTrain) -> tuple[bool, int, int]:
        return train.returning, train.visits[0].station, train.visits[-1].station

    def journey_s(train: TimedTrain) -> float:
        return train.visits[-1].arrival_s - train.visits[0].departure_s

    runs = [(ends(own), sum(v.calls for v in own.visits), journey_s(own)) for own in every]
    for train in trains:
        way, calls = ends(train), sum(visit.calls for visit in train.visits)
        alike_s = [time_s for own, count, time_s in runs if own == way and count >= calls]
        if len(alike_s) >= _LEAST_ALIKE:
            usual_s = median(alike_s)
            if journey_s(train) - usual_s > max(_SLOW_S, _SLOW_SHARE * usual_s):
                yield SlowTrain(train.name, journey_s(train), usual_s)


def read_today(
    corridor: Corridor, patterns: Patterns, notes: list[str], encoding: str | None = None
) -> WrittenCycle | None:
    if patterns.today is None or (path := patterns.today_path) is None:
        return None
    if not path.is_file():
        remedy = "Give its path from the folder of the pattern file, or remove today."
        raise patterns.error(("today", "timetable"), f"there is no file {path}.", remedy)
    window = patterns.today.from_time, patterns.today.to_time
    try:
        both_ways = patterns.rules.round_trips
        today = read_cycle(path, corridor, window, notes, encoding, only_out=not both_ways)
    except InputError as error:
        if error.place not in ("", "from", "to"):
            raise
        raise patterns.error(("today", error.place), error.cause, error.remedy) from None
    if both_ways and len(today.timetable.by_direction()) == 1:
        notes.append(
            "Today's trains run in one direction only, so round trips are not compared with them. "
            "import gtfs --direction both gives both."
        )
        return None
    return today


def _time_of_day(time_s: float) -> str:
    return clock(time_s % DAY_S).removesuffix(":00")
