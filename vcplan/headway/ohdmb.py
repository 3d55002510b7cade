"""Optimised headway distance moving block (Duan 2018).

The follower can stop short of the leader's tail in an emergency, and short of where the leader
could come to rest with its service brake.
"""

from collections.abc import Sequence

from vcplan.headway.gap import GapRule
from vcplan.model.stock import Stock
from vcplan.running.braking import braking_distance_m
from vcplan.running.profile import FloatArray


class Ohdmb(GapRule):
    """The gap is the longer of an emergency stop and the difference in stopping distance."""

    def needs_m(self, v: FloatArray, follower: Stock, leader: Stock) -> Sequence[FloatArray]:
        delays_m = (self.latency_s + self.parameters.brake_build_up_s + self.delay_s) * v
        rates = follower.emergency_brake_mps2, follower.service_brake_mps2
        return [delays_m + braking_distance_m(v, rate_mps2) for rate_mps2 in rates]

    def credits_m(self, u: FloatArray, leader: Stock) -> Sequence[FloatArray | float]:
        return 0.0, braking_distance_m(u, leader.hardest_brake_mps2)

    def braking_m(self, v: float, u: float, follower: Stock, leader: Stock) -> tuple[float, float]:
        relative_m = braking_distance_m(v, follower.service_brake_mps2) - braking_distance_m(
            u, leader.hardest_brake_mps2
        )
        braking_m = max(braking_distance_m(v, follower.emergency_brake_mps2), relative_m)
        return self.parameters.brake_build_up_s * v + braking_m, 0.0
