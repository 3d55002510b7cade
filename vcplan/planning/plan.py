"""The choices that make a plan, before it is set in time."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby
from typing import NamedTuple

from vcplan.model.platoons import Way
from vcplan.model.service import Stops
from vcplan.running.driver import Speed
from vcplan.running.leg import Stop
from vcplan.running.run import Run

# The order of the trains in one zone: [i][j] is the cycle whose train j is the first to follow
# train i of cycle 0.
Precedence = tuple[tuple[int, ...], ...]
Couplings = tuple[Way, ...]  # by stretch, or one for the whole run
Speeds = tuple[tuple[Speed, ...], ...]  # by train and leg; empty where nothing is slowed

# What a rear berth, side track, coupling, overtake or lower speed must gain for a plan to use it.
PREFERENCE_S = 0.001


def precedence_of(order: Sequence[int]) -> Precedence:
    places = [order.index(train) for train in range(len(order))]
    return tuple(tuple(int(place >= other) for other in places) for place in places)


class CoupledPair(NamedTuple):
    """Two trains are coupled on the ways from `first` until before `last`."""

    leader: int
    follower: int
    first: int
    last: int

    def follows(self, other: "CoupledPair") -> bool:
        """Whether its leader is the other's follower on some stretch."""
        return self.leader == other.follower and self.first < other.last and other.first < self.last


def coupled_pairs(couplings: Couplings) -> list[CoupledPair]:
    found = []
    for follower, leaders in enumerate(zip(*couplings, strict=True)):
        first = 0
        for leader, alike in groupby(leaders):
            last = first + len(list(alike))
            found += [] if leader is None else [CoupledPair(leader, follower, first, last)]
            first = last
    return found


def shortest_first(couplings: Couplings) -> list[CoupledPair]:
    """The order in which couplings are undone if they are idle."""
    return sorted(coupled_pairs(couplings), key=lambda pair: pair.last - pair.first)


def without(couplings: Couplings, pair: CoupledPair) -> Couplings:
    train, part = pair.follower, range(pair.first, pair.last)
    ways = tuple(
        (*way[:train], None, *way[train + 1 :]) if k in part else way
        for k, way in enumerate(couplings)
    )
    return ways if coupled_pairs(ways) else ways[:1]


def uncoupled(trains: int) -> Couplings:
    return ((None,) * trains,)


def speeds_of(by_train: Iterable[tuple[Speed, ...]]) -> Speeds:
    speeds = tuple(own if any(own) else () for own in by_train)
    return speeds if any(speeds) else ()


class Sketch(NamedTuple):
    """A plan without its legs, small enough to keep for every variant."""

    halts: tuple[tuple[Stop, ...], ...]
    precedences: tuple[Precedence, ...]
    couplings: Couplings
    speeds: Speeds = ()


@dataclass(frozen=True)
class Plan:
    """Each train's run, the order in each zone, and who is coupled to whom."""

    runs: tuple[Run, ...]
    precedences: tuple[Precedence, ...]  # by zone
    couplings: Couplings

    @cached_property
    def stops(self) -> tuple[Stops, ...]:
        return tuple(run.calls for run in self.runs)

    @cached_property
    def sketch(self) -> Sketch:
        speeds = speeds_of(run.slowed_kmh for run in self.runs)
        return Sketch(
            tuple(run.stops for run in self.runs), self.precedences, self.couplings, speeds
        )


class Solved(NamedTuple):
    """The best plan that the solver found, and its period by the solver's rounded times."""

    plan: Plan | None
    period_s: float
    proven: bool  # that no plan is better; without a plan, that there is none
