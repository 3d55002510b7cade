"""Trips that are one train: portions that run coupled, and trips that run on as another."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import takewhile

from vcplan.formats.gtfs.feed import Feed
from vcplan.formats.gtfs.trips import FeedStop, StopTime, Trip
from vcplan.model.base import DAY_S

_LONGEST_STAND_S = 1200  # between two trips of a block; after longer it has left the platform
_IN_SEAT, _NOT_IN_SEAT = "4", "5"  # transfer types


def with_portions_joined(trips: Sequence[Trip], notes: list[str]) -> list[Trip]:
    """Trips that start or end together, at the same times, are one train for that far."""
    kept, joined = sorted(trips, key=lambda trip: -len(trip.stops)), []
    for end in (1, -1):  # from the first stop on, and then from the last one back
        by_start: dict[tuple[object, ...], int] = {}
        before, kept = kept, []
        for trip in before:
            start = tuple(_moment(stop) for stop in trip.stops[::end][:2])
            if start not in by_start or not _together(kept[by_start[start]], trip, end):
                by_start.setdefault(start, len(kept))
                kept.append(trip)
                continue
            whole = kept[by_start[start]]
            joined.append(f"{trip.label} with {whole.label}")
            kept[by_start[start]], rest = _coupled(whole, trip, end)
            kept += rest
    if joined:
        notes.append(
            f"{len(joined)} trip(s) have the stops and times of another, and are taken to be a "
            f"portion of that train: {_some(joined)}."
        )
    order = {trip.id: number for number, trip in enumerate(trips)}
    return sorted(kept, key=lambda trip: order[trip.id])


def _moment(stop: StopTime) -> tuple[FeedStop, float | None]:
    return stop.station, stop.arrival_s


def _together(whole: Trip, portion: Trip, end: int) -> Sequence[StopTime]:
    """The portion's stops with the other, from one end.

    On four tracks, separate trains can share a few times. So it takes the whole of the portion,
    or three stops, which between two routes must also be half of it.
    """
    if whole.block and whole.block == portion.block:
        return ()  # one vehicle, whose trips repeat some stops
    pairs = zip(whole.stops[::end], portion.stops[::end], strict=False)
    shared = [own for _, own in takewhile(lambda pair: _moment(pair[0]) == _moment(pair[1]), pairs)]
    timed = sum(stop.arrival_s is not None for stop in shared)
    enough = timed > 2 and (whole.route == portion.route or 2 * len(shared) >= len(portion.stops))
    return shared if enough or len(shared) == len(portion.stops) else ()


def _coupled(whole: Trip, portion: Trip, end: int) -> tuple[Trip, list[Trip]]:
    """The train with the portion's units added, and what the portion runs on its own."""
    shared = _together(whole, portion, end)
    more = {stop.station: stop.units for stop in shared[::end][:-1]}
    stops = tuple(s._replace(units=s.units + more.get(s.station, 0)) for s in whole.stops)
    alone = portion.stops[::end][len(shared) - 1 :][::end]
    return replace(whole, stops=stops), [replace(portion, stops=alone)] if alone[1:] else []


def with_through_trains(feed: Feed, trips: Sequence[Trip]) -> list[Trip]:
    """Joins trips on the line of which one runs on as the other, by block_id or by a transfer."""
    columns = ["from_trip_id", "to_trip_id", "transfer_type"]
    transfers = feed.table("transfers.txt", [], columns, needed=False)
    kinds = {(a, b): kind for a, b, kind in transfers.itertuples(index=False) if a and b}
    in_seat: dict[str, list[str]] = defaultdict(list)
    for (one, other), kind in kinds.items():
        if kind == _IN_SEAT:
            in_seat[other].append(one)
    trains: list[Trip] = []
    last_of: dict[tuple[str, str], int] = {}  # the train that a block or a trip has got to
    joined = []
    for trip in sorted(trips, key=lambda trip: trip.stops[0].departure_s or 0):
        ways = [("trip", one) for one in in_seat[trip.feed_id]] + [("block", trip.block)]
        for way in (way for way in ways if way in last_of):
            train = trains[number := last_of[way]]
            stated = kinds.get((train.feed_id, trip.feed_id))
            longest_s = DAY_S if stated == _IN_SEAT else _LONGEST_STAND_S
            if stated != _NOT_IN_SEAT and (through := _run_on(train, trip, longest_s)):
                joined.append(f"{train.label} as {trip.label}")
                trains[number] = through
                break
        else:
            number = len(trains)
            trains.append(trip)
        last_of["trip", trip.feed_id] = number
        if trip.block:
            last_of["block", trip.block] = number
    if joined:
        feed.notes.append(
            f"{len(joined)} trip(s) run on as another, and are joined to it: {_some(joined)}."
        )
    return trains


def _run_on(train: Trip, trip: Trip, longest_s: float) -> Trip | None:
    """Both as one, if the trip starts where the train ends. The two may list some stops twice."""
    last = train.stops[-1]
    if not (train.ends and trip.starts and last.station in trip.pattern[:-1]):
        return None
    there = trip.pattern.index(last.station)
    first = trip.stops[there]
    stands_s = (first.departure_s or 0) - (last.arrival_s or 0)
    if not 0 <= stands_s <= (min(120, longest_s) if there else longest_s):
        return None
    stop = first._replace(
        arrival_s=last.arrival_s,
        calls=last.calls or first.calls or stands_s > 0,
        boarding=last.boarding or first.boarding,
    )
    stops = (*train.stops[:-1], stop, *trip.stops[there + 1 :])
    return replace(train, stops=stops, feed_id=trip.feed_id, ends=trip.ends)


def _some(pairs: Sequence[str]) -> str:
    return ", ".join(pairs[:3]) + (" and others" if pairs[3:] else "")
