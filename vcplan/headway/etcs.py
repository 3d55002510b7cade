"""ETCS level 2 and hybrid level 3: a block is claimed once the moving-block claim reaches it."""

from dataclasses import replace

from vcplan.headway.blocks import BlockRule
from vcplan.headway.moving_block import MovingBlock
from vcplan.headway.places import Place
from vcplan.headway.rule import Bound, Cause, Move
from vcplan.model.signalling import Parameters
from vcplan.running.blocks import Blocks
from vcplan.running.leg import Leg


class Etcs(BlockRule):
    """Fixed blocks with braking supervised in the cab."""

    def __init__(self, name: str, p: Parameters, blocks: Blocks) -> None:
        super().__init__(name, blocks, 0.0, 0.0, 0.0)
        self._gap = MovingBlock(p, name)
        self.slack_m = max(self.slack_m, self._gap.slack_m)

    def bound(self, leader: Move, follower: Move, place: Place) -> Bound | None:
        # The margin past a stop still holds where the stop is close to the end of its block.
        blocks, gap = (
            super().bound(leader, follower, place),
            self._gap.bound(leader, follower, place),
        )
        return gap if blocks is None or (gap and gap.offset_s > blocks.offset_s + 1e-6) else blocks

    def claim_s(self, leg: Leg, block: int) -> float:
        return self.needs_clear_s(leg, self.signals_m[block])

    def needs_clear_s(self, leg: Leg, at_m: float) -> float:
        return self._gap.needs_clear_s(leg, at_m)

    def cause(self, bound: Bound, leader: Leg, follower: Leg) -> Cause:
        span_m = self.span_m(bound)
        inside = self._gap.cause(bound, leader, follower)
        return replace(inside, exit_m=span_m[1], gap_m={}, margin_m={}, block_m=span_m)

    def reach_m(self, leg: Leg) -> float:
        return self._gap.reach_m(leg)
