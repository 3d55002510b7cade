"""Line speeds and an acceleration with which a stock keeps a timetable's running times."""

from collections import defaultdict
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from vcplan.model.base import KMH_PER_MPS
from vcplan.model.corridor import Corridor, SpeedLimit
from vcplan.model.timetable import Timetable
from vcplan.running.leg import Stop
from vcplan.running.profile import FloatArray
from vcplan.running.runner import Runner

_ACCELERATIONS_MPS2 = (0.22, 0.3, 0.4, 0.6, 0.8, 1.1)
_SLOWEST_KMH = 10
# A time this far above a leg's lower quartile holds a wait, and says nothing of the line's speed.
_WAIT_S, _WAIT_SHARE = 300, 0.5


@dataclass(frozen=True)
class LegFit:
    """The time between two calls, as fitted and as written."""

    stations: tuple[int, int]
    fitted_s: float
    written_s: tuple[float, float]  # the least and the most


@dataclass(frozen=True)
class Fit:
    """The speeds and acceleration that were fitted, and how far off they are."""

    speeds_kmh: list[float]  # from each station to the next
    acceleration_mps2: float
    leg_error_s: float  # mean, without sign
    trip_error: float  # likewise, as a share of the trip's running time
    worst: LegFit  # the leg with the largest mean error


def fit_speeds(corridor: Corridor, timetable: Timetable, supplement: float) -> Fit:
    """Least squares over the legs, for the corridor's one stock, with the supplement on top."""
    fitter = _Fitter(corridor, timetable, supplement)
    tried = [(fitter.speeds(a, fitter.start_kmh, 4), a) for a in _ACCELERATIONS_MPS2]
    (speeds_kmh, _), acceleration = min(tried, key=lambda trial: trial[0][1])
    speeds_kmh = np.round(fitter.speeds(acceleration, speeds_kmh, 8)[0])
    ours_s = dict(zip(fitter.legs, fitter.times_s(acceleration, speeds_kmh)[0], strict=True))
    errors_s = [[ours_s[leg] - time_s for leg, time_s in trip] for trip in fitter.trips]
    shares = [
        abs(sum(e)) / sum(s for _, s in trip)
        for e, trip in zip(errors_s, fitter.trips, strict=True)
    ]
    leg_error_s = float(np.abs(np.concatenate(errors_s)).mean())
    seen = fitter.seen_s
    leg = max(seen, key=lambda leg: float(np.abs(np.array(seen[leg]) - ours_s[leg]).mean()))
    worst = LegFit(leg, float(ours_s[leg]), (min(seen[leg]), max(seen[leg])))
    return Fit(speeds_kmh.tolist(), acceleration, leg_error_s, float(np.mean(shares)), worst)


def _without_waits(times_s: list[float]) -> list[float]:
    quick_s = float(np.quantile(times_s, 0.25, method="lower"))
    return [time_s for time_s in times_s if time_s <= quick_s + max(_WAIT_S, _WAIT_SHARE * quick_s)]


class _Fitter:
    def __init__(self, corridor: Corridor, timetable: Timetable, supplement: float) -> None:
        self.corridor, self.factor = corridor, 1 + supplement
        self.at_m = np.array([station.at_m for station in corridor.stations])
        self.trips = [
            [((a.station, b.station), b.arrival_s - a.departure_s) for a, b in pairwise(calls)]
            for train in timetable.trains
            if len(calls := [visit for visit in train.visits if visit.calls]) > 1
        ]
        seen: dict[tuple[int, int], list[float]] = defaultdict(list)
        for leg, time_s in (pair for trip in self.trips for pair in trip):
            seen[leg].append(time_s)
        self.seen_s, self.legs = seen, list(seen)
        running_s = [_without_waits(times_s) for times_s in seen.values()]
        self.written_s = np.array([np.mean(times_s) for times_s in running_s])
        self.weights = np.sqrt([len(times_s) for times_s in running_s])
        means_kmh = KMH_PER_MPS * np.diff(self.at_m[self.legs]).ravel() / self.written_s
        # Short legs say little about the limit, so it may not stray far above what long ones show.
        self.top_kmh = float(
            np.clip(1.5 * np.quantile(means_kmh, 0.9), 60, corridor.line_speed_kmh)
        )
        self.start_kmh = np.full(len(self.at_m) - 1, 0.9 * self.top_kmh)

    def times_s(
        self, acceleration_mps2: float, speeds_kmh: FloatArray
    ) -> tuple[FloatArray, FloatArray]:
        """Each leg's time, and about how it grows with the pace on each stretch."""
        name, stock = next(iter(self.corridor.stock.items()))
        limits = tuple(
            SpeedLimit(from_m=a, to_m=b, kmh=kmh)
            for (a, b), kmh in zip(pairwise(self.at_m), speeds_kmh, strict=True)
        )
        stock = stock.model_copy(update={"acceleration_mps2": acceleration_mps2})
        trial = self.corridor.model_copy(update={"speed_limits": limits, "stock": {name: stock}})
        runner, count = Runner(trial, name, step_s=30), len(self.at_m)
        times_s, slopes_m = np.zeros(len(self.legs)), np.zeros((len(self.legs), count - 1))
        for row, (start, end) in enumerate(self.legs):
            leg = runner.leg(Stop(start), Stop(end), [0] * count, 0, count - 1)
            at_m, steady = leg.profile.at_m, np.abs(np.diff(leg.profile.speed_mps)) < 1e-6
            stretch = np.minimum(self.at_m.searchsorted(at_m[:-1], side="right") - 1, count - 2)
            np.add.at(slopes_m[row], stretch, np.diff(at_m) * np.where(steady, 1.0, 0.25))
            times_s[row] = leg.running_s
        return self.factor * times_s, self.factor * slopes_m

    def speeds(
        self, acceleration_mps2: float, speeds_kmh: FloatArray, rounds: int
    ) -> tuple[FloatArray, float]:
        """Gauss-Newton on the pace; returns the speeds and their squared error."""
        best = speeds_kmh, np.inf
        for _ in range(rounds + 1):
            times_s, slopes_m = self.times_s(acceleration_mps2, speeds_kmh)
            misses_s, slopes_m = (
                self.weights * (self.written_s - times_s),
                self.weights[:, None] * slopes_m,
            )
            best = min(best, (speeds_kmh, float(misses_s @ misses_s)), key=lambda trial: trial[1])
            free = (speeds_kmh < self.top_kmh) | (misses_s @ slopes_m > 0)
            normal = slopes_m.T @ slopes_m * np.outer(free, free)
            step = np.linalg.solve(
                normal + np.diag(0.05 * normal.diagonal() + 1), misses_s @ slopes_m * free
            )
            paces = np.maximum(KMH_PER_MPS / speeds_kmh + step, 0.7 * KMH_PER_MPS / speeds_kmh)
            speeds_kmh = np.clip(KMH_PER_MPS / paces, _SLOWEST_KMH, self.top_kmh)
        return best
