"""Trains in groups, whose members count as interchangeable and as quick as the quickest."""

import math
from collections.abc import Hashable, Sequence
from itertools import pairwise

import numpy as np

from vcplan.planning.passengers.least_legs import LeastLegs
from vcplan.running.profile import FloatArray

_MOST_LEVELS, _FAIR_LEVELS = 7, 5
_MOST_WORK = 8_000_000  # products in one pass over all destinations


class TrainGroups:
    """Arrays are by [group, station].

    A leg's time is cut into parts that each depend on one station only: from leaving the station
    before, `passing_s` for a train that passes and `stopping_s` until one that calls arrives. They
    add up to no more than any leg.
    """

    def __init__(self, legs: LeastLegs, labels: Sequence[Hashable]) -> None:
        members = _members(labels)
        self.sizes = list(map(len, members))
        self.fewest_calls = np.array([legs.must_call[own].sum(axis=0) for own in members])
        self.most_calls = np.array([legs.may_call[own].sum(axis=0) for own in members])
        self.dwell_s = np.array([legs.dwell_s[own].min(axis=0) for own in members])
        at_m = np.array([station.at_m for station in legs.problem.corridor.stations])
        parts_s = np.array([_parts_s(legs.running_s[own].min(axis=0), at_m) for own in members])
        passing_s, stopping_s = parts_s.swapaxes(0, 1)
        # Any time is right for a part that is on no leg. That of the others keeps states alike.
        others_s = np.nan_to_num(np.fmax.reduce(passing_s, axis=0))
        self.passing_s: FloatArray = np.where(np.isnan(passing_s), others_s, passing_s)
        self.stopping_s: FloatArray = np.where(np.isfinite(stopping_s), stopping_s, self.passing_s)


def grouped(legs: LeastLegs) -> tuple[TrainGroups, int]:
    """The finest groups that can be afforded, and how many levels their grid can have."""
    problem, (trains, stations) = legs.problem, legs.may_call.shape
    by_role = [(own.stock, own.cruise_kmh, bool(own.optional)) for own in problem.services]
    alike = [0] * trains
    labels: Sequence[Hashable]
    for labels in (problem.kinds, by_role, alike):
        if (levels := _levels(labels, stations, _MOST_WORK)) >= _FAIR_LEVELS:
            return TrainGroups(legs, labels), levels
    # A coarse grid loses so much that it is worth more work.
    return TrainGroups(legs, alike), min(_FAIR_LEVELS, _levels(alike, stations, 4 * _MOST_WORK))


def _levels(labels: Sequence[Hashable], stations: int, most_work: float) -> int:
    sizes = list(map(len, _members(labels)))
    return next((k for k in range(_MOST_LEVELS, 1, -1) if _work(sizes, k, stations) < most_work), 1)


def _members(labels: Sequence[Hashable]) -> list[list[int]]:
    return [[k for k, own in enumerate(labels) if own == label] for label in dict.fromkeys(labels)]


def _work(sizes: Sequence[int], levels: int, stations: int) -> float:
    def with_calls(levels: int) -> int:
        return math.prod(math.comb(2 * levels + size - 1, size) for size in sizes)

    endings = math.prod(size + 1 for size in sizes) - 1
    return (with_calls(levels) - with_calls(levels - 1)) * sum(sizes) * endings * stations**2 / 2


def _parts_s(running_s: FloatArray, at_m: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Passing and stopping, by station.

    The longest legs set a clock of departures. Each arrival is then as early on that clock as any
    leg makes it, so no leg is overstated, however the departures were set.
    """
    is_leg = np.isfinite(running_s)
    calls = np.flatnonzero(is_leg.any(axis=0) | is_leg.any(axis=1))
    if not len(calls):
        return np.full(len(at_m), np.nan), np.full(len(at_m), np.nan)
    leaving_s = np.zeros(len(at_m))
    for here, after in pairwise(calls):
        if len(both := np.flatnonzero(is_leg[here] & is_leg[after])):
            ahead_s = running_s[here, both[-1]] - running_s[after, both[-1]]
        else:
            ahead_s = running_s[here, after] if is_leg[here, after] else 0.0
        leaving_s[after] = leaving_s[here] + ahead_s
    arriving_s = (leaving_s[:, None] + running_s).min(axis=0)
    leaving_s = np.interp(at_m, at_m[calls], leaving_s[calls], np.nan, np.nan)
    before_s = np.append(np.nan, leaving_s[:-1])
    return leaving_s - before_s, arriving_s - before_s
