"""The shortest cycle of a whole railway, where a longer period need not fit if a shorter does.

The state is the best plan so far, and a period below which it is proven that none fits. A step
asks the solver for any plan in a range of periods just above that bound. If there is none, the
bound moves up and the next range is wider. If there is one, it is timed exactly and ruled out from
then on, and the range narrows, as the solver's model of a range is the looser the wider that is.
"""

import math
from collections.abc import Callable
from functools import partial

from ortools.sat.python import cp_model

from vcplan.model.base import KMH_PER_MPS
from vcplan.model.shared_track import single_tracks
from vcplan.planning.deadline import Deadline
from vcplan.planning.railway.problem import Railway
from vcplan.planning.railway.schedule import RailwaySchedule
from vcplan.planning.railway.solving import (
    CONFLICTS_PER_EFFORT,
    FOUND,
    Solve,
    WholeModel,
    limit_effort,
    railway_solver,
)
from vcplan.planning.railway.window import value_in
from vcplan.planning.requirements import Requirements, Variant
from vcplan.planning.solver import ticks
from vcplan.planning.solver.clock import longest_run_s

_LEAST_PERIOD_S = 20.0
_AMPLE_S = 900  # between two runs, beyond any headway
_CLOSE_ENOUGH_S = 0.3
_WIDEST = 0.3  # share of the bound, by which one range may raise it
_WIDER, _NARROWER = 1.25, 0.6
_DESCENT = 0.8  # of the best period, at which the next plan is sought before any proof
_PER_SOLVE = 0.01  # in deterministic seconds: what a solve costs besides its search
_FIRST_SOLVE = 0.1  # and what it may cost, until that has proved too little
_LONGEST_SOLVE = 0.25  # share of the effort


class CycleSearch:
    """For given stops, or for any that meet the requirements."""

    def __init__(
        self,
        railway: Railway,
        stops: Variant | Requirements,
        solve: Solve,
        periods_s: tuple[float, float] = (0.0, math.inf),
    ) -> None:
        """Periods below the first are known not to fit, and none above the second is wanted."""
        most_stops = stops.full_stop() if isinstance(stops, Requirements) else stops
        self._longest_s = min(periods_s[1], longest_period_s(railway, most_stops))
        self.bound_s = min(max(periods_s[0], least_period_s(railway)), self._longest_s - 1)
        fixed = None if isinstance(stops, Requirements) else stops
        self._whole = WholeModel(railway, fixed, (self.bound_s, self._longest_s), fleet=False)
        if isinstance(stops, Requirements):
            self._whole.stops_meet(stops)
        self._whole.cycle.choices_first()
        self._solve, self._least_s = solve, self.bound_s
        self._best: list[int] | None = None  # the value of every variable
        self._best_s, self._effort_left, self._most_effort = math.inf, math.inf, _FIRST_SOLVE

    @property
    def schedule(self) -> RailwaySchedule | None:
        """The best plan at its shortest period."""
        if (values := self._best) is None:
            return None
        return self._whole.schedule(partial(value_in, values), self._best_s)

    @property
    def proven(self) -> bool:
        """That no plan is shorter; without one, that there is none."""
        return self.bound_s >= self._ceiling_s

    @property
    def _ceiling_s(self) -> float:
        return min(self._best_s - _CLOSE_ENOUGH_S, self._longest_s)

    def run(
        self, effort: float, limit_s: float, report: Callable[[float, float], None] | None = None
    ) -> None:
        """`effort` is in deterministic seconds. It goes on beyond both until it has some plan."""
        self._effort_left, deadline = effort, Deadline(limit_s)
        self._descend(effort / 2)
        from_s, share = self.bound_s, _WIDEST
        while from_s < self._ceiling_s and (
            (self._effort_left > 0 and deadline.left_s) or self._best is None
        ):
            left_s = self._ceiling_s - from_s + 1
            to_s = min(from_s + min(share * left_s, _WIDEST * from_s), self._ceiling_s)
            status = self._any_between(from_s, to_s)
            if status == cp_model.INFEASIBLE:
                self.bound_s = to_s if self.bound_s == from_s else self.bound_s
                from_s, share = to_s, min(1.0, share * _WIDER)
            elif status in FOUND or self._most_effort < effort * _LONGEST_SOLVE:
                share = _NARROWER * (to_s - from_s) / left_s
                self._most_effort *= 1 if status in FOUND else 2
            else:  # no proof is to be had, but a better plan may lie further on
                from_s, share = to_s, _WIDEST
            if report and self._best:
                report(self._best_s, self.bound_s)

    def _descend(self, kept_effort: float) -> None:
        """Single periods are far easier than ranges, and soon give a plan to fall back on."""
        period_s, misses = self._longest_s, 0
        while period_s > self.bound_s and misses < 2 and self._effort_left > kept_effort:
            status = self._any_between(period_s, period_s)
            if status == cp_model.UNKNOWN and self._best is None:
                self._most_effort *= 2
                continue
            misses += status not in FOUND
            period_s = _DESCENT * min(period_s, self._best_s)

    def _any_between(self, least_s: float, longest_s: float) -> cp_model.CpSolverStatus:
        window, solver = self._whole.cycle.window, railway_solver()
        assert window is not None
        limit_effort(solver, self._most_effort)
        status = self._solve(
            solver, window.narrowed(ticks.at_most(least_s), ticks.at_least(longest_s))
        )
        spent = max(solver.deterministic_time, solver.num_conflicts / CONFLICTS_PER_EFFORT)
        self._effort_left -= spent + _PER_SOLVE
        if status in FOUND:
            exact = window.rule_out(
                list(solver.response_proto.solution), ticks.at_most(self._least_s)
            )
            if exact is not None and exact.period < self._best_s * ticks.TICKS_PER_S:
                self._best, self._best_s = exact.values, exact.period / ticks.TICKS_PER_S
        return status


def least_period_s(railway: Railway) -> float:
    """On single track, one train each way at the line speed."""
    corridor, least_s = railway.corridor, _LEAST_PERIOD_S
    top_mps = max(way.corridor.line_speed_kmh for way in railway.ways) / KMH_PER_MPS
    for single in single_tracks(corridor) if railway.round_trips else ():
        for service in railway.ways[0].services:
            first, last = max(single.first, service.first), min(single.last, service.last)
            if first < last:
                length_m = corridor.separate_m(last)[0] - corridor.separate_m(first)[1]
                least_s = max(least_s, 2 * length_m / top_mps)
    return least_s


def longest_period_s(railway: Railway, stops: Variant) -> float:
    """One at which each train has the line to itself, so that any plan which exists fits."""
    return sum(
        longest_run_s(own)
        - sum(own.hold_limits_s)
        + railway.least_turn_s(way, own.service.last)
        + _AMPLE_S
        + railway.rules.buffer_s
        for way, own_stops in zip(railway.ways, railway.stops_by_way(stops), strict=True)
        for own in way.options(own_stops)
    )
