"""The moments at which one train of a repeating timetable could be too close behind another.

A run is cut into spells of a few seconds. For each, the furthest that the train claims is known,
whatever runs ahead: a coupling or a moving leader only shortens a claim. A spell is clear if the
leader has released that much before it starts, or has not reached the train by its end. Only the
other spells need a replay. Timetables of one study share their legs, and so this work.
"""

from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from vcplan.checker.claims import Claims
from vcplan.checker.replay import GLANCE_S, STEP_S, Replay, State
from vcplan.checker.track import TOLERANCE_S, counted_m
from vcplan.running.leg import Leg
from vcplan.running.profile import FloatArray
from vcplan.running.run import Path, Run

_STEPS = round(GLANCE_S / STEP_S)
_SPARE_M = 1.0  # for what happens between two steps


class Spells(NamedTuple):
    """Of one train, in order of time."""

    from_s: FloatArray
    until_s: FloatArray
    head_m: FloatArray  # the least that it has run
    needs_m: FloatArray  # where a leader's tail must be


class Glances:
    """Under one kind of claim."""

    def __init__(self, claims: Claims) -> None:
        self.claims, self._of_legs = claims, WeakKeyDictionary[Leg, FloatArray]()
        self._of_run = lru_cache(maxsize=4096)(self._joined)

    def spells(self, train: Replay) -> Spells:
        leg, on_leg_s, head_m, needs_m = self._of_run(train.path.run)
        edges_s = np.array(train.path.starts_s)[leg] + on_leg_s
        return Spells(edges_s[:-1], edges_s[1:], head_m, needs_m)

    def see_all_of(self, train: Replay, spells: Spells, from_m: float) -> bool:
        """Whether it claims nothing that counts before its first spell."""
        return train.from_s >= spells.from_s[0] or bool(spells.needs_m[0] <= from_m)

    def near(
        self, leader: Replay, follower: Replay, spells: Spells, period_s: float
    ) -> Iterator[tuple[float, FloatArray]]:
        """The lags of the follower's repeats, each with the steps on its clock to replay."""
        from_m, to_m = counted_m(leader, follower)
        from_m = max(from_m, leader.nodes_m[0] - leader.length_m - self.claims.trail_m)
        counts = (spells.needs_m > from_m) & (spells.head_m < to_m)
        from_s, until_s, head_m, needs_m = (own[counts] for own in spells)
        needs_m = np.minimum(needs_m, self.claims.released_m(np.array(to_m)) + _SPARE_M)
        clear_s = leader.passes_all_s(needs_m + leader.length_m) + self.claims.lag_s - from_s
        lows = np.ceil((leader.passes_all_s(head_m) - until_s) / period_s)
        highs = np.floor(clear_s / period_s)
        meets = lows <= highs
        if leader is follower:  # it always meets itself in the same cycle
            meets &= (lows != 0) | (highs != 0)
        near = np.flatnonzero(meets)
        for cycle in range(int(lows[near].min()), int(highs[near].max()) + 1) if len(near) else ():
            own = near[(lows[near] <= cycle) & (cycle <= highs[near])]
            if len(own) and (cycle or leader is not follower):
                times_s, lag_s = _steps_s(from_s[own], until_s[own]), cycle * period_s
                there = times_s + lag_s >= leader.from_s
                yield lag_s, times_s[there & (times_s <= follower.until_s - TOLERANCE_S)]

    def _joined(self, run: Run) -> tuple[np.ndarray, ...]:
        """The leg and its clock at every edge between spells, and two fields of each spell."""
        for leg in (leg for leg in run.legs if leg not in self._of_legs):
            self._of_legs[leg] = self._of_leg(Replay(Path("", run, (0.0,) * len(run.legs))), leg)
        parts = [self._of_legs[leg] for leg in run.legs]
        leg_number = np.repeat(range(len(parts)), [part.shape[1] for part in parts])
        time_s, head_m, needs_m = np.concatenate(parts, axis=1)
        lead_s, top_mps = self.claims.lead_s, max(max(own.profile.nodes_mps) for own in run.legs)
        head_m = head_m - lead_s * top_mps - _SPARE_M
        edges_s = np.append(time_s - lead_s, time_s[-1])
        return np.append(leg_number, leg_number[-1]), edges_s, head_m, needs_m

    def _of_leg(self, train: Replay, leg: Leg) -> FloatArray:
        """Time, position and need by spell. The last is for as long as it then stands."""
        profile = leg.profile
        # Beyond the line's ends, one more node lies far off.
        nodes_s = profile.nodes_s[leg.start is None : -1 if leg.end is None else None] or [0.0]
        time_s = np.append(np.arange(nodes_s[0], nodes_s[-1], STEP_S), nodes_s[-1])
        head_m = np.interp(time_s, profile.time_s, profile.at_m)
        speed_mps = np.interp(time_s, profile.time_s, profile.speed_mps)
        state = State(head_m, speed_mps, np.full_like(head_m, leg.to_m))
        standing = state._replace(speed_mps=np.zeros_like(head_m))
        claim_m = self.claims.claimed_m(train, state, train, standing, coupled=False)
        firsts = np.append(np.arange(0, len(time_s) - 1, _STEPS), len(time_s) - 1)
        furthest_m = np.maximum.reduceat(
            np.maximum(claim_m, np.append(claim_m[1:], -np.inf)), firsts
        )
        needs_m = self.claims.released_m(furthest_m) + _SPARE_M
        return np.array([time_s[firsts], head_m[firsts], needs_m])


def _steps_s(from_s: FloatArray, until_s: FloatArray) -> FloatArray:
    counts = np.ceil((until_s - from_s) / STEP_S - 1e-6).astype(np.intp).clip(min=1)
    steps = np.arange(counts.sum()) - (counts.cumsum() - counts).repeat(counts)
    return np.asarray(from_s.repeat(counts) + STEP_S * steps)
