"""`vcplan.NetworkCapacity`."""

from typing import TYPE_CHECKING, Any

from vcplan.analyses.common.result import Written, frame
from vcplan.analyses.network import page, records
from vcplan.analyses.network.run import NetworkFindings
from vcplan.formats.records import Records
from vcplan.report.blocks import Block
from vcplan.report.inputs import Inputs

if TYPE_CHECKING:
    from pandas import DataFrame


class NetworkCapacity(Written):
    """The most trains that lines on shared track can run."""

    def __init__(
        self, found: NetworkFindings, notes: list[str], inputs: Inputs, derived: str
    ) -> None:
        self._found, self._inputs, self._derived = found, inputs, derived
        self.trains, self.bound, self.notes = len(found.starts), found.bound, tuple(notes)
        self.status = "optimal" if self.trains == self.bound else "feasible"

    @property
    def gap(self) -> float:
        """The share of `bound` by which `trains` may fall short of the best."""
        return round(1 - self.trains / self.bound, 4) if self.bound else 0.0

    @property
    def timetable(self) -> "DataFrame":
        """Each train with its route and start."""
        return frame(self._tables()["trains"])

    @property
    def lines(self) -> "DataFrame":
        """The trains of each line."""
        return frame(self._tables()["lines"])

    @property
    def limits(self) -> "DataFrame":
        """The tightest places, and what easing each would gain."""
        return frame(self._tables()["limits"])

    def to_dict(self) -> dict[str, Any]:
        return {
            "status": self.status,
            "trains": self.trains,
            "bound": self.bound,
            "gap": self.gap,
            "today_per_hour": self._found.network.today_per_hour,
            "trains_without_ratios": self._found.without_ratios,
            "lines": records.line_records(self._found),
            "limits": records.limit_records(self._found),
            "notes": list(self.notes),
        }

    def _editable(self) -> dict[str, str]:
        return {"network.yaml": self._derived} if self._derived else {}

    def _tables(self) -> dict[str, Records]:
        return {
            "trains": records.train_records(self._found),
            "lines": records.line_records(self._found),
            "limits": records.limit_records(self._found),
        }

    def _brief(self) -> list[Block]:
        return page.brief(self._found)

    def _full(self) -> list[Block]:
        return page.full(self._found)
