"""`vcplan.StationConflicts`."""

from typing import Any

from vcplan.analyses.common.result import Written
from vcplan.analyses.station import page, records
from vcplan.analyses.station.run import StationFindings
from vcplan.formats.records import Records
from vcplan.report.blocks import Block
from vcplan.report.inputs import Inputs


class StationConflicts(Written):
    """Its tables are `lines` and `elements`, and `best_routes` if a line has alternatives."""

    _outdated = ("best_routes.csv",)

    def __init__(self, found: StationFindings, notes: list[str], inputs: Inputs) -> None:
        self._found, self.notes, self._inputs = found, tuple(notes), inputs

    @property
    def states(self) -> int | None:
        """The sets of lines that can be busy together; None if too entangled to count."""
        return self._found.states

    def to_dict(self) -> dict[str, Any]:
        return {**records.headline(self._found), **self._tables(), "notes": list(self.notes)}

    def _tables(self) -> dict[str, Records]:
        return records.tables(self._found)

    def _brief(self) -> list[Block]:
        return page.brief(self._found)

    def _full(self) -> list[Block]:
        return page.full(self._found)
