"""`vcplan.compress`."""

from typing import Any, Literal

from vcplan.analyses.common.arguments import command, level_from, note_blocks
from vcplan.analyses.common.result import Written
from vcplan.analyses.compress import page as report
from vcplan.analyses.compress import records
from vcplan.analyses.compress.run import Occupation, run_compress
from vcplan.formats.records import Records, rounded
from vcplan.formats.tables.grid import TableSource
from vcplan.formats.tables.numbers import NumberReader
from vcplan.formats.tables.timetable_reader import read_timetable
from vcplan.formats.tables.timetable_writer import timetable_records
from vcplan.formats.yaml.documents import Source, read_corridor
from vcplan.model.errors import placed
from vcplan.model.timetable import Timetable
from vcplan.model.validation import argument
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
        return report.brief(self._found)

    def _full(self) -> list[Block]:
        return report.full(self._found)


def compress(
    corridor: Source,
    timetable: TableSource,
    signalling: str,
    *,
    from_time: str | float | None = None,
    to_time: str | float | None = None,
    line_type: str = "mixed",
    decompress: str = "add",
    encoding: str | None = None,
) -> Compression:
    """Compress the trains that start in a window, given in seconds or clock times."""
    notes: list[str] = []
    level, window = level_from(signalling), []
    line_type = argument(Literal["suburban", "high-speed", "mixed"], line_type, "line type")
    scale = argument(Literal["add", "scale"], decompress, "decompress") == "scale"
    for name, time in (("from", from_time), ("to", to_time)):
        with placed(name):
            window.append(None if time is None else NumberReader([], ",").seconds(str(time)))
    line = read_corridor(corridor, notes, encoding)
    note_blocks(line, [level], notes)
    times = read_timetable(timetable, line, notes, encoding)
    found = run_compress(line, times, level, notes, (window[0], window[1]), line_type, scale)
    repeat = command(
        "compress",
        corridor,
        timetable,
        signalling=level,
        from_=from_time,
        to=to_time,
        line_type=line_type,
        decompress=decompress,
        encoding=encoding,
    )
    return Compression(found, notes, Inputs(repeat, line, None, [level], table=timetable))
