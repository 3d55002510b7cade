"""The one place where seconds become the solver's integers."""

import numpy as np

from vcplan.running.profile import FloatArray

TICKS_PER_S = 100
# A period one tick too short makes bounds creep round a loop of headways tick by tick.
# Coarser periods keep that rare; the plan is then timed exactly by longest paths.
PERIOD_STEP = 5


def at_least(seconds: float) -> int:
    """For a time that must be kept: rounded up."""
    return int(np.ceil(seconds * TICKS_PER_S - 1e-6))


def at_most(seconds: float) -> int:
    """For a time that may be used: rounded down."""
    return int(np.floor(seconds * TICKS_PER_S + 1e-6))


def each_at_least(seconds: FloatArray) -> list[int]:
    return list(np.ceil(seconds * TICKS_PER_S - 1e-6).astype(int).tolist())
