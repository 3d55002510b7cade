"""One train's choices, step by step.

A *state* stands for the legs that the train may be on at the start of a step, and a *fork* leads
from it to a state of the next step. Every run of the train is a chain of forks.

A leg's cruise speed depends a little on its length, so strictly a state is one leg. Far fewer
states do if legs that differ only in that are taken together. Such a state has a clock of its own,
and the fork that calls pays what is then owed. Times between calls are so still exact, and on the
way a fork knows how late on its clock each of its moves can be.
"""

from collections import defaultdict
from collections.abc import Hashable, Mapping, Sequence
from enum import Enum, auto
from typing import NamedTuple

import numpy as np

from vcplan.planning.deadline import Deadline
from vcplan.planning.search.ring import IntArray, LegNetwork
from vcplan.running.leg import Stop
from vcplan.running.profile import FloatArray

_SAME_S = 0.002  # running times this close are equal but for rounding


class Fineness(Enum):
    """What the state of a train between stops tells."""

    TIMES = auto()  # only how long each way ahead takes
    LAST_STOP = auto()
    LEG = auto()


class Forks(NamedTuple):
    """Of one train in one step, sorted by the state that they leave."""

    first: IntArray  # by state, where its forks begin, and then their number
    # By fork:
    to: IntArray  # the state in the next step
    time_s: FloatArray  # with the dwell
    calls: np.ndarray
    berth_m: FloatArray
    hold_s: FloatArray  # the longest at the step's end
    first_move: IntArray  # where its moves begin
    # By move of a fork: its number, and the least and most by which it starts behind the clock.
    move: IntArray
    least_late_s: FloatArray
    most_late_s: FloatArray

    def least(self, by_fork: FloatArray, axis: int = 0) -> FloatArray:
        """By state, over its forks."""
        return np.minimum.reduceat(by_fork, self.first[:-1], axis)

    def most(self, by_fork: FloatArray, axis: int = 0) -> FloatArray:
        """By state, over its forks."""
        return np.maximum.reduceat(by_fork, self.first[:-1], axis)


class _Fork(NamedTuple):
    node: int  # at which it calls, or 0
    to: int
    time_s: float
    late_s: dict[int, tuple[float, float]]  # by move, the least and the most


def forks_of(course: LegNetwork, detail: Fineness, deadline: Deadline) -> list[Forks]:
    """By step. The first has one state."""
    names: Sequence[Hashable] = range(len(course.start))
    if detail is not Fineness.LEG:
        names = list(zip(course.start.tolist(), course.slowed_kmh, strict=True))
    found = []
    # For a stop or a name: its state, and by how much that state's clock is ahead of its own.
    state_of: dict[Hashable, tuple[int, float]] = {course.stops[-1]: (0, 0.0)}
    for step in reversed(range(len(course.move))):
        ways = _ways(course, step, names, state_of)
        states: list[list[_Fork]] = []
        alike, state_of = defaultdict[Hashable, list[int]](list), {}
        for source, forks in ways.items():
            deadline.check()
            forks.sort(key=lambda fork: fork[:3])
            kind: list[Hashable] = [fork[:2] for fork in forks]
            if isinstance(source, Stop) or detail is Fineness.LAST_STOP:
                kind.append(source)
            elif detail is Fineness.LEG:
                kind += [(*fork.late_s, round(fork.time_s / _SAME_S)) for fork in forks]
            state_of[source] = _join(states, alike[tuple(kind)], forks)
        found.append(_as_arrays(course, step, states))
    return found[::-1]


def runs_of(first: IntArray, owners: IntArray) -> tuple[IntArray, IntArray]:
    """Items `first[k]` up to `first[k + 1]` belong to k. Lists those of each of `owners` in turn.

    Returns each item's place in `owners`, and the item.
    """
    counts = first[owners + 1] - first[owners]
    place = np.repeat(np.arange(len(owners)), counts)
    return place, np.arange(len(place)) + (first[owners + 1] - np.cumsum(counts))[place]


def _ways(
    course: LegNetwork,
    step: int,
    names: Sequence[Hashable],
    state_of: Mapping[Hashable, tuple[int, float]],
) -> dict[Hashable, list[_Fork]]:
    """The forks from each stop, and from each name that legs share, timed by the quickest leg."""
    starts, ends = course.station[course.start], course.station[course.end]
    before_s = course.time_s[:step].sum(axis=0)
    after_s = before_s + course.time_s[step]
    named, ways = defaultdict(list), defaultdict[Hashable, list[_Fork]](list)
    for leg in np.flatnonzero((starts < step) & (step <= ends)).tolist():
        named[names[leg]].append(leg)
    for name, legs in named.items():
        source = course.stops[course.start[legs[0]]] if starts[legs[0]] == step - 1 else name
        clock_s = before_s[legs].min()
        going_on = [leg for leg in legs if ends[leg] > step]
        for own in filter(None, [going_on, *([leg] for leg in legs if ends[leg] == step)]):
            node = 0 if own is going_on else int(course.end[own[0]])
            if (target := state_of.get(course.stops[node] if node else name)) is None:
                continue  # a limit on skips makes it a dead end
            to, ahead_s = target
            fork = _Fork(node, to, after_s[own].min() - clock_s + ahead_s, {})
            for leg in own:
                late_s = before_s[leg] - clock_s
                _widen(fork, int(course.move[step, leg]), late_s, late_s)
            ways[source].append(fork)
    return ways


def _join(states: list[list[_Fork]], alike: list[int], forks: list[_Fork]) -> tuple[int, float]:
    """Adds forks to a state whose times differ from theirs by a constant, or else as a new one."""
    for state in alike:
        pairs = list(zip(forks, states[state], strict=True))
        longer_s = [new.time_s - known.time_s for new, known in pairs]
        if max(longer_s) - min(longer_s) <= _SAME_S:
            for new, known in pairs:
                for move, (least_s, most_s) in new.late_s.items():
                    _widen(known, move, least_s - longer_s[0], most_s - longer_s[0])
            return state, longer_s[0]
    alike.append(len(states))
    states.append(forks)
    return alike[-1], 0.0


def _widen(fork: _Fork, move: int, least_s: float, most_s: float) -> None:
    low_s, high_s = fork.late_s.get(move, (least_s, most_s))
    fork.late_s[move] = min(low_s, least_s), max(high_s, most_s)


def _as_arrays(course: LegNetwork, step: int, states: Sequence[Sequence[_Fork]]) -> Forks:
    forks = [fork for own in states for fork in own]
    node = np.array([fork.node for fork in forks])
    calls = (node > 0) & (node < len(course.stops) - 1)
    least_late_s, most_late_s = np.array([own for fork in forks for own in fork.late_s.values()]).T
    return Forks(
        first=np.cumsum([0, *map(len, states)]),
        to=np.array([fork.to for fork in forks]),
        time_s=np.array([fork.time_s for fork in forks]),
        calls=calls,
        berth_m=course.berth_m[node],
        hold_s=np.where(calls, (*course.options.service.max_hold_s, 0.0)[step], 0.0),
        first_move=np.cumsum([0, *(len(fork.late_s) for fork in forks[:-1])]),
        move=np.array([move for fork in forks for move in fork.late_s]),
        least_late_s=least_late_s,
        most_late_s=most_late_s,
    )
