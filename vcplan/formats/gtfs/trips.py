"""The trips of some routes in one direction on one day, by station."""

import datetime
import math
import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import pandas as pd

from vcplan.formats.gtfs.calendar import Calendar
from vcplan.formats.gtfs.feed import Feed
from vcplan.formats.gtfs.geometry import Point, straight_m
from vcplan.model.errors import InputError, suggestion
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


class Place(NamedTuple):
    id: str
    name: str
    point: Point | None


class StopTime(NamedTuple):
    station: Place
    arrival_s: float | None
    departure_s: float | None
    calls: bool
    distance: float | None  # in the feed's own unit
    track: str = ""
    berth_m: float = 0.0


@dataclass(frozen=True)
class Trip:
    id: str
    label: str
    route: str
    shape: str
    stops: tuple[StopTime, ...]
    extras: tuple[str, ...]

    def later(self, by_s: float, suffix: str) -> "Trip":
        stops = tuple(
            s._replace(arrival_s=s.arrival_s + by_s, departure_s=s.departure_s + by_s)
            if s.arrival_s is not None and s.departure_s is not None
            else s
            for s in self.stops
        )
        return replace(self, id=self.id + suffix, label=self.label + suffix, stops=stops)


def route_choices(feed: Feed) -> list[dict[str, object]]:
    routes = feed.table(
        "routes.txt", ["route_id"], ["route_short_name", "route_long_name", "route_type"]
    )
    trips = feed.table("trips.txt", ["route_id"], ["direction_id", "trip_headsign"])
    signs = trips.value_counts().reset_index().drop_duplicates(["route_id", "direction_id"])
    towards = {
        (r, d): sign
        for r, d, sign in zip(signs.route_id, signs.direction_id, signs.trip_headsign, strict=True)
    }
    counts = Counter(trips.route_id)
    return [
        {
            "route": route,
            "name": " ".join(dict.fromkeys(filter(None, (short, long)))),
            "type": kind,
            "trips": counts[route],
            "direction_0": towards.get((route, "0"), ""),
            "direction_1": towards.get((route, "1"), ""),
        }
        for route, short, long, kind in routes.itertuples(index=False)
    ]


def read_trips(
    feed: Feed, routes: Sequence[str], direction: int | None, date: datetime.date | None
) -> list[Trip]:
    known = feed.table("routes.txt", ["route_id"], ["route_short_name"])
    ids: set[str] = set()
    for route in routes:
        by_name = set(known.route_id[known.route_short_name == route])
        if not (found := {route} & set(known.route_id) or by_name):
            raise InputError(
                f"unknown route {route!r}.", suggestion(route, known.route_id), str(feed.path)
            )
        ids |= found
    optional = ["direction_id", "trip_short_name", "shape_id", *TRIP_EXTRAS]
    rows = feed.table(
        "trips.txt", ["route_id", "service_id", "trip_id"], optional, ("route_id", ids)
    )
    by_direction = (rows.direction_id != "").any()
    if direction is None:
        direction = int(by_direction and not (rows.direction_id == "0").any())
        feed.notes.append(f"No direction was given, so {direction} is taken.")
    if by_direction:
        rows = rows[rows.direction_id == str(direction)]
    calendar = Calendar(feed)
    busiest = None if date else calendar.busiest(Counter(rows.service_id))
    if busiest:
        feed.notes.append(f"No date was given, so {busiest} is taken, a day with the most trips.")
    today = rows[rows.service_id.isin(calendar.services_on(date or busiest or calendar.first))]
    if today.empty:
        raise InputError(
            f"no trip of {', '.join(routes)} runs in direction {direction} on {date or busiest}.",
            f"The feed covers {calendar.first} to {calendar.last}; try --date "
            f"{calendar.busiest(Counter(rows.service_id))}."
            if len(rows)
            else "Try the other direction.",
            str(feed.path),
        )
    if len(today) > 2 * MAX_TIMETABLE_TRAINS:
        raise too_many(feed, len(today))
    trips = _with_stops(feed, today)
    return trips if by_direction else _one_way(feed, trips, direction)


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


