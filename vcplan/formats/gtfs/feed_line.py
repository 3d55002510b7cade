"""The line that a feed's trips run along, with one train for each that uses it."""

from collections.abc import Sequence

from vcplan.formats.gtfs.choosing import ChosenTrips, Request
from vcplan.formats.gtfs.corridor_file import ImportedLine
from vcplan.formats.gtfs.cutting import Cutter
from vcplan.formats.gtfs.day import Day
from vcplan.formats.gtfs.distances import positions_m
from vcplan.formats.gtfs.joining import with_portions_joined, with_through_trains
from vcplan.formats.gtfs.line import stations_in_order, with_rings_opened, with_stations_between
from vcplan.formats.gtfs.routes import Mode
from vcplan.formats.gtfs.spreading import spread_out
from vcplan.formats.gtfs.timetable import returning, trains_on
from vcplan.formats.gtfs.trips import FeedStop, Trip, too_many
from vcplan.formats.gtfs.way_back import (
    along_the_line,
    of_the_way_back,
    off_line_notes,
    one_way_notes,
    with_return_stations,
)
from vcplan.model.limits import MAX_TIMETABLE_TRAINS


def line_of(
    day: Day, chosen: ChosenTrips, request: Request, out: list[Trip], back: list[Trip], mode: Mode
) -> ImportedLine:
    """The trips out decide the line. There are none back unless both ways are asked for."""
    feed, notes, ends = day.feed, day.feed.notes, (request.origin, request.destination)
    heading = f"Imported from {feed.path.name}, route {', '.join(request.routes)}"
    heading += f"{' and all along it' * request.all_routes}, on {day.date}."
    out = with_rings_opened(out, *ends, notes)
    line = stations_in_order(out, *ends, notes)
    if back:
        with of_the_way_back(notes):
            back = with_rings_opened(back, request.destination, request.origin, notes)
        line = with_return_stations(line, back, (ends[0] is None, ends[1] is None))
    others = day.frequencies.repeated(chosen.others(line))
    line = with_stations_between(line, (trip.pattern for trip in others))
    out = [*out, *others]
    if not back:
        at_m, sources = positions_m(feed, line, out)
        trains = trains_on(line, _each_once(day, line, at_m, out), notes)
        return ImportedLine(heading, line, at_m, sources, trains, mode)
    with of_the_way_back(notes):
        others = day.frequencies.repeated(chosen.others(line[::-1]))
    line = with_stations_between(line, (trip.pattern[::-1] for trip in others))
    back, apart = along_the_line(line, [*back, *others], notes)
    notes.extend(off_line_notes(line, [*out, *back]))
    at_m, sources = positions_m(feed, line, [*out, *(trip.backwards() for trip in back)])
    out = _each_once(day, line, at_m, out)
    with of_the_way_back(notes):
        back = _each_once(day, line[::-1], [-own_m for own_m in at_m[::-1]], back)
    within_the_limit(day, [*out, *back])
    trains = trains_on(line, out, notes, back)
    with of_the_way_back(notes):
        trains_back = returning(trains_on(line[::-1], back, notes, out), trains)
    notes.extend(one_way_notes(line, out, back))
    return ImportedLine(heading, line, at_m, sources, trains, mode, trains_back, apart)


def within_the_limit(day: Day, trips: Sequence[Trip]) -> Sequence[Trip]:
    if len(trips) > MAX_TIMETABLE_TRAINS:
        raise too_many(day.feed, len(trips))
    return trips


def _each_once(
    day: Day, line: Sequence[FeedStop], at_m: Sequence[float], trips: Sequence[Trip]
) -> list[Trip]:
    """One trip for each train on the line."""
    notes = day.feed.notes
    timed = with_portions_joined([trip for trip in trips if not trip.repeat], notes)
    trips = [*timed, *(trip for trip in trips if trip.repeat)]
    parts = spread_out(Cutter(line, at_m, trips).all_parts(trips, notes), line, notes)
    named = list(map(day.frequencies.named, within_the_limit(day, parts)))
    return with_through_trains(day.feed, named)
