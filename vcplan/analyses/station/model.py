"""The lines through a station, and the track elements they compete for."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

Route = tuple[str, ...]


@dataclass(frozen=True)
class StationLine:
    """Each of its trains holds every element of one route for the whole occupation."""

    name: str
    interval_s: float
    occupation_s: float
    routes: tuple[Route, ...]  # the given one, then its alternatives
    arrival_s: float | None = None  # of one train; the others follow at the interval

    @property
    def route(self) -> Route:
        return self.routes[0]

    @property
    def load(self) -> float:
        """The share of time it would hold its route if no train were blocked."""
        return self.occupation_s / self.interval_s


def users_of(routes: Sequence[Route]) -> dict[str, list[int]]:
    """The routes over each element."""
    users: dict[str, list[int]] = {}
    for number, route in enumerate(routes):
        for element in route:
            users.setdefault(element, []).append(number)
    return users


def conflicts_of(routes: Sequence[Route]) -> list[int]:
    """For each route, the set of those that share an element with it, itself included."""
    conflicts = [0] * len(routes)
    for users in users_of(routes).values():
        together = sum(1 << user for user in users)
        for user in users:
            conflicts[user] |= together
    return conflicts


def members(bits: int) -> Iterator[int]:
    """Sets of routes or elements are the bits of an integer, which makes them cheap keys."""
    while bits:
        lowest = bits & -bits
        yield lowest.bit_length() - 1
        bits ^= lowest


def mean_by_train(lines: Sequence[StationLine], values: Sequence[float]) -> float:
    total = sum(value / line.interval_s for line, value in zip(lines, values, strict=True))
    return total / sum(1 / line.interval_s for line in lines)
