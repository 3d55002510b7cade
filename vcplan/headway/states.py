"""The state of a train towards the one ahead: moving block, coupling, coupled or parting.

The names follow Quaglietta, Wang and Goverde (2020), as Plasmeijer (2024) gives them. A plan only
permits a coupling; the state says what the trains make of it, from their gap and their speeds.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from vcplan.headway.directions import each_way
from vcplan.headway.levels import Level
from vcplan.headway.neighbours import NOBODY, Ahead, BoolArray, IntArray, course_of, trains_ahead
from vcplan.headway.sampling import Moving
from vcplan.headway.traces import Trace, steps_in, traces_of
from vcplan.model.platoons import changes_m, leader_on
from vcplan.running.brakes import Brakes
from vcplan.running.profile import FloatArray
from vcplan.running.run import Path

STATES = ("moving block", "coupling", "coupled", "parting")
APART, COUPLING, COUPLED, PARTING = range(len(STATES))

_SAME_SPEED_MPS = 1.0
_AT_THE_GAP_M = 30.0


@dataclass(frozen=True, eq=False)
class Follower:
    """One train and how it follows others, at each sample of its trace."""

    trace: Trace
    ahead: Ahead
    in_platoon: BoolArray  # whether the plan couples it to the train ahead
    state: IntArray  # by place in STATES


def is_coupled(
    paths: Sequence[Path],
    leader: Path,
    follower: Path,
    lag_s: float,
    head_m: FloatArray,
    period_s: float,
) -> BoolArray:
    """At each position of the leader's head, whether the plan has the follower in one platoon with
    the leader's run that is `lag_s` later than its path."""
    by_name, runner = {path.name: path for path in paths}, leader.run.runner

    def on(stretch: int) -> bool:
        member, member_lag_s = follower, 0.0
        for _ in paths:
            if member is leader or (name := leader_on(member, stretch)) is None:
                break
            ahead = by_name[name]
            # Of the partner's repeats, it is the last to have passed there.
            at_m = runner.corridor.link_m(_shared(ahead, member, stretch))
            member_lag_s += (member.reaches_s(at_m) - ahead.reaches_s(at_m)) // period_s * period_s
            member = ahead
        return member is leader and abs(member_lag_s - lag_s) < period_s / 2

    tail_m = head_m - runner.length_m
    stretches, at = np.unique(
        np.searchsorted(changes_m(runner.corridor, runner.length_m), tail_m), return_inverse=True
    )
    return np.array([on(_shared(leader, follower, k)) for k in stretches.tolist()])[at]


def _shared(one: Path, other: Path, stretch: int) -> int:
    """The nearest stretch that both run over."""
    return max(one.run.first, other.run.first, min(stretch, one.run.last - 1, other.run.last - 1))


def followers(level: Level, paths: Sequence[Path], period_s: float) -> list[Follower]:
    """For each path. Under a level that cannot couple, no train leaves the first state.

    A train follows only those of its own direction, and its positions are that direction's.
    """
    found = {}
    for way in each_way(level, paths).values():
        for number, own in zip(way.numbers, _one_way(way.level, way.paths, period_s), strict=True):
            leader = own.ahead.train
            leader = np.where(leader == NOBODY, NOBODY, np.array(way.numbers)[leader])
            found[number] = replace(own, ahead=replace(own.ahead, train=leader))
    return [found[number] for number in range(len(paths))]


def _one_way(level: Level, paths: Sequence[Path], period_s: float) -> list[Follower]:
    steps, found = steps_in(period_s, paths), []
    traces = traces_of(paths, period_s, steps)
    for trace, ahead in zip(traces, trains_ahead(level, traces, steps), strict=True):
        in_platoon = np.zeros(len(trace.time_s), dtype=bool)
        state = np.full(len(trace.time_s), APART)
        for part in runs_of(ahead.train, ahead.cycles):
            if level.coupled is None or ahead.train[part.start] == NOBODY:
                continue
            leader, lag_s = paths[ahead.train[part.start]], ahead.cycles[part.start] * period_s
            its = traces[ahead.train[part.start]]
            head_m = np.interp(trace.time_s[part] - lag_s, its.time_s, its.head_m)
            in_platoon[part] = is_coupled(paths, leader, trace.path, lag_s, head_m, period_s)
            if not (close := in_platoon[part] & (ahead.inside_m[part] > 0)).any():
                continue
            moving = moving_ahead(trace, ahead, leader.run.runner.brakes)
            claimed_m = level.coupled.claimed_m(course_of(trace), trace.brakes, moving)
            steady = (trace.head_m + ahead.free_m - claimed_m <= _AT_THE_GAP_M) | (
                np.abs(trace.speed_mps - ahead.speed_mps) <= _SAME_SPEED_MPS
            )
            state[part] = _states(close, steady[part], ahead.inside_m[part])
        found.append(Follower(trace, ahead, in_platoon, state))
    return found


def moving_ahead(trace: Trace, ahead: Ahead, brakes: Brakes) -> Moving:
    """The leader, if it has these brakes. One on another track, or none, gives nothing back."""
    shares = np.isfinite(ahead.free_m)
    head_m = trace.head_m + np.where(shares, ahead.free_m, 0.0) + brakes.length_m
    return Moving(brakes, head_m, np.where(shares, ahead.speed_mps, 0.0))


def runs_of(*series: IntArray | BoolArray) -> Iterator[slice]:
    """The spans over which none of these changes."""
    changes = np.any([values[1:] != values[:-1] for values in series], axis=0)
    edges = [0, *(np.flatnonzero(changes) + 1).tolist(), len(series[0])]
    return (slice(start, stop) for start, stop in pairwise(edges) if stop > start)


def _states(close: BoolArray, steady: BoolArray, inside_m: FloatArray) -> IntArray:
    """Each spell inside the moving-block gap is coupled from its first steady moment to its last.

    One without any turns from coupling to parting where it is furthest inside.
    """
    state = np.full(len(close), APART)
    for spell in runs_of(close):
        if close[spell.start]:
            held = spell.start + np.flatnonzero(steady[spell])
            deepest = spell.start + inside_m[spell].argmax()
            start, stop = (held[0], held[-1] + 1) if len(held) else (deepest, deepest)
            state[spell.start : start] = COUPLING
            state[start:stop] = COUPLED
            state[stop : spell.stop] = PARTING
    return state