def _with_stops(feed: Feed, rows: pd.DataFrame) -> list[Trip]:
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


def _stations(feed: Feed, used: set[str]) -> dict[str, Place]:
    """By stop. Platforms without a parent are one station if they have one name and lie close."""
    table = feed.table(
        "stops.txt", ["stop_id"], ["stop_name", "stop_lat", "stop_lon", "parent_station"]
    )
    rows = {row[1]: row for row in table.itertuples()}
    places: dict[str, Place] = {}
    for stop in sorted(used & rows.keys()):
        row = rows[stop]
        for _ in range(2):  # a boarding area lies in a platform, and that in a station
            row = rows.get(row[5], row)
        lat, lon = (number(text, feed.place("stops.txt", row[0])) for text in row[3:5])
        place = Place(
            row[1],
            " ".join(row[2].split()) or row[1],
            None if lat is None or lon is None else (lat, lon),
        )
        namesakes = (p for p in places.values() if p.name == place.name and row is rows[stop])
        near = (
            p
            for p in namesakes
            if not (p.point and place.point) or straight_m(p.point, place.point) < _SAME_STATION_M
        )
        places[stop] = next(near, place)
    return places


def _one_way(feed: Feed, trips: list[Trip], direction: int) -> list[Trip]:
    longest = max(trips, key=lambda trip: len(trip.stops))
    rank = {stop.station: k for k, stop in enumerate(longest.stops)}
    ranks = ([rank[s.station] for s in trip.stops if s.station in rank] or [0] for trip in trips)
    chosen = [
        trip for trip, own in zip(trips, ranks, strict=True) if (own[-1] < own[0]) == direction
    ]
    if not longest.stops or not chosen:
        raise InputError(
            f"no trip runs in direction {direction}.", "Try the other.", str(feed.path)
        )
    feed.notes.append(
        "The feed gives no direction_id; 0 is taken to be towards "
        f"{longest.stops[-1].station.name}."
    )
    return chosen


def with_frequencies(feed: Feed, trips: list[Trip]) -> tuple[list[Trip], float | None]:
    """A trip for each departure in frequencies.txt; or our own cycle, and its period."""
    name, by_id = "frequencies.txt", {trip.id: trip for trip in trips}
    table = feed.table(
        name,
        ["trip_id", "start_time", "end_time", "headway_secs"],
        (),
        ("trip_id", by_id),
        needed=False,
    )
    period_s = number(trips[0].extras[-1], feed.place("trips.txt"))
    if (
        period_s
        and len(table) == len(trips)
        and set(table.headway_secs) == {str(math.ceil(period_s - 1e-6))}
    ):
        return trips, period_s
    repeated, found = set(table.trip_id), list[Trip]()
    for line, trip_id, *texts in table.itertuples():
        at, trip = feed.place(name, line), by_id[trip_id]
        start_s, end_s, headway_s = (
            seconds(texts[0], at),
            seconds(texts[1], at),
            number(texts[2], at),
        )
        if start_s is None or end_s is None or not headway_s or headway_s < 1:
            raise InputError("this row lacks a time or its headway.", "Give all three.", at)
        if (count := math.ceil((end_s - start_s) / headway_s)) + len(found) > MAX_TIMETABLE_TRAINS:
            raise too_many(feed, count + len(found))
        for leaves_s in (int(start_s + k * headway_s) for k in range(count) if trip.stops):
            suffix = (
                f" {leaves_s // 3600:02}:{leaves_s // 60 % 60:02}"
                + f":{leaves_s % 60:02}" * bool(leaves_s % 60)
            )
            found.append(trip.later(leaves_s - (trip.stops[0].departure_s or 0), suffix))
    return [*(trip for trip in trips if trip.id not in repeated), *found], None
