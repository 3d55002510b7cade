"""The orders in which trains can follow each other, and the platoons that each allows."""

from collections.abc import Iterator, Sequence
from itertools import product

from vcplan.planning.problem import Problem

MOST_ORDERS = 24  # that are gone through one by one

Order = tuple[int, ...]
Couplings = tuple[int | None, ...]  # the train directly ahead in each one's platoon


def orders(problem: Problem, kinds: Sequence[object]) -> Iterator[Order]:
    """The first train opens the cycle, and trains of one kind keep their listed order."""

    def extended(order: Order, rest: Order) -> Iterator[Order]:
        if not rest:
            yield order
        for place, train in enumerate(rest[:1] if problem.rules.order == "listed" else rest):
            if all(kinds[train] != kinds[other] for other in rest[:place]):
                yield from extended((*order, train), rest[:place] + rest[place + 1 :])

    return extended((0,), tuple(range(1, len(kinds))))


def behind(order: Order, train: int) -> Order:
    """The other trains, from the one after this round to the one before it."""
    place = order.index(train)
    return order[place + 1 :] + order[:place]


def couplings(problem: Problem, order: Order) -> Iterator[Couplings]:
    def next_on_line(leader: int, follower: int) -> bool:
        rest = behind(order, leader)
        return problem.can_couple(leader, follower) and not any(
            problem.run_together(leader, other, follower) for other in rest[: rest.index(follower)]
        )

    trains = range(len(order))
    choices = [[None, *(k for k in trains if next_on_line(k, train))] for train in trains]
    for coupled_to in product(*choices):
        ahead = leaders = [train for train in coupled_to if train is not None]
        for _ in range(min(problem.rules.max_platoon, len(order)) - 1):
            ahead = [k for train in ahead if (k := coupled_to[train]) is not None]
        if not ahead and len(set(leaders)) == len(leaders):
            yield coupled_to


def fullest_couplings(problem: Problem, order: Order) -> list[tuple[bool, ...]]:
    """Which places in the order couple to the next, where no further link could be added.

    If a link can lengthen the cycle, every way is given.
    """
    followers = (*order[1:], order[0])
    ways = {
        tuple(way[train] is not None for train in followers) for way in couplings(problem, order)
    }
    if not problem.rules.coupling_never_costs:
        return sorted(ways)
    return sorted(
        way
        for way in ways
        if not any((*way[:k], True, *way[k + 1 :]) in ways for k in range(len(way)) if not way[k])
    )
