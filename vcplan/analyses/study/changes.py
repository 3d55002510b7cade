"""How one service differs from another for its passengers."""

from collections.abc import Iterable
from itertools import combinations
from typing import Any, NamedTuple, Self

import numpy as np

from vcplan.analyses.study.findings import Findings
from vcplan.model.corridor import Corridor
from vcplan.model.mirror import other_way
from vcplan.model.timetable import TimedTrain, Timetable, Visit
from vcplan.running.profile import FloatArray
from vcplan.scoring.access import of_passenger_stations

FELT_MIN = 0.5  # a smaller change counts as none
_LOST_MIN, _LOST_SHARE = 2, 0.1  # a quickest ride that grows by both is worth telling

Pair = tuple[int, int]  # origin and destination


class PairChanges(NamedTuple):
    """By [origin, destination]. Only pairs with a journey in both services have trips."""

    more_min: FloatArray  # of generalized travel time
    trips: FloatArray

    @classmethod
    def between(cls, findings: Findings, before_min: FloatArray, after_min: FloatArray) -> Self:
        both_ways = findings.patterns.rules.round_trips
        demand = of_passenger_stations(findings.corridor, findings.assessors.demand, both_ways)
        both = np.isfinite(before_min) & np.isfinite(after_min)
        more_min = np.where(both, after_min, 0) - np.where(both, before_min, 0)
        return cls(more_min, np.where(both, 1.0 if demand is None else demand, 0.0))

    @property
    def mean_min(self) -> float:
        return _mean(self.more_min, self.trips) or 0.0

    @property
    def share_gaining(self) -> float:
        return _mean(self.more_min <= -FELT_MIN, self.trips) or 0.0

    @property
    def share_losing(self) -> float:
        return _mean(self.more_min >= FELT_MIN, self.trips) or 0.0

    @property
    def worst_pair(self) -> Pair:
        more_min = np.where(self.trips > 0, self.more_min, -np.inf)
        return divmod(int(more_min.argmax()), len(more_min))

    def mean_at_min(self, station: int) -> float | None:
        """For those who start or end there; None if nobody does."""
        here = np.zeros_like(self.trips)
        here[station], here[:, station] = self.trips[station], self.trips[:, station]
        return _mean(self.more_min, here)


class Ride(NamedTuple):
    """The quickest direct train between two stations."""

    stations: Pair
    before_min: float
    after_min: float


def longest_lost_ride(corridor: Corridor, before: Timetable, after: Timetable) -> Ride | None:
    """A mean hides that a plan gives up an express."""
    old, new = (quickest_rides_min(corridor, own) for own in (before, after))
    lost = [
        Ride(pair, old[pair], ride_min)
        for pair, ride_min in new.items()
        if pair in old and ride_min - old[pair] >= max(_LOST_MIN, _LOST_SHARE * old[pair])
    ]
    return max(lost, key=lambda ride: ride.after_min - ride.before_min, default=None)


def quickest_rides_min(corridor: Corridor, timetable: Timetable) -> dict[Pair, float]:
    """Of the pairs that have a direct train."""
    quickest: dict[Pair, float] = {}
    for train in timetable.trains:
        for start, end in combinations(boardings(train), 2):
            pair = posted_at(corridor, train, start), posted_at(corridor, train, end)
            ride_min = (end.arrival_s - start.departure_s) / 60
            quickest[pair] = min(ride_min, quickest.get(pair, ride_min))
    return quickest


def served(corridor: Corridor, trains: Iterable[TimedTrain]) -> set[int]:
    """The stations at which any of them takes passengers."""
    return {posted_at(corridor, train, visit) for train in trains for visit in boardings(train)}


def boardings(train: TimedTrain) -> list[Visit]:
    return [visit for visit in train.visits if visit.calls and visit.boarding]


def posted_at(corridor: Corridor, train: TimedTrain, visit: Visit) -> int:
    """The number of its station in the corridor file."""
    return other_way(corridor, visit.station) if train.returning else visit.station


def _mean(values: Any, trips: FloatArray) -> float | None:
    return float((values * trips).sum() / trips.sum()) if trips.any() else None
