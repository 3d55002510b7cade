"""Hands an assessor's work, under any levels, to the workers."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, Concatenate, NamedTuple, ParamSpec, TypeVar

from vcplan.analyses.common.workers import Workers
from vcplan.analyses.study.assess import OneWayAssessor
from vcplan.analyses.study.assessor import Assessor
from vcplan.analyses.study.railway_assess import RailwayAssessor
from vcplan.model.corridor import Corridor
from vcplan.model.patterns import Patterns
from vcplan.planning.problem import Problem
from vcplan.planning.railway.problem import (
    needs_railway_planner,
    needs_the_joint_solver,
    one_way_notes,
    siding_notes,
)
from vcplan.running.profile import FloatArray

Item = TypeVar("Item")
Answer = TypeVar("Answer")
More = ParamSpec("More")

_BATCH = 128  # items that are searched together
_SOLVED_BATCH = 2  # where each takes the solver


def assessor_for(
    corridor: Corridor,
    patterns: Patterns,
    level: str,
    demand: FloatArray | None = None,
    earlier: Problem | None = None,
) -> Assessor:
    if needs_railway_planner(corridor, patterns):
        return RailwayAssessor(corridor, patterns, level, demand, earlier)
    return OneWayAssessor(corridor, patterns, level, demand, earlier)


class Task(NamedTuple):
    """One call of an assessor's method on a batch of items."""

    level: str
    method: str  # of Assessor
    items: Sequence[Any]
    arguments: tuple[Any, ...]
    keywords: dict[str, Any]


class Assessors:
    """One for each level, made on first use. A copy sent to another process starts empty."""

    def __init__(
        self,
        corridor: Corridor,
        patterns: Patterns,
        demand: FloatArray | None,
        effort: float | None = None,
    ) -> None:
        self.corridor, self.patterns, self.demand, self.effort = corridor, patterns, demand, effort
        self.by_level: dict[str, Assessor] = {}

    def __getitem__(self, level: str) -> Assessor:
        if level not in self.by_level:
            earlier = next((own.problem for own in reversed(self.by_level.values())), None)
            self.by_level[level] = assessor_for(
                self.corridor, self.patterns, level, self.demand, earlier
            )
        planner = self.by_level[level].planner
        planner.effort = self.effort or planner.effort
        return self.by_level[level]

    def __call__(self, task: Task) -> list[Any]:
        method = getattr(self[task.level], task.method)
        return list(method(task.items, *task.arguments, **task.keywords))

    def __reduce__(self) -> tuple[Any, ...]:
        return Assessors, (self.corridor, self.patterns, self.demand, self.effort)

    @property
    def need_the_solver(self) -> bool:
        """For most variants, and so take far longer over each."""
        return len(self.patterns.trains) > 4 or self.solve_jointly

    @property
    def solve_jointly(self) -> bool:
        """Whether every timetable of every variant takes the solver."""
        return needs_the_joint_solver(self.corridor, self.patterns)


def railway_notes(assessors: Assessors, level: str) -> Iterator[str]:
    """On what the track and the rules leave out between them."""
    corridor, patterns = assessors.corridor, assessors.patterns
    yield from one_way_notes(corridor, patterns)
    yield from siding_notes(corridor, patterns)
    if patterns.rules.round_trips and isinstance(assessor := assessors[level], RailwayAssessor):
        yield from assessor.railway.notes()


class Crew(Workers[Task, list[Any]]):
    """`on_done` is told how many items each batch had."""

    def __init__(self, assessors: Assessors, count: int = 1) -> None:
        super().__init__(assessors, count)
        self.assessors = assessors
        self.on_done: Callable[[int], None] = lambda count: None

    def ask(
        self,
        method: Callable[Concatenate[Assessor, Sequence[Item], More], list[Answer]],
        by_level: Mapping[str, Sequence[Item]],
        *arguments: More.args,
        **keywords: More.kwargs,
    ) -> dict[str, list[Answer]]:
        """Calls a method of each level's assessor on that level's items."""
        size = _SOLVED_BATCH if self.assessors.need_the_solver else _BATCH
        tasks = [
            Task(level, method.__name__, by_level[level][start : start + size], arguments, keywords)
            for level in reversed(
                list(by_level)
            )  # the later are more work, and this one starts first
            for start in range(0, len(by_level[level]), size)
        ]
        answers: dict[str, list[Answer]] = {level: [] for level in by_level}
        for task, found in zip(
            tasks, self.map(tasks, lambda own: self.on_done(len(own))), strict=True
        ):
            answers[task.level] += found
        return answers
