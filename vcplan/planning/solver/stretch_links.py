"""The solver's couplings where they are chosen stretch by stretch, with their rules."""

from collections.abc import Callable
from functools import cache
from itertools import permutations

from ortools.sat.python.cp_model import CpModel, IntVar

from vcplan.planning.plan import Couplings
from vcplan.planning.problem import Problem
from vcplan.planning.solver.logic import Choice, Expr, all_of, negated, require, some_of


class StretchLinks:
    """`links` are by leader, follower and stretch."""

    def __init__(self, model: CpModel, problem: Problem) -> None:
        self._model, self._problem, self._trains = model, problem, range(len(problem.services))
        self._stretches = range(len(problem.corridor.stations) - 1)
        self._longest = min(problem.rules.max_platoon, len(self._trains))
        self.links: dict[tuple[int, int, int], IntVar] = {
            (*pair, stretch): model.new_bool_var("")
            for stretch in self._stretches
            for pair in permutations(problem.trains_on(stretch), 2)
            if problem.can_couple(*pair)
        }
        self._ahead, self.together = cache(self._ahead_within), cache(self._together_on)

    def add_rules(self, between: Callable[[int, int, int, int], Expr]) -> None:
        """Only neighbours couple, and not in too long a chain."""
        model, problem = self._model, self._problem
        rank = cache(lambda train, stretch: model.new_int_var(0, self._longest - 1, ""))
        for (leader, follower, stretch), link in self.links.items():
            problem.deadline.check()
            zone = problem.zone_before(stretch + 1)
            for other in set(problem.trains_on(stretch)) - {leader, follower}:
                require(model, between(leader, other, follower, zone) == 0, link)
            require(model, rank(follower, stretch) > rank(leader, stretch), link)
            if (before := self.links.get((leader, follower, stretch - 1))) is not None:
                require(model, rank(follower, stretch) == rank(follower, stretch - 1), link, before)
        if self._longest == 2:  # implied by the ranks, but far tighter
            for stretch in self._stretches:
                problem.deadline.check()
                for train in self._trains:
                    own = (
                        v for (*pair, k), v in self.links.items() if k == stretch and train in pair
                    )
                    model.add_at_most_one(own)

    def starts(self) -> list[Choice]:
        """Whether a pair couples at the start of each stretch."""
        found: list[Choice] = []
        for (leader, follower, stretch), link in self.links.items():
            found.append(start := self._model.new_bool_var(""))
            before = self.links.get((leader, follower, stretch - 1), 0)
            self._model.add_bool_or([negated(link), before, start])
        return found

    def couplings(self, value: Callable[[Expr], int]) -> Couplings:
        ahead = {(f, k): leader for (leader, f, k), link in self.links.items() if value(link)}
        return tuple(tuple(ahead.get((t, k)) for t in self._trains) for k in self._stretches)

    def _together_on(self, leader: int, follower: int, stretches: tuple[int, int]) -> Choice:
        """On both of these stretches, as `in_one_platoon` has it."""
        one, other = (self._problem.services[train] for train in (leader, follower))
        first, last = max(one.first, other.first), min(one.last, other.last)
        hops = self._longest - 1
        if first < last:
            own = sorted({min(max(k, first), last - 1) for k in stretches})
            return all_of(self._model, [self._ahead(leader, follower, k, hops) for k in own])
        ahead, behind = (min(max(first, s.first), s.last - 1) for s in (one, other))
        through = (
            [self._ahead(leader, train, ahead, hops), self._ahead(train, follower, behind, hops)]
            for train in self._trains
        )
        return some_of(self._model, [all_of(self._model, both) for both in through])

    def _ahead_within(self, leader: int, follower: int, stretch: int, hops: int) -> Choice:
        ways: list[Choice] = [self.links.get((leader, follower, stretch), 0)]
        for train in self._trains if hops > 1 and leader != follower else ():
            if (link := self.links.get((train, follower, stretch))) is not None and train != leader:
                further = self._ahead(leader, train, stretch, hops - 1)
                ways.append(all_of(self._model, [further, link]))
        return some_of(self._model, ways)
