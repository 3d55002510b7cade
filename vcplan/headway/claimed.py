"""The track that a train holds at each moment, and what its claim is made of."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from vcplan.headway.gap import GapRule
from vcplan.headway.levels import Level
from vcplan.headway.moving_block import MovingBlock
from vcplan.headway.neighbours import course_of
from vcplan.headway.sampling import Moving
from vcplan.headway.states import APART, Follower, moving_ahead
from vcplan.headway.traces import Trace
from vcplan.model.signalling import ETCS_LEVELS
from vcplan.running.profile import FloatArray
from vcplan.running.run import Path


@dataclass(frozen=True, eq=False)
class Claimed:
    """At each sample of a trace."""

    ahead_m: FloatArray  # beyond the head
    behind_m: FloatArray  # behind the tail, and not yet released
    alone_m: FloatArray  # beyond the head, were the train not coupled
    # Braking, reaction and the margin's five terms, as far as the level has them. They add up to
    # a gap rule's claim, except where the next stop cuts that short.
    terms_m: dict[str, FloatArray]


def claimed_by(follower: Follower, level: Level, paths: Sequence[Path]) -> Claimed:
    trace, ahead, rule = follower.trace, follower.ahead, level.plain
    if not isinstance(rule, GapRule):
        return _by_blocks(trace, level)
    own, course = Moving(trace.brakes, trace.head_m, trace.speed_mps), course_of(trace)
    none = np.zeros_like(trace.head_m)
    alone_m = rule.claimed_m(course, own.brakes, own._replace(speed_mps=none)) - trace.head_m
    ahead_m, terms_m = alone_m.copy(), dict[str, FloatArray]()
    close = follower.state != APART
    for train, coupled in sorted(set(zip(ahead.train.tolist(), close.tolist(), strict=True))):
        gap = level.coupled if coupled and level.coupled else rule
        part = (ahead.train == train) & (close == coupled)
        leader = moving_ahead(trace, ahead, paths[train].run.runner.brakes)
        ahead_m[part] = (gap.claimed_m(course, own.brakes, leader) - trace.head_m)[part]
        for name, term_m in _terms_m(gap, own, leader).items():
            terms_m.setdefault(name, none.copy())[part] = term_m[part]
    return Claimed(ahead_m, none, alone_m, terms_m)


def _terms_m(rule: GapRule, follower: Moving, leader: Moving) -> dict[str, FloatArray]:
    braking_m, margin_m = rule.terms_m(follower, leader)
    return {"braking": braking_m, "reaction": rule.latency_s * follower.speed_mps, **margin_m}


def _by_blocks(trace: Trace, level: Level) -> Claimed:
    """From the level's band. Planning norms have one too, but no forces and so no braking."""
    runner, time_s = trace.path.run.runner, trace.time_s
    corridor, tail_m = runner.corridor, trace.head_m - trace.length_m
    band = level.plain.band(trace.path, course_of(trace))
    front_m = np.interp(time_s, np.maximum.accumulate(band.claims_s), band.claims_m)
    rear_m = np.interp(time_s, np.maximum.accumulate(band.releases_s), band.releases_m)
    # The band knows plain track only. A station's own track is held from switch to switch.
    for index, station in enumerate(corridor.stations):
        if len(station.tracks) > 1:
            part_m, join_m = corridor.separate_m(index)
            stops_here = (part_m < trace.next_stop_m) & (trace.next_stop_m < join_m)
            front_m = np.where(stops_here, np.minimum(front_m, join_m), front_m)
            rear_m = np.where(tail_m > part_m, np.maximum(rear_m, part_m), rear_m)
    own, terms_m = Moving(trace.brakes, trace.head_m, trace.speed_mps), {}
    if level.name in ETCS_LEVELS:
        cab = MovingBlock(corridor.parameters(level.name), level.name)
        terms_m = _terms_m(cab, own, own)
    elif level.blocks:
        terms_m = {"braking": own.brakes.service.distance_m(own.head_m, own.speed_mps)}
    ahead_m = np.maximum(front_m - trace.head_m, 0.0)
    return Claimed(ahead_m, np.maximum(tail_m - rear_m, 0.0), ahead_m, terms_m)
