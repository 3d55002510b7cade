"""Exact probabilities when trains arrive at random and blocked ones are turned away.

A state is a set of lines with disjoint routes, and its probability is proportional to the product
of their loads (Janssen 2022, equation 3.8). The sum over all states splits on one line being busy
or not, factorises over groups that share no track, and meets the same remainders again and again.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

from vcplan.analyses.station.model import StationLine, conflicts_of, members

MAX_SUMS = 150_000  # for one order of branching, which keeps it to a few seconds


class TooEntangledError(Exception):
    """The sum over all states does not fall apart into few enough pieces."""


class Sum(NamedTuple):
    """Over the states of some set of routes."""

    states: int
    log_weight: float  # the weight itself overflows in a large, overloaded station
    trains_per_s: float  # accepted
    parts: tuple[int, ...] = ()  # separate groups, or what is left with `pivot` idle and busy
    pivot: int | None = None
    pivot_busy: float = 0.0


_EMPTY = Sum(1, 0.0, 0.0)


class Sums:
    """Numbers all routes of all lines in a row, so that assignments share their partial sums."""

    def __init__(self, lines: Sequence[StationLine], sweep: bool) -> None:
        self._owners = [line for line in lines for _ in line.routes]
        self._conflicts = conflicts_of([route for line in lines for route in line.routes])
        self._ranks = self._sweep_ranks() if sweep else None
        self._known: dict[int, Sum] = {0: _EMPTY}
        self._limit = math.inf

    def total(self, routes: int) -> Sum:
        if len(self._known) > MAX_SUMS:
            self._known = {0: _EMPTY}
        self._limit = len(self._known) + MAX_SUMS
        return self._sum(routes)

    def busy(self, routes: int) -> list[float]:
        """One pass from the whole to its parts, handing down the chance of reaching each."""
        self._limit = math.inf  # `total` has found these routes tractable
        self._sum(routes)
        busy, reached = [0.0] * len(self._owners), {routes: 1.0}
        for subset, known in reversed(self._known.items()):  # parts were stored before wholes
            chance = reached.pop(subset, 0.0)
            shares = [1.0] * len(known.parts)
            if known.pivot is not None:
                busy[known.pivot] += chance * known.pivot_busy
                shares = [1 - known.pivot_busy, known.pivot_busy]
            for part, share in zip(known.parts, shares, strict=True):
                reached[part] = reached.get(part, 0.0) + chance * share
        return [busy[route] for route in members(routes)]

    def states(self, routes: int) -> int:
        return self._sum(routes).states

    def _sum(self, routes: int) -> Sum:
        if known := self._known.get(routes):
            return known
        group = self._group(routes)
        if group != routes:
            one, rest = self._sum(group), self._sum(routes ^ group)
            found = Sum(
                one.states * rest.states,
                one.log_weight + rest.log_weight,
                one.trains_per_s + rest.trains_per_s,
                (group, routes ^ group),
            )
        else:
            pivot = self._pivot(routes)
            line, parts = (
                self._owners[pivot],
                (routes ^ (1 << pivot), routes & ~self._conflicts[pivot]),
            )
            idle, busy = self._sum(parts[0]), self._sum(parts[1])
            odds = line.load * math.exp(busy.log_weight - idle.log_weight)
            chance = odds / (1 + odds)
            found = Sum(
                idle.states + busy.states,
                idle.log_weight + math.log1p(odds),
                (1 - chance) * idle.trains_per_s
                + chance * (busy.trains_per_s + 1 / line.occupation_s),
                parts,
                pivot,
                chance,
            )
        self._known[routes] = found
        if len(self._known) > self._limit:
            raise TooEntangledError
        return found

    def _group(self, routes: int) -> int:
        """The first route and all that are tied to it by a chain of conflicts."""
        fresh = routes & -routes
        rest = routes ^ fresh
        while fresh and rest:
            route = fresh.bit_length() - 1
            met = self._conflicts[route] & rest
            rest ^= met
            fresh ^= met | 1 << route
        return routes ^ rest

    def _pivot(self, routes: int) -> int:
        if self._ranks:
            return min(members(routes), key=self._ranks.__getitem__)
        return max(members(routes), key=lambda k: (self._conflicts[k] & routes).bit_count())

    def _sweep_ranks(self) -> list[int]:
        """From one side to the other, keeping few routes between the done and the untouched."""
        ranks = [0] * len(self._conflicts)
        left = untouched = (1 << len(ranks)) - 1
        for rank in range(len(ranks)):
            front = left & ~untouched or left
            _, route = min(
                ((self._conflicts[k] & untouched).bit_count(), k) for k in members(front)
            )
            ranks[route] = rank
            left ^= 1 << route
            untouched &= ~self._conflicts[route]
        return ranks


class SteadyState(NamedTuple):
    """The long-run chances at a station under one assignment of routes."""

    states: int
    accepted: list[float]  # by line; times its load, this is the chance that it is busy


def chosen(lines: Sequence[StationLine], choice: Sequence[int]) -> int:
    """The set of routes in which each line takes the one of this number."""
    routes = first = 0
    for line, number in zip(lines, choice, strict=True):
        routes |= 1 << (first + number)
        first += len(line.routes)
    return routes


def sums_for(lines: Sequence[StationLine]) -> Sums:
    """Branching on the most conflicts suits a compact station, and a sweep a long or wide one."""
    given = chosen(lines, [0] * len(lines))
    try:
        (sums := Sums(lines, sweep=False)).total(given)
    except TooEntangledError:
        (sums := Sums(lines, sweep=True)).total(given)
    return sums


def solve(lines: Sequence[StationLine], sums: Sums, choice: Sequence[int]) -> SteadyState:
    routes = chosen(lines, choice)
    accepted = [busy / line.load for line, busy in zip(lines, sums.busy(routes), strict=True)]
    return SteadyState(sums.states(routes), accepted)
