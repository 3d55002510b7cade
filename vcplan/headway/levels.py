"""Which rules make up each signalling level."""

from dataclasses import dataclass

from vcplan.headway.aspects import Aspects
from vcplan.headway.etcs import Etcs
from vcplan.headway.gap import GapRule
from vcplan.headway.moving_block import MovingBlock
from vcplan.headway.norms import Norms
from vcplan.headway.ohdmb import Ohdmb
from vcplan.headway.rule import LineRule, Rule
from vcplan.headway.switch import SwitchRule
from vcplan.headway.virtual_coupling import VirtualCoupling
from vcplan.model.corridor import Corridor
from vcplan.model.signalling import (
    ETCS_LEVELS,
    MOVING_BLOCK,
    NORMS,
    OHDMB,
    VIRTUAL_COUPLING,
    aspects_of,
)
from vcplan.running.blocks import Blocks, blocks_of


@dataclass(frozen=True)
class Level:
    """The rules that keep trains apart under one kind of signalling."""

    name: str
    plain: LineRule
    switch: Rule | None
    coupled: GapRule | None = None  # between the members of a platoon
    berth_gap_m: float | None = None  # None where trains cannot share a platform
    blocks: Blocks | None = None

    @property
    def rules(self) -> tuple[Rule, ...]:
        return tuple(rule for rule in (self.plain, self.coupled, self.switch) if rule)


def level_of(corridor: Corridor, name: str) -> Level:
    own = corridor.parameters(name)
    switch = SwitchRule(own, by_radio=not aspects_of(name))
    if name == NORMS:
        return Level(name, Norms(own), None)
    if name == VIRTUAL_COUPLING:
        plain = MovingBlock(corridor.parameters(MOVING_BLOCK), MOVING_BLOCK)
        return Level(name, plain, switch, VirtualCoupling(own, name), own.berth_gap_m)
    if name in (MOVING_BLOCK, OHDMB):
        gap = Ohdmb if name == OHDMB else MovingBlock
        return Level(name, gap(own, name), switch, berth_gap_m=own.berth_gap_m)
    if name in ETCS_LEVELS or aspects_of(name):
        blocks = blocks_of(corridor, name)
        rule = Etcs(name, own, blocks) if name in ETCS_LEVELS else Aspects(name, own, blocks)
        return Level(name, rule, switch, blocks=blocks)
    raise NotImplementedError(f"no headway rule is written for {name}")
