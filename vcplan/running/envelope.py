"""The highest and lowest speeds that a train can have along a leg, and the runs between them.

Speeds are held as their squares at the points of a grid, since a square is linear in the position
under constant acceleration. The last axis of every array is the point.
"""

import math
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from vcplan.running.brakes import Brakes
from vcplan.running.braking import Brake
from vcplan.running.cruise import cruise_for
from vcplan.running.profile import STEP_S, Profile
from vcplan.running.slopes import FloatArray, middles_m
from vcplan.running.traction import acceleration_of

CREEP_MPS = 0.05  # stands in for a wait on the open line
_CREST_MPS = 1.0  # the least at which it tops a bank that it could not start on
_CELL_M, _MOST_CELLS = 15.0, 150  # between two marks
_TABLE_STEP_MPS = 0.1


class Envelope:
    """Under the run `ceiling`. The marks are points of its grid."""

    def __init__(self, ceiling: Profile, brakes: Brakes, marks_m: Sequence[float]) -> None:
        self.at_m = _grid_m(ceiling, brakes, marks_m)
        self.marks = [int(np.abs(self.at_m - at_m).argmin()) for at_m in marks_m]
        self.highest = np.interp(self.at_m, ceiling.at_m, ceiling.speed_mps**2)
        self._cells_m = np.diff(self.at_m)
        permille = brakes.slopes.mean_permille(middles_m(self.at_m))
        gravity_mps2 = np.pad(brakes.mps2_per_permille * permille, 1)
        self._brake = Brake.of(brakes.service_rates, self.at_m, gravity_mps2)
        self._acceleration, self._permille = acceleration_of(brakes.stock), permille.tolist()
        speeds_mps = np.arange(0.0, ceiling.speed_mps.max() + 1, _TABLE_STEP_MPS)
        self._table = speeds_mps**2, np.array([self._acceleration(v, 0.0) for v in speeds_mps])
        self._slope_mps2 = permille * (self._acceleration(0.0, 1.0) - self._acceleration(0.0, 0.0))
        self.lowest = self._floor()

    def powering(self, squares: FloatArray, first: int, last: int) -> FloatArray:
        """Full power from each of these at `first`; if `last` lies before it, up to them."""
        sign, curves = (1 if last > first else -1), [squares]
        for point in range(first + sign, last + sign, sign):
            cell = point - (sign > 0)
            run_m, slope_mps2 = sign * self._cells_m[cell], self._slope_mps2[cell]
            halfway = squares + run_m * (np.interp(squares, *self._table) + slope_mps2)
            squares = squares + 2 * run_m * (np.interp(halfway, *self._table) + slope_mps2)
            squares = np.minimum(np.maximum(squares, self.lowest[point]), self.highest[point])
            curves.append(squares)
        return np.array(curves[::sign]).T

    def braking(self, squares: FloatArray, first: int, last: int) -> FloatArray:
        """The same with the service brake."""
        points = slice(min(first, last), max(first, last) + 1)
        through = self.at_m[first], np.sqrt(squares)[:, None]
        curves = self._brake.speed_mps(*through, self.at_m[points]) ** 2
        return np.clip(curves, self.lowest[points], self.highest[points])

    def running_s(self, speeds_mps: FloatArray, first: int) -> FloatArray:
        """Of runs that start at a point."""
        cells_m = self._cells_m[first : first + speeds_mps.shape[-1] - 1]
        return np.asarray((2 / (speeds_mps[..., :-1] + speeds_mps[..., 1:])) @ cells_m)

    def cruising(
        self, cruise_mps: float, lowest: FloatArray, highest: FloatArray, first: int
    ) -> FloatArray:
        """The run from a point that keeps as near to one speed as two other runs allow."""
        squares = np.clip(cruise_mps**2, lowest, highest).tolist()
        for k, least in enumerate(lowest[1:].tolist()):
            reached = self._powered(squares[k], first + k, 1)
            squares[k + 1] = min(squares[k + 1], max(reached, least))
        return np.array(squares)

    def profile(self, squares: FloatArray) -> Profile:
        """With a node at every step while the speed changes, as `drive` has them."""
        at_m, speeds_mps, times_s = [float(self.at_m[0])], [math.sqrt(squares[0])], [0.0]
        for end_m, exit_mps in zip(
            self.at_m[1:].tolist(), np.sqrt(squares[1:]).tolist(), strict=True
        ):
            x, v, t = at_m[-1], speeds_mps[-1], times_s[-1]
            cell_s = 2 * (end_m - x) / (v + exit_mps)
            steps = max(1, math.ceil(math.sqrt(abs(exit_mps - v) * cell_s) / STEP_S))
            for share in (step / steps for step in range(1, steps + 1)):
                speeds_mps.append(v + share * (exit_mps - v))
                at_m.append(x + share * cell_s * (v + speeds_mps[-1]) / 2)
                times_s.append(t + share * cell_s)
            at_m[-1], speeds_mps[-1] = end_m, exit_mps
        return Profile(at_m, speeds_mps, times_s)

    def _powered(self, square: float, cell: int, sign: int) -> float:
        run_m, permille = sign * float(self._cells_m[cell]), self._permille[cell]
        halfway = square + run_m * self._acceleration(math.sqrt(square), permille)
        return square + 2 * run_m * self._acceleration(math.sqrt(max(halfway, 0.0)), permille)

    def _floor(self) -> FloatArray:
        """Any slower, and it would stall on a bank ahead."""
        highest = self.highest.tolist()
        squares = [min(CREEP_MPS**2, highest[-1])]
        for cell in reversed(range(len(self._cells_m))):
            if self._acceleration(_CREST_MPS, self._permille[cell]) < 0:
                squares[-1] = max(squares[-1], min(_CREST_MPS**2, highest[cell + 1]))
            needed = max(self._powered(squares[-1], cell, -1), CREEP_MPS**2)
            squares.append(min(needed, highest[cell]))
        return np.array(squares[::-1])


