"""Virtual coupling: the follower can stop short of where the leader could come to rest.

The dynamic safety margin is that of Quaglietta et al. (2022), as used by Plasmeijer (2024).
"""

from collections.abc import Hashable, Sequence

import numpy as np

from vcplan.headway.gap import GapRule
from vcplan.headway.sampling import Distances, Moving
from vcplan.running.brakes import Brakes
from vcplan.running.profile import FloatArray


class VirtualCoupling(GapRule):
    """max(0, A) + max(0, B) is the largest of 0, A, A + B and B.

    A is the difference in stopping distance and B the delays times the closing speed. On level
    track B > 0 implies A > 0, so the last term is left out there.
    """

    def needs_m(self, follower: Moving, leader: Brakes) -> Sequence[FloatArray]:
        latency_m, delay_m = (s * follower.speed_mps for s in (self.latency_s, self.delay_s))
        stop_m = latency_m + self._stop_m(follower, leader)
        terms_m = latency_m, stop_m, stop_m + delay_m, latency_m + delay_m
        return terms_m[: 4 - leader.slopes.level]

    def credits_m(self, leader: Moving) -> Distances:
        stop_m = leader.brakes.hardest.distance_m(leader.head_m, leader.speed_mps)
        delay_m = self.delay_s * leader.speed_mps
        return (0.0, stop_m, stop_m + delay_m, delay_m)[: 4 - leader.brakes.slopes.level]

    def braking_m(self, follower: Moving, leader: Moving) -> tuple[FloatArray, FloatArray]:
        stop_m = self._stop_m(follower, leader.brakes)
        total_m, relative_m = (
            np.maximum(0.0, stop_m - brake.distance_m(leader.head_m, leader.speed_mps))
            for brake in (leader.brakes.hardest, leader.brakes.service)
        )
        return np.minimum(total_m, relative_m), np.maximum(0.0, total_m - relative_m)

    def closing_mps(self, v: FloatArray, u: FloatArray) -> FloatArray:
        return np.maximum(0.0, v - u)

    def _of_leader(self, leader: Brakes) -> Hashable:
        return leader.as_leader

    def _stop_m(self, follower: Moving, leader: Brakes) -> FloatArray:
        brake = follower.brakes.behind(leader, self.parameters.static_margin_m)
        told = self._told_at_m(follower), follower.speed_mps
        if etcs := follower.brakes.supervision:  # it needs no driver's times, as it drives itself
            return np.maximum(brake.distance_m(*told), etcs.intervention_m(*told))
        return brake.distance_m(*told)
