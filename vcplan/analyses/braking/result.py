"""`vcplan.BrakingCurves`."""

from typing import TYPE_CHECKING, Any

from vcplan.analyses.braking import page
from vcplan.analyses.braking.run import Approach
from vcplan.analyses.common.result import Written
from vcplan.formats.records import Records
from vcplan.report.blocks import Block
from vcplan.report.inputs import Inputs

if TYPE_CHECKING:
    from pandas import DataFrame


class BrakingCurves(Written):
    """The ETCS curves of one train to a stop or a lower speed."""

    def __init__(self, found: Approach, notes: list[str], inputs: Inputs) -> None:
        self._found, self.notes, self._inputs = found, tuple(notes), inputs

    @property
    def curves(self) -> "DataFrame":
        """For every 5 km/h, how far before the target the train meets each curve."""
        return self.table("curves")

    def to_dict(self) -> dict[str, Any]:
        found = self._found
        target = {"stock": found.stock, "at_m": found.post_m, "to_kmh": found.to_kmh}
        return {**target, **self._tables(), "notes": list(self.notes)}

    def _tables(self) -> dict[str, Records]:
        return {"curves": page.curve_records(self._found)}

    def _brief(self) -> list[Block]:
        return page.brief(self._found)

    def _full(self) -> list[Block]:
        return page.full(self._found)
