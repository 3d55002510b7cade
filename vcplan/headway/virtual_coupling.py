"""Virtual coupling: the follower can stop short of where the leader could come to rest.

The dynamic safety margin is that of Quaglietta et al. (2022), as used by Plasmeijer (2024).
"""

from collections.abc import Sequence

from vcplan.headway.gap import GapRule
from vcplan.model.stock import Stock
from vcplan.running.braking import braking_distance_m
from vcplan.running.profile import FloatArray


def _counted_rate_mps2(follower: Stock, leader: Stock) -> float:
    # Were the follower to count on outbraking the leader, they could touch before they stop.
    return min(follower.service_brake_mps2, leader.hardest_brake_mps2)


class VirtualCoupling(GapRule):
    """max(0, A) + max(0, B) is the largest of 0, A and A + B, as B > 0 implies A > 0.

    A is the difference in stopping distance and B the delays times the closing speed.
    """

    def needs_m(self, v: FloatArray, follower: Stock, leader: Stock) -> Sequence[FloatArray]:
        latency_m = self.latency_s * v
        stop_m = latency_m + braking_distance_m(v, _counted_rate_mps2(follower, leader))
        return latency_m, stop_m, stop_m + self.delay_s * v

    def credits_m(self, u: FloatArray, leader: Stock) -> Sequence[FloatArray | float]:
        stop_m = braking_distance_m(u, leader.hardest_brake_mps2)
        return 0.0, stop_m, stop_m + self.delay_s * u

    def braking_m(self, v: float, u: float, follower: Stock, leader: Stock) -> tuple[float, float]:
        stop_m = braking_distance_m(v, _counted_rate_mps2(follower, leader))
        total_m = max(0.0, stop_m - braking_distance_m(u, leader.hardest_brake_mps2))
        relative_m = min(
            total_m, max(0.0, stop_m - braking_distance_m(u, leader.service_brake_mps2))
        )
        return relative_m, total_m - relative_m

    def closing_mps(self, v: float, u: float) -> float:
        return max(0.0, v - u)
