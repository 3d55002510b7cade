"""The stations and trips of the way back, on the line that the way out gives."""

from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from itertools import pairwise

from vcplan.formats.gtfs.line import with_stations_between
from vcplan.formats.gtfs.trips import FeedStop, Pattern, Trip
from vcplan.model.errors import InputError


@contextmanager
def of_the_way_back(notes: list[str]) -> Iterator[None]:
    """Errors and notes that arise meanwhile say so. A note that repeats another is left out."""
    count = len(notes)
    try:
        yield
    except InputError as error:
        raise InputError(f"on the way back, {error.cause}", error.remedy, error.place) from None
    notes[count:] = [f"On the way back: {own}" for own in notes[count:] if own not in notes[:count]]


def with_return_stations(
    line: Sequence[FeedStop], back: Sequence[Trip], open_ends: tuple[bool, bool]
) -> list[FeedStop]:
    """With those that only returning trips serve: on the way, or beyond an end that is open."""
    patterns = [trip.pattern[::-1] for trip in back]
    line = with_stations_between(line, patterns)
    if open_ends[0]:
        line = [*_beyond(line[::-1], [pattern[::-1] for pattern in patterns])[::-1], *line]
    return [*line, *_beyond(line, patterns)] if open_ends[1] else line


def _beyond(line: Sequence[FeedStop], patterns: Sequence[Pattern]) -> Pattern:
    """The most usual way on from the last station."""
    onward = (own[own.index(line[-1]) + 1 :] for own in patterns if line[-1] in own)
    counts = Counter(own for own in onward if own and set(own).isdisjoint(line))
    return max(counts, key=counts.__getitem__, default=())


def along_the_line(
    line: Sequence[FeedStop], back: Sequence[Trip], notes: list[str]
) -> tuple[list[Trip], frozenset[int]]:
    """Where every returning trip takes another way, as in one-way streets, it stays one train.

    Returns the trips without their calls on such ways, and the stretches that these run beside.
    """
    rank = {station: k for k, station in enumerate(line)}
    on_line, beside = set[int](), dict[FeedStop, set[int]]()
    for pattern in dict.fromkeys(trip.pattern for trip in back):
        for start, end in pairwise(k for k, station in enumerate(pattern) if station in rank):
            stretches = set(range(rank[pattern[end]], rank[pattern[start]]))
            on_line |= stretches if end == start + 1 else set()
            beside |= dict.fromkeys(pattern[start + 1 : end], stretches)
    skipped = {station: own for station, own in beside.items() if own and own.isdisjoint(on_line)}
    if skipped:
        notes.append(
            f"Returning trips take another way, through {_names(list(skipped))}. They are taken to "
            "run along the line, without those calls."
        )
    trips = [replace(t, stops=tuple(s for s in t.stops if s.station not in skipped)) for t in back]
    return trips, frozenset(stretch for own in skipped.values() for stretch in own)


def off_line_notes(line: Sequence[FeedStop], trips: Sequence[Trip]) -> Iterator[str]:
    if off := {station for trip in trips for station in trip.pattern}.difference(line):
        yield (
            f"Some trips also serve {_names(sorted(off))}, off the line. They start or end where "
            "they join or leave it, so a fleet counted from this timetable is not the operator's."
        )


def one_way_notes(
    line: Sequence[FeedStop], out: Sequence[Trip], back: Sequence[Trip]
) -> Iterator[str]:
    served = [
        {stop.station for trip in trips for stop in trip.stops if stop.boarding}
        for trips in (out, back)
    ]
    for way, own in (("out", served[0] - served[1]), ("back", served[1] - served[0])):
        if own:
            yield (
                f"Trains call at {_names([s for s in line if s in own])} only on the way {way}. "
                "A planned train calls at the same stations both ways, unless it has return_stops."
            )


def _names(stations: Sequence[FeedStop]) -> str:
    more = f" and {len(stations) - 6} more" if stations[6:] else ""
    return ", ".join(station.name for station in stations[:6]) + more
