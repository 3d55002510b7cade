"""The searches of `optimise` with round trips or on four tracks."""

import math
from collections.abc import Mapping
from functools import partial
from itertools import islice

from ortools.sat.python import cp_model

from vcplan.analyses.optimise.floor import TravelFloor
from vcplan.analyses.optimise.plain import plain_stops
from vcplan.analyses.optimise.verdict import SHORTEST, Verdict
from vcplan.analyses.study.assessor import Entry
from vcplan.analyses.study.design import Designer
from vcplan.analyses.study.outcome import Outcome
from vcplan.analyses.study.railway_assess import RailwayAssessor
from vcplan.analyses.study.shortlist import most_planned, shortlist
from vcplan.model.base import HOUR_S
from vcplan.planning.deadline import Deadline
from vcplan.planning.railway import solving
from vcplan.planning.railway.planner import ShortestCycle, no_plan
from vcplan.planning.railway.shortest import CycleSearch
from vcplan.planning.requirements import Requirements, Variant
from vcplan.planning.search.shortest import PROVEN_S, Report
from vcplan.planning.solver.call_weights import WholeWeights
from vcplan.planning.solver.clash import any_variant
from vcplan.planning.solver.timed import solve_by
from vcplan.planning.variants import all_variants, count_variants, neighbours, taking_turns
from vcplan.scoring.score import TravelTime

_EFFORT_PER_S = 1.0  # so ample that the deadline comes first, though no one solve takes it all
_NEAR = 0.9  # of the best cycle; one call more or less seldom gains more
_CLOSE = 0.03  # a plain variant within this share of the best estimate is finished too
_LEAST_SOLVER_S, _MOST_SOLVER_S = 1.0, 5.0  # for each timetable that is finished after the search


def shortest(designer: Designer, report: Report | None) -> tuple[Outcome | None, Verdict]:
    """First with plain stops, then with all of them open, and then with those near the best."""
    search = _ShortestSearch(designer, report)
    search.run()
    if search.best is None:
        return None, Verdict(SHORTEST, False)
    assessor = _briefed(designer)
    with assessor.railway.until(Deadline()):
        best = assessor.from_cycle(search.best._replace(proven=search.proven), thorough=True)
    cycle_s = best.capacity.cycle_s
    bound_s = cycle_s if search.proven else min(search.bound_s, cycle_s)
    return best, Verdict(SHORTEST, search.proven, bound_s, gap=1 - bound_s / cycle_s)


class _ShortestSearch:
    def __init__(self, designer: Designer, report: Report | None) -> None:
        self._designer, self._deadline, self._report = designer, designer.deadline, report
        self._railway = _briefed(designer).railway
        self.best: ShortestCycle | None = None
        self.bound_s = 0.0

    @property
    def proven(self) -> bool:
        return self.best is not None and self.best.schedule.period_s <= self.bound_s + PROVEN_S

    def run(self) -> None:
        wanted, services = self._designer.wanted, self._railway.ways[0].services
        if (stops := any_variant(wanted, max(1.0, self._deadline.left_s))) is None:
            return
        if not any(service.optional for service in services):
            self._solve(stops, 0.95, settles_it=True)
            return
        # With track of its own, the outward direction could only do better.
        if 4 not in wanted.corridor.line_tracks and not any(own.waits for own in services):
            with self._designer.problem.stage(self._deadline, 0.4):
                alone = self._designer.shortest()
                stops, self.bound_s = alone.best.plan.stops if alone.best else stops, alone.bound_s
        plain = filter(wanted.met_by, [wanted.full_stop(), *islice(taking_turns(wanted), 1)])
        for start in dict.fromkeys([*plain, stops] if self.bound_s == 0 else [stops, *plain]):
            if not self.proven:
                self._solve(start, 0.2, settles_it=False)
        if not self.proven:
            self._solve(wanted, 0.5 if self.best else 0.9, settles_it=True)
        with self._deadline.stage(0.85):
            self._climb()
        all_open = wanted.tightened(max_closed=0)
        if self.best and not all_open.met_by(self.best.schedule.ways[0].timing.plan.stops):
            self._solve(all_open, 0.5, settles_it=False)  # a tie closes no station

    def _climb(self) -> None:
        """One call at a time, as on a long line the solver finds little with all stops open."""
        wanted, tried = self._designer.wanted, set[Variant]()
        while self.best and not self.proven and self._deadline.left_s:
            near = neighbours(wanted, self.best.schedule.ways[0].timing.plan.stops)
            if (
                stops := next((s for s in near if s not in tried and wanted.met_by(s)), None)
            ) is None:
                return
            tried.add(stops)
            best_s = self.best.schedule.period_s
            self._solve(stops, 0.3, False, (max(self.bound_s, _NEAR * best_s), best_s - PROVEN_S))

    def _solve(
        self,
        stops: Variant | Requirements,
        share: float,
        settles_it: bool,
        periods_s: tuple[float, float] | None = None,
    ) -> None:
        """Any plan that is no longer than the best. Its bound holds for all if it `settles_it`."""
        longest_s = self.best.schedule.period_s + 0.1 if self.best else math.inf
        periods_s, search = periods_s or (self.bound_s - PROVEN_S, longest_s), None
        with self._deadline.stage(share), self._railway.until(self._deadline):
            search = CycleSearch(
                self._railway, stops, partial(_solve_by, self._designer), periods_s
            )
            search.run(
                _EFFORT_PER_S * self._deadline.left_s,
                math.inf,
                self._report if settles_it else None,
            )
        if search is None:
            return
        with self._railway.until(Deadline()):
            if schedule := search.schedule:
                self.best = ShortestCycle.of(schedule, False)
        if settles_it and search.proven and self.best is None:
            raise no_plan(self._railway, proven=True)
        if settles_it and self.best:
            exact_s = self.best.schedule.period_s
            self.bound_s = (
                exact_s if search.proven else min(exact_s, max(self.bound_s, search.bound_s))
            )
        if self._report and self.best:
            self._report(self.best.schedule.period_s, self.bound_s)


