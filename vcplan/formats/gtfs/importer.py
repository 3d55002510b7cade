"""From a feed to a corridor file, a pattern file and today's timetable."""

import datetime
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import fmean
from typing import Any

from vcplan.formats.gtfs.both_ways import runnable_both_ways
from vcplan.formats.gtfs.choosing import ChosenTrips, Request
from vcplan.formats.gtfs.cutting import Cutter
from vcplan.formats.gtfs.day import Day
from vcplan.formats.gtfs.feed import Feed
from vcplan.formats.gtfs.feed_line import line_of, within_the_limit
from vcplan.formats.gtfs.own_feed import own_corridor, own_cycle, restored
from vcplan.formats.gtfs.pattern_file import TIMETABLE, patterns_text
from vcplan.formats.gtfs.routes import Routes
from vcplan.formats.gtfs.runnable import Runnable, runnable
from vcplan.formats.gtfs.timetable import trains_on
from vcplan.formats.gtfs.trips import FeedStop, Trip
from vcplan.formats.output import csv_text
from vcplan.formats.records import Records
from vcplan.formats.tables.timetable_writer import timetable_records
from vcplan.model.corridor import Corridor
from vcplan.model.errors import Caution, InputError, placed
from vcplan.model.mirror import DIRECTIONS, line_for
from vcplan.model.timetable import TimedTrain, Timetable
from vcplan.model.turns import turning_among


@dataclass(frozen=True)
class Imported:
    """The text of each file, and counts of what they hold."""

    files: dict[str, str]
    figures: dict[str, Any]


def import_feed(feed: Feed, request: Request, date: datetime.date | None) -> Imported:
    routes, source = Routes(feed), str(feed.path)
    ids = list(dict.fromkeys(r for own in routes.named(request.routes).values() for r in own))
    day = Day(feed, routes, ids, date, request.direction)
    chosen = ChosenTrips(day, routes, ids, request)
    out, back = chosen.trips, chosen.back
    period_s = day.frequencies.own_period_s([*out, *back])
    if cycle := own_cycle(feed, [out, back]):
        period_s, (out, back) = cycle
    if not period_s:
        out, back = day.frequencies.repeated(out), day.frequencies.repeated(back)
    with placed(source):
        if own := own_corridor(feed, out, back, request.origin, request.destination):
            if not period_s:
                within_the_limit(day, [*out, *back])
                out, back = (list(map(day.frequencies.named, trips)) for trips in (out, back))
            found = _as_exported(day, *own, out, back)
        elif request.both_ways and not back:
            raise InputError(
                f"the trips of {', '.join(request.routes)} all run one way on {day.date}.",
                "Name the route of the way back too, or leave out --direction.",
            )
        else:
            line = line_of(day, chosen, request, out, back, routes.modes[ids[0]] or "rail")
            found = (runnable_both_ways if back else runnable)(line, source, feed.notes)
    return _written(found, period_s, source, feed.notes)


def _as_exported(
    day: Day, text: str, corridor: Corridor, out: Sequence[Trip], back: Sequence[Trip]
) -> Runnable:
    trains = _restored_on(day, corridor, out)
    trains += _restored_on(day, line_for(corridor, True), back) if back else []
    return Runnable(text, corridor, turning_among(trains))


def _restored_on(day: Day, corridor: Corridor, trips: Sequence[Trip]) -> list[TimedTrain]:
    places = {place.id: place for trip in trips for place in trip.pattern}
    line = [places.get(s.code, FeedStop(s.code, s.label, None)) for s in corridor.stations]
    cutter = Cutter(line, [station.at_m for station in corridor.stations], trips)
    trains = trains_on(line, cutter.all_parts(trips, day.feed.notes), day.feed.notes)
    return [restored(day.feed, corridor, *train) for train in trains]


def _written(found: Runnable, period_s: float | None, source: str, notes: list[str]) -> Imported:
    corridor, timetable = found.corridor, Timetable(tuple(found.trains), period_s)
    if others := [station.label for station in corridor.stations if not station.passengers]:
        notes.append(f"Nobody gets on or off at {', '.join(others)}, so no passengers count there.")
    today, fits = _stopping_patterns(corridor, timetable), found.fits
    cautions = "".join(note.comment for note in notes if isinstance(note, Caution))
    files = {
        "corridor.yaml": found.text,
        "patterns.yaml": patterns_text(corridor, timetable, source, notes) + cautions,
        TIMETABLE: csv_text(timetable_records(corridor, timetable)),
        "patterns-today.csv": csv_text(today),
    }
    figures = {
        "stations": len(corridor.stations),
        "trips": len(found.trains),
        "patterns": len(today),
        "length_m": corridor.length_m,
        "leg_error_s": round(fmean(fit.leg_error_s for fit in fits), 1) if fits else None,
        "trip_error": round(fmean(fit.trip_error for fit in fits), 4) if fits else None,
    }
    return Imported(files, figures)


def _stopping_patterns(corridor: Corridor, timetable: Timetable) -> Records:
    stations = corridor.stations, corridor.stations[::-1]  # by whether a train returns
    today = Counter(
        (train.returning, tuple(v.station for v in train.visits if v.calls and v.boarding))
        for train in timetable.trains
    )
    return [
        {
            "pattern": number,
            "trips": count,
            "stops": " ".join(stations[back][station].code for station in stops),
            "stop_names": "; ".join(stations[back][station].label for station in stops),
            **({"direction": DIRECTIONS[back]} if timetable.has_returns else {}),
        }
        for number, ((back, stops), count) in enumerate(today.most_common(), 1)
    ]
