"""The best plan at a given frequency, and the trade-off between frequency and passengers."""

import math
from collections.abc import Iterable, Iterator, Mapping
from itertools import product

import numpy as np
from ortools.sat.python import cp_model

from vcplan.planning.orders import MOST_ORDERS
from vcplan.planning.planner import Cycle
from vcplan.planning.requirements import Requirements, Variant
from vcplan.planning.search.anneal import Calls, Cost, Estimate
from vcplan.planning.search.budget import Budget
from vcplan.planning.search.rings import Rings
from vcplan.planning.search.shortest import Report, Shortest
from vcplan.planning.solver.free_stops import free_stops_model, portfolio_solver
from vcplan.planning.variants import all_variants, count_variants
from vcplan.running.profile import FloatArray
from vcplan.scoring.occupancy import HOUR_S, at_period
from vcplan.scoring.rough import rough_travel_s
from vcplan.studies.assess import Assessment, Assessor

_LISTED = 1500  # up to this many combinations, trying all is quick and proves the answer
_FRONT_POINTS = 5


class Designer:
    def __init__(self, assessor: Assessor, wanted: Requirements, budget: Budget, seed: int) -> None:
        self.assessor, self.planner, self.problem = assessor, assessor.planner, assessor.problem
        self.wanted, self.budget, self.seed = wanted, budget, seed
        self.rings = Rings(self.problem)

    def shortest(
        self,
        report: Report | None = None,
        wanted: Requirements | None = None,
        thorough: bool = True,
    ) -> Shortest:
        search = Shortest(
            self.planner, self.rings, wanted or self.wanted, self.budget, self.seed, report
        )
        search.run(thorough)
        return search

    def front(self) -> list[Variant]:
        """The shortest cycle, the same with fewer transfers, and the best at each frequency."""
        if count_variants(self.wanted) <= _LISTED // 5:
            return all_variants(self.wanted)
        fastest = None
        with self.budget.stage(self.problem, 0.4):
            fastest = self.shortest(thorough=False).best
        if fastest is None:
            return []
        with self.problem.unhurried():
            found, most = [fastest.plan.stops], self.assessor.of_cycle(fastest).score
            fewest = self.assessor.of_cycle(self.planner.plain(self.wanted.full_stop())).score
        limits = _spread(fewest.transfer_pairs, most.transfer_pairs - 1)
        frequencies = _spread(max(1, fewest.applied_cycles), most.applied_cycles)[::-1]
        for left, cycles in zip(
            range(len(limits) + len(frequencies), 0, -1), frequencies, strict=False
        ):
            with self.budget.stage(self.problem, 1 / left):
                search = AtFrequency(self, cycles)
                search.improve(found[:1])
                found += [search.best.outcome.stops] if search.best else []
        for left, limit in zip(range(len(limits), 0, -1), limits, strict=True):
            with self.budget.stage(self.problem, 1 / left):
                wanted = self.wanted.with_transfer_limit(limit)
                if wanted.met_by(wanted.full_stop()):
                    best = self.shortest(wanted=wanted, thorough=False).best
                    found += [best.plan.stops] if best else []
        return list(dict.fromkeys(found))


def _spread(first: int, last: int) -> list[int]:
    return (
        sorted({round(x) for x in np.linspace(first, last, _FRONT_POINTS)}) if first <= last else []
    )


