"""From a feed to a corridor file, a pattern file and today's timetable."""

import datetime
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from math import comb
from statistics import median
from typing import Any

from vcplan.formats.gtfs.feed import Feed
from vcplan.formats.gtfs.fit import Fit, fit_speeds
from vcplan.formats.gtfs.frequencies import with_frequencies
from vcplan.formats.gtfs.line import positions_m, stations_in_order, with_rings_opened
from vcplan.formats.gtfs.selection import read_trips
from vcplan.formats.gtfs.timetable import trains_on, with_overtakes
from vcplan.formats.gtfs.trips import FeedStop, Trip, number, too_many
from vcplan.formats.output import csv_text
from vcplan.formats.tables.names import station_names
from vcplan.formats.tables.timetable_writer import timetable_records
from vcplan.formats.text import decode
from vcplan.formats.yaml.tree import parse_yaml
from vcplan.formats.yaml.writer import Remarked, assumed, assumed_stock, safe_codes, yaml_text
from vcplan.model.corridor import Corridor
from vcplan.model.errors import placed
from vcplan.model.limits import MAX_TIMETABLE_TRAINS, MAX_YAML_BYTES
from vcplan.model.patterns import Patterns, Rules
from vcplan.model.timetable import TimedTrain, Timetable
from vcplan.model.validation import validated

