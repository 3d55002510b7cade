"""One run of trains through a station, event by event."""

import heapq
import math
from collections import deque
from collections.abc import Sequence
from typing import NamedTuple

from vcplan.analyses.station.model import Route, conflicts_of, members, users_of

_ROUNDING_S = 1e-6  # a train due just as another leaves is not blocked


class Dispatched(NamedTuple):
    """By train."""

    start_s: list[float]  # infinite for one that was turned away
    blocked_at: list[int]  # the elements of its route that were held, numbered as in `users_of`


def dispatch(
    routes: Sequence[Route],
    line_of: Sequence[int],
    arrival_s: Sequence[float],
    occupation_s: Sequence[float],
    wait: bool,
) -> Dispatched:
    """Trains come in order of arrival. One that waits holds no track, and enters as soon as its
    whole route is free; of several that could, the one that came first does."""
    bits = {element: 1 << number for number, element in enumerate(users_of(routes))}
    needs = [sum(bits[element] for element in route) for route in routes]
    conflicts = conflicts_of(routes)
    queues: list[deque[int]] = [deque() for _ in routes]
    releases: list[tuple[float, int]] = []
    start_s, blocked_at = [math.inf] * len(line_of), []
    held = waiting = 0  # sets of elements, and of lines

    def enter(train: int, now_s: float) -> None:
        nonlocal held
        held |= needs[line_of[train]]
        start_s[train] = now_s
        heapq.heappush(releases, (now_s + occupation_s[train], line_of[train]))

    def release(until_s: float) -> None:
        nonlocal held, waiting
        while releases and releases[0][0] <= until_s:
            now_s, hopeful = releases[0][0], 0
            # Routes that end together are freed together, or a later train could jump the queue.
            while releases and releases[0][0] <= now_s + _ROUNDING_S:
                _, line = heapq.heappop(releases)
                held ^= needs[line]
                hopeful |= conflicts[line] & waiting
            if not hopeful:
                continue
            for train, line in sorted((queues[k][0], k) for k in members(hopeful)):
                if not held & needs[line]:
                    enter(train, now_s)
                    queues[line].popleft()
                    if not queues[line]:
                        waiting ^= 1 << line

    for train, (line, now_s) in enumerate(zip(line_of, arrival_s, strict=True)):
        release(now_s + _ROUNDING_S)
        blocked_at.append(held & needs[line])
        if not blocked_at[-1]:
            enter(train, now_s)
        elif wait:
            queues[line].append(train)
            waiting |= 1 << line
    release(math.inf)
    return Dispatched(start_s, blocked_at)
