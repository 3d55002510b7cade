"""Couplings that are chosen stretch by stretch."""

import math
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import combinations, product

from vcplan.model.platoons import Way, ahead_in
from vcplan.planning.orders import neighbours
from vcplan.planning.plan import CoupledPair, Couplings, Precedence, coupled_pairs
from vcplan.planning.platoons import Link, filled, fullest, stay_in_order
from vcplan.planning.problem import Problem

_MOST_LISTED = 600


class Flexible:
    """What one ordering of the trains allows."""

    def __init__(self, problem: Problem, precedences: Sequence[Precedence]) -> None:
        self.problem, stretches = problem, range(len(problem.corridor.stations) - 1)
        self._precedences = precedences
        orders = [precedences[problem.zone_before(k + 1)] for k in stretches]
        self._present = [problem.trains_on(k) for k in stretches]
        self._links: list[list[Link]] = [
            [pair for pair in neighbours(order, present) if problem.can_couple(*pair)]
            for order, present in zip(orders, self._present, strict=True)
        ]
        self._longest = min(problem.rules.max_platoon, len(problem.services))
        self.around = cache(self._around)

    def every(self) -> list[Couplings] | None:
        """All that could be best; None if they are too many."""
        choices = []
        for links in self._links:
            picks = (own for size in range(len(links) + 1) for own in combinations(links, size))
            ways = list(dict.fromkeys(filled(self.problem, own) for own in picks))
            # Unless stretches limit each other, one more link never hurts.
            apart = self._longest == 2 and not self.problem.overtaking_at
            choices.append(fullest(self.problem, ways) if apart else ways)
        if math.prod(map(len, choices)) > _MOST_LISTED:
            return None
        return list(filter(self.allows, product(*choices)))

    def allows(self, couplings: Couplings) -> bool:
        """No pair stays coupled through an overtake, and no chain of pairs is too long."""
        runs = coupled_pairs(couplings)
        last: list[CoupledPair] = runs
        for _ in range(self._longest - 1):
            last = [run for run in runs if any(map(run.follows, last))]
        return not last and stay_in_order(self.problem, self._precedences, couplings)

    def by_stretch(self, couplings: Couplings) -> Couplings:
        """Whole-run platoons too, in which each train follows the nearest that is there."""
        if couplings[1:]:
            return couplings

        def ahead(train: int, stretch: int) -> int | None:
            there = (k for k in ahead_in(couplings[0], train) if k in self._present[stretch])
            return k if ((k := next(there, None)), train) in self._links[stretch] else None

        trains = range(len(self.problem.services))
        return tuple(tuple(ahead(train, k) for train in trains) for k in range(len(self._links)))

    def _around(self, couplings: Couplings) -> list[Couplings]:
        """With one link made or undone: on one stretch, up to one, or from one on."""
        now, count = self.by_stretch(couplings), len(self._links)
        parts = [
            part for k in range(count) for part in (range(k, k + 1), range(k + 1), range(k, count))
        ]
        found = dict[Couplings, None]()
        for link in dict.fromkeys(link for links in self._links for link in links):
            for changed in zip(
                *(self._changed(k, now[k], link) for k in range(count)), strict=True
            ):
                for part in parts:
                    found[tuple((changed if k in part else now)[k] for k in range(count))] = None
        return [own for own in found if own != now and self.allows(own)]

    def _changed(self, stretch: int, way: Way, link: Link) -> Iterator[Way]:
        """With the link, and without. Other links stay or are added where they can."""
        links = self._links[stretch]
        others = sorted(
            (own for own in links if own != link), key=lambda own: way[own[1]] != own[0]
        )
        yield filled(self.problem, [link] * (link in links) + others)
        yield filled(self.problem, others)
