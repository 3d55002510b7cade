"""`vcplan.Sensitivity`."""

from typing import TYPE_CHECKING, Any

from vcplan.analyses.common.result import Written, frame
from vcplan.analyses.sensitivity import page
from vcplan.analyses.sensitivity.sobol import Influence
from vcplan.formats.records import Records
from vcplan.report.blocks import Block
from vcplan.report.inputs import Inputs

if TYPE_CHECKING:
    from pandas import DataFrame


class Sensitivity(Written):
    """Which inputs a headway, a cycle or a travel time depends on most."""

    def __init__(self, found: Influence, title: str, notes: list[str], inputs: Inputs) -> None:
        self._found, self._title, self._inputs, self.notes = found, title, inputs, tuple(notes)

    @property
    def of(self) -> str:
        """The name of the figure, with its unit."""
        return self._found.column

    @property
    def signalling(self) -> str:
        """The level."""
        return self._found.level

    @property
    def middle(self) -> float | None:
        """The figure with every input in the middle of its range; None if that has no plan."""
        return self._found.middle

    @property
    def indices(self) -> "DataFrame":
        """The Sobol indices and the swing of each input, the weightiest first."""
        return frame(self._tables()["indices"])

    @property
    def samples(self) -> "DataFrame":
        """The inputs and the figure of every run."""
        return frame(self._tables()["samples"])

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
