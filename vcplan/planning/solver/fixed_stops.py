"""Solves for order, tracks, berths and platoons once the stops are known."""

from collections.abc import Sequence

from ortools.sat.python import cp_model

from vcplan.model.service import Stops
from vcplan.planning.plan import Solved
from vcplan.planning.problem import Problem
from vcplan.planning.solver import ticks
from vcplan.planning.solver.model import CycleModel, new_solver
from vcplan.planning.solver.timed import solve_by


def shortest_cycle(
    problem: Problem, stops: Sequence[Stops], longest_s: float, effort: float, limit_s: float
) -> Solved:
    return _solve(CycleModel(problem, stops, longest_s), effort, limit_s)


def shortest_within_occupancy(
    problem: Problem, stops: Sequence[Stops], longest_s: float, effort: float, limit_s: float
) -> Solved:
    cycle = CycleModel(problem, stops, longest_s)
    cycle.limit_occupancy(longest_s)
    return _solve(cycle, effort, limit_s)


def plan_for_period(
    problem: Problem, stops: Sequence[Stops], period_s: float, effort: float, limit_s: float
) -> Solved:
    cycle = CycleModel(problem, stops, period_s + 2)
    cycle.run_at(period_s)
    return _solve(cycle, effort, limit_s)


def _solve(cycle: CycleModel, effort: float, limit_s: float) -> Solved:
    weight, solver = cycle.minimise_cycle(), new_solver()
    solver.parameters.max_deterministic_time = effort
    status = solve_by(cycle.problem.deadline, solver, cycle.model, limit_s=limit_s)
    if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return Solved(None, 0.0, status == cp_model.INFEASIBLE)
    period_s = solver.value(cycle.clock.period) / ticks.TICKS_PER_S
    proven = solver.best_objective_bound // weight == solver.objective_value // weight
    return Solved(cycle.plan(solver.value), period_s, proven)
