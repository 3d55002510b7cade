"""The assignment of routes under which the most trains are accepted."""

import itertools
import math
import random
from collections.abc import Sequence
from dataclasses import dataclass

from vcplan.analyses.station.exact import Sums, TooEntangledError, chosen, solve
from vcplan.analyses.station.model import StationLine
from vcplan.planning.deadline import Deadline, OutOfTimeError

MAX_LISTED = 20_000  # assignments; beyond it the search is local
_IDLE_RESTARTS = 30  # in a row without gain end the local search
_SHAKEN_LINES = 4
_TIE = 1e-10  # relative; a smaller gain is rounding

Choice = tuple[int, ...]  # for each line, the number of its route


@dataclass(frozen=True)
class Routing:
    """The best assignment of routes that was found, and how many were tried."""

    choice: Choice
    accepted: list[float]
    assignments: int
    tried: int
    timed_out: bool

    @property
    def optimal(self) -> bool:
        return self.tried == self.assignments


def best_routing(
    lines: Sequence[StationLine], sums: Sums, time_limit_s: float, seed: int
) -> Routing:
    search, timed_out = _RouteSearch(lines, sums, Deadline(time_limit_s)), False
    assignments = math.prod(len(line.routes) for line in lines)
    try:
        search.climb(search.best)  # first, so that a listing cut short still leaves a good answer
        if assignments <= MAX_LISTED:
            for choice in itertools.product(*(range(len(line.routes)) for line in lines)):
                search.value(choice)
        else:
            search.restart(random.Random(seed))
    except OutOfTimeError:
        timed_out = True
    accepted = solve(lines, search.sums, search.best).accepted
    tried = sum(value > 0 for value in search.values.values())
    return Routing(search.best, accepted, assignments, tried, timed_out)


class _RouteSearch:
    def __init__(self, lines: Sequence[StationLine], sums: Sums, deadline: Deadline) -> None:
        self.lines, self.sums, self.deadline = lines, sums, deadline
        self.best: Choice = (0,) * len(lines)
        self.values = {self.best: sums.total(chosen(lines, self.best)).trains_per_s}
        self._free = [k for k, line in enumerate(lines) if len(line.routes) > 1]

    def value(self, choice: Choice) -> float:
        """Accepted trains a second. Of equals, the best is the one that moves the fewest lines."""
        if choice not in self.values:
            self.deadline.check()
            try:
                self.values[choice] = self.sums.total(chosen(self.lines, choice)).trains_per_s
            except TooEntangledError:
                self.values[choice] = 0.0
            gain = self.values[choice] / self.values[self.best] - 1
            if gain > _TIE or (gain > -_TIE and choice.count(0) > self.best.count(0)):
                self.best = choice
        return self.values[choice]

    def climb(self, choice: Choice) -> None:
        """Move one line at a time for as long as that helps."""
        before = None
        while choice != before:
            before = choice
            for line in self._free:
                for route in range(len(self.lines[line].routes)):
                    moved = (*choice[:line], route, *choice[line + 1 :])
                    if self.value(moved) > self.value(choice) * (1 + _TIE):
                        choice = moved

    def restart(self, chance: random.Random) -> None:
        """Lines may gain only by moving together, so move several at random and climb again."""
        idle = 0
        while idle < _IDLE_RESTARTS:
            before, shaken = self.best, list(self.best)
            for line in chance.sample(self._free, min(len(self._free), _SHAKEN_LINES + idle // 2)):
                shaken[line] = chance.randrange(len(self.lines[line].routes))
            self.climb(tuple(shaken))
            idle = idle + 1 if self.best == before else 0
