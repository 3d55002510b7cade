"""Hands an assessor's work, under any levels, to the workers."""

import pickle
import threading
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, nullcontext
from functools import partial
from typing import Any, Concatenate, NamedTuple, ParamSpec, TypeVar

from vcplan.analyses.common.arguments import Progress
from vcplan.analyses.common.cluster import Cluster
from vcplan.analyses.common.workers import Workers
from vcplan.analyses.study.assess import OneWayAssessor
from vcplan.analyses.study.assessor import Assessor
from vcplan.analyses.study.railway_assess import RailwayAssessor
from vcplan.model.corridor import Corridor
from vcplan.model.patterns import Patterns
from vcplan.planning.deadline import Deadline, OutOfTimeError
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

# Items that are searched together; their plans; and the pairs of calls in one timetable of each.
_BATCH, _BATCH_PLANS, _BATCH_CELLS = 256, 100_000, 150_000
_LEAST_BATCH, _LEAST_BATCHES = 16, 6  # so that the workers end at about the same time
_LEAST_SOLVER_S = 0.2

_kept = threading.local()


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
    place: int  # of the batch among those of its level
    solver_limit_s: float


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
        self._batch_sizes: dict[str, int] = {}
        self.deadline: Deadline | None = None  # of the tasks in this process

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
        assessor = self[task.level]
        limit_s = assessor.solver_limit_s
        assessor.solver_limit_s = min(limit_s, task.solver_limit_s)
        try:
            with assessor.until(self.deadline) if self.deadline else nullcontext():
                method = getattr(assessor, task.method)
                return list(method(task.items, *task.arguments, **task.keywords))
        finally:
            assessor.solver_limit_s = limit_s

    def __reduce__(self) -> tuple[Any, ...]:
        return Assessors, (self.corridor, self.patterns, self.demand, self.effort)

    def batch_size(self, level: str) -> int:
        """Variants that take about a second at most. It depends on the input alone."""
        if level not in self._batch_sizes:
            plans = None if self.solve_jointly else self[level].planner.count_plans()
            calls = len(self.patterns.trains) * len(self.corridor.stations)
            size = min(_BATCH, _BATCH_PLANS // plans, _BATCH_CELLS // calls**2) if plans else 1
            self._batch_sizes[level] = max(1, size)
        return self._batch_sizes[level]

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
    """Batches depend on the input alone, so the answers are the same wherever they are worked out.

    `progress` is told how many items are done, of those asked for so far.
    """

    def __init__(
        self,
        assessors: Assessors,
        count: int = 1,
        deadline: Deadline | None = None,
        cluster: Cluster | None = None,
        progress: Progress | None = None,
    ) -> None:
        super().__init__(assessors, 1 if cluster else count, deadline)
        self.assessors, self._cluster, self._progress = assessors, cluster, progress
        self.done, self.asked, self.overtime = 0, 0, False
        self._limited, self._lock = deadline is not None, threading.Lock()

    def ask(
        self,
        method: Callable[Concatenate[Assessor, Sequence[Item], More], list[Answer]],
        by_level: Mapping[str, Sequence[Item]],
        *arguments: More.args,
        **keywords: More.kwargs,
    ) -> dict[str, list[Answer]]:
        """Calls a method of each level's assessor on that level's items."""
        found = self.ask_some(lambda: False, method, by_level, *arguments, **keywords)
        if any(len(found[level]) < len(items) for level, items in by_level.items()):
            raise OutOfTimeError
        return {level: [answer for _, answer in own] for level, own in found.items()}

    def ask_some(
        self,
        enough: Callable[[], bool],
        method: Callable[Concatenate[Assessor, Sequence[Item], More], list[Answer]],
        by_level: Mapping[str, Sequence[Item]],
        *arguments: More.args,
        **keywords: More.kwargs,
    ) -> dict[str, list[tuple[Item, Answer]]]:
        """The items that were done by the deadline, or by `enough`, each with its answer.

        All levels advance together, through batches from all parts of their lists.
        """
        tasks, counts = [], method.__name__ != Assessor.bounds.__name__  # those take no time
        limit_s = max(_LEAST_SOLVER_S, 0 if self.overtime else self.deadline.left_s / 10)
        for level, items in reversed(list(by_level.items())):  # the later are more work
            most = self.assessors.batch_size(level) if items else 1
            size = min(most, max(_LEAST_BATCH, -(-len(items) // _LEAST_BATCHES)))
            batches = [items[start : start + size] for start in range(0, len(items), size)]
            tasks += [
                Task(level, method.__name__, own, arguments, keywords, place, limit_s)
                for place, own in enumerate(batches)
            ]
            self.asked += len(items) * counts
        answers: dict[str, list[tuple[Item, Answer]]] = {level: [] for level in by_level}
        for number, found in sorted(
            self._done(tasks, self._count if counts else _ignore, enough).items()
        ):
            answers[tasks[number].level] += zip(tasks[number].items, found, strict=True)
        return answers

    @contextmanager
    def whatever_the_time(self) -> Iterator[None]:
        """For short work without which there would be no answer."""
        deadline, self.deadline = self.deadline, Deadline()
        self.overtime = True
        try:
            yield
        finally:
            self.deadline, self.overtime = deadline, False

    def _done(
        self, tasks: Sequence[Task], done: Callable[[list[Any]], None], enough: Callable[[], bool]
    ) -> dict[int, list[Any]]:
        self.assessors.deadline = self.deadline if self._limited else None
        try:
            if self._cluster is None or len(tasks) < 2:
                return self.map_some(tasks, done, _spread, enough)
            order = sorted(range(len(tasks)), key=lambda number: _spread(tasks[number]))
            found = self._cluster.map_some(
                partial(_on_a_cluster, pickle.dumps(self.assessors)),
                [tasks[number] for number in order],
                done,
                lambda task, _: self.assessors(task),
                lambda: enough() or not self.deadline.left_s,
            )
            return {order[place]: own for place, own in found.items()}
        finally:
            self.assessors.deadline = None

    def _count(self, answers: list[Any]) -> None:
        with self._lock:
            self.done += len(answers)
            if self._progress:
                self._progress(self.done, self.asked)


def _ignore(answers: list[Any]) -> None:
    pass


def _spread(task: Task) -> int:
    """Orders the batches so that any first few come from all over the list."""
    return int(f"{task.place:020b}"[::-1], 2)


def _on_a_cluster(assessors: bytes, task: Task) -> list[Any]:
    """Each thread of a Dask worker keeps the assessors of the latest study, with their caches."""
    if getattr(_kept, "packed", None) != assessors:
        _kept.packed, _kept.assessors = assessors, pickle.loads(assessors)
    return list(_kept.assessors(task))
