"""The shortest cycle for given stops."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TypeVar

from vcplan.model.service import Stops
from vcplan.planning.arc_list import ArcList
from vcplan.planning.deadline import Deadline
from vcplan.planning.exhaustive import Listed, PlanBatch
from vcplan.planning.laps import may_be_passed_twice
from vcplan.planning.listing import Lister
from vcplan.planning.loops import Loops
from vcplan.planning.plan import Plan, Sketch, Solved
from vcplan.planning.plan_set import PlanSet
from vcplan.planning.problem import Problem
from vcplan.planning.requirements import Variant
from vcplan.planning.timing import Timing
from vcplan.planning.tuning import tuned

Item = TypeVar("Item")

_MOST_PLANS = 60_000  # that are timed together
_BUILDING_S = 3e-5  # that the solver's model takes for two trains at one station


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
        self.lister, self._loops = Lister(problem), Loops()
        self._listed: dict[Variant, Listed | None] = {}  # the latest batch

    @cached_property
    def arcs(self) -> ArcList:
        return ArcList(self.problem)

    def count_plans(self) -> int | None:
        """Of the trains with all their stops. None if it takes the solver, or a descent."""
        problem = self.problem
        if problem.has_speeds or problem.flexible:
            return None
        with problem.until(Deadline()):
            options = problem.options([own.most_stops for own in problem.services])
        plans = self.lister.every_plan(options)
        return len(plans) if plans else None

    def batches(
        self, items: Sequence[Item], stops_of: Callable[[Item], Variant]
    ) -> Iterator[list[Item]]:
        """The items in batches. While one is in hand, its plans are listed and timed together."""
        batch, sets, count = list[Item](), dict[Variant, tuple[PlanSet, bool] | None](), 0
        for place, item in enumerate(items, 1):
            batch.append(item)
            if (stops := stops_of(item)) not in sets:
                own = self._listed.get(stops)
                sets[stops] = found = (own.plans, own.complete) if own else self._plans(stops)
                count += len(found[0]) if found else _MOST_PLANS // 32
            if count >= _MOST_PLANS or place == len(items):
                if not sets.keys() <= self._listed.keys():
                    self._list(sets)
                yield batch
                batch, sets, count = [], {}, 0

    def listed(self, stops: Variant) -> Listed | None:
        """None if there are too many plans."""
        if stops not in self._listed:
            self._list({stops: self._plans(stops)})
        return self._listed[stops]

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
        listed = self.listed(tuple(stops))
        if listed and (listed.complete or not self.problem.overtaking_at) and listed.shortest:
            return Cycle(self.problem, *listed.shortest, listed.complete)
        return self.solved(stops, limit_s)

    def solved(self, stops: Sequence[Stops], limit_s: float = math.inf) -> Cycle:
        from vcplan.planning.solver.fixed_stops import shortest_cycle  # slow to import

        plain, services = self.plain(stops), self.problem.services
        if limit_s < _BUILDING_S * len(services) ** 2 * len(self.problem.corridor.stations):
            return plain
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

    def _plans(self, stops: Variant) -> tuple[PlanSet, bool] | None:
        """With whether they are all that there are."""
        self.problem.deadline.check()
        options = self.problem.options(stops)
        if self.problem.has_speeds or self.problem.flexible:
            found = tuned(self.lister, self.arcs, options)
        else:
            found = (plans, True) if (plans := self.lister.every_plan(options)) else None
        return found and (found[0], found[1] and not may_be_passed_twice(self.problem, options))

    def _list(self, sets: dict[Variant, tuple[PlanSet, bool] | None]) -> None:
        listed = dict[Variant, Listed | None].fromkeys(sets)
        if found := [(s, self.problem.options(s), *own) for s, own in sets.items() if own]:
            batch = PlanBatch(self.arcs, self._loops, [(own[1], own[2]) for own in found])
            for number, (stops, options, plans, complete) in enumerate(found):
                listed[stops] = Listed(options, plans, complete, batch, number)
        self._listed = listed
