"""The shortest cycle for given stops."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice

from vcplan.model.service import Stops
from vcplan.planning.exhaustive import shortest_of
from vcplan.planning.listing import Lister
from vcplan.planning.orders import MOST_ORDERS, orders
from vcplan.planning.plan import Plan, Sketch, laps_of
from vcplan.planning.plan_arcs import ArcMaker
from vcplan.planning.problem import Problem
from vcplan.planning.timing import Timing


@dataclass(frozen=True)
class Cycle:
    timing: Timing
    cycle_s: float  # the shortest period with buffers
    occupation_s: float  # and without
    proven: bool  # that no plan with these stops has a shorter cycle

    @property
    def plan(self) -> Plan:
        return self.timing.plan


class Planner:
    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.effort = 5.0  # for each solve, in deterministic seconds, the same on any machine
        self.lister, self.arc_maker = Lister(problem), ArcMaker(problem)

    def timed(self, plan: Plan, proven: bool = False) -> Cycle | None:
        timing = Timing(self.problem, plan)
        buffered, bare = timing.shortest(buffered=True), timing.shortest(buffered=False)
        return Cycle(timing, buffered[0], bare[0], proven) if buffered and bare else None

    def redrawn(self, sketch: Sketch, proven: bool = False) -> Cycle | None:
        return self.timed(self.problem.drawn(sketch), proven)

    def plain(self, stops: Sequence[Stops]) -> Cycle:
        with self.problem.unhurried():
            cycle = self.timed(self.problem.plain_plan(stops))
        assert cycle is not None  # trains that keep their order always fit some period
        return cycle

    def uncoupled(self, cycle: Cycle) -> Iterator[Cycle]:
        """The same stops in every order with no platoon, which can suit passengers better."""
        plain = self.problem.plain_plan(cycle.plan.stops)
        for order in islice(orders(self.problem, [run.legs for run in plain.runs]), MOST_ORDERS):
            if found := self.timed(replace(plain, laps=(laps_of(order),) * len(plain.laps))):
                yield found

    def best(self, stops: Sequence[Stops], limit_s: float = math.inf) -> Cycle:
        if not self.problem.overtaking_at:
            plans = self.lister.every_plan(self.problem.options(stops))
            if plans and (
                cycle := self.redrawn(shortest_of(plans, self.arc_maker.arcs(plans)), True)
            ):
                return cycle
        return self.solved(stops, limit_s)

    def solved(self, stops: Sequence[Stops], limit_s: float = math.inf) -> Cycle:
        from vcplan.planning.solver.fixed_stops import shortest_cycle  # slow to import

        plain = self.plain(stops)
        plan, proven = shortest_cycle(self.problem, stops, plain.cycle_s + 2, self.effort, limit_s)
        cycle = self.timed(plan, proven) if plan else None
        return cycle if cycle and cycle.cycle_s < plain.cycle_s + 0.1 else plain

    def for_period(self, stops: Sequence[Stops], period_s: float) -> Cycle | None:
        """A plan for one period, as overtakes that suit the shortest may not suit another."""
        from vcplan.planning.solver.fixed_stops import plan_for_period

        plan = plan_for_period(self.problem, stops, period_s, self.effort)
        return self.timed(plan) if plan else None
