"""The best stops at a given frequency."""

import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial

import numpy as np
from ortools.sat.python import cp_model

from vcplan.analyses.study.assessor import Entry, Prospect
from vcplan.analyses.study.contest import Contest, run_wave
from vcplan.analyses.study.crew import Crew
from vcplan.analyses.study.outcome import Outcome
from vcplan.model.base import HOUR_S
from vcplan.planning.deadline import Deadline
from vcplan.planning.passengers.least_legs import LeastLegs
from vcplan.planning.passengers.rough_timetables import RoughTimetables
from vcplan.planning.passengers.stop_search import StopSearch
from vcplan.planning.requirements import Requirements, Variant
from vcplan.planning.search.anneal import Appraisal, Calls, Cost
from vcplan.planning.search.rings import Rings
from vcplan.planning.search.rough import rough_travel_s
from vcplan.planning.search.shortest import Report
from vcplan.planning.solver.call_weights import WholeWeights
from vcplan.planning.solver.free_stops import free_stops_model, portfolio_solver
from vcplan.planning.solver.timed import solve_by
from vcplan.planning.variants import all_variants, count_variants, neighbours, taking_turns
from vcplan.running.profile import FloatArray
from vcplan.scoring.score import TravelTime

LISTED = 1500  # up to this many combinations, all are bounded and the hopeful ones tried
_WAVE = 8
_MOST_ROUGH = 600  # trains times stations; past this, a round of rough timetables takes too long
_ROUGH_EFFORT = 0.4  # of the ring's, as its rounds take longer

# Is told the best travel time so far, and the lowest bound of all variants if they are listed.
Tell = Callable[[TravelTime | None, TravelTime | None], None]


