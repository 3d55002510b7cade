"""How given delays spread through a network, for many independent runs at once.

The state is how late each leg starts, and in which motion it is driven. A step times one leg,
after all that it waits for. Each motion has an earliest start: once the train is ready, late
enough to be early nowhere, and a headway behind every leader in the motion that the leader took.
The train takes the motion that arrives first. No later step moves a leg, so every headway holds.

Where no such order exists, the ties to leaders that start later are foreseen: they are left out of
it, each leg that misses one gets a time before which it may not start, and all is timed again.

Arrays are by cycle, leg (or event) and run.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from vcplan.analyses.common.chance import Seconds
from vcplan.analyses.delays.events import DelayNetwork, DrivenLeg, KnockOn
from vcplan.analyses.delays.ordering import EndlessWaitError, timing_order

# A train that waits blocks those behind it, so it accepts a second's delay to leave four sooner.
_WAITING_WEIGHT = 0.25
_HASTE_S = 0.002  # of motions that arrive together but for rounding, the gentlest wins
_ROUNDING_S = 0.002
_MOST_PASSES = 60

_Choices = NDArray[np.intp]


class Driven(NamedTuple):
    """How late each leg starts, and the number of its motion."""

    start_s: Seconds
    motion: _Choices

    def late_s(self, network: DelayNetwork) -> Seconds:
        """The delay at each event."""
        cycles, _, runs = self.start_s.shape
        late_s = np.empty((cycles, len(network.events), runs), np.float32)
        for number, leg in enumerate(network.legs):
            start_s, motion = self.start_s[:, number], self.motion[:, number]
            for event, lost_s in zip(leg.events, leg.lost_s.T, strict=True):
                np.add(start_s, lost_s.take(motion), out=late_s[:, event])
        return late_s

    def needed_s(self, tie: KnockOn, motion: _Choices) -> Seconds:
        """By the follower's cycle and run, how late it must start in these motions."""
        ahead_s, cases = self._leader(tie)
        return np.asarray(ahead_s - tie.slack_s[cases, motion])

    def free_s(self, tie: KnockOn) -> Seconds:
        """The same for each of its motions."""
        ahead_s, cases = self._leader(tie)
        return np.asarray(ahead_s[..., None] - tie.slack_s[cases])

    def _leader(self, tie: KnockOn) -> "Driven":
        """By the follower's cycle. The cycles before and after run on time."""
        cycles = np.arange(len(self.start_s)) - tie.periods
        inside = ((cycles >= 0) & (cycles < len(cycles)))[:, None]
        cycles = cycles.clip(0, len(cycles) - 1)
        return Driven(
            self.start_s[cycles, tie.leader] * inside, self.motion[cycles, tie.leader] * inside
        )


class Pace:
    """The choice between the motions of one leg."""

    def __init__(self, leg: DrivenLeg) -> None:
        self.lost_s = leg.lost_s[:, -1].copy()
        self._never_early_s = np.maximum(0, -leg.lost_s.min(axis=1))
        self._cost_s = self.lost_s + _HASTE_S * np.arange(len(self.lost_s), dtype=np.float32)
        # The later a train is ready, the faster its best motion. One can only take over where
        # another, started when ready, costs as much as it does at its earliest start.
        steps_s = np.add.outer(self._never_early_s + self._cost_s, -self._cost_s).ravel()
        steps_s = np.unique(np.append(steps_s[steps_s > 0], np.float32(0)))
        between_s = steps_s + np.diff(steps_s, append=steps_s[-1] + 1) / 2
        best = (self._starts_s(between_s) + self._cost_s).argmin(axis=1)
        changes = np.flatnonzero(np.diff(best)) + 1
        self._steps_s, self._best = steps_s[changes], best[[0, *changes]]

    def alone(self, ready_s: Seconds) -> Driven:
        motion = self._best.take(self._steps_s.searchsorted(ready_s))
        return Driven(np.maximum(ready_s, self._never_early_s.take(motion)), motion)

    def behind(self, ready_s: Seconds, free_s: Seconds) -> Driven:
        """`free_s` says, by run and motion, from when the line is free."""
        own_s = self._starts_s(ready_s)
        starts_s = np.maximum(own_s, free_s)
        motion = (starts_s + self._cost_s + _WAITING_WEIGHT * (starts_s - own_s)).argmin(axis=1)
        return Driven(starts_s[np.arange(len(motion)), motion], motion)

    def _starts_s(self, ready_s: Seconds) -> Seconds:
        return np.asarray(np.maximum(ready_s[:, None], self._never_early_s))


class _Leaders:
    """All that one leg waits for, as one table with a row for each motion of each leader."""

    def __init__(self, ties: list[KnockOn], legs: int) -> None:
        self.back = np.array([tie.leader - tie.periods * legs for tie in ties], np.intp)
        self.slack_s = np.concatenate([tie.slack_s for tie in ties])
        self.first_row = np.cumsum([0, *(len(tie.slack_s) for tie in ties[:-1])])[:, None]


