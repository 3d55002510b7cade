"""What each signalling level lets a train claim, written straight from the method."""

from typing import Protocol

import numpy as np

from vcplan.checker.replay import Replay, State
from vcplan.model.corridor import Corridor
from vcplan.model.signalling import MOVING_BLOCK, VIRTUAL_COUPLING
from vcplan.running.profile import FloatArray


class Claims(Protocol):
    name: str
    lead_s: float  # a claim is made this long before the train's position calls for it
    lag_s: float  # track is free this long after the train's position allows

    def reach_m(self, follower: Replay, leader: Replay) -> float:
        """No claim can meet a leader whose tail is further ahead than this."""

    def claimed_m(
        self, follower: Replay, state: State, leader: Replay, u: FloatArray, coupled: bool
    ) -> FloatArray: ...

    def released_m(self, tail_m: FloatArray) -> FloatArray: ...


class Gaps:
    """Moving block, with the coupled gap for the members of a platoon."""

    lead_s = lag_s = 0.0

    def __init__(self, corridor: Corridor, level: str) -> None:
        self.name = level
        self._plain = corridor.parameters(MOVING_BLOCK)
        self._coupled = corridor.parameters(VIRTUAL_COUPLING)

    def reach_m(self, follower: Replay, leader: Replay) -> float:
        return float(self._plain_gap_m(follower, np.float64(follower.top_mps)))

    def claimed_m(
        self, follower: Replay, state: State, leader: Replay, u: FloatArray, coupled: bool
    ) -> FloatArray:
        head_m, v, stop_m = state
        claim_m: FloatArray = np.minimum(
            head_m + self._plain_gap_m(follower, v), stop_m + self._plain.static_margin_m
        )
        if not coupled:
            return claim_m
        p = self._coupled
        e = leader.stock.hardest_brake_mps2
        b = min(follower.stock.service_brake_mps2, e)
        gap_m = (
            (p.release_s + p.setup_s + p.reaction_s) * v
            + np.maximum(0, v**2 / (2 * b) - u**2 / (2 * e))
            + (p.communication_s + p.control_s) * np.maximum(0, v - u)
        )
        return np.minimum(claim_m, np.minimum(head_m + gap_m, stop_m) + p.static_margin_m)

    def released_m(self, tail_m: FloatArray) -> FloatArray:
        return tail_m

    def _plain_gap_m(self, follower: Replay, v: FloatArray | np.float64) -> FloatArray | np.float64:
        p = self._plain
        return (
            (p.release_s + p.setup_s + p.reaction_s + p.brake_build_up_s) * v
            + v**2 / (2 * follower.stock.service_brake_mps2)
            + (p.communication_s + p.control_s) * v
            + p.static_margin_m
        )


def claims_of(corridor: Corridor, level: str) -> Claims:
    return Gaps(corridor, level)
