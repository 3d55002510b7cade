"""Which way trips run.

The order of their stops says so. A direction_id means nothing from one route to the next, and
some feeds give the same one both ways, so it only decides which way is called 0.
"""

from collections import Counter
from collections.abc import Sequence
from itertools import combinations, pairwise

from vcplan.formats.gtfs.geometry import straight_m
from vcplan.formats.gtfs.trips import FeedStop, Pattern, Trip


def by_direction(trips: Sequence[Trip], notes: list[str]) -> tuple[list[Trip], list[Trip]]:
    """Those in direction 0 and in direction 1, as the first route with such ids has them."""
    if not trips:
        return [], []
    against = _against_the_longest(trips)
    stated = [trip for trip in trips if trip.direction_id in ("0", "1")]
    votes = [
        against[trip.pattern] != (trip.direction_id == "1")
        for trip in stated
        if trip.route == stated[0].route
    ]
    flipped = Counter(votes).most_common(1)[0][0] if votes else False
    ways: tuple[list[Trip], list[Trip]] = [], []
    for trip in trips:
        ways[against[trip.pattern] != flipped].append(trip)
    if not stated:
        end = max((trip.pattern for trip in ways[0]), key=len)[-1]
        notes.append(f"The feed gives no direction_id; 0 is taken to be towards {end.name}.")
    elif other := [
        trip for way, own in enumerate(ways) for trip in own if trip.direction_id != str(way)
    ]:
        routes = ", ".join(dict.fromkeys(trip.route for trip in other))
        notes.append(
            f"Direction is taken from the order of stops. For {len(other)} trip(s) of {routes}, "
            "direction_id is blank or says otherwise."
        )
    return ways


def _against_the_longest(trips: Sequence[Trip]) -> dict[Pattern, bool]:
    """By pattern, whether it runs against the first route's longest."""
    longest = max((trip.pattern for trip in trips if trip.route == trips[0].route), key=len)
    marks = {trip.pattern: (trip.route, trip.direction_id) for trip in trips}
    unknown = sorted(marks.keys() - {longest}, key=lambda p: (-len(p), [s.id for s in p]))
    against, forward = {longest: False}, [longest]
    links, ahead = set(pairwise(longest)), set(combinations(longest, 2))

    def agreement(pattern: Pattern) -> int:
        # On a ring every station is ahead of every other, so neighbours count first.
        return _balance(list(pairwise(pattern)), links) or _balance(
            list(combinations(pattern, 2)), ahead
        )

    def as_its_route(pattern: Pattern) -> int:
        route, way = marks[pattern]
        return sum(
            1 if (marks[known][1] == way) != back else -1
            for known, back in against.items()
            if way and marks[known][0] == route and marks[known][1]
        )

    while unknown:
        pattern = next(filter(agreement, unknown), unknown[0])
        unknown.remove(pattern)
        along = agreement(pattern) or as_its_route(pattern) or _continues(pattern, forward)
        against[pattern] = along < 0
        forward.append(pattern[::-1] if along < 0 else pattern)
        links.update(pairwise(forward[-1]))
        ahead.update(combinations(forward[-1], 2))
    return against


def _balance(pairs: list[tuple[FeedStop, FeedStop]], known: set[tuple[FeedStop, FeedStop]]) -> int:
    return sum(((a, b) in known) - ((b, a) in known) for a, b in pairs)


def _continues(pattern: Pattern, forward: Sequence[Pattern]) -> float:
    """Above zero if a trip that shares no two stations with the others runs their way."""
    left, reached = {s for p in forward for s in p[:-1]}, {s for p in forward for s in p[1:]}
    firsts, lasts, start, end = left - reached, reached - left, pattern[0], pattern[-1]
    if joins := (start in lasts) + (end in firsts) - (start in firsts) - (end in lasts):
        return joins
    longest = max(forward, key=len)
    a, b, c, d = (place.point for place in (longest[0], longest[-1], start, end))
    if not (a and b and c and d):
        return 0
    return straight_m(a, d) - straight_m(a, c) + straight_m(b, c) - straight_m(b, d)
