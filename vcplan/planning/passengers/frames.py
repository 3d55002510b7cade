"""What is fixed about a plan at one period, while the search moves its trains in time.

The last axis of every array is the frame. Times are by [inner stretch, frame], and say how much
later than its run's own clock that stretch is driven.
"""

from collections.abc import Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np

from vcplan.planning.paths import close
from vcplan.planning.plan_arcs import PlanArcs
from vcplan.planning.plan_set import IntArray, PlanSet
from vcplan.planning.stretches import Stretches
from vcplan.running.profile import FloatArray
from vcplan.scoring.calls import CallTimes

_CELLS = 100_000  # in the matrices that are closed together, which the processor's cache holds


class Draft(NamedTuple):
    """A plan by its number in a set, and its times by inner stretch."""

    plan: int
    times_s: FloatArray
    cost_s: float


class Choice(NamedTuple):
    """Some of the plans in a set, to be run at one period."""

    plans: PlanSet
    arcs: PlanArcs
    first: int  # the number that the set's first plan has in those
    which: IntArray
    period_s: float
    starts: Sequence[Draft] = ()  # that the search should set out from too


class Frames(NamedTuple):
    """A matrix holds, by [u, v], the least time of v less that of u that its arcs imply."""

    choice: IntArray
    plan: IntArray  # within the set of that choice
    running_s: FloatArray  # the matrix at the period, with buffers
    compressed_s: FloatArray  # and at the occupancy limit, without
    unheld: CallTimes  # on the runs' own clocks

    def take(self, which: IntArray) -> "Frames":
        arrays = (values.take(which, axis=-1) for values in self[:-1])
        return Frames(*arrays, self.unheld.take(which))  # type: ignore[call-arg,arg-type]


def frames_of(stretches: Stretches, choices: Sequence[Choice], max_occupancy: float) -> Frames:
    """For the plans that fit. A few may still break the occupancy limit whatever their holds."""
    parts = []
    for arcs, alike in groupby(range(len(choices)), key=lambda number: choices[number].arcs):
        own = [(number, choices[number]) for number in alike]
        sizes = [len(choice.which) for _, choice in own]
        number = np.repeat([number for number, _ in own], sizes)
        plan = np.concatenate([choice.which for _, choice in own])
        in_arcs = plan + np.repeat([choice.first for _, choice in own], sizes)
        period_s = np.repeat([float(choice.period_s) for _, choice in own], sizes)
        size = max(1, _CELLS // len(stretches.nodes) ** 2)
        for start in range(0, max(1, len(plan)), size):
            part = np.arange(start, min(start + size, len(plan)))
            fit, *matrices = _matrices(
                stretches, arcs, in_arcs[part], period_s[part], max_occupancy
            )
            part = part[fit]
            unheld = arcs.unheld(in_arcs[part], period_s[part])
            parts.append((number[part], plan[part], *matrices, unheld))
    *arrays, times = zip(*parts, strict=True)
    choice, plan, running_s, compressed_s = (np.concatenate(own, axis=-1) for own in arrays)
    frames = Frames(choice, plan, running_s, compressed_s, CallTimes.joined(times))
    _tie_loose_trains(stretches, frames)
    return frames


def tighten(matrix_s: FloatArray, u: int, v: int, most_s: FloatArray) -> None:
    """Add to a closed matrix that v is at most this much later than u."""
    np.maximum(matrix_s, matrix_s[:, v, None] - most_s + matrix_s[u], out=matrix_s)


def _matrices(
    stretches: Stretches,
    arcs: PlanArcs,
    plans: IntArray,
    period_s: FloatArray,
    max_occupancy: float,
) -> tuple[IntArray, FloatArray, FloatArray]:
    """The places of the plans that fit, and their two matrices."""
    inner, order = slice(stretches.inner), stretches.nodes
    arcs.arcs.problem.deadline.check()
    compressed_s = arcs.matrix_s(plans, max_occupancy * period_s, False, order)
    fit = np.flatnonzero(close(compressed_s, stretches.inner))
    compressed_s = compressed_s[inner, inner].take(fit, axis=2)
    running_s = arcs.matrix_s(plans[fit], period_s[fit], True, order)
    # The holds are the same in both, so what compression needs of them binds the timetable too.
    one_train = stretches.train == stretches.train[:, None]
    own_s = running_s[inner, inner]
    own_s[one_train] = np.maximum(own_s[one_train], compressed_s[one_train])
    both = np.flatnonzero(close(running_s, stretches.inner))
    return fit[both], own_s.take(both, axis=2), compressed_s.take(both, axis=2)


def _tie_loose_trains(stretches: Stretches, frames: Frames) -> None:
    """A train that meets no other can run at any time, and one period holds every such time."""
    matrix_s, period_s, first = frames.running_s, frames.unheld.period_s, stretches.first
    loose = np.isinf(matrix_s[first[:, None], first]).any(axis=2)
    for u, v in first[np.argwhere(loose | loose.T)]:
        least_s = np.where(np.isinf(matrix_s[u, v]), -period_s / 2, matrix_s[u, v])
        tighten(matrix_s, u, v, np.where(np.isinf(matrix_s[v, u]), least_s + period_s, np.inf))
