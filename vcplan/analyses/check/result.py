"""`vcplan.Check`."""

from dataclasses import dataclass, fields
from typing import TYPE_CHECKING, Any

from vcplan.analyses.common.result import Result, frame
from vcplan.checker.conflict import Conflict
from vcplan.formats.records import Records
from vcplan.report.blocks import Block, Bullets, Heading
from vcplan.report.words import clock, counted, level_title

if TYPE_CHECKING:
    from pandas import DataFrame


_SHOWN = 30


@dataclass(frozen=True)
class Check(Result):
    """The conflicts of a timetable under one level."""

    signalling: str
    trains: int
    notes: tuple[str, ...]
    _conflicts: Records

    @property
    def ok(self) -> bool:
        return not self._conflicts

    @property
    def conflicts(self) -> "DataFrame":
        """The worst conflict of each leader and follower."""
        return frame(self._conflicts, [field.name for field in fields(Conflict)])

    def to_dict(self) -> dict[str, Any]:
        counts = {"signalling": self.signalling, "trains": self.trains}
        return {**counts, "conflicts": self._conflicts, "notes": list(self.notes)}

    def _brief(self) -> list[Block]:
        found = counted(len(self._conflicts), "conflict") if self._conflicts else "No conflicts"
        lines = [
            f"{clock(c['time_s'])} at {c['at_m']:.0f} m, near {c['station']}: {c['detail']}"
            + (f" ({c['short_s']:.1f} s too close)." if c["follower"] and c["short_s"] else ".")
            for c in self._conflicts[:_SHOWN]
        ]
        if len(self._conflicts) > _SHOWN:
            lines.append(f"... and {len(self._conflicts) - _SHOWN} more; --json lists them all.")
        scope = f"{counted(self.trains, 'train')} under {level_title(self.signalling)}"
        return [Heading(f"{found} among {scope}"), Bullets(lines)]
