"""The whole model, and what the solver is asked at a given period."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from operator import mul
from typing import NamedTuple

from ortools.sat.python import cp_model

from vcplan.model.mirror import other_way
from vcplan.planning.railway import aim
from vcplan.planning.railway.crossings import Crossings
from vcplan.planning.railway.model import RailwayModel, Value
from vcplan.planning.railway.problem import Railway
from vcplan.planning.railway.schedule import RailwaySchedule
from vcplan.planning.railway.turning import TurnChoices
from vcplan.planning.requirements import Requirements, Variant
from vcplan.planning.solver import ticks
from vcplan.planning.solver.logic import require
from vcplan.planning.solver.model import new_solver
from vcplan.planning.solver.stop_rules import StopRules
from vcplan.running.profile import FloatArray

Solve = Callable[[cp_model.CpSolver, cp_model.CpModel], cp_model.CpSolverStatus]

CONFLICTS_PER_EFFORT = 40_000
FOUND = cp_model.OPTIMAL, cp_model.FEASIBLE
_CLOSE_ENOUGH_S = 0.3  # to the lowest mean travel time, which the solver only knows roughly


class Answered(NamedTuple):
    """A schedule at the solver's own times."""

    schedule: RailwaySchedule | None
    proven: bool  # that none is better; without a schedule, that there is none
    bound: float = 0.0


class WholeModel:
    """Both directions with every rule between them."""

    def __init__(
        self, railway: Railway, stops: Variant | None, periods_s: tuple[float, float], fleet: bool
    ) -> None:
        """With `fleet`, it counts the sets even if they are not limited."""
        self._period_s = periods_s[1]
        self.cycle = cycle = RailwayModel(railway, stops, *periods_s)
        most_sets = railway.patterns.require.max_fleet
        self.turning = TurnChoices(cycle, everywhere=fleet or most_sets is not None)
        self.crossings = Crossings(cycle, self.turning)
        self.crossings.add_all()
        if most_sets is not None:
            cycle.model.add(self.turning.fleet <= most_sets)

    def stops_meet(self, wanted: Requirements) -> None:
        """Where they are open. A train comes back with the same, unless it has its own."""
        out, *back = (clock.v.trains for clock in self.cycle.clocks)
        calls = [
            {s: taken for s, taken in train.calls.items() if s not in train.options.service.waits}
            for train in out
        ]
        StopRules(self.cycle.model, wanted, calls).add_all()
        for own, train in zip(calls, back[0] if back else (), strict=False):
            for station in train.options.service.optional:
                mirrored = own[other_way(wanted.corridor, station)]
                require(self.cycle.model, train.calls[station] == mirrored)

    def limit_occupancy(self, most_s: float) -> None:
        most = ticks.at_most(most_s)
        self.crossings.limit_occupancy(most)
        for clock in self.cycle.clocks:
            # Rounding must not rule out a plan that fits exactly; exact timing has the last word.
            period = most + len(clock.starts) * ticks.PERIOD_STEP
            clock.compressed(most_s + 2, False, partial(mul, period))

    def solved(self, solve: Solve, gap: float) -> Answered:
        """At its one period, for an objective that has been given."""
        solver = railway_solver()
        solver.parameters.absolute_gap_limit = gap
        status = solve(solver, self.cycle.model)
        if status not in FOUND:
            return Answered(None, status == cp_model.INFEASIBLE)
        schedule = self.schedule(solver.value, self._period_s)
        return Answered(schedule, status == cp_model.OPTIMAL, solver.best_objective_bound)

    def schedule(self, value: Value, period_s: float) -> RailwaySchedule:
        return self.cycle.schedule(value, self.turning.turns(value), period_s)


def railway_solver() -> cp_model.CpSolver:
    """It branches on choices alone. The linear relaxation of a periodic timetable says nothing."""
    solver = new_solver()
    parameters = solver.parameters
    parameters.search_branching, parameters.linearization_level = cp_model.FIXED_SEARCH, 0
    # Once times are substituted for each other, it no longer sees the loops that they form.
    parameters.max_presolve_iterations, parameters.presolve_substitution_level = 1, 0
    return solver


def limit_effort(solver: cp_model.CpSolver, effort: float) -> None:
    """Its own count of effort misses much of the time that conflicts over times take."""
    solver.parameters.max_deterministic_time = effort
    solver.parameters.max_number_of_conflicts = round(min(effort, 1e6) * CONFLICTS_PER_EFFORT)


def within(effort: float, limit_s: float) -> Solve:
    """`effort` is in deterministic seconds, the same on any machine."""

    def solve(solver: cp_model.CpSolver, model: cp_model.CpModel) -> cp_model.CpSolverStatus:
        limit_effort(solver, min(effort, solver.parameters.max_deterministic_time))
        solver.parameters.max_time_in_seconds = limit_s
        return solver.solve(model)

    return solve


def for_passengers(
    railway: Railway,
    stops: Variant,
    period_s: float,
    most_occupied_s: float | None,
    trips: Sequence[FloatArray],
    solve: Solve,
) -> Answered:
    whole = WholeModel(railway, stops, (period_s, period_s), fleet=True)
    if most_occupied_s is not None:
        whole.limit_occupancy(most_occupied_s)
    whole.cycle.choices_first(aim.PassengerAim(whole.cycle, trips, whole.turning.fleet).losses)
    return whole.solved(solve, _CLOSE_ENOUGH_S * aim.PER_SECOND)


def most_calls(
    railway: Railway,
    wanted: Requirements,
    period_s: float,
    weights: Mapping[int, int],
    solve: Solve,
) -> Answered:
    """Of the outward trains, weighted by station."""
    whole = WholeModel(railway, None, (period_s, period_s), fleet=False)
    whole.stops_meet(wanted)
    whole.limit_occupancy(railway.rules.max_occupancy * period_s)
    whole.cycle.model.maximize(
        sum(
            weights.get(station, 0) * calls
            for train in whole.cycle.clocks[0].v.trains
            for station, calls in train.calls.items()
            if station not in train.options.service.waits
        )
    )
    calls = (own for train in whole.cycle.clocks[0].v.trains for own in train.calls.values())
    whole.cycle.choices_first([~own for own in calls if not isinstance(own, int)])
    return whole.solved(solve, gap=0.0)
