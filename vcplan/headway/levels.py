"""Which rules make up each signalling level."""

from dataclasses import dataclass

from vcplan.headway.moving_block import MovingBlock
from vcplan.headway.rule import Rule
from vcplan.headway.switch import SwitchRule
from vcplan.headway.virtual_coupling import VirtualCoupling
from vcplan.model.corridor import Corridor
from vcplan.model.errors import InputError
from vcplan.model.signalling import MOVING_BLOCK, VIRTUAL_COUPLING


@dataclass(frozen=True)
class Level:
    name: str
    plain: Rule
    coupled: Rule | None  # between the members of a platoon
    switch: Rule | None
    berth_gap_m: float | None  # None where trains cannot share a platform

    @property
    def rules(self) -> tuple[Rule, ...]:
        return tuple(rule for rule in (self.plain, self.coupled, self.switch) if rule)


def level_of(corridor: Corridor, name: str) -> Level:
    own = corridor.parameters(name)
    if name not in (MOVING_BLOCK, VIRTUAL_COUPLING):
        raise InputError(f"{name} is not available yet.", "Use mb or vc.")
    plain = MovingBlock(corridor.parameters(MOVING_BLOCK))
    coupled = VirtualCoupling(own) if name == VIRTUAL_COUPLING else None
    return Level(name, plain, coupled, SwitchRule(own), own.berth_gap_m)
