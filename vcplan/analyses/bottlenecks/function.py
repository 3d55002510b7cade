"""`vcplan.bottlenecks`."""

from dataclasses import replace
from typing import cast

from vcplan.analyses.bottlenecks.measures import Premises
from vcplan.analyses.bottlenecks.ranking import ranked_measures
from vcplan.analyses.bottlenecks.result import Bottlenecks
from vcplan.analyses.bottlenecks.run import planned, run_bottlenecks, written
from vcplan.analyses.common.arguments import Progress, command, level_from, note_blocks
from vcplan.analyses.common.demand import Demand, demand_flags, trips_of
from vcplan.analyses.common.hour import is_timetable, only_for, read_cycle, read_today
from vcplan.formats.tables.grid import TableSource
from vcplan.formats.yaml.documents import (
    CorridorSource,
    PatternSource,
    patterns_for,
    read_corridor,
)
from vcplan.model.validation import argument
from vcplan.report.inputs import Inputs


def bottlenecks(
    corridor: CorridorSource,
    patterns: "PatternSource | TableSource | None" = None,
    *,
    signalling: str,
    from_time: str | float | None = None,
    to_time: str | float | None = None,
    times: str | None = None,
    measures: bool = True,
    demand: "Demand | TableSource | None" = None,
    encoding: str | None = None,
    progress: Progress | None = None,
) -> Bottlenecks:
    """Rank stations, blocks, single track and termini by headway, and try what would help.

    Args:
        corridor: A `Corridor`, a dict with its keys, a path, or the name of a bundled one.
        patterns: `Patterns`, given in the same ways. By default a bundled corridor's own, else two
            trains that share out the minor stations. Or a timetable, as a path or a data frame.
        signalling: The level, such as `3-aspect`, `etcs-l2`, `mb` or `vc`.
        from_time: Where a timetable has no period, the start of the part to examine; by default
            that of its busiest hour.
        to_time: The end of that part; by default an hour later.
        times: What bare numbers in a timetable mean, as for `check`.
        measures: Whether to plan a pattern file anew under each operating measure.
        demand: Trips between stations for the measures' travel times, as for `study`.
        encoding: Of text files that are not UTF-8 or Windows-1252.
        progress: Is called with the steps done and the steps in all.

    Example:
        >>> trains = {"trains": [{"name": "R", "stock": "SNG", "stops": "all"}]}
        >>> result = vcplan.bottlenecks("saal", trains, signalling="mb")
        >>> result.locations["headway_s"].is_monotonic_decreasing
        True
    """
    notes: list[str] = []
    level = level_from(signalling)
    line = read_corridor(corridor, notes, encoding)
    note_blocks(line, [level], notes)
    if is_timetable(patterns):
        only_for("a pattern file", demand=demand)
        trains, table = None, cast(TableSource, patterns)
        cycle = read_cycle(table, line, (from_time, to_time), notes, encoding, times)
        traffic = written(line, cycle, level, notes)
    else:
        only_for("a timetable", from_=from_time, to=to_time, times=times)
        trains = patterns_for(line, cast(PatternSource | None, patterns), notes, encoding)
        traffic = planned(line, trains, level, notes)
    repeat = command(
        "bottlenecks",
        {"CORRIDOR": corridor, "PATTERNS": patterns},
        signalling=level,
        from_=from_time,
        to=to_time,
        times=times,
        no_measures=not measures or None,
        **demand_flags(demand),
        encoding=encoding,
    )
    inputs = Inputs(repeat, line, trains, [level], table=None if trains else patterns)
    found = run_bottlenecks(traffic, notes)
    if argument(bool, measures, "measures") and trains:
        today = read_today(line, trains, notes, encoding)
        trips = trips_of(demand, line, trains, today, notes, encoding)[0]
        ranked = ranked_measures(Premises(line, trains, level), trips, found.now.spots, progress)
        found = replace(found, measures=ranked)
    elif measures:
        notes.append("To rank the operating measures, give a pattern file: a timetable is fixed.")
    return Bottlenecks(found, notes, inputs)
