"""Which train runs ahead of which, at every moment of a repeating timetable.

All samples of all trains are folded into one period and sorted by moment and then by position.
The train ahead of any sample is then the next in that order, whichever cycle it belongs to, and
overtakes and trains that run part of the way need no rule of their own.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import permutations

import numpy as np
from numpy.typing import NDArray

from vcplan.headway.gap import GapRule
from vcplan.headway.levels import Level
from vcplan.headway.sampling import Moving
from vcplan.headway.traces import Trace
from vcplan.model.corridor import Corridor
from vcplan.model.shared_track import on_different_lines
from vcplan.running.profile import FloatArray
from vcplan.running.run import Course

IntArray = NDArray[np.intp]
BoolArray = NDArray[np.bool_]

NOBODY = -1
_TOUCH_M = 0.2  # a little more than the checker forgives
_TIE_M_PER_S = 1e-8  # of two that stand side by side, the one that leaves first is ahead


@dataclass(frozen=True, eq=False)
class Ahead:
    """The train ahead of one train, at each sample of that one's trace."""

    train: IntArray  # by number, or NOBODY
    cycles: IntArray  # by how many periods its run is later than the one in the timetable
    speed_mps: FloatArray
    gap_m: FloatArray  # from head to tail; infinite while that tail is on another track
    free_m: FloatArray  # from the head to the first shared track that it holds
    inside_m: FloatArray  # how much closer than a claim to a full stop allows; else zero


def trains_ahead(level: Level, traces: Sequence[Trace], steps: int) -> list[Ahead]:
    """The next train along the line; but past one on another track, a train that is close.

    All traces run in one direction. On four tracks, trains on the other line do not count.
    """
    fold = _Fold(traces, steps)
    everyone = np.arange(len(fold.train))
    ahead = fold.next_on_own_line()
    free_m = fold.free_m(everyone, ahead)
    claim_m = np.concatenate([_claim_m(level, trace) for trace in traces])
    behind = np.flatnonzero((ahead != NOBODY) & np.isinf(free_m))
    further = ahead[behind]
    while len(behind):
        further = fold.next[further]
        room_m = fold.free_m(behind, further)
        close = room_m < claim_m[behind] - _TOUCH_M
        ahead[behind[close]], free_m[behind[close]] = further[close], room_m[close]
        aside = (further != NOBODY) & np.isinf(room_m)
        behind, further = behind[aside], further[aside]
    found = ahead != NOBODY
    gap_m = fold.tail_m[ahead] - fold.head_m
    columns = (
        np.where(found, fold.train[ahead], NOBODY),
        np.where(found, fold.cycle - fold.cycle[ahead], 0),
        np.where(found, fold.speed_mps[ahead], 0.0),
        np.where(np.abs(free_m - gap_m) < 1e-6, gap_m, np.inf),
        free_m,
        np.where(free_m < claim_m - _TOUCH_M, claim_m - free_m, 0.0),
    )
    ends = np.cumsum([len(trace.time_s) for trace in traces])[:-1]
    return [Ahead(*own) for own in zip(*(np.split(c, ends) for c in columns), strict=True)]


def course_of(trace: Trace) -> Course:
    return Course(trace.time_s, trace.head_m, trace.speed_mps, trace.next_stop_m)


def _claim_m(level: Level, trace: Trace) -> FloatArray:
    """Ahead of the head, behind a train that stands. Fixed blocks have no such distance."""
    at_rest, brakes = np.zeros_like(trace.head_m), trace.path.run.runner.brakes
    if not isinstance(level.plain, GapRule):
        return at_rest - np.inf
    standing = Moving(brakes, trace.head_m, at_rest)
    return level.plain.claimed_m(course_of(trace), brakes, standing) - trace.head_m


class _Fold:
    """The samples of all trains end to end, each with the next one along the line."""

    def __init__(self, traces: Sequence[Trace], steps: int) -> None:
        self.train = np.repeat(np.arange(len(traces)), [len(t.time_s) for t in traces])
        self.head_m = np.concatenate([t.head_m for t in traces])
        self.tail_m = np.concatenate([t.head_m - t.length_m for t in traces])
        self.speed_mps = np.concatenate([t.speed_mps for t in traces])
        clock = np.concatenate([t.first + np.arange(len(t.time_s)) for t in traces])
        self.cycle, moment = np.divmod(clock, steps)
        waits_s = np.concatenate([t.leaves_s - t.time_s for t in traces])
        order = np.lexsort((self.head_m - _TIE_M_PER_S * waits_s, moment))
        self.next = np.full(len(order), NOBODY)
        self.next[order[:-1]] = np.where(np.diff(moment[order]) == 0, order[1:], NOBODY)
        corridor = traces[0].path.run.runner.corridor
        apart_m = np.array([corridor.separate_m(k) for k in range(len(corridor.stations))])
        self._part_m = apart_m[:, 0]
        self._tracks = np.array([t.path.run.tracks for t in traces])
        # By [train, train, station]: where the two have one track again, if they differ there.
        self._join_m = np.tile(apart_m[:, 1], (len(traces), len(traces), 1))
        self._side_by_side = np.zeros(self._join_m.shape, dtype=bool)
        for one, other, stretch in _on_two_lines(corridor, self._tracks.tolist()):
            self._join_m[one, other, stretch] = self._join_m[one, other, stretch + 1]
            self._side_by_side[one, other, stretch : stretch + 2] = True

    def next_on_own_line(self) -> IntArray:
        ahead = self.next.copy()
        behind = np.flatnonzero((ahead != NOBODY) & self._side_by_side.any())
        while len(behind):
            other = ahead[behind]
            station = self._rear(behind, other)[1]
            beside = self._side_by_side[self.train[behind], self.train[other], station]
            behind = behind[beside & np.isinf(self.free_m(behind, other))]
            ahead[behind] = self.next[ahead[behind]]
            behind = behind[ahead[behind] != NOBODY]
        return ahead

    def free_m(self, behind: IntArray, ahead: IntArray) -> FloatArray:
        """How far each sample can run before it meets track that the other holds."""
        rear_m, station = self._rear(behind, ahead)
        join_m = self._join_m[self.train[behind], self.train[ahead], station]
        own, other = (self._tracks[self.train[samples], station] for samples in (behind, ahead))
        aside = (own != other) & (self._part_m[station] <= rear_m) & (rear_m < join_m)
        held_m = np.where(aside, np.where(self.head_m[ahead] > join_m, join_m, np.inf), rear_m)
        return np.where(ahead == NOBODY, np.inf, held_m - self.head_m[behind])

    def _rear(self, behind: IntArray, ahead: IntArray) -> tuple[FloatArray, IntArray]:
        """Where the other starts, and the last station whose tracks have parted by there."""
        rear_m = np.maximum(self.tail_m[ahead], self.head_m[behind])
        return rear_m, np.maximum(self._part_m.searchsorted(rear_m, "right") - 1, 0)


def _on_two_lines(
    corridor: Corridor, tracks: Sequence[Sequence[int]]
) -> Iterator[tuple[int, int, int]]:
    """Each two trains that have a line each on a stretch, with that stretch; the last one first."""
    for stretch in np.flatnonzero(np.array(corridor.line_tracks) == 4)[::-1].tolist():
        for one, other in permutations(range(len(tracks)), 2):
            if on_different_lines(corridor, stretch, tracks[one], tracks[other]):
                yield one, other, stretch
