"""`vcplan.delays`."""

import math
from collections.abc import Callable, Sequence
from typing import Annotated

from pydantic import Field

from vcplan.analyses.common.arguments import (
    DelaySeconds,
    Share,
    command,
    disturbance,
    levels_from,
    note_blocks,
    prefer_flag,
    preference_from,
    seed_from,
    wants_all,
)
from vcplan.analyses.delays.events import Reserves
from vcplan.analyses.delays.result import Delays
from vcplan.analyses.delays.run import Robustness, chosen_plans, trial_of
from vcplan.analyses.delays.simulation import RUN_H, Experiment
from vcplan.formats.yaml.documents import (
    CorridorSource,
    PatternSource,
    patterns_for,
    read_corridor,
)
from vcplan.model.validation import argument
from vcplan.report.inputs import Inputs

_Hours = Annotated[float, Field(ge=100, le=100_000)]  # ten runs are the least for an interval


def delays(
    corridor: CorridorSource,
    patterns: PatternSource | None = None,
    *,
    signalling: str | Sequence[str] = "mb,vc",
    variant: str | None = None,
    prefer: str = "travel-time",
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
    encoding: str | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> Delays:
    """Simulate entry and dwell delays in each level's plan.

    Args:
        corridor: A `Corridor`, a dict with its keys, a path, or the name of a bundled one.
        patterns: `Patterns`, given in the same ways. By default a bundled corridor's own, else two
            trains that share out the minor stations.
        signalling: Levels, as a list or with commas between them, or `all`.
        variant: Its name in a study; by default each level's recommended plan.
        prefer: `travel-time` recommends the lowest generalized travel time, and `frequency` the
            most trains.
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
    line = read_corridor(corridor, notes, encoding)
    levels = note_blocks(line, levels, notes, skip_unfit=wants_all(signalling))
    trains = patterns_for(line, patterns, notes, encoding)
    trials = []
    plans = chosen_plans(line, trains, levels, variant, notes, progress, preference)
    for done, plan in enumerate(plans):
        if progress:
            progress(done, len(levels))
        trials.append(trial_of(plan, experiment, reserves, notes))
    repeat = command(
        "delays",
        {"CORRIDOR": corridor, "PATTERNS": patterns},
        signalling=",".join(levels),
        variant=variant,
        **prefer_flag(preference),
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
        encoding=encoding,
    )
    found = Robustness(line, trains, experiment, reserves, trials)
    return Delays(found, notes, Inputs(repeat, line, trains, levels))
