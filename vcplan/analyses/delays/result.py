"""`vcplan.Delays`."""

from typing import TYPE_CHECKING, Any

from vcplan.analyses.common.result import Written, frame
from vcplan.analyses.delays import page
from vcplan.analyses.delays.records import tables
from vcplan.analyses.delays.run import Robustness
from vcplan.analyses.delays.simulation import RUN_H
from vcplan.formats.records import Records
from vcplan.report.blocks import Block
from vcplan.report.inputs import Inputs

if TYPE_CHECKING:
    from pandas import DataFrame


class Delays(Written):
    """How each level's plan fares under random delays."""

    def __init__(self, found: Robustness, notes: list[str], inputs: Inputs) -> None:
        self._inputs = inputs
        self._found, self.notes = found, tuple(notes)

    @property
    def hours(self) -> int:
        """Simulated at each frequency."""
        return self._found.experiment.runs * RUN_H

    @property
    def seed(self) -> int:
        """Of the random delays."""
        return self._found.experiment.seed

    @property
    def punctual_s(self) -> float:
        """The most delay that counts as punctual."""
        return self._found.experiment.punctual_s

    @property
    def levels(self) -> "DataFrame":
        """Punctuality and delay under each level, with 95% intervals."""
        return frame(self._tables()["levels"])

    @property
    def trains(self) -> "DataFrame":
        """The same by train."""
        return frame(self._tables()["trains"])

    @property
    def stations(self) -> "DataFrame":
        """The same by station."""
        return frame(self._tables()["stations"])

    @property
    def arrivals(self) -> "DataFrame":
        """The same by train and station."""
        return frame(self._tables()["arrivals"])

    @property
    def curve(self) -> "DataFrame":
        """The same at other frequencies."""
        return frame(self._tables()["curve"])

    def to_dict(self) -> dict[str, Any]:
        return {
            "corridor": self._found.corridor.name,
            "hours": self.hours,
            "seed": self.seed,
            "punctual_s": self.punctual_s,
            **self._tables(),
            "notes": list(self.notes),
        }

    def _tables(self) -> dict[str, Records]:
        return tables(self._found)

    def _brief(self) -> list[Block]:
        return page.brief(self._found)

    def _full(self) -> list[Block]:
        return page.full(self._found)
