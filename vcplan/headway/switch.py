"""A switch that has to be set anew between two trains is a block of its own."""

import numpy as np

from vcplan.headway.overlap import TOUCH_M, Curve
from vcplan.headway.places import Place
from vcplan.headway.rule import Bound, Cause, Move
from vcplan.model.signalling import Parameters
from vcplan.running.braking import braking_distance_m
from vcplan.running.leg import Leg
from vcplan.running.profile import FloatArray


class SwitchRule:
    """The follower's emergency braking distance may reach a switch only once it is set."""

    name = "switch"

    def __init__(self, parameters: Parameters) -> None:
        self.parameters = parameters
        self.slack_m = parameters.switch_margin_m + parameters.static_margin_m + 1

    def bound(self, leader: Move, follower: Move, place: Place) -> Bound | None:
        p = self.parameters
        block_m, clear_m = place.from_m - p.switch_margin_m, place.to_m + leader.leg.length_m
        cap_m = follower.to_m + (p.static_margin_m if follower.stops else 0.0)
        if not (leader.from_m < clear_m <= leader.to_m and follower.from_m < block_m <= cap_m):
            return None
        profile = follower.profile
        reach = Curve(profile.time_s, profile.at_m + self._stop_m(follower.leg, profile.speed_mps))
        if reach.furthest_m[-1] < block_m - TOUCH_M / 2:
            return None
        follower_s = float(reach.first_reaches_s(np.array([block_m]))[0])
        leader_s = leader.profile.passing(clear_m)[0]
        fixed_s = p.switch_release_s + p.switch_setup_s + p.switch_reaction_s
        offset_s = (leader_s - leader.start_s) + fixed_s - (follower_s - follower.start_s)
        return Bound(offset_s, leader_s, follower_s, block_m, self)

    def cause(self, bound: Bound, leader: Leg, follower: Leg) -> Cause:
        p = self.parameters
        end_m = leader.profile.state(bound.leader_s)[0] - leader.length_m
        return Cause(
            end_m,
            p.switch_setup_s,
            p.switch_reaction_s,
            p.switch_release_s,
            block_m=(bound.at_m, end_m),
        )

    def reach_m(self, leg: Leg) -> float:
        stop_m = self._stop_m(leg, leg.profile.speed_mps)
        return float(stop_m.max()) + self.parameters.switch_margin_m

    def _stop_m(self, leg: Leg, v: FloatArray) -> FloatArray:
        return self.parameters.switch_build_up_s * v + braking_distance_m(
            v, leg.stock.emergency_brake_mps2
        )
