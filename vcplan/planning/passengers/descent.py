"""A pattern search on the trains' times, for many timetables at once.

The state of a trial is its times and a step. A move names some stretches: whole trains, or their
parts before or after a station, which changes a hold. In a round, every move is tried a step
later and a step earlier. Stretches in its way are pushed along, so every candidate keeps its
headways. The best candidate is kept if it gains; if none does, the step shrinks. Large steps come
first and jump between connections; small ones then close in on the last second of each.

Arrays are by [inner stretch, trial], with a leading axis for the move where there is one.
"""

from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from vcplan.planning.passengers.costs import Costs
from vcplan.planning.plan_set import IntArray
from vcplan.planning.stretches import Stretches
from vcplan.running.profile import FloatArray

Moves = NDArray[np.bool_]  # [move, inner stretch]

_LEAST_GAIN_S = 0.005


class Trials(NamedTuple):
    """Timetables under trial."""

    frame: IntArray
    times_s: FloatArray
    cost_s: FloatArray

    @classmethod
    def at(cls, costs: Costs, frame: IntArray, times_s: FloatArray) -> "Trials":
        return cls(frame, times_s, costs(frame, times_s))

    def take(self, which: IntArray) -> "Trials":
        return Trials._make(values.take(which, axis=-1) for values in self)

    def plus(self, other: "Trials") -> "Trials":
        return Trials._make(np.concatenate(pair, -1) for pair in zip(self, other, strict=True))


class Descent(NamedTuple):
    """How far one search goes."""

    first_share: float  # of the period, for the first step
    last_step_s: float
    shrink: float
    rounds: int
    moves: int  # in a round


def descended(costs: Costs, trials: Trials, descent: Descent) -> Trials:
    """No trial depends on the others in its batch."""
    frame, times_s, cost_s = trials.frame, trials.times_s.copy(), trials.cost_s.copy()
    step_s = descent.first_share * costs.frames.unheld.period_s[frame]
    if costs.stretches.inner == 1:
        return trials
    mix = np.random.default_rng(0).random(len(times_s))
    mix[0] -= mix.sum()  # so that a shift of all trains alike makes no difference
    before = np.full((2 * descent.moves, len(frame)), np.nan)  # those tried in the last round
    for moves in islice(_rounds(costs.stretches, descent.moves), descent.rounds):
        if not len(active := np.flatnonzero(step_s >= descent.last_step_s)):
            break
        matrix_s = costs.frames.running_s.take(frame[active], axis=2)
        tried_s = moved_s(matrix_s, times_s[:, active], moves, step_s[active])
        marks = (tried_s * mix[:, None]).sum(axis=1)
        now = (times_s[:, active] * mix[:, None]).sum(axis=0)
        move, trial = _new(marks, np.vstack((now, before[:, active])))
        before[: len(marks), active] = marks
        tried_cost_s = np.full(marks.shape, np.inf)
        tried_cost_s[move, trial] = costs(frame[active[trial]], tried_s[move, :, trial].T)
        best, columns = tried_cost_s.argmin(axis=0), np.arange(len(active))
        gains = tried_cost_s[best, columns] < cost_s[active] - _LEAST_GAIN_S
        cost_s[active[gains]] = tried_cost_s[best, columns][gains]
        times_s[:, active[gains]] = tried_s[best, :, columns][gains].T
        step_s[active[~gains]] *= descent.shrink
    return Trials(frame, times_s, cost_s)


def _new(marks: FloatArray, known: FloatArray) -> tuple[IntArray, ...]:
    """By [move, trial], those whose mark is neither known nor that of an earlier move.

    Where trains run close, many moves end in the same timetable, which need be scored only once.
    """
    every = np.vstack((known, marks))
    same = np.abs(marks[:, None] - every) < 1e-7
    earlier = np.tri(len(marks), len(every), len(known) - 1, dtype=bool)
    return np.nonzero(~(same & earlier[:, :, None]).any(axis=1))


def moved_s(
    matrix_s: FloatArray, times_s: FloatArray, moves: Moves, step_s: FloatArray
) -> FloatArray:
    """Each move a step later, and then each a step earlier."""
    slack_s = times_s - times_s[:, None] - matrix_s  # [u, v]: how far u can go before it pushes v
    ahead_s = np.array([slack_s[move].min(axis=0) for move in moves])
    behind_s = np.array([slack_s[:, move].min(axis=1) for move in moves])
    later_s, earlier_s = np.maximum(0, step_s - ahead_s), np.maximum(0, step_s - behind_s)
    return np.asarray(times_s + np.concatenate((later_s, -earlier_s)))


def _rounds(stretches: Stretches, most: int) -> Iterator[Moves]:
    """The plain moves, or a sample of them; any room left goes to random sets of trains."""
    rng, train, station = np.random.default_rng(0), stretches.train, stretches.station
    trains, stations = np.arange(len(stretches.first)), np.unique(station[stretches.held])
    plain = [train == k for k in trains]
    for stretch in stretches.held:
        own = train == train[stretch]
        plain += [own & (station >= station[stretch]), own & (station < station[stretch])]
    plain += [station >= at for at in stations]
    if len(stations) > 1:
        plain += [
            np.arange(len(train)) == stretch
            for stretch in np.setdiff1d(stretches.held, stretches.last)
        ]
    plain = list(np.unique(plain, axis=0))
    plain = [move for move in plain if not move.all()]
    while True:
        moves = [plain[k] for k in rng.permutation(len(plain))[:most]]
        for _ in range(min(most - len(moves), len(train) - 3)):
            cut = rng.choice([-1, *stations])
            before, after = rng.random((2, len(trains))) < 0.5
            move = np.where(station < cut, before[train], after[train])
            moves += [move] if move.any() and not move.all() else []
        yield np.array(moves)
