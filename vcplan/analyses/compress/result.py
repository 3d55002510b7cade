"""`vcplan.Compression`."""

from typing import TYPE_CHECKING, Any

from vcplan.analyses.common.result import Written, frame
from vcplan.analyses.compress import page, records
from vcplan.analyses.compress.run import CapacityUse
from vcplan.formats.records import Cells, Records, rounded
from vcplan.formats.tables.timetable_writer import timetable_book, timetable_records
from vcplan.model.timetable import Timetable
from vcplan.report.blocks import Block
from vcplan.report.inputs import Inputs

if TYPE_CHECKING:
    from pandas import DataFrame


class Compression(Written):
    """How much of a line's capacity a timetable uses, by UIC 406, and how many train sets.

    Where only the fleet could be found, the figures of the compression are None.
    """

    _outdated = (
        "sections.csv",
        "stations.csv",
        "chain.csv",
        "termini.csv",
        "rounds.csv",
        "compressed.csv",
        "decompressed.csv",
    )

    def __init__(self, use: CapacityUse, notes: list[str], inputs: Inputs) -> None:
        self._inputs, found = inputs, use.occupation
        self._use, self.notes = use, tuple(notes)
        self.occupancy = round(found.occupancy, 4) if found else None
        self.occupation_s = rounded(found.occupation_s) if found else None
        self.limit = found.limit if found else None
        self.extra_paths = found.extra_paths if found else None

    @property
    def signalling(self) -> str:
        """The level."""
        return self._use.level

    @property
    def trains(self) -> int:
        """In the window, in both directions together."""
        return self._use.trains

    @property
    def window_s(self) -> float:
        """The time that the trains are given."""
        return rounded(self._use.window_s)

    @property
    def seats_per_hour(self) -> int | None:
        """On the busiest section, one way; None unless every stock gives its seats."""
        seats = self._use.occupation and self._use.occupation.seats_per_hour
        return round(max(seats)) if seats else None

    @property
    def fleet(self) -> int | None:
        """The least number of train sets; None unless `turn_s` was given."""
        return self._use.fleet.sets if self._use.fleet else None

    @property
    def sections(self) -> "DataFrame":
        """The occupancy of each part of the line."""
        return frame(self._findings().get("sections", []))

    @property
    def stations(self) -> "DataFrame":
        """The calls at each station."""
        return frame(self._findings().get("stations", []))

    @property
    def chain(self) -> "DataFrame":
        """The headways that set the occupation time."""
        return frame(self._findings().get("chain", []))

    @property
    def termini(self) -> "DataFrame":
        """How long each terminus's platform tracks and throats are held; empty without any."""
        return frame(self._findings().get("termini", []))

    @property
    def rounds(self) -> "DataFrame":
        """The trains that each set works; empty unless `turn_s` was given."""
        return frame(self._findings().get("rounds", []))

    @property
    def compressed(self) -> "DataFrame":
        """The timetable pushed together; empty if the two directions allow none."""
        return frame(self._tables().get("compressed", []))

    @property
    def decompressed(self) -> "DataFrame":
        """The same spread over the window again; empty if it does not fit."""
        return frame(self._tables().get("decompressed", []))

    def to_dict(self) -> dict[str, Any]:
        found = self._use.occupation
        return {
            "signalling": self.signalling,
            "trains": self.trains,
            "window_s": self.window_s,
            "occupation_s": self.occupation_s,
            "occupancy": self.occupancy,
            **({"set_by": records.set_by_record(found)} if found and found.with_direction else {}),
            "limit": self.limit,
            "extra_paths": self.extra_paths,
            "seats_per_hour": self.seats_per_hour,
            "fleet": self.fleet,
            "sections": [],
            "stations": [],
            "chain": [],
            **self._findings(),
            "notes": list(self.notes),
        }

    def _findings(self) -> dict[str, Records]:
        use, tables = self._use, {}
        if found := use.occupation:
            tables = {
                "sections": records.section_records(found),
                "stations": records.call_records(found),
                "chain": records.critical_records(found),
                **({"termini": records.terminus_records(found)} if found.termini else {}),
            }
        if use.fleet:
            tables["rounds"] = records.round_records(use.corridor, use.fleet)
        return tables

    def _tables(self) -> dict[str, Records]:
        corridor, timetables = self._use.corridor, self._timetables().items()
        return self._findings() | {name: timetable_records(corridor, t) for name, t in timetables}

    def _timetables(self) -> dict[str, Timetable]:
        if (found := self._use.occupation) is None:
            return {}
        both = {"compressed": found.compressed, "decompressed": found.decompressed}
        return {name: own.timetable for name, own in both.items() if own}

    def _book(self) -> Cells | None:
        compressed = self._timetables().get("compressed")
        return timetable_book(self._use.corridor, compressed) if compressed else None

    def _brief(self) -> list[Block]:
        return page.brief(self._use)

    def _full(self) -> list[Block]:
        return page.full(self._use)
