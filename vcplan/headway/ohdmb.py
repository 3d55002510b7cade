"""Optimised headway distance moving block (Duan 2018).

The follower can stop short of the leader's tail in an emergency, and short of where the leader
could come to rest with its service brake.
"""

from collections.abc import Sequence

import numpy as np

from vcplan.headway.gap import GapRule
from vcplan.headway.sampling import Distances, Moving
from vcplan.running.brakes import Brakes
from vcplan.running.profile import FloatArray


class Ohdmb(GapRule):
    """The gap is the longer of an emergency stop and the difference in stopping distance."""

    def needs_m(self, follower: Moving, leader: Brakes) -> Sequence[FloatArray]:
        delays_m = (self.latency_s + self.delay_s) * follower.speed_mps
        return [delays_m + stop_m for stop_m in self._stops_m(follower)]

    def credits_m(self, leader: Moving) -> Distances:
        return 0.0, leader.brakes.hardest.distance_m(leader.head_m, leader.speed_mps)

    def braking_m(self, follower: Moving, leader: Moving) -> tuple[FloatArray, FloatArray]:
        emergency_m, service_m = self._stops_m(follower)
        braking_m = np.maximum(emergency_m, service_m - self.credits_m(leader)[1])
        return braking_m, np.zeros_like(braking_m)

    def _stops_m(self, train: Moving) -> tuple[FloatArray, FloatArray]:
        told = self._told_at_m(train), train.speed_mps, self.parameters.brake_build_up_s
        etcs = train.brakes.supervision
        emergency_m = etcs.intervention_m(*told[:2]) if etcs else train.brakes.emergency_m(*told)
        return emergency_m, train.brakes.claim_m(*told)
