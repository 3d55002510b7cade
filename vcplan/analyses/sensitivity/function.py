"""`vcplan.sensitivity`."""

import os
from collections.abc import Callable, Mapping
from typing import Any, Literal

from vcplan.analyses.common.arguments import (
    Progress,
    command,
    level_from,
    note_blocks,
    prefer_flag,
    preference_from,
    seed_from,
    train_spec,
)
from vcplan.analyses.common.demand import Demand, demand_flags, trips_of
from vcplan.analyses.common.hour import read_today
from vcplan.analyses.sensitivity.result import Sensitivity
from vcplan.analyses.sensitivity.sobol import Influence, Ranges
from vcplan.analyses.study.brief import Brief
from vcplan.analyses.study.names import VariantNames
from vcplan.analyses.study.run import run_study
from vcplan.analyses.what_if.bench import Bench, failure_notes
from vcplan.analyses.what_if.cases import Answer, Case, Failure, PairHeadway, VariantFigure
from vcplan.analyses.what_if.value_lists import range_from
from vcplan.analyses.what_if.varying import Varying
from vcplan.formats.records import Records
from vcplan.formats.tables.grid import TableSource
from vcplan.formats.yaml.documents import (
    CorridorSource,
    PatternSource,
    patterns_for,
    read_corridor,
)
from vcplan.model.corridor import Corridor
from vcplan.model.errors import InputError, placed, require_extra
from vcplan.model.limits import MAX_RUNS
from vcplan.model.patterns import Patterns, Rules, Train
from vcplan.model.validation import argument
from vcplan.planning.requirements import Requirements, Variant
from vcplan.report.inputs import Inputs
from vcplan.running.profile import FloatArray
from vcplan.scoring.score import Prefer

_COLUMNS = {"headway": "headway_s", "cycle": "cycle_s", "travel-time": "gtt_min"}


def sensitivity(
    corridor: CorridorSource,
    patterns: PatternSource | None = None,
    *,
    vary: Mapping[str, object],
    signalling: str,
    of: str | None = None,
    leader: str | None = None,
    follower: str | None = None,
    variant: str | None = None,
    prefer: str = "travel-time",
    samples: int = 256,
    demand: "Demand | TableSource | None" = None,
    resume: str | os.PathLike[str] | None = None,
    workers: int | None = None,
    cluster: str | None = None,
    seed: int = 0,
    encoding: str | None = None,
    progress: Progress | None = None,
) -> Sensitivity:
    """How much of the spread of a headway, a cycle or a travel time each input causes.

    Args:
        corridor: A `Corridor`, a dict with its keys, a path, or the name of a bundled one.
        patterns: `Patterns`, given in the same ways. By default a bundled corridor's own, else two
            trains that share out the minor stations.
        vary: The low and the high end of each input, by dotted key.
        signalling: The level, such as `3-aspect`, `etcs-l2`, `mb` or `vc`.
        of: `headway`, `cycle` or `travel-time`; with a leader the headway, else the cycle.
        leader: For a headway, the train in front as `STOCK:STOPS`.
        follower: The train behind; by default as the leader.
        variant: Its name in a study; by default the recommended one.
        prefer: How that one is recommended, as for `study`.
        samples: A power of two; more narrow the intervals.
        demand: Trips between stations, as a table, a `Demand` or `"gravity"`. Without it all
            station pairs count the same.
        resume: A folder in which finished cases are saved, and from which a later call carries on.
        workers: Processes to use; by default all cores.
        cluster: The address of a Dask scheduler to run on instead.
        seed: For the random choices.
        encoding: Of text files that are not UTF-8 or Windows-1252.
        progress: Is called with the steps done and the steps in all.

    Example:
        >>> vary = {"signalling.mb.setup_s": (0, 20), "signalling.mb.fixed_margin_m": (10, 20)}
        >>> result = vcplan.sensitivity(
        ...     "saal", vary=vary, signalling="mb", leader="SNG:none", samples=16
        ... )
        >>> result.indices["key"][0]
        'signalling.mb.setup_s'
    """
    require_extra("SALib", "sensitivity")
    notes: list[str] = []
    level, seed, preference = level_from(signalling), seed_from(seed), preference_from(prefer)
    of = argument(
        Literal["headway", "cycle", "travel-time"],
        of or ("headway" if leader or follower else "cycle"),
        "of",
    )
    _require_fitting(of == "headway", leader, follower, variant)
    vary = argument(dict[str, Any], vary, "vary")
    line = read_corridor(corridor, notes, encoding)
    note_blocks(line, [level], notes)
    if of == "headway" and patterns is None:  # as the headway command has it
        train = Train(name="any", stock=next(iter(line.stock)), stops="all")
        trains = Patterns(trains=(train,), rules=Rules(supplement=0))
    else:
        trains = patterns_for(line, patterns, notes, encoding)
    varying = Varying(line, trains, list(vary))
    ranges, bench = _ranges(varying, vary), Bench(varying, resume, workers, cluster, progress)
    singles, drawn = ranges.one_at_a_time(), ranges.samples(_count(samples, len(vary)), seed)
    today = read_today(line, trains, notes, encoding)
    files, trips = (
        bench.files(singles + drawn),
        trips_of(demand, line, trains, today, notes, encoding),
    )
    question: Callable[[Case], Answer]
    if of == "headway":
        specs = (
            train_spec("leader", leader or follower or ""),
            train_spec("follower", follower or leader or ""),
        )
        question, subject = (
            PairHeadway(specs),
            f"the headway of {follower or leader} behind {leader or follower}",
        )
    else:
        name, stops = _variant(line, trains, level, variant, trips[0], preference)
        question = VariantFigure(stops, travel_time=of != "cycle")
        subject = f"the {'cycle' if of == 'cycle' else 'travel time'} of variant {name}"
    found = bench.run(
        bench.cases(files, [level], trips, question), 16, 200 if of == "headway" else 30
    )
    figures = [None if isinstance(answer, Failure) else answer for answer in found]
    groups = ranges.complete(figures[len(singles) :])
    if 2 * len(groups) < samples:
        reason = next(answer.reason for answer in found if isinstance(answer, Failure))
        raise InputError(
            f"most samples have a run that fails. The first: {reason}",
            "Mend that, or narrow the ranges.",
            "vary",
        )
    notes += [*bench.notes(), *failure_notes(found[len(singles) :], "samples.csv")]
    if len(groups) < samples:
        notes.append(
            f"The indices rest on the {len(groups)} of {samples} samples in which every run has "
            "a result, so they are biased towards those. Narrow the ranges."
        )
    indices, column = ranges.indices(groups, seed), _COLUMNS[of]
    keys: Records = [
        {
            "key": key,
            "low": low,
            "high": high,
            **indices[key]._asdict(),
            "at_low": figures[2 * k + 1],
            "at_high": figures[2 * k + 2],
        }
        for k, (key, (low, high)) in enumerate(ranges.ends.items())
    ]
    runs: Records = [
        {**point, column: None, "reason": a.reason}
        if isinstance(a, Failure)
        else {**point, column: a, "reason": ""}
        for point, a in zip(drawn, found[len(singles) :], strict=True)
    ]
    keys.sort(key=lambda row: -row["total"])
    repeat = command(
        "sensitivity",
        {"CORRIDOR": corridor, "PATTERNS": patterns},
        vary=[f"{key}={low:.10g}:{high:.10g}" for key, (low, high) in ranges.ends.items()],
        signalling=level,
        of=of,
        leader=leader,
        follower=follower,
        variant=variant,
        **prefer_flag(preference),
        samples=samples,
        seed=seed,
        **demand_flags(demand),
        encoding=encoding,
    )
    influence = Influence(subject, column, level, figures[0], keys, runs, groups)
    used = None if of == "headway" and patterns is None else trains
    return Sensitivity(influence, line.name, notes, Inputs(repeat, line, used, [level]))


