"""What can hold a network back: stretches, crossings and one-train stretches, as held track."""

from collections import defaultdict
from dataclasses import dataclass, replace
from itertools import accumulate
from typing import NamedTuple

from vcplan.analyses.network.model import Exclusive, Network


class Reservation(NamedTuple):
    """Times are from the train's start."""

    route: int
    enters_s: float
    leaves_s: float
    headway_s: float


@dataclass(frozen=True)
class Limit:
    """One stretch, crossing or one-train group that keeps trains apart."""

    kind: str
    name: str
    lines: tuple[str, ...]
    pieces: tuple[tuple[str, tuple[Reservation, ...]], ...]  # each holds one train at a time

    def with_headways(self, share: float) -> "Limit":
        pieces = tuple(
            (name, tuple(hold._replace(headway_s=hold.headway_s * share) for hold in holds))
            for name, holds in self.pieces
        )
        return replace(self, pieces=pieces)


def clocks_s(network: Network) -> list[list[float]]:
    """By route, when it enters each section and at last when it arrives."""
    return [
        list(accumulate((network.time_on_s(route, name) for name in route.sections), initial=0.0))
        for _, route in network.routes
    ]


def limits_of(network: Network) -> list[Limit]:
    on: dict[str, list[Reservation]] = defaultdict(list)
    for number, ((_, route), times_s) in enumerate(
        zip(network.routes, clocks_s(network), strict=True)
    ):
        for k, name in enumerate(route.sections):
            headway_s = network.headway_on_s(network.by_name[name])
            on[name].append(Reservation(number, times_s[k], times_s[k + 1], headway_s))

    def lines_of(holds: list[Reservation]) -> tuple[str, ...]:
        numbers = sorted({network.routes[hold.route][0] for hold in holds})
        return tuple(dict.fromkeys(network.lines[k].name for k in numbers))

    def exclusive(kind: str, group: Exclusive, usual_s: float | None) -> Limit:
        own_s = usual_s if group.headway_s is None else group.headway_s
        holds = [
            hold if own_s is None else hold._replace(headway_s=own_s)
            for name in group.sections
            for hold in on.get(name, ())
        ]
        return Limit(kind, group.name, lines_of(holds), ((group.name, tuple(holds)),))

    # Both directions make one stretch, as more room one way alone is seldom of use.
    stretches: dict[str | tuple[str, ...], list[str]] = defaultdict(list)
    for name, holds in on.items():
        stretches[network.by_name[name].stretch or lines_of(holds)].append(name)
    return [
        *(
            Limit(
                "stretch",
                key if isinstance(key, str) else f"track of {' + '.join(key)}",
                lines_of([hold for name in names for hold in on[name]]),
                tuple(
                    (name, tuple(_in_block(hold, block, blocks) for hold in on[name]))
                    for name in names
                    for blocks in [network.by_name[name].blocks]
                    for block in range(blocks)
                ),
            )
            for key, names in stretches.items()
        ),
        *(exclusive("crossing", group, None) for group in network.crossings),
        *(exclusive("one-train stretch", group, 0) for group in network.one_train),
    ]


def _in_block(hold: Reservation, block: int, blocks: int) -> Reservation:
    each_s = (hold.leaves_s - hold.enters_s) / blocks
    return hold._replace(
        enters_s=hold.enters_s + block * each_s, leaves_s=hold.enters_s + (block + 1) * each_s
    )
