"""Which stops are worth planning, where every timetable takes the solver."""

import math
from collections.abc import Sequence
from itertools import zip_longest

from vcplan.analyses.study.assessor import Assessor
from vcplan.analyses.study.comparison import round_steps
from vcplan.analyses.study.railway_assess import RailwayAssessor
from vcplan.model.base import HOUR_S
from vcplan.planning.requirements import Requirements, Variant
from vcplan.planning.variants import all_variants, count_variants, neighbours, taking_turns
from vcplan.scoring.score import TravelTime

_PLANS_PER_S, _LEAST_PLANNED = 0.8, 4
_MOST_BOUNDED = 500  # with more combinations, it climbs from the plainest
_MOST_STEPS = 12


def most_planned(limit_s: float, levels: int) -> int:
    """Variants. It follows from the time limit, but not from the speed of the machine."""
    return max(_LEAST_PLANNED, round(_PLANS_PER_S * limit_s / levels))


def shortlist(
    assessor: Assessor,
    wanted: Requirements,
    named: Sequence[Variant],
    asked_s: Sequence[float],
    most: int,
) -> list[Variant]:
    """The named ones and the shortest cycle; then, frequency by frequency, the lowest bounds."""
    from vcplan.planning.railway.shortest import CycleSearch  # slow to import
    from vcplan.planning.railway.solving import within
    from vcplan.planning.solver.clash import any_variant

    assert isinstance(assessor, RailwayAssessor)
    starts = [*named, *filter(None, [any_variant(wanted, math.inf)])]
    found, highest = list(filter(wanted.met_by, starts)), 12
    search = CycleSearch(assessor.railway, wanted, within(math.inf, math.inf))
    search.run(assessor.planner.effort / 5, assessor.solver_limit_s)
    if fastest := search.schedule:
        found.append(fastest.ways[0].timing.plan.stops)
        highest = max(1, math.floor(HOUR_S / fastest.period_s))
    periods_s = [*asked_s, *(HOUR_S / cycles for cycles in reversed(round_steps(highest)))]
    bounds = _bounds(assessor, wanted, [*found, *taking_turns(wanted)], periods_s)
    rankings = [sorted(bounds, key=lambda s: bounds[s][k]) for k in range(len(periods_s))]
    hopeful = [stops for rank in zip_longest(*rankings) for stops in rank]
    return list(dict.fromkeys([*found, *hopeful]))[: max(most, len(set(found)))]


def _bounds(
    assessor: Assessor, wanted: Requirements, starts: Sequence[Variant], periods_s: Sequence[float]
) -> dict[Variant, list[TravelTime]]:
    listed = count_variants(wanted) <= _MOST_BOUNDED
    new, bounds = all_variants(wanted) if listed else starts, dict[Variant, list[TravelTime]]()
    for _ in range(1 if listed else _MOST_STEPS):
        new = [s for s in dict.fromkeys(new) if s not in bounds and wanted.met_by(s)]
        if not new:
            break
        bounds |= zip(new, assessor.bounds(new, periods_s), strict=True)
        best = min(bounds, key=lambda stops: bounds[stops][0])
        new = list(neighbours(wanted, best))
    return bounds