def _require_fitting(
    pair: bool, leader: str | None, follower: str | None, variant: str | None
) -> None:
    if pair and not (leader or follower):
        raise InputError(
            "a headway needs its trains.", "Give --leader and --follower as STOCK:STOPS.", "of"
        )
    if (pair and variant) or (not pair and (leader or follower)):
        raise InputError(
            "a leader and follower belong to a headway, and a variant to a cycle or travel time.",
            "Drop the one that does not apply.",
            "of",
        )


def _ranges(varying: Varying, vary: Mapping[str, object]) -> Ranges:
    ends, whole = {}, {key for key, targets in varying.targets.items() if targets[0].whole}
    for key, given in vary.items():
        with placed(f"vary {key}"):
            ends[key] = range_from(given)
    return Ranges(ends, whole)


def _count(samples: int, keys: int) -> int:
    samples = int(argument(int, samples, "samples"))
    if samples * (keys + 2) > MAX_RUNS:
        cause = (
            f"{samples:,} samples of {keys} keys take {samples * (keys + 2):,} runs; the limit is "
            f"{MAX_RUNS:,}."
        )
        raise InputError(cause, "Take fewer samples or keys.", "samples")
    if samples < 8 or samples.bit_count() > 1:
        remedy = f"Use a power of two, such as {max(8, 2 ** samples.bit_length())}."
        raise InputError(f"{samples} samples do not cover the ranges evenly.", remedy, "samples")
    return samples


def _variant(
    corridor: Corridor,
    patterns: Patterns,
    level: str,
    name: str | None,
    trips: FloatArray | None,
    prefer: Prefer,
) -> tuple[str, Variant]:
    """The one that is named, or else the one that a study recommends."""
    if name is None:
        best = run_study(corridor, patterns, [level], [], None, trips, Brief(prefer)).best
        return best.name, best.outcome.stops
    return name, VariantNames(Requirements(corridor, patterns, [level])).stops_of(name)
