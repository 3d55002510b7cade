"""Line speeds and an acceleration with which a stock keeps a feed's running times.

Each stretch between two stations gets a limit, in three steps: least squares on the usual times,
then no limit far below those around it, and then as much more as the quickest trips need.
"""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from vcplan.formats.gtfs.timetable import FeedTrain
from vcplan.model.base import KMH_PER_MPS
from vcplan.model.corridor import Corridor
from vcplan.model.mirror import line_for
from vcplan.model.patterns import Rules
from vcplan.model.spans import SpeedLimit
from vcplan.running.leg import Stop
from vcplan.running.profile import FloatArray
from vcplan.running.runner import Runner

_ACCELERATIONS_MPS2 = (0.22, 0.3, 0.4, 0.6, 0.8, 1.1)
_USUAL_MPS2, _UNUSUAL_S = 0.8, 10  # e times more or less acceleration counts as such an error
_RECOVERY_BELOW = 0.55  # of the limits around it, a limit is recovery time in disguise
_LEAST_SUPPLEMENT = Rules().supplement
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
    padded: list[int]  # the stretches whose times are taken to hold recovery time
    leg_error_s: float  # mean, without sign
    trip_error: float  # likewise, as a share of the trip's running time
    worst: LegFit  # the leg with the largest mean error


class _Run(NamedTuple):
    """A trip from call to call."""

    legs: tuple[int, ...]  # by their number
    times_s: tuple[float, ...]
    resolution_s: float


class _Trial(NamedTuple):
    """The limits for one acceleration."""

    cost: float
    acceleration_mps2: float
    speeds_kmh: FloatArray
    padded: list[int]


def fit_speeds(
    corridor: Corridor, ways: Sequence[Sequence[FeedTrain]], slowest_kmh: float
) -> list[Fit]:
    """For the trains out, and any back. They share the corridor's one stock, and so their
    acceleration. No limit is below `slowest_kmh`."""
    fitters = [
        _Fitter(line_for(corridor, bool(way)), trains, slowest_kmh)
        for way, trains in enumerate(ways)
    ]
    trials = ([fitter.trial(rate) for fitter in fitters] for rate in _ACCELERATIONS_MPS2)
    best = min(trials, key=lambda both: sum(trial.cost for trial in both))
    return list(map(_fit, fitters, best))


def _fit(fitter: "_Fitter", trial: _Trial) -> Fit:
    _, acceleration, speeds_kmh, padded = trial
    technical_s = fitter.technical_s(acceleration, speeds_kmh)[0]
    ours_s = technical_s * (fitter.counts @ fitter.usual_s) / (fitter.counts @ technical_s)
    errors_s = [ours_s[list(run.legs)] - run.times_s for run in fitter.runs]
    shares = [
        abs(own_s.sum()) / max(1, sum(run.times_s))
        for own_s, run in zip(errors_s, fitter.runs, strict=True)
    ]
    seen_s = fitter.seen_s
    leg = max(range(len(seen_s)), key=lambda k: float(np.abs(ours_s[k] - seen_s[k]).mean()))
    return Fit(
        speeds_kmh.tolist(),
        acceleration,
        padded,
        float(np.abs(np.concatenate(errors_s)).mean()),
        float(np.mean(shares)),
        LegFit(fitter.legs[leg], float(ours_s[leg]), (min(seen_s[leg]), max(seen_s[leg]))),
    )


def _without_waits(times_s: list[float]) -> list[float]:
    quick_s = float(np.quantile(times_s, 0.25, method="lower"))
    return [time_s for time_s in times_s if time_s <= quick_s + max(_WAIT_S, _WAIT_SHARE * quick_s)]


