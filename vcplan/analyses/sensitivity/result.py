"""`vcplan.Sensitivity`."""

from typing import Any

from vcplan.analyses.common.result import Written
from vcplan.analyses.sensitivity import page
from vcplan.analyses.sensitivity.sobol import Influence
from vcplan.formats.records import Records
from vcplan.report.blocks import Block
from vcplan.report.inputs import Inputs


class Sensitivity(Written):
    """Its tables are `indices` and `samples`."""

    def __init__(self, found: Influence, title: str, notes: list[str], inputs: Inputs) -> None:
        self._found, self._title, self._inputs, self.notes = found, title, inputs, tuple(notes)

    def to_dict(self) -> dict[str, Any]:
        found = self._found
        return {
            "of": found.column,
            "signalling": found.level,
            "runs": len(found.samples),
            "middle": found.middle,
            "indices": found.keys,
            "notes": list(self.notes),
        }

    def _tables(self) -> dict[str, Records]:
        return {"indices": self._found.keys, "samples": self._found.samples}

    def _brief(self) -> list[Block]:
        return page.brief(self._found, self._title)

    def _full(self) -> list[Block]:
        return page.full(self._found, self._title)
