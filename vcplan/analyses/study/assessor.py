"""What a study asks under one level, whether it plans one direction or the whole railway."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager
from functools import cached_property
from typing import NamedTuple, TypeVar

from vcplan.analyses.study.outcome import Capacity, Outcome
from vcplan.checker.check import Checker
from vcplan.model.errors import UnsafePlanError
from vcplan.model.timetable import Timetable
from vcplan.planning.chain import ChainLink
from vcplan.planning.deadline import Deadline
from vcplan.planning.plan import Sketch
from vcplan.planning.planner import Planner
from vcplan.planning.railway.schedule import RailwaySchedule, RailwaySketch
from vcplan.planning.requirements import Variant
from vcplan.planning.schedule import Schedule
from vcplan.running.profile import FloatArray
from vcplan.running.run import Path
from vcplan.scoring.loads import Call
from vcplan.scoring.score import TravelTime


class Entry(NamedTuple):
    """Stops to be run at a period, with any plans for them that are known to be good."""

    stops: Variant
    period_s: float
    known: tuple[Sketch, ...] = ()
    railway: tuple[RailwaySketch, ...] = ()  # the same for all directions

    @classmethod
    def of(cls, outcome: Outcome, period_s: float) -> "Entry":
        capacity = outcome.capacity
        known = outcome.sketch, capacity.fastest, capacity.shortest
        return cls(
            outcome.stops, period_s, known, tuple(filter(None, (outcome.railway, capacity.railway)))
        )


class Prospect(NamedTuple):
    """A quick search's verdict on an entry. Its timetable has not been checked."""

    entry: Entry
    mean_min: float | None  # None if no plan was found
    ruled_out: bool  # whether it is certain that none exists


class Assessment(ABC):
    """An outcome in full."""

    outcome: Outcome
    schedule: Schedule | RailwaySchedule

    @property
    def paths(self) -> tuple[Path, ...]:
        return self.schedule.paths

    @cached_property
    def timetable(self) -> Timetable:
        return Timetable(tuple(path.timed_train() for path in self.paths), self.schedule.period_s)

    @abstractmethod
    def minutes(self) -> FloatArray:
        """Generalized travel time by [origin, destination]."""

    @abstractmethod
    def loads(self, trips_per_hour: FloatArray) -> dict[Call, float]: ...

    @abstractmethod
    def chain(self) -> list[ChainLink]:
        """What sets the shortest cycle."""

    @abstractmethod
    def compressed(self) -> tuple[Sequence[Path], float]:
        """The shortest cycle with no buffer at all, and its period."""


_Schedule = TypeVar("_Schedule")


def any_outcomes(
    outcomes_of: Callable[[Sequence[tuple[Capacity, _Schedule]]], list[Outcome]],
    capacities: Sequence[Capacity],
    schedules: Sequence[_Schedule | None],
) -> list[Outcome | None]:
    """Scored in one batch, with None where there is no schedule."""
    pairs = zip(capacities, schedules, strict=True)
    outcomes = iter(outcomes_of([(capacity, own) for capacity, own in pairs if own]))
    return [next(outcomes) if schedule else None for schedule in schedules]


class Assessor(ABC):
    """Its methods take many items, as the search is quickest in batches."""

    def __init__(self, planner: Planner, demand: FloatArray | None) -> None:
        """`planner` is that of the outward direction."""
        self.planner, self.problem, self.demand = planner, planner.problem, demand
        self.separations = {False: self.problem.separation}  # by whether it is the way back
        self.solver_limit_s = math.inf  # for each call
        self._checker = Checker(self.problem.corridor, self.problem.level.name, self.problem.rules)

    def until(self, deadline: Deadline) -> AbstractContextManager[None]:
        """Long work raises `OutOfTimeError` once this has passed."""
        return self.problem.until(deadline)

    def of_stops(self, stops: Variant) -> Assessment:
        """At their highest frequency."""
        (outcome,) = self.at_highest([stops], thorough=True)
        return self.in_full(outcome)

    @abstractmethod
    def at_highest(self, variants: Sequence[Variant], thorough: bool) -> list[Outcome]: ...

    @abstractmethod
    def at_periods(
        self, entries: Sequence[tuple[Entry, Capacity]], thorough: bool
    ) -> list[Outcome | None]:
        """None for an entry for which no plan is found."""

    @abstractmethod
    def estimates(self, entries: Sequence[Entry], with_solver: bool) -> list[Prospect]:
        """Without the solver, only plans that can be listed or are likely are tried."""

    @abstractmethod
    def bounds(
        self, variants: Sequence[Variant], periods_s: Sequence[float]
    ) -> list[list[TravelTime]]:
        """By variant and period: no timetable is better."""

    @abstractmethod
    def adopted(self, pairs: Sequence[tuple[Outcome, Capacity]]) -> list[Outcome | None]:
        """Another level's timetables under this one, or the nearest that keep its rules."""

    @abstractmethod
    def in_full(self, outcome: Outcome) -> Assessment: ...

    def check_compressed(self, assessment: Assessment) -> None:
        """Without buffers, the checker tests the headways to the full."""
        self._require_safe(*assessment.compressed())

    def _require_safe(self, paths: Sequence[Path], period_s: float) -> None:
        if conflict := self._checker.first_conflict(paths, period_s):
            raise UnsafePlanError(f"a plan failed the conflict check: {conflict}")
