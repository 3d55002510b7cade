"""The shortest ring over all choices of stops, exactly, by dynamic programming along the line.

A label holds each train's leg and its gap to the next. The gaps add up to the period and can only
be pushed wider, so of two labels on the same legs, the one with no wider gap is enough.

A step goes on by one station: each label branches into the legs that its trains can take next,
widens its gaps to the headways there, and is dropped if it leaves the station short of calls or
cannot beat the period to beat. No dropped label could have led to a shorter ring, so the best one
left at the end is the shortest. The last axis of every array is the label.
"""

from collections.abc import Sequence
from math import comb
from typing import NamedTuple

import numpy as np

from vcplan.planning.requirements import Requirements, Variant
from vcplan.planning.search.ring import UNTIED_S, IntArray, LegNetwork, Ring
from vcplan.running.profile import FloatArray

MAX_LABELS = 500_000
_CHUNK = 10_000
_RIVALS = 12  # how many better labels each is compared with
_HASHES = np.random.default_rng(0).integers(2**56, size=2**12)


class TooLargeError(Exception):
    """The labels would not fit in memory."""


class _Labels(NamedTuple):
    legs: IntArray  # [train, label]
    gaps_s: FloatArray  # [train, label], at the start of the step
    closed: IntArray
    parent: IntArray
    # Only under a limit on transfer pairs: each train's stations so far as bits, the pairs
    # without a direct train, and a hash of how many stations each set of trains serves.
    served: IntArray
    missing: IntArray
    call_sets: IntArray

    def take(self, which: IntArray) -> "_Labels":
        return _Labels._make(values[..., which] for values in self)


