"""A feed's trips, with their times by station."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

from vcplan.formats.gtfs.feed import Feed
from vcplan.formats.gtfs.geometry import Point
from vcplan.model.errors import InputError
from vcplan.model.limits import MAX_TIMETABLE_TRAINS

_TIME = re.compile(r"(\d{1,3}):([0-5]\d)(?::([0-5]\d))?")
# vcplan's own exports keep here what GTFS has no place for.
TRIP_EXTRAS = (
    "vcplan_stock",
    "vcplan_units",
    "vcplan_cruise_kmh",
    "vcplan_coupled_to",
    "vcplan_period_s",
)
TURN_EXTRAS = ("vcplan_next_train", "vcplan_train", "vcplan_cycle")
CALLS, DRIVING = "vcplan_calls", "vcplan_driving"
STOP_EXTRAS = (
    "vcplan_arrival_s",
    "vcplan_departure_s",
    "vcplan_track",
    "vcplan_berth_m",
    "vcplan_coupled_to",
)


class FeedStop(NamedTuple):
    """A stop of the feed, or a station with its platforms joined."""

    id: str
    name: str
    point: Point | None


Pattern = tuple[FeedStop, ...]


class StopTime(NamedTuple):
    """One trip at one station."""

    station: FeedStop
    arrival_s: float | None
    departure_s: float | None
    calls: bool  # whether it stands there
    distance: float | None = None  # in the feed's own unit
    track: str = ""
    berth_m: float = 0.0
    boarding: bool = False
    own_stop: FeedStop | None = None  # before stops of one name were joined
    units: int = 1  # with which it leaves
    coupled_to: str = ""  # if that differs along the trip
    stated: bool = True  # if not, its time is an estimate
    coasts: bool = False  # on the leg that starts here


class Repeat(NamedTuple):
    """A row of frequencies.txt that gives a headway, but no times."""

    line: int
    headway_s: float


@dataclass(frozen=True)
class Trip:
    """One run of one train on the day, or a part of one."""

    id: str
    label: str
    route: str
    shape: str
    stops: tuple[StopTime, ...]
    extras: tuple[str, ...]
    feed_id: str  # the trip_id that it comes from
    leaves_s: float  # when that trip leaves its first stop
    resolution_s: float  # to which its times seem to be rounded
    direction_id: str = ""
    block: str = ""
    turn_extras: tuple[str, ...] = ("", "", "")
    repeat: Repeat | None = None
    starts: bool = True  # at the first of these stops, rather than being cut there
    ends: bool = True

    @cached_property
    def pattern(self) -> Pattern:
        return tuple(stop.station for stop in self.stops)

    def split(self, runs: Sequence[Sequence[StopTime]]) -> list["Trip"]:
        suffixes = ["", *(f" part {k}" for k in range(2, len(runs) + 1))]
        return [
            replace(
                self,
                id=self.id + suffix,
                label=self.label + suffix,
                stops=tuple(run),
                starts=self.starts and run[0] is self.stops[0],
                ends=self.ends and run[-1] is self.stops[-1],
            )
            for run, suffix in zip(runs, suffixes, strict=False)
        ]

    def later(self, by_s: float) -> "Trip":
        stops = tuple(
            s._replace(arrival_s=s.arrival_s + by_s, departure_s=s.departure_s + by_s)
            if s.arrival_s is not None and s.departure_s is not None
            else s
            for s in self.stops
        )
        return replace(self, stops=stops, leaves_s=self.leaves_s + by_s)

    def backwards(self) -> "Trip":
        """With its times and distances negated, so that they still rise."""

        def negated(value: float | None) -> float | None:
            return value and -value

        stops = (
            stop._replace(
                arrival_s=negated(stop.departure_s),
                departure_s=negated(stop.arrival_s),
                distance=negated(stop.distance),
            )
            for stop in reversed(self.stops)
        )
        return replace(self, stops=tuple(stops))

    def at(self, stations: Mapping[FeedStop, FeedStop]) -> "Trip":
        """With these stations replaced."""
        if stations.keys().isdisjoint(self.pattern):
            return self
        stops = (s._replace(station=stations.get(s.station, s.station)) for s in self.stops)
        return replace(self, stops=tuple(stops))


def too_many(feed: Feed, count: int) -> InputError:
    cause = f"there are {count:,} trips; the limit is {MAX_TIMETABLE_TRAINS:,}."
    return InputError(cause, "Choose fewer routes.", str(feed.path))


def seconds(text: str, place: str) -> float | None:
    if not text:
        return None
    if not (time := _TIME.fullmatch(text)):
        raise InputError(f"{text!r} is not a time.", "Write HH:MM:SS.", place)
    return 3600 * int(time[1]) + 60 * int(time[2]) + int(time[3] or 0)


def number(text: str, place: str) -> float | None:
    try:
        value = float(text.replace(",", ".")) if text else None
    except ValueError:
        value = math.nan
    if value is not None and not math.isfinite(value):
        raise InputError(f"{text!r} is not a number.", "Write it as in 12.5.", place)
    return value
