"""The offset at which a claim just stays behind a release, both piecewise linear in time.

Either may recede, as a claim does while its train brakes. Yet of a claim it only matters when it
first gets to each position, and of a release when it is last there. Both are functions of the
position, linear between corners, so their difference is greatest at a corner of one or the other.
"""

import re
from bisect import bisect_right
from collections.abc import Sequence
from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np

from vcplan.running.profile import FloatArray

TOUCH_M = 1e-6  # positions this close are the same
_RUNS_OF_TRUE = re.compile(b"\x01+")  # in an array's bytes; numpy takes several calls for this


class Frontier(NamedTuple):
    """A time for each position. It jumps where the curve that it comes from stood or receded."""

    at_m: FloatArray  # the corners, rising
    time_s: FloatArray
    knots_m: FloatArray  # the same, with both sides of each jump a touch away from its corner
    knots_s: FloatArray

    def when_s(self, at_m: FloatArray | float) -> FloatArray:
        """Held beyond the ends."""
        return np.asarray(np.interp(at_m, self.knots_m, self.knots_s))


def first_reached(time_s: FloatArray, at_m: FloatArray) -> Frontier:
    """When a curve first gets to each position."""
    runs = [slice(0, 1)]  # of nodes that break new ground
    for foot, top in _rises(at_m):
        if foot == 0:
            runs = [slice(0, top + 1)]
        elif at_m[top] > (edge_m := at_m[runs[-1].stop - 1] + TOUCH_M):
            runs.append(slice(bisect_right(at_m, edge_m, foot + 1, top), top + 1))
    if len(runs) == 1:
        at_m, time_s = at_m[runs[0]], time_s[runs[0]]
        return Frontier(at_m, time_s, at_m, time_s)
    nodes = np.array((at_m, time_s))
    parts = [nodes[:, runs[0]]]
    for before, run in pairwise(runs):
        left_m, left_s = nodes[:, before.stop - 1].tolist()
        (from_m, to_m), (from_s, to_s) = nodes[:, run.start - 1 : run.start + 1].tolist()
        edge_m = left_m + TOUCH_M
        regained_s = from_s + (to_s - from_s) * max(0.0, edge_m - from_m) / (to_m - from_m)
        parts += [np.array(((edge_m, edge_m), (left_s, regained_s))), nodes[:, run]]
    corners, knots = np.concatenate(parts[::2], axis=1), np.concatenate(parts, axis=1)
    return Frontier(corners[0], corners[1], knots[0], knots[1])


def last_held(time_s: FloatArray, at_m: FloatArray) -> Frontier:
    """When a curve is last at or behind each position."""
    rises, last = _rises(at_m), len(at_m) - 1
    foot = rises[-1][0] if rises and rises[-1][1] == last else last
    if foot == 0 or at_m[foot] <= at_m[at_m.argmin()] + TOUCH_M:  # its last rise covers all
        at_m, time_s = at_m[foot:], time_s[foot:]
        return Frontier(at_m, time_s, at_m, time_s)
    return Frontier(*(-own[::-1] for own in first_reached(-time_s[::-1], -at_m[::-1])))


def _rises(at_m: FloatArray) -> list[tuple[int, int]]:
    """The first and last node of each part over which a curve only rises."""
    rising = at_m[1:] - at_m[:-1] > TOUCH_M
    return [run.span() for run in _RUNS_OF_TRUE.finditer(rising.tobytes())]


def tightest(release: Frontier, claim: Frontier) -> tuple[float, float] | None:
    """The leader's and follower's times, furthest apart, at which the claim meets the release."""
    claimed = slice(release.at_m.searchsorted(claim.at_m[-1] + TOUCH_M / 2, "right"))
    if not claimed.stop:
        return None
    inside = slice(
        claim.at_m.searchsorted(release.at_m[0]), claim.at_m.searchsorted(release.at_m[-1])
    )
    leader_s = np.concatenate((release.time_s[claimed], release.when_s(claim.at_m[inside])))
    follower_s = np.concatenate((claim.when_s(release.at_m[claimed]), claim.time_s[inside]))
    offsets_s = leader_s - follower_s
    # Of equals take the first corner, so that rounding noise does not pick the place.
    best = (offsets_s >= offsets_s[offsets_s.argmax()] - 1e-7).argmax()
    return leader_s.item(best), follower_s.item(best)


def tightest_offsets_s(releases: Sequence[Frontier], claims: Sequence[Frontier]) -> FloatArray:
    """The difference of the two times of `tightest`, for every release and claim."""
    at_m, time_s, starts = _corners(releases, -np.inf, np.inf)
    offsets_s = np.empty((len(releases), len(claims)))
    for column, claim in enumerate(claims):
        claimed = at_m <= claim.at_m[-1] + TOUCH_M / 2
        at_corners_s = np.where(claimed, time_s - claim.when_s(at_m), -np.inf)
        offsets_s[:, column] = np.maximum.reduceat(at_corners_s, starts)
    at_m, time_s, starts = _corners(claims, at_m.min(), at_m.max())
    for row, release in enumerate(releases):
        inside = (at_m >= release.at_m[0]) & (at_m < release.at_m[-1])
        at_corners_s = np.where(inside, release.when_s(at_m) - time_s, -np.inf)
        offsets_s[row] = np.maximum(offsets_s[row], np.maximum.reduceat(at_corners_s, starts))
    return offsets_s


def _corners(
    frontiers: Sequence[Frontier], from_m: float, to_m: float
) -> tuple[FloatArray, FloatArray, list[int]]:
    """The corners of all in a range, end to end, and where those of each begin."""
    at_m, time_s = [], []
    for own in frontiers:
        first = min(int(own.at_m.searchsorted(from_m)), len(own.at_m) - 1)  # none may be empty
        kept = slice(first, max(int(own.at_m.searchsorted(to_m, "right")), first + 1))
        at_m.append(own.at_m[kept])
        time_s.append(own.time_s[kept])
    starts = list(accumulate(map(len, at_m[:-1]), initial=0))
    return np.concatenate(at_m), np.concatenate(time_s), starts
