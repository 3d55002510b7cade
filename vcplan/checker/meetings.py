"""Which trains come near enough to each other to be worth replaying together."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from vcplan.checker.claims import Claims
from vcplan.checker.replay import Replay
from vcplan.model.signalling import Parameters

_PIECES = 96


def meetings(
    claims: Claims, p: Parameters, trains: Sequence[Replay], period_s: float | None
) -> Iterator[tuple[Replay, Replay, list[float]]]:
    """Each ordered pair, with the lags of the follower's repeats that could touch the leader.

    The line is cut into pieces, and each train gets a generous span of time on every piece.
    """
    stations = trains[0].path.run.runner.corridor.stations
    ends_m = [
        m
        for s in (stations[0], stations[-1])
        for m in (*(s.entry_switch_m or ()), *(s.exit_switch_m or ()))
    ]
    from_m = min(*(train.from_m for train in trains), *ends_m, math.inf) - p.switch_margin_m
    to_m = max(*(train.to_m for train in trains), *ends_m, -math.inf)
    edges_m = np.linspace(from_m, to_m, _PIECES + 1)
    enters_s, leaves_s = np.empty((2, len(trains), _PIECES))
    early_s = max(claims.lead_s, p.switch_setup_s + p.switch_reaction_s)
    late_s = max(claims.lag_s, p.switch_release_s)
    for k, train in enumerate(trains):
        switch_m = train.longest_stop_m(p.switch_build_up_s)
        reach_m = max(claims.reach_m(train), switch_m + p.switch_margin_m)
        enters_s[k] = train.passes_all_s(edges_m[:-1] - reach_m) - early_s
        leaves_s[k] = train.passes_all_s(edges_m[1:] + train.length_m + claims.trail_m) + late_s
        train.watch(max(enters_s[k, 0], train.from_s - claims.lead_s), leaves_s[k, -1])
    firsts_s, lasts_s = enters_s[:, 0], leaves_s[:, -1]
    for k, leader in enumerate(trains):
        least_s, most_s = firsts_s[k] - lasts_s, lasts_s[k] - firsts_s
        if period_s is None:
            about = np.flatnonzero((least_s <= 0) & (most_s >= 0))
        else:
            about = np.flatnonzero(np.ceil(least_s / period_s) * period_s <= most_s)
        lows_s, highs_s = enters_s[k] - leaves_s[about], leaves_s[k] - enters_s[about]
        if period_s is None:
            for j in about[((lows_s <= 0) & (highs_s >= 0)).any(axis=1) & (about != k)]:
                yield leader, trains[j], [0.0]
            continue
        lows, highs = np.ceil(lows_s / period_s), np.floor(highs_s / period_s)
        for row in np.flatnonzero((lows <= highs).any(axis=1)):
            near = lows[row] <= highs[row]
            cycles = range(int(lows[row, near].min()), int(highs[row, near].max()) + 1)
            if lags_s := [cycle * period_s for cycle in cycles if cycle or about[row] != k]:
                yield leader, trains[about[row]], lags_s