def unhindered(network: DelayNetwork, drawn_s: Seconds) -> Driven:
    """If every train had the line to itself."""
    driven = Driven(np.empty_like(drawn_s), np.empty(drawn_s.shape, np.intp))
    arrival_s = np.zeros_like(drawn_s[:, 0])
    for number, leg in enumerate(network.legs):
        pace, ready_s = Pace(leg), drawn_s[:, number]
        if leg.reserve_s is not None:
            ready_s = ready_s + (arrival_s - leg.reserve_s)
        start_s, motion = pace.alone(ready_s)
        driven.start_s[:, number], driven.motion[:, number] = start_s, motion
        arrival_s = start_s + pace.lost_s.take(motion)
    return driven


def hindered(network: DelayNetwork, drawn_s: Seconds) -> Driven:
    """With every tie kept. The cycles before and after run on time."""
    foreseen = [tie for tie in network.ties if tie.foreseen]
    cycles, _, runs = drawn_s.shape
    not_before_s = {
        tie.follower: np.zeros((cycles, runs, tie.slack_s.shape[1]), np.float32) for tie in foreseen
    }
    for _ in range(_MOST_PASSES):
        driven, missed = _timed(network, drawn_s, not_before_s), None
        for tie in foreseen:
            needed_s = driven.needed_s(tie, driven.motion[:, tie.follower])
            if (early := needed_s > driven.start_s[:, tie.follower] + _ROUNDING_S).any():
                own_s, missed = not_before_s[tie.follower], tie
                own_s[early] = np.maximum(own_s[early], driven.free_s(tie)[early])
        if missed is None:
            return driven
    assert missed
    leader, follower = (network.trains[network.train_of(leg)].name for leg in missed[:2])
    raise EndlessWaitError(
        f"{follower} and {leader} run so far without a stop that, under these delays, each would "
        "have to wait for ever later trains before it leaves.",
        "Give them a stop on the way, at which they can wait, or try smaller delays.",
    )


def _timed(network: DelayNetwork, drawn_s: Seconds, not_before_s: dict[int, Seconds]) -> Driven:
    """`not_before_s` is by leg, and then by cycle, run and motion."""
    cycles, count, runs = drawn_s.shape
    lags, groups = timing_order(network.legs, network.ties)
    # Each pass over legs that wait for each other settles at least one more of them.
    order = [number for group in groups for number in group * len(group)]
    pad = max((abs(tie.periods) for tie in network.ties), default=0)
    starts_s = np.zeros(((cycles + 2 * pad) * count, runs), np.float32)
    motions = np.zeros(starts_s.shape, np.intp)
    paces, into = list(map(Pace, network.legs)), [list[KnockOn]() for _ in range(count)]
    for tie in (tie for tie in network.ties if not tie.foreseen):
        into[tie.follower].append(tie)
    leaders = [_Leaders(ties, count) if ties else None for ties in into]

    def drive(cycle: int, number: int) -> None:
        base, pace, ready_s = (cycle + pad) * count, paces[number], drawn_s[cycle, number]
        row = base + number
        if (reserve_s := network.legs[number].reserve_s) is not None:
            arrival_s = starts_s[row - 1] + paces[number - 1].lost_s.take(motions[row - 1])
            ready_s = ready_s + (arrival_s - reserve_s)
        if (floor_s := not_before_s.get(number)) is None:
            start_s, motion = pace.alone(ready_s)
        else:
            start_s, motion = pace.behind(ready_s, floor_s[cycle])
        if ahead := leaders[number]:
            rows = ahead.back + base
            ahead_s, cases = starts_s.take(rows, axis=0), motions.take(rows, axis=0)
            cases += ahead.first_row
            slack_s = ahead.slack_s.take(cases * ahead.slack_s.shape[1] + motion)
            # Most trains find the line free, and only the others need weigh every motion.
            held = ((ahead_s - slack_s).max(axis=0) > start_s).nonzero()[0]
            if len(held):
                slack_s = ahead.slack_s.take(cases.take(held, axis=1), axis=0)
                free_s = (ahead_s.take(held, axis=1)[..., None] - slack_s).max(axis=0)
                if floor_s is not None:
                    free_s = np.maximum(free_s, floor_s[cycle, held])
                start_s[held], motion[held] = pace.behind(ready_s.take(held), free_s)
        starts_s[row], motions[row] = start_s, motion

    for step in range(cycles + max(lags)):
        for number in order:
            if 0 <= step - lags[number] < cycles:
                drive(step - lags[number], number)
    kept = slice(pad, pad + cycles)
    return Driven(starts_s.reshape(-1, count, runs)[kept], motions.reshape(-1, count, runs)[kept])
