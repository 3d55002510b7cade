"""`vcplan.Compression`."""

from typing import TYPE_CHECKING, Any

from vcplan.analyses.common.result import Written, frame
from vcplan.analyses.compress import page, records
from vcplan.analyses.compress.run import Occupation
from vcplan.formats.records import Cells, Records, rounded
from vcplan.formats.tables.timetable_writer import timetable_book, timetable_records
from vcplan.model.timetable import Timetable
from vcplan.report.blocks import Block
from vcplan.report.inputs import Inputs

if TYPE_CHECKING:
    from pandas import DataFrame


class Compression(Written):
    """How much of a line's capacity a timetable uses, by UIC 406."""

    _outdated = ("decompressed.csv",)

    def __init__(self, found: Occupation, notes: list[str], inputs: Inputs) -> None:
        self._inputs = inputs
        self._found, self.notes = found, tuple(notes)
        self.occupancy = round(found.occupancy, 4)
        self.occupation_s = rounded(found.whole.occupation_s)
        self.limit, self.extra_paths = found.limit, found.extra_paths

    @property
    def signalling(self) -> str:
        """The level."""
        return self._found.level

    @property
    def trains(self) -> int:
        """In the window."""
        return len(self._found.paths)

    @property
    def window_s(self) -> float:
        """The time that the trains are given."""
        return rounded(self._found.window_s)

    @property
    def seats_per_hour(self) -> int | None:
        """On the busiest section; None unless every stock gives its seats."""
        return round(max(seats)) if (seats := self._found.seats_per_hour) else None

    @property
    def sections(self) -> "DataFrame":
        """The occupancy of each part of the line."""
        return frame(self._tables()["sections"])

    @property
    def stations(self) -> "DataFrame":
        """The calls at each station."""
        return frame(self._tables()["stations"])

    @property
    def chain(self) -> "DataFrame":
        """The headways that set the occupation time."""
        return frame(self._tables()["chain"])

    @property
    def compressed(self) -> "DataFrame":
        """The timetable pushed together."""
        return frame(self._tables()["compressed"])

    @property
    def decompressed(self) -> "DataFrame":
        """The same spread over the window again; empty if it does not fit."""
        return frame(self._tables().get("decompressed", []))

    def to_dict(self) -> dict[str, Any]:
        found = self._found
        return {
            "signalling": self.signalling,
            "trains": self.trains,
            "window_s": self.window_s,
            "occupation_s": self.occupation_s,
            "occupancy": self.occupancy,
            "limit": self.limit,
            "extra_paths": self.extra_paths,
            "seats_per_hour": self.seats_per_hour,
            "sections": records.section_records(found),
            "stations": records.call_records(found),
            "chain": records.critical_records(found),
            "notes": list(self.notes),
        }

    def _tables(self) -> dict[str, Records]:
        found = self._found
        tables = {
            "sections": records.section_records(found),
            "stations": records.call_records(found),
            "chain": records.critical_records(found),
        }
        timetables = self._timetables().items()
        return tables | {name: timetable_records(found.corridor, own) for name, own in timetables}

    def _timetables(self) -> dict[str, Timetable]:
        found = self._found
        return {
            name: Timetable(tuple(path.timed_train() for path in paths), period_s)
            for name, paths, period_s in (
                ("compressed", found.compressed, found.whole.occupation_s + 1e-3),
                ("decompressed", found.decompressed, found.window_s),
            )
            if paths
        }

    def _book(self) -> Cells:
        return timetable_book(self._found.corridor, self._timetables()["compressed"])

    def _brief(self) -> list[Block]:
        return page.brief(self._found)

    def _full(self) -> list[Block]:
        return page.full(self._found)
