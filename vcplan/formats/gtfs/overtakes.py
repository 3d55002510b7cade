"""Where one train of a feed passes another."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from vcplan.model.timetable import TimedTrain


def with_overtakes(
    trains: list[TimedTrain], at_m: Sequence[float]
) -> tuple[list[TimedTrain], Counter[int]]:
    """Puts a train that is passed on a second track, at its call nearest to where that happens."""
    times_s = np.full((len(trains), len(at_m)), np.nan)  # leaving or passing
    for row, train in zip(times_s, trains, strict=True):
        marks_m = [at_m[v.station] + side for v in train.visits for side in (-1e-3, 0)]
        marks_s = [time_s for v in train.visits for time_s in (v.arrival_s, v.departure_s)]
        run = slice(train.visits[0].station, train.visits[-1].station + 1)
        row[run] = np.interp(at_m[run], marks_m, marks_s)
    waits: dict[int, set[int]] = {}
    for slow, train in enumerate(trains):
        later_s = times_s - times_s[slow]
        for fast in np.flatnonzero((later_s > 0).any(axis=1) & (later_s < 0).any(axis=1)):
            shared = np.flatnonzero(~np.isnan(later_s[fast]))
            behind = later_s[fast, shared] >= 0
            calls = [
                v.station for v in train.visits if v.calls and shared[0] < v.station < shared[-1]
            ]
            for turn in shared[1:][behind[:-1] & ~behind[1:]] if calls else ():
                nearest = min(calls, key=lambda s: (abs(s - turn + 0.5), abs(later_s[fast, s])))
                waits.setdefault(slow, set()).add(nearest)
    placed = [
        replace(
            train,
            visits=tuple(
                replace(v, track=int(v.station in waits.get(k, ()))) for v in train.visits
            ),
        )
        for k, train in enumerate(trains)
    ]
    return placed, Counter(station for stations in waits.values() for station in stations)
