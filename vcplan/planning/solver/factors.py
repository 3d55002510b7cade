"""A table of headways as the largest of a few sums, each of a row term and a column term.

A train makes exactly one move in a step, so each sum is a linear inequality that always holds.
That gives a far tighter relaxation than one implication for every cell.
"""

from functools import lru_cache

import numpy as np

from vcplan.planning.solver import ticks
from vcplan.planning.tables import HeadwayTable
from vcplan.running.profile import FloatArray

Factor = tuple[list[int], list[int]]

_TRIALS = 6


@lru_cache(maxsize=20_000)
def factors(table: HeadwayTable, lowest_s: float) -> list[Factor]:
    """In ticks. No sum exceeds its cell, and some sum is within a tick or two of it."""
    cells = np.maximum(table.offsets_s, lowest_s)
    open_ = table.offsets_s > lowest_s
    found = []
    while open_.any():
        rows, columns = np.nonzero(open_)
        picks = np.unique(np.linspace(0, len(rows) - 1, _TRIALS).astype(int))
        trials = [_through_row(cells, row) for row in set(rows[picks])]
        trials += [_through_row(cells.T, column)[::-1] for column in set(columns[picks])]
        met = [np.add.outer(*trial) >= cells - 2 / ticks.TICKS_PER_S for trial in trials]
        best = int(np.argmax([(cover & open_).sum() for cover in met]))
        open_ &= ~met[best]
        found.append((ticks.each_at_least(trials[best][0]), ticks.each_at_least(trials[best][1])))
    return found


def _through_row(cells: FloatArray, row: int) -> tuple[FloatArray, FloatArray]:
    """The largest sum that meets one whole row."""
    by_row = (cells - cells[row]).min(axis=1)
    return by_row, (cells - by_row[:, None]).min(axis=0)