class AtFrequency:
    """The lowest generalized travel time at so many cycles an hour, or the most weighted calls."""

    def __init__(
        self,
        crew: Crew,
        rings: Rings,
        legs: LeastLegs,
        wanted: Requirements,
        deadline: Deadline,
        seed: int,
        cycles: float,
        report: Report | None = None,
    ) -> None:
        self.crew, self.rings, self.wanted, self.deadline, self.seed = (
            crew,
            rings,
            wanted,
            deadline,
            seed,
        )
        self.problem, self.period_s, self._report = rings.problem, HOUR_S / cycles, report
        self.assessor = crew.assessors[self.problem.level.name]
        self.contest = Contest(self.problem.level.name, self.period_s)
        self._legs = legs
        self._tell: Tell = lambda found, listed: None
        self._outcomes: dict[Variant, Outcome] = {}  # those that are finished
        self._finishing_s = 0.0  # what that last took
        self.listed = False  # whether every combination of stops is in the contest
        self.none_fits = False  # whether that is proven
        self.weights: WholeWeights | None = None
        self.most_calls: int | None = None  # a bound on the weighted calls, in whole weights

    def start_from(self, outcomes: Sequence[Outcome], finishing_s: float) -> None:
        """Finished plans at this period, and how long one took to finish."""
        self._finishing_s = finishing_s
        self._enter(outcome.stops for outcome in outcomes)
        for outcome in outcomes:
            self._outcomes[outcome.stops], travel = outcome, outcome.score.travel
            self.contest.record(Prospect(Entry.of(outcome, self.period_s), travel.mean_min, False))

    def for_travel_time(self, start: Variant, tell: Tell) -> Outcome | None:
        self._tell, left_s = tell, self.deadline.left_s
        finishing = min(0.5, max(0.1, self._finishing_s / left_s)) if left_s else 0.0
        with self.problem.stage(self.deadline, 1 - finishing):
            if count_variants(self.wanted) <= LISTED:
                self._enter(all_variants(self.wanted))
                self.listed = True
                while self._wave(with_solver=True):
                    pass
            else:
                self._search(start)
        self.none_fits = self.listed and self.contest.bound is None
        self._tell_the_best()
        return self._finished(self.contest.finalists())

    def for_calls(self, call_weights: Mapping[int, float]) -> Outcome | None:
        weights = self.weights = WholeWeights.of(call_weights)
        with self.problem.stage(self.deadline, 0.95):
            self._solve(weights)
        found = [stops for _, stops in self.contest.ranking()]
        for stops in sorted(found, key=weights.total, reverse=True):
            if outcome := self._finished([self.contest.entries[stops]]):
                return outcome
        return None

    def improve(self, starts: Sequence[Variant], effort: float) -> None:
        """Anneal on rough timetables and on the ring, then judge the results by real timetables.

        The first knows what passengers gain, and the second what fits where the line is full.
        """
        rng, found = np.random.default_rng([self.seed, round(self.period_s)]), list[Variant]()
        with self.problem.stage(self.deadline, 0.35 if self.rings.suits else 0.6):
            found += self._on_rough_timetables(starts, _ROUGH_EFFORT * effort, rng)
        with self.problem.stage(self.deadline, 0.3 if self.rings.suits else 1.0):
            self._estimate_each(found[:2])
        with self.problem.stage(self.deadline, 0.6):
            cost, left_s = self._rough_cost(), lambda: self.deadline.left_s
            found.extend(self.rings.annealed(self.wanted, starts[0], cost, rng, effort, left_s))
        self._enter([*found, *starts, self.wanted.full_stop()])
        while self._wave(with_solver=False):
            pass

    def climb(self) -> None:
        """Add, drop or hand over one call at a time for as long as that gains."""
        while ranking := self.contest.ranking():
            self._enter(neighbours(self.wanted, ranking[0][1]))
            while self.contest.ranking()[0] == ranking[0]:
                if not self._wave(with_solver=False):
                    return

    def _search(self, start: Variant) -> None:
        with self.problem.stage(self.deadline, 0.7):
            self.improve([start, *self._outcomes], effort=15)
        with self.problem.stage(self.deadline, 0.7):
            if not self.contest.ranking():  # the most calls that fit are a start for the climb
                self._solve(WholeWeights.of(dict.fromkeys(self.wanted.stations, 1.0)))
        self.climb()

    def _on_rough_timetables(
        self, starts: Sequence[Variant], effort: float, rng: np.random.Generator
    ) -> list[Variant]:
        if self._legs.may_call.size > _MOST_ROUGH:
            return []
        self._legs.work_out()
        every = dict.fromkeys([*starts, *taking_turns(self.wanted)])
        if not (allowed := list(filter(self.wanted.met_by, every))):
            return []
        timetables = RoughTimetables(self._legs, self._outward_demand(), self.period_s)
        return StopSearch(timetables, self.wanted, rng).best(allowed, effort)

    def _estimate_each(self, variants: Sequence[Variant]) -> None:
        """One by one, as a wave that time cuts short is lost whole."""
        self._enter(variants)
        for stops in (own for own in variants if own not in self.contest.estimates):
            self.deadline.check()
            entry = self.contest.entries[stops]
            self.contest.record(*self.assessor.estimates([entry], with_solver=False))
            self._tell_the_best()

    def _enter(self, variants: Iterable[Variant]) -> None:
        new = [s for s in dict.fromkeys(variants) if s not in self.contest.entries]
        new = list(filter(self.wanted.met_by, new))
        for stops, (bound,) in zip(new, self.assessor.bounds(new, [self.period_s]), strict=True):
            self.contest.enter(Entry(stops, self.period_s), bound)

    def _wave(self, with_solver: bool) -> bool:
        self.deadline.check()
        self.assessor.solver_limit_s = max(0.2, min(3.0, self.deadline.left_s / 10))
        any_left = run_wave(self.crew, [self.contest], _WAVE, with_solver)
        self._tell_the_best()
        return any_left

    def _tell_the_best(self) -> None:
        best = min(filter(None, self.contest.estimates.values()), default=None)
        self._tell(best, self.contest.bound if self.listed else None)

    def _finished(self, finalists: Sequence[Entry]) -> Outcome | None:
        """Each gets a thorough search while there is time, and the first whatever the time."""
        assessor, found = self.assessor, list(self._outcomes.values())
        for number, entry in enumerate(finalists):
            if entry.stops in self._outcomes:
                continue
            if number and found and self.deadline.left_s <= self._finishing_s:
                break
            assessor.solver_limit_s = max(0.2, min(3.0, self.deadline.left_s / 10))
            start_s = time.monotonic()
            with self.problem.until(Deadline()):
                (fastest,) = assessor.at_highest([entry.stops], thorough=False)
                (outcome,) = assessor.at_periods([(entry, fastest.capacity)], thorough=True)
            self._finishing_s = time.monotonic() - start_s
            found += [outcome] if outcome else []
        return min(found, key=lambda outcome: outcome.score.travel, default=None)

    def _outward_demand(self) -> FloatArray | None:
        """With that of the way back added, as the stops are the same both ways."""
        demand = self.assessor.demand
        return None if demand is None else np.triu(demand + demand.T, 1)

    def _rough_cost(self) -> Cost:
        rules, demand = self.problem.rules, self._outward_demand()

        def cost(calls: Calls, estimate: Appraisal) -> tuple[FloatArray, np.ndarray]:
            over_s = np.maximum(
                estimate.cycle_s - self.period_s,
                estimate.occupation_s - rules.max_occupancy * self.period_s,
            )
            travel_s = rough_travel_s(calls, estimate, self.period_s, self.problem.patterns, demand)
            return 3 * travel_s + 3 * np.maximum(0, over_s) + 30 * (over_s > 0), over_s <= 0

        return cost

    def _solve(self, weights: WholeWeights) -> None:
        cycle = free_stops_model(self.problem, self.wanted, self.period_s + 2, lean=True)
        cycle.run_at(self.period_s)
        cycle.model.maximize(
            sum(
                weights.whole.get(station, 0) * calls
                for train in cycle.variables.trains
                for station, calls in train.calls.items()
            )
        )
        solver = portfolio_solver(cycle, None, partial(solve_by, self.deadline), self.seed)

        def found(solution: cp_model.CpSolverSolutionCallback) -> None:
            with self.problem.until(Deadline()):
                plan = cycle.plan(solution.value)
                self._enter([plan.stops])
                if plan.stops in self.contest.entries:
                    entry = Entry(plan.stops, self.period_s, (plan.sketch,))
                    self.contest.record(*self.assessor.estimates([entry], with_solver=False))
            if self._report and self.weights:
                self._report(
                    float(weights.total(plan.stops)),
                    solution.best_objective_bound * float(weights.step),
                )

        status = solve_by(self.deadline, solver, cycle.model, found)
        self.none_fits = status == cp_model.INFEASIBLE
        if status in (cp_model.OPTIMAL, cp_model.FEASIBLE):
            self.most_calls = round(solver.best_objective_bound)
