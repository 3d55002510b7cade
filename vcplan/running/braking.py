"""How a brake slows a train: at a rate for each band of speeds, plus what the gradient adds.

Every rule and every run asks here. Only the checker works it out for itself.
"""

import math
from collections.abc import Sequence
from typing import Self, TypeVar

import numpy as np

from vcplan.model.steps import Steps
from vcplan.running.slopes import FloatArray

_Speed = TypeVar("_Speed", float, FloatArray)

LEAST_MPS2 = 0.01  # a brake with less to spare does not hold the train
_ENDS_M = 1e8  # beyond any position


def braking_distance_m(speed_mps: _Speed, rate_mps2: float, to_mps: float = 0.0) -> _Speed:
    """At one rate: to a stand, or down to a lower speed."""
    return (speed_mps * speed_mps - to_mps * to_mps) / (2 * rate_mps2)


def braking_speed_mps(distance_m: float, rate_mps2: float, to_mps: float = 0.0) -> float:
    """The inverse: the highest speed from which that can be done within a distance."""
    return math.sqrt(to_mps * to_mps + 2 * rate_mps2 * distance_m)


class Brake:
    """One brake of one train, along a line. Positions are the head's.

    Within a band of speeds, v²/2 falls by the deceleration summed along the track. That sum is
    tabulated for each band, so a distance takes two look-ups a band.
    """

    def __init__(
        self, from_mps: Sequence[float], cuts_m: FloatArray, rates_mps2: FloatArray
    ) -> None:
        """`rates_mps2` are by band and piece: before each cut, and after the last."""
        self._from_mps, self._cuts_m = tuple(from_mps), cuts_m
        self._rates_mps2 = np.maximum(rates_mps2, LEAST_MPS2)
        self._bands_mps = list(zip(from_mps, [*from_mps[1:], math.inf], strict=True))
        self._edges_m = np.concatenate(([-_ENDS_M], cuts_m, [_ENDS_M]))
        sums = np.cumsum(self._rates_mps2 * np.diff(self._edges_m), axis=1)
        self._sums = np.concatenate((np.zeros((len(sums), 1)), sums), axis=1)
        self.constant_mps2 = float(rates_mps2[0, 0]) if rates_mps2.size == 1 else None

    @classmethod
    def of(cls, rates: Steps, cuts_m: FloatArray, gravity_mps2: FloatArray) -> Self:
        """With what the gradient adds before each cut, and after the last."""
        return cls(rates.from_mps, cuts_m, np.add.outer(rates.values, gravity_mps2))

    def distance_m(self, at_m: FloatArray, speed_mps: FloatArray) -> FloatArray:
        """To a stand, braking from these positions on."""
        if self.constant_mps2:
            return braking_distance_m(speed_mps, self.constant_mps2)
        return self.reaches_m(at_m, speed_mps, 0.0) - at_m

    def reaches_m(
        self, at_m: FloatArray | float, speed_mps: FloatArray | float, to_mps: FloatArray | float
    ) -> FloatArray:
        """Where the braking curve through a position and speed has another speed, lower or not."""
        found_m = np.full(np.broadcast(at_m, speed_mps, to_mps).shape, at_m, dtype=np.float64)
        bands = [
            ((_within(speed_mps, *band_mps) ** 2 - _within(to_mps, *band_mps) ** 2) / 2, sums)
            for band_mps, sums in zip(self._bands_mps, self._sums, strict=True)
        ]
        for one_way, in_order in ((np.greater, bands[::-1]), (np.less, bands)):
            for lost, sums in in_order:
                if np.count_nonzero(moves := one_way(lost, 0.0)):
                    reached = np.interp(found_m, self._edges_m, sums) + lost
                    np.copyto(found_m, np.interp(reached, sums, self._edges_m), where=moves)
        return found_m

    def speed_mps(self, at_m: float, speed_mps: FloatArray, where_m: FloatArray) -> FloatArray:
        """The inverse: that curve's speed at other positions, before or after."""
        squares: FloatArray = np.zeros(1)
        for (low_mps, high_mps), sums in zip(self._bands_mps, self._sums, strict=True):
            near_mps = np.clip(speed_mps, low_mps, high_mps)
            near_m = self.reaches_m(at_m, speed_mps, near_mps)
            lost = np.interp(where_m, self._edges_m, sums) - np.interp(near_m, self._edges_m, sums)
            squares = (
                squares + np.clip(near_mps**2 - 2 * lost, low_mps**2, high_mps**2) - low_mps**2
            )
        return np.sqrt(np.maximum(squares, 0.0))

    def no_harder_than(self, other: "Brake", ahead_m: float) -> "Brake":
        """At any speed, and than the other would be so far ahead."""
        from_mps = sorted({*self._from_mps, *other._from_mps})
        cuts_m = np.union1d(self._cuts_m, other._cuts_m - ahead_m)
        at_m = np.concatenate(([-_ENDS_M], cuts_m)) + 1e-6
        own, others = self._table(from_mps, at_m), other._table(from_mps, at_m + ahead_m)
        return Brake(from_mps, cuts_m, np.minimum(own, others))

    def _table(self, speeds_mps: Sequence[float], at_m: FloatArray) -> FloatArray:
        bands = np.searchsorted(self._from_mps, speeds_mps, "right") - 1
        return self._rates_mps2[np.ix_(bands, self._cuts_m.searchsorted(at_m))]


def _within(speed_mps: FloatArray | float, low_mps: float, high_mps: float) -> FloatArray | float:
    """As `np.clip`, which takes several times as long on so few values."""
    if isinstance(speed_mps, float):
        return min(max(speed_mps, low_mps), high_mps)
    return np.minimum(np.maximum(speed_mps, low_mps), high_mps)
