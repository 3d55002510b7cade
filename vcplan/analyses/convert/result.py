"""`vcplan.Converted`."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from vcplan.analyses.common.result import Result
from vcplan.report.blocks import Block, Paragraph
from vcplan.report.tables import shown
from vcplan.report.words import counted


@dataclass(frozen=True)
class Converted(Result):
    """The files that were written, and counts of what they hold."""

    files: tuple[Path, ...]
    counts: dict[str, Any]
    notes: tuple[str, ...]

    def to_dict(self) -> dict[str, Any]:
        return {**self.counts, "files": list(map(str, self.files)), "notes": list(self.notes)}

    def _brief(self) -> list[Block]:
        if routes := self.counts.get("routes"):
            columns = {
                "route": ("Route", ""),
                "name": ("Name", ""),
                "type": ("Type", ""),
                "direction_0": ("Direction 0", ""),
                "direction_1": ("Direction 1", ""),
                "trips": ("Trips", "d"),
            }
            return [
                shown(routes, columns),
                Paragraph(f"Pick one or more with --route. {self.counts['dates']}"),
            ]
        parts = (
            counted(self.counts[key], key[:-1])
            for key in ("stations", "trips", "patterns")
            if key in self.counts
        )
        return [Paragraph(", ".join(parts) + ".")]
