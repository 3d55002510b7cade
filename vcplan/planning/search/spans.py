"""The least times between the trains of a ring, as they pass one station.

`spans_s[d, k, label]` runs from the train at place k to the one d + 1 places behind it. The first
row is the gaps. Without holds, a longer span is just the sum of its gaps. But a hold that narrows
the gap behind a train widens the one ahead, which only the longer spans remember. With the first
row alone, every train seems to have its longest hold for free: that is quicker, and still a bound.
"""

import numpy as np

from vcplan.planning.search.fronts import Advances
from vcplan.planning.search.ring import IntArray
from vcplan.running.profile import FloatArray


def arrive(spans_s: FloatArray, advances: Advances, advance: IntArray) -> FloatArray:
    """Moves the spans on to the end of the step, before any hold. Returns the least period."""
    time_s = advances.time_s.take(advance, axis=1)
    for d, row_s in enumerate(spans_s):
        row_s += _behind(time_s, d + 1) - time_s
    np.maximum(spans_s[0], advances.arriving_s.take(advance, axis=1), out=spans_s[0])
    return _close(spans_s)


def hold(spans_s: FloatArray, advances: Advances, advance: IntArray) -> FloatArray:
    """Moves them on past the holds. Returns the least period.

    A span shrinks by the longest hold of its first train, but the next must still arrive after
    that one has left.
    """
    hold_s, clearing_s, leaving_s = (
        own.take(advance, axis=1)
        for own in (advances.hold_s, advances.clearing_s, advances.leaving_s)
    )
    for d in reversed(range(1, len(spans_s))):
        spans_s[d] = np.maximum(spans_s[d] - hold_s, clearing_s + _behind(spans_s[d - 1], 1))
    spans_s[0] = np.maximum(spans_s[0] - hold_s, leaving_s)
    return _close(spans_s)


def behind_first_s(spans_s: FloatArray) -> FloatArray:
    """By [place, label], the least time since the first train."""
    behind_s = np.zeros(spans_s.shape[1:])
    for k in range(1, len(behind_s)):
        behind_s[k] = spans_s[k - 1, 0] if len(spans_s) > 1 else behind_s[k - 1] + spans_s[0, k - 1]
    return behind_s


def _close(spans_s: FloatArray) -> FloatArray:
    """Makes each span as long as any two that add up to it. Returns the span of a whole cycle."""
    if len(spans_s) == 1:
        return np.asarray(spans_s[0].sum(axis=0))
    for d in range(1, len(spans_s)):
        for part in range(d):
            both_s = spans_s[part] + _behind(spans_s[d - 1 - part], part + 1)
            np.maximum(spans_s[d], both_s, out=spans_s[d])
    cycles_s = [
        (spans_s[part] + _behind(spans_s[-1 - part], part + 1)).max(axis=0)
        for part in range((len(spans_s) + 1) // 2)
    ]
    return np.asarray(np.max(cycles_s, axis=0))


def _behind(by_place: FloatArray, places: int) -> FloatArray:
    return np.roll(by_place, -places, axis=0)
