"""The gradient that a train feels, by the position of its head."""

import math
from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from vcplan.model.spans import Gradient

FloatArray = NDArray[np.float64]

_LEAST_STEP_M = 2.0


class Slopes:
    """The mean under a train of some length. Of length 0, it is the gradient at the head."""

    def __init__(self, gradients: Sequence[Gradient], length_m: float) -> None:
        self.length_m, sloping = length_m, [own for own in gradients if own.permille]
        self.level = not sloping
        self._edges_m = np.array(sorted({m for s in sloping for m in (s.from_m, s.to_m)}) or [0.0])
        self._permille = np.zeros(len(self._edges_m) + 1)  # before each edge, and after the last
        for slope in sloping:
            self._permille[self._edges_m.searchsorted(slope.to_m)] = slope.permille
        rises_mm = np.diff(self._edges_m) * self._permille[1:-1]
        self._height_mm = np.concatenate(([0.0], np.cumsum(rises_mm)))
        # Between two of these, what it feels is constant or changes evenly.
        self.corners_m = np.union1d(self._edges_m, self._edges_m + length_m)

    def mean_permille(self, head_m: FloatArray) -> FloatArray:
        if not self.length_m:
            return self._permille[self._edges_m.searchsorted(head_m, "right")]
        head_mm, tail_mm = (
            np.interp(at_m, self._edges_m, self._height_mm)
            for at_m in (head_m, head_m - self.length_m)
        )
        return np.asarray((head_mm - tail_mm) / self.length_m)

    def lowest_permille(self, head_m: FloatArray) -> FloatArray:
        """Anywhere under the train."""
        tails, heads = (self._edges_m.searchsorted(m) for m in (head_m - self.length_m, head_m))
        return np.array(
            [self._permille[a : b + 1].min() for a, b in zip(tails, heads, strict=True)]
        )

    def cuts_m(self, step_permille: float) -> FloatArray:
        """The corners, and enough between them that the mean changes by no more than a step."""
        if not self.length_m:
            return self.corners_m
        changes = np.abs(np.diff(self.mean_permille(self.corners_m))) / step_permille
        cuts_m = [self.corners_m[:1]]
        for (from_m, to_m), change in zip(pairwise(self.corners_m), changes, strict=True):
            steps = max(1, math.ceil(min(change - 1e-6, (to_m - from_m) / _LEAST_STEP_M)))
            cuts_m.append(np.linspace(from_m, to_m, steps + 1)[1:])
        return np.concatenate(cuts_m)


def middles_m(edges_m: FloatArray) -> FloatArray:
    return np.asarray((edges_m[:-1] + edges_m[1:]) / 2)
