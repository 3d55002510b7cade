"""`vcplan.optimise`."""

from collections.abc import Callable
from dataclasses import replace

from vcplan.analyses.common.arguments import command, level_from, note_blocks, search_limits
from vcplan.analyses.common.demand import Demand, demand_flags, trips_of
from vcplan.analyses.common.hour import read_today
from vcplan.analyses.optimise.result import Optimum
from vcplan.analyses.optimise.run import FOUND, run_optimise
from vcplan.analyses.study.featured import finish_featured
from vcplan.formats.tables.grid import TableSource
from vcplan.formats.yaml.documents import (
    CorridorSource,
    PatternSource,
    patterns_for,
    read_corridor,
)
from vcplan.model.base import Cycles
from vcplan.model.errors import InfeasibleError
from vcplan.model.validation import argument


def optimise(
    corridor: CorridorSource,
    patterns: PatternSource | None = None,
    *,
    signalling: str,
    demand: "Demand | TableSource | None" = None,
    cycles: int | None = None,
    front: bool = False,
    time_limit_s: float = 60.0,
    seed: int = 0,
    encoding: str | None = None,
    progress: Callable[[float | None, float | None], None] | None = None,
) -> Optimum:
    """Choose stops, order, tracks, berths, overtakes and platoons at once.

    Ctrl-C ends the search and keeps the best plan.

    Args:
        corridor: A `Corridor`, a dict with its keys, a path, or the name of a bundled one.
        patterns: `Patterns`, given in the same ways. By default a bundled corridor's own, else two
            trains that share out the minor stations.
        signalling: The level, such as `3-aspect`, `etcs-l2`, `mb` or `vc`.
        demand: Trips between stations, as a table, a `Demand` or `"gravity"`. Without it all
            station pairs count the same.
        cycles: Seek the best plan at so many cycles an hour, and not the shortest cycle.
        front: Also trade frequency against transfers and travel time.
        time_limit_s: For the whole search.
        seed: For the random choices.
        encoding: Of text files that are not UTF-8 or Windows-1252.
        progress: Is called with the best value so far and its bound.

    Example:
        >>> trains = {"trains": [{"name": "R", "stock": "SNG", "stops": "all"}]}
        >>> vcplan.optimise("saal", trains, signalling="mb").status
        'optimal'
    """
    notes: list[str] = []
    level, limits = level_from(signalling), search_limits(time_limit_s, seed)
    cycles = argument(Cycles | None, cycles, "cycles")
    line = read_corridor(corridor, notes, encoding)
    note_blocks(line, [level], notes)
    trains = patterns_for(line, patterns, notes, encoding)
    today = read_today(line, trains, notes, encoding)
    trips, counted = trips_of(demand, line, trains, today, notes, encoding)
    found = run_optimise(line, trains, level, notes, *limits, cycles, front, progress, trips)
    if found.findings is None:
        raise InfeasibleError(
            "none was found before the search ended, though one may exist.\n"
            "Raise --time-limit, or relax the requirements."
        )
    repeat = command(
        "optimise",
        {"CORRIDOR": corridor, "PATTERNS": patterns},
        signalling=level,
        **demand_flags(demand),
        cycles=cycles,
        front=front,
        time_limit=time_limit_s,
        seed=seed,
        encoding=encoding,
    )
    findings = replace(found.findings, counted=counted)
    finish_featured(findings)
    findings.finish(row for row in findings.rows if row.name == FOUND)
    return Optimum(findings, found.verdict, repeat)
