"""The best plan at the frequency that is asked for, and what is proven of it."""

from dataclasses import replace
from typing import NamedTuple

from vcplan.analyses.optimise import railway
from vcplan.analyses.optimise.floor import TravelFloor
from vcplan.analyses.optimise.plain import PlainPlans, plain_plans
from vcplan.analyses.optimise.verdict import Verdict
from vcplan.analyses.study.assess import OneWayAssessor
from vcplan.analyses.study.design import Designer
from vcplan.analyses.study.findings import why_not_every_frequency
from vcplan.analyses.study.outcome import Outcome
from vcplan.model.base import HOUR_S
from vcplan.model.errors import InfeasibleError, InputError
from vcplan.planning.requirements import Requirements
from vcplan.planning.search.shortest import Report
from vcplan.planning.solver.clash import any_variant


class Searched(NamedTuple):
    """`best` is None if time ran out first."""

    best: Outcome | None
    verdict: Verdict
    plain: PlainPlans


def at_frequency(designer: Designer, cycles: int, report: Report | None) -> Searched:
    weights = _call_weights(designer.wanted)
    what = "the most weighted calls" if weights else "the lowest generalized travel time"
    aim = f"{what} at {cycles} cycle{'s' * (cycles > 1)} an hour"
    if weights:
        best, none_fits, verdict = _most_calls(designer, cycles, weights, aim, report)
        plain = PlainPlans()
    else:
        floor = TravelFloor(designer, HOUR_S / cycles, report)
        best, none_fits, plain = _lowest_travel_time(designer, cycles, floor)
        verdict = floor.verdict(aim, best.score.travel) if best else Verdict(aim, False)
    if best is None and none_fits:
        raise _none_fits(designer.wanted, cycles)
    if best:
        best = replace(best, capacity=best.capacity._replace(proven=verdict.proven))
    return Searched(best, verdict, plain)


def _lowest_travel_time(
    designer: Designer, cycles: int, floor: TravelFloor
) -> tuple[Outcome | None, bool, PlainPlans]:
    """The best plan, whether it is certain that there is none, and the plain ones."""
    deadline, plain = designer.deadline, PlainPlans()
    if designer.crew.assessors.solve_jointly:
        floor.tighten()
        floor.list_variants()
        best, none_fits = railway.lowest_travel_time(designer, cycles, floor)
        return best, none_fits, plain
    if (start := any_variant(designer.wanted, max(1.0, deadline.left_s))) is None:
        return None, False, plain
    search = designer.at_frequency(cycles)
    floor.tighten()
    with deadline.stage(0.5):
        plain = plain_plans(designer, search.period_s)
    search.start_from(list(plain.at_period.values()), plain.longest_s)
    floor.tell(min((own.score.travel for own in plain.at_period.values()), default=None))
    return search.for_travel_time(start, floor.tell), search.none_fits, plain


def _most_calls(
    designer: Designer, cycles: int, weights: dict[int, float], aim: str, report: Report | None
) -> tuple[Outcome | None, bool, Verdict]:
    if not isinstance(designer.assessor, OneWayAssessor):
        return railway.most_calls(designer, cycles, weights, aim)
    search, best = designer.at_frequency(cycles, report), None
    if any_variant(designer.wanted, max(1.0, designer.deadline.left_s)):
        best = search.for_calls(weights)
    if best is None or search.weights is None:
        return None, search.none_fits, Verdict(aim, False)
    calls = search.weights.total(best.stops)
    most = None if search.most_calls is None else search.most_calls * search.weights.step
    gap = None if most is None else float(1 - calls / most) if most else 0.0
    return best, False, Verdict(aim, gap == 0, weighted_calls=float(calls), gap=gap)


def _none_fits(wanted: Requirements, cycles: int) -> InfeasibleError:
    keys = sorted(wanted.require.model_fields_set | {"calls_per_station"})
    waiting = wanted.patterns.rules.overtaking or 1 in wanted.corridor.line_tracks
    why = f" {why_not_every_frequency(wanted.corridor, wanted.patterns)}" * waiting
    return InfeasibleError(
        f"no stops that meet {', '.join(keys)} fit {cycles} cycles an hour within "
        f"max_occupancy ({wanted.patterns.rules.max_occupancy:g}).{why}\n"
        "Ask for a number that study lists as fitting.",
        ("cycles_per_hour", "max_occupancy", *keys),
    )


def _call_weights(wanted: Requirements) -> dict[int, float]:
    goal, weights = wanted.patterns.goal, {}
    for code, weight in (goal.call_weights or {}).items() if goal else ():
        try:
            weights[wanted.corridor.index(code)] = weight
        except InputError as error:
            key = ("goal", "call_weights", code)
            raise wanted.patterns.error(key, error.cause, error.remedy) from None
    return weights
