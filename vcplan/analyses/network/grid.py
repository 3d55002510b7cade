"""A network on its grid of start times: which starts exclude each other, and how termini turn."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

from vcplan.analyses.network.limits import Limit, Reservation, clocks_s
from vcplan.analyses.network.model import Network, Start, Terminus

_EPS = 1e-7

# Routes, each with a first and last slot. At most one of these starts can run, and the same
# holds with all the slots moved on together.
Clash = tuple[tuple[int, int, int], ...]


class Turning(NamedTuple):
    """The routes that leave and reach one terminus."""

    tracks: int
    leaving: list[int]
    arriving: list[tuple[int, int, int]]  # route; slots until it needs a track, and can leave


@dataclass(frozen=True)
class SlotGrid:
    """A network with its start times cut into slots."""

    network: Network
    limits: Sequence[Limit]
    termini: Sequence[Terminus]
    ratio_slack: int

    @cached_property
    def clashes(self) -> list[Clash]:
        """Only those that no other implies; of hundreds of sections, few are ever the tightest."""
        step_s = self.network.step_s
        found = {
            c
            for limit in self.limits
            for _, holds in limit.pieces
            for c in clashes_on(holds, step_s)
        }
        kept: list[tuple[Clash, set[int], dict[int, tuple[int, int]]]] = []
        for clash in sorted(found, key=lambda c: (-sum(b - a + 1 for _, a, b in c), c)):
            routes = {route for route, _, _ in clash}
            if not any(routes <= wider and _within(clash, spans) for _, wider, spans in kept):
                kept.append((clash, routes, {route: (a, b) for route, a, b in clash}))
        return [clash for clash, _, _ in kept]

    @cached_property
    def turnings(self) -> list[Turning]:
        routes, step_s = [route for _, route in self.network.routes], self.network.step_s
        trips_s = [times_s[-1] for times_s in clocks_s(self.network)]
        return [
            Turning(
                terminus.tracks,
                [k for k, route in enumerate(routes) if route.origin == terminus.name],
                [
                    (
                        k,
                        math.floor((trips_s[k] - terminus.reoccupy_s) / step_s + _EPS) + 1,
                        math.ceil((trips_s[k] + terminus.turning_s) / step_s - _EPS),
                    )
                    for k, route in enumerate(routes)
                    if route.destination == terminus.name
                ],
            )
            for terminus in self.termini
        ]

    def periods(self) -> list[int]:
        """In slots. A short pattern that repeats through the window is quick to find."""
        slots = self.network.slots
        return (
            [k for k in range(1, slots + 1) if slots % k == 0] if self.network.repeats else [slots]
        )

    def repeated(self, starts: Iterable[Start], period: int) -> list[Start]:
        return [
            Start(route, k)
            for route, slot in starts
            for k in range(slot, self.network.slots, period)
        ]

    def keeps_ratios(self, by_line: Sequence[int]) -> bool:
        pairs = list(zip(by_line, (line.share for line in self.network.lines), strict=True))
        most = min(count // share for count, share in pairs) + self.ratio_slack
        return all(count <= share * most for count, share in pairs)


@lru_cache(maxsize=20_000)
def clashes_on(holds: tuple[Reservation, ...], step_s: int) -> frozenset[Clash]:
    """For each entry into a piece of track, the starts that would hold it at that moment."""
    found = set()
    for moment_s in {hold.enters_s for hold in holds}:
        spans: list[tuple[int, int, int]] = []
        for route, first, last in sorted(
            (
                route,
                math.floor((moment_s - leaves_s - headway_s) / step_s + _EPS) + 1,
                math.floor((moment_s - enters_s) / step_s + _EPS),
            )
            for route, enters_s, leaves_s, headway_s in holds
        ):
            if (
                spans and spans[-1][0] == route and first <= spans[-1][2] + 1
            ):  # one train's holds join
                spans[-1] = (route, spans[-1][1], max(last, spans[-1][2]))
            elif first <= last:
                spans.append((route, first, last))
        if spans:
            found.add(tuple((route, a - spans[0][1], b - spans[0][1]) for route, a, b in spans))
    return frozenset(found)


def _within(clash: Clash, spans: dict[int, tuple[int, int]]) -> bool:
    least = max(spans[route][0] - first for route, first, _ in clash)
    return all(last + least <= spans[route][1] for route, _, last in clash)
