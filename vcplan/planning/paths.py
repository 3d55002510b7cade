"""Longest paths through difference constraints, which is all it takes to time a fixed plan."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from vcplan.running.profile import FloatArray

EPSILON_S = 1e-7
HOLDS_S = 1e-6  # by which a loop of arcs may be too long


class Difference(NamedTuple):
    """time[head] - time[tail] >= least_s - periods * parameter.

    The parameter is mostly the period. To share out spare time, it is minus the time to share.
    """

    tail: int
    head: int
    least_s: float
    periods: float

    def slack_s(self, times_s: Sequence[float], value: float) -> float:
        return times_s[self.head] - times_s[self.tail] + self.periods * value - self.least_s


class Critical(NamedTuple):
    """The least parameter, and by number the arcs of the loop that sets it."""

    value: float
    loop: list[int]


def least_parameter(nodes: int, arcs: Sequence[Difference], start: float) -> Critical | None:
    """The least parameter from `start` up at which all arcs hold.

    Each loop that is too long raises the parameter to just fit it. None if no value will do.
    """
    found, blocking = raised(nodes, arcs, start)
    return None if blocking else found


def impossible_loop(nodes: int, arcs: Sequence[Difference], start: float) -> Critical | None:
    """Where `least_parameter` finds none: how far it got, and the loop that no more will fit."""
    found, blocking = raised(nodes, arcs, start)
    return Critical(found.value, blocking) if blocking else None


def raised(nodes: int, arcs: Sequence[Difference], start: float) -> tuple[Critical, list[int]]:
    """As far as loops raise the parameter; and a loop that it then breaks for good, if any."""
    value, critical = start, list[int]()
    while loop := _relax(nodes, arcs, value)[1]:
        periods = sum(arcs[arc].periods for arc in loop)
        if periods <= 0:
            return Critical(value, critical), loop
        value, critical = sum(arcs[arc].least_s for arc in loop) / periods, loop
    return Critical(value, critical), []


def earliest(nodes: int, arcs: Sequence[Difference], value: float) -> list[float]:
    """The earliest times from zero on, at a parameter for which the arcs can hold."""
    return _relax(nodes, arcs, value + EPSILON_S)[0]


def _relax(nodes: int, arcs: Sequence[Difference], value: float) -> tuple[list[float], list[int]]:
    """Bellman-Ford, stopped as soon as the arcs that set the times close a loop."""
    weighted = [
        (number, arc.tail, arc.head, arc.least_s - arc.periods * value)
        for number, arc in enumerate(arcs)
    ]
    times, set_by = [0.0] * nodes, [-1] * nodes
    while True:
        changed = []
        for number, tail, head, least_s in weighted:
            if times[tail] + least_s > times[head] + EPSILON_S:
                times[head], set_by[head] = times[tail] + least_s, number
                changed.append(head)
        if not changed:
            return times, []
        walk_of: dict[int, int] = {}
        for walk, node in enumerate(reversed(changed)):
            while node not in walk_of and set_by[node] >= 0:
                walk_of[node], node = walk, arcs[set_by[node]].tail
            if walk_of.get(node) == walk:
                loop = [set_by[node]]
                while arcs[loop[-1]].tail != node:
                    loop.append(set_by[arcs[loop[-1]].tail])
                return times, loop[::-1]


class Closure:
    """The least difference between any two times that the arcs imply."""

    def __init__(self, nodes: int, arcs: Sequence[Difference], value: float) -> None:
        least: FloatArray = np.full((nodes, nodes), -np.inf)
        np.fill_diagonal(least, 0.0)
        for tail, head, least_s, periods in arcs:
            if tail != head:
                least[tail, head] = max(least[tail, head], least_s - periods * value - EPSILON_S)
        for node in range(nodes):
            np.maximum(least, least[:, node, None] + least[node], out=least)
        self._least = least

    @property
    def least_s(self) -> FloatArray:
        """By [u, v], the least time of v less that of u."""
        return self._least

    def tighten(self, u: int, v: int) -> float:
        """Fix time[v] - time[u] at the least it can be, and return that."""
        least = self._least
        difference = float(least[u, v])
        if least[v, u] < -difference - 10 * EPSILON_S:
            np.maximum(least, least[:, v, None] - difference - EPSILON_S + least[u], out=least)
        return difference

    def latest(self, node: int, times: Mapping[int, float]) -> float:
        """The latest time of a node, given those of some others."""
        return min(time - float(self._least[node, other]) for other, time in times.items())

    def earliest(self, node: int, times: Mapping[int, float]) -> float:
        return max(time + float(self._least[other, node]) for other, time in times.items())


def close(matrix_s: FloatArray, kept: int) -> NDArray[np.bool_]:
    """Floyd and Warshall's longest paths by [u, v, plan], in place. Says which plans can hold.

    Only the paths between the first `kept` nodes come out whole, which saves most of the work.
    """
    with np.errstate(over="ignore", invalid="ignore"):  # one that cannot hold grows without end
        for via in reversed(range(len(matrix_s))):
            left = slice(max(via, kept))
            through_s = matrix_s[left, via, None] + matrix_s[via, left]
            np.maximum(matrix_s[left, left], through_s, out=matrix_s[left, left])
        return np.asarray((np.diagonal(matrix_s) <= HOLDS_S).all(axis=1))


def shortest_periods(same_cycle: FloatArray, next_cycle: FloatArray) -> FloatArray:
    """The shortest period of many plans, from arc weights by [u, v, plan].

    That is the greatest mean weight of a loop per cycle, which Karp's theorem gives directly.
    """
    nodes, _, plans = same_cycle.shape
    within = same_cycle.copy()
    within[range(nodes), range(nodes)] = 0.0
    for node in range(nodes):
        np.maximum(within, within[:, node, None] + within[node], out=within)
    walks = np.zeros((nodes + 1, nodes, plans))
    for cycle in range(nodes):
        crossed = (walks[cycle][:, None] + next_cycle).max(axis=0)
        walks[cycle + 1] = (crossed[:, None] + within).max(axis=0)
    means = (walks[-1] - walks[:-1]) / np.arange(nodes, 0, -1)[:, None, None]
    periods: FloatArray = means.min(axis=0).max(axis=0)
    return periods
