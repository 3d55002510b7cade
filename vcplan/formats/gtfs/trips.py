"""A feed's trips, with their times by station."""

import math
import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import pandas as pd

from vcplan.formats.gtfs.feed import Feed
from vcplan.formats.gtfs.geometry import Point, straight_m
from vcplan.model.errors import InputError
from vcplan.model.limits import MAX_TIMETABLE_TRAINS

_TIME = re.compile(r"(\d{1,3}):([0-5]\d)(?::([0-5]\d))?")
_SAME_STATION_M = 400
# vcplan's own exports keep here what GTFS has no place for.
TRIP_EXTRAS = (
    "vcplan_stock",
    "vcplan_units",
    "vcplan_cruise_kmh",
    "vcplan_coupled_to",
    "vcplan_period_s",
)
STOP_EXTRAS = ("vcplan_arrival_s", "vcplan_departure_s", "vcplan_track", "vcplan_berth_m")


class FeedStop(NamedTuple):
    """A station of the feed, with its platforms joined."""

    id: str
    name: str
    point: Point | None


class StopTime(NamedTuple):
    """One trip at one station."""

    station: FeedStop
    arrival_s: float | None
    departure_s: float | None
    calls: bool
    distance: float | None  # in the feed's own unit
    track: str = ""
    berth_m: float = 0.0


@dataclass(frozen=True)
class Trip:
    """One run of one train on the day."""

    id: str
    label: str
    route: str
    shape: str
    stops: tuple[StopTime, ...]
    extras: tuple[str, ...]
    ends: bool = True  # at the last of these stops, rather than being cut there

    @property
    def pattern(self) -> tuple[FeedStop, ...]:
        return tuple(stop.station for stop in self.stops)

    def split(self, runs: Sequence[Sequence[StopTime]]) -> list["Trip"]:
        suffixes = ["", *(f" part {k}" for k in range(2, len(runs) + 1))]
        return [
            replace(self, id=self.id + suffix, label=self.label + suffix, stops=tuple(run))
            for run, suffix in zip(runs, suffixes, strict=False)
        ]

    def later(self, by_s: float, suffix: str) -> "Trip":
        stops = tuple(
            s._replace(arrival_s=s.arrival_s + by_s, departure_s=s.departure_s + by_s)
            if s.arrival_s is not None and s.departure_s is not None
            else s
            for s in self.stops
        )
        return replace(self, id=self.id + suffix, label=self.label + suffix, stops=stops)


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


def with_stops(feed: Feed, rows: pd.DataFrame) -> list[Trip]:
    name = "stop_times.txt"
    optional = [
        "arrival_time",
        "departure_time",
        "pickup_type",
        "drop_off_type",
        "shape_dist_traveled",
        *STOP_EXTRAS,
    ]
    times = feed.table(
        name, ["trip_id", "stop_id", "stop_sequence"], optional, ("trip_id", set(rows.trip_id))
    )
    places = _stations(feed, set(times.stop_id))
    stops: dict[str, list[tuple[float, StopTime]]] = defaultdict(list)
    for line, trip, stop, order, arrives, leaves, up, off, distance, *extras in times.itertuples():
        at = feed.place(name, line)
        if stop not in places:
            raise InputError(f"stop {stop!r} is not in stops.txt.", "Add it there.", at)
        pair = [seconds(arrives or leaves, at), seconds(leaves or arrives, at)]
        for k, exact_s in enumerate(number(text, at) for text in extras[:2]):
            if (
                exact_s is not None and abs(exact_s - (pair[k] or 0)) <= 0.5
            ):  # else it was edited since
                pair[k] = exact_s
        stop_time = StopTime(
            places[stop],
            pair[0],
            pair[1],
            (up, off) != ("1", "1"),
            number(distance, at),
            extras[2],
            number(extras[3], at) or 0.0,
        )
        stops[trip].append((number(order, at) or 0, stop_time))
    trips = []
    for route, _, trip, _, label, shape, *extras in rows.itertuples(index=False):
        merged: list[StopTime] = []
        for _, stop_time in sorted(stops[trip], key=lambda pair: pair[0]):
            if merged and merged[-1].station == stop_time.station:  # two platforms of one station
                stop_time = stop_time._replace(
                    arrival_s=merged.pop().arrival_s or stop_time.arrival_s
                )
            merged.append(stop_time)
        trips.append(Trip(trip, label or trip, route, shape, tuple(merged), tuple(extras)))
    return trips


def _stations(feed: Feed, used: set[str]) -> dict[str, FeedStop]:
    """By stop. Platforms without a parent are one station if they have one name and lie close."""
    table = feed.table(
        "stops.txt", ["stop_id"], ["stop_name", "stop_lat", "stop_lon", "parent_station"]
    )
    rows = {row[1]: row for row in table.itertuples()}
    places: dict[str, FeedStop] = {}
    for stop in sorted(used & rows.keys()):
        row = rows[stop]
        for _ in range(2):  # a boarding area lies in a platform, and that in a station
            row = rows.get(row[5], row)
        lat, lon = (number(text, feed.place("stops.txt", row[0])) for text in row[3:5])
        place = FeedStop(
            row[1],
            " ".join(row[2].split()) or row[1],
            None if lat is None or lon is None else (lat, lon),
        )
        places[stop] = namesake(place, places.values()) if row is rows[stop] else place
    return places


def namesake(place: FeedStop, others: Iterable[FeedStop]) -> FeedStop:
    """The first of `others` with its name that lies close to it, or else itself."""
    for other in (other for other in others if other.name == place.name):
        if (
            not (other.point and place.point)
            or straight_m(other.point, place.point) < _SAME_STATION_M
        ):
            return other
    return place
