"""A plan's figures, and how plans rank by them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple, TypeVar

import numpy as np

from vcplan.running.profile import FloatArray

Prefer = Literal["travel-time", "frequency"]
Scored = TypeVar("Scored")

AS_GOOD = 0.005  # travel times within this share count as equal
THE_SAME = 0.002  # and within this one, the plan with fewer train sets is the better
RULES: dict[Prefer, str] = {
    "travel-time": "The plan with the lowest generalized travel time is recommended; among those "
    f"within {AS_GOOD:.1%} of it, the one with the fewest trains.",
    "frequency": "The plan with the most trains an hour is recommended; among equals, the one with "
    "the lowest generalized travel time.",
}


class TravelTime(NamedTuple):
    """Orders plans for passengers: first by pairs without any journey, then by the mean."""

    unreachable_pairs: int
    mean_min: float  # over the other pairs

    def allowing(self, share: float) -> "TravelTime":
        """So much longer."""
        return self._replace(mean_min=self.mean_min * (1 + share))


def travel_times(minutes: FloatArray, demand: FloatArray | None = None) -> list[TravelTime]:
    """From minutes by [timetable, origin, destination], in which NaN is no pair."""
    trips = np.where(np.isnan(minutes), 0.0, 1.0 if demand is None else demand)
    served, pairs = np.isfinite(minutes), (1, 2)
    total_min = (np.where(served, minutes, 0.0) * trips).sum(axis=pairs)
    means_min = total_min / np.maximum((trips * served).sum(axis=pairs), 1e-300)
    unreachable = ((trips > 0) & ~served).sum(axis=pairs)
    return list(map(TravelTime, unreachable.tolist(), means_min.round(3).tolist()))


@dataclass(frozen=True, slots=True)
class Score:
    """The figures of a timetable as it is run.

    They are rounded as published, so that a reader of the tables arrives at the same ranking.
    """

    applied_cycles: int
    trains_per_hour: float
    occupation_s: float
    occupancy: float
    transfer_pairs: int
    travel: TravelTime
    train_km_per_hour: float = 0.0
    fleet: int | None = None  # None without round trips
    energy_kwh_per_hour: float | None = None  # at the wheel; None for stock without forces
    net_energy_kwh_per_hour: float | None = None

    @property
    def gtt_min(self) -> float | None:
        """None if some pair has no journey: a mean without it would flatter the plan."""
        return None if self.travel.unreachable_pairs else self.travel.mean_min

    def beats(self, other: "Score") -> bool:
        """At one frequency."""
        if self.fleet and other.fleet and self.fleet != other.fleet:
            if self.fleet < other.fleet:
                return self.travel <= other.travel.allowing(THE_SAME)
            return self.travel.allowing(THE_SAME) < other.travel
        return self.travel < other.travel

    def rank(self, prefer: Prefer) -> tuple[float, ...]:
        unreachable, mean_min = self.travel
        if prefer == "frequency":
            return unreachable, -self.trains_per_hour, mean_min
        return unreachable, mean_min, self.trains_per_hour


def recommended(
    plans: Sequence[Scored], score_of: Callable[[Scored], Score], prefer: Prefer
) -> Scored:
    """By the rule in `RULES`. Of equals it takes the first."""
    best = min(plans, key=lambda plan: score_of(plan).rank(prefer))
    if prefer == "frequency":
        return best
    most = score_of(best).travel.allowing(AS_GOOD)
    as_good = (plan for plan in plans if score_of(plan).travel <= most)
    return min(as_good, key=lambda plan: _by_trains(score_of(plan)))


def _by_trains(score: Score) -> tuple[float, int, TravelTime]:
    return score.trains_per_hour, score.fleet or 0, score.travel


def pareto(scores: Sequence[Score]) -> list[bool]:
    """Which are beaten by no other on both trains an hour and generalized travel time."""
    # No frequency makes up for leaving more pairs without a journey than need be.
    fewest = min(score.travel.unreachable_pairs for score in scores)
    points = sorted(
        {(-s.trains_per_hour, s.travel) for s in scores if s.travel.unreachable_pairs == fewest}
    )
    front = points[:1]
    for point in points:
        if point[1] < front[-1][1]:
            front.append(point)
    on_front = set(front)
    return [(-score.trains_per_hour, score.travel) in on_front for score in scores]
