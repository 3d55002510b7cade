"""Annealing and the labelling search, over the orders and platoons that a problem allows."""

import math
from collections.abc import Callable, Iterator
from functools import cache, cached_property, partial
from itertools import islice
from typing import NamedTuple

import numpy as np

from vcplan.planning.orders import MOST_ORDERS, Order, orders
from vcplan.planning.platoons import fullest_by_place
from vcplan.planning.problem import Problem
from vcplan.planning.requirements import Requirements, Variant
from vcplan.planning.search.anneal import Annealer, Cost
from vcplan.planning.search.endings import Ending
from vcplan.planning.search.forks import Fineness, Forks, forks_of
from vcplan.planning.search.fronts import TooLargeError
from vcplan.planning.search.labelling import Labelling
from vcplan.planning.search.neighbours import Gaps, gaps_between
from vcplan.planning.search.outlook import slowest_s
from vcplan.planning.search.ring import Ring

_MOST_TRAINS = 12  # past this, listing the platoons takes too long
_MOST_CELLS = 8_000_000  # pairs of forks, in all tables of gaps together
_MOST_SPANNED = 6  # trains; the work on their spans grows with the cube


class Lineup(NamedTuple):
    """An order of the trains, and by place whether the next one is coupled."""

    order: Order
    coupled: tuple[bool, ...]


class Rings:
    """A ring for each order and set of couplings."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.suits = Ring.suits(problem) and len(problem.services) <= _MOST_TRAINS
        self._orders = list(islice(orders(problem, problem.kinds), MOST_ORDERS + 1))
        self._forks, self._gaps = cache(self._forks_of), cache(self._gaps_of)
        self._slowest_s, self._cells = cache(self._slowest_of), 0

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

    def lineups(self) -> list[Lineup]:
        """Together they cover every plan; there are none if that cannot be said."""
        if not (self.suits and len(self._orders) <= MOST_ORDERS and Ring.bounds(self.problem)):
            return []
        return [
            Lineup(order, coupled)
            for order in self._orders
            for coupled in fullest_by_place(self.problem, order)
        ]

    def labelling(
        self, wanted: Requirements, lineup: Lineup, detail: Fineness, ending: Ending = ()
    ) -> Labelling:
        """Raises `TooLargeError` if its tables would not fit in memory."""
        self.problem.deadline.check()
        kinds, (order, coupled) = self.problem.kinds, lineup
        # The outlook measures the others against the first, so that should be the quickest.
        first = int(np.argmin([self._slowest_s(kinds[train]) for train in order]))
        order, coupled = order[first:] + order[:first], coupled[first:] + coupled[:first]
        forks = [self._forks(kinds[train], detail) for train in order]
        pairs = zip(order, order[1:] + order[:1], coupled, strict=True)
        gaps = [self._gaps(kinds[one], kinds[other], link, detail) for one, other, link in pairs]
        return Labelling(self.problem, wanted, order, forks, gaps, self._all_spans, ending)

    @cached_property
    def _all_spans(self) -> bool:
        """Whether holds can gain enough for the longer spans to be worth their cost.

        At an end station they gain next to nothing, unless trains can stand there together.
        """
        ends = (0, self.ring.stations - 1)
        return len(self.problem.services) <= _MOST_SPANNED and any(
            course.options.service.max_hold_s[station] and (station not in ends or stops[1:])
            for course in self.ring.courses
            for station, stops in course.options.stops.items()
            if stops
        )

    def _forks_of(self, train: int, detail: Fineness) -> list[Forks]:
        return forks_of(self.ring.courses[train], detail, self.problem.deadline)

    def _slowest_of(self, train: int) -> float:
        return float(slowest_s(self._forks(train, Fineness.TIMES))[0][0])

    def _gaps_of(self, leader: int, follower: int, coupled: bool, detail: Fineness) -> list[Gaps]:
        one, other = self._forks(leader, detail), self._forks(follower, detail)
        cells = sum(len(a.to) * len(b.to) for a, b in zip(one, other, strict=True))
        if self._cells + cells > _MOST_CELLS:
            raise TooLargeError
        needs = self.ring.needs(leader, follower, coupled, held=True)
        gaps = gaps_between(self.problem, one, other, needs, self.problem.services[leader].length_m)
        self._cells += cells
        return gaps
