"""Which way trips run where the feed does not say."""

from collections.abc import Mapping, Sequence
from itertools import combinations

from vcplan.formats.gtfs.geometry import straight_m
from vcplan.formats.gtfs.trips import FeedStop, Trip

Pattern = tuple[FeedStop, ...]


def directions(trips: Sequence[Trip], stated: Mapping[str, str], notes: list[str]) -> list[int]:
    """For each trip 0 or 1: as `stated` by trip id, or else from the order of its stops."""
    known = {trip.pattern: int(stated[trip.id] == "1") for trip in trips if stated[trip.id]}
    known.pop((), None)
    unknown = sorted({trip.pattern for trip in trips} - {*known, ()}, key=lambda p: (-len(p), p))
    if known:
        blank = sum(not stated[trip.id] for trip in trips)
        notes.append(f"{blank} trip(s) have no direction_id; the order of their stops gives it.")
    elif unknown:
        longest = max((trip.pattern for trip in trips), key=len)
        known[longest] = 0
        unknown.remove(longest)
        notes.append(
            f"The feed gives no direction_id; 0 is taken to be towards {longest[-1].name}."
        )
    forward = [pattern[::-1] if way else pattern for pattern, way in known.items()]
    ahead = {pair for pattern in forward for pair in combinations(pattern, 2)}

    def agreement(pattern: Pattern) -> int:
        return sum(((a, b) in ahead) - ((b, a) in ahead) for a, b in combinations(pattern, 2))

    while unknown:
        pattern = next(filter(agreement, unknown), unknown[0])
        unknown.remove(pattern)
        known[pattern] = int((agreement(pattern) or _continues(pattern, forward)) < 0)
        forward.append(pattern[::-1] if known[pattern] else pattern)
        ahead.update(combinations(forward[-1], 2))
    return [
        int(stated[trip.id] == "1") if stated[trip.id] else known.get(trip.pattern, 0)
        for trip in trips
    ]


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
