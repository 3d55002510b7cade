"""`vcplan.Sweep`."""

from typing import TYPE_CHECKING, Any

from vcplan.analyses.common.result import Written, frame
from vcplan.analyses.sweep import page
from vcplan.analyses.sweep.grid import SweepGrid
from vcplan.formats.records import Records
from vcplan.report.blocks import Block
from vcplan.report.inputs import Inputs

if TYPE_CHECKING:
    from pandas import DataFrame


class Sweep(Written):
    """The best plan in each case of a grid of what-if values."""

    def __init__(self, grid: SweepGrid, title: str, notes: list[str], inputs: Inputs) -> None:
        self._grid, self._title, self._inputs, self.notes = grid, title, inputs, tuple(notes)
        self.cases = len(grid.rows) // len(grid.levels)

    @property
    def failed(self) -> int:
        """The rows without a plan; their `reason` says why."""
        return sum(bool(row["reason"]) for row in self._grid.rows)

    @property
    def rows(self) -> "DataFrame":
        """One for each case and level."""
        return frame(self._tables()["sweep"])

    @property
    def changes(self) -> "DataFrame":
        """Where the best variant or its frequency changes between neighbouring cases."""
        return frame(self._tables()["changes"])

    def to_dict(self) -> dict[str, Any]:
        return {
            "cases": self.cases,
            "failed": self.failed,
            "rows": list(self._grid.rows),
            "changes": self._tables()["changes"],
            "notes": list(self.notes),
        }

    def _tables(self) -> dict[str, Records]:
        changes = [
            {
                "signalling": step.before["signalling"],
                "key": step.key,
                "from": step.before[step.key],
                "to": step.after[step.key],
                "where": page.others(self._grid, step),
                **{
                    f"{column}_{side}": row[column]
                    for column in ("variant", "applied_cycles")
                    for side, row in (("before", step.before), ("after", step.after))
                },
            }
            for step in self._grid.turning_points
        ]
        return {"sweep": list(self._grid.rows), "changes": changes}

    def _brief(self) -> list[Block]:
        return page.brief(self._grid, self._title)

    def _full(self) -> list[Block]:
        return page.full(self._grid, self._title)
