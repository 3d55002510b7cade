"""The main job: every variant under every level, ranked."""

from collections.abc import Callable, Sequence

from vcplan.model.corridor import Corridor
from vcplan.model.errors import InfeasibleError, InputError, suggestion
from vcplan.model.limits import MAX_VARIANTS
from vcplan.model.patterns import Patterns
from vcplan.planning.requirements import Requirements, Variant
from vcplan.planning.variants import all_variants, count_variants, named_variants
from vcplan.running.profile import FloatArray
from vcplan.studies.assess import Outcome
from vcplan.studies.findings import Assessors, Findings, caveats, names_of, ranked
from vcplan.studies.lanes import cores, in_lanes

Progress = Callable[[int, int], None]  # plans done, and in all

_PLANS_PER_LANE = 150  # fewer do not repay starting a process
_MOST_LANES = 8


def run_study(
    corridor: Corridor,
    patterns: Patterns,
    levels: Sequence[str],
    notes: list[str],
    progress: Progress | None = None,
    demand: FloatArray | None = None,
    limit_s: float = 40.0,
    seed: int = 0,
) -> Findings:
    wanted = Requirements(corridor, patterns, levels)
    names = named_variants(wanted)
    wanted.check_calls()
    notes.extend(wanted.notes())
    assessors = Assessors(corridor, patterns, demand)
    if (count := count_variants(wanted)) <= MAX_VARIANTS:
        variants = all_variants(wanted)
    else:
        assessors.effort = 0.3  # these cycles are large, and the search has had its time
        variants = _searched(assessors, wanted, levels, list(names), limit_s, seed, progress)
        notes.append(
            f"There are {count:,} combinations of stops, more than the {MAX_VARIANTS:,} that "
            f"can be listed. The study covers {len(variants)}: the named ones, and the front "
            f"found by a search of at most {limit_s:g} s. Better ones may exist; "
            "optimise gives a bound."
        )
    for stops in names.keys() - set(variants):
        notes.append(f"Variant {names[stops]} does not meet the requirements and is left out.")
    outcomes = _assess_all(assessors, levels, variants, progress)
    all_names = names_of(variants, names)
    rows = [row for level in levels for row in ranked(level, all_names, outcomes[level])]
    notes.extend(caveats(rows))
    named = tuple(name for name in names.values() if name in all_names)
    base = names.get(wanted.full_stop())
    return Findings(
        corridor,
        patterns,
        tuple(levels),
        rows,
        named,
        base,
        notes,
        assessors,
        searched=count > MAX_VARIANTS,
    )


def variants_by_name(wanted: Requirements) -> dict[str, Variant]:
    """As a study names them. Where there are too many to list, only the named ones."""
    named = named_variants(wanted)
    variants = all_variants(wanted) if count_variants(wanted) <= MAX_VARIANTS else []
    listed = dict(zip(names_of(variants, named), variants, strict=True))
    return {name: stops for stops, name in named.items()} | listed


def variant_named(known: dict[str, Variant], name: str) -> Variant:
    if name not in known:
        remedy = f"{suggestion(name, known)} One from a search must first be named in the patterns."
        raise InputError(f"unknown variant {name!r}.", remedy, "variant")
    return known[name]


def _searched(
    assessors: Assessors,
    wanted: Requirements,
    levels: Sequence[str],
    named: list[Variant],
    limit_s: float,
    seed: int,
    progress: Progress | None,
) -> list[Variant]:
    from vcplan.planning.search.budget import Budget  # these load the solver, which is slow
    from vcplan.studies.design import Designer

    budget, found = Budget(limit_s), list(filter(wanted.met_by, named))
    for number, level in enumerate(levels):
        if progress:
            progress(number, len(levels))
        designer = Designer(assessors[level], wanted, budget, seed)
        with budget.stage(designer.problem, 1 / (len(levels) - number)):
            found += designer.front()
    if not found:
        raise InfeasibleError(
            "none was found in time.\nRaise --time-limit, or relax the requirements."
        )
    return list(dict.fromkeys(found))


def _assess_all(
    assessors: Assessors,
    levels: Sequence[str],
    variants: Sequence[Variant],
    progress: Progress | None,
) -> dict[str, list[Outcome]]:
    total, sizes = len(levels) * len(variants), []
    by_solver = assessors.inputs[1].rules.overtaking or len(variants[0]) > 4
    size, per_lane = (1, 10) if by_solver else (5, _PLANS_PER_LANE)
    batches = [
        (level, variants[start : start + size])
        for level in levels[::-1]  # the later levels are more work, and this process starts first
        for start in range(0, len(variants), size)
    ]

    def done(outcomes: list[Outcome]) -> None:
        sizes.append(len(outcomes))
        if progress:
            progress(sum(sizes), total)

    lanes = max(1, min(cores(), _MOST_LANES, total // per_lane))
    outcomes: dict[str, list[Outcome]] = {level: [] for level in levels}
    for (level, _), batch in zip(batches, in_lanes(assessors, batches, lanes, done), strict=True):
        outcomes[level] += batch
    return outcomes
