"""Random entry and dwell delays."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from vcplan.analyses.delays.events import Event

# By cycle, event and run. Single precision halves the work and still resolves milliseconds.
Seconds = NDArray[np.float32]

# Each has mean 1, and gives the value that is exceeded with a chance in (0, 1].
DISTRIBUTIONS: dict[str, Callable[[Seconds], Seconds]] = {
    "exponential": lambda chance: -np.log(chance),
    "uniform": lambda chance: 2 * (1 - chance),
    "fixed": np.ones_like,
    "pareto": lambda chance: 2 * (np.power(chance, -1 / 3) - 1),  # type II with shape 3
}


@dataclass(frozen=True)
class Disturbance:
    share: float  # of the trains or calls
    mean_s: float  # among those
    distribution: str

    def drawn_s(self, chances: Seconds) -> Seconds:
        """One random number decides whether and how much, so a higher share only adds delay."""
        hit, delays_s = chances <= self.share, np.zeros_like(chances)
        if self.share > 0:
            delays_s[hit] = self.mean_s * DISTRIBUTIONS[self.distribution](
                chances[hit] / self.share
            )
        return delays_s


def draws_s(
    events: Sequence[Event],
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
