"""A bound on the period of any ring that goes on from a label, by counting calls.

The train at place k starts some gaps behind the first, and must leave the line some gaps before
the first comes round again. So a period leaves it time for only so many more calls. Between them,
the trains must still give each station its calls, and link enough pairs of stations.

Stations at which every train must call are left out of all counts: they are linked to any other.
Arrays are by [place, label].
"""

from collections.abc import Mapping, Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np

from vcplan.planning.requirements import Requirements
from vcplan.planning.search.forks import Forks
from vcplan.planning.search.neighbours import NEVER_S
from vcplan.planning.search.ring import IntArray
from vcplan.running.profile import FloatArray

_MOST_STATIONS = 63  # that fit the bits of one number
# What a label's rank trades against a second of period. These steer the search, never the bound.
_PAIR_S = 1.0  # one more pair that could be linked
_BEHIND_S = 0.01  # a second further behind the first train, which leaves those ahead more room
_CLOSE_S = 10.0  # a train with more than this to spare gains nothing from sparing more


class SoFar(NamedTuple):
    """What the labels have done up to the start of a step."""

    state: IntArray
    behind_s: FloatArray  # the least time since the first train
    closed: IntArray  # by label
    served: IntArray  # each train's stations as bits; no rows without a limit on transfer pairs
    direct: IntArray  # by label, the pairs that some train links


