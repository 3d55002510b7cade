"""The most trains by CP-SAT, and a bound that no timetable can beat."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from ortools.sat.python import cp_model

from vcplan.analyses.network.greedy import greedy
from vcplan.analyses.network.grid import SlotGrid
from vcplan.analyses.network.model import Start
from vcplan.analyses.network.solver_models import Counts, SlotModel
from vcplan.planning.deadline import Deadline
from vcplan.planning.solver.model import new_solver
from vcplan.planning.solver.timed import solve_by

_WORKERS = 4  # fewer leave CP-SAT without its neighbourhood searches, even on two cores
_FOUND = (cp_model.OPTIMAL, cp_model.FEASIBLE)


class Packing(NamedTuple):
    """The trains that were fitted in, and the most that could be."""

    starts: list[Start]
    bound: int


def most_trains(
    grid: SlotGrid, deadline: Deadline, limit_s: float, seed: int, known: Sequence[Start] = ()
) -> Packing:
    """With no time it is the greedy pass alone. `known` is a timetable that is sure to fit."""
    search = _TrainSearch(grid, deadline, limit_s, seed, known)
    whole, shares = grid.network.slots, [line.share for line in grid.network.lines]
    hopes = {period: _counted(grid, period) for period in grid.periods() if search.open}
    # Exact ratios in a short pattern leave little choice, and are the easiest to find or refute.
    for rounds in range(search.bound // sum(shares), 0, -1):
        for period, most in hopes.items():
            fits = rounds * math.gcd(*shares) % (whole // period) == 0
            if search.open and fits and len(search.best) < rounds * sum(shares) <= most:
                search.exactly(period, rounds)
    for period, most in hopes.items():
        if search.open and period < whole and most > len(search.best):
            search.at_least(period, len(search.best) + 1, 1 / 15)
    if search.open:
        search.at_least(whole, search.bound, 1 / 15)
    if search.open:
        search.improve()
    return Packing(sorted(search.best, key=lambda start: start[::-1]), search.bound)


class _TrainSearch:
    def __init__(
        self, grid: SlotGrid, deadline: Deadline, limit_s: float, seed: int, known: Sequence[Start]
    ) -> None:
        self._grid, self._deadline, self._seed = grid, deadline, seed
        self._spare_s = max(0.0, deadline.left_s - limit_s)  # which belongs to later work
        self.best = max(list(known), greedy(grid, seed), key=len)
        self.bound = _counted(grid, grid.network.slots)

    @property
    def open(self) -> bool:
        return len(self.best) < self.bound and self._deadline.left_s > self._spare_s

    def exactly(self, period: int, rounds: int) -> None:
        lines, repeats = self._grid.network.lines, self._grid.network.slots // period
        trains = rounds * sum(line.share for line in lines)
        even = [period * repeats // (rounds * line.share) for line in lines]
        # Evenly spaced trains suit the termini, so those are tried first.
        for gaps in dict.fromkeys(
            tuple(int(share * gap) for gap in even) for share in (1, 0.75, 0)
        ):
            if self.open and len(self.best) < trains:
                model = SlotModel(self._grid, period)
                model.add(model.rounds == rounds)
                model.add(model.trains == trains)
                for line, gap in enumerate(gaps):
                    model.spread(line, gap)
                model.clear_objective()  # type: ignore[no-untyped-call]
                self._plainly(model, period, 1 / 10)

    def at_least(self, period: int, trains: int, share: float) -> None:
        model = SlotModel(self._grid, period)
        model.add_linear_constraint(model.trains, trains, self.bound)
        status = self._plainly(model, period, share)
        if status == cp_model.INFEASIBLE and period == self._grid.network.slots:
            self.bound = trains - 1

    def improve(self) -> None:
        period, chosen = self._grid.network.slots, set(self.best)
        model = SlotModel(self._grid, period)
        model.add(model.trains <= self.bound)
        for route, row in enumerate(model.runs):
            for slot, runs in enumerate(row):
                model.add_hint(runs, Start(route, slot) in chosen)
        # Only a hint for every variable is taken as a first solution.
        solver = _solver(self._seed, 1)
        solver.parameters.fix_variables_to_their_hinted_value = True
        if self._solve(solver, model, period, 1) in _FOUND:
            model.clear_hints()  # type: ignore[no-untyped-call]
            for index, value in enumerate(solver.response_proto.solution):
                model.add_hint(model.get_int_var_from_proto_index(index), value)
        solver = _solver(self._seed, _WORKERS)
        if self._solve(solver, model, period, 1) in _FOUND:
            self.bound = min(self.bound, math.floor(solver.best_objective_bound + 1e-6))

    def _plainly(self, model: SlotModel, period: int, share: float) -> cp_model.CpSolverStatus:
        model.start_at_zero()
        solver = _solver(self._seed, 1, 0)  # the counts hold all that the relaxation knows
        return self._solve(solver, model, period, share)

    def _solve(
        self, solver: cp_model.CpSolver, model: SlotModel, period: int, share: float
    ) -> cp_model.CpSolverStatus:
        limit_s = max(1e-3, share * (self._deadline.left_s - self._spare_s))
        status = solve_by(self._deadline, solver, model, limit_s=limit_s)
        if status in _FOUND:
            found = (
                Start(route, slot)
                for route, row in enumerate(model.runs)
                for slot, runs in enumerate(row)
                if solver.value(runs)
            )
            self.best = max(self.best, self._grid.repeated(found, period), key=len)
        return status


def _solver(seed: int, workers: int, linearization: int = 1) -> cp_model.CpSolver:
    solver = new_solver(seed)
    solver.parameters.num_workers, solver.parameters.linearization_level = workers, linearization
    return solver


def _counted(grid: SlotGrid, period: int) -> int:
    solver = new_solver()
    solver.parameters.max_deterministic_time = 1.0
    if solver.solve(Counts(grid, period)) not in _FOUND:
        return len(grid.network.routes) * grid.network.slots
    return math.floor(solver.best_objective_bound + 1e-6)
