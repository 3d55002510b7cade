"""Trips that frequencies.txt repeats."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from vcplan.formats.gtfs.feed import Feed
from vcplan.formats.gtfs.trips import Repeat, Trip, number, seconds, too_many
from vcplan.model.errors import InputError
from vcplan.model.limits import MAX_TIMETABLE_TRAINS

_NAME = "frequencies.txt"


class _Window(NamedTuple):
    """One row."""

    start_s: float
    end_s: float
    headway_s: float
    exact: bool
    line: int

    @property
    def departures(self) -> int:
        # A window of no length is how some feeds write a single departure.
        return max(1, math.ceil((self.end_s - self.start_s) / self.headway_s))


class Frequencies:
    """The rows for some trips. A row is checked only when its trip is asked for."""

    def __init__(self, feed: Feed, trip_ids: Collection[str]) -> None:
        columns = ["trip_id", "start_time", "end_time", "headway_secs"]
        table = feed.table(_NAME, columns, ["exact_times"], ("trip_id", trip_ids), needed=False)
        self._feed, self._rows = feed, defaultdict[str, list[tuple[int, list[str]]]](list)
        for line, trip_id, *texts in table.itertuples():
            self._rows[trip_id].append((line, texts))

    def count(self, trip_id: str) -> int:
        """About how often a trip runs."""
        return sum(window.departures for window in self._windows(trip_id)) or 1

    def own_period_s(self, trips: Sequence[Trip]) -> float | None:
        """Of a cycle that vcplan exported, unless its rows have been changed since."""
        period_s = number(trips[0].extras[-1], self._feed.place("trips.txt"))
        rows = [self._windows(trip.feed_id) for trip in trips] if period_s else []
        headways_s = {window.headway_s for own in rows for window in own}
        kept = period_s and all(rows) and headways_s == {math.ceil(period_s - 1e-6)}
        return period_s if kept else None

    def repeated(self, trips: Sequence[Trip]) -> list[Trip]:
        """A trip for each departure."""
        found, overlapping = list[Trip](), set[int]()
        for trip in trips:
            windows = self._windows(trip.feed_id)
            if (count := len(found) + self.count(trip.feed_id)) > 4 * MAX_TIMETABLE_TRAINS:
                raise too_many(self._feed, count)
            found += [] if windows else [trip]
            for window, leaves_s in _departures(windows, overlapping):
                repeat = None if window.exact else Repeat(window.line, window.headway_s)
                found.append(replace(trip.later(leaves_s - trip.leaves_s), block="", repeat=repeat))
        if overlapping:
            self._feed.notes.append(
                f"{self._feed.place(_NAME, min(overlapping))}: {len(overlapping)} row(s) overlap "
                "another of the same trip. The one that starts later holds."
            )
        return found

    def named(self, trip: Trip) -> Trip:
        """With its departure after its name, if it is one of many."""
        if trip.feed_id not in self._rows:
            return trip
        minutes, second = divmod(int(trip.leaves_s), 60)
        suffix = f" {minutes // 60:02}:{minutes % 60:02}" + (f":{second:02}" if second else "")
        return replace(trip, id=trip.id + suffix, label=trip.label + suffix)

    def _windows(self, trip_id: str) -> list[_Window]:
        return sorted(self._window(*row) for row in self._rows.get(trip_id, ()))

    def _window(self, line: int, texts: list[str]) -> _Window:
        place = self._feed.place(_NAME, line)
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
        return _Window(start_s, end_s, headway_s, texts[3] == "1", line)


def _departures(windows: Sequence[_Window], overlapping: set[int]) -> Iterator[tuple[_Window, int]]:
    """Of one trip's rows, in order of their starts. Adds the lines of rows that overlap."""
    for position, window in enumerate(windows):
        later = windows[position + 1 :]
        overlapping.update(own.line for own in later if own.start_s < window.end_s)
        headway_s = window.headway_s
        if later and not window.exact:
            # The last of these must not run into the first of the next row.
            span_s = later[0].start_s - window.start_s
            if 0 < span_s - (window.departures - 1) * headway_s < headway_s / 2:
                headway_s = span_s / window.departures
        for leaves_s in (int(window.start_s + k * headway_s) for k in range(window.departures)):
            if not any(own.start_s <= leaves_s < max(own.end_s, own.start_s + 1) for own in later):
                yield window, leaves_s
