"""A feed's routes as lines: their usual trips, and how many run in the busiest hour."""

import datetime
from bisect import bisect_left
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence

from vcplan.formats.gtfs.day import Day
from vcplan.formats.gtfs.directions import by_direction
from vcplan.formats.gtfs.feed import Feed
from vcplan.formats.gtfs.routes import Routes
from vcplan.formats.gtfs.stops import misplaced
from vcplan.formats.gtfs.trips import Pattern, Trip
from vcplan.model.base import HOUR_S
from vcplan.model.errors import InputError

LineKey = tuple[str, int]  # route and direction


def feed_lines(
    feed: Feed, names: Sequence[str], date: datetime.date | None
) -> tuple[dict[LineKey, list[Trip]], Counter[LineKey]]:
    routes = Routes(feed)
    if not (wanted := routes.named(names) if names else {r: [r] for r in routes.on_rails}):
        raise InputError("the feed has no rail routes.", "Name some with --route.", str(feed.path))
    day = Day(feed, routes, [route for ids in wanted.values() for route in ids], date)
    by_name = {name: day.trips(ids) for name, ids in wanted.items()}
    idle = [name for name, trips in by_name.items() if not trips]
    if len(idle) == len(by_name):
        raise day.without_trips(f"no trip of {', '.join(idle)} runs")
    if not names:
        taken = ", ".join(name for name in by_name if name not in idle)
        feed.notes.append(f"No routes were given, so these are taken: {taken}.")
    elif idle:
        feed.notes.append(f"No trip of {', '.join(idle)} runs on {day.date}, so it is left out.")
    unplaced = misplaced([trip for trips in by_name.values() for trip in trips], feed.notes)
    lines, starts_s = dict[LineKey, list[Trip]](), dict[LineKey, list[float]]()
    for name, trips in by_name.items():
        ways = by_direction([trip.at(unplaced) for trip in trips], feed.notes)
        for direction, usual in _usual_trips(ways):
            lines[name, direction] = usual
            every = day.frequencies.repeated(ways[direction])
            starts_s[name, direction] = sorted(trip.leaves_s for trip in every)
    feed.notes[:] = dict.fromkeys(feed.notes)
    return lines, _in_the_busiest_hour(starts_s)


def ends_of(pattern: Pattern) -> Pattern:
    return (*pattern[:1], *pattern[-1:])


def _usual_trips(ways: Sequence[Sequence[Trip]]) -> Iterator[tuple[int, list[Trip]]]:
    """By direction, the trips of the commonest pattern between ends that are served both ways."""
    by_ends = [Counter(ends_of(trip.pattern) for trip in trips) for trips in ways]
    both = by_ends[0] & Counter({ends[::-1]: count for ends, count in by_ends[1].items()})
    for direction, trips in enumerate(ways):
        if both:
            wanted = both.most_common(1)[0][0][:: 1 - 2 * direction]
            trips = [trip for trip in trips if ends_of(trip.pattern) == wanted]
        for pattern, _ in Counter(trip.pattern for trip in trips).most_common(1):
            yield direction, [trip for trip in trips if trip.pattern == pattern]


def _in_the_busiest_hour(starts_s: Mapping[LineKey, list[float]]) -> Counter[LineKey]:
    """Of all lines together. Each one's starts must be in order."""

    def within(times_s: list[float], from_s: float) -> int:
        return bisect_left(times_s, from_s + HOUR_S) - bisect_left(times_s, from_s)

    every_s = sorted(start_s for own_s in starts_s.values() for start_s in own_s)
    from_s = max(every_s, key=lambda from_s: within(every_s, from_s))
    return Counter({key: within(own_s, from_s) for key, own_s in starts_s.items()})
