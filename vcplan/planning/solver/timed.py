"""Running the solver until a deadline."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait

from ortools.sat.python import cp_model

from vcplan.planning.deadline import Deadline


def solve_by(
    deadline: Deadline,
    solver: cp_model.CpSolver,
    model: cp_model.CpModel,
    on_solution: Callable[[cp_model.CpSolverSolutionCallback], None] | None = None,
    limit_s: float | None = None,
) -> cp_model.CpSolverStatus:
    """In a thread, since Python cannot see Ctrl-C while the solver has the main one."""

    class _Callback(cp_model.CpSolverSolutionCallback):
        def on_solution_callback(self) -> None:
            if on_solution:
                on_solution(self)

    if limit_s is None:
        deadline.check()
    solver.parameters.max_time_in_seconds = min(deadline.left_s, limit_s or deadline.left_s)
    with ThreadPoolExecutor(1) as thread:
        solving = thread.submit(solver.solve, model, _Callback())
        while not solving.done():
            try:
                wait([solving], timeout=0.05)
            except (KeyboardInterrupt, SystemExit):
                solver.stop_search()
                raise
            if not deadline.left_s:
                solver.stop_search()
    return solving.result()
