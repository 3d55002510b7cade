"""All the brakes of one train on one line."""

from collections.abc import Hashable
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from vcplan.model.base import GRAVITY_MPS2, KMH_PER_MPS
from vcplan.model.corridor import Corridor
from vcplan.model.errors import placed
from vcplan.model.etcs import NationalValues
from vcplan.model.spans import Gradient
from vcplan.model.steps import Stepped, Steps
from vcplan.model.stock import Stock
from vcplan.running.braking import LEAST_MPS2, Brake
from vcplan.running.slopes import FloatArray, Slopes, middles_m
from vcplan.running.supervision import Supervision

# Where the mean gradient under the train changes, it is taken in steps of so many per mille.
_BRAKING_STEP, _DRIVING_STEP = 0.5, 2.0


class Brakes:
    """Trains of one stock and length share these."""

    def __init__(
        self,
        stock: Stock,
        length_m: float,
        gradients: tuple[Gradient, ...],
        at_head: bool,
        national: NationalValues,
    ) -> None:
        self.stock, self.length_m = stock, length_m
        self.slopes = Slopes(gradients, 0.0 if at_head else length_m)
        self.mps2_per_permille = GRAVITY_MPS2 / 1000 / stock.rotating_mass_factor
        self.service_rates = Steps.of(stock.service_brake_mps2)
        etcs = stock.etcs
        self.supervision = Supervision(etcs, national, length_m, gradients) if etcs else None
        rates = stock.service_brake_mps2, stock.emergency_brake_mps2, stock.hardest_brake_mps2
        # Whether every distance is a parabola in the speed, wherever the train is.
        self.plain = self.slopes.level and not (
            self.supervision or any(isinstance(own, tuple) for own in rates)
        )
        self._behind: dict[Hashable, Brake] = {}

    @cached_property
    def service(self) -> Brake:
        return self._brake(self.stock.service_brake_mps2)

    @cached_property
    def emergency(self) -> Brake:
        return self._brake(self.stock.emergency_brake_mps2)

    @cached_property
    def hardest(self) -> Brake:
        return self._brake(self.stock.hardest_brake_mps2)

    @property
    def as_leader(self) -> Hashable:
        """The same for trains behind which a coupled follower brakes alike."""
        return self.stock.hardest_brake_mps2 if self.slopes.level else self

    @cached_property
    def driving_cuts_m(self) -> FloatArray:
        return np.empty(0) if self.slopes.level else self.slopes.cuts_m(_DRIVING_STEP)

    @cached_property
    def felt(self) -> tuple[FloatArray, FloatArray]:
        """Cuts, and the gradient before each and after the last."""
        if self.slopes.level:
            return np.empty(0), np.zeros(1)
        cuts_m = self.slopes.cuts_m(_BRAKING_STEP)
        return cuts_m, np.pad(self.slopes.mean_permille(middles_m(cuts_m)), 1)

    def behind(self, leader: "Brakes", margin_m: float) -> Brake:
        """The service brake, as far as a coupled follower may count on it.

        If it nowhere outbrakes a leader that is just the margin ahead, the two are closest either
        as they start to brake or once they stand.
        """
        if (key := (leader.as_leader, margin_m)) not in self._behind:
            ahead_m = margin_m + leader.length_m
            self._behind[key] = self.service.no_harder_than(leader.hardest, ahead_m)
        return self._behind[key]

    def claim_m(self, at_m: FloatArray, v: FloatArray, build_up_s: float) -> FloatArray:
        """The track that it needs for an ordinary stop, if it is told to brake here."""
        if self.supervision:
            return self.supervision.indication_m(at_m, v)
        return build_up_s * v + self.service.distance_m(at_m + build_up_s * v, v)

    def emergency_m(self, at_m: FloatArray, v: FloatArray, build_up_s: float) -> FloatArray:
        return build_up_s * v + self.emergency.distance_m(at_m + build_up_s * v, v)

    def _brake(self, rates: Stepped) -> Brake:
        cuts_m, permille = self.felt
        return Brake.of(Steps.of(rates), cuts_m, self.mps2_per_permille * permille)


_shared = lru_cache(maxsize=256)(Brakes)


def brakes_of(corridor: Corridor, name: str, units: int = 1) -> Brakes:
    stock = corridor.stock_named(name)
    at_head = corridor.gradient_at == "head"
    with placed(corridor.origin.place(("stock", name, "etcs"))):
        brakes = _shared(stock, stock.length_m * units, corridor.gradients, at_head, corridor.etcs)
    if brakes.slopes.level:
        return brakes
    cuts_m, permille = brakes.felt
    felt = _Felt(cuts_m, -brakes.mps2_per_permille * permille, brakes.slopes.length_m)
    for key in ("service_brake_mps2", "emergency_brake_mps2"):
        _require_holding(corridor, name, key, Steps.of(getattr(stock, key)), felt)
    if etcs := brakes.supervision:
        felt = _Felt(etcs.cuts_m, -etcs.gravity_mps2, brakes.length_m)
        weaker = etcs.safe.emergency.combined(etcs.safe.service, min)
        _require_holding(corridor, name, "safe deceleration under etcs", weaker, felt)
    return brakes


class _Felt(NamedTuple):
    """The pull of the gradients before each cut, on a train of some length."""

    cuts_m: FloatArray
    pull_mps2: FloatArray
    length_m: float


def _require_holding(corridor: Corridor, name: str, brake: str, rates: Steps, felt: _Felt) -> None:
    """At the speeds that the limits allow there."""
    cuts_m, pull_mps2, length_m = felt
    line_kmh = min(corridor.line_speed_kmh, corridor.stock[name].max_kmh)
    limits = [limit for limit in corridor.speed_limits if limit.applies_to(name)]
    doubtful = np.flatnonzero(pull_mps2 > min(rates.values) - LEAST_MPS2)
    for piece in sorted(doubtful, key=lambda k: -round(float(pull_mps2[k]), 6)):
        at_m = (cuts_m[piece - 1] + cuts_m[piece]) / 2
        kmh = min([line_kmh, *(s.kmh for s in limits if s.from_m <= at_m <= s.to_m + length_m)])
        if (rate_mps2 := rates.least_below(kmh / KMH_PER_MPS)) - pull_mps2[piece] < LEAST_MPS2:
            number, slope = steepest_under(corridor, at_m, length_m, -1)
            raise corridor.error(
                ("gradients", number),
                f"stock {name} cannot be held on the descent of {-slope.permille:g} per mille from "
                f"{corridor.post_m(slope.from_m):.10g} m{' on the way back' * corridor.returning}: "
                f"that pulls at {pull_mps2[piece]:.3f} m/s², and its {brake} is {rate_mps2:.3g}.",
                "Check the gradient, which is in per mille, and the stock's brakes.",
            )


def steepest_under(
    corridor: Corridor, head_m: float, length_m: float, sign: int
) -> tuple[int, Gradient]:
    """Of the gradients under a train, with its number: uphill, or with a sign of -1 downhill."""

    def rank(numbered: tuple[int, Gradient]) -> tuple[bool, float]:
        slope = numbered[1]
        return slope.from_m <= head_m < slope.to_m + length_m, sign * slope.permille

    return max(enumerate(corridor.gradients), key=rank)
