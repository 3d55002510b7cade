"""`vcplan.StationConflicts`."""

from typing import TYPE_CHECKING, Any, cast

from vcplan.analyses.common.result import Written, frame
from vcplan.analyses.station import page, records
from vcplan.analyses.station.run import StationFindings
from vcplan.formats.records import Records
from vcplan.report.blocks import Block
from vcplan.report.inputs import Inputs

if TYPE_CHECKING:
    from pandas import DataFrame


class StationConflicts(Written):
    """How often the lines of a junction station block each other."""

    _outdated = ("best_routes.csv",)

    def __init__(self, found: StationFindings, notes: list[str], inputs: Inputs) -> None:
        self._found, self.notes, self._inputs = found, tuple(notes), inputs

    @property
    def states(self) -> int | None:
        """The sets of lines that can be busy together; None if too entangled to count."""
        return self._found.states

    @property
    def accepted(self) -> float | None:
        """The share of all trains that find their route free, if they arrive at random."""
        return cast(float | None, records.headline(self._found)["accepted"])

    @property
    def lines(self) -> "DataFrame":
        """How busy each line is, and how many of its trains find their route free."""
        return frame(self._tables()["lines"])

    @property
    def elements(self) -> "DataFrame":
        """How much each switch or track is in the way."""
        return frame(self._tables()["elements"])

    @property
    def best_routes(self) -> "DataFrame":
        """The routes that let most trains in; empty if no line has a choice."""
        return frame(self._tables().get("best_routes", []))

    def to_dict(self) -> dict[str, Any]:
        return {**records.headline(self._found), **self._tables(), "notes": list(self.notes)}

    def _tables(self) -> dict[str, Records]:
        return records.tables(self._found)

    def _brief(self) -> list[Block]:
        return page.brief(self._found)

    def _full(self) -> list[Block]:
        return page.full(self._found)
