"""Every arc that a listed plan of one problem can have, whatever its stops.

The nodes are the stretches of the runs between the stops where they may be held. An arc says how
much later than its own clock its head must be, if its tail keeps its own. Minus infinity ties
nothing.
"""

from collections.abc import Iterator
from functools import cache, cached_property, lru_cache
from itertools import product
from typing import NamedTuple

import numpy as np

from vcplan.planning.pair_headways import PairHeadways
from vcplan.planning.plan import Couplings, Precedence
from vcplan.planning.plan_set import IntArray
from vcplan.planning.problem import Problem
from vcplan.planning.run_rows import RunRows
from vcplan.planning.stretches import Stretches
from vcplan.running.profile import FloatArray


class Grouping(NamedTuple):
    """The order of the trains in every zone, and their platoons."""

    precedences: tuple[Precedence, ...]
    couplings: Couplings


class Pair(NamedTuple):
    """Two trains. Their uncoupled arcs begin at `first`, and any coupled ones follow."""

    leader: int
    follower: int
    headways: PairHeadways
    first: int
    modes: int


class ArcList:
    """The headways come first; then each hold's least and most, and each limit on a journey."""

    def __init__(self, problem: Problem) -> None:
        self.stretches = stretches = Stretches(problem, with_ends=True)
        self.problem, self.runs = problem, RunRows(problem, stretches)
        self.nodes, self.pairs = stretches.inner, list(self._pairs())
        columns = [
            np.vstack((np.broadcast_to([[a], [b], [mode]], (3, own.groups.shape[1])), own.groups))
            for a, b, own, _, modes in self.pairs
            for mode in range(modes)
        ]
        leader, follower, coupled, zone, *on, ahead, behind = np.hstack(columns)
        self.headways = len(leader)
        self.leader, self.follower, self.coupled, self.zone = leader, follower, coupled > 0, zone
        self._on = on
        held = np.array(stretches.held, np.intp)
        self.limited = [k for k, own in enumerate(problem.services) if own.max_journey_s]
        leaving = [stretches.leaving[k, problem.services[k].first] for k in self.limited]
        arriving = [stretches.arriving[k, problem.services[k].last] for k in self.limited]
        tails = stretches.first[leader] + ahead, held - 1, held, arriving
        heads = stretches.first[follower] + behind, held, held - 1, leaving
        self.tail, self.head = (np.concatenate(own).astype(np.intp) for own in (tails, heads))
        self.buffer_s = np.zeros(len(self.tail))
        self.buffer_s[: self.headways] = np.where(
            coupled, problem.rules.platoon_buffer_s, problem.rules.buffer_s
        )
        self._layers = _layers(self.tail * self.nodes + self.head)
        self.terms = lru_cache(maxsize=4096)(self._terms)

    def __len__(self) -> int:
        return len(self.tail)

    @cached_property
    def by_trains(self) -> tuple[IntArray, IntArray]:
        """The headways in order of leader, follower and zone, and where each such set begins."""
        keys = np.array([self.zone, self.follower, self.leader])
        order = np.lexsort(keys)
        return order, np.flatnonzero(np.diff(keys[:, order], prepend=-1).any(axis=0))

    def matrix_s(self, weights_s: FloatArray, order: IntArray | None = None) -> FloatArray:
        """From [arc, plan] to [tail, head, plan], with the nodes in this order."""
        place = np.arange(self.nodes) if order is None else order.argsort()
        cell = place[self.tail] * self.nodes + place[self.head]
        matrix_s = np.full((self.nodes**2, weights_s.shape[1]), -np.inf)
        for number, arcs in enumerate(self._layers):
            own_s = weights_s[arcs]
            matrix_s[cell[arcs]] = np.maximum(own_s, matrix_s[cell[arcs]]) if number else own_s
        return matrix_s.reshape(self.nodes, self.nodes, weights_s.shape[1])

    def _terms(self, grouping: Grouping) -> FloatArray:
        """By arc, the periods by which its head comes later; and 0, unless it does not apply."""
        terms, pair = np.zeros((2, len(self))), (self.leader, self.follower)
        together = self.problem.together(grouping.couplings)
        coupled = together[*pair, self._on[0]] & together[*pair, self._on[1]]
        terms[0, : self.headways] = np.array(grouping.precedences)[self.zone, *pair]
        terms[1, : self.headways] = np.where(coupled == self.coupled, 0.0, -np.inf)
        return terms

    def _pairs(self) -> Iterator[Pair]:
        problem, services, first = self.problem, self.problem.services, 0
        of_kinds = cache(lambda a, b: PairHeadways(problem, self.runs, services[a], services[b]))
        for a, b in product(range(len(services)), repeat=2):
            headways = of_kinds(problem.kinds[a], problem.kinds[b])
            modes = 1 + problem.may_share_a_platoon(a, b)
            yield Pair(a, b, headways, first, modes)
            first += modes * headways.groups.shape[1]


def _layers(cell: IntArray) -> list[IntArray]:
    """The arcs in as few sets as have no two in one cell."""
    order = cell.argsort(kind="stable")
    depth = np.arange(len(cell)) - cell[order].searchsorted(cell[order])
    return [order[depth == layer] for layer in range(depth.max(initial=0) + 1)]
