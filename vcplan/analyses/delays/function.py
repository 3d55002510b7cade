"""`vcplan.delays`."""

import math
import os
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Annotated, cast

from pydantic import Field

from vcplan.analyses.common.arguments import (
    SEARCH_S,
    DelaySeconds,
    Share,
    command,
    deadline_from,
    disturbance,
    if_given,
    levels_from,
    note_blocks,
    prefer_flag,
    preference_from,
    search_limits,
    seed_from,
    wants_all,
)
from vcplan.analyses.common.demand import Demand, demand_flags, trips_of
from vcplan.analyses.common.hour import is_timetable, only_for, read_cycle, read_today
from vcplan.analyses.delays import choosing
from vcplan.analyses.delays.events import Reserves
from vcplan.analyses.delays.result import Delays
from vcplan.analyses.delays.run import Robustness, ample_supplement, trial_of
from vcplan.analyses.delays.simulation import RUN_H, Experiment
from vcplan.analyses.delays.subjects import WrittenTrains
from vcplan.analyses.study.brief import Brief
from vcplan.analyses.study.crew import Assessors
from vcplan.analyses.study.today_records import TODAY
from vcplan.formats.tables.grid import TableSource
from vcplan.formats.yaml.documents import (
    CorridorSource,
    PatternSource,
    patterns_for,
    read_corridor,
)
from vcplan.model.base import Cycles, Duration
from vcplan.model.validation import argument
from vcplan.planning.deadline import Deadline
from vcplan.report.inputs import Inputs

_Hours = Annotated[float, Field(ge=100, le=100_000)]  # ten runs are the least for an interval


