"""Solves for order, tracks, berths and platoons once the stops are known."""

import math
from collections.abc import Sequence

from ortools.sat.python import cp_model

from vcplan.model.service import Stops
from vcplan.planning.plan import Plan
from vcplan.planning.problem import Problem
from vcplan.planning.solver.model import CycleModel, new_solver


def shortest_cycle(
    problem: Problem, stops: Sequence[Stops], longest_s: float, effort: float, limit_s: float
) -> tuple[Plan | None, bool]:
    """The best plan found, and whether none is better."""
    cycle = CycleModel(problem, stops, longest_s)
    weight = cycle.minimise_cycle()
    plan, solver = _solve(cycle, effort, limit_s)
    if plan is None:
        return None, False
    return plan, solver.best_objective_bound // weight == solver.objective_value // weight


def plan_for_period(
    problem: Problem, stops: Sequence[Stops], period_s: float, effort: float
) -> Plan | None:
    cycle = CycleModel(problem, stops, period_s + 2)
    cycle.run_at(period_s)
    cycle.minimise_cycle()
    return _solve(cycle, effort, math.inf)[0]


def _solve(
    cycle: CycleModel, effort: float, limit_s: float
) -> tuple[Plan | None, cp_model.CpSolver]:
    solver = new_solver()
    solver.parameters.max_deterministic_time = effort
    solver.parameters.max_time_in_seconds = limit_s
    found = solver.solve(cycle.model) in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    return cycle.plan(solver.value) if found else None, solver
