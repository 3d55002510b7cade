"""Moving block: the follower can always stop short of the leader's tail."""

from collections.abc import Sequence

from vcplan.headway.gap import GapRule
from vcplan.model.stock import Stock
from vcplan.running.braking import braking_distance_m
from vcplan.running.profile import FloatArray


class MovingBlock(GapRule):
    """The gap is the follower's whole braking distance, with delays and margins."""

    def needs_m(self, v: FloatArray, follower: Stock, leader: Stock) -> Sequence[FloatArray]:
        seconds = self.latency_s + self.parameters.brake_build_up_s + self.delay_s
        return (seconds * v + braking_distance_m(v, follower.service_brake_mps2),)

    def credits_m(self, u: FloatArray, leader: Stock) -> Sequence[FloatArray | float]:
        return (0.0,)

    def braking_m(self, v: float, u: float, follower: Stock, leader: Stock) -> tuple[float, float]:
        build_up_m = self.parameters.brake_build_up_s * v
        return build_up_m + braking_distance_m(v, follower.service_brake_mps2), 0.0
