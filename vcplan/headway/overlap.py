"""The offset at which a claim just stays behind a release, both piecewise linear in time."""

from collections.abc import Sequence
from itertools import accumulate

import numpy as np

from vcplan.running.profile import FloatArray

TOUCH_M = 1e-6


class Curve:
    """A position over time. It may recede, as a claim does while its train brakes."""

    def __init__(self, time_s: FloatArray, at_m: FloatArray) -> None:
        self.time_s, self.at_m = time_s, at_m
        self.furthest_m = np.maximum.accumulate(at_m)

    def first_reaches_s(self, at_m: FloatArray) -> FloatArray:
        """When the curve first gets to each position; its end for any beyond it."""
        after = self.furthest_m[:-1].searchsorted(at_m - TOUCH_M)
        before = np.maximum(after - 1, 0)
        from_m, from_s = self.at_m[before], self.time_s[before]
        share = (at_m - from_m) / np.maximum(self.at_m[after] - from_m, TOUCH_M)
        times_s: FloatArray = from_s + np.minimum(share, 1) * (self.time_s[after] - from_s)
        return times_s

    def reversed(self) -> "Curve":
        return Curve(-self.time_s[::-1], -self.at_m[::-1])


def tightest(release: Curve, claim: Curve) -> tuple[float, float] | None:
    """The leader's and follower's times, furthest apart, at which the claim meets the release.

    That lies at a corner of one curve or the other, so trying every corner is exact.
    """
    claimed = release.at_m <= claim.furthest_m[-1] + TOUCH_M / 2
    if not claimed.any():
        return None
    leader_s = release.time_s[claimed]
    follower_s = claim.first_reaches_s(release.at_m[claimed])
    inside = (claim.at_m >= release.at_m.min()) & (claim.at_m < release.at_m[-1])
    if inside.any():
        last_held_s = -release.reversed().first_reaches_s(-claim.at_m[inside])
        leader_s = np.concatenate((leader_s, last_held_s))
        follower_s = np.concatenate((follower_s, claim.time_s[inside]))
    offsets_s = leader_s - follower_s
    # Of equals take the first corner, so that rounding noise does not pick the place.
    best = int((offsets_s >= offsets_s.max() - 1e-7).argmax())
    return float(leader_s[best]), float(follower_s[best])


def tightest_offsets_s(releases: Sequence[Curve], claims: Sequence[Curve]) -> FloatArray:
    """The difference of the two times of `tightest`, for every release and claim."""
    at_m, time_s, starts = _corners(releases, -np.inf, np.inf)
    offsets_s = np.empty((len(releases), len(claims)))
    for column, claim in enumerate(claims):
        claimed = at_m <= claim.furthest_m[-1] + TOUCH_M / 2
        at_corners_s = np.where(claimed, time_s - claim.first_reaches_s(at_m), -np.inf)
        offsets_s[:, column] = np.maximum.reduceat(at_corners_s, starts)
    at_m, time_s, starts = _corners(claims, at_m.min(), at_m.max())
    for row, release in enumerate(releases):
        inside = (at_m >= release.at_m.min()) & (at_m < release.at_m[-1])
        at_corners_s = np.where(
            inside, -release.reversed().first_reaches_s(-at_m) - time_s, -np.inf
        )
        offsets_s[row] = np.maximum(offsets_s[row], np.maximum.reduceat(at_corners_s, starts))
    return offsets_s


def _corners(
    curves: Sequence[Curve], from_m: float, to_m: float
) -> tuple[FloatArray, FloatArray, list[int]]:
    """All curves' corners in a range, end to end, and where each curve's begin."""
    kept = [(curve.at_m >= from_m) & (curve.at_m <= to_m) for curve in curves]
    for keep in kept:
        keep[0] = True  # no curve may be empty
    return (
        np.concatenate([curve.at_m[keep] for curve, keep in zip(curves, kept, strict=True)]),
        np.concatenate([curve.time_s[keep] for curve, keep in zip(curves, kept, strict=True)]),
        [0, *accumulate(int(keep.sum()) for keep in kept[:-1])],
    )
