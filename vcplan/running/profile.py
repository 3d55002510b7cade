"""A train's motion, as pieces of constant acceleration."""

import math
from array import array
from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from functools import cached_property
from itertools import pairwise
from typing import Self

import numpy as np

from vcplan.running.slopes import FloatArray as FloatArray

STEP_S = 0.5


class StallError(Exception):
    """A train cannot climb a gradient."""

    def __init__(self, at_m: float, permille: float) -> None:
        self.at_m, self.permille = at_m, permille


class Profile:
    """Head position, speed and time at nodes, with constant acceleration between them."""

    def __init__(
        self, at_m: Sequence[float], speed_mps: Sequence[float], time_s: Sequence[float]
    ) -> None:
        self.nodes_m, self.nodes_mps, self.nodes_s = at_m, speed_mps, time_s

    @classmethod
    def of(cls, nodes: FloatArray) -> Self:
        """From rows as in `nodes`. They are copied as bytes, since few are ever read singly."""
        profile = cls(*[array("d", nodes[row].tobytes()) for row in range(3)])
        profile.nodes = nodes
        return profile

    @cached_property
    def nodes(self) -> FloatArray:
        """A row each for position, speed and time."""
        return np.array((self.nodes_m, self.nodes_mps, self.nodes_s), dtype=np.float64)

    @property
    def at_m(self) -> FloatArray:
        return self.nodes[0, :]

    @property
    def speed_mps(self) -> FloatArray:
        return self.nodes[1, :]

    @property
    def time_s(self) -> FloatArray:
        return self.nodes[2, :]

    def passing(self, at_m: float) -> tuple[float, float]:
        """Time and speed of the head at a position, held beyond the ends."""
        x, v, t = self.nodes_m, self.nodes_mps, self.nodes_s
        node = bisect_left(x, at_m)
        if node == 0:
            return t[0], v[0]
        if node == len(x):
            return t[-1], v[-1]
        run_m, before_mps = at_m - x[node - 1], v[node - 1]
        share = run_m / (x[node] - x[node - 1])
        speed_mps = math.sqrt(before_mps**2 * (1 - share) + v[node] ** 2 * share)
        return t[node - 1] + 2 * run_m / (before_mps + speed_mps), speed_mps

    def through(self, marks_m: Sequence[float]) -> FloatArray:
        """The nodes from the first of some rising positions to the last, and one at each."""
        marks = np.array([(at_m, *self.passing(at_m)[::-1]) for at_m in marks_m]).T
        parts = [marks[:, :1]]
        for mark, (from_m, to_m) in enumerate(pairwise(marks_m), 1):
            between = slice(bisect_right(self.nodes_m, from_m), bisect_left(self.nodes_m, to_m))
            parts += self.nodes[:, between], marks[:, mark : mark + 1]
        return np.concatenate(parts, axis=1)

    def state(self, time_s: float) -> tuple[float, float]:
        """Position and speed of the head at a time, held beyond the ends."""
        x, v, t = self.nodes_m, self.nodes_mps, self.nodes_s
        node = bisect_right(t, time_s)
        if node == 0:
            return x[0], v[0]
        if node == len(t):
            return x[-1], v[-1]
        run_s, before_mps = time_s - t[node - 1], v[node - 1]
        speed_mps = before_mps + (v[node] - before_mps) * run_s / (t[node] - t[node - 1])
        return x[node - 1] + run_s * (before_mps + speed_mps) / 2, speed_mps
