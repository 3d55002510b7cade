"""`vcplan.check`."""

from dataclasses import asdict

from vcplan.analyses.check.result import Check
from vcplan.analyses.check.run import conflicts_in
from vcplan.analyses.common.arguments import level_from, note_blocks
from vcplan.formats.records import with_names
from vcplan.formats.tables.grid import TableSource
from vcplan.formats.tables.timetable_reader import read_timetable
from vcplan.formats.yaml.documents import CorridorSource, PatternSource, patterns_for, read_corridor


def check(
    corridor: CorridorSource,
    timetable: TableSource,
    signalling: str,
    *,
    patterns: PatternSource | None = None,
    times: str | None = None,
    encoding: str | None = None,
) -> Check:
    """Replay a timetable against the separation rules of one level.

    Args:
        corridor: A `Corridor`, a dict with its keys, a path, or the name of a bundled one.
        timetable: A path, a data frame, a dict of columns or a list of rows.
        signalling: The level, such as `3-aspect`, `etcs-l2`, `mb` or `vc`.
        patterns: A pattern file whose rules on platoons must hold.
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
        >>> vcplan.check("saal", times, "mb").ok
        True
    """
    notes: list[str] = []
    level = level_from(signalling)
    line = read_corridor(corridor, notes, encoding)
    note_blocks(line, [level], notes)
    written = read_timetable(timetable, line, notes, encoding, times)
    rules = None if patterns is None else patterns_for(line, patterns, notes, encoding).rules
    conflicts = [
        {key: round(v, 2) if isinstance(v, float) else v for key, v in asdict(conflict).items()}
        for conflict in conflicts_in(line, written, level, notes, rules)
    ]
    return Check(level, len(written.trains), tuple(notes), with_names(line, conflicts, "station"))
