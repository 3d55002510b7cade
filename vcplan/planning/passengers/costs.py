"""What the search minimises: the mean generalized travel time, in seconds."""

import numpy as np

from vcplan.planning.passengers.frames import Frames
from vcplan.planning.plan_set import IntArray
from vcplan.planning.problem import Problem
from vcplan.planning.stretches import Stretches
from vcplan.running.profile import FloatArray
from vcplan.scoring.calls import CallTimes
from vcplan.scoring.journeys import Journeys

_OVER_THE_LIMIT_S = 1e6  # added for a timetable that breaks the occupancy limit
_PER_HOLD = 0.002  # so that a hold which gains nothing is not kept
_SPARE_S = 0.05  # for each change, which single precision and rounding cannot use up
_CELLS = 60_000  # in the largest array of one call, so that it stays in the processor's cache


class Costs:
    """For times in any of a batch of frames."""

    def __init__(
        self, problem: Problem, stretches: Stretches, frames: Frames, demand: FloatArray | None
    ) -> None:
        self.stretches, self.frames, self.rules = stretches, frames, problem.rules
        self._problem = problem
        self._unheld = frames.unheld.single()
        weights = problem.patterns.weights
        self._journeys = Journeys(problem.corridor, self._unheld, problem.rules, weights, _SPARE_S)
        trains, stations, _ = self._unheld.track.shape
        self._batch = max(1, _CELLS // (trains * trains * stations))
        trips = np.triu(np.ones((stations, stations)) if demand is None else demand, 1)
        self._pairs = np.nonzero(trips)
        self._trips = trips[self._pairs].astype(np.float32)

    def __call__(self, frame: IntArray, times_s: FloatArray) -> FloatArray:
        """By column of `times_s`, each in the frame that `frame` names."""
        cost_s = np.empty(len(frame))
        for start in range(0, len(frame), self._batch):
            self._problem.deadline.check()
            part = slice(start, start + self._batch)
            cost_s[part] = self._costs_s(frame[part], times_s[:, part])
        return cost_s

    def _costs_s(self, frame: IntArray, times_s: FloatArray) -> FloatArray:
        stretches = self.stretches
        holds_s = (times_s[stretches.last] - times_s[stretches.first]).sum(axis=0)
        cost_s = self._travel_s(frame, times_s) + _PER_HOLD * holds_s
        if not len(stretches.held):  # the frames' matrices then settle the occupancy
            return np.asarray(cost_s)
        over_s = self._over_s(frame, times_s)
        return np.asarray(cost_s + (over_s > 1e-5) * (_OVER_THE_LIMIT_S + 100 * over_s))

    def _travel_s(self, frame: IntArray, times_s: FloatArray) -> FloatArray:
        unheld, late_s = self._unheld.take(frame), (times_s - times_s[0]).astype(np.float32)
        times = CallTimes(
            unheld.track,
            unheld.arrival_s + late_s[self.stretches.arriving],
            unheld.departure_s + late_s[self.stretches.leaving],
            unheld.period_s,
        )
        by_pair_s = self._journeys.costs_s(times, frame)[self._pairs]
        served = np.isfinite(by_pair_s)  # the same at any times
        total_s = np.einsum("p,px->x", self._trips, np.where(served, by_pair_s, 0))
        return np.asarray(total_s / np.maximum(np.einsum("p,px->x", self._trips, served), 1e-30))

    def _over_s(self, frame: IntArray, times_s: FloatArray) -> FloatArray:
        """Positive if the trains, each pushed as a whole, do not fit the occupancy limit."""
        by_stretch_s = self.frames.compressed_s.take(frame, axis=2) + (times_s[:, None] - times_s)
        runs = [
            slice(a, b + 1) for a, b in zip(self.stretches.first, self.stretches.last, strict=True)
        ]
        from_train_s = np.array([by_stretch_s[run].max(axis=0) for run in runs])
        # By [follower, leader], which has the same loops as the other way round.
        by_train_s = np.array([from_train_s[:, run].max(axis=1) for run in runs])
        for via in range(len(runs)):
            np.maximum(by_train_s, by_train_s[:, via, None] + by_train_s[via], out=by_train_s)
        return np.asarray(np.diagonal(by_train_s).max(axis=1))
