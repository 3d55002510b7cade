"""`vcplan.SumoExport`."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from vcplan.analyses.common.result import Result
from vcplan.report.blocks import Block, Heading, Paragraph
from vcplan.report.words import counted


@dataclass(frozen=True)
class SumoExport(Result):
    """The files of a SUMO simulation, and how to find the timetable's trains in it."""

    trains: int  # in all cycles together
    cycles: int
    offset_s: float  # SUMO's clock less the timetable's
    train_ids: dict[str, str]  # by name; a vehicle's id adds a dot and its cycle, from 1
    config: Path
    files: tuple[Path, ...]
    notes: tuple[str, ...]

    def to_dict(self) -> dict[str, Any]:
        return {
            "trains": self.trains,
            "cycles": self.cycles,
            "offset_s": self.offset_s,
            "train_ids": self.train_ids,
            "config": str(self.config),
            "files": list(map(str, self.files)),
            "notes": list(self.notes),
        }

    def _brief(self) -> list[Block]:
        return [
            Heading(f"{counted(self.trains, 'train')} in {counted(self.cycles, 'cycle')} for SUMO"),
            Paragraph(f'Run them with: sumo -c "{self.config}"'),
        ]
