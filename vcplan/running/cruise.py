"""The cruising speed at which a leg takes a given time."""

import math
from bisect import bisect_left
from collections.abc import Callable, Sequence
from functools import partial
from itertools import pairwise

from vcplan.running.ceiling import ProfileSection
from vcplan.running.outline import Outline
from vcplan.running.profile import Profile, StallError

_TOLERANCE_S = 1e-5


def cruise_for(
    target_s: float,
    running_s: Callable[[float], float],
    distance_m: float,
    top_mps: float,
    least_mps: float | None = None,
) -> float:
    """A speed below `top_mps` that takes `target_s`, or a hair longer.

    Regula falsi (Illinois) on the pace, in which running time is nearly linear. With
    `least_mps` the run may top its cruising speed, and the target may be out of reach either way.
    """

    def excess_s(pace: float) -> float:
        try:
            return running_s(1 / pace) - target_s - _TOLERANCE_S
        except StallError:  # too slow to rush a gradient; a faster trial may still do
            return math.inf

    fast, slow = 1 / top_mps, (target_s + 2 * _TOLERANCE_S) / distance_m
    fast_s, slow_s = excess_s(fast), excess_s(slow)
    if least_mps and fast_s >= -_TOLERANCE_S:
        return top_mps
    while least_mps and slow_s < 0:
        if slow >= 1 / least_mps:
            return least_mps
        fast, fast_s, slow = slow, slow_s, min(2 * slow, 1 / least_mps)
        slow_s = excess_s(slow)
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


def stalls(run_at: Callable[[float], Outline], cruise_mps: float) -> bool:
    try:
        run_at(cruise_mps)
    except StallError:
        return True
    return False


def keeping_times(
    marks: Sequence[tuple[float, float]],
    sections: Sequence[ProfileSection],
    run_of: Callable[[Sequence[ProfileSection], float], Outline],
    top_mps: float,
) -> Profile:
    """A profile that passes each position at its time, or as soon after as the train can."""
    ends_m = [section.end_m for section in sections]
    inner_m = [at_m for at_m, _ in marks[1:-1]]
    cuts_m = sorted({*ends_m, *inner_m})
    pieces = [
        (sections[bisect_left(ends_m, m)]._replace(end_m=m), bisect_left(inner_m, m))
        for m in cuts_m
    ]
    cruises_mps = [top_mps] * (len(marks) - 1)

    def outline() -> Outline:
        capped = [
            ProfileSection(end_m, min(limit_mps, cruises_mps[span]), permille)
            for (end_m, limit_mps, permille), span in pieces
        ]
        return run_of(capped, top_mps)

    def clock_s(at_m: float, span: int, cruise_mps: float, since_s: float = 0.0) -> float:
        cruises_mps[span] = cruise_mps
        run = outline()
        return run.passing_s(at_m) - run.passing_s(marks[0][0]) - since_s

    # Braking for a slower span starts in the one before, so go over them more than once.
    for _ in range(3):
        for span, ((from_m, _), (to_m, due_s)) in enumerate(pairwise(marks)):
            since_s = clock_s(from_m, span, top_mps)
            if clock_s(to_m, span, top_mps) < due_s - 1e-3:
                running_s = partial(clock_s, to_m, span, since_s=since_s)
                cruises_mps[span] = cruise_for(due_s - since_s, running_s, to_m - from_m, top_mps)
    return outline().profile()