class Outlook:
    """For one order of the trains. It is the sharper, the quicker the first one has to be."""

    def __init__(
        self,
        wanted: Requirements,
        forks: Sequence[Sequence[Forks]],
        closing_s: Sequence[FloatArray],
        settled: Mapping[int, Sequence[bool]],
    ) -> None:
        """`closing_s` is by place and fork at the last station: the least time from that train
        to the first of the next cycle, before any hold there. `settled` says by station and place
        who calls; those calls count as made from the start."""
        self._max_closed = wanted.require.max_closed
        fits = len(wanted.stations) <= _MOST_STATIONS
        self.transfer_limit = wanted.require.max_transfer_pairs if fits else None
        self.counted = [
            calls < len(forks) and s not in settled for s, calls in enumerate(wanted.fixed_calls)
        ]
        needed = np.maximum(wanted.least_calls, wanted.fixed_calls) * self.counted
        closable = np.array([wanted.can_close(s) for s in wanted.stations]) & (needed > 0)
        # By step, of the stations from there on:
        self._stations, self._to_serve, self._calls, self._closable = (
            np.cumsum([0, *own[::-1]])[::-1]
            for own in (np.array(self.counted), needed > 0, needed, closable)
        )
        self._spared = int(needed[closable].max(initial=0))  # calls, by closing a station
        # The first train is measured against nothing, so its own limit is only what it can reach.
        ends_s = [np.zeros_like(closing_s[0]), *closing_s[1:]]
        self._quickest_s = []
        for place, own in enumerate(map(list, forks)):
            for s, calls in settled.items():
                own[s] = own[s]._replace(
                    time_s=np.where(own[s].calls == calls[place], own[s].time_s, NEVER_S)
                )
            self._quickest_s.append(_quickest_s(own, ends_s[place], self.counted))
        self.served = np.zeros((0 if self.transfer_limit is None else len(forks), 1), np.intp)
        self.direct = np.zeros(1, np.intp)
        for station, calls in settled.items() if len(self.served) else ():
            serve(self.served, self.direct, station, np.array(calls, np.intp)[:, None])
        self._slowest_s = slowest_s(forks[0])
        # One more state after the first station stands for the best of them all.
        for by_step_s in self._quickest_s:
            by_step_s[1] = np.vstack([by_step_s[1], by_step_s[1].min(axis=0)])
        self._slowest_s[1] = np.append(self._slowest_s[1], self._slowest_s[1].max())
        calling = [k for k, own in enumerate(self._quickest_s) if (own[0][0, 1:] < NEVER_S).any()]
        self._pairs = list(combinations(calling, 2))

    def at_start_s(self, behind_s: FloatArray, below_s: float) -> float:
        """The least period up to this one, given only how far behind each leaves station 0."""
        state = np.array([[len(own[1]) - 1] for own in self._quickest_s])
        so_far = SoFar(state, behind_s[:, None], np.zeros(1, np.intp), self.served, self.direct)
        possible = self.can_beat(1, so_far, below_s)[0]
        return float(self.least_s(1, so_far, below_s)[0]) if possible else below_s

    def can_beat(self, step: int, so_far: SoFar, period_s: float) -> np.ndarray:
        """By label, whether the count allows a shorter period than this."""
        calls = self._calls_within(step, so_far, period_s - self._taken_s(step, so_far))
        return self._suffice(step, so_far, calls)

    def least_s(self, step: int, so_far: SoFar, period_s: float) -> FloatArray:
        """By label, the least period that the count allows, for those that can beat this one.

        The train that needs the longest period gives up a call, for as long as the rest suffice.
        """
        taken_s = self._taken_s(step, so_far)
        calls = self._calls_within(step, so_far, period_s - taken_s)
        least_s, open_ = np.empty(len(so_far.closed)), np.arange(len(so_far.closed))
        while len(open_):
            periods_s = taken_s + self._rests_s(step, so_far, calls)
            least_s[open_] = periods_s.max(axis=0)
            calls[periods_s.argmax(axis=0), np.arange(len(open_))] -= 1
            on = np.flatnonzero(self._suffice(step, so_far, calls))
            open_, calls, taken_s = open_[on], calls[:, on], taken_s[:, on]
            so_far = SoFar._make(values[..., on] for values in so_far)
        return least_s

    def rank_s(self, step: int, so_far: SoFar, period_s: float, least_s: FloatArray) -> FloatArray:
        """By label, lower for those that are likelier to beat this period.

        Very many share their `least_s`, so it also asks how near to that each train is.
        """
        taken_s = self._taken_s(step, so_far)
        calls = self._calls_within(step, so_far, period_s - taken_s)
        periods_s = np.maximum(taken_s + self._rests_s(step, so_far, calls), least_s - _CLOSE_S)
        rank_s = least_s + periods_s[1:].sum(axis=0) / max(1, len(periods_s) - 1)
        if self.transfer_limit is not None:
            rank_s -= _PAIR_S * (so_far.direct + self._more_direct(step, so_far.served, calls))
        return np.asarray(rank_s - _BEHIND_S * so_far.behind_s.sum(axis=0))

    def _rests_s(self, step: int, so_far: SoFar, calls: IntArray) -> FloatArray:
        rests = zip(self._quickest_s, so_far.state, calls, strict=True)
        return np.array([own[step][state, more] for own, state, more in rests])

    def _taken_s(self, step: int, so_far: SoFar) -> FloatArray:
        """The period that each train needs, but for its own time from here to the end."""
        return np.asarray(so_far.behind_s - self._slowest_s[step][so_far.state[0]])

    def _calls_within(self, step: int, so_far: SoFar, times_s: FloatArray) -> IntArray:
        """The most that each train can still make in less than its time; -1 if it is too late."""
        calls: np.ndarray = np.empty(times_s.shape, np.int16)
        for k, (own, state) in enumerate(zip(self._quickest_s, so_far.state, strict=True)):
            # With the rows far apart, one search through the whole table serves every state.
            apart_s = 4 * NEVER_S * np.arange(len(own[step]))
            wanted_s = times_s[k].clip(-NEVER_S, NEVER_S - 1) + apart_s[state]
            place = (own[step] + apart_s[:, None]).ravel().searchsorted(wanted_s)
            calls[k] = place - state * own[step].shape[1] - 1
        return calls

    def _suffice(self, step: int, so_far: SoFar, calls: IntArray) -> np.ndarray:
        closable = np.minimum(self._max_closed - so_far.closed, self._closable[step])
        total = calls.sum(axis=0)
        fine = (calls.min(axis=0) >= 0) & (total >= self._calls[step] - closable * self._spared)
        if self.transfer_limit is not None:
            stations = _count(np.bitwise_or.reduce(so_far.served)) + self._to_serve[step] - closable
            direct = so_far.direct + self._more_direct(step, so_far.served, calls)
            fine &= stations * (stations - 1) // 2 - direct <= self.transfer_limit
        return np.asarray(fine)

    def _more_direct(self, step: int, served: IntArray, calls: IntArray) -> IntArray:
        """The most pairs that these further calls can link.

        A call links its station to all the train's earlier ones. But calls beyond one a station
        are shared with another train, and the two then link the stations that they shared before
        twice over. That loses least if the pairs of trains that shared the fewest share next.
        """
        more = (calls * _count(served) + calls * (calls - 1) // 2).sum(axis=0)
        if not self._pairs:
            return np.asarray(more)
        shared = np.array([_count(served[j] & served[k]) for j, k in self._pairs])
        to_share, level = (calls.sum(axis=0) - self._stations[step]).astype(np.int16), 0
        while to_share.any():  # those that find no room at a level each lose one more pair
            room = (shared <= level).sum(axis=0, dtype=np.int16)
            to_share, level = np.maximum(to_share - room, 0), level + 1
            more -= to_share
        return np.asarray(more)


def serve(served: IntArray, direct: IntArray, station: int, calls: IntArray) -> None:
    """Adds a station to these two fields of `SoFar`. `calls` is 1 or 0, by [place, label]."""
    direct += np.bitwise_count(np.bitwise_or.reduce(served * calls))
    served |= calls << station


def slowest_s(forks: Sequence[Forks]) -> list[FloatArray]:
    """By step and state, the longest time until it is ready to leave the last station."""
    *on_the_way, last, beyond = forks
    found = [np.zeros(len(beyond.first) - 1), last.most(last.time_s)]
    for own in reversed(on_the_way):
        found.append(own.most(own.time_s + own.hold_s + found[-1][own.to]))
    return found[::-1]


def _quickest_s(
    forks: Sequence[Forks], end_s: FloatArray, counted: Sequence[bool]
) -> list[FloatArray]:
    """By step and [state, m], the least such time with m or more calls, plus `end_s` by fork."""
    *on_the_way, last, beyond = forks
    found = [np.tile([0.0, *[NEVER_S] * sum(counted)], (len(beyond.first) - 1, 1))]
    timed = [*on_the_way, last._replace(time_s=last.time_s + end_s)]
    for own, counts in zip(reversed(timed), reversed(counted), strict=True):
        onward_s = found[-1][own.to]
        if counts:
            onward_s[own.calls, 1:] = onward_s[own.calls, :-1]
        found.append(np.minimum(own.least(onward_s + own.time_s[:, None]), NEVER_S))
    return found[::-1]


def _count(bits: IntArray) -> IntArray:
    return np.bitwise_count(bits).astype(np.int16)
