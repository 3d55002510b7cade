"""Drops the labels of a sweep that cannot end better than another of their group.

The rest of the line asks for some gaps, and the period is the sum, over the trains, of the wider
of the label's gap and that asked. So where a rival's gap is wider, it costs at most the difference.
Where it is narrower, it surely gains only what lies above the most that can be asked. A rival whose
sure gains cover those costs ends no worse, whatever follows.
"""

import numpy as np

from vcplan.planning.deadline import Deadline
from vcplan.planning.search.ring import IntArray
from vcplan.running.profile import FloatArray

_RIVALS = 24  # how many better labels each is compared with
_ROUNDING_S = 1e-3


def undominated(
    group: IntArray,
    gaps_s: FloatArray,
    enough_s: FloatArray | float,
    floor_s: FloatArray,
    deadline: Deadline,
) -> IntArray:
    """The labels to keep. Arrays are by label, or by [gap, label].

    `enough_s` is the most that can be asked, and `floor_s` a period that the label needs anyway.
    Where `enough_s` is infinite, a rival must be no wider in any row, so those may be any spans.
    """
    if not len(group):
        return np.arange(0)
    # A row for each gap up to what can be asked, and one for the sum of all that lies above.
    within_s = np.minimum(gaps_s, enough_s)
    total_s = gaps_s.sum(axis=0)
    rows_s = np.vstack([within_s, total_s - within_s.sum(axis=0), floor_s])
    group = np.unique(group, return_inverse=True)[1]
    deadline.check()
    rank_s = np.maximum(total_s, floor_s) + 1e-3 * (total_s + floor_s)
    open_ = np.argsort(group + (rank_s - rank_s.min()) / (np.ptp(rank_s) + 1))
    group, rows_s, kept = group[open_], rows_s.take(open_, axis=1), []
    for _ in range(_RIVALS):
        # Each round, the best label left in a group knocks out those that it dominates.
        deadline.check()
        heads = np.flatnonzero(np.diff(group, prepend=-1))
        kept.append(open_[heads])
        wider_s = np.repeat(rows_s[:, heads], np.diff(heads, append=len(group)), axis=1) - rows_s
        cost_s = wider_s[:-2].clip(min=0).sum(axis=0) + wider_s[-2]
        left = np.flatnonzero(np.maximum(cost_s, wider_s[-1]) > _ROUNDING_S)
        open_, group, rows_s = open_[left], group[left], rows_s.take(left, axis=1)
        if not len(left):
            break
    return np.concatenate([*kept, open_])
