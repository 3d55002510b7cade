"""`vcplan.Delays`."""

from typing import Any

from vcplan.analyses.common.result import Written
from vcplan.analyses.delays import page
from vcplan.analyses.delays.records import tables
from vcplan.analyses.delays.run import Robustness
from vcplan.analyses.delays.simulation import RUN_H
from vcplan.formats.records import Records
from vcplan.report.blocks import Block
from vcplan.report.inputs import Inputs


class Delays(Written):
    """Its tables are `levels`, `trains`, `stations`, `arrivals` and `curve`."""

    def __init__(self, found: Robustness, notes: list[str], inputs: Inputs) -> None:
        self._inputs = inputs
        self._found, self.notes = found, tuple(notes)

    def to_dict(self) -> dict[str, Any]:
        experiment = self._found.experiment
        return {
            "corridor": self._found.corridor.name,
            "hours": experiment.runs * RUN_H,
            "seed": experiment.seed,
            "punctual_s": experiment.punctual_s,
            **self._tables(),
            "notes": list(self.notes),
        }

    def _tables(self) -> dict[str, Records]:
        return tables(self._found)

    def _brief(self) -> list[Block]:
        return page.brief(self._found)

    def _full(self) -> list[Block]:
        return page.full(self._found)
