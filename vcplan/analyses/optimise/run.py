"""The best plan under one level, without listing the combinations."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import groupby

from vcplan.analyses.optimise import railway
from vcplan.analyses.optimise.frequency import at_frequency
from vcplan.analyses.optimise.plain import PlainPlans
from vcplan.analyses.optimise.verdict import SHORTEST, Verdict
from vcplan.analyses.study.all_stop import AllStop, all_stop, expresses
from vcplan.analyses.study.assess import OneWayAssessor
from vcplan.analyses.study.assessor import Entry
from vcplan.analyses.study.brief import finishing_s
from vcplan.analyses.study.crew import Assessors, railway_notes
from vcplan.analyses.study.design import Designer
from vcplan.analyses.study.findings import (
    Findings,
    VariantRow,
    caveats,
    ranked,
    shortest_of,
)
from vcplan.analyses.study.names import VariantNames
from vcplan.analyses.study.outcome import Outcome
from vcplan.model.corridor import Corridor
from vcplan.model.patterns import Patterns
from vcplan.planning.deadline import Deadline
from vcplan.planning.planner import Cycle
from vcplan.planning.requirements import Requirements, Variant
from vcplan.planning.search.shortest import Report, Shortest
from vcplan.running.profile import FloatArray
from vcplan.scoring.score import AS_GOOD

FOUND = "best"  # the name of the plan that meets the aim
_SOLVER_S = 0.5  # for each plan that is finished after the search


@dataclass(frozen=True)
class Found:
    """The plans of a search, if it found any, and what is proven of the best."""

    findings: Findings | None  # None if time ran out first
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
    # The base is finished beside the best plan.
    deadline = Deadline(max(limit_s / 10, limit_s - 1.5 * finishing_s(corridor, patterns)))
    wanted = Requirements(corridor, patterns, [level])
    wanted.check_calls()
    notes.extend(wanted.notes())
    assessors = Assessors(corridor, patterns, demand)
    notes.extend(railway_notes(assessors, level))
    designer = Designer(assessors, level, wanted, deadline, seed)
    cycles, others = cycles or (patterns.goal.cycles_per_hour if patterns.goal else None), []
    with deadline.ending_on_ctrl_c():
        if front:
            with designer.problem.stage(deadline, 0.6):
                others = railway.front(designer) if assessors.solve_jointly else designer.front()
        if cycles:
            best, verdict, plain = at_frequency(designer, cycles, report)
        else:
            (best, verdict), plain = _shortest(designer, report), PlainPlans()
    if deadline.interrupted:
        notes.append("The search was interrupted; this is the best plan it had found.")
    if best is None:
        return Found(None, verdict)

    assessor, base = designer.assessor, wanted.full_stop()
    assessor.solver_limit_s = _SOLVER_S
    outcomes = [best, *_rivals(designer, best, others, plain, bool(cycles))]
    given = {base: "base", best.stops: FOUND}
    names = VariantNames(wanted).searched([o.stops for o in outcomes], given).values()
    by_name = dict(zip(names, outcomes, strict=True))
    advised = FOUND if cycles else _advised(by_name)
    rows = ranked(level, by_name, advised, "frequency")
    notes.extend(caveats(rows, solver=False))
    base_name = next((name for name, own in by_name.items() if own.stops == base), None)
    findings = Findings(
        assessors,
        (level,),
        rows,
        _best_by_frequency(rows),
        tuple(names),
        base_name,
        _all_stop(
            designer, by_name[advised], plain, None if cycles else by_name.get(base_name or "")
        ),
        {level: shortest_of(outcomes)},
        notes,
        cycles=cycles,
    )
    for name in {FOUND, advised}:
        assessor.check_compressed(assessor.in_full(by_name[name]))
    return Found(findings, verdict)


def _rivals(
    designer: Designer, best: Outcome, others: Sequence[Variant], plain: PlainPlans, asked: bool
) -> list[Outcome]:
    """The base and those of the others that nothing beats, at their highest frequencies.

    If a frequency is `asked` for, the base is compared at that, if it can run it.
    """
    assessor, base = designer.assessor, designer.wanted.full_stop()
    known = [plain.base] if plain.base and base != best.stops else []
    done = {best.stops, *(own.stops for own in known)}
    others = [stops for stops in dict.fromkeys([base, *others]) if stops not in done]
    allowed = list(filter(designer.wanted.met_by, others))
    outcomes = known + assessor.at_highest(allowed, thorough=len(known) + len(others) < 20)
    outcomes = [o for o in outcomes if o.stops == base or _unbeaten(o, [best, *outcomes])]
    for number, own in enumerate(outcomes):
        if asked and own.stops == base and own.period_s < best.period_s:
            entry = Entry.of(own, best.period_s), own.capacity
            found = plain.at_period.get(base) or assessor.at_periods([entry], True)[0]
            outcomes[number] = found or own
    return outcomes


def _all_stop(
    designer: Designer, against: Outcome, plain: PlainPlans, highest_base: Outcome | None
) -> AllStop | None:
    """It is the base, which may have been planned already, unless the file fixes an express."""
    problem, base = designer.problem, plain.base or highest_base
    alike = base and plain.at_period.get(base.stops)
    if base and alike and not expresses(problem.corridor, problem.services, base.stops):
        return AllStop((), alike.score, base.score)
    return all_stop(designer.crew.assessors, problem.level.name, against, base)


def _advised(by_name: dict[str, Outcome]) -> str:
    """The shortest cycle, unless another plan runs as many trains and clearly takes less time."""
    found = by_name[FOUND].score
    as_many = [
        name for name, o in by_name.items() if o.score.trains_per_hour >= found.trains_per_hour
    ]
    quickest = min(as_many, key=lambda name: by_name[name].score.travel)
    unreachable, mean_min = by_name[quickest].score.travel
    return quickest if (unreachable, mean_min * (1 + AS_GOOD)) < found.travel else FOUND


def _best_by_frequency(rows: Sequence[VariantRow]) -> list[VariantRow]:
    rising = sorted(rows, key=lambda row: (-row.outcome.period_s, row.outcome.score.travel))
    return [next(alike) for _, alike in groupby(rising, key=lambda row: row.outcome.period_s)]


def _unbeaten(outcome: Outcome, outcomes: Sequence[Outcome]) -> bool:
    def costs(own: Outcome) -> tuple[float, ...]:
        return own.capacity.cycle_s, own.score.transfer_pairs, *own.score.travel

    own = costs(outcome)
    return not any(
        other != own and all(a <= b for a, b in zip(other, own, strict=True))
        for other in map(costs, outcomes)
    )


def _shortest(designer: Designer, report: Report | None) -> tuple[Outcome | None, Verdict]:
    if not isinstance(designer.assessor, OneWayAssessor):
        return railway.shortest(designer, report)
    search, aim = designer.shortest(report), SHORTEST
    if search.best is None:
        return None, Verdict(aim, False)
    cycle = _without_a_needless_closure(designer, search.best)
    designer.assessor.solver_limit_s = max(_SOLVER_S, min(5.0, designer.deadline.left_s))
    (best,) = designer.assessor.from_cycles([cycle], thorough=True)
    cycle_s = best.capacity.cycle_s
    bound_s = cycle_s if search.proven else min(search.bound_s, cycle_s)
    return best, Verdict(aim, search.proven, bound_s, gap=1 - bound_s / cycle_s)


def _without_a_needless_closure(designer: Designer, cycle: Cycle) -> Cycle:
    """Many stops can share the shortest cycle, and the search takes the first that it meets."""
    all_open = designer.wanted.tightened(max_closed=0)
    if all_open.met_by(cycle.plan.stops) or not designer.deadline.left_s:
        return cycle
    search = Shortest(designer.planner, designer.rings, all_open, designer.deadline, designer.seed)
    other = search.as_short_as(cycle)
    return replace(other, proven=cycle.proven) if other else cycle
