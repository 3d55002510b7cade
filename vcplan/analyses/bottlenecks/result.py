"""`vcplan.Bottlenecks`."""

from typing import TYPE_CHECKING, Any

from vcplan.analyses.bottlenecks import page, records
from vcplan.analyses.bottlenecks.measures_page import measure_records
from vcplan.analyses.bottlenecks.run import Diagnosis
from vcplan.analyses.common.result import Written, frame
from vcplan.formats.records import Records, rounded
from vcplan.report.blocks import Block
from vcplan.report.inputs import Inputs

if TYPE_CHECKING:
    from pandas import DataFrame


class Bottlenecks(Written):
    """What limits a line's capacity, and what would ease it."""

    _outdated = ("blocks.csv", "measures.csv")

    def __init__(self, found: Diagnosis, notes: list[str], inputs: Inputs) -> None:
        self._inputs = inputs
        self._found, self.notes = found, tuple(notes)

    @property
    def signalling(self) -> str:
        """The level."""
        return self._found.level

    @property
    def trains_per_hour(self) -> float:
        """If every train could follow at the worst place's headway; in each direction."""
        return rounded(self._found.now.trains_per_hour)

    @property
    def cycle_s(self) -> float | None:
        """The shortest cycle of the plan, or the time that a timetable takes when compressed.

        None for a timetable whose trains cannot keep their order.
        """
        return self._found.now.cycle_s and rounded(self._found.now.cycle_s)

    @property
    def peak_kmh(self) -> float:
        """The line speed at which most trains fit."""
        return self._found.peak[0]

    @property
    def locations(self) -> "DataFrame":
        """The worst headway at each station, single-track stretch and terminus, worst first."""
        return frame(self._tables()["locations"])

    @property
    def blocks(self) -> "DataFrame":
        """The same by block or switch; empty if none binds."""
        return frame(self._tables().get("blocks", []))

    @property
    def levers(self) -> "DataFrame":
        """What each change at the worst station gains."""
        return frame(self._tables()["levers"])

    @property
    def speeds(self) -> "DataFrame":
        """Trains an hour by line speed."""
        return frame(self._tables()["speeds"])

    @property
    def measures(self) -> "DataFrame":
        """The service planned anew under each operating measure, best first."""
        return frame(self._tables().get("measures", []))

    def to_dict(self) -> dict[str, Any]:
        found = self._found
        return {
            "signalling": self.signalling,
            "trains_per_hour": self.trains_per_hour,
            "cycle_s": self.cycle_s,
            "blocks": [],
            "measures": [],
            **self._tables(),
            "best_change": found.best and records.effect_record(found, found.best),
            "peak_kmh": self.peak_kmh,
            "notes": list(self.notes),
        }

    def _tables(self) -> dict[str, Records]:
        found, blocks = self._found, self._found.blocks
        return {
            "locations": records.location_records(found, found.stations),
            **({"blocks": records.location_records(found, blocks)} if blocks else {}),
            "levers": [records.effect_record(found, effect) for effect in found.levers],
            "speeds": [
                {"line_speed_kmh": k, "trains_per_hour": rounded(n)} for k, n in found.by_speed
            ],
            **({"measures": measure_records(found.measures)} if found.measures else {}),
        }

    def _brief(self) -> list[Block]:
        return page.brief(self._found)

    def _full(self) -> list[Block]:
        return page.full(self._found)
