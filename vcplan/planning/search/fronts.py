"""The ways in which all trains of a ring can make one step, and what each does to their gaps.

A *front* is the state of every train at the start of a step, and an *advance* is one fork for each.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from vcplan.planning.deadline import Deadline
from vcplan.planning.requirements import Requirements
from vcplan.planning.search.forks import Forks, runs_of
from vcplan.planning.search.neighbours import NEVER_S, Gaps
from vcplan.planning.search.ring import IntArray
from vcplan.running.profile import FloatArray

_MOST_CELLS = 4_000_000  # advances × trains in one step


class TooLargeError(Exception):
    """The sweep would not fit in memory."""


class Advances(NamedTuple):
    """Sorted by the front that they leave."""

    first: IntArray  # by front, where its advances begin, and then their number
    # By advance:
    to: IntArray  # the front in the next step
    callers: IntArray  # a bit for each place in the order
    closes: np.ndarray  # the station, by leaving it short of calls
    # By [place, advance]; the gaps are those to the train behind, as in `Gaps`:
    time_s: FloatArray
    hold_s: FloatArray
    arriving_s: FloatArray
    clearing_s: FloatArray
    leaving_s: FloatArray
    # By [place, front in the next step]:
    state: IntArray
    enough_s: FloatArray


def advances_from(
    state: IntArray,
    station: int,
    forks: Sequence[Forks],
    gaps: Sequence[Gaps],
    wanted: Requirements,
    deadline: Deadline,
) -> Advances:
    """Those that give the station its calls, or may close it. `state` is by [place, front]."""
    front, taken = _forks_together(state, forks, gaps, deadline)
    calls = np.array([own.calls[fork] for own, fork in zip(forks, taken, strict=True)])
    callers = (1 << np.arange(len(calls))) @ calls
    short = calls.sum(axis=0) < wanted.least_calls[station]
    fine = ~short | ((callers == 0) & wanted.can_close(station))
    fine &= gaps[-1].arriving_s[taken[-1], taken[0]] < NEVER_S / 2
    front, taken = front[fine], taken[:, fine]
    made = list(zip(forks, taken, strict=True))
    pairs = list(zip(gaps, taken, np.roll(taken, -1, axis=0), strict=True))
    reached = np.array([own.to[fork] for own, fork in made])
    example, to = _alike(reached)
    reached = reached[:, example]
    deadline.check()
    ends = zip(gaps, reached, np.roll(reached, -1, axis=0), strict=True)
    return Advances(
        first=front.searchsorted(np.arange(state.shape[1] + 1)),
        to=to,
        callers=callers[fine],
        closes=short[fine],
        time_s=np.array([own.time_s[fork] for own, fork in made]),
        hold_s=np.array([own.hold_s[fork] for own, fork in made]),
        arriving_s=np.array([own.arriving_s[a, b] for own, a, b in pairs]),
        clearing_s=np.array([own.clearing_s[a, b] for own, a, b in pairs]),
        leaving_s=np.array([own.leaving_s[a, b] for own, a, b in pairs]),
        state=reached,
        enough_s=np.array([own.enough_s[a, b] for own, a, b in ends]),
    )


def _forks_together(
    state: IntArray, forks: Sequence[Forks], gaps: Sequence[Gaps], deadline: Deadline
) -> tuple[IntArray, IntArray]:
    """Each front as often as it has forks that can follow each other, and those by place."""
    front = np.arange(state.shape[1])
    taken = np.empty((0, len(front)), np.intp)
    for place, own in enumerate(forks):
        deadline.check()
        if np.diff(own.first)[state[place, front]].sum() * len(forks) > _MOST_CELLS:
            raise TooLargeError
        which, fork = runs_of(own.first, state[place, front])
        if place:
            fine = gaps[place - 1].arriving_s[taken[-1, which], fork] < NEVER_S / 2
            which, fork = which[fine], fork[fine]
        front, taken = front[which], np.vstack([taken[:, which], fork])
    return front, taken


def _alike(state: IntArray) -> tuple[IntArray, IntArray]:
    """One column of each kind, and each column's kind."""
    key = np.zeros(state.shape[1], np.int64)
    for row in state:
        key = key * (row.max(initial=0) + 1) + row
        if key.max(initial=0) > 2**40:
            key = np.unique(key, return_inverse=True)[1]
    _, example, kind = np.unique(key, return_index=True, return_inverse=True)
    return example, kind
