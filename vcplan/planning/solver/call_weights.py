"""Weights of calls as the whole numbers that the solver takes."""

import math
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

from vcplan.model.service import Stops

_LARGEST = 10**12  # with 2,400 calls, a sum still fits a float exactly


class WholeWeights(NamedTuple):
    """By station. They are exact where they can be, and else rounded up, so bounds stay true."""

    given: Mapping[int, Fraction]
    whole: Mapping[int, int]
    step: Fraction  # what a whole weight of one stands for

    @classmethod
    def of(cls, weights: Mapping[int, float]) -> "WholeWeights":
        given = {station: Fraction(repr(weight)) for station, weight in weights.items()}
        denominator = math.lcm(*(weight.denominator for weight in given.values()))
        common = math.gcd(*(int(weight * denominator) for weight in given.values())) or 1
        step = max(Fraction(common, denominator), max(given.values()) / _LARGEST)
        return cls(given, {station: math.ceil(w / step) for station, w in given.items()}, step)

    def total(self, stops: Sequence[Stops]) -> Fraction:
        return Fraction(sum(self.given.get(station, 0) for own in stops for station in own))
