"""What each step does to the gap from one train to the next, by their forks.

The gap is taken between the starts of their steps. Tables are by [leader's fork, follower's fork].
Some headways tie one train's step to the other's next one: those count with the least that any
next fork would ask. The gap is also widened at once to the least that the rest of the line asks.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from vcplan.planning.problem import Problem
from vcplan.planning.search.forks import Forks
from vcplan.planning.search.ring import Needs
from vcplan.running.profile import FloatArray

NEVER_S = 1e8  # longer than any period


class Gaps(NamedTuple):
    """The least gaps at the end of one step."""

    arriving_s: FloatArray  # before any hold; NEVER_S if the two forks do not go together
    clearing_s: FloatArray  # after the leader's hold, but before the follower's
    leaving_s: FloatArray  # after both
    # By the states that they lead to: a gap that nothing further on can widen, holds apart.
    enough_s: FloatArray


def gaps_between(
    problem: Problem,
    leader: Sequence[Forks],
    follower: Sequence[Forks],
    needs: Needs,
    leader_m: float,
) -> list[Gaps]:
    """By station, worked out from the last to the first."""
    last, found = len(leader) - 1, []
    # By the two states after the step, the least and the most that the rest of the line asks.
    level_s = _by_forks(needs.level_s[last], leader[last], follower[last])
    least_s = most_s = leader[last].least(follower[last].least(level_s, axis=1))
    for step in reversed(range(last)):
        problem.deadline.check()
        one, other, one_next, other_next = (
            own[s] for s in (step, step + 1) for own in (leader, follower)
        )
        shift_s = other.time_s - one.time_s[:, None]
        level_s = _by_forks(needs.level_s[step], one, other) + shift_s
        ahead_s = one_next.least(_by_forks(needs.ahead_s[step + 1], one_next, other))
        clearing_s = ahead_s[one.to] + other.time_s
        behind_s = other_next.least(_by_forks(needs.behind_s[step + 1], one, other_next), axis=1)
        behind_s = behind_s[:, other.to] - one.time_s[:, None]
        rest_s = least_s[np.ix_(one.to, other.to)]
        # The follower's hold widens the gap, and the leader's narrows it.
        arriving_s = np.maximum(
            np.maximum(level_s, clearing_s), np.maximum(behind_s, rest_s) - other.hold_s
        )
        leaving_s = np.maximum(np.maximum(rest_s, clearing_s), behind_s - one.hold_s[:, None])
        asked_s = np.maximum(arriving_s, most_s[np.ix_(one.to, other.to)] - other.hold_s)
        fine = _berths_agree(problem, step, one, other, leader_m)
        found.append(Gaps(np.where(fine, arriving_s, NEVER_S), clearing_s, leaving_s, most_s))
        least_s = one.least(other.least(np.where(fine, arriving_s - shift_s, NEVER_S), axis=1))
        most_s = one.most(other.most(np.where(fine, asked_s - shift_s, -NEVER_S), axis=1))
    return with_the_past(found[::-1], leader, follower)


def with_the_past(
    gaps: Sequence[Gaps], leader: Sequence[Forks], follower: Sequence[Forks], since: int = 1
) -> list[Gaps]:
    """From this station on, widens each gap to the least with which those forks can be reached."""
    found = list(gaps)
    for station in range(since, len(found)):
        before, one, other = found[station - 1], leader[station - 1], follower[station - 1]
        left_s = np.maximum(before.leaving_s, before.arriving_s - one.hold_s[:, None])
        reached_s = np.full(before.enough_s.shape, NEVER_S)
        np.minimum.at(reached_s, np.ix_(one.to, other.to), left_s)
        own, one, other = found[station], leader[station], follower[station]
        reached_s = reached_s.repeat(np.diff(one.first), 0).repeat(np.diff(other.first), 1)
        reached_s += other.time_s - one.time_s[:, None]
        found[station] = own._replace(arriving_s=np.maximum(own.arriving_s, reached_s))
    return found


def _by_forks(by_moves_s: FloatArray, one: Forks, other: Forks) -> FloatArray:
    """A table of headways on the forks' clocks, each for the moves that ask least."""
    rows_s = np.minimum.reduceat(by_moves_s[one.move] + one.least_late_s[:, None], one.first_move)
    return np.minimum.reduceat(rows_s[:, other.move] - other.most_late_s, other.first_move, axis=1)


def _berths_agree(
    problem: Problem, station: int, one: Forks, other: Forks, leader_m: float
) -> np.ndarray:
    """On a station's only track, a rear berth lies behind the train before."""
    if len(problem.corridor.stations[station].tracks) > 1:
        return np.ones((1, 1), dtype=bool)
    behind_m = one.berth_m + leader_m + (problem.level.berth_gap_m or 0.0)
    fits = one.calls[:, None] & (abs(other.berth_m - behind_m[:, None]) < 1e-3)
    return np.asarray(fits | (other.berth_m == 0))


def least_spans_s(tables_s: Sequence[FloatArray]) -> list[FloatArray]:
    """For a row of trains with these tables between them: by train and fork, the least time from
    it to the last."""
    found = [np.zeros(tables_s[-1].shape[1])]
    for table_s in reversed(tables_s):
        found.append((table_s + found[-1]).min(axis=1))
    return found[::-1]
