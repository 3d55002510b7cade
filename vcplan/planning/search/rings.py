"""Annealing and the exact labelling search, over the orders and platoons that a problem allows."""

import math
from collections.abc import Callable, Iterator
from functools import cached_property, partial
from itertools import islice

import numpy as np

from vcplan.planning.orders import MOST_ORDERS, orders
from vcplan.planning.platoons import fullest_by_place
from vcplan.planning.problem import Problem
from vcplan.planning.requirements import Requirements, Variant
from vcplan.planning.search.anneal import Annealer, Cost
from vcplan.planning.search.labelling import Labelling
from vcplan.planning.search.ring import Ring

_MOST_TRAINS = 12  # past this, listing the platoons takes too long


class Rings:
    """A ring for each order and set of couplings."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.suits = Ring.suits(problem) and len(problem.services) <= _MOST_TRAINS
        self._orders = list(islice(orders(problem, problem.kinds), MOST_ORDERS + 1))

    @cached_property
    def ring(self) -> Ring:
        return Ring(self.problem)

    def annealed(
        self,
        wanted: Requirements,
        start: Variant,
        cost: Cost,
        rng: np.random.Generator,
        effort: float,
        left_s: Callable[[], float],
    ) -> Iterator[Variant]:
        """The best stops of a few orders. `effort` is rounds for each call that is open."""
        cells = sum(len(service.optional) for service in wanted.services)
        if not (self.suits and cells):
            return
        picks = [0, *(1 + rng.permutation(len(self._orders) - 1))[:2]]
        speeds = (False, True)[: 1 + self.problem.has_speeds]
        turns = [(self._orders[pick], slowest) for pick in picks for slowest in speeds]
        for number, (order, slowest) in enumerate(turns):
            couplings = fullest_by_place(self.problem, order)
            annealer = Annealer(self.ring, wanted, order, couplings, slowest)
            annealer.prepare()
            kept_s = left_s() * (1 - 0.8 / (len(turns) - number))
            own_s = partial(lambda kept_s: max(0.0, left_s() - kept_s), kept_s)
            yield from annealer.search(start, cost, math.ceil(effort * cells), own_s, rng)[:2]

    def labellings(self, wanted: Requirements) -> list[Labelling]:
        """Together they cover every plan; there are none if that cannot be said."""
        if not (self.suits and len(self._orders) <= MOST_ORDERS and Ring.bounds(self.problem)):
            return []
        return [
            Labelling(self.ring, wanted, order, coupled)
            for order in self._orders
            for coupled in fullest_by_place(self.problem, order)
        ]
