"""What is fixed about a plan at one period, while the search moves its trains in time.

The last axis of every array is the frame. Times are by [inner stretch, frame], and say how much
later than its run's own clock that stretch is driven.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from vcplan.planning.plan_arcs import PlanArcs, tracks_at
from vcplan.planning.plan_set import IntArray, PlanSet
from vcplan.planning.stretches import Stretches
from vcplan.running.profile import FloatArray
from vcplan.scoring.calls import NO_CALL, CallTimes

_FIT_S = 1e-6


class Draft(NamedTuple):
    """A plan by its number in a set, and its times by inner stretch."""

    plan: int
    times_s: FloatArray
    cost_s: float


class Choice(NamedTuple):
    """Some of the plans in a set, to be run at one period."""

    plans: PlanSet
    arcs: PlanArcs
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
    running, compressed = zip(
        *(_matrices(stretches, c, max_occupancy) for c in choices), strict=True
    )
    running_s, compressed_s = np.concatenate(running, -1), np.concatenate(compressed, -1)
    inner = slice(stretches.inner)
    fits = _close(compressed_s)
    # The holds are the same in both, so what compression needs of them binds the timetable too.
    one_train = (stretches.train == stretches.train[:, None])[:, :, None]
    own_s = np.where(one_train & fits, compressed_s[inner, inner], -np.inf)
    np.maximum(running_s[inner, inner], own_s, out=running_s[inner, inner])
    fits &= _close(running_s)
    unheld = [unheld_times(c.plans, c.arcs, c.period_s).take(c.which) for c in choices]
    frames = Frames(
        np.repeat(range(len(choices)), [len(choice.which) for choice in choices]),
        np.concatenate([choice.which for choice in choices]),
        running_s[inner, inner],
        compressed_s[inner, inner],
        CallTimes.joined(unheld),
    ).take(np.flatnonzero(fits))
    _tie_loose_trains(stretches, frames)
    return frames


def unheld_times(plans: PlanSet, arcs: PlanArcs, period_s: float) -> CallTimes:
    stations, trains, count = plans.halt.shape
    track = np.full((trains, stations, count), NO_CALL, np.int8)
    arrival_s, departure_s = np.zeros((2, trains, stations, count))
    for train, own in enumerate(plans.options):
        calls = list(own.stations)
        arrival_s[train, calls] = (arcs.starts_s[train] + arcs.running_s[train])[:-1]
        departure_s[train, calls] = arcs.starts_s[train][1:]
        for station in calls:
            track[train, station] = tracks_at(own, station)[plans.halt[station, train]]
    return CallTimes(track, arrival_s, departure_s, np.full(count, period_s))


def tighten(matrix_s: FloatArray, u: int, v: int, most_s: FloatArray) -> None:
    """Add to a closed matrix that v is at most this much later than u."""
    np.maximum(matrix_s, matrix_s[:, v, None] - most_s + matrix_s[u], out=matrix_s)


def _matrices(
    stretches: Stretches, choice: Choice, max_occupancy: float
) -> tuple[FloatArray, FloatArray]:
    arcs, period_s = choice.arcs, float(choice.period_s)
    tying = arcs.own_s, arcs.headways_s, arcs.buffered_s, arcs.periods
    own_s, headways_s, buffered_s, periods = (values.take(choice.which, -1) for values in tying)
    diagonal = np.diag_indices(len(own_s))
    own_s[diagonal] = 0.0
    running_s = (buffered_s - periods * period_s).max(axis=0)
    compressed_s = (headways_s - periods * (max_occupancy * period_s)).max(axis=0)
    nodes = stretches.nodes(choice.plans.options)
    square = nodes[:, None], nodes
    return np.maximum(own_s, running_s)[square], np.maximum(own_s, compressed_s)[square]


def _close(matrix_s: FloatArray) -> NDArray[np.bool_]:
    """Floyd and Warshall's longest paths, in place. Says which matrices can hold."""
    with np.errstate(over="ignore", invalid="ignore"):  # one that cannot hold grows without end
        for via in range(len(matrix_s)):
            np.maximum(matrix_s, matrix_s[:, via, None] + matrix_s[via], out=matrix_s)
        return np.asarray((np.diagonal(matrix_s) <= _FIT_S).all(axis=1))


def _tie_loose_trains(stretches: Stretches, frames: Frames) -> None:
    """A train that meets no other can run at any time, and one period holds every such time."""
    matrix_s, period_s, first = frames.running_s, frames.unheld.period_s, stretches.first
    loose = np.isinf(matrix_s[first[:, None], first]).any(axis=2)
    for u, v in first[np.argwhere(loose | loose.T)]:
        least_s = np.where(np.isinf(matrix_s[u, v]), -period_s / 2, matrix_s[u, v])
        tighten(matrix_s, u, v, np.where(np.isinf(matrix_s[v, u]), least_s + period_s, np.inf))
