"""Solves for order, tracks, berths and platoons once the stops are known."""

from collections.abc import Sequence

from ortools.sat.python import cp_model

from vcplan.model.service import Stops
from vcplan.planning.plan import Plan
from vcplan.planning.problem import Problem
from vcplan.planning.solver import ticks
from vcplan.planning.solver.model import CycleModel

# In deterministic time, roughly seconds, so that a study gives the same plans on any machine.
EFFORT = 5.0


def shortest_cycle(
    problem: Problem, stops: Sequence[Stops], longest_s: float, effort: float = EFFORT
) -> tuple[Plan | None, bool]:
    """The best plan found, and whether none is better."""
    cycle = CycleModel(problem, stops, longest_s)
    weight = cycle.minimise_cycle()
    plan, solver = _solve(cycle, effort)
    if plan is None:
        return None, False
    return plan, solver.best_objective_bound // weight == solver.objective_value // weight


def plan_for_period(problem: Problem, stops: Sequence[Stops], period_s: float) -> Plan | None:
    cycle = CycleModel(problem, stops, period_s)
    cycle.model.add(cycle.variables.period_steps == ticks.at_most(period_s) // ticks.PERIOD_STEP)
    cycle.minimise_cycle()
    return _solve(cycle, EFFORT)[0]


def _solve(cycle: CycleModel, effort: float) -> tuple[Plan | None, cp_model.CpSolver]:
    solver = cp_model.CpSolver()
    parameters = solver.parameters
    parameters.num_workers, parameters.max_deterministic_time = 1, effort
    # The linear relaxation finds a loop of headways at once, where propagation creeps.
    parameters.linearization_level = 2
    parameters.use_sat_inprocessing = parameters.catch_sigint_signal = False
    parameters.cp_model_probing_level = parameters.symmetry_level = 0
    found = solver.solve(cycle.model) in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    return cycle.plan(solver.value) if found else None, solver
