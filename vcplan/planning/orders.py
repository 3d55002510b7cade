"""The orders in which trains can follow each other, and how overtakes change them."""

from collections.abc import Iterator, Sequence
from itertools import combinations

from vcplan.planning.plan import Precedence
from vcplan.planning.problem import Problem

MOST_ORDERS = 24  # that are gone through one by one

Order = tuple[int, ...]


def orders(problem: Problem, kinds: Sequence[object]) -> Iterator[Order]:
    """The first train opens the cycle, and trains of one kind keep their listed order."""

    def extended(order: Order, rest: Order) -> Iterator[Order]:
        if not rest:
            yield order
        for place, train in enumerate(rest[:1] if problem.rules.order == "listed" else rest):
            if all(kinds[train] != kinds[other] for other in rest[:place]):
                yield from extended((*order, train), rest[:place] + rest[place + 1 :])

    return extended((0,), tuple(range(1, len(kinds))))


def rearranged(order: Order) -> Iterator[Order]:
    """With two trains exchanged, or one train or two neighbours moved. The first stays first."""
    first, *rest = order
    for one, other in combinations(rest, 2):
        yield first, *({one: other, other: one}.get(train, train) for train in rest)
    for count in (1, 2):
        for start in range(len(order)):
            turned = order[start:] + order[:start]
            moved, others = turned[:count], turned[count:]
            for place in range(1, len(others)):
                changed = (*others[:place], *moved, *others[place:])
                yield first, *behind(changed, first)


def behind(order: Order, train: int) -> Order:
    """The other trains, from the one after this round to the one before it."""
    place = order.index(train)
    return order[place + 1 :] + order[:place]


def runs_between(precedence: Precedence, leader: int, other: int, follower: int) -> bool:
    """Whether `other` comes between `leader` and the next `follower`."""
    return precedence[leader][follower] + precedence[follower][other] != precedence[leader][other]


def order_of(precedence: Precedence, trains: Sequence[int]) -> Order:
    """These trains as they follow the first of them."""
    if not trains:
        return ()
    first, *rest = trains

    def place(train: int) -> int:
        return sum(
            runs_between(precedence, first, other, train) for other in rest if other != train
        )

    return first, *sorted(rest, key=place)


def neighbours(precedence: Precedence, trains: Sequence[int]) -> Iterator[tuple[int, int]]:
    """Each of these trains with the one straight behind it."""
    order = order_of(precedence, trains)
    return zip(order, order[1:] + order[:1] if order[1:] else (), strict=False)


def passed(precedence: Precedence, leader: int, follower: int) -> Precedence:
    """Once the follower has gone ahead of the leader."""
    rows = [list(row) for row in precedence]
    rows[leader][follower] += 1
    rows[follower][leader] -= 1
    return tuple(map(tuple, rows))