class Labelling:
    """For one order and one set of couplings. It leaves out named pairs and journey times."""

    def __init__(
        self, ring: Ring, wanted: Requirements, order: Sequence[int], coupled: Sequence[bool]
    ) -> None:
        self.ring, self.wanted, self.order = ring, wanted, order
        self.courses = [ring.courses[train] for train in order]
        self.trains, self.steps = range(len(order)), ring.stations + 1
        pairs = zip(order, [*order[1:], order[0]], coupled, strict=True)
        self.needs = [ring.needs(*pair) for pair in pairs]
        self._rest_s = [_rest_s(course) for course in self.courses]
        self._slowest_s = _rest_s(self.courses[0], slowest=True).max(axis=1)
        # Calls that the trains still have to share out, by station and from each station on.
        open_ = np.maximum(0, np.subtract(wanted.least_calls, wanted.fixed_calls))
        self._open = np.array([*open_, 0])
        closable = [s for s in wanted.stations if wanted.can_close(s)]
        self._limit = wanted.require.max_transfer_pairs if ring.stations < 63 else None
        self._spared = max((open_[s] for s in closable), default=0)
        self._last_gaps_s = [
            self._least_gap_s(k, range(self.steps - 2, self.steps)) for k in self.trains
        ]

    def quick_bound_s(self) -> float:
        """The period below which the trains have no time for the calls that are needed."""
        wanted, transfer_limit = self.wanted, self.wanted.require.max_transfer_pairs
        ahead_s = np.cumsum([0, *(self._least_gap_s(k, range(2), True) for k in self.trains)])
        periods_s = [
            ahead_s[k] + self._rest_s[k][0] - self._slowest_s[0] + sum(self._last_gaps_s[k:])
            if k
            else np.where(np.isinf(self._rest_s[0][0]), np.inf, 0)
            for k in self.trains
        ]
        minor = [s for s in wanted.stations if wanted.choosers[s] and wanted.least_calls[s]]
        closable = min(wanted.require.max_closed, sum(map(wanted.can_close, minor)))
        pairs = 0 if transfer_limit is None else comb(len(minor) - closable, 2) - transfer_limit
        fixed = [len(set(c.options.service.calls) & set(minor)) for c in self.courses]
        for period_s in np.unique(np.concatenate(periods_s)):
            calls = [int((own_s <= period_s).sum()) - 1 for own_s in periods_s]
            if (
                min(calls) >= 0
                and sum(calls) >= self._open.sum() - closable * self._spared
                and sum(comb(a + b, 2) for a, b in zip(calls, fixed, strict=True)) >= pairs
            ):
                return max(float(period_s), float(ahead_s[-1]))
        return 0.0

    def shortest(self, below_s: float) -> tuple[float, Variant] | None:
        """The shortest ring and its stops, or None if there is none below this period."""
        count = len(self.trains)
        none = np.zeros(1, np.intp)
        served = np.zeros((count if self._limit is not None else 0, 1), np.intp)
        labels = _Labels(
            np.full((count, 1), -1), np.full((count, 1), UNTIED_S), none, none, served, none, none
        )
        history = []
        for step in range(self.steps):
            parts, total = [], 0
            labels = labels._replace(parent=np.arange(len(labels.parent)))
            for start in range(0, len(labels.parent), _CHUNK):
                self.ring.problem.deadline.check()
                part = labels.take(np.arange(start, min(start + _CHUNK, len(labels.parent))))
                parts.append(self._undominated(step, self._advance(step, part, below_s)))
                if (total := total + len(parts[-1].parent)) > MAX_LABELS:
                    raise TooLargeError
            labels = _Labels(
                *(np.concatenate(values, axis=-1) for values in zip(*parts, strict=True))
            )
            if not len(labels.parent):
                return None
            if len(parts) > 1:
                labels = self._undominated(step, labels)
            history.append((labels.legs.astype(np.int32), labels.parent))
        label = int(labels.gaps_s.sum(axis=0).argmin())
        period_s, stops = float(labels.gaps_s[:, label].sum()), [set[int]() for _ in self.trains]
        for legs, parent in reversed(history):
            for train, course, leg in zip(self.order, self.courses, legs[:, label], strict=True):
                stops[train].add(int(course.station[course.end[leg]]))
            label = parent[label]
        return period_s, tuple(tuple(sorted(own - {self.ring.stations})) for own in stops)

    def _advance(self, step: int, old: _Labels, below_s: float) -> _Labels:
        """From the start of the step before to the start of this one."""
        before = np.array(
            [c.time_s[step - 1, old.legs[k]] * (step > 0) for k, c in enumerate(self.courses)]
        )
        labels = old._replace(
            gaps_s=old.gaps_s + np.roll(before, -1, 0) - before, parent=np.arange(len(old.parent))
        )
        for k, course in enumerate(self.courses):
            legs = labels.legs[k]
            node = course.end[legs] if step else np.zeros_like(legs)
            leaves = course.station[node] == step - 1
            onward, first = _onward(course)
            counts = np.where(leaves, first[node + 1] - first[node], 1)
            if counts.sum() > 4 * MAX_LABELS:
                raise TooLargeError
            which = np.repeat(np.arange(len(legs)), counts)
            nth = np.arange(len(which)) - np.repeat(np.cumsum(counts) - counts, counts)
            labels = labels.take(which)
            picked = onward[np.minimum(first[node][which] + nth, len(onward) - 1)]
            labels.legs[k] = np.where(leaves[which], picked, legs[which])
        labels = self._serving(step, labels)
        was = labels.parent
        for k, needs in enumerate(self.needs):
            j = (k + 1) % len(self.trains)
            one, other = self.courses[k], self.courses[j]
            a, b = one.move[step, labels.legs[k]], other.move[step, labels.legs[j]]
            gaps_s = labels.gaps_s[k]
            np.maximum(gaps_s, needs.level_s[step, a, b], out=gaps_s)
            if step:
                a0, b0 = (
                    one.move[step - 1, old.legs[k, was]],
                    other.move[step - 1, old.legs[j, was]],
                )
                np.maximum(gaps_s, needs.ahead_s[step, a, b0] + before[j, was], out=gaps_s)
                np.maximum(gaps_s, needs.behind_s[step, a0, b] - before[k, was], out=gaps_s)
        labels = labels._replace(parent=old.parent[was])
        return labels.take(np.flatnonzero(self._in_time(step, labels, below_s)))

    def _serving(self, step: int, labels: _Labels) -> _Labels:
        """Those that give the station its calls, with each rear berth behind a train."""
        if step == self.ring.stations:
            return labels
        ends = [course.end[legs] for course, legs in zip(self.courses, labels.legs, strict=True)]
        calls = np.array(
            [c.station[end] == step for c, end in zip(self.courses, ends, strict=True)]
        )
        fine = calls.sum(axis=0) >= self.wanted.least_calls[step]
        if self.wanted.can_close(step):
            closes = ~fine & ~calls.any(axis=0) & (labels.closed < self.wanted.require.max_closed)
            fine, labels = fine | closes, labels._replace(closed=labels.closed + closes)
        if len(self.ring.problem.corridor.stations[step].tracks) == 1:
            gap_m = self.ring.problem.level.berth_gap_m or 0.0
            for k, course in enumerate(self.courses):
                ahead, berth_m = self.courses[k - 1], course.berth_m[ends[k]]
                behind_m = ahead.berth_m[ends[k - 1]] + ahead.options.service.length_m + gap_m
                fine &= (
                    ~calls[k] | (berth_m == 0) | (calls[k - 1] & (abs(berth_m - behind_m) < 1e-3))
                )
        if self._limit is not None:
            reached = np.bitwise_or.reduce(labels.served * calls)
            others = np.bitwise_or.reduce(labels.served) & ~reached
            kinds = (1 << np.arange(len(calls))) @ calls
            labels = labels._replace(
                served=labels.served | (calls.astype(np.intp) << step),
                missing=labels.missing + np.bitwise_count(others) * (kinds > 0),
                call_sets=labels.call_sets + _HASHES[kinds],
            )
            fine &= labels.missing <= self._limit
        return labels.take(np.flatnonzero(fine))

    def _in_time(self, step: int, labels: _Labels, below_s: float) -> np.ndarray:
        """Whether the calls still needed can be made without stretching the period too far."""
        fine = labels.gaps_s.sum(axis=0) < below_s
        if step < 1 or step >= self.steps - 1:
            return np.asarray(fine)
        ends = [course.end[legs] for course, legs in zip(self.courses, labels.legs, strict=True)]
        at = [course.station[end] for course, end in zip(self.courses, ends, strict=True)]
        leg_s = [
            c.time_s[step:].sum(axis=0)[legs]
            for c, legs in zip(self.courses, labels.legs, strict=True)
        ]
        spare_s = below_s + leg_s[0] + self._slowest_s[ends[0]]
        calls = (self.wanted.require.max_closed - labels.closed) * self._spared
        for k in self.trains:
            allowed_s = (
                spare_s - leg_s[k] - sum(self._last_gaps_s[k:]) if k else np.full(len(fine), 1e9)
            )
            more = (self._rest_s[k][ends[k]] < allowed_s[:, None]).sum(axis=1) - 1
            fine &= more >= 0
            twins = sum((at[j] == at[k] for j in range(k)), np.zeros_like(more))
            calls = calls + more + ((at[k] > step) & (twins < self._open[at[k]]))
            spare_s = spare_s - labels.gaps_s[k]
        return np.asarray(fine & (calls >= self._open[step + 1 :].sum()))

    def _undominated(self, step: int, labels: _Labels) -> _Labels:
        kinds = [
            _futures(course, step)[legs]
            for course, legs in zip(self.courses, labels.legs, strict=True)
        ]
        key = labels.closed + self.steps * np.unique(labels.call_sets, return_inverse=True)[1]
        for kind in kinds:
            key = key * (kind.max(initial=0) + 1) + kind
            if key.max(initial=0) > 2**40:
                key = np.unique(key, return_inverse=True)[1]
        order = np.lexsort((labels.gaps_s.sum(axis=0), key))
        key, gaps_s = key[order], labels.gaps_s[:, order]
        kept, open_ = np.zeros(len(key), dtype=bool), np.arange(len(key))
        for _ in range(_RIVALS):
            # Each round, the best label left in a group knocks out those it dominates.
            heads = np.flatnonzero(np.diff(key[open_], prepend=-1))
            head = open_[np.repeat(heads, np.diff(heads, append=len(open_)))]
            kept[open_[heads]] = True
            open_ = open_[(gaps_s[:, open_] < gaps_s[:, head] - 1e-3).any(axis=0)]
        kept[open_] = True
        return labels.take(order[kept])

    def _least_gap_s(self, k: int, steps: range, at_start: bool = False) -> float:
        """A bound on the gap at the start of the first or the last step, from those near it."""
        one, other = self.courses[k], self.courses[(k + 1) % len(self.trains)]
        needs, least_s = self.needs[k], UNTIED_S

        def times_s(course: LegNetwork, step: int) -> FloatArray:
            moves = course.options.steps[step].moves
            return np.array([m.running_s + course.options.dwells_s[step] * m.stops for m in moves])

        step = steps[-1]
        a, b, a0, b0 = (times_s(course, s) for s in (step, step - 1) for course in (one, other))
        # As seen from the start of `step`; for the first station that is one step on.
        options_s = [
            needs.level_s[step, : len(a), : len(b)],
            needs.ahead_s[step, : len(a), : len(b0)] + b0,
            needs.level_s[step - 1, : len(a0), : len(b0)] + b0 - a0[:, None],
        ]
        for cells_s in options_s:
            shift_s = a0.min() - b0.max() if at_start else 0.0
            least_s = max(least_s, float(cells_s.min()) + shift_s)
        return least_s