OWN_CORRIDOR = "vcplan_corridor.yaml"
_FASTEST_KMH = 350
_TURNING_SHARE = 0.1  # of the trips start or end at a station that is taken to be major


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
    own = _own_corridor(feed, trips, origin, destination)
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
            trains = [_restored(feed, corridor, *pair) for pair in pairs]
    else:
        trains, loops = with_overtakes([train for _, train in pairs], at_m)
        stations = _stations(line, at_m, sources, trains, loops)
        if loops:
            names = ", ".join(line[station].name for station in sorted(loops))
            feed.notes.append(
                f"Trains overtake {loops.total()} time(s), so a second track is inferred at "
                f"{names}."
            )
        heading = [f"Imported from {feed.path.name}, route {', '.join(routes)}."]
        text = _corridor_text(heading, line, stations, None, source)
        fit = fit_speeds(_read(text, source), Timetable(tuple(trains), None), Rules().supplement)
        feed.notes.append(_fit_note(fit, line))
        corridor = _read(text := _corridor_text(heading, line, stations, fit, source), source)
    today = Counter(tuple(v.station for v in train.visits if v.calls) for train in trains)
    rows = [
        {"pattern": k, "trips": count, "stops": " ".join(corridor.codes[s] for s in stops)}
        for k, (stops, count) in enumerate(today.most_common(), 1)
    ]
    files = {
        "corridor.yaml": text,
        "patterns.yaml": _patterns_text(corridor, trains, source),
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


def _read(text: str, source: str) -> Corridor:
    return validated(Corridor, *parse_yaml(text, source))


def _fit_note(fit: Fit, line: list[FeedStop]) -> str:
    start, end = (line[station].name for station in fit.worst.stations)
    written = " to ".join(dict.fromkeys(f"{time_s:.0f}" for time_s in fit.worst.written_s))
    return (
        "Speeds are fitted to the feed's running times: they miss a leg by "
        f"{fit.leg_error_s:.0f} s and a whole trip by {fit.trip_error:.1%} on average. "
        f"The worst leg is {start} to {end}: "
        f"{fit.worst.fitted_s:.0f} s, against {written} s in the feed."
    )


def _own_corridor(
    feed: Feed, trips: list[Trip], origin: str | None, destination: str | None
) -> tuple[str, Corridor] | None:
    if not feed.has(OWN_CORRIDOR):
        return None
    text = decode(feed.read(OWN_CORRIDOR, MAX_YAML_BYTES), feed.place(OWN_CORRIDOR), feed.notes)
    corridor = _read(text, feed.place(OWN_CORRIDOR))
    # The trips need not visit every station, but must run along the corridor.
    rank, names = {code: k for k, code in enumerate(corridor.codes)}, station_names(corridor)
    orders = {tuple(rank.get(place.id, -1) for place in trip.pattern) for trip in trips}
    if any(-1 in order or list(order) != sorted(set(order)) for order in orders):
        feed.notes.append(f"{OWN_CORRIDOR} has other stations than these trips, and is not used.")
        return None
    ends = ((origin, 0), (destination, len(rank) - 1))
    if any(end is not None and names.find(end) != station for end, station in ends):
        feed.notes.append(f"{OWN_CORRIDOR} has other ends than --from and --to, and is not used.")
        return None
    feed.notes.append(f"The corridor is the one that vcplan put in the feed as {OWN_CORRIDOR}.")
    return text, corridor


def _restored(feed: Feed, corridor: Corridor, trip: Trip, train: TimedTrain) -> TimedTrain:
    stock, units, cruise_kmh, coupled_to, _ = trip.extras
    visits = tuple(
        replace(
            visit,
            track=corridor.stations[visit.station].track_index(stop.track) if stop.track else 0,
        )
        for visit, stop in zip(train.visits, trip.stops, strict=True)
    )
    place = feed.place("trips.txt")
    return TimedTrain(
        train.name,
        stock or next(iter(corridor.stock)),
        int(number(units, place) or 1),
        number(cruise_kmh, place),
        visits,
        coupled_to or None,
    )


def _stations(
    line: list[FeedStop],
    at_m: list[float],
    sources: list[str],
    trains: list[TimedTrain],
    loops: Counter[int],
) -> list[Any]:
    turning = Counter(train.visits[end].station for train in trains for end in (0, -1))
    entries: list[Any] = []
    for k, (code, place) in enumerate(zip(safe_codes(p.id for p in line), line, strict=True)):
        entry: dict[str, Any] = {"code": code, "name": place.name[:200], "at_m": at_m[k]}
        entry |= dict(zip(("lat", "lon"), place.point or (), strict=False))
        guessed = ["the distance up to here, a straight line"] * (sources[k] == "straight line")
        if 0 < k < len(line) - 1 and turning[k] >= _TURNING_SHARE * len(trains):
            entry["major"] = True
            guessed.append("major, as trips start or end here")
        if k in loops:
            back_m = int(min(450, 0.45 * (at_m[k] - at_m[k - 1])))
            on_m = int(min(190, 0.45 * (at_m[k + 1] - at_m[k])))
            entry["entry_switch_m"] = (at_m[k] - back_m, at_m[k] - int(0.9 * back_m))
            entry["exit_switch_m"] = (at_m[k] + int(0.8 * on_m), at_m[k] + on_m)
            entry["tracks"] = ({"name": "main"}, {"name": "loop"})
            guessed.append("the second track and its switches, as trains overtake here")
        entries.append(assumed(entry, "; ".join(guessed)) if guessed else entry)
    return entries


def _corridor_text(
    heading: list[str], line: list[FeedStop], stations: list[Any], fit: Fit | None, source: str
) -> str:
    top_kmh = max(fit.speeds_kmh) if fit else _FASTEST_KMH
    at_m = [getattr(station, "value", station)["at_m"] for station in stations]
    spans = zip(pairwise(at_m), fit.speeds_kmh, strict=True) if fit else ()
    limits = [{"from_m": a, "to_m": b, "kmh": kmh} for (a, b), kmh in spans if kmh < top_kmh]
    fitted = "fitted to the feed's running times, less a 5% supplement"
    data = {
        "name": f"{line[0].name[:90]} - {line[-1].name[:90]}",
        "line_speed_kmh": assumed(top_kmh, fitted),
        "speed_limits": assumed(limits, "fitted likewise"),
        "stations": stations,
        "stock": assumed_stock(top_kmh, fit.acceleration_mps2 if fit else 0.8),
    }
    more = "A feed says nothing of gradients, platforms, signals or stock; add what you know."
    return yaml_text(Corridor, [*heading, more], data, source)


def _express(corridor: Corridor, trains: list[TimedTrain], stock: str) -> list[Remarked]:
    """Today's train that passes the most stations, if it passes a third of the line's or more."""

    def passed(train: TimedTrain) -> int:
        return (
            train.visits[-1].station
            - train.visits[0].station
            + 1
            - sum(v.calls for v in train.visits)
        )

    fastest, codes = max(trains, key=passed), corridor.codes
    calls = sorted({0, len(codes) - 1, *(visit.station for visit in fastest.visits if visit.calls)})
    entry = {"name": "Express", "stock": stock, "stops": [codes[station] for station in calls]}
    return [assumed(entry, f"today's {fastest.name}, run over the whole line")] * (
        3 * passed(fastest) >= len(codes)
    )


def _patterns_text(corridor: Corridor, trains: list[TimedTrain], source: str) -> str:
    dwells_s = [
        v.departure_s - v.arrival_s for train in trains for v in train.visits[1:-1] if v.calls
    ]
    stock = Counter(train.stock for train in trains).most_common(1)[0][0]
    data = {
        "trains": [
            *_express(corridor, trains, stock),
            *(assumed({"name": name, "stock": stock, "stops": "choose"}) for name in "ABC"),
        ],
        "require": {
            "calls_per_station": assumed(1),
            "max_transfer_pairs": assumed(
                int(0.3 * comb(len(corridor.stations), 2)), "70% of pairs stay direct"
            ),
        },
        "rules": {
            "dwell_s": Remarked(
                round(median(dwells_s or [30])),
                "the usual one in timetable.csv, assumed if the feed has none",
            ),
            "holds": assumed("none"),
        },
    }
    heading = [
        "A start for vcplan optimise. The feed's own stopping patterns are in patterns-today.csv."
    ]
    return yaml_text(Patterns, heading, data, source)