def delays(
    corridor: CorridorSource,
    patterns: "PatternSource | TableSource | None" = None,
    *,
    signalling: str | Sequence[str] = "mb,vc",
    variant: str | None = None,
    cycles: int | None = None,
    prefer: str = "travel-time",
    demand: "Demand | TableSource | None" = None,
    time_limit_s: float = SEARCH_S,
    from_time: str | float | None = None,
    to_time: str | float | None = None,
    times: str | None = None,
    hours: float = 2000,
    seed: int = 0,
    entry_share: float = 0.3,
    entry_mean_s: float = 90,
    entry_distribution: str = "exponential",
    dwell_share: float = 0.2,
    dwell_mean_s: float = 20,
    dwell_distribution: str = "exponential",
    min_dwell_s: float | None = None,
    recoverable: float = 1,
    punctual_s: float = 180,
    turn_s: float | None = None,
    encoding: str | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> Delays:
    """Simulate entry and dwell delays in each level's plan, or in a timetable.

    Args:
        corridor: A `Corridor`, a dict with its keys, a path, or the name of a bundled one.
        patterns: `Patterns`, given in the same ways. By default a bundled corridor's own, else two
            trains that share out the minor stations. Or a timetable, as a path or a data frame.
        signalling: Levels, as a list or with commas between them, or `all`.
        variant: Its name in a study, or `today`; by default each level's recommended plan.
        cycles: An hour; by default as a study runs the variant.
        prefer: `travel-time` recommends the lowest generalized travel time, and `frequency` the
            most trains.
        demand: As for `study`, which plans the timetable for it.
        time_limit_s: For the whole job, of which a study may take half. If it is not given, only
            a search for stops that cannot be listed has a limit, of 40 s.
        from_time: The start of the window of a timetable that has no period; by default that of its
            busiest hour.
        to_time: Its end; by default an hour later.
        times: What bare numbers in a timetable mean, as for `check`.
        hours: To simulate at each frequency.
        seed: For the random choices.
        entry_share: Of the trains that enter late.
        entry_mean_s: Their mean delay.
        entry_distribution: `exponential`, `uniform`, `fixed` or `pareto`.
        dwell_share: Of the calls that overrun.
        dwell_mean_s: Their mean delay.
        dwell_distribution: As for entries.
        min_dwell_s: The least that a late train stands; by default as planned.
        recoverable: The share of the running supplement that a late train makes up.
        punctual_s: The most delay that counts as punctual.
        turn_s: The least time in which a timetable's sets turn, where a station has no `turn_s`. By
            default 300, or what a turn takes as written if that is less.
        encoding: Of text files that are not UTF-8 or Windows-1252.
        progress: Is called with the steps done and in all: of the study, then of the levels.

    Example:
        >>> trains = {"trains": [{"name": "R", "stock": "SNG", "stops": "all"}]}
        >>> result = vcplan.delays("saal", trains, hours=100, entry_share=0, dwell_share=0)
        >>> list(result.levels["punctuality"])
        [1.0, 1.0]
    """
    notes: list[str] = []
    levels, preference = levels_from(signalling), preference_from(prefer)
    deadline, limits = deadline_from(time_limit_s), search_limits(time_limit_s, seed)
    cycles = argument(Cycles | None, cycles, "cycles")
    brief = Brief(preference, cycles, *limits, Deadline(deadline.left_s / 2))
    experiment = Experiment(
        disturbance("entry", entry_share, entry_mean_s, entry_distribution),
        disturbance("dwell", dwell_share, dwell_mean_s, dwell_distribution),
        argument(DelaySeconds, punctual_s, "punctual"),
        math.ceil(argument(_Hours, hours, "hours") / RUN_H),
        seed_from(seed),
    )
    reserves = Reserves(
        argument(Share, recoverable, "recoverable"),
        None if min_dwell_s is None else argument(DelaySeconds, min_dwell_s, "min dwell"),
    )
    turn_s = argument(Duration | None, turn_s, "turn")
    line = read_corridor(corridor, notes, encoding)
    levels = note_blocks(line, levels, notes, skip_unfit=wants_all(signalling))
    trains, window = None, (from_time, to_time)
    if is_timetable(patterns):
        only_for("a pattern file", variant=variant, cycles=cycles, demand=demand)
        cycle = read_cycle(cast(TableSource, patterns), line, window, notes, encoding, times)
        name = Path(patterns).stem if isinstance(patterns, str | os.PathLike) else "as given"
        subjects = choosing.written(line, levels, name, cycle, turn_s, notes)
    else:
        only_for("a timetable", from_=from_time, to=to_time, times=times)
        trains = patterns_for(line, cast(PatternSource | None, patterns), notes, encoding)
        today = read_today(line, trains, notes, encoding)
        if today and variant == TODAY and TODAY not in trains.variants:
            only_for("a plan", cycles=cycles, demand=demand)
            ruled = "turn_s" in trains.rules.model_fields_set
            only_for("a timetable without rules.turn_s", turn=turn_s if ruled else None)
            least_s = trains.rules.turn_s if ruled else turn_s
            subjects = choosing.written(line, levels, TODAY, today, least_s, notes)
        else:
            only_for("a timetable; a plan takes rules.turn_s", turn=turn_s)
            assessors = Assessors(
                line, trains, trips_of(demand, line, trains, today, notes, encoding)[0]
            )
            subjects = choosing.planned(assessors, levels, variant, brief, notes, progress)
    notes.extend(ample_supplement(subjects[0].planned, reserves))
    trials, periods_s = [], [subject.planned.period_s for subject in subjects]
    for done, subject in enumerate(subjects):
        if progress:
            progress(done, len(subjects))
        own = Deadline(deadline.left_s / (len(subjects) - done))
        trials.append(trial_of(subject, experiment, reserves, periods_s, notes, own))
    repeat = command(
        "delays",
        {"CORRIDOR": corridor, "PATTERNS": patterns},
        signalling=",".join(levels),
        variant=variant,
        cycles=cycles,
        **prefer_flag(preference),
        **demand_flags(demand),
        time_limit=if_given(time_limit_s),
        from_=from_time,
        to=to_time,
        times=times,
        hours=hours,
        seed=seed,
        entry_share=entry_share,
        entry_mean=entry_mean_s,
        entry_distribution=entry_distribution,
        dwell_share=dwell_share,
        dwell_mean=dwell_mean_s,
        dwell_distribution=dwell_distribution,
        min_dwell=min_dwell_s,
        recoverable=recoverable,
        punctual=punctual_s,
        turn=turn_s,
        encoding=encoding,
    )
    as_written = isinstance(subjects[0], WrittenTrains)
    replanned = not subjects[0].keeps_its_runs
    found = Robustness(line, as_written, experiment, reserves, trials, replanned)
    return Delays(
        found, notes, Inputs(repeat, line, trains, levels, table=None if trains else patterns)
    )
