"""The trips of some routes in one direction on one day."""

import datetime
from collections import Counter
from collections.abc import Sequence

import pandas as pd

from vcplan.formats.gtfs.calendar import Calendar
from vcplan.formats.gtfs.directions import directions
from vcplan.formats.gtfs.feed import Feed
from vcplan.formats.gtfs.frequencies import departure_counts
from vcplan.formats.gtfs.trips import TRIP_EXTRAS, Trip, too_many, with_stops
from vcplan.model.errors import InputError, suggestion
from vcplan.model.limits import MAX_TIMETABLE_TRAINS


class NoTripsError(InputError):
    """The routes exist, but none of their trips runs that way on that day."""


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
    wanted = rows[rows.direction_id.isin((str(direction), ""))]
    calendar = Calendar(feed)
    if date is None:
        date = _busiest(feed, calendar, wanted)
        feed.notes.append(f"No date was given, so {date} is taken, a day with the most trips.")
    services = calendar.services_on(date)
    today = wanted[wanted.service_id.isin(services)]
    if today.empty:
        raise NoTripsError(
            f"no trip of {', '.join(routes)} runs in direction {direction} on {date}.",
            f"The feed covers {calendar.first} to {calendar.last}; try --date "
            f"{_busiest(feed, calendar, wanted)}."
            if len(wanted)
            else "Try the other direction.",
            str(feed.path),
        )
    if len(today) > 2 * MAX_TIMETABLE_TRAINS:
        raise too_many(feed, len(today))
    if (today.direction_id != "").all():
        return with_stops(feed, today)
    # Trips of both directions show which way the unmarked ones run.
    today = rows[rows.service_id.isin(services)]
    trips = with_stops(feed, today)
    ways = directions(trips, dict(zip(today.trip_id, today.direction_id, strict=True)), feed.notes)
    if not (chosen := [trip for trip, way in zip(trips, ways, strict=True) if way == direction]):
        raise NoTripsError(
            f"no trip runs in direction {direction}.", "Try the other.", str(feed.path)
        )
    return chosen


def _busiest(feed: Feed, calendar: Calendar, rows: pd.DataFrame) -> datetime.date:
    repeats, by_service = departure_counts(feed, set(rows.trip_id)), Counter[str]()
    for trip_id, service in zip(rows.trip_id, rows.service_id, strict=True):
        by_service[service] += repeats.get(trip_id, 1)
    return calendar.busiest(by_service)
