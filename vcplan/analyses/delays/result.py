"""`vcplan.Delays`."""

from typing import TYPE_CHECKING, Annotated, Any

from pydantic import Field

from vcplan.analyses.common.arguments import level_from
from vcplan.analyses.common.result import Written, frame
from vcplan.analyses.delays import page
from vcplan.analyses.delays.hours import simulated_hour
from vcplan.analyses.delays.records import CAUSE_COLUMNS, tables
from vcplan.analyses.delays.run import Robustness
from vcplan.analyses.delays.simulation import RUN_H
from vcplan.formats.records import Records
from vcplan.formats.tables.timetable_writer import timetable_records
from vcplan.model.errors import InputError
from vcplan.model.signalling import LEVELS
from vcplan.model.validation import argument
from vcplan.report.blocks import Block
from vcplan.report.inputs import Inputs

if TYPE_CHECKING:
    from pandas import DataFrame


class Delays(Written):
    """How each level's plan fares under random delays."""

    _outdated = (*(f"hour-{level}.csv" for level in LEVELS), "directions.csv", "causes.csv")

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
        return frame(tables(self._found)["levels"])

    @property
    def trains(self) -> "DataFrame":
        """The same by train."""
        return frame(tables(self._found)["trains"])

    @property
    def stations(self) -> "DataFrame":
        """The same by station."""
        return frame(tables(self._found)["stations"])

    @property
    def arrivals(self) -> "DataFrame":
        """The same by train and station."""
        return frame(tables(self._found)["arrivals"])

    @property
    def curve(self) -> "DataFrame":
        """The same at other frequencies."""
        return frame(tables(self._found)["curve"])

    @property
    def directions(self) -> "DataFrame":
        """The same by direction. It is empty unless trains return."""
        return frame(tables(self._found).get("directions", []))

    @property
    def causes(self) -> "DataFrame":
        """Where trains lose time to each other, and why. It is empty unless trains return."""
        return frame(tables(self._found).get("causes", []), CAUSE_COLUMNS)

    def hour(self, signalling: str | None = None, number: int = 1) -> "DataFrame":
        """One simulated hour at the planned frequency, as a timetable that `check` reads.

        Args:
            signalling: The level; by default the last one simulated.
            number: Of the hour, from 1 to `hours`.
        """
        trials = {trial.level: trial for trial in self._found.trials}
        level = list(trials)[-1] if signalling is None else level_from(signalling)
        if level not in trials:
            remedy = f"Use {' or '.join(trials)}."
            raise InputError(f"{level} was not simulated.", remedy, "signalling")
        number = argument(Annotated[int, Field(ge=1, le=self.hours)], number, "number")
        timetable = simulated_hour(trials[level].network, self._found.experiment, number - 1)
        return frame(timetable_records(self._found.corridor, timetable))

    def to_dict(self) -> dict[str, Any]:
        return {
            "corridor": self._found.corridor.name,
            "hours": self.hours,
            "seed": self.seed,
            "punctual_s": self.punctual_s,
            **tables(self._found),
            "notes": list(self.notes),
        }

    def _tables(self) -> dict[str, Records]:
        hours = {
            f"hour-{trial.level}": timetable_records(self._found.corridor, trial.first_hour)
            for trial in self._found.trials
        }
        return tables(self._found) | hours

    def _brief(self) -> list[Block]:
        return page.brief(self._found)

    def _full(self) -> list[Block]:
        return page.full(self._found)
