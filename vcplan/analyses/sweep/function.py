"""`vcplan.sweep`."""

import math
import os
from collections.abc import Mapping, Sequence
from itertools import product
from typing import Any

from vcplan.analyses.common.arguments import (
    SEARCH_S,
    Progress,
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
)
from vcplan.analyses.common.demand import Demand, demand_flags, trips_of
from vcplan.analyses.common.hour import read_today
from vcplan.analyses.study.brief import Brief
from vcplan.analyses.study.names import VariantNames
from vcplan.analyses.study.run import run_study
from vcplan.analyses.sweep import page
from vcplan.analyses.sweep.grid import SweepGrid
from vcplan.analyses.sweep.result import Sweep
from vcplan.analyses.what_if.bench import Bench, failure_notes, inputs_key
from vcplan.analyses.what_if.cases import BestVariant, Failure
from vcplan.analyses.what_if.value_lists import as_text, values_from
from vcplan.analyses.what_if.varying import Varying
from vcplan.formats.records import Records
from vcplan.formats.tables.grid import TableSource
from vcplan.formats.yaml.documents import (
    CorridorSource,
    PatternSource,
    patterns_for,
    read_corridor,
)
from vcplan.model.errors import InputError, placed
from vcplan.model.limits import MAX_CASES, MAX_VARIANTS
from vcplan.model.validation import argument
from vcplan.planning.deadline import Deadline
from vcplan.planning.requirements import Requirements, Variant
from vcplan.planning.variants import count_variants, named_variants
from vcplan.report.inputs import Inputs

_PLANS_PER_PROCESS = 300  # fewer do not repay starting a process


def sweep(
    corridor: CorridorSource,
    patterns: PatternSource | None = None,
    *,
    vary: Mapping[str, object],
    signalling: str | Sequence[str] = "mb,vc",
    variants: Sequence[str] = (),
    prefer: str = "travel-time",
    demand: "Demand | TableSource | None" = None,
    resume: str | os.PathLike[str] | None = None,
    workers: int | None = None,
    cluster: str | None = None,
    time_limit_s: float = SEARCH_S,
    seed: int = 0,
    encoding: str | None = None,
    progress: Progress | None = None,
) -> Sweep:
    """The best variant for every combination of what-if values.

    Args:
        corridor: A `Corridor`, a dict with its keys, a path, or the name of a bundled one.
        patterns: `Patterns`, given in the same ways. By default a bundled corridor's own, else two
            trains that share out the minor stations.
        vary: The values to try, by dotted key such as `rules.dwell_s`.
        signalling: Levels, as a list or with commas between them, or `all`.
        variants: Choose among those of these names only.
        prefer: `travel-time` recommends the lowest generalized travel time, and `frequency` the
            most trains.
        demand: Trips between stations, as a table, a `Demand` or `"gravity"`. Without it all
            station pairs count the same.
        resume: A folder in which finished cases are saved, and from which a later call carries on.
        workers: Processes to use; by default all cores.
        cluster: The address of a Dask scheduler to run on instead.
        time_limit_s: For the whole sweep; with `resume`, another run carries on. If it is not
            given, all cases are run, and a search for stops that cannot be listed takes 40 s.
        seed: For the random choices.
        encoding: Of text files that are not UTF-8 or Windows-1252.
        progress: Is called with the steps done and the steps in all.

    Example:
        >>> trains = {"trains": [{"name": "R", "stock": "SNG", "stops": "all"}]}
        >>> result = vcplan.sweep("saal", trains, vary={"rules.dwell_s": [30, 60]}, signalling="mb")
        >>> result.cases, result.failed
        (2, 0)
    """
    notes: list[str] = []
    levels, limits = levels_from(signalling), search_limits(time_limit_s, seed)
    preference, deadline = preference_from(prefer), deadline_from(time_limit_s)
    vary = argument(dict[str, Any], vary, "vary")
    line = read_corridor(corridor, notes, encoding)
    levels = note_blocks(line, levels, notes, skip_unfit=wants_all(signalling))
    trains = patterns_for(line, patterns, notes, encoding)
    bench = Bench(Varying(line, trains, list(vary)), resume, workers, cluster, progress, deadline)
    values = _values(vary)
    points = [dict(zip(values, point, strict=True)) for point in product(*values.values())]
    today = read_today(line, trains, notes, encoding)
    trips = trips_of(demand, line, trains, today, notes, encoding)
    files = bench.files(points)

    wanted = Requirements(line, trains, levels)
    naming, among, search = VariantNames(wanted), None, {}
    known = {name: stops for stops, name in (naming.named | naming.listed).items()}
    variants = names_from(variants, "variants")
    if variants:
        known |= {name: naming.stops_of(name) for name in variants}
        among = tuple(dict.fromkeys(known[name] for name in variants))
    elif count_variants(wanted) > MAX_VARIANTS:
        key = inputs_key(line, trains, trips[0], levels, limits)
        if key not in bench.saved.answers:
            brief = Brief(preference, None, *limits, Deadline(deadline.left_s / 2))
            rows = run_study(line, trains, levels, [], None, trips[0], brief).rows
            bench.saved.add({key: {row.name: row.outcome.stops for row in rows}})
        known = {name: tuple(map(tuple, stops)) for name, stops in bench.saved.answers[key].items()}
        among, search = tuple(known.values()), {"time_limit": if_given(time_limit_s), "seed": seed}
        notes.append(
            f"There are too many variants to list, so each case takes the best of {len(among)}: "
            "the named ones, and those that a search found with the files' own values."
        )
    question = BestVariant(tuple(levels), among, tuple(named_variants(wanted)), preference)
    cases = bench.cases(files, levels, trips, question)
    found = bench.run(cases, 1, math.ceil(_PLANS_PER_PROCESS / len(among or known)))
    shown = {key: [_cell(value) for value in own] for key, own in values.items()}
    grid = SweepGrid(
        shown, levels, _rows(wanted, known, list(product(points, levels)), found), preference
    )
    notes += [*bench.notes(), *failure_notes(found, "sweep.csv")]
    notes += [
        f"{key} changes no figure here. Check that no other value overrides it."
        for key in grid.idle_keys
    ]
    repeat = command(
        "sweep",
        {"CORRIDOR": corridor, "PATTERNS": patterns},
        vary=[f"{key}={','.join(map(as_text, own))}" for key, own in values.items()],
        signalling=",".join(levels),
        variants=",".join(variants) or None,
        **prefer_flag(preference),
        **demand_flags(demand),
        **search,
        encoding=encoding,
    )
    return Sweep(grid, line.name, notes, Inputs(repeat, line, trains, levels))