class _Fitter:
    """Arrays are by leg, which leads from one call to the next, or by stretch."""

    def __init__(self, corridor: Corridor, trains: Sequence[FeedTrain], slowest_kmh: float) -> None:
        self.corridor, self.slowest_kmh = corridor, slowest_kmh
        self.at_m = np.array([station.at_m for station in corridor.stations])
        seen: dict[tuple[int, int], list[float]] = defaultdict(list)
        numbers, self.runs = dict[tuple[int, int], int](), list[_Run]()
        for train in trains:
            visits = train.timed.visits
            marks = [visit for visit in visits if visit.calls]
            marks = marks if marks[1:] else [visits[0], visits[-1]]
            own = {(a.station, b.station): b.arrival_s - a.departure_s for a, b in pairwise(marks)}
            for leg, time_s in own.items():
                seen[leg].append(max(0, time_s))
            legs = tuple(numbers.setdefault(leg, len(numbers)) for leg in own)
            self.runs.append(_Run(legs, tuple(own.values()), train.resolution_s))
        self.legs, self.seen_s = list(seen), list(seen.values())
        running_s = [_without_waits(times_s) for times_s in self.seen_s]
        self.counts = np.array([len(times_s) for times_s in running_s])
        unlimited_kmh = np.full(len(self.at_m) - 1, corridor.line_speed_kmh)
        least_s = self.technical_s(_ACCELERATIONS_MPS2[-1], unlimited_kmh)[0]
        means_s = np.array([np.mean(times_s) for times_s in running_s])
        # Rounding can make a time impossible, and then it says nothing of the line.
        self.usual_s = np.maximum(means_s, least_s)
        self.weights = np.sqrt(self.counts) * np.where(means_s < least_s, 0.1, 1.0)
        means_kmh = KMH_PER_MPS * np.diff(self.at_m[self.legs]).ravel() / self.usual_s
        # Short legs say little about the limit, so it may not stray far above what long ones show.
        top_kmh = max(1.5 * float(np.quantile(means_kmh, 0.9)), slowest_kmh + 20)
        self.top_kmh = round(min(top_kmh, corridor.line_speed_kmh))

    def trial(self, acceleration_mps2: float) -> _Trial:
        speeds_kmh, cost = self._least_squares(acceleration_mps2)
        speeds_kmh, padded = _without_recovery(speeds_kmh, self.slowest_kmh)
        speeds_kmh, late_cost = self._for_the_quickest(acceleration_mps2, speeds_kmh)
        unusual_s = _UNUSUAL_S * math.log(acceleration_mps2 / _USUAL_MPS2)
        cost += late_cost + self.counts.sum() * unusual_s**2
        return _Trial(cost, acceleration_mps2, np.ceil(speeds_kmh - 0.25), padded)

    def technical_s(
        self, acceleration_mps2: float, speeds_kmh: FloatArray
    ) -> tuple[FloatArray, FloatArray]:
        """Each leg's time flat out, and about how it grows with the pace on each stretch."""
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
        return times_s, slopes_m

    def _least_squares(self, acceleration_mps2: float) -> tuple[FloatArray, float]:
        """Gauss-Newton on the pace; returns the speeds and their squared error."""
        speeds_kmh, factor = np.full(len(self.at_m) - 1, 0.9 * self.top_kmh), 1 + _LEAST_SUPPLEMENT
        best = speeds_kmh, np.inf
        for _ in range(9):
            times_s, slopes_m = self.technical_s(acceleration_mps2, speeds_kmh)
            misses_s = self.weights * (self.usual_s - factor * times_s)
            slopes_m = factor * self.weights[:, None] * slopes_m
            best = min(best, (speeds_kmh, float(misses_s @ misses_s)), key=lambda trial: trial[1])
            free = (speeds_kmh < self.top_kmh) | (misses_s @ slopes_m > 0)
            normal = slopes_m.T @ slopes_m * np.outer(free, free)
            step = np.linalg.solve(
                normal + np.diag(0.05 * normal.diagonal() + 1), misses_s @ slopes_m * free
            )
            paces = np.maximum(KMH_PER_MPS / speeds_kmh + step, 0.7 * KMH_PER_MPS / speeds_kmh)
            speeds_kmh = np.clip(KMH_PER_MPS / paces, 5, self.top_kmh)
        return best

    def _for_the_quickest(
        self, acceleration_mps2: float, speeds_kmh: FloatArray
    ) -> tuple[FloatArray, float]:
        """Raises the limits wherever some trip, flat out, would lose more than its times' rounding.

        Returns them with the squares of what each trip still loses, summed over its legs.
        """
        runs = set(self.runs)
        for rounds_left in range(12, -1, -1):
            times_s, slopes_m = self.technical_s(acceleration_mps2, speeds_kmh)
            by_stretch_s = slopes_m * (speeds_kmh < self.top_kmh) * KMH_PER_MPS / speeds_kmh
            cuts, late_s = np.zeros(len(speeds_kmh)), dict.fromkeys(runs, 0.0)
            for run in runs:
                legs = list(run.legs)
                lost_s = np.cumsum([0, *(np.ceil(times_s[legs]) - run.times_s)])
                over_s = lost_s - np.minimum.accumulate(lost_s) - run.resolution_s
                late_s[run] = max(0.0, over_s.max())
                for end in np.flatnonzero(over_s > 0):
                    span_s = by_stretch_s[legs[lost_s[:end].argmin() : end]].sum(axis=0)
                    share = min(0.2, (over_s[end] + 1) / max(1, span_s.sum()))
                    cuts = np.maximum(cuts, share * (span_s > 0))
            if not (rounds_left and cuts.any()):
                break
            speeds_kmh = np.minimum(speeds_kmh / (1 - cuts), self.top_kmh)
        return speeds_kmh, sum(len(run.legs) * late_s[run] ** 2 for run in self.runs)


def _without_recovery(speeds_kmh: FloatArray, slowest_kmh: float) -> tuple[FloatArray, list[int]]:
    """A limit far below the five around it gives way to the lowest of them that is not."""
    raised_kmh = np.maximum(speeds_kmh, slowest_kmh)
    for stretch, kmh in enumerate(speeds_kmh):
        start = max(0, min(stretch - 2, len(speeds_kmh) - 5))
        around_kmh = speeds_kmh[start : start + 5]
        if kmh < (least_kmh := _RECOVERY_BELOW * np.median(around_kmh)):
            raised_kmh[stretch] = max(slowest_kmh, around_kmh[around_kmh >= least_kmh].min())
    return raised_kmh, np.flatnonzero(raised_kmh > 1.2 * speeds_kmh).tolist()
