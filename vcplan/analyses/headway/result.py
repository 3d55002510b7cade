"""`vcplan.Headway`."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any

from vcplan.analyses.common.result import Result
from vcplan.model.signalling import MOVING_BLOCK
from vcplan.report.blocks import Block, Heading, Paragraph, TextTable
from vcplan.report.words import level_title


@dataclass(frozen=True)
class Headway(Result):
    """The least time between two trains, where it binds and what it is made of."""

    signalling: str
    headway_s: float  # between departures, or passings, at the first station
    at_m: float
    station: str  # the nearest to `at_m`
    manoeuvre: str
    rule: str  # the one that binds: a level's own, or `switch`
    coupled: bool
    local_headway_s: float  # between the two heads at `at_m`
    parts: dict[str, float]  # seconds that add up to `headway_s`
    gap_m: dict[str, float]  # under a gap rule, what makes up the head-to-head distance
    margin_m: dict[str, float]  # the five terms of that gap's safety margin
    block_m: tuple[float, float] | None  # the block or switch that binds, if one does
    notes: tuple[str, ...]
    station_name: str = ""
    direction: str = "out"

    def to_dict(self) -> dict[str, Any]:
        found = asdict(self)
        if self.direction == "out":
            del found["direction"]
        return found

    def _brief(self) -> list[Block]:
        def table(head: list[str], values: Mapping[str, float]) -> TextTable:
            named = {key.removesuffix("_s").replace("_", " "): v for key, v in values.items()}
            total = {"total": sum(values.values())}
            return TextTable(head, [[key, f"{v:.2f}"] for key, v in (named | total).items()])

        level = level_title(self.signalling) + ", coupled" * self.coupled
        if self.coupled and self.rule == MOVING_BLOCK:
            level += " but closer under moving block"
        block = (
            " in the block from {:.0f} to {:.0f} m".format(*self.block_m) if self.block_m else ""
        )
        way = "" if self.direction == "out" else " on the way back"
        blocks: list[Block] = [
            Heading(f"Minimum headway {self.headway_s:.2f} s{way} ({level})"),
            Paragraph(
                f"It binds at {self.at_m:.0f} m, near {self.station_name}{block}: "
                f"{self.manoeuvre}. The heads are {self.local_headway_s:.2f} s apart there."
            ),
            table(["Part", "Time (s)"], self.parts),
        ]
        if self.gap_m:
            blocks.append(table(["Gap", "Distance (m)"], self.gap_m))
            blocks.append(table(["Safety margin", "Distance (m)"], self.margin_m))
        return blocks
