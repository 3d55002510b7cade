"""The trains of one day, from a single reading of the feed."""

import datetime
import math
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Sequence

import pandas as pd

from vcplan.formats.gtfs.calendar import Calendar
from vcplan.formats.gtfs.feed import Feed
from vcplan.formats.gtfs.frequencies import Frequencies
from vcplan.formats.gtfs.routes import Routes, mode_of
from vcplan.formats.gtfs.stops import stations_of
from vcplan.formats.gtfs.trips import (
    CALLS,
    DRIVING,
    STOP_EXTRAS,
    TRIP_EXTRAS,
    TURN_EXTRAS,
    FeedStop,
    StopTime,
    Trip,
    number,
    seconds,
    too_many,
)
from vcplan.model.errors import InputError
from vcplan.model.limits import MAX_TIMETABLE_TRAINS

_TIMES = "stop_times.txt"
_OF_TRIPS = ("direction_id", "trip_short_name", "shape_id", "block_id", "route_type", *TRIP_EXTRAS)
_OF_STOPS = ("arrival_time", "departure_time", "pickup_type", "drop_off_type")


class Day:
    """The trips of some routes, and of every other that runs on rails.

    Without a date it takes a day on which those routes have the most trips, in the direction
    with this id if there is one.
    """

    def __init__(
        self,
        feed: Feed,
        routes: Routes,
        wanted: Collection[str],
        date: datetime.date | None,
        direction: int | None = None,
    ) -> None:
        self.feed, self._calendar = feed, Calendar(feed)
        required, keep = ["route_id", "service_id", "trip_id"], {*wanted, *routes.on_rails}
        rows = feed.table("trips.txt", required, (*_OF_TRIPS, *TURN_EXTRAS), ("route_id", keep))
        self.frequencies = Frequencies(feed, set(rows.trip_id))
        # Some feeds mark single trips of a rail route as buses.
        by_road = rows.route_type.map(mode_of).isna() & rows.route_id.isin(routes.on_rails)
        self._own = rows[rows.route_id.isin(wanted) & ~by_road]
        that_way = self._own[self._own.direction_id.isin((str(direction), ""))]
        self._own = that_way if len(that_way) else self._own
        self.date = date or self.busiest()
        if date is None:
            feed.notes.append(
                f"No date was given, so {self.date} is taken, a day with the most trips."
            )
        today = rows.service_id.isin(self._calendar.services_on(self.date))
        if buses := (today & by_road & rows.route_id.isin(wanted)).sum():
            feed.notes.append(f"{buses} trip(s) are replacement services, and are left out.")
        self._rows = rows[today & ~by_road]
        self._times = feed.table(
            _TIMES,
            ["trip_id", "stop_id", "stop_sequence"],
            [*_OF_STOPS, "shape_dist_traveled", *STOP_EXTRAS, CALLS, DRIVING],
            ("trip_id", set(self._rows.trip_id)),
        )
        own = self._times.trip_id.isin(self._rows.trip_id[self._rows.route_id.isin(wanted)])
        stops = self._times.stop_id
        self._places = stations_of(feed, stops.unique(), set(stops[own]))

    def busiest(self) -> datetime.date:
        by_service = Counter[str]()
        for trip_id, service in zip(self._own.trip_id, self._own.service_id, strict=True):
            by_service[service] += self.frequencies.count(trip_id)
        return self._calendar.busiest(by_service)

    def without_trips(self, what: str) -> InputError:
        """`what` says which were sought, as in "no trip of R runs"."""
        best, calendar = self.busiest(), self._calendar
        remedy = f"The feed covers {calendar.first} to {calendar.last}; try --date {best}."
        remedy = "Try another route or direction." if best == self.date else remedy
        return InputError(f"{what} on {self.date}.", remedy, str(self.feed.path))

    def trips(self, routes: Sequence[str]) -> list[Trip]:
        """Route by route."""
        rows = self._rows[self._rows.route_id.isin(routes)]
        if len(rows) > 4 * MAX_TIMETABLE_TRAINS:
            raise too_many(self.feed, len(rows))
        return sorted(self._trips(rows), key=lambda trip: routes.index(trip.route))

    def others_along(self, line: Sequence[FeedStop], routes: Collection[str]) -> dict[str, str]:
        """The route of each trip, not of these, that goes from a station of the line to a later."""
        by_id = {stop.id: k for k, stop in enumerate(line)}
        own = {p.station: by_id[p.own.id] for p in self._places.values() if p.own.id in by_id}
        rank = {stop: own[p.station] for stop, p in self._places.items() if p.station in own}
        rows = self._rows[~self._rows.route_id.isin(routes)]
        times = self._times[self._times.stop_id.isin(rank) & self._times.trip_id.isin(rows.trip_id)]
        times = times.assign(
            order=pd.to_numeric(times.stop_sequence, errors="coerce"),
            along=times.stop_id.map(rank).astype(float),
        ).sort_values("order")
        onward = times.trip_id[times.groupby("trip_id")["along"].diff() > 0]
        rows = rows[rows.trip_id.isin(onward)]
        return dict(zip(rows.trip_id, rows.route_id, strict=True))

    def trips_by_id(self, trip_ids: Collection[str]) -> list[Trip]:
        return list(self._trips(self._rows[self._rows.trip_id.isin(trip_ids)]))

    def _trips(self, rows: pd.DataFrame) -> Iterator[Trip]:
        stops: dict[str, list[tuple[float, StopTime]]] = defaultdict(list)
        times = self._times[self._times.trip_id.isin(rows.trip_id)]
        for line, trip, stop, order, *cells in times.itertuples():
            at = self.feed.place(_TIMES, line)
            stops[trip].append((number(order, at) or 0, self._stop_time(stop, cells, at)))
        for route, _, trip, way, label, shape, block, _, *extras in rows.itertuples(index=False):
            own = _one_for_each_station([s for _, s in sorted(stops[trip], key=lambda s: s[0])])
            if len(own) > 1:
                named = trip, label or trip, route, shape
                timing = own[0].departure_s or 0, _resolution_s(own)
                of_train, of_turn = extras[: len(TRIP_EXTRAS)], extras[len(TRIP_EXTRAS) :]
                yield Trip(*named, own, tuple(of_train), trip, *timing, way, block, tuple(of_turn))

    def _stop_time(self, stop: str, cells: Sequence[str], at: str) -> StopTime:
        *cells, driving = cells
        arrives, leaves, pickup, drop_off, distance, *exact, track, berth_m, leader, calls = cells
        if stop not in self._places:
            raise InputError(f"stop {stop!r} is not in stops.txt.", "Add it there.", at)
        times_s = [seconds(arrives or leaves, at), seconds(leaves or arrives, at)]
        if any(exact):
            exact_s = [number(text, at) for text in exact]
            times_s = _unless_edited(exact_s, times_s, may_be_one=bool(calls))
        boarding, place = (pickup, drop_off) != ("1", "1"), self._places[stop]
        return StopTime(
            place.station,
            times_s[0],
            times_s[1],
            boarding or times_s[0] != times_s[1] or calls == "1",
            number(distance, at),
            track,
            number(berth_m, at) or 0.0,
            boarding,
            place.own,
            coasts=driving == "coast",
            coupled_to=leader,
        )


