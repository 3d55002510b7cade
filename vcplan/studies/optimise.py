"""The best plan under one level, without listing the combinations."""

from dataclasses import dataclass, replace

from vcplan.model.corridor import Corridor
from vcplan.model.errors import InfeasibleError, InputError
from vcplan.model.patterns import Patterns
from vcplan.planning.requirements import Requirements
from vcplan.planning.search.budget import Budget
from vcplan.planning.search.shortest import Report
from vcplan.planning.solver.clash import any_variant
from vcplan.running.profile import FloatArray
from vcplan.scoring.score import Score
from vcplan.studies.assess import Assessment
from vcplan.studies.design import AtFrequency, Designer
from vcplan.studies.findings import Assessors, Findings, caveats, names_of, ranked


@dataclass(frozen=True)
class Verdict:
    """How sure the search is of its plan."""

    aim: str
    proven: bool
    bound_s: float | None = None  # no cycle is shorter
    weighted_calls: float | None = None
    gap: float | None = None  # how much better a plan could be, as a share


@dataclass(frozen=True)
class Found:
    findings: Findings | None  # the plan is the recommended row; None if time ran out first
    verdict: Verdict


def run_optimise(
    corridor: Corridor,
    patterns: Patterns,
    level: str,
    notes: list[str],
    limit_s: float,
    seed: int,
    cycles: int | None,
    front: bool,
    report: Report | None,
    demand: FloatArray | None = None,
) -> Found:
    budget, wanted = Budget(limit_s), Requirements(corridor, patterns, [level])
    wanted.check_calls()
    notes.extend(wanted.notes())
    assessors = Assessors(corridor, patterns, demand)
    designer = Designer(assessors[level], wanted, budget, seed)
    cycles, others = cycles or (patterns.goal.cycles_per_hour if patterns.goal else None), []
    with budget.ending_on_ctrl_c():
        if front:
            with budget.stage(designer.problem, 0.6):
                others = designer.front()
        best, verdict = (
            _at_frequency(designer, cycles, report) if cycles else _shortest(designer, report)
        )
    if budget.interrupted:
        notes.append("The search was interrupted; this is the best plan it had found.")
    if best is None:
        return Found(None, verdict)
    assessors[level].check_compressed(best)
    base = wanted.full_stop()
    plans = {best.outcome.stops: best}
    for stops in filter(wanted.met_by, [base, *others]):
        if stops not in plans:
            plans[stops] = assessors[level].of_cycle(designer.planner.best(stops, 0.5))
    scores = [plan.score for plan in plans.values()]
    kept = [
        s for s, plan in plans.items() if plan is best or s == base or _unbeaten(plan.score, scores)
    ]
    names = names_of(kept, {base: "base", best.outcome.stops: "best"})
    rows = ranked(level, names, [plans[stops].outcome for stops in kept])
    rows = sorted(
        (replace(row, recommended=row.name == "best") for row in rows),
        key=lambda row: not row.recommended,
    )
    notes.extend(caveats(rows, solver=False))
    details = {(level, name): plans[stops] for name, stops in zip(names, kept, strict=True)}
    findings = Findings(
        corridor, patterns, (level,), rows, tuple(names), "base", notes, assessors, details
    )
    return Found(findings, verdict)


def _unbeaten(score: Score, scores: list[Score]) -> bool:
    own, *others = ((s.cycle_s, s.transfer_pairs, s.travel) for s in (score, *scores))
    return not any(
        o != own and o[0] <= own[0] and o[1] <= own[1] and o[2] <= own[2] for o in others
    )


def _shortest(designer: Designer, report: Report | None) -> tuple[Assessment | None, Verdict]:
    search, aim = designer.shortest(report), "the shortest cycle"
    if search.best is None:
        return None, Verdict(aim, False)
    bound_s = search.best.cycle_s if search.proven else search.bound_s
    verdict = Verdict(aim, search.proven, bound_s, gap=1 - bound_s / search.best.cycle_s)
    return designer.assessor.of_cycle(search.best), verdict


def _at_frequency(
    designer: Designer, cycles: int, report: Report | None
) -> tuple[Assessment | None, Verdict]:
    wanted, weights = designer.wanted, None
    if (goal := wanted.patterns.goal) and goal.call_weights:
        weights = {}
        for code, weight in goal.call_weights.items():
            try:
                weights[wanted.corridor.index(code)] = weight
            except InputError as error:
                raise wanted.patterns.error(
                    ("goal", "call_weights", code), error.cause, error.remedy
                ) from None
    what = "the most weighted calls" if weights else "the lowest generalized travel time"
    aim = f"{what} at {cycles} cycle{'s' * (cycles > 1)} an hour"
    search = AtFrequency(designer, cycles, weights, report)
    if start := any_variant(wanted, max(1.0, designer.budget.left_s)):
        search.run(start)
    if search.best is None:
        if search.proven:
            keys = sorted(wanted.require.model_fields_set | {"calls_per_station"})
            raise InfeasibleError(
                f"no stops that meet {', '.join(keys)} fit {cycles} cycles an hour within "
                f"max_occupancy ({wanted.patterns.rules.max_occupancy:g}).\n"
                "Ask for fewer; without --cycles or a goal, optimise finds the most that fit.",
                ("cycles_per_hour", "max_occupancy", *keys),
            )
        return None, Verdict(aim, False)
    calls = search.calls_of(search.best.outcome.stops) if weights else None
    gap = (
        0.0
        if search.proven
        else 1 - calls / search.most_calls
        if calls and search.most_calls
        else None
    )
    best = replace(search.best, shortest=replace(search.best.shortest, proven=search.proven))
    return best, Verdict(aim, search.proven, None, calls, gap)
