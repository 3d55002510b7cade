"""`vcplan.compress`."""

from typing import Literal

from vcplan.analyses.common.arguments import command, level_from, note_blocks
from vcplan.analyses.compress.result import Compression
from vcplan.analyses.compress.run import run_compress
from vcplan.formats.tables.grid import TableSource
from vcplan.formats.tables.times import window_s
from vcplan.formats.tables.timetable_reader import read_timetable
from vcplan.formats.yaml.documents import CorridorSource, read_corridor
from vcplan.model.base import Duration
from vcplan.model.validation import argument
from vcplan.report.inputs import Inputs


def compress(
    corridor: CorridorSource,
    timetable: TableSource,
    signalling: str,
    *,
    from_time: str | float | None = None,
    to_time: str | float | None = None,
    line_type: str = "mixed",
    decompress: str = "add",
    turn_s: float | None = None,
    times: str | None = None,
    encoding: str | None = None,
) -> Compression:
    """Push a timetable's trains together, to see how much of the line's capacity it uses.

    Args:
        corridor: A `Corridor`, a dict with its keys, a path, or the name of a bundled one.
        timetable: A path, a data frame, a dict of columns or a list of rows.
        signalling: The level, such as `3-aspect`, `etcs-l2`, `mb` or `vc`.
        from_time: Only trains that start from then on count; in seconds or as `16:30`.
        to_time: And only those that start before then.
        line_type: `suburban`, `high-speed` or `mixed`, which sets the limit on occupancy.
        decompress: `add` gives each headway the same spare time, and `scale` the same share.
        turn_s: The least time from a set's arrival to its next departure, where the station gives
            none. With it, the result has the least `fleet`.
        times: What bare numbers mean: `seconds`, `minutes`, `hhmm`, `hhmmss`, `hh.mm` or `days`.
            By default, whichever fits the line's running times.
        encoding: Of text files that are not UTF-8 or Windows-1252.

    Example:
        >>> times = {
        ...     "train": ["early", "early", "late", "late"],
        ...     "station": ["Lls", "Almo", "Lls", "Almo"],
        ...     "arrival_s": [0, 720, 900, 1620],
        ...     "departure_s": [60, 780, 960, 1680],
        ... }
        >>> result = vcplan.compress("saal", times, "norms", from_time=0, to_time=1800)
        >>> result.trains, result.window_s
        (2, 1800.0)
    """
    notes: list[str] = []
    level = level_from(signalling)
    line_type = argument(Literal["suburban", "high-speed", "mixed"], line_type, "line type")
    scale = argument(Literal["add", "scale"], decompress, "decompress") == "scale"
    turn_s = argument(Duration | None, turn_s, "turn")
    line = read_corridor(corridor, notes, encoding)
    note_blocks(line, [level], notes)
    written = read_timetable(timetable, line, notes, encoding, times)
    ends = {"from": from_time, "to": to_time}
    window = window_s(
        {k: str(end) for k, end in ends.items() if end is not None}, written.form, notes
    )
    ends_s = window.get("from"), window.get("to")
    found = run_compress(line, written, level, notes, ends_s, line_type, scale, turn_s)
    repeat = command(
        "compress",
        {"CORRIDOR": corridor, "TIMETABLE": timetable},
        signalling=level,
        from_=from_time,
        to=to_time,
        line_type=line_type,
        decompress=decompress,
        turn=turn_s,
        times=times,
        encoding=encoding,
    )
    return Compression(found, notes, Inputs(repeat, line, None, [level], table=timetable))
