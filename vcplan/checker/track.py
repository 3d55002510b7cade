"""Claims against unreleased track, for one pair of trains."""

import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from vcplan.checker.claims import Claims
from vcplan.checker.replay import GLANCE_S, STEP_S, Replay, State
from vcplan.model.corridor import Corridor
from vcplan.model.shared_track import on_different_lines
from vcplan.running.profile import FloatArray

# Times in files have three decimals, and positions between nodes are interpolated.
TOLERANCE_S = 0.02
TOLERANCE_M = 0.15
_GLANCE_STEPS_S = np.arange(0, GLANCE_S - STEP_S / 2, STEP_S)
_NO_STEPS: FloatArray = np.empty(0)
_MOST_SAMPLES = 2000

Overlaps = Callable[[FloatArray, FloatArray], tuple[NDArray[np.bool_], FloatArray]]
CoupledAt = Callable[[FloatArray], NDArray[np.bool_]]  # by the position of the leader's tail


class Stretch(NamedTuple):
    """Track that two trains share."""

    from_m: float
    to_m: float
    parts_m: float  # where the routes part; a block that counts is held until then or to its end


def counted_m(*trains: Replay) -> tuple[float, float]:
    """The part of the line on which conflicts between these trains count."""
    # If all end part-way, claims do reach past that stop.
    all_end = trains[0].path.corridor.ends_at_rest(max(own.path.run.last for own in trains))
    to_m = math.inf if all_end else max(own.to_m for own in trains)
    return min(own.from_m for own in trains), to_m


def shared_track(corridor: Corridor, one: Replay, other: Replay) -> list[Stretch]:
    from_m, to_m = counted_m(one, other)
    stretches, routes = [], (one.path.run.tracks, other.path.run.tracks)
    for index, tracks in enumerate(zip(*routes, strict=True)):
        if tracks[0] != tracks[1]:
            start_m, end_m = corridor.separate_m(index)
            if not on_different_lines(corridor, index - 1, *routes):
                stretches.append(Stretch(from_m, min(start_m, to_m), start_m))
            from_m = max(from_m, end_m)
    return [s for s in (*stretches, Stretch(from_m, to_m, math.inf)) if s.from_m < s.to_m]


def worst_overlap(
    claims: Claims,
    leader: Replay,
    follower: Replay,
    times_s: FloatArray,
    lag_s: float,
    shared: list[Stretch],
    coupled: bool | CoupledAt,
) -> tuple[float, float, float] | None:
    """Time, place and shortfall where the follower, run `lag_s` late, is most too close."""

    def overlaps(at_s: FloatArray, leader_s: FloatArray) -> tuple[NDArray[np.bool_], FloatArray]:
        head_m = leader.head_m(leader_s)
        tail_m = leader.head_m(leader_s - claims.lag_s) if claims.lag_s else head_m
        tail_m = tail_m - leader.length_m
        state = follower.at(at_s + claims.lead_s)
        ahead = State(head_m, leader.speed_mps(leader_s), head_m)
        claimed_m = partial(claims.claimed_m, follower, state, leader, ahead)
        if isinstance(coupled, bool):
            claim_m = claimed_m(coupled)
        else:
            claim_m = np.where(coupled(tail_m), claimed_m(True), claimed_m(False))
        free_m = claims.held_m(tail_m)
        clash, where_m = np.zeros(len(at_s), dtype=bool), free_m
        for from_m, to_m, parts_m in shared:
            held_m = np.maximum(free_m, from_m)
            here = (
                (head_m > from_m) & (free_m < to_m - TOLERANCE_M) & (tail_m < parts_m - TOLERANCE_M)
            )
            here &= (claims.on_shared_m(claim_m, state, from_m) > held_m + TOLERANCE_M) & (
                state.head_m < to_m
            )
            clash, where_m = clash | here, np.where(here, held_m, where_m)
        return clash & (leader_s - claims.lag_s <= leader.until_s), where_m

    leader_s = times_s + lag_s
    clash = overlaps(times_s, leader_s + TOLERANCE_S)[0]
    if not clash.any():
        return None
    times_s = times_s[clash & (follower.head_m(times_s) <= leader.head_m(leader_s))]
    if not len(times_s):
        return None
    times_s = times_s[:: len(times_s) // _MOST_SAMPLES + 1]
    short_s = _until_clear_s(overlaps, times_s, times_s + lag_s)
    # Of places that are equally bad to within a step, the first, at its own worst moment.
    worst = int((short_s >= short_s.max() - STEP_S).argmax())
    worst += int(short_s[worst : worst + 3].argmax())
    at_s = times_s[worst : worst + 1]
    where_m = overlaps(at_s, at_s + lag_s + max(TOLERANCE_S, short_s[worst] - 0.01))[1]
    return float(at_s[0]), float(where_m[0]), float(short_s.max())


def steps_within_reach(
    claims: Claims, leader: Replay, follower: Replay, lags_s: list[float]
) -> list[FloatArray]:
    """For each lag, time steps on the follower's clock. A glance skips trains far apart."""
    edges_s, behind_m = follower.glances
    ahead_m = leader.head_m(np.add.outer(lags_s, edges_s))
    reach_m = (
        claims.reach_m(follower)
        + leader.length_m
        + claims.trail_m
        + claims.lead_s * follower.top_mps
        + claims.lag_s * leader.top_mps
    )
    close = (ahead_m[:, :-1] < behind_m[1:] + reach_m) & (behind_m[:-1] <= ahead_m[:, 1:])
    found = []
    for lag_s, row in zip(lags_s, close, strict=True):
        times_s = _NO_STEPS
        if row.any():
            times_s = np.add.outer(edges_s[:-1][row], _GLANCE_STEPS_S).ravel()
            there = (times_s + lag_s >= leader.from_s) & (times_s <= follower.until_s - TOLERANCE_S)
            times_s = times_s[there]
        found.append(times_s)
    return found


def _until_clear_s(overlaps: Overlaps, at_s: FloatArray, leader_s: FloatArray) -> FloatArray:
    """For each clash, how much longer the leader needs to get out of the way."""
    low_s, high_s = np.zeros(len(at_s)), np.full(len(at_s), 1.0)
    for _ in range(17):
        still = overlaps(at_s, leader_s + high_s)[0]
        if not still.any():
            break
        low_s, high_s = np.where(still, high_s, low_s), np.where(still, 2 * high_s, high_s)
    while (high_s - low_s).max() > 0.005:
        middle_s = (low_s + high_s) / 2
        still = overlaps(at_s, leader_s + middle_s)[0]
        low_s, high_s = np.where(still, middle_s, low_s), np.where(still, high_s, middle_s)
    return high_s
