"""`vcplan.Compression`."""

from typing import Any

from vcplan.analyses.common.result import Written
from vcplan.analyses.compress import page, records
from vcplan.analyses.compress.run import Occupation
from vcplan.formats.records import Records, rounded
from vcplan.formats.tables.timetable_writer import timetable_records
from vcplan.model.timetable import Timetable
from vcplan.report.blocks import Block
from vcplan.report.inputs import Inputs


class Compression(Written):
    """Its tables are `sections`, `stations`, `chain`, `compressed` and `decompressed`."""

    _outdated = ("decompressed.csv",)

    def __init__(self, found: Occupation, notes: list[str], inputs: Inputs) -> None:
        self._inputs = inputs
        self._found, self.notes = found, tuple(notes)
        self.occupancy = round(found.occupancy, 4)
        self.occupation_s = rounded(found.whole.occupation_s)
        self.limit, self.extra_paths = found.limit, found.extra_paths

    def to_dict(self) -> dict[str, Any]:
        found, seats = self._found, self._found.seats_per_hour
        return {
            "signalling": found.level,
            "trains": len(found.paths),
            "window_s": rounded(found.window_s),
            "occupation_s": self.occupation_s,
            "occupancy": self.occupancy,
            "limit": self.limit,
            "extra_paths": self.extra_paths,
            "seats_per_hour": seats and round(max(seats)),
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
        for name, paths, period_s in (
            ("compressed", found.compressed, found.whole.occupation_s + 1e-3),
            ("decompressed", found.decompressed, found.window_s),
        ):
            if paths:
                timetable = Timetable(tuple(path.timed_train() for path in paths), period_s)
                tables[name] = timetable_records(found.corridor, timetable)
        return tables

    def _brief(self) -> list[Block]:
        return page.brief(self._found)

    def _full(self) -> list[Block]:
        return page.full(self._found)
