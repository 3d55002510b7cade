"""Where a braking train comes to rest. It is the checker's own, so that a fault elsewhere shows."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from vcplan.model.base import GRAVITY_MPS2
from vcplan.model.spans import Gradient
from vcplan.model.steps import Stepped, Steps
from vcplan.model.stock import Stock
from vcplan.running.profile import FloatArray

_STEP_M = 1.0
_LEVEL_M = 5e7  # of track without gradients, before and after them
_LEAST_MPS2 = 0.01


class BrakedTrain(NamedTuple):
    """All that its braking depends on."""

    stock: Stock
    length_m: float
    gradients: tuple[Gradient, ...]
    at_head: bool

    def pull_mps2(self, head_m: FloatArray) -> FloatArray:
        """By which the gradients slow it: each by the share of the train that is on it."""
        permille, length_m = np.zeros_like(head_m), self.length_m
        for slope in self.gradients:
            on = slice(
                *head_m.searchsorted((slope.from_m, slope.to_m + length_m * (not self.at_head)))
            )
            x = head_m[on]
            on_it_m = np.minimum(x, slope.to_m) - np.maximum(x - length_m, slope.from_m)
            permille[on] += slope.permille * (1.0 if self.at_head else on_it_m / length_m)
        return np.asarray(permille * GRAVITY_MPS2 / 1000 / self.stock.rotating_mass_factor)


class Stopping:
    """A deceleration for each band of speeds and each step of the track."""

    def __init__(self, from_mps: FloatArray, edges_m: FloatArray, mps2: FloatArray) -> None:
        self._from_mps, self._edges_m = from_mps, edges_m
        self._mps2 = np.maximum(mps2, _LEAST_MPS2)
        # The work done on a kilogram, from the first edge to each.
        self._work = np.pad(np.cumsum(self._mps2 * np.diff(edges_m), axis=1), ((0, 0), (1, 0)))
        self._longest_m: dict[float, float] = {}

    def distance_m(self, from_m: FloatArray, speed_mps: FloatArray) -> FloatArray:
        if self._mps2.size == 1:
            return np.asarray(speed_mps**2 / (2 * self._mps2[0, 0]))
        head_m, v = from_m, speed_mps
        for band_mps, work in zip(self._from_mps[::-1], self._work[::-1], strict=True):
            after_mps = np.minimum(v, band_mps)
            done = np.interp(head_m, self._edges_m, work) + (v**2 - after_mps**2) / 2
            head_m, v = np.interp(done, work, self._edges_m), after_mps
        return np.asarray(head_m - from_m)

    def longest_m(self, speed_mps: float) -> float:
        """From anywhere. The longest starts or ends at an edge, or nearly so."""
        if speed_mps not in self._longest_m:
            from_m, longest_m = self._edges_m[:-1], 0.0
            for _ in range(2):
                distances_m = self.distance_m(from_m - longest_m, np.full_like(from_m, speed_mps))
                longest_m = max(longest_m, float(distances_m.max()))
            self._longest_m[speed_mps] = longest_m * (1.0 if len(from_m) == 1 else 1.1)
        return self._longest_m[speed_mps]


@lru_cache(maxsize=32)
def stopping(
    train: BrakedTrain, rates: Stepped, leader: BrakedTrain | None = None, margin_m: float = 0.0
) -> Stopping:
    """With a leader, never harder than that one can brake when it is just the margin ahead."""
    ahead_m = leader.length_m + margin_m if leader else 0.0
    edges_m = edges_along_m(train, ahead_m)
    head_m = (edges_m[1:] + edges_m[:-1]) / 2
    own, hardest = Steps.of(rates), Steps.of((leader or train).stock.hardest_brake_mps2)
    from_mps = np.union1d(own.from_mps, hardest.from_mps if leader else ())
    mps2 = np.add.outer(list(map(own.at, from_mps)), train.pull_mps2(head_m))
    if leader:
        pull_mps2 = leader.pull_mps2(head_m + ahead_m)
        mps2 = np.minimum(mps2, np.add.outer(list(map(hardest.at, from_mps)), pull_mps2))
    return Stopping(from_mps, edges_m, mps2)


def edges_along_m(train: BrakedTrain, ahead_m: float = 0.0) -> FloatArray:
    """Short steps wherever a change of gradient is under the train or its leader."""
    changes_m = {at_m for slope in train.gradients for at_m in (slope.from_m, slope.to_m)}
    corners_m = [at_m + by_m for at_m in changes_m for by_m in (-ahead_m, 0.0, train.length_m)]
    steps_m = [
        np.arange(np.ceil(at_m - ahead_m), at_m + train.length_m, _STEP_M) for at_m in changes_m
    ]
    return np.unique(np.concatenate([[-_LEVEL_M, _LEVEL_M], corners_m, *steps_m]))
