"""The train sets that a timetable takes, and the way that each of them goes."""

from collections.abc import Sequence
from typing import NamedTuple

from vcplan.model.base import HOUR_S
from vcplan.model.corridor import Corridor
from vcplan.model.timetable import TimedTrain
from vcplan.model.turns import least_turn_s, periods_of_turn, place_of


class SetRound(NamedTuple):
    """Trains that one set works in turn, each moved to the cycle in which it does so."""

    trains: tuple[TimedTrain, ...]
    sets: int  # that follow each other round it, a period apart


def rounds_of(
    corridor: Corridor, trains: Sequence[TimedTrain], period_s: float | None, turn_s: float
) -> list[SetRound]:
    """By the trains' `next_train`. In a timetable that repeats, every train must have one."""
    waiting, found = {train.name: train for train in trains}, []
    onward = {train.next_train for train in trains}
    for first in sorted(
        trains, key=lambda t: (t.name in onward, t.returning, t.visits[0].departure_s)
    ):
        worked, periods = [], 0
        train = waiting.pop(first.name, None)
        while train:
            worked.append(train.later(periods * period_s) if period_s else train)
            following = waiting.pop(train.next_train or "", None)
            if period_s:
                least_s = least_turn_s(corridor.stations[place_of(corridor, train, -1)], turn_s)
                times_s = train.visits[-1].arrival_s, (following or first).visits[0].departure_s
                periods += periods_of_turn(*times_s, least_s, period_s)
            train = following
        found += [SetRound(tuple(worked), periods if period_s else 1)] if worked else []
    return found


def fleet_of(rounds: Sequence[SetRound]) -> int:
    return sum(own.sets for own in rounds)


def train_km_per_hour(corridor: Corridor, trains: Sequence[TimedTrain], period_s: float) -> float:
    """Between the corridor's stop marks, in both directions alike."""
    ends = ([corridor.stations[place_of(corridor, t, end)].at_m for end in (0, -1)] for t in trains)
    return sum(abs(to_m - from_m) for from_m, to_m in ends) / 1000 * HOUR_S / period_s
