"""`vcplan.study`."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

from vcplan.analyses.common.arguments import (
    SEARCH_S,
    command,
    deadline_from,
    if_given,
    levels_from,
    names_from,
    note_blocks,
    prefer_flag,
    preference_from,
    search_limits,
    wants_all,
    workers_from,
)
from vcplan.analyses.common.demand import Demand, demand_flags, trips_of
from vcplan.analyses.common.hour import read_today
from vcplan.analyses.study.brief import Brief
from vcplan.analyses.study.featured import finish_featured
from vcplan.analyses.study.result import Study
from vcplan.analyses.study.run import run_study
from vcplan.formats.tables.grid import TableSource
from vcplan.formats.yaml.documents import (
    CorridorSource,
    PatternSource,
    patterns_for,
    read_corridor,
)
from vcplan.model.base import Cycles
from vcplan.model.errors import require_extra
from vcplan.model.validation import argument


def study(
    corridor: CorridorSource,
    patterns: PatternSource | None = None,
    *,
    signalling: str | Sequence[str] = "mb,vc",
    variants: str | Sequence[str] = (),
    demand: "Demand | TableSource | None" = None,
    cycles: int | None = None,
    prefer: str = "travel-time",
    time_limit_s: float = SEARCH_S,
    seed: int = 0,
    workers: int | None = None,
    cluster: str | None = None,
    encoding: str | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> Study:
    """Plan and score every combination of stops, and recommend one for each level.

    Ctrl-C keeps what is finished, as a study that is `partial`.

    Args:
        corridor: A `Corridor`, a dict with its keys, a path, or the name of a bundled one.
        patterns: `Patterns`, given in the same ways. By default a bundled corridor's own, else two
            trains that share out the minor stations.
        signalling: Levels, as a list or with commas between them, or `all`.
        variants: Study only those of these names, each in full detail, and the base. A list, or
            with commas between them.
        demand: Trips between stations, as a table, a `Demand` or `"gravity"`. Without it all
            station pairs count the same.
        cycles: An hour, for every variant; by default each runs at its highest frequency.
        prefer: `travel-time` recommends the lowest generalized travel time, and `frequency` the
            most trains.
        time_limit_s: For the whole study, which searches if a listing would not fit. If it is not
            given, a listing runs to its end, and a search takes 40 s.
        seed: For the random choices.
        workers: Processes to use; by default as many cores as the work repays.
        cluster: The address of a Dask scheduler, to plan the variants on its workers.
        encoding: Of text files that are not UTF-8 or Windows-1252.
        progress: Is called with the steps done and the steps in all.

    Example:
        >>> from vcplan import Corridor, Patterns, Train
        >>> line = Corridor.load("saal").replace(line_speed_kmh=120)
        >>> trains = Patterns(trains=[Train(name="R", stock="SNG", stops="all")])
        >>> result = vcplan.study(line, trains, cycles=4)
        >>> result.best["trains_per_hour"].to_dict()
        {'moving-block': 4, 'virtual-coupling': 4}
    """
    notes: list[str] = []
    levels, limits = levels_from(signalling), search_limits(time_limit_s, seed)
    deadline = deadline_from(time_limit_s)
    cycles = argument(Cycles | None, cycles, "cycles")
    if cluster is not None:
        require_extra("distributed", "cluster")
    brief = Brief(
        preference_from(prefer), cycles, *limits, deadline, cluster, workers_from(workers)
    )
    line = read_corridor(corridor, notes, encoding)
    levels = note_blocks(line, levels, notes, skip_unfit=wants_all(signalling))
    trains = patterns_for(line, patterns, notes, encoding)
    # The pattern file may have put a comma in a name.
    whole = isinstance(variants, str) and variants in trains.variants
    names = [str(variants)] if whole else names_from(variants, "variants")
    brief = replace(brief, variants=tuple(names))
    today = read_today(line, trains, notes, encoding)
    trips, counted = trips_of(demand, line, trains, today, notes, encoding)
    with deadline.ending_on_ctrl_c():
        findings = run_study(line, trains, levels, notes, progress, trips, brief, today)
    search = {"time_limit": if_given(time_limit_s), "seed": seed} if findings.searched else {}
    repeat = partial(
        command,
        "study",
        {"CORRIDOR": corridor, "PATTERNS": patterns},
        signalling=",".join(levels),
        cycles=brief.cycles,
        **prefer_flag(brief.prefer),
        **demand_flags(demand),
        **search,
        encoding=encoding,
    )
    findings = replace(findings, counted=counted, demand_given=demand is not None, command=repeat())
    finish_featured(findings, deadline)
    return Study(findings, repeat(variants=",".join(names) or None))
