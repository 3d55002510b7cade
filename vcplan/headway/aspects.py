"""Lineside signals with any number of aspects: a driver must never see a restrictive one."""

from bisect import bisect_right

import numpy as np

from vcplan.headway.blocks import BlockRule
from vcplan.headway.rule import Bound, Cause
from vcplan.model.signalling import Parameters
from vcplan.running.blocks import Blocks
from vcplan.running.leg import Leg


class Aspects(BlockRule):
    """A block is claimed as the driver sights the first signal that would warn of it."""

    def __init__(self, name: str, p: Parameters, blocks: Blocks) -> None:
        super().__init__(name, blocks, p.overlap_m, p.setup_s + p.sighting_s, p.release_s)
        self.parameters = p
        self._warning_m = float(np.subtract(blocks.signals_m[:-1], blocks.warnings_m).max())

    def claim_s(self, leg: Leg, block: int) -> float:
        return leg.profile.passing(self.blocks.warnings_m[block])[0]

    def needs_clear_s(self, leg: Leg, at_m: float) -> float:
        """It is warned of from as far as the signal before it is."""
        block = bisect_right(self.signals_m, at_m) - 1
        warning_m = at_m - self.signals_m[block] + self.blocks.warnings_m[block]
        return leg.profile.passing(warning_m)[0] - self.parameters.sighting_s

    def cause(self, bound: Bound, leader: Leg, follower: Leg) -> Cause:
        p, span_m = self.parameters, self.span_m(bound)
        return Cause(span_m[1], p.setup_s, p.sighting_s, p.release_s, block_m=span_m)

    def reach_m(self, leg: Leg) -> float:
        return self._warning_m
