"""Variants that differ only in which of two like trains makes which stops. One is planned."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from itertools import accumulate, chain
from typing import TypeVar

from vcplan.analyses.study.outcome import Arrangement, Outcome
from vcplan.planning.plan import Sketch
from vcplan.planning.problem import Problem
from vcplan.planning.railway.problem import needs_railway_planner
from vcplan.planning.requirements import Variant

Own = TypeVar("Own")
Swap = Sequence[int]  # by train, the one whose part it takes


class Twins:
    """Of each set of twins, a named variant stands for the others, or else the first."""

    def __init__(
        self, problem: Problem, variants: Sequence[Variant], named: Collection[Variant]
    ) -> None:
        self._problem, services, trains = problem, problem.services, range(len(problem.services))
        # Only then are the plans of twins the same, with their order written alike.
        swappable = problem.rules.order == "free" and len({s.first for s in services}) == 1
        swappable &= not needs_railway_planner(problem.corridor, problem.patterns)
        self._kinds = problem.kinds if swappable else tuple(trains)
        self._planned: dict[Variant, Variant] = {}
        if len(set(self._kinds)) < len(trains):
            by_service: dict[object, Variant] = {}
            for stops in chain(named, variants):
                service = tuple(sorted(zip(self._kinds, stops, strict=True)))
                self._planned[stops] = by_service.setdefault(service, stops)

    def planned_for(self, stops: Variant) -> Variant:
        return self._planned.get(stops, stops)

    def as_run_with(self, stops: Variant, outcome: Outcome) -> Outcome:
        """The same timetable, with the trains' names exchanged."""
        if stops == outcome.stops:
            return outcome
        own, other = (
            sorted(range(len(stops)), key=lambda k: (self._kinds[k], variant[k]))
            for variant in (stops, outcome.stops)
        )
        swap, capacity = (
            [train for _, train in sorted(zip(own, other, strict=True))],
            outcome.capacity,
        )
        return replace(
            outcome,
            stops=stops,
            capacity=capacity._replace(
                shortest=_sketch(capacity.shortest, swap), fastest=_sketch(capacity.fastest, swap)
            ),
            arrangement=self._arrangement(outcome.arrangement, swap),
            sketch=_sketch(outcome.sketch, swap),
            times_s=self._times_s(outcome, swap),
        )

    def _times_s(self, outcome: Outcome, swap: Swap) -> tuple[float, ...]:
        runs = zip(self._problem.services, outcome.stops, strict=True)
        nodes = (1 + sum(own.max_hold_s[s] > 0 for s in stops) for own, stops in runs)
        firsts = list(accumulate(nodes, initial=0))
        return tuple(chain.from_iterable(outcome.times_s[firsts[k] : firsts[k + 1]] for k in swap))

    def _arrangement(self, old: Arrangement, swap: Swap) -> Arrangement:
        names = [service.name for service in self._problem.services]
        new = dict(zip(_swapped(names, swap), names, strict=True))
        order = [new[name] for name in old.order]
        first = order.index(names[0])
        return old._replace(
            order=(*order[first:], *order[:first]),
            platoons=tuple(tuple(new[name] for name in own) for own in old.platoons),
            overtakes=tuple(o._replace(fast=new[o.fast], slow=new[o.slow]) for o in old.overtakes),
            slowings=tuple(own._replace(train=new[own.train]) for own in old.slowings),
        )


def _swapped(by_train: Sequence[Own], swap: Swap) -> tuple[Own, ...]:
    return tuple(by_train[train] for train in swap)


def _sketch(old: Sketch, swap: Swap) -> Sketch:
    return Sketch(
        _swapped(old.halts, swap),
        tuple(tuple(_swapped(row, swap) for row in _swapped(own, swap)) for own in old.precedences),
        tuple(
            tuple(None if ahead is None else swap.index(ahead) for ahead in _swapped(way, swap))
            for way in old.couplings
        ),
        old.speeds and _swapped(old.speeds, swap),
    )
