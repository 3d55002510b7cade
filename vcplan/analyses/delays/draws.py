"""Random entry and dwell delays."""

from collections.abc import Sequence

import numpy as np

from vcplan.analyses.common.chance import Disturbance, Seconds
from vcplan.analyses.delays.events import StationEvent


def draws_s(
    events: Sequence[StationEvent],
    entry: Disturbance,
    dwell: Disturbance,
    seed: tuple[int, ...],
    cycles: int,
    runs: int,
) -> Seconds:
    """Each train and station has its own stream, so all levels and plans meet the same delays."""
    drawn_s = np.zeros((cycles, len(events), runs), np.float32)
    for number, event in enumerate(events):
        if event.departs or event.reserve_s is None:
            stream = np.random.default_rng([*seed, event.train, event.station, event.departs])
            chances = 1 - stream.random((cycles, runs), np.float32)
            drawn_s[:, number] = (dwell if event.departs else entry).drawn_s(chances)
    return drawn_s
