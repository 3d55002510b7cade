"""Which train each set goes on as, once it has reached the end of its run."""

import math
from collections import defaultdict, deque
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import accumulate

from vcplan.model.corridor import Corridor
from vcplan.model.mirror import other_way
from vcplan.model.station import Station
from vcplan.model.timetable import TimedTrain

ROUNDING_S = 0.01  # a turn that is planned to the second must survive being written down

Timed = tuple[float, int]  # a moment, and a train by number


def place_of(corridor: Corridor, train: TimedTrain, end: int) -> int:
    """The station of the corridor file at which it starts (0) or ends (-1)."""
    station = train.visits[end].station
    return other_way(corridor, station) if train.returning else station


def least_turn_s(station: Station, usual_s: float) -> float:
    return usual_s if station.turn_s is None else station.turn_s


def periods_of_turn(arrival_s: float, departure_s: float, least_s: float, period_s: float) -> int:
    """The cycle of the first such departure that a set can make."""
    return math.ceil((arrival_s + least_s - ROUNDING_S - departure_s) / period_s)


def turning_among(trains: Sequence[TimedTrain]) -> list[TimedTrain]:
    """Without their turns into any other train."""
    names = {None, *(train.name for train in trains)}
    return [t if t.next_train in names else replace(t, next_train=None) for t in trains]


def with_least_fleet(
    corridor: Corridor, trains: Sequence[TimedTrain], period_s: float | None, turn_s: float
) -> list[TimedTrain]:
    """Each train that has no next one yet gets it, first in and first out.

    No set then waits while another is fetched, so the fewest are needed.
    """

    def least_s(train: TimedTrain) -> float:
        return least_turn_s(corridor.stations[place_of(corridor, train, -1)], turn_s)

    def kind(train: TimedTrain, end: int) -> Hashable:
        return place_of(corridor, train, end), train.stock, train.units

    return with_next_trains(trains, period_s, kind, least_s)


def with_next_trains(
    trains: Sequence[TimedTrain],
    period_s: float | None,
    kind: Callable[[TimedTrain, int], Hashable],
    least_s: Callable[[TimedTrain], float],
    last_in_first_out: bool = False,
) -> list[TimedTrain]:
    """A train's end (-1) is matched to the start (0) of another with the same kind, unless None."""
    ready: dict[Hashable, list[Timed]] = defaultdict(list)
    leaving: dict[Hashable, list[Timed]] = defaultdict(list)
    taken = {train.next_train for train in trains}
    for number, train in enumerate(trains):
        if train.next_train is None:
            ready_s = train.visits[-1].arrival_s + least_s(train) - ROUNDING_S
            ready[kind(train, -1)].append((ready_s, number))
        if train.name not in taken:
            leaving[kind(train, 0)].append((train.visits[0].departure_s, number))
    onward: dict[int, int] = {}
    for key in ready.keys() - {None}:
        onward |= _matched(ready[key], leaving[key], period_s, last_in_first_out)
    return [
        replace(train, next_train=trains[onward[number]].name) if number in onward else train
        for number, train in enumerate(trains)
    ]


def _matched(
    ready: Iterable[Timed], leaving: Iterable[Timed], period_s: float | None, last_first: bool
) -> Mapping[int, int]:
    events = sorted(
        (time_s % period_s if period_s else time_s, leaves, number)
        for leaves, timed in enumerate((ready, leaving))
        for time_s, number in timed
    )
    if period_s and events:  # start where the fewest sets wait, which is then none
        waiting = list(accumulate(1 - 2 * leaves for _, leaves, _ in events))
        start = waiting.index(min(waiting)) + 1
        events = events[start:] + events[:start]
    sets, onward = deque[int](), dict[int, int]()
    for _, leaves, number in events:
        if not leaves:
            sets.append(number)
        elif sets:
            onward[sets.pop() if last_first else sets.popleft()] = number
    return onward
