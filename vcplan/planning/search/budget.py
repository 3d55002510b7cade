"""The time that a search may take, and Ctrl-C."""

import signal
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager

from ortools.sat.python import cp_model

from vcplan.planning.problem import Problem


class OutOfTimeError(Exception):
    pass


class Budget:
    def __init__(self, limit_s: float) -> None:
        self.started_s = time.monotonic()
        self._until_s = self.started_s + limit_s
        self.interrupted = False

    @property
    def left_s(self) -> float:
        return 0.0 if self.interrupted else max(0.0, self._until_s - time.monotonic())

    def check(self) -> None:
        if not self.left_s:
            raise OutOfTimeError

    @contextmanager
    def ending_on_ctrl_c(self) -> Iterator[None]:
        """The first Ctrl-C uses up the time left; a second one interrupts as usual."""
        if threading.current_thread() is not threading.main_thread():
            yield
            return

        def end(*_: object) -> None:
            self.interrupted = True
            signal.signal(signal.SIGINT, before)

        before = signal.signal(signal.SIGINT, end)
        try:
            yield
        finally:
            signal.signal(signal.SIGINT, before)

    @contextmanager
    def stage(self, problem: Problem, share: float = 1.0) -> Iterator[None]:
        """Work that is dropped quietly when its share of the time left is up."""
        until_s, pulse = self._until_s, problem.pulse
        self._until_s = time.monotonic() + share * self.left_s
        problem.pulse = self.check
        try:
            yield
        except OutOfTimeError:
            pass
        finally:
            self._until_s, problem.pulse = until_s, pulse

    def solve(
        self,
        solver: cp_model.CpSolver,
        model: cp_model.CpModel,
        on_solution: Callable[[cp_model.CpSolverSolutionCallback], None] | None = None,
        limit_s: float | None = None,
    ) -> cp_model.CpSolverStatus:
        """In a thread, since Python cannot see Ctrl-C while the solver has the main one."""

        class Callback(cp_model.CpSolverSolutionCallback):
            def on_solution_callback(self) -> None:
                if on_solution:
                    on_solution(self)

        if limit_s is None:
            self.check()
        solver.parameters.max_time_in_seconds = min(self.left_s, limit_s or self.left_s)
        with ThreadPoolExecutor(1) as thread:
            solving = thread.submit(solver.solve, model, Callback())
            while not solving.done():
                try:
                    wait([solving], timeout=0.05)
                except KeyboardInterrupt:
                    solver.stop_search()
                    raise
                if not self.left_s:
                    solver.stop_search()
        return solving.result()
