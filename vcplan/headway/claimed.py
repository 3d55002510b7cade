"""The track that a train holds at each moment, and what its claim is made of."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from vcplan.headway.gap import GapRule
from vcplan.headway.levels import Level
from vcplan.headway.moving_block import MovingBlock
from vcplan.headway.neighbours import course_of
from vcplan.headway.states import APART, Follower
from vcplan.headway.traces import Trace
from vcplan.model.signalling import ETCS_LEVELS
from vcplan.model.stock import Stock
from vcplan.running.braking import braking_distance_m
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
    stock, course = trace.path.run.runner.stock, course_of(trace)
    # A train on another track, or none at all, gives nothing back.
    u = np.where(np.isfinite(ahead.free_m), ahead.speed_mps, 0.0)
    alone_m = rule.claimed_m(course, 0 * u, stock, stock) - trace.head_m
    ahead_m, terms_m = alone_m.copy(), dict[str, FloatArray]()
    close = follower.state != APART
    for train, coupled in sorted(set(zip(ahead.train.tolist(), close.tolist(), strict=True))):
        own = level.coupled if coupled and level.coupled else rule
        part, leader = (ahead.train == train) & (close == coupled), paths[train].run.runner.stock
        ahead_m[part] = (own.claimed_m(course, u, stock, leader) - trace.head_m)[part]
        for name, term_m in _terms_m(own, trace.speed_mps[part], u[part], stock, leader).items():
            terms_m.setdefault(name, np.zeros_like(u))[part] = term_m
    return Claimed(ahead_m, np.zeros_like(u), alone_m, terms_m)


def _terms_m(
    rule: GapRule, v: FloatArray, u: FloatArray, follower: Stock, leader: Stock
) -> dict[str, FloatArray]:
    if isinstance(rule, MovingBlock):
        u = 0 * u  # it plays no part, and the fewer cases the quicker
    # A complex number holds both speeds, so each case is worked out once, to a centimetre a second.
    speeds, case = np.unique((v + 1j * u).round(2), return_inverse=True)
    found = [rule.terms_m(both.real, both.imag, follower, leader) for both in speeds.tolist()]
    return {
        "braking": np.array([braking_m for braking_m, _ in found])[case],
        "reaction": rule.latency_s * v,
        **{name: np.array([margin[name] for _, margin in found])[case] for name in found[0][1]},
    }


def _by_blocks(trace: Trace, level: Level) -> Claimed:
    """From the level's band. Planning norms have one too, but no forces and so no braking."""
    runner, time_s = trace.path.run.runner, trace.time_s
    corridor, stock, tail_m = runner.corridor, runner.stock, trace.head_m - trace.length_m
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
    terms_m = {}
    if level.name in ETCS_LEVELS:
        cab = MovingBlock(corridor.parameters(level.name), level.name)
        terms_m = _terms_m(cab, trace.speed_mps, trace.speed_mps, stock, stock)
    elif level.blocks:
        terms_m = {"braking": braking_distance_m(trace.speed_mps, stock.service_brake_mps2)}
    ahead_m = np.maximum(front_m - trace.head_m, 0.0)
    return Claimed(ahead_m, np.maximum(tail_m - rear_m, 0.0), ahead_m, terms_m)