def _onward(course: LegNetwork) -> tuple[IntArray, IntArray]:
    """Legs sorted by their start, and where each node's begin."""
    onward = np.argsort(course.start, kind="stable")
    return onward, course.start[onward].searchsorted(np.arange(len(course.stops) + 1))


def _rest_s(course: LegNetwork, slowest: bool = False) -> FloatArray:
    """By node and m, the least time from there to the end with m or more optional calls."""
    sign, optional = -1 if slowest else 1, course.options.service.optional
    rest_s = np.full((len(course.stops), len(optional) + 1), np.inf)
    rest_s[-1, 0] = 0.0
    leg_s = sign * course.time_s[:-1].sum(axis=0)
    for leg in np.argsort(-course.start, kind="stable"):
        onward_s = leg_s[leg] + rest_s[course.end[leg]]
        if course.station[course.end[leg]] in optional:
            onward_s = np.concatenate(([np.inf], onward_s[:-1]))
        np.minimum(rest_s[course.start[leg]], onward_s, out=rest_s[course.start[leg]])
    return np.asarray(sign * np.minimum.accumulate(rest_s[:, ::-1], axis=1)[:, ::-1])


def _futures(course: LegNetwork, step: int) -> IntArray:
    """The same number for legs that are alike from this step on."""
    rows = np.vstack([course.end, course.move[step:], np.round(course.time_s[step:] * 200)])
    return np.unique(rows, axis=1, return_inverse=True)[1].ravel()
