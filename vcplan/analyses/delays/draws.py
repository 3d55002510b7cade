"""Random entry and dwell delays."""

import numpy as np

from vcplan.analyses.common.chance import Disturbance, Seconds
from vcplan.analyses.delays.events import DelayNetwork


def draws_s(
    network: DelayNetwork,
    entry: Disturbance,
    dwell: Disturbance,
    seed: tuple[int, ...],
    cycles: int,
    runs: int,
) -> Seconds:
    """By cycle, leg and run, the delay that arises before the leg starts.

    Each train and station has its own stream, so all levels and plans meet the same delays.
    """
    drawn_s = np.zeros((cycles, len(network.legs), runs), np.float32)
    for number, leg in enumerate(network.legs):
        event = network.events[leg.events[0]]
        if event.departs and not event.calls:  # it has only waited there, with its doors shut
            continue
        stream = np.random.default_rng([*seed, event.train, event.station, event.departs])
        chances = 1 - stream.random((cycles, runs), np.float32)
        drawn_s[:, number] = (dwell if event.departs else entry).drawn_s(chances)
    return drawn_s
