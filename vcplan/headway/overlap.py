"""The offset at which a claim just stays behind a release, both piecewise linear in time."""

import numpy as np

from vcplan.running.profile import FloatArray

TOUCH_M = 1e-6


class Curve:
    """A position over time. It may recede, as a claim does while its train brakes."""

    def __init__(self, time_s: FloatArray, at_m: FloatArray) -> None:
        self.time_s, self.at_m = time_s, at_m
        self.furthest_m = np.maximum.accumulate(at_m)

    def first_reaches_s(self, at_m: FloatArray) -> FloatArray:
        """When the curve first gets to each position, none of which lies beyond it."""
        after = self.furthest_m.searchsorted(at_m - TOUCH_M)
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
