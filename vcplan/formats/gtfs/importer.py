"""From a feed to a corridor file, a pattern file and today's timetable."""

import datetime
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from vcplan.formats.gtfs.corridor_file import corridor_text, station_entries
from vcplan.formats.gtfs.distances import positions_m
from vcplan.formats.gtfs.feed import Feed
from vcplan.formats.gtfs.fit import Fit, fit_speeds
from vcplan.formats.gtfs.frequencies import with_frequencies
from vcplan.formats.gtfs.line import stations_in_order, with_rings_opened
from vcplan.formats.gtfs.overtakes import with_overtakes
from vcplan.formats.gtfs.own_feed import corridor_in, own_corridor, restored
from vcplan.formats.gtfs.pattern_file import patterns_text
from vcplan.formats.gtfs.selection import read_trips
from vcplan.formats.gtfs.timetable import trains_on
from vcplan.formats.gtfs.trips import FeedStop, too_many
from vcplan.formats.output import csv_text
from vcplan.formats.tables.timetable_writer import timetable_records
from vcplan.model.errors import placed
from vcplan.model.limits import MAX_TIMETABLE_TRAINS
from vcplan.model.patterns import Rules
from vcplan.model.timetable import Timetable


@dataclass(frozen=True)
class Imported:
    """The text of each file, and counts of what they hold."""

    files: dict[str, str]
    figures: dict[str, Any]


def import_feed(
    feed: Feed,
    routes: Sequence[str],
    direction: int | None,
    date: datetime.date | None,
    origin: str | None,
    destination: str | None,
) -> Imported:
    source = str(feed.path)
    trips, period_s = with_frequencies(feed, read_trips(feed, routes, direction, date))
    if len(trips) > MAX_TIMETABLE_TRAINS:
        raise too_many(feed, len(trips))
    own = own_corridor(feed, trips, origin, destination)
    with placed(source):
        if own:
            places = {place.id: place for trip in trips for place in trip.pattern}
            line = [places.get(s.code, FeedStop(s.code, s.label, None)) for s in own[1].stations]
            at_m, sources = [station.at_m for station in own[1].stations], list[str]()
        else:
            trips = with_rings_opened(trips, origin, destination, feed.notes)
            line = stations_in_order(trips, origin, destination, feed.notes)
            at_m, sources = positions_m(feed, line, trips)
        pairs = trains_on(line, at_m, trips, "train", feed.notes)
    fit = None
    if own:
        text, corridor = own
        with placed(source):
            trains = [restored(feed, corridor, *pair) for pair in pairs]
    else:
        trains, loops = with_overtakes([train for _, train in pairs], at_m)
        stations = station_entries(line, at_m, sources, trains, loops)
        if loops:
            names = ", ".join(line[station].name for station in sorted(loops))
            feed.notes.append(
                f"Trains overtake {loops.total()} time(s), so a second track is inferred at "
                f"{names}."
            )
        heading = [f"Imported from {feed.path.name}, route {', '.join(routes)}."]
        text = corridor_text(heading, line, stations, None, source)
        fit = fit_speeds(
            corridor_in(text, source), Timetable(tuple(trains), None), Rules().supplement
        )
        feed.notes.append(_fit_note(fit, line))
        corridor = corridor_in(text := corridor_text(heading, line, stations, fit, source), source)
    today = Counter(tuple(v.station for v in train.visits if v.calls) for train in trains)
    rows = [
        {"pattern": k, "trips": count, "stops": " ".join(corridor.codes[s] for s in stops)}
        for k, (stops, count) in enumerate(today.most_common(), 1)
    ]
    files = {
        "corridor.yaml": text,
        "patterns.yaml": patterns_text(corridor, trains, source),
        "timetable.csv": csv_text(timetable_records(corridor, Timetable(tuple(trains), period_s))),
        "patterns-today.csv": csv_text(rows),
    }
    figures = {
        "stations": len(line),
        "trips": len(trains),
        "patterns": len(today),
        "length_m": corridor.length_m,
        "leg_error_s": fit and round(fit.leg_error_s, 1),
        "trip_error": fit and round(fit.trip_error, 4),
    }
    return Imported(files, figures)


def _fit_note(fit: Fit, line: list[FeedStop]) -> str:
    start, end = (line[station].name for station in fit.worst.stations)
    written = " to ".join(dict.fromkeys(f"{time_s:.0f}" for time_s in fit.worst.written_s))
    return (
        "Speeds are fitted to the feed's running times: they miss a leg by "
        f"{fit.leg_error_s:.0f} s and a whole trip by {fit.trip_error:.1%} on average. "
        f"The worst leg is {start} to {end}: "
        f"{fit.worst.fitted_s:.0f} s, against {written} s in the feed."
    )
