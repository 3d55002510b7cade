"""Trips that frequencies.txt repeats."""

import math
from collections.abc import Collection

import pandas as pd

from vcplan.formats.gtfs.feed import Feed
from vcplan.formats.gtfs.trips import Trip, number, seconds, too_many
from vcplan.model.errors import InputError
from vcplan.model.limits import MAX_TIMETABLE_TRAINS

_NAME = "frequencies.txt"


def departure_counts(feed: Feed, trip_ids: Collection[str]) -> dict[str, int]:
    """How often each of these trips runs, if it is repeated."""
    counts: dict[str, int] = {}
    for line, trip_id, *texts in _rows(feed, trip_ids).itertuples():
        counts[trip_id] = counts.get(trip_id, 0) + _window(texts, feed.place(_NAME, line))[2]
    return counts


def with_frequencies(feed: Feed, trips: list[Trip]) -> tuple[list[Trip], float | None]:
    """A trip for each departure in frequencies.txt; or our own cycle, and its period."""
    by_id = {trip.id: trip for trip in trips}
    table = _rows(feed, by_id)
    period_s = number(trips[0].extras[-1], feed.place("trips.txt"))
    if (
        period_s
        and len(table) == len(trips)
        and set(table.headway_secs) == {str(math.ceil(period_s - 1e-6))}
    ):
        return trips, period_s
    repeated, found = set(table.trip_id), list[Trip]()
    for line, trip_id, *texts in table.itertuples():
        trip = by_id[trip_id]
        start_s, headway_s, count = _window(texts, feed.place(_NAME, line))
        if count + len(found) > MAX_TIMETABLE_TRAINS:
            raise too_many(feed, count + len(found))
        for leaves_s in (int(start_s + k * headway_s) for k in range(count) if trip.stops):
            suffix = (
                f" {leaves_s // 3600:02}:{leaves_s // 60 % 60:02}"
                + f":{leaves_s % 60:02}" * bool(leaves_s % 60)
            )
            found.append(trip.later(leaves_s - (trip.stops[0].departure_s or 0), suffix))
    return [*(trip for trip in trips if trip.id not in repeated), *found], None


def _rows(feed: Feed, trip_ids: Collection[str]) -> pd.DataFrame:
    columns = ["trip_id", "start_time", "end_time", "headway_secs"]
    return feed.table(_NAME, columns, (), ("trip_id", trip_ids), needed=False)


def _window(texts: list[str], place: str) -> tuple[float, float, int]:
    """A row's first departure, its headway and its number of departures."""
    start_s, end_s = seconds(texts[0], place), seconds(texts[1], place)
    headway_s = number(texts[2], place)
    if start_s is None or end_s is None or not headway_s or headway_s < 1:
        raise InputError("this row lacks a time or its headway.", "Give all three.", place)
    if end_s < start_s:
        raise InputError(
            f"this row ends at {texts[1]}, before it starts at {texts[0]}.",
            "Write times after midnight as 24:00:00 and on.",
            place,
        )
    # A window of no length is how some feeds write a single departure.
    return start_s, headway_s, max(1, math.ceil((end_s - start_s) / headway_s))
