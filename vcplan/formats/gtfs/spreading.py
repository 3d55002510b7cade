"""Times for trips of which a feed gives only the headway.

Each row of frequencies.txt moves as a whole, by less than its headway, to where its trains are
furthest from all others at the stations that they share. The rows take turns for some rounds, so
that routes of one headway end up evenly spaced.
"""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from vcplan.formats.gtfs.trips import FeedStop, Repeat, Trip
from vcplan.running.profile import FloatArray

_ROUNDS, _MOST_OFFSETS = 6, 120


def spread_out(trips: Sequence[Trip], line: Sequence[FeedStop], notes: list[str]) -> list[Trip]:
    rows: dict[Repeat, list[int]] = defaultdict(list)
    for number, trip in enumerate(trips):
        if trip.repeat:
            rows[trip.repeat].append(number)
    if not rows:
        return list(trips)
    times_s, later_s = _times_s(trips, line), np.zeros(len(trips))
    sources = np.array([trip.feed_id for trip in trips])
    for _ in range(_ROUNDS):
        # The last rows move first, so that the first route keeps its start where it can.
        for repeat, own in reversed(rows.items()):
            now_s = times_s + later_s[:, None]
            from_s, until_s = np.nanmin(times_s[own]), np.nanmax(times_s[own]) + repeat.headway_s
            near = np.asarray(((now_s > from_s - 600) & (now_s < until_s + 600)).any(axis=1))
            near[own] = False
            if (sources[near] != sources[own[0]]).any():
                step_s = 5 * np.ceil(repeat.headway_s / 5 / _MOST_OFFSETS)
                offsets_s = np.arange(0, repeat.headway_s, step_s)
                gaps_s = _least_gaps_s(times_s[own], now_s[near], offsets_s)
                later_s[own] = offsets_s[gaps_s.argmax()]
    moved = ", with the routes spread between each other" if later_s.any() else ""
    notes.append(
        f"frequencies.txt gives only a headway for {sum(map(len, rows.values()))} trip(s), so "
        f"their times are assumed{moved}."
    )
    return [trip.later(by_s) for trip, by_s in zip(trips, later_s.tolist(), strict=True)]


def _times_s(trips: Sequence[Trip], line: Sequence[FeedStop]) -> FloatArray:
    """By [trip, station], and NaN where the trip has no time."""
    rank, times_s = {station: k for k, station in enumerate(line)}, []
    for trip in trips:
        times_s.append(np.full(len(line), np.nan))
        for stop in trip.stops:
            times_s[-1][rank[stop.station]] = stop.departure_s
    return np.array(times_s)


def _least_gaps_s(own_s: FloatArray, others_s: FloatArray, offsets_s: FloatArray) -> FloatArray:
    """By offset; below zero where two trains would change order."""
    after_s = others_s[None] - own_s[:, None]  # by [own trip, other trip, station]
    after_s = after_s[~np.isnan(after_s).all(axis=2)]
    least_s, most_s = np.nanmin(after_s, axis=1)[:, None], np.nanmax(after_s, axis=1)[:, None]
    gaps_s = np.maximum(least_s - offsets_s, offsets_s - most_s)
    return np.asarray(gaps_s.min(axis=0, initial=np.inf))
