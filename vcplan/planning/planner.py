"""The shortest cycle for given stops."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache

from vcplan.model.service import Stops
from vcplan.planning.deadline import Deadline
from vcplan.planning.exhaustive import Listed
from vcplan.planning.listing import Lister
from vcplan.planning.plan import Plan, Sketch, Solved
from vcplan.planning.plan_arcs import ArcMaker
from vcplan.planning.problem import Problem
from vcplan.planning.timing import Timing
from vcplan.planning.tuning import tuned


@dataclass(frozen=True)
class Cycle:
    """A plan with its shortest period, with and without buffers."""

    problem: Problem
    plan: Plan
    cycle_s: float  # the shortest period with buffers
    occupation_s: float  # and without, its holds being free to change
    proven: bool  # that no plan with these stops has a shorter cycle

    @cached_property
    def timing(self) -> Timing:
        return Timing(self.problem, self.plan)


class Planner:
    """Finds the shortest cycle: by listing every plan where it can, else by the solver."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.effort = 5.0  # for each solve, in deterministic seconds, the same on any machine
        self.lister, self.arc_maker = Lister(problem), ArcMaker(problem)
        # Both steps of a variant ask for its list, one straight after the other.
        self.listed = lru_cache(maxsize=1)(self._listed)

    def timed(self, plan: Plan, proven: bool = False) -> Cycle | None:
        timing = Timing(self.problem, plan)
        buffered, bare = timing.shortest(buffered=True), timing.shortest(buffered=False)
        return (
            Cycle(self.problem, plan, buffered[0], bare[0], proven) if buffered and bare else None
        )

    def redrawn(self, sketch: Sketch, proven: bool = False) -> Cycle | None:
        return self.timed(self.problem.drawn(sketch), proven)

    def plain(self, stops: Sequence[Stops]) -> Cycle:
        with self.problem.until(Deadline()):
            cycle = self.timed(self.problem.plain_plan(stops))
        assert cycle is not None  # trains that keep their order always fit some period
        return cycle

    def best(self, stops: Sequence[Stops], limit_s: float = math.inf) -> Cycle:
        listed = None if self.problem.overtaking_at else self.listed(tuple(stops))
        if listed is None or (number := listed.shortest) is None:
            return self.solved(stops, limit_s)
        plan = self.problem.drawn(listed.plans.sketch(number))
        periods_s = float(listed.cycles_s[number]), float(listed.bare_cycles_s[number])
        return Cycle(self.problem, plan, *periods_s, listed.complete)

    def solved(self, stops: Sequence[Stops], limit_s: float = math.inf) -> Cycle:
        from vcplan.planning.solver.fixed_stops import shortest_cycle  # slow to import

        plain = self.plain(stops)
        solved = shortest_cycle(self.problem, stops, plain.cycle_s + 2, self.effort, limit_s)
        cycle = self.timed(solved.plan, solved.proven) if solved.plan else None
        return cycle if cycle and cycle.cycle_s < plain.cycle_s + 0.1 else plain

    def within_occupancy(self, stops: Sequence[Stops], limit_s: float) -> Solved:
        """The plan with the shortest period that also keeps the occupancy limit."""
        from vcplan.planning.solver.fixed_stops import shortest_within_occupancy

        longest_s = self.plain(stops).cycle_s / self.problem.rules.max_occupancy + 2
        return shortest_within_occupancy(self.problem, stops, longest_s, self.effort, limit_s)

    def for_period(self, stops: Sequence[Stops], period_s: float, limit_s: float) -> Solved:
        """Any plan that fits one period and the occupancy limit."""
        from vcplan.planning.solver.fixed_stops import plan_for_period

        return plan_for_period(self.problem, stops, period_s, self.effort, limit_s)

    def _listed(self, stops: tuple[Stops, ...]) -> Listed | None:
        options = self.problem.options(stops)
        if self.problem.has_speeds or self.problem.flexible:
            return tuned(self.lister, self.arc_maker, options)
        plans = self.lister.every_plan(options)
        return Listed(plans, self.arc_maker.arcs(plans)) if plans else None
