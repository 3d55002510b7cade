"""A plan's figures, and how variants rank by them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from vcplan.running.profile import FloatArray

RECOMMENDATION_RULE = (
    "Of the variants on the Pareto front of frequency and generalized travel time, the one with "
    "the most whole cycles an hour is recommended; among equals, the one with the lowest "
    "generalized travel time."
)


class TravelTime(NamedTuple):
    """Orders plans for passengers: first by pairs without any journey, then by the mean."""

    unreachable_pairs: int
    mean_min: float  # over the other pairs


def travel_time(minutes: FloatArray, demand: FloatArray | None = None) -> TravelTime:
    weights = np.where(np.isnan(minutes), 0.0, 1.0 if demand is None else demand)
    served = np.isfinite(minutes) & (weights > 0)
    mean_min = float(np.average(minutes[served], weights=weights[served])) if served.any() else 0.0
    return TravelTime(int((np.isinf(minutes) & (weights > 0)).sum()), round(mean_min, 3))


def travel_times(minutes: FloatArray, demand: FloatArray | None = None) -> list[TravelTime]:
    """From minutes by [timetable, origin, destination], in which NaN is no pair."""
    trips = np.where(np.isnan(minutes), 0.0, 1.0 if demand is None else demand)
    served, pairs = np.isfinite(minutes), (1, 2)
    total_min = (np.where(served, minutes, 0.0) * trips).sum(axis=pairs)
    means_min = total_min / np.maximum((trips * served).sum(axis=pairs), 1e-300)
    unreachable = ((trips > 0) & ~served).sum(axis=pairs)
    return list(map(TravelTime, unreachable.tolist(), means_min.round(3).tolist()))


@dataclass(frozen=True)
class Score:
    """Rounded as published, so that a reader of the tables arrives at the same ranking."""

    cycle_s: float
    cycles_per_hour: float
    occupation_s: float
    applied_cycles: int
    occupancy: float
    transfer_pairs: int
    travel: TravelTime

    @property
    def gtt_min(self) -> float | None:
        """None if some pair has no journey: a mean without it would flatter the plan."""
        return None if self.travel.unreachable_pairs else self.travel.mean_min

    @property
    def rank(self) -> tuple[int, int, float, float]:
        unreachable, mean_min = self.travel
        return unreachable, -self.applied_cycles, mean_min, self.cycle_s


def pareto(scores: Sequence[Score]) -> list[bool]:
    """Which are beaten by no other on both frequency and generalized travel time."""
    # No frequency makes up for leaving more pairs without a journey than need be.
    fewest = min(score.travel.unreachable_pairs for score in scores)
    points = sorted({(-s.cycles_per_hour, s.travel) for s in scores if s.travel[0] == fewest})
    front = points[:1]
    for point in points:
        if point[1] < front[-1][1]:
            front.append(point)
    on_front = set(front)
    return [(-score.cycles_per_hour, score.travel) in on_front for score in scores]
