"""A switch that has to be set anew between two trains is a block of its own."""

import numpy as np

from vcplan.headway.overlap import TOUCH_M, Frontier, first_reached
from vcplan.headway.places import Place
from vcplan.headway.rule import Bound, Cause, Move
from vcplan.headway.sampling import Distances, Moving, sampled
from vcplan.model.signalling import Parameters
from vcplan.running.leg import Leg


class SwitchRule:
    """The follower's emergency braking distance may reach a switch only once it is set."""

    name = "switch"

    def __init__(self, parameters: Parameters, by_radio: bool) -> None:
        self.parameters, self._by_radio = parameters, by_radio
        self.slack_m = parameters.switch_margin_m + parameters.static_margin_m + 1
        self._reaches: dict[Leg, tuple[Frontier, float]] = {}

    def bound(self, leader: Move, follower: Move, place: Place) -> Bound | None:
        p = self.parameters
        block_m, clear_m = place.from_m - p.switch_margin_m, place.to_m + leader.leg.length_m
        cap_m = follower.to_m + (p.static_margin_m if follower.stops else 0.0)
        if not (leader.from_m < clear_m <= leader.to_m and follower.from_m < block_m <= cap_m):
            return None
        reach = self._reach(follower.leg)[0]
        if reach.at_m[-1] < block_m - TOUCH_M / 2:
            return None
        follower_s = float(reach.when_s(block_m))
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
        return self._reach(leg)[1] + self.parameters.switch_margin_m

    def _reach(self, leg: Leg) -> tuple[Frontier, float]:
        """Where the train could stop, and the furthest that this is ahead of it."""
        if leg not in self._reaches:
            train = Moving(leg.brakes, leg.profile.at_m, leg.profile.speed_mps)
            found = sampled(leg.profile.time_s, train, self._stop_m, leg.brakes.plain)
            times_s, head_m, (stop_m,) = found
            self._reaches[leg] = first_reached(times_s, head_m + stop_m), float(np.max(stop_m))
        return self._reaches[leg]

    def _stop_m(self, train: Moving) -> Distances:
        if self._by_radio and (etcs := train.brakes.supervision):
            return (etcs.indication_m(train.head_m, train.speed_mps),)
        build_up_s = self.parameters.switch_build_up_s
        return (train.brakes.emergency_m(train.head_m, train.speed_mps, build_up_s),)
