"""The whole-run platoons that an order of trains allows."""

from collections.abc import Iterator, Sequence
from itertools import permutations, product

import numpy as np

from vcplan.model.platoons import Way
from vcplan.planning.orders import Order, runs_between
from vcplan.planning.plan import Couplings, Precedence, precedence_of
from vcplan.planning.problem import Problem

Link = tuple[int, int]  # a leader, and the train coupled straight behind it


def possible_links(problem: Problem, precedences: Sequence[Precedence]) -> list[Link]:
    """Pairs that may couple, and stay next to each other for as long as they both run."""
    trains = range(len(problem.services))
    zones = [set(problem.zones_of(service)) for service in problem.services]

    def stay_together(leader: int, follower: int) -> bool:
        shared = zones[leader] & zones[follower]
        return len({precedences[zone][leader][follower] for zone in shared}) == 1 and not any(
            runs_between(precedences[zone], leader, other, follower)
            for other in trains
            if other not in (leader, follower) and problem.run_together(leader, other, follower)
            for zone in shared & zones[other]
        )

    pairs = permutations(trains, 2)
    return [pair for pair in pairs if problem.can_couple(*pair) and stay_together(*pair)]


def ways_to_couple(problem: Problem, precedences: Sequence[Precedence]) -> Iterator[Way]:
    """Every way to couple the trains; the first has no platoon."""
    links, trains = possible_links(problem, precedences), range(len(problem.services))
    choices = [[None, *(ahead for ahead, follower in links if follower == k)] for k in trains]
    return (
        way
        for way in product(*choices)
        if _allowed(problem, way) and stay_in_order(problem, precedences, (way,))
    )


def stay_in_order(
    problem: Problem, precedences: Sequence[Precedence], couplings: Couplings
) -> bool:
    """No two trains are in one platoon both before and after one overtakes the other.

    They need not be neighbours for that: the train between them may end there.
    """
    if len(set(precedences)) == 1:
        return True
    together = problem.together(couplings)
    for zone, station in enumerate(problem.overtaking_at, 1):
        sides = np.clip([station - 1, station], 0, together.shape[2] - 1)
        there = [{zone - 1, zone} <= set(problem.zones_of(own)) for own in problem.services]
        changed = np.not_equal(precedences[zone - 1], precedences[zone]) & np.outer(there, there)
        if (changed & together[..., sides].all(axis=2)).any():
            return False
    return True


def filled(problem: Problem, links: Sequence[Link]) -> Way:
    """These links, taken in turn for as long as the platoons stay within the rules."""
    way: Way = (None,) * len(problem.services)
    for leader, follower in links:
        more = _with_leader(way, follower, leader)
        if way[follower] is None and _allowed(problem, more):
            way = more
    return way


def fullest(problem: Problem, ways: Sequence[Way]) -> list[Way]:
    """Those to which no link can be added; all, if a link can lengthen the cycle."""
    if not problem.rules.coupling_never_costs:
        return list(ways)
    lesser = {
        _with_leader(way, train, None)
        for way in ways
        for train, ahead in enumerate(way)
        if ahead is not None
    }
    return [way for way in ways if way not in lesser]


def fullest_by_place(problem: Problem, order: Order) -> list[tuple[bool, ...]]:
    """For trains that keep one order: which places in it couple to the next."""
    precedences = (precedence_of(order),) * (len(problem.overtaking_at) + 1)
    followers = (*order[1:], order[0])
    ways = fullest(problem, list(ways_to_couple(problem, precedences)))
    return sorted(tuple(way[train] is not None for train in followers) for way in ways)


def _with_leader(way: Way, train: int, leader: int | None) -> Way:
    return (*way[:train], leader, *way[train + 1 :])


def _allowed(problem: Problem, way: Way) -> bool:
    """No platoon forks, is too long, or closes into a ring."""
    ahead = leaders = [train for train in way if train is not None]
    for _ in range(min(problem.rules.max_platoon, len(way)) - 1):
        ahead = [k for train in ahead if (k := way[train]) is not None]
    return not ahead and len(set(leaders)) == len(leaders)