def _values(vary: Mapping[str, object]) -> dict[str, list[object]]:
    values = {}
    for key, given in vary.items():
        with placed(f"vary {key}"):
            values[key] = values_from(given)
    if (count := math.prod(map(len, values.values()))) > MAX_CASES:
        raise InputError(
            f"the grid has {count:,} cases; the limit is {MAX_CASES:,}.",
            "Take fewer values, or find the keys that matter with vcplan sensitivity.",
            "vary",
        )
    return values


def _cell(value: object) -> object:
    return as_text(value) if value is None or isinstance(value, list) else value


def _rows(
    wanted: Requirements,
    known: Mapping[str, Variant],
    cases: Sequence[tuple[Mapping[str, object], str]],
    found: Sequence[Any],
) -> Records:
    """A variant keeps the name that a study of the files gives it; any other is called new."""
    codes, columns = wanted.corridor.codes, [f"stops_{s.name}" for s in wanted.services]
    names = {
        tuple(" ".join(codes[station] for station in own) for own in stops): name
        for name, stops in known.items()
    }
    fresh = (name for k in range(1, 10**6) if (name := f"new{k}") not in known)
    blank = dict.fromkeys(next((a for a in found if not isinstance(a, Failure)), page.COLUMNS))
    rows = []
    for (point, level), answer in zip(cases, found, strict=True):
        if isinstance(answer, Failure):
            own = {**blank, "signalling": level, "status": answer.status, "reason": answer.reason}
        else:
            if (stops := tuple(answer[column] for column in columns)) not in names:
                names[stops] = next(fresh)
            own = {**answer, "variant": names[stops], "reason": ""}
        rows.append({**{key: _cell(value) for key, value in point.items()}, **own})
    return rows
