"""How given delays spread through a network, for many independent runs at once."""

from heapq import heapify, heappop, heappush

import numpy as np

from vcplan.analyses.common.chance import Seconds
from vcplan.analyses.delays.events import DelayNetwork, KnockOn
from vcplan.model.errors import InputError


def unhindered_s(network: DelayNetwork, drawn_s: Seconds) -> Seconds:
    """The delay at each event if every train had the line to itself."""
    late_s = drawn_s.copy()
    for number, event in enumerate(network.events):
        if event.reserve_s is not None:
            own_s = drawn_s[:, number] + (late_s[:, number - 1] - event.reserve_s)
            np.maximum(own_s, 0, out=late_s[:, number])
    return late_s


def hindered_s(network: DelayNetwork, drawn_s: Seconds) -> Seconds:
    """The least delays that keep every tie. The cycles before and after run on time."""
    cycles, count, runs = drawn_s.shape
    ties = [*network.ties, *_own_ties(network)]
    lags = _lags(count, ties)
    order, sweeps = _order(
        count, [t for t in ties if t.periods + lags[t.follower] == lags[t.leader]]
    )
    pad = max((abs(tie.periods) for tie in ties), default=0)
    late_s = np.zeros(((cycles + 2 * pad) * count, runs), np.float32)
    into: list[list[KnockOn]] = [[] for _ in range(count)]
    for tie in network.ties:
        into[tie.follower].append(tie)
    rows = [np.array([t.leader - t.periods * count for t in own], np.intp) for own in into]
    slacks_s = [np.array([t.slack_s for t in own], np.float32)[:, None] for own in into]
    for step in range(cycles + max(lags)):
        for number in order * sweeps:
            if not 0 <= (cycle := step - lags[number]) < cycles:
                continue
            base, own_s = (cycle + pad) * count, drawn_s[cycle, number]
            if (reserve_s := network.events[number].reserve_s) is not None:
                own_s = own_s + (late_s[base + number - 1] - reserve_s)
            forced_s = (late_s[rows[number] + base] - slacks_s[number]).max(axis=0, initial=0)
            np.maximum(own_s, forced_s, out=late_s[base + number])
    return late_s.reshape(-1, count, runs)[pad : pad + cycles]


def _own_ties(network: DelayNetwork) -> list[KnockOn]:
    return [
        KnockOn(number - 1, number, 0, event.reserve_s)
        for number, event in enumerate(network.events)
        if event.reserve_s is not None
    ]


def _lags(count: int, ties: list[KnockOn]) -> list[int]:
    """By how many cycles to put off each event: an overtaken train waits for a later cycle's."""
    lags = [0] * count
    for _ in range(count + 1):
        before = lags.copy()
        for tie in ties:
            lags[tie.follower] = max(lags[tie.follower], lags[tie.leader] - tie.periods)
        if lags == before:
            return lags
    raise InputError(
        "this plan's overtakes make each train wait for one of a later cycle.",
        "Choose another variant, or set rules.overtaking to false.",
        "variant",
    )


def _order(count: int, ties: list[KnockOn]) -> tuple[list[int], int]:
    """Leaders first, and how many sweeps settle it.

    Two trains that overtake on the move wait for each other; each such loop costs another sweep.
    """
    waits, after = [0] * count, [list[int]() for _ in range(count)]
    for tie in ties:
        waits[tie.follower] += 1
        after[tie.leader].append(tie.follower)
    ready = [number for number in range(count) if not waits[number]]
    heapify(ready)
    order: list[int] = []
    sweeps = 1
    while len(order) < count:
        if not ready:
            ready.append(next(number for number in range(count) if waits[number] > 0))
            waits[ready[0]], sweeps = 0, sweeps + 1
        order.append(heappop(ready))
        for follower in after[order[-1]]:
            waits[follower] -= 1
            if waits[follower] == 0:
                heappush(ready, follower)
    return order, sweeps
