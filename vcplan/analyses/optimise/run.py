"""The best plan under one level, without listing the combinations."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import groupby

from vcplan.analyses.optimise import railway
from vcplan.analyses.optimise.verdict import SHORTEST, Verdict
from vcplan.analyses.study.all_stop import all_stop
from vcplan.analyses.study.assess import OneWayAssessor
from vcplan.analyses.study.assessor import Entry
from vcplan.analyses.study.at_frequency import AtFrequency
from vcplan.analyses.study.crew import Assessors, railway_notes
from vcplan.analyses.study.design import Designer
from vcplan.analyses.study.findings import (
    Findings,
    VariantRow,
    caveats,
    ranked,
    shortest_of,
    why_not_every_frequency,
)
from vcplan.analyses.study.names import VariantNames
from vcplan.analyses.study.outcome import Outcome
from vcplan.model.corridor import Corridor
from vcplan.model.errors import InfeasibleError, InputError
from vcplan.model.patterns import Patterns
from vcplan.planning.deadline import Deadline
from vcplan.planning.planner import Cycle
from vcplan.planning.requirements import Requirements
from vcplan.planning.search.shortest import Report, Shortest
from vcplan.planning.solver.clash import any_variant
from vcplan.running.profile import FloatArray
from vcplan.scoring.score import AS_GOOD

FOUND = "best"  # the name of the plan that meets the aim
_PROVEN_MIN = 0.002  # a travel time this close to its bound counts as the lowest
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
    deadline, wanted = Deadline(limit_s), Requirements(corridor, patterns, [level])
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
        best, verdict = (
            _at_frequency(designer, cycles, report) if cycles else _shortest(designer, report)
        )
    if deadline.interrupted:
        notes.append("The search was interrupted; this is the best plan it had found.")
    if best is None:
        return Found(None, verdict)

    assessor, base = designer.assessor, wanted.full_stop()
    assessor.solver_limit_s = _SOLVER_S
    others = [stops for stops in dict.fromkeys([base, *others]) if stops != best.stops]
    outcomes = assessor.at_highest(list(filter(wanted.met_by, others)), thorough=len(others) < 20)
    outcomes = [o for o in outcomes if o.stops == base or _unbeaten(o, [best, *outcomes])]
    if cycles:  # the base is compared at the frequency asked for, if it can run that
        for number, own in enumerate(outcomes):
            if own.stops == base and own.period_s < best.period_s:
                entry = Entry.of(own, best.period_s)
                outcomes[number] = assessor.at_periods([(entry, own.capacity)], True)[0] or own
    outcomes.insert(0, best)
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
        all_stop(assessors, level, by_name[advised], None),
        {level: shortest_of(outcomes)},
        notes,
        cycles=cycles,
    )
    for name in {FOUND, advised}:
        assessor.check_compressed(assessor.in_full(by_name[name]))
    return Found(findings, verdict)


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


def _at_frequency(
    designer: Designer, cycles: int, report: Report | None
) -> tuple[Outcome | None, Verdict]:
    wanted, search, best = designer.wanted, designer.at_frequency(cycles, report), None
    weights = _call_weights(wanted)
    what = "the most weighted calls" if weights else "the lowest generalized travel time"
    aim = f"{what} at {cycles} cycle{'s' * (cycles > 1)} an hour"
    one_way = isinstance(designer.assessor, OneWayAssessor)
    if not one_way and (weights or designer.crew.assessors.solve_jointly):
        best, none_fits, verdict = railway.at_frequency(designer, cycles, weights, aim)
    else:
        if start := any_variant(wanted, max(1.0, designer.deadline.left_s)):
            best = search.for_calls(weights) if weights else search.for_travel_time(start)
        none_fits = search.none_fits
        verdict = _verdict(search, best, aim) if best and one_way else Verdict(aim, False)
    if best is None and none_fits:
        keys = sorted(wanted.require.model_fields_set | {"calls_per_station"})
        waiting = wanted.patterns.rules.overtaking or 1 in wanted.corridor.line_tracks
        why = f" {why_not_every_frequency(wanted.corridor, wanted.patterns)}" * waiting
        raise InfeasibleError(
            f"no stops that meet {', '.join(keys)} fit {cycles} cycles an hour within "
            f"max_occupancy ({wanted.patterns.rules.max_occupancy:g}).{why}\n"
            "Ask for a number that study lists as fitting.",
            ("cycles_per_hour", "max_occupancy", *keys),
        )
    if best is None:
        return None, verdict
    return replace(best, capacity=best.capacity._replace(proven=verdict.proven)), verdict


def _verdict(search: AtFrequency, best: Outcome, aim: str) -> Verdict:
    if search.weights:
        calls = search.weights.total(best.stops)
        most = None if search.most_calls is None else search.most_calls * search.weights.step
        gap = None if most is None else float(1 - calls / most) if most else 0.0
        return Verdict(aim, gap == 0, weighted_calls=float(calls), gap=gap)
    bound, travel = search.contest.bound, best.score.travel
    if not (search.listed and bound and bound.unreachable_pairs == travel.unreachable_pairs):
        return Verdict(aim, False)
    if travel.mean_min <= bound.mean_min + _PROVEN_MIN:
        return Verdict(aim, True, bound_min=travel.mean_min, gap=0.0)
    return Verdict(aim, False, bound_min=bound.mean_min, gap=1 - bound.mean_min / travel.mean_min)


def _call_weights(wanted: Requirements) -> dict[int, float]:
    goal, weights = wanted.patterns.goal, {}
    for code, weight in (goal.call_weights or {}).items() if goal else ():
        try:
            weights[wanted.corridor.index(code)] = weight
        except InputError as error:
            key = ("goal", "call_weights", code)
            raise wanted.patterns.error(key, error.cause, error.remedy) from None
    return weights
