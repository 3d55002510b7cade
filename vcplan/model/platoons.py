"""Who is coupled to whom, where that may change from one stretch to the next.

Stretch `k` runs from station `k` to the next. A pair is where its leader's tail is.
"""

from collections.abc import Sequence
from itertools import accumulate
from typing import Protocol

from vcplan.model.corridor import Corridor

Way = tuple[int | None, ...]  # by train, the one directly ahead in its platoon
Span = tuple[int, int]  # a train's first and last station
Leaders = tuple[str | None, ...]  # by stretch, the train directly ahead in its platoon

_BEFORE_SWITCH_M = 1.0


class Member(Protocol):
    """A train that may be coupled. It has `leaders` only if they differ along its run."""

    @property
    def coupled_to(self) -> str | None: ...

    @property
    def leaders(self) -> Leaders: ...


def leader_on(train: Member, stretch: int) -> str | None:
    return train.leaders[stretch] if train.leaders else train.coupled_to


def as_written(leaders: Leaders, span: Span) -> tuple[str | None, Leaders]:
    """A train's `coupled_to`, which is its first leader, and its `leaders`."""
    own = leaders[span[0] : span[1]]
    return next(filter(None, own), None), leaders if len(set(own)) > 1 else ()


def changes_m(corridor: Corridor, length_m: float) -> list[float]:
    """Where the tail of a train is as it enters each stretch but the first.

    That is as it stands at the stop mark, or just before the station's tracks part.
    """
    found = []
    for index, station in enumerate(corridor.stations[1:-1], 1):
        at_m = station.at_m - length_m
        if len(station.tracks) > 1:
            parts_m = (station.entry_switch_m or corridor.separate_m(index))[0]
            at_m = min(at_m, parts_m - _BEFORE_SWITCH_M)
        found.append(at_m)
    return list(accumulate(found, max))


def ahead_in(way: Way, train: int) -> list[int]:
    """The trains before it in its platoon, the nearest first."""
    found: list[int] = []
    while (ahead := way[found[-1] if found else train]) is not None and ahead not in found:
        found.append(ahead)
    return found


def in_one_platoon(
    ways: Sequence[Way], spans: Sequence[Span], leader: int, follower: int
) -> tuple[bool, ...]:
    """For each of the ways, which are by stretch unless one holds for the whole run.

    Before and after those that the two share, they are as on the nearest. Two that share none,
    as one ends where the other starts, are joined by a third.
    """
    if len(ways) == 1:
        return (leader in ahead_in(ways[0], follower),)
    first, last = (
        max(spans[leader][0], spans[follower][0]),
        min(spans[leader][1], spans[follower][1]),
    )
    if first < last:
        own = [leader in ahead_in(way, follower) for way in ways[first:last]]
        return (*own[:1] * first, *own, *own[-1:] * (len(ways) - last))
    beside = {
        train: ways[min(max(first, spans[train][0]), spans[train][1] - 1)]
        for train in (leader, follower)
    }
    between = ahead_in(beside[follower], follower)
    return (any(leader in ahead_in(beside[leader], train) for train in between),) * len(ways)
