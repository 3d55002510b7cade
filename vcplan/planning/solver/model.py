"""Assembles the model, solves it and reads the plan back."""

import math
from collections.abc import Callable, Sequence

from ortools.sat.python import cp_model
from ortools.sat.python.cp_model import LinearExpr

from vcplan.model.service import Stops
from vcplan.planning.plan import Plan
from vcplan.planning.problem import Problem
from vcplan.planning.solver import ticks
from vcplan.planning.solver.clock import Clock
from vcplan.planning.solver.constraints import Constraints
from vcplan.planning.solver.logic import Expr
from vcplan.planning.solver.variables import Variables

_SHARES = 100_000  # into which the occupancy limit is cut, to make it a whole number


class CycleModel:
    """One cycle as a CP-SAT model."""

    def __init__(
        self, problem: Problem, stops: Sequence[Stops] | None, longest_s: float, lean: bool = False
    ) -> None:
        self.problem, self.model, self._lean = problem, cp_model.CpModel(), lean
        self.variables = Variables(self.model, problem, problem.options(stops))
        Constraints(self.model, problem, self.variables).add_all()
        self.clock = Clock(self.model, problem, self.variables, longest_s, buffered=True)
        self.clock.add_all(lean)

    def run_at(self, period_s: float) -> None:
        """Fit this period, within the occupancy limit. The longest given must be 2 s more."""
        # Rounding must not rule out a plan that fits exactly; exact timing has the last word.
        spare = len(self.variables.trains) * ticks.PERIOD_STEP
        self.model.add(
            self.clock.period_steps == (ticks.at_most(period_s) + spare) // ticks.PERIOD_STEP
        )
        self.limit_occupancy(period_s + 2)

    def limit_occupancy(self, longest_s: float) -> None:
        """The same plan, with the same holds and no buffers, fits its share of the period."""
        share = self.problem.rules.max_occupancy
        compressed = self.clock.compressed(longest_s, self._lean)
        # As above, rounding must not rule out a plan that fits exactly.
        over = compressed.period_steps - len(self.variables.trains)
        self.model.add(_SHARES * over <= math.ceil(_SHARES * share) * self.clock.period_steps)

    def minimise_cycle(self) -> int:
        """The shortest cycle, and of equals the plainest. Returns what a period step weighs."""
        extras, weight = extras_of(self.variables)
        self.model.minimize(weight * self.clock.period_steps + LinearExpr.sum(extras))
        return weight

    def hint(self, plan: Plan) -> None:
        """Start from this plan's stops; the solver fills in the rest."""
        for train, run in zip(self.variables.trains, plan.runs, strict=True):
            for leg, taken in train.legs.items():
                if not isinstance(taken, int):
                    self.model.add_hint(taken, leg in run.legs)

    def plan(self, value: Callable[[Expr], int]) -> Plan:
        return plan_of(self.problem, self.variables, value)


def extras_of(v: Variables) -> tuple[list[Expr], int]:
    """Whatever makes a plan less plain, and a number that their sum stays below."""
    extras: list[Expr] = [*v.links.values(), *v.overtakes]
    extras += v.flexible.starts() if v.flexible else ()
    for train in v.trains:
        for stop, taken in train.stops.items():
            extras += [taken] * train.options.extras(stop)
    above = len(extras) + 1
    for train in v.trains:
        notches = [train.options.speeds.index(leg.slowed_kmh) for leg in train.legs]
        if any(notches):
            extras.append(LinearExpr.weighted_sum(list(train.legs.values()), notches))
            above += max(notches) * len(train.options.steps)
    return extras, above


def plan_of(problem: Problem, v: Variables, value: Callable[[Expr], int]) -> Plan:
    trains, runs = range(len(v.trains)), []
    for number, train in enumerate(v.trains):
        speeds = {leg.end: leg.slowed_kmh for leg, taken in train.legs.items() if value(taken)}
        stops = [stop for stop, taken in train.stops.items() if value(taken)]
        route = [next(k for k, taken in own.items() if value(taken)) for own in train.tracks]
        runs.append(problem.run(number, stops, [speeds[end] for end in (*stops, None)], route))
    precedences = tuple(
        tuple(tuple(value(v.periods_apart(one, other, zone)) for other in trains) for one in trains)
        for zone in range(len(problem.overtaking_at) + 1)
    )
    ahead = {follower: leader for (leader, follower), link in v.links.items() if value(link)}
    couplings = v.flexible.couplings(value) if v.flexible else (tuple(map(ahead.get, trains)),)
    return Plan(tuple(runs), precedences, couplings)


def new_solver(seed: int = 0) -> cp_model.CpSolver:
    solver = cp_model.CpSolver()
    parameters = solver.parameters
    parameters.num_workers, parameters.random_seed = 1, seed
    # The linear relaxation finds a loop of headways at once, where propagation creeps.
    parameters.linearization_level = 2
    parameters.use_sat_inprocessing = parameters.catch_sigint_signal = False
    parameters.cp_model_probing_level = parameters.symmetry_level = 0
    return solver
