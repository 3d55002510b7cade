"""`vcplan.check`."""

from dataclasses import asdict

from vcplan.analyses.check.result import Check
from vcplan.analyses.check.run import conflicts_in
from vcplan.analyses.common.arguments import level_from, note_blocks
from vcplan.formats.tables.grid import TableSource
from vcplan.formats.tables.timetable_reader import read_timetable
from vcplan.formats.yaml.documents import CorridorSource, read_corridor


def check(
    corridor: CorridorSource,
    timetable: TableSource,
    signalling: str,
    *,
    encoding: str | None = None,
) -> Check:
    """Replay a timetable, file or data frame, against the separation rules of one level."""
    notes: list[str] = []
    level = level_from(signalling)
    line = read_corridor(corridor, notes, encoding)
    note_blocks(line, [level], notes)
    times = read_timetable(timetable, line, notes, encoding)
    conflicts = [
        {key: round(v, 2) if isinstance(v, float) else v for key, v in asdict(conflict).items()}
        for conflict in conflicts_in(line, times, level, notes)
    ]
    return Check(level, len(times.trains), tuple(notes), conflicts)
