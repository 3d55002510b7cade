"""`vcplan.Check`."""

from dataclasses import dataclass, fields
from typing import TYPE_CHECKING, Any

from vcplan.analyses.check.run import RUNNING_TIME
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
        return frame(self._conflicts, [*(field.name for field in fields(Conflict)), "station_name"])

    @property
    def running_time_conflicts(self) -> int:
        """How many of them are times that a train cannot keep, even alone."""
        return sum(conflict["rule"] == RUNNING_TIME for conflict in self._conflicts)

    @property
    def separation_conflicts(self) -> int:
        """How many are on track, switches or platforms."""
        return len(self._conflicts) - self.running_time_conflicts

    @property
    def trains_in_conflict(self) -> int:
        """The trains that have a part in a separation conflict."""
        others = (own for own in self._conflicts if own["rule"] != RUNNING_TIME)
        return len({own[role] for own in others for role in ("leader", "follower")} - {None})

    def to_dict(self) -> dict[str, Any]:
        return {
            "signalling": self.signalling,
            "trains": self.trains,
            "separation_conflicts": self.separation_conflicts,
            "trains_in_conflict": self.trains_in_conflict,
            "running_time_conflicts": self.running_time_conflicts,
            "conflicts": self._conflicts,
            "notes": list(self.notes),
        }

    def _brief(self) -> list[Block]:
        scope = f"among {counted(self.trains, 'train')} under {level_title(self.signalling)}"
        if self.ok:
            return [Heading(f"No conflicts {scope}")]
        count, late = self.separation_conflicts, self.running_time_conflicts
        found = counted(count, "conflict") if count else "No separation conflicts"
        involving = f", involving {self.trains_in_conflict}" * bool(count)
        blocks: list[Block] = [Heading(f"{found} {scope}{involving}"), self._listed(False)]
        if late:
            blocks += [
                Heading(f"{counted(late, 'running time')} cannot be kept"),
                self._listed(True),
            ]
        return blocks

    def _listed(self, running_times: bool) -> Bullets:
        own = [c for c in self._conflicts if (c["rule"] == RUNNING_TIME) == running_times]
        lines = [
            f"{clock(c['time_s'])} at {c['at_m']:.0f} m, near {c['station_name']}: {c['detail']}"
            + (f" ({c['short_s']:.1f} s too close)." if c["follower"] and c["short_s"] else ".")
            for c in own[:_SHOWN]
        ]
        if len(own) > _SHOWN:
            lines.append(f"... and {len(own) - _SHOWN} more; --json lists them all.")
        return Bullets(lines)
