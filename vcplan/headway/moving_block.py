"""Moving block: the follower can always stop short of the leader's tail."""

from collections.abc import Sequence

import numpy as np

from vcplan.headway.gap import GapRule
from vcplan.headway.sampling import Distances, Moving
from vcplan.running.brakes import Brakes
from vcplan.running.profile import FloatArray


class MovingBlock(GapRule):
    """The gap is the follower's whole braking distance, with delays and margins."""

    gives_credit = False

    def needs_m(self, follower: Moving, leader: Brakes) -> Sequence[FloatArray]:
        return ((self.latency_s + self.delay_s) * follower.speed_mps + self._stop_m(follower),)

    def credits_m(self, leader: Moving) -> Distances:
        return (0.0,)

    def braking_m(self, follower: Moving, leader: Moving) -> tuple[FloatArray, FloatArray]:
        return self._stop_m(follower), np.zeros_like(follower.speed_mps)

    def _stop_m(self, train: Moving) -> FloatArray:
        build_up_s = self.parameters.brake_build_up_s
        return train.brakes.claim_m(self._told_at_m(train), train.speed_mps, build_up_s)
