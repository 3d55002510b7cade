"""In which order to time the legs, so that each comes after all that it waits for."""

from collections.abc import Sequence
from graphlib import CycleError, TopologicalSorter
from typing import NamedTuple

from vcplan.analyses.delays.events import DrivenLeg, KnockOn
from vcplan.model.errors import InputError


class EndlessWaitError(InputError):
    """Each train would wait, before it leaves, for one of a later cycle."""


class TimingOrder(NamedTuple):
    """Step `n` times each leg of cycle `n` less its lag, group by group."""

    lags: list[int]  # by leg; an overtaken train waits for one of a later cycle
    groups: list[tuple[int, ...]]  # one leg each, or several that wait for each other


class _Wait(NamedTuple):
    leader: int
    follower: int
    periods: int


def timing_order(legs: Sequence[DrivenLeg], ties: Sequence[KnockOn]) -> TimingOrder:
    waits = [_Wait(tie.leader, tie.follower, tie.periods) for tie in ties if not tie.foreseen]
    waits += [_Wait(k - 1, k, 0) for k, leg in enumerate(legs) if leg.reserve_s is not None]
    lags = _lags(len(legs), waits)
    at_once = [wait for wait in waits if wait.periods + lags[wait.follower] == lags[wait.leader]]
    return TimingOrder(lags, _groups(len(legs), at_once))


def _lags(count: int, waits: list[_Wait]) -> list[int]:
    lags = [0] * count
    for _ in range(count + 1):
        before = lags.copy()
        for wait in waits:
            lags[wait.follower] = max(lags[wait.follower], lags[wait.leader] - wait.periods)
        if lags == before:
            return lags
    raise EndlessWaitError(
        "this plan's overtakes make each train wait for one of a later cycle.",
        "Choose another variant, or set rules.overtaking to false.",
        "variant",
    )


def _groups(count: int, waits: list[_Wait]) -> list[tuple[int, ...]]:
    """Leaders first. Each loop that is in the way becomes one group."""
    group_of: list[tuple[int, ...]] = [(leg,) for leg in range(count)]
    while True:
        sorter = TopologicalSorter[tuple[int, ...]](dict.fromkeys(group_of, ()))
        for wait in waits:
            if group_of[wait.leader] != group_of[wait.follower]:
                sorter.add(group_of[wait.follower], group_of[wait.leader])
        try:
            return list(sorter.static_order())
        except CycleError as loop:
            joined = tuple(sorted({leg for group in loop.args[1] for leg in group}))
            for leg in joined:
                group_of[leg] = joined
