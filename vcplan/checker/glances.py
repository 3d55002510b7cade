"""The moments at which one train of a repeating timetable could be too close behind another.

A run is cut into spells of a few seconds. For each, the furthest that the train claims is known,
whatever runs ahead: a coupling or a moving leader only shortens a claim. A spell is clear if the
leader has released that much before it starts, or has not reached the train by its end. Only the
other spells need a replay. Timetables of one study share their legs, and so this work.
"""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import accumulate, pairwise
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from vcplan.checker.claims import Claims
from vcplan.checker.replay import GLANCE_S, STEP_S, Replay, State
from vcplan.checker.track import TOLERANCE_S, counted_m
from vcplan.running.leg import Leg
from vcplan.running.profile import FloatArray
from vcplan.running.run import Path, Run

_STEPS = round(GLANCE_S / STEP_S)
_SPARE_M = 1.0  # for what happens between two steps


class _Spells(NamedTuple):
    """Those of one run, in order of time."""

    leg: NDArray[np.intp]  # [start or end, spell]
    on_leg_s: FloatArray  # the same
    head_m: FloatArray  # the least that it has run
    needs_m: FloatArray  # where a leader's tail must be; it never falls


class Close(NamedTuple):
    """The steps on a follower's clock at which its repeat that runs `lag_s` late needs a replay."""

    leader: Replay
    follower: Replay
    lag_s: float
    times_s: FloatArray


class Glances:
    """Under one kind of claim."""

    def __init__(self, claims: Claims) -> None:
        self.claims, self._of_legs = claims, WeakKeyDictionary[Leg, FloatArray]()
        self._of_run = lru_cache(maxsize=256)(self._joined)

    def close(self, trains: Sequence[Replay], period_s: float) -> list[Close] | None:
        """None if a claim reaches the corridor from further off than the spells go back."""
        from_m, to_m = counted_m(*trains)
        cleared_m = float(self.claims.released_m(np.array(to_m))) + _SPARE_M
        parts = []
        for train in trains:
            leg, on_leg_s, head_m, needs_m = self._of_run(train.path.run)
            own = slice(needs_m.searchsorted(from_m), head_m.searchsorted(to_m))
            if own.start == 0 and len(train.path.run.legs[0].profile.nodes_m) > 1:
                return None
            edges_s = np.array(train.path.starts_s).take(leg[:, own]) + on_leg_s[:, own]
            parts.append((*edges_s, head_m[own], needs_m[own]))
        from_s, until_s, head_m, needs_m = map(np.concatenate, zip(*parts, strict=True))
        needs_m, found = np.minimum(needs_m, cleared_m), []
        ends = list(accumulate((len(part[0]) for part in parts), initial=0))
        for number, leader in enumerate(trains):
            # The repeats of each spell, in cycles, that are neither ahead of it nor clear behind.
            lows = np.ceil((leader.passes_all_s(head_m) - until_s) / period_s)
            clear_s = leader.passes_all_s(needs_m + leader.length_m) + self.claims.lag_s
            highs = np.floor((clear_s - from_s) / period_s)
            meets, itself = lows <= highs, slice(*ends[number : number + 2])
            meets[itself] &= (lows[itself] != 0) | (highs[itself] != 0)
            near = meets.nonzero()[0]
            cuts = pairwise(near.searchsorted(ends).tolist())
            for follower, (first, end) in zip(trains, cuts, strict=True):
                for cycle, spells in _by_cycle(near[first:end], lows, highs):
                    if cycle or follower is not leader:
                        times_s = _steps_s(from_s[spells], until_s[spells])
                        found.append(_while_both_run(leader, follower, cycle * period_s, times_s))
        return found

    def _joined(self, run: Run) -> _Spells:
        for leg in (leg for leg in run.legs if leg not in self._of_legs):
            self._of_legs[leg] = self._of_leg(Replay(Path("", run, (0.0,) * len(run.legs))), leg)
        parts = [self._of_legs[leg] for leg in run.legs]
        leg_number = np.repeat(range(len(parts)), [part.shape[1] for part in parts])
        time_s, head_m, needs_m = np.concatenate(parts, axis=1)
        lead_s, top_mps = self.claims.lead_s, max(max(own.profile.nodes_mps) for own in run.legs)
        head_m = head_m - lead_s * top_mps - _SPARE_M
        legs = np.array([leg_number, np.append(leg_number[1:], leg_number[-1])])
        on_leg_s = np.array([time_s - lead_s, np.append(time_s[1:] - lead_s, time_s[-1])])
        return _Spells(legs, on_leg_s, head_m, np.maximum.accumulate(needs_m))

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


def _by_cycle(
    spells: NDArray[np.intp], lows: FloatArray, highs: FloatArray
) -> Iterator[tuple[int, NDArray[np.intp]]]:
    if len(spells):
        lows, highs = lows[spells], highs[spells]
        for cycle in range(int(lows.min()), int(highs.max()) + 1):
            if len(own := spells[(lows <= cycle) & (cycle <= highs)]):
                yield cycle, own


def _while_both_run(leader: Replay, follower: Replay, lag_s: float, times_s: FloatArray) -> Close:
    there = (times_s + lag_s >= leader.from_s) & (times_s <= follower.until_s - TOLERANCE_S)
    return Close(leader, follower, lag_s, times_s[there])


def _steps_s(from_s: FloatArray, until_s: FloatArray) -> FloatArray:
    counts = np.ceil((until_s - from_s) / STEP_S - 1e-6).astype(np.intp).clip(min=1)
    steps = np.arange(counts.sum()) - (counts.cumsum() - counts).repeat(counts)
    return np.asarray(from_s.repeat(counts) + STEP_S * steps)
