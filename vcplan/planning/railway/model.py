"""The CP-SAT model of the whole railway: a cycle for each direction, at one period."""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple, cast

from ortools.sat.python.cp_model import CHOOSE_FIRST, SELECT_MIN_VALUE, CpModel, IntVar, LiteralT

from vcplan.headway.opposing import Mark
from vcplan.model.service import Service
from vcplan.planning.problem import Problem
from vcplan.planning.railway.problem import Railway
from vcplan.planning.railway.schedule import RailwaySchedule, Turns
from vcplan.planning.railway.window import PeriodWindow
from vcplan.planning.requirements import Variant
from vcplan.planning.schedule import Schedule
from vcplan.planning.solver import ticks
from vcplan.planning.solver.clock import Clock, longest_run_s
from vcplan.planning.solver.constraints import Constraints
from vcplan.planning.solver.logic import Expr, require
from vcplan.planning.solver.model import extras_of, plan_of
from vcplan.planning.solver.variables import TrainVariables, Variables
from vcplan.planning.timing import Timing

Value = Callable[[Expr], int]


class ModelTrain(NamedTuple):
    """One train of either direction, with its choices and the start of each step."""

    way: Problem
    service: Service  # twins share their options, and with them the first one's name
    choices: TrainVariables
    starts: list[IntVar]

    @property
    def returning(self) -> bool:
        return self.way.corridor.returning

    def arrival(self, station: int) -> Expr:
        """Where it calls, or at the end of its run."""
        options = self.choices.options
        step = options.stations.index(station) if station in options.stops else len(self.starts) - 1
        return self.starts[step] + self.choices.running(step)

    def departure(self, station: int) -> Expr:
        """Where it calls, or at the start of its run."""
        options = self.choices.options
        return self.starts[options.stations.index(station) + 1 if station in options.stops else 0]


class RailwayModel:
    """The rules within each direction. `crossings.py` and `turning.py` add those between them.

    Without `stops` they are open. If the two periods differ, `window` narrows the range.
    """

    def __init__(
        self, railway: Railway, stops: Variant | None, least_s: float, longest_s: float
    ) -> None:
        self.railway, self.model, self.least_s = railway, CpModel(), least_s
        self.counts: list[IntVar] = []
        self.period = round(longest_s * ticks.TICKS_PER_S)
        self.window = PeriodWindow(self.model, self.period) if least_s < longest_s else None
        self.clocks, self.trains = list[Clock](), list[ModelTrain]()
        by_way = railway.stops_by_way(stops) if stops else [None] * len(railway.ways)
        for way, own in zip(railway.ways, by_way, strict=True):
            variables = Variables(self.model, way, way.options(own, waits=True))
            Constraints(self.model, way, variables).add_all()
            clock = Clock(self.model, way, variables, longest_s, True, self.periods)
            clock.add_all(lean=False)
            self.clocks.append(clock)
            each = zip(way.services, variables.trains, clock.starts, strict=True)
            self.trains += [ModelTrain(way, *train) for train in each]
        self._horizon = 2 * max(clock.horizon for clock in self.clocks)
        # No two events of a cycle are further apart than the runs, and a period for each order.
        runs_s = 2 * max(longest_run_s(train.choices.options) for train in self.trains)
        self._most_periods = math.ceil(runs_s / least_s) + 3 + len(railway.ways[0].overtaking_at)

    def new_time(self) -> IntVar:
        return self.model.new_int_var(-self._horizon, self._horizon, "")

    def new_count(self, more: int = 0) -> IntVar:
        """Of the whole periods between two events."""
        self.counts.append(
            self.model.new_int_var(-self._most_periods, self._most_periods + more, "")
        )
        return self.counts[-1]

    def periods(self, count: Expr) -> Expr:
        """The ticks that so many periods take; at most, while the period is open."""
        return self.window.most(count) if self.window else self.period * count

    def time_of(self, train: ModelTrain, mark: Mark, rounded: Callable[[float], int]) -> Expr:
        steps = train.choices.options.steps
        found = {k: list(map(mark, step.moves)) for k, step in enumerate(steps)}
        found = {k: own for k, own in found.items() if any(time_s is not None for time_s in own)}
        (step, times_s), *others = found.items()
        if not others and None not in times_s:
            offsets = [rounded(time_s or 0.0) for time_s in times_s]
            return train.starts[step] + train.choices.term(step, offsets)
        time = self.new_time()
        for step, times_s in found.items():
            for taken, time_s in zip(train.choices.moves[step], times_s, strict=True):
                if time_s is not None:
                    require(self.model, time == train.starts[step] + rounded(time_s), taken)
        return time

    def choices_first(self, losses: Sequence[LiteralT] = ()) -> None:
        """Branching on a time teaches the solver only that time. It tries the plain first."""
        variables = map(
            self.model.get_int_var_from_proto_index, range(len(self.model.proto.variables))
        )
        choices = [own for own in variables if (own.domain.min(), own.domain.max()) == (0, 1)]
        extras = [own for clock in self.clocks for own in extras_of(clock.v)[0]]
        extras = [own for own in extras if isinstance(own, IntVar)]
        order = [*losses, *self.counts, *extras, *self._slowed(), *choices]
        self.model.add_decision_strategy(cast(list[IntVar], order), CHOOSE_FIRST, SELECT_MIN_VALUE)

    def _slowed(self) -> Iterator[IntVar]:
        for train in self.trains:
            legs = sorted(train.choices.legs.items(), key=lambda own: own[0].slowed_kmh or 0.0)
            yield from (own for leg, own in legs if leg.slowed_kmh and isinstance(own, IntVar))

    def schedule(self, value: Value, turns: Turns, period_s: float) -> RailwaySchedule:
        """At the solver's times, which are right to a few hundredths of a second."""
        ways = []
        for clock in self.clocks:
            timing = Timing(clock.problem, plan_of(clock.problem, clock.v, value))
            times_s: dict[int, float] = {}
            for number, (train, starts) in enumerate(
                zip(clock.v.trains, clock.starts, strict=True)
            ):
                path = timing.own_clock(number)
                steps = [0, *(train.options.stations.index(s.station) + 1 for s in path.run.stops)]
                for node, step, own_s in zip(
                    timing.node[number], steps, path.starts_s, strict=True
                ):
                    times_s.setdefault(node, value(starts[step]) / ticks.TICKS_PER_S - own_s)
            ways.append(Schedule(timing, period_s, tuple(times_s.values())))
        return RailwaySchedule(self.railway, tuple(ways), turns)