def _unless_edited(
    exact_s: list[float | None], clock_s: list[float | None], may_be_one: bool
) -> list[float | None]:
    """vcplan's own times, where the clock times still agree. A block's trips end on one of them."""
    agree = [
        own_s is not None and abs(own_s - (shown_s or 0)) <= 0.5
        for own_s, shown_s in zip(exact_s, clock_s, strict=True)
    ]
    if may_be_one and clock_s[0] == clock_s[1] and any(agree) and None not in exact_s:
        return exact_s
    return [(exact_s if agrees else clock_s)[k] for k, agrees in enumerate(agree)]


def _resolution_s(stops: Sequence[StopTime]) -> int:
    """The share of a minute of which all times are a multiple; nothing if that is seconds."""
    step_s = math.gcd(60, *(int(time_s or 0) for stop in stops for time_s in stop[1:3]))
    return step_s if step_s >= 15 else 0


def _one_for_each_station(stops: Sequence[StopTime]) -> tuple[StopTime, ...]:
    """A trip may list two platforms of one station."""
    merged: list[StopTime] = []
    for stop in stops:
        if merged and merged[-1].station == stop.station:
            before = merged.pop()
            stop = stop._replace(
                arrival_s=before.arrival_s or stop.arrival_s,
                departure_s=stop.departure_s or before.departure_s,
                calls=before.calls or stop.calls,
                boarding=before.boarding or stop.boarding,
            )
        merged.append(stop)
    return tuple(merged)
