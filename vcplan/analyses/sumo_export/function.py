"""`vcplan.export_sumo`."""

import math
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Annotated

from pydantic import Field

from vcplan.analyses.sumo_export.result import SumoExport
from vcplan.formats.folder import write_files
from vcplan.formats.sumo.differences import differences
from vcplan.formats.sumo.scenario import CONFIG, scenario_of
from vcplan.formats.tables.grid import TableSource
from vcplan.formats.tables.timetable_reader import read_timetable
from vcplan.formats.yaml.documents import CorridorSource, Source, read_corridor
from vcplan.model.errors import InputError
from vcplan.model.limits import MAX_TIMETABLE_TRAINS
from vcplan.model.timetable import Timetable
from vcplan.model.validation import argument
from vcplan.report.words import counted
from vcplan.running.replaying import Miss, paths_of

Cycles = Annotated[int, Field(ge=1)]


def export_sumo(
    corridor: CorridorSource,
    timetable: TableSource,
    out: Source,
    *,
    cycles: int | None = None,
    times: str | None = None,
    encoding: str | None = None,
) -> SumoExport:
    """Write a timetable as a SUMO simulation, in one direction or both. This does not need SUMO.

    Args:
        corridor: A `Corridor`, a dict with its keys, a path, or the name of a bundled one.
        timetable: A path, a data frame, a dict of columns or a list of rows.
        out: The folder to write to.
        cycles: To run; by default enough for the line to fill, and one more.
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
        >>> vcplan.export_sumo("saal", times, "sumo").trains
        2
    """
    notes: list[str] = []
    cycles = argument(Cycles | None, cycles, "cycles")
    line = read_corridor(corridor, notes, encoding)
    written = read_timetable(timetable, line, notes, encoding, times)
    cycles = _cycles(written, cycles)
    paths, misses = paths_of(line, written)
    scenario = scenario_of(line, paths, written.period_s or 0.0, cycles)
    notes += _missed(misses)
    notes += differences(line, paths, written.period_s or 0.0)
    if scenario.offset_s:
        notes.append(
            f"SUMO's clock is {scenario.offset_s:g} s ahead of the timetable's, "
            "so that the first train enters after zero."
        )
    files = write_files(Path(out), scenario.files, notes)
    return SumoExport(
        len(paths) * cycles,
        cycles,
        scenario.offset_s,
        scenario.train_ids,
        Path(out, CONFIG),
        tuple(files),
        tuple(notes),
    )


def _cycles(times: Timetable, asked: int | None) -> int:
    if times.period_s is None:
        if asked not in (None, 1):
            raise InputError(
                "the timetable has no period_s, so it cannot repeat.",
                "Add that column, or leave out --cycles.",
                "cycles",
            )
        return 1
    most = max(1, MAX_TIMETABLE_TRAINS // len(times.trains))
    if asked is None:
        first_s = min(train.visits[0].arrival_s for train in times.trains)
        last_s = max(train.visits[-1].departure_s for train in times.trains)
        return min(most, math.ceil((last_s - first_s) / times.period_s) + 1)
    if asked > most:
        raise InputError(
            f"{asked:,} cycles make more than {MAX_TIMETABLE_TRAINS:,} trains.",
            f"Ask for at most {most:,}.",
            "cycles",
        )
    return asked


def _missed(misses: Sequence[Miss]) -> Iterator[str]:
    if misses:
        worst = max(misses, key=lambda miss: abs(miss.late_s))
        yield (
            f"The stock cannot keep {counted(len(misses), 'time')} of the timetable, by at most "
            f"{abs(worst.late_s):.0f} s ({worst.train} at "
            f"{worst.station.label})."
        )
