"""The lower bound on generalized travel time at one period, for all directions together."""

from collections.abc import Sequence

import numpy as np

from vcplan.planning.deadline import Deadline
from vcplan.planning.passengers.any_stops.destinations import rising_bounds_s
from vcplan.planning.passengers.any_stops.way import RelaxedWay
from vcplan.planning.passengers.least_legs import LeastLegs
from vcplan.planning.requirements import Requirements
from vcplan.running.profile import FloatArray
from vcplan.scoring.both_ways import trips_back


class AnyStopsBound:
    """It holds from the start, by each pair's least waiting and riding time; `tighten` raises it.

    `legs` are those of the way out and of any way back, and `demand` is an assessor's.
    """

    def __init__(
        self,
        legs: Sequence[LeastLegs],
        wanted: Requirements,
        demand: FloatArray | None,
        period_s: float,
    ) -> None:
        self.legs, self._wanted, self._period_s = legs, wanted, period_s
        trips = np.ones((len(wanted.stations),) * 2) if demand is None else demand
        self._trips = np.array([np.triu(trips, 1), trips_back(trips)][: len(legs)])
        self._totals_s = [0.0] * len(legs)  # of trips times cost, by direction
        self._take_the_legs()

    @property
    def may_ride_back(self) -> bool:
        """Whether any stops may leave a pair without a journey ahead."""
        return any(way.may_strand.any() for way in self._ways)

    def tighten(self, deadline: Deadline) -> None:
        """Whatever it has reached when time is up stays."""
        with deadline.stage():
            for own in self.legs:
                with own.problem.until(deadline):
                    own.work_out()
        self._take_the_legs()
        for number, way in enumerate(self._ways):
            trips = np.where(np.isfinite(self._by_pair_s[number]), self._trips[number], 0.0)
            with way.legs.problem.stage(deadline, 1 / (len(self._ways) - number)):
                deadline.check()
                for total_s in rising_bounds_s(way, trips) if trips.any() else ():
                    self._totals_s[number] = max(self._totals_s[number], total_s)

    def least_min(self, unreachable_pairs: int = 0) -> float:
        """For the plans that leave no more pairs than this without a journey."""
        travelled = self._trips > 0
        served = travelled & np.isfinite(self._by_pair_s)
        if not served.any():
            return 0.0
        trips, cost_s = self._trips[served], self._by_pair_s[served]
        if (spared := unreachable_pairs - int((travelled & ~served).sum())) > 0:
            return _least_mean_s(trips, cost_s, spared) / 60
        by_pair_s = (self._trips * np.where(served, self._by_pair_s, 0.0)).sum(axis=(1, 2))
        return float(np.maximum(by_pair_s, self._totals_s).sum() / trips.sum() / 60)

    def _take_the_legs(self) -> None:
        others = self.legs[::-1] if self.legs[1:] else [None]
        self._ways = [
            RelaxedWay(own, other, self._wanted, self._period_s)
            for own, other in zip(self.legs, others, strict=True)
        ]
        self._by_pair_s = np.array([way.by_pair_s for way in self._ways])


def _least_mean_s(trips: FloatArray, cost_s: FloatArray, spared: int) -> float:
    """If up to so many pairs drop out of it. Dinkelbach's method: drop those most above it."""
    if spared >= len(trips):
        return 0.0  # a mean over no pairs is written so
    mean_s = float(np.average(cost_s, weights=trips))
    while True:
        excess_s = trips * (cost_s - mean_s)
        kept = excess_s <= 0
        kept[excess_s.argsort()[:-spared]] = True
        if (lower_s := float(np.average(cost_s[kept], weights=trips[kept]))) > mean_s - 1e-9:
            return min(mean_s, lower_s)
        mean_s = lower_s
