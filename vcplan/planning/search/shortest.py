"""The shortest cycle over all choices, with a bound on how much shorter one could be."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import islice

import numpy as np
from ortools.sat.python import cp_model

from vcplan.planning.deadline import Deadline
from vcplan.planning.planner import Cycle, Planner
from vcplan.planning.requirements import Requirements, Variant
from vcplan.planning.search.anneal import Appraisal, Calls
from vcplan.planning.search.fronts import TooLargeError
from vcplan.planning.search.rings import Rings
from vcplan.planning.search.sweeps import Sweeps
from vcplan.planning.solver import ticks
from vcplan.planning.solver.clash import any_variant
from vcplan.planning.solver.free_stops import free_stops_model, portfolio_solver
from vcplan.planning.solver.timed import solve_by
from vcplan.planning.variants import taking_turns
from vcplan.running.profile import FloatArray

PROVEN_S = 0.5  # a cycle this close to the bound counts as the shortest
_TIES_S = 3.0
_EARLY_TURNS = 2  # of sweeps, before the long annealing
_NEAR = 0.005  # a gap at which only the sweeps still gain
_STEP_S = ticks.PERIOD_STEP / ticks.TICKS_PER_S

Report = Callable[[float | None, float | None], None]  # the best so far, and the bound


def _ring_cost(calls: Calls, estimate: Appraisal) -> tuple[FloatArray, np.ndarray]:
    # Most changes leave the cycle as it is; a pull towards fewer calls gives them a direction.
    return estimate.cycle_s + calls.sum(axis=(1, 2)), np.ones(len(calls), dtype=bool)


class Shortest:
    """Each stage starts from the plan and the bound that the ones before have left."""

    def __init__(
        self,
        planner: Planner,
        rings: Rings,
        wanted: Requirements,
        deadline: Deadline,
        seed: int,
        report: Report | None = None,
    ) -> None:
        self.planner, self.problem, self.rings = planner, planner.problem, rings
        self.wanted, self.deadline, self.seed, self._report = wanted, deadline, seed, report
        self.best: Cycle | None = None
        self.bound_s = 0.0
        self._sweeps: Sweeps | None = None
        self._swept_stops: set[Variant] = set()

    @property
    def proven(self) -> bool:
        return self.best is not None and self.best.cycle_s <= self.bound_s + PROVEN_S

    def run(self, thorough: bool = True) -> None:
        """Unless `thorough`, it makes do with annealing where that applies."""
        if (start := any_variant(self.wanted, max(1.0, self.deadline.left_s))) is None:
            return
        self._offer(self.planner.plain(start))
        for stops in islice(filter(self.wanted.met_by, taking_turns(self.wanted)), 1):
            self._offer(self.planner.plain(stops))
        with self.problem.stage(self.deadline, 0.15):
            self._try((self.best or self.planner.plain(start)).plan.stops)
        if not any(service.optional for service in self.wanted.services):
            with self.problem.stage(self.deadline):
                self._offer(cycle := self.planner.best(start, min(2.0, self.deadline.left_s / 4)))
                self._raise_bound(cycle.cycle_s if cycle.proven else 0.0)
        elif self.rings.suits:
            with self.problem.stage(self.deadline, 0.9):
                self.rings.ring  # noqa: B018 - the legs come first, out of all the time
            self._anneal(start, 4, 0.5 if thorough else 0.9)
            if not thorough:
                return
            self._sweep(0.4, _EARLY_TURNS)
            if self.bound_s >= (1 - _NEAR) * self._to_beat_s():
                self._sweep(0.9)
            else:
                self._anneal(start, 25, 0.3 if self._sweeps is None else 0.1)
                self._sweep(0.7)
        with self.problem.stage(self.deadline, 0.97):
            if not self.proven and not self._solve(lean=True):
                self._solve(lean=False)
        if self.best is not None and not self.best.proven:
            with self.problem.stage(self.deadline):
                self._try(self.best.plan.stops, ties=True)  # the plainest of equal plans
        if self.best is not None:
            self.best = replace(self.best, proven=self.proven)

    def as_short_as(self, cycle: Cycle) -> Cycle | None:
        """Any plan that meets these requirements and is no longer, if one is found in time."""
        with self.problem.stage(self.deadline, 0.5):
            model = free_stops_model(self.problem, self.wanted, cycle.cycle_s + 0.2, lean=False)
            solver = portfolio_solver(model, None, partial(solve_by, self.deadline), self.seed)
            status = solve_by(self.deadline, solver, model.model, limit_s=_TIES_S)
            if status in (cp_model.OPTIMAL, cp_model.FEASIBLE):
                plan = model.plan(solver.value)
                self._offer(self.planner.timed(plan))
                self._try(plan.stops, ties=True)
        found = self.best and self.best.cycle_s <= cycle.cycle_s + 0.05
        return self.best if found else None

    def _offer(self, cycle: Cycle | None, ties: bool = False) -> None:
        if cycle and (
            self.best is None or cycle.cycle_s < self.best.cycle_s + (0.05 if ties else -1e-6)
        ):
            self.best = cycle
            self._raise_bound(0.0)

    def _try(self, stops: Variant, ties: bool = False) -> None:
        if self.wanted.met_by(stops):
            self._offer(self.planner.best(stops, min(3.0, self.deadline.left_s / 2)), ties)

    def _raise_bound(self, bound_s: float) -> None:
        assert self.best is not None
        self.bound_s = min(max(self.bound_s, bound_s), self.best.cycle_s)
        if self._report:
            self._report(self.best.cycle_s, self.bound_s)

    def _anneal(self, start: Variant, effort: float, share: float) -> None:
        found: list[Variant] = []
        rng = np.random.default_rng([self.seed, int(effort)])
        with self.problem.stage(self.deadline, 0 if self.proven else share):
            self.deadline.check()
            found.extend(
                self.rings.annealed(
                    self.wanted, start, _ring_cost, rng, effort, lambda: self.deadline.left_s
                )
            )
        for stops in filter(self.wanted.met_by, found[:1]):
            self._offer(self.planner.plain(stops))
        with self.problem.stage(self.deadline, 0.5):
            for stops in found:
                self._try(stops)

    def _sweep(self, share: float, turns: float = math.inf) -> None:
        """First the bound that needs no search, then the sweeps."""
        with self.problem.stage(self.deadline, share), suppress(TooLargeError):
            if self.proven or not (self._sweeps or self.rings.lineups()):
                return
            sweeps = self._sweeps = self._sweeps or Sweeps(self.rings, self.wanted)
            self._raise_bound(sweeps.bound_s)
            for rings in sweeps.run(self._to_beat_s, turns):
                self._raise_bound(sweeps.bound_s)
                for ring_s, stops in rings:
                    if ring_s < self._to_beat_s() and stops not in self._swept_stops:
                        self._try(stops)
                        self._swept_stops.add(stops)
            self._raise_bound(sweeps.bound_s)

    def _to_beat_s(self) -> float:
        """A ring that is no shorter than this is of no interest."""
        assert self.best is not None
        return 0.0 if self.proven else self.best.cycle_s - PROVEN_S / 2

    def _solve(self, lean: bool) -> bool:
        """Returns False if a lean model's best plan was spoilt by a pair that it left out."""
        assert self.best is not None
        cycle = free_stops_model(self.problem, self.wanted, self.best.cycle_s + 1, lean)
        period_steps = cycle.clock.period_steps
        cycle.model.add(period_steps >= math.floor((self.bound_s - PROVEN_S) / _STEP_S))
        cycle.model.minimize(period_steps)
        solver = portfolio_solver(
            cycle, self.best.plan, partial(solve_by, self.deadline), self.seed
        )
        solver.parameters.absolute_gap_limit = PROVEN_S / 4 / _STEP_S
        solver.best_bound_callback = lambda steps: self._raise_bound(steps * _STEP_S - PROVEN_S / 4)

        def found(solution: cp_model.CpSolverSolutionCallback) -> None:
            with self.problem.until(Deadline()):
                self._offer(self.planner.timed(cycle.plan(solution.value)))
            if self.proven:
                solution.stop_search()

        if solve_by(self.deadline, solver, cycle.model, found) != cp_model.OPTIMAL:
            return True
        self._raise_bound(solver.objective_value * _STEP_S)
        if not lean:
            self._raise_bound(self.best.cycle_s)  # what is left is rounding
        return self.proven