class AtFrequency:
    """The lowest generalized travel time at so many cycles an hour, or the most weighted calls."""

    def __init__(
        self,
        designer: Designer,
        cycles: int,
        call_weights: Mapping[int, float] | None = None,
        report: Report | None = None,
    ) -> None:
        self.designer, self.problem, self.budget = designer, designer.problem, designer.budget
        self.wanted, self.period_s, self.weights = designer.wanted, HOUR_S / cycles, call_weights
        self.best: Assessment | None = None
        self.proven = False  # that nothing is better, or that nothing fits
        self.most_calls: float | None = None  # a bound on the weighted calls
        self._report = report
        self._tried: set[Variant] = set()

    def run(self, start: Variant) -> None:
        if self.weights is None and count_variants(self.wanted) <= _LISTED:
            with self.budget.stage(self.problem):
                self.proven = all([self._try(stops) for stops in all_variants(self.wanted)])  # noqa: C419
            return
        with self.budget.stage(self.problem, 0.6):
            if self.weights is None:
                self.improve([start], effort=15)
        with self.budget.stage(self.problem, 1 if self.weights else 0.7):
            if self.weights is not None or self.best is None:
                self._solve()
        with self.budget.stage(self.problem):
            if self.weights is None:
                self._climb()

    def improve(self, starts: list[Variant], effort: float = 3) -> None:
        """Anneal on a rough travel time, then judge the results by the real one."""
        rng = np.random.default_rng([self.designer.seed, round(self.period_s)])
        with self.budget.stage(self.problem, 0.8):
            starts = [
                *self.designer.rings.annealed(
                    self.wanted,
                    starts[0],
                    self._rough_cost(),
                    rng,
                    effort,
                    lambda: self.budget.left_s,
                ),
                *starts,
            ]
        with self.budget.stage(self.problem):
            for stops in (*starts, self.wanted.full_stop()):
                self._try(stops)
            if not self.designer.rings.suits:
                self._climb()

    def calls_of(self, stops: Variant) -> float:
        return sum((self.weights or {}).get(station, 0.0) for own in stops for station in own)

    def _rough_cost(self) -> Cost:
        rules, demand = self.problem.rules, self.designer.assessor.demand

        def cost(calls: Calls, estimate: Estimate) -> tuple[FloatArray, np.ndarray]:
            over_s = np.maximum(
                estimate.cycle_s - self.period_s,
                estimate.occupation_s - rules.max_occupancy * self.period_s,
            )
            travel_s = rough_travel_s(calls, estimate, self.period_s, self.problem.patterns, demand)
            return 3 * travel_s + 3 * np.maximum(0, over_s) + 30 * (over_s > 0), over_s <= 0

        return cost

    def _try(self, stops: Variant) -> bool:
        """Whether these stops were given their due."""
        if stops in self._tried or not self.wanted.met_by(stops):
            return True
        self.budget.check()
        self._tried.add(stops)
        cycle = self.designer.planner.best(stops, max(0.2, min(3.0, self.budget.left_s / 4)))
        self._offer(cycle)
        if self.weights is None and at_period(cycle, self.period_s):
            for other in self.designer.planner.uncoupled(cycle):
                self._offer(other)
        return cycle.proven and math.factorial(len(stops) - 1) <= MOST_ORDERS

    def _offer(self, cycle: Cycle | None) -> None:
        if cycle is None or (run_at := at_period(cycle, self.period_s)) is None:
            return
        found = self.designer.assessor.of_cycle(cycle, run_at)
        if self.best is None or self._rank(found) < self._rank(self.best):
            self.best = found
            if self._report:
                value = self.calls_of(cycle.plan.stops) if self.weights else found.score.gtt_min
                self._report(value, self.most_calls)

    def _rank(self, found: Assessment) -> tuple[object, ...]:
        return -round(self.calls_of(found.shortest.plan.stops), 6), found.score.travel

    def _climb(self) -> None:
        """Add, drop or hand over one call at a time for as long as the real score gains."""
        before = None
        while self.best is not before and (before := self.best):
            for stops in _neighbours(self.wanted, before.shortest.plan.stops):
                self._try(stops)
                if self.best is not before:
                    break

    def _solve(self) -> None:
        """Without weights every call counts the same, which finds a start for the climb."""
        cycle = free_stops_model(self.problem, self.wanted, self.period_s + 2, lean=True)
        cycle.run_at(self.period_s)
        weights = self.weights or dict.fromkeys(self.wanted.stations, 1.0)
        scale = 10_000 / (max(weights.values()) or 1)
        cycle.model.maximize(
            sum(
                round(scale * weights.get(station, 0)) * calls
                for train in cycle.variables.trains
                for station, calls in train.calls.items()
            )
        )
        solver = portfolio_solver(cycle, None, self.budget.solve, self.designer.seed)

        def found(solution: cp_model.CpSolverSolutionCallback) -> None:
            self.most_calls = solution.best_objective_bound / scale if self.weights else None
            with self.problem.unhurried():
                self._offer(self.designer.planner.timed(cycle.plan(solution.value)))

        status = self.budget.solve(solver, cycle.model, found)
        if status == cp_model.INFEASIBLE:
            self.proven = self.best is None
        elif self.weights and self.best and status != cp_model.UNKNOWN:
            self.most_calls = solver.best_objective_bound / scale
            stops = self.best.shortest.plan.stops
            self.proven = math.isclose(self.calls_of(stops), self.most_calls, rel_tol=1e-3)
            self._try(stops)  # for the shortest cycle that these stops allow


def _neighbours(wanted: Requirements, stops: Variant) -> Iterator[Variant]:
    def flipped(station: int, trains: Iterable[int]) -> Variant:
        return tuple(
            tuple(sorted({*own} ^ {station})) if train in trains else own
            for train, own in enumerate(stops)
        )

    for station, trains in enumerate(wanted.choosers):
        yield from (flipped(station, [train]) for train in trains)
    for station, trains in enumerate(wanted.choosers):
        for pair in product(trains, repeat=2):
            if station in stops[pair[0]] and station not in stops[pair[1]]:
                yield flipped(station, pair)