def front(designer: Designer, asked_s: float | None = None) -> list[Variant]:
    wanted, most = designer.wanted, most_planned(designer.deadline.left_s, 2)
    if count_variants(wanted) <= most:
        return all_variants(wanted)
    return shortlist(_briefed(designer), wanted, [], [asked_s] if asked_s else [], most)


def most_calls(
    designer: Designer, cycles: int, call_weights: Mapping[int, float], aim: str
) -> tuple[Outcome | None, bool, Verdict]:
    """The best plan, whether it is certain that there is none, and what is proven."""
    assessor, weights = _briefed(designer), WholeWeights.of(call_weights)
    fullest, answer = _fullest(designer, assessor, HOUR_S / cycles, weights, 0.8)
    if fullest is None:
        return None, answer.proven, Verdict(aim, False)
    calls, bound = weights.total(fullest.stops), round(answer.bound) * weights.step
    gap = float(1 - calls / bound) if bound else 0.0
    verdict = Verdict(aim, gap == 0, weighted_calls=float(calls), gap=gap)
    if assessor.estimates([fullest], True)[0].mean_min is None:
        return None, False, verdict
    return _finished(assessor, fullest), False, verdict


def lowest_travel_time(
    designer: Designer, cycles: int, floor: TravelFloor
) -> tuple[Outcome | None, bool]:
    """The best plan, and whether it is certain that there is none."""
    assessor, period_s, wanted = _briefed(designer), HOUR_S / cycles, designer.wanted
    weights, plain = WholeWeights.of(dict.fromkeys(wanted.stations, 1.0)), plain_stops(wanted)
    fullest, answer = _fullest(designer, assessor, period_s, weights, 0.3)
    if fullest is None and answer.proven:
        return None, True
    entries = {fullest.stops: fullest} if fullest else {}
    for stops in (*plain, *front(designer, period_s)):
        entries.setdefault(stops, Entry(stops, period_s))
    estimates: dict[Variant, TravelTime] = {}
    for stops, entry in entries.items():
        if estimates and not designer.deadline.left_s and stops != wanted.full_stop():
            break
        if (mean_min := assessor.estimates([entry], True)[0].mean_min) is not None:
            ((bound,),) = assessor.bounds([stops], [period_s])
            estimates[stops] = bound._replace(mean_min=mean_min)
            floor.tell(estimates[stops])
    if not estimates:
        return None, False
    best = min(estimates, key=estimates.__getitem__)
    most = estimates[best].allowing(_CLOSE)
    close = [stops for stops in plain if stops in estimates and estimates[stops] <= most]
    found = (_finished(assessor, entries[stops]) for stops in dict.fromkeys([best, *close]))
    return min(filter(None, found), key=lambda own: own.score.travel, default=None), False


def _fullest(
    designer: Designer,
    assessor: RailwayAssessor,
    period_s: float,
    weights: WholeWeights,
    share: float,
) -> tuple[Entry | None, solving.Answered]:
    """The stops with the most weighted calls that the solver finds in this share of the time."""
    answer = solving.Answered(None, False)
    with designer.deadline.stage(share), assessor.railway.until(designer.deadline):
        solve = partial(_solve_by, designer)
        answer = solving.most_calls(
            assessor.railway, designer.wanted, period_s, weights.whole, solve
        )
    if (own := answer.schedule) is None:
        return None, answer
    return Entry(own.ways[0].timing.plan.stops, period_s, railway=(own.sketch,)), answer


def _finished(assessor: RailwayAssessor, entry: Entry) -> Outcome | None:
    (fastest,) = assessor.at_highest([entry.stops], thorough=False)
    return assessor.at_periods([(entry, fastest.capacity)], thorough=True)[0]


def _briefed(designer: Designer) -> RailwayAssessor:
    assessor = designer.assessor
    assert isinstance(assessor, RailwayAssessor)
    assessor.solver_limit_s = max(
        _LEAST_SOLVER_S, min(_MOST_SOLVER_S, designer.deadline.left_s / 4)
    )
    return assessor


def _solve_by(
    designer: Designer, solver: cp_model.CpSolver, model: cp_model.CpModel
) -> cp_model.CpSolverStatus:
    solver.parameters.random_seed = designer.seed
    return solve_by(designer.deadline, solver, model)
