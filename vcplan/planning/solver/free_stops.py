"""The model in which the stops are open too, and the solver set up for it."""

from collections.abc import Callable

from ortools.sat.python import cp_model

from vcplan.planning.plan import Plan
from vcplan.planning.problem import Problem
from vcplan.planning.requirements import Requirements
from vcplan.planning.solver.logic import require
from vcplan.planning.solver.model import CycleModel, new_solver
from vcplan.planning.solver.stop_rules import StopRules

Solve = Callable[[cp_model.CpSolver, cp_model.CpModel], cp_model.CpSolverStatus]

_WORKERS = 2


def free_stops_model(
    problem: Problem, wanted: Requirements, longest_s: float, lean: bool
) -> CycleModel:
    cycle = CycleModel(problem, None, longest_s, lean)
    trains = cycle.variables.trains
    calls = [train.calls for train in trains]
    StopRules(cycle.model, wanted, calls, deadline=problem.deadline).add_all()
    if len(set(problem.kinds)) == 1:  # a ring of twins can start anywhere, so at the fewest calls
        for train in trains[1:]:
            require(cycle.model, sum(trains[0].calls.values()) <= sum(train.calls.values()))
    return cycle


def portfolio_solver(
    cycle: CycleModel, start: Plan | None, solve: Solve, seed: int
) -> cp_model.CpSolver:
    """One worker proves bounds while the other searches the neighbourhood of the best plan."""
    if start is not None:
        _hint_in_full(cycle, start, solve)
    solver = new_solver(seed)
    parameters = solver.parameters
    parameters.num_workers, parameters.num_full_subsolvers = _WORKERS, 1
    parameters.subsolvers.append("max_lp")
    # Added lazily, the headway rows leave the bound at less than half of what it can be.
    parameters.add_lp_constraints_lazily = False
    parameters.root_lp_iterations = 100_000
    return solver


def _hint_in_full(cycle: CycleModel, start: Plan, solve: Solve) -> None:
    """The solver takes a complete hint as its first solution, and may ignore a partial one."""
    cycle.hint(start)
    filler = new_solver()
    filler.parameters.fix_variables_to_their_hinted_value = True
    filler.parameters.max_deterministic_time = 2
    if solve(filler, cycle.model) in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        cycle.model.proto.clear_solution_hint()
        values = list(filler.response_proto.solution)
        cycle.model.proto.solution_hint.vars.extend(range(len(values)))
        cycle.model.proto.solution_hint.values.extend(values)
