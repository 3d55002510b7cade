"""`vcplan.Sweep`."""

from typing import Any

from vcplan.analyses.common.result import Written
from vcplan.analyses.sweep import page
from vcplan.analyses.sweep.grid import SweepGrid
from vcplan.formats.records import Records
from vcplan.report.blocks import Block
from vcplan.report.inputs import Inputs


class Sweep(Written):
    """Its tables are `sweep` and `changes`."""

    def __init__(self, grid: SweepGrid, title: str, notes: list[str], inputs: Inputs) -> None:
        self._grid, self._title, self._inputs, self.notes = grid, title, inputs, tuple(notes)
        self.cases = len(grid.rows) // len(grid.levels)

    def to_dict(self) -> dict[str, Any]:
        return {
            "cases": self.cases,
            "failed": sum(bool(row["reason"]) for row in self._grid.rows),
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
