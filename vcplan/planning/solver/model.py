"""Assembles the model, solves it and reads the plan back."""

from collections.abc import Callable, Sequence

from ortools.sat.python import cp_model
from ortools.sat.python.cp_model import LinearExpr

from vcplan.model.service import Stops
from vcplan.planning.plan import Plan
from vcplan.planning.problem import Problem
from vcplan.planning.solver.constraints import Constraints
from vcplan.planning.solver.variables import Expr, Variables


class CycleModel:
    def __init__(self, problem: Problem, stops: Sequence[Stops] | None, longest_s: float) -> None:
        self.problem, self.model = problem, cp_model.CpModel()
        self.variables = Variables(self.model, problem, problem.options(stops), longest_s)
        Constraints(self.model, problem, self.variables).add_all()

    def minimise_cycle(self) -> int:
        """The shortest cycle, and of equals the plainest. Returns what a period step weighs."""
        v = self.variables
        extras: list[Expr] = [*v.links.values(), *v.overtakes]
        for train in v.trains:
            for stop, taken in train.stops.items():
                extras += [taken] * train.options.extras(stop)
        self.model.minimize((len(extras) + 1) * v.period_steps + LinearExpr.sum(extras))
        return len(extras) + 1

    def plan(self, value: Callable[[Expr], int]) -> Plan:
        v, trains = self.variables, range(len(self.variables.trains))
        runs = tuple(
            self.problem.run(number, [stop for stop, taken in train.stops.items() if value(taken)])
            for number, train in enumerate(v.trains)
        )
        laps = tuple(
            tuple(tuple(value(v.lap(one, other, zone)) for other in trains) for one in trains)
            for zone in range(len(self.problem.overtaking_at) + 1)
        )
        ahead = {follower: leader for (leader, follower), link in v.links.items() if value(link)}
        return Plan(runs, laps, tuple(map(ahead.get, trains)))
