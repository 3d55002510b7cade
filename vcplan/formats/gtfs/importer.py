"""From a feed to a corridor file, a pattern file and today's timetable."""

import datetime
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from vcplan.formats.gtfs.choosing import OneWay, Request
from vcplan.formats.gtfs.corridor_file import ImportedLine
from vcplan.formats.gtfs.cutting import Cutter
from vcplan.formats.gtfs.day import Day
from vcplan.formats.gtfs.distances import positions_m
from vcplan.formats.gtfs.feed import Feed
from vcplan.formats.gtfs.joining import with_portions_joined, with_through_trains
from vcplan.formats.gtfs.line import stations_in_order, with_rings_opened, with_stations_between
from vcplan.formats.gtfs.own_feed import own_corridor, restored
from vcplan.formats.gtfs.pattern_file import TIMETABLE, patterns_text
from vcplan.formats.gtfs.routes import Routes
from vcplan.formats.gtfs.runnable import Runnable, runnable
from vcplan.formats.gtfs.spreading import spread_out
from vcplan.formats.gtfs.timetable import trains_on
from vcplan.formats.gtfs.trips import FeedStop, Trip, too_many
from vcplan.formats.output import csv_text
from vcplan.formats.tables.timetable_writer import timetable_records
from vcplan.model.corridor import Corridor
from vcplan.model.errors import placed
from vcplan.model.limits import MAX_TIMETABLE_TRAINS
from vcplan.model.timetable import Timetable


@dataclass(frozen=True)
class Imported:
    """The text of each file, and counts of what they hold."""

    files: dict[str, str]
    figures: dict[str, Any]


def import_feed(feed: Feed, request: Request, date: datetime.date | None) -> Imported:
    routes, source = Routes(feed), str(feed.path)
    ids = list(dict.fromkeys(r for own in routes.named(request.routes).values() for r in own))
    day = Day(feed, routes, ids, date, request.direction)
    one_way = OneWay(day, routes, ids, request)
    period_s = day.frequencies.own_period_s(one_way.trips)
    trips = one_way.trips if period_s else day.frequencies.repeated(one_way.trips)
    with placed(source):
        if own := own_corridor(feed, trips, request.origin, request.destination):
            found = _as_exported(day, *own, trips if period_s else _named(day, trips))
        else:
            heading = f"Imported from {feed.path.name}, route {', '.join(request.routes)}"
            heading += f"{' and all along it' * request.all_routes}, on {day.date}."
            trips = with_rings_opened(trips, request.origin, request.destination, feed.notes)
            line = stations_in_order(trips, request.origin, request.destination, feed.notes)
            others = day.frequencies.repeated(one_way.others(line))
            line = with_stations_between(line, (trip.pattern for trip in others))
            trips += others
            at_m, sources = positions_m(feed, line, trips)
            trains = trains_on(line, _each_once(day, line, at_m, trips), feed.notes)
            mode = routes.modes[ids[0]] or "rail"
            found = runnable(
                ImportedLine(heading, line, at_m, sources, trains, mode), source, feed.notes
            )
    return _written(found, period_s, source, feed.notes)


def _named(day: Day, trips: Sequence[Trip]) -> list[Trip]:
    if len(trips) > MAX_TIMETABLE_TRAINS:
        raise too_many(day.feed, len(trips))
    return list(map(day.frequencies.named, trips))


def _each_once(
    day: Day, line: Sequence[FeedStop], at_m: Sequence[float], trips: Sequence[Trip]
) -> list[Trip]:
    """One trip for each train on the line."""
    notes = day.feed.notes
    timed = with_portions_joined([trip for trip in trips if not trip.repeat], notes)
    trips = [*timed, *(trip for trip in trips if trip.repeat)]
    parts = spread_out(Cutter(line, at_m, trips).all_parts(trips, notes), line, notes)
    return with_through_trains(day.feed, _named(day, parts))


def _as_exported(day: Day, text: str, corridor: Corridor, trips: Sequence[Trip]) -> Runnable:
    places = {place.id: place for trip in trips for place in trip.pattern}
    line = [places.get(s.code, FeedStop(s.code, s.label, None)) for s in corridor.stations]
    cutter = Cutter(line, [station.at_m for station in corridor.stations], trips)
    trains = trains_on(line, cutter.all_parts(trips, day.feed.notes), day.feed.notes)
    return Runnable(text, corridor, [restored(day.feed, corridor, *train) for train in trains])


def _written(found: Runnable, period_s: float | None, source: str, notes: list[str]) -> Imported:
    corridor, timetable = found.corridor, Timetable(tuple(found.trains), period_s)
    if others := [station.label for station in corridor.stations if not station.passengers]:
        notes.append(f"Nobody gets on or off at {', '.join(others)}, so no passengers count there.")
    today = Counter(
        tuple(v.station for v in train.visits if v.calls and v.boarding) for train in found.trains
    )
    rows = [
        {
            "pattern": number,
            "trips": count,
            "stops": " ".join(corridor.codes[station] for station in stops),
            "stop_names": "; ".join(corridor.stations[station].label for station in stops),
        }
        for number, (stops, count) in enumerate(today.most_common(), 1)
    ]
    files = {
        "corridor.yaml": found.text,
        "patterns.yaml": patterns_text(corridor, timetable, source, notes),
        TIMETABLE: csv_text(timetable_records(corridor, timetable)),
        "patterns-today.csv": csv_text(rows),
    }
    figures = {
        "stations": len(corridor.stations),
        "trips": len(found.trains),
        "patterns": len(today),
        "length_m": corridor.length_m,
        "leg_error_s": round(found.fits[0].leg_error_s, 1) if found.fits else None,
        "trip_error": round(found.fits[0].trip_error, 4) if found.fits else None,
    }
    return Imported(files, figures)
