"""How a train brakes: at a constant rate, so that it takes (v² − u²) / 2b from v down to u.

Every rule and every run asks here. Only the checker works it out for itself.
"""

import math
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

_Speed = TypeVar("_Speed", float, NDArray[np.float64])


def braking_distance_m(speed_mps: _Speed, rate_mps2: float, to_mps: float = 0.0) -> _Speed:
    """To a stand, or down to a lower speed."""
    return (speed_mps * speed_mps - to_mps * to_mps) / (2 * rate_mps2)


def braking_speed_mps(distance_m: float, rate_mps2: float, to_mps: float = 0.0) -> float:
    """The inverse: the highest speed from which that can be done within a distance."""
    return math.sqrt(to_mps * to_mps + 2 * rate_mps2 * distance_m)