def rushing(ceiling: Profile, brakes: Brakes, span_m: tuple[float, float], due_s: float) -> Profile:
    """The run that takes this long over a span, and tops its cruising speed only to rush a bank."""
    envelope = Envelope(ceiling, brakes, span_m)
    bounds = envelope.lowest, envelope.highest
    cruise_mps = cruise_for(
        due_s,
        lambda trial_mps: _timed_s(envelope, trial_mps),
        span_m[1] - span_m[0],
        max(ceiling.nodes_mps),
        CREEP_MPS,
    )
    return envelope.profile(envelope.cruising(cruise_mps, *bounds, 0))


def rushing_s(
    ceiling: Profile, brakes: Brakes, span_m: tuple[float, float], cruise_mps: float
) -> float:
    """How long such a run takes at a given cruising speed."""
    return _timed_s(Envelope(ceiling, brakes, span_m), cruise_mps)


def _timed_s(envelope: Envelope, cruise_mps: float) -> float:
    first, last = envelope.marks
    squares = envelope.cruising(cruise_mps, envelope.lowest, envelope.highest, 0)
    return float(envelope.running_s(np.sqrt(squares[first : last + 1]), first))


def _grid_m(ceiling: Profile, brakes: Brakes, marks_m: Sequence[float]) -> FloatArray:
    from_m, to_m = ceiling.nodes_m[0], ceiling.nodes_m[-1]
    even_m = [
        np.linspace(a, b, min(math.ceil((b - a) / _CELL_M), _MOST_CELLS) + 1)
        for a, b in pairwise([from_m, *marks_m, to_m])
    ]
    at_m = np.unique(np.concatenate([ceiling.at_m, brakes.driving_cuts_m, *even_m]))
    at_m = at_m[(from_m + 1e-3 < at_m) & (at_m < to_m - 1e-3)]
    return np.concatenate(([from_m], at_m[np.diff(at_m, prepend=from_m) > 1e-6], [to_m]))
