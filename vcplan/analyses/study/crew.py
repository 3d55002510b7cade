"""Hands an assessor's work, under any levels, to the workers."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, Concatenate, NamedTuple, ParamSpec, TypeVar

from vcplan.analyses.common.workers import Workers
from vcplan.analyses.study.assess import Assessor
from vcplan.model.corridor import Corridor
from vcplan.model.patterns import Patterns
from vcplan.running.profile import FloatArray

Item = TypeVar("Item")
Answer = TypeVar("Answer")
More = ParamSpec("More")

_BATCH = 32  # items that are searched together
_SOLVED_BATCH = 2  # where each takes the solver


class Task(NamedTuple):
    """One call of an assessor's method on a batch of items."""

    level: str
    method: Callable[..., list[Any]]  # of Assessor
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
            self.by_level[level] = Assessor(
                self.corridor, self.patterns, level, self.demand, earlier
            )
        planner = self.by_level[level].planner
        planner.effort = self.effort or planner.effort
        return self.by_level[level]

    def __call__(self, task: Task) -> list[Any]:
        return task.method(self[task.level], task.items, *task.arguments, **task.keywords)

    def __reduce__(self) -> tuple[Any, ...]:
        return Assessors, (self.corridor, self.patterns, self.demand, self.effort)

    @property
    def need_the_solver(self) -> bool:
        """For most variants, and so take far longer over each."""
        return self.patterns.rules.overtaking or len(self.patterns.trains) > 4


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
            Task(level, method, by_level[level][start : start + size], arguments, keywords)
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
