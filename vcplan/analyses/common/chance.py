"""Random delays, and what repeated runs say about their mean."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from vcplan.running.profile import FloatArray

WARM_UP_H = 4  # of a simulated run, before anything is counted

# Single precision halves the work and still resolves milliseconds.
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
    """Which share of trains or calls is delayed, and by how much."""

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


class SampleMean(NamedTuple):
    """The mean of repeated runs, and half the width of its 95% interval."""

    mean: float
    ci: float  # half the width of its 95% confidence interval


def estimate(by_run: FloatArray) -> SampleMean:
    """Trains of one run share their delays, so only whole runs count as independent."""
    freedom = len(by_run) - 1
    student = 1.96 + 2.372 / freedom + 2.823 / freedom**2  # Cornish-Fisher series of t at 97.5%
    return SampleMean(
        float(by_run.mean()), student * float(by_run.std(ddof=1)) / len(by_run) ** 0.5
    )
