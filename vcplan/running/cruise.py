"""The cruising speed at which a leg takes a given time."""

import math
from collections.abc import Callable

from vcplan.running.profile import StallError

_TOLERANCE_S = 1e-5


def cruise_for(
    target_s: float, running_s: Callable[[float], float], distance_m: float, top_mps: float
) -> float:
    """A speed below `top_mps` that takes `target_s`, or a hair longer.

    Regula falsi (Illinois) on the pace, in which running time is nearly linear.
    """

    def excess_s(pace: float) -> float:
        try:
            return running_s(1 / pace) - target_s - _TOLERANCE_S
        except StallError:  # too slow to rush a gradient; a faster trial may still do
            return math.inf

    fast, slow = 1 / top_mps, (target_s + 2 * _TOLERANCE_S) / distance_m
    fast_s, slow_s = excess_s(fast), excess_s(slow)
    moved = 0
    for _ in range(80):
        share = 0.5 if math.isinf(slow_s) else fast_s / (fast_s - slow_s)
        pace = fast + share * (slow - fast)
        error_s = excess_s(pace)
        if abs(error_s) <= _TOLERANCE_S:
            return 1 / pace
        if error_s < 0:
            fast, fast_s, slow_s, moved = pace, error_s, slow_s / (2 if moved < 0 else 1), -1
        else:
            slow, slow_s, fast_s, moved = pace, error_s, fast_s / (2 if moved > 0 else 1), 1
    return 1 / slow
