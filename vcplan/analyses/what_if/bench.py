"""What `sweep` and `sensitivity` share: building cases, running them, and keeping the answers."""

import math
import os
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

from vcplan.analyses.common.arguments import Progress, workers_from
from vcplan.analyses.common.cluster import connected
from vcplan.analyses.common.workers import Workers, cores
from vcplan.analyses.study.description import described
from vcplan.analyses.study.records import variant_record
from vcplan.analyses.what_if.cases import Answer, Best, Case, Failure, answers, forget
from vcplan.analyses.what_if.saved_cases import SavedCases, digest
from vcplan.analyses.what_if.varying import Varying
from vcplan.model.corridor import Corridor
from vcplan.model.errors import InputError, require_extra
from vcplan.model.patterns import Patterns
from vcplan.model.service import services_of
from vcplan.planning.basis import basis
from vcplan.planning.deadline import Deadline
from vcplan.report.inputs import version
from vcplan.report.words import counted
from vcplan.running.profile import FloatArray
from vcplan.scoring.gravity import gravity

Values = Mapping[str, object]
Files = tuple[Corridor, Patterns]

_NO_TIME = Failure("failed", "The time limit was reached first. Run it again to carry on.")


class Bench:
    """Runs cases, here or on workers, and keeps the answers for a later run."""

    def __init__(
        self,
        varying: Varying,
        resume: str | os.PathLike[str] | None,
        workers: int | None,
        cluster: str | None,
        progress: Progress | None,
        deadline: Deadline | None = None,
    ) -> None:
        if cluster is not None:
            require_extra("distributed", "cluster")
        self._workers = workers_from(workers)
        self._varying, self._cluster, self._progress = varying, cluster, progress
        self.saved = SavedCases(None if resume is None else Path(resume), version())
        self.reused, self._deadline = 0, deadline or Deadline()

    def files(self, points: Sequence[Values]) -> list[Files | Failure]:
        """Refuses a value that no case can take, which is a slip rather than a finding."""
        files: list[Files | Failure] = []
        for values in points:
            try:
                files.append(self._varying.with_values(values))
            except InputError as error:
                refusal = error
                files.append(Failure.of(error))
        if all(isinstance(found, Failure) for found in files):
            raise InputError(f"no case is valid: {refusal.cause}", refusal.remedy, "vary")
        return files

    def cases(
        self,
        files: Sequence[Files | Failure],
        levels: Sequence[str],
        demand: tuple[FloatArray | None, bool],
        question: Callable[[Case], Answer],
    ) -> list[Case | Failure]:
        """By point and level. `demand` is the trips, and whether they were counted."""
        cases: list[Case | Failure] = []
        for found in files:
            if isinstance(found, Failure):
                cases += [found] * len(levels)
            else:
                trips = demand[0]
                if trips is not None and not demand[1]:
                    trips = gravity(found[0], found[1].rules.round_trips)
                cases += [Case(*found, level, trips, question) for level in levels]
        return cases

    def run(
        self, cases: Sequence[Case | Failure], batch_size: int, least_per_process: int
    ) -> list[Any]:
        """Each case's answer as plain data, or its failure."""
        valid = {k: case for k, case in enumerate(cases) if isinstance(case, Case)}
        question = repr(next(iter(valid.values())).question)  # the same in all
        keys = {
            k: inputs_key(c.corridor, c.patterns, c.demand, c.level, question)
            for k, c in valid.items()
        }
        found: dict[int, Any] = {
            k: self.saved.answers.get(keys.get(k, ""), c) for k, c in enumerate(cases)
        }
        pending = _grouped([(k, case) for k, case in valid.items() if found[k] is case])
        self.reused += len(valid) - len(pending)
        finished: list[int] = []

        def done(results: list[tuple[int, Answer]]) -> None:
            found.update((k, _plain(valid[k], answer)) for k, answer in results)
            self.saved.add({keys[k]: found[k] for k, a in results if not isinstance(a, Failure)})
            finished.extend(k for k, _ in results)
            if self._progress:
                self._progress(len(cases) - len(pending) + len(finished), len(cases))

        batches = [pending[k : k + batch_size] for k in range(0, len(pending), batch_size)]
        deadline = self._deadline
        if self._cluster is not None and batches:
            with connected(self._cluster, "; saved cases are not repeated") as cluster:
                cluster.map_some(answers, batches, done, _lost, lambda: not deadline.left_s)
        elif batches:
            processes = self._workers or min(cores(), len(pending) // least_per_process)
            count, no_limit = max(1, min(processes, len(batches))), deadline.left_s == math.inf
            try:
                with Workers(answers, count, deadline, works_here=no_limit) as workers:
                    workers.map_some(batches, done)
            finally:
                forget()
        return [_NO_TIME if isinstance(own, Case) else own for own in found.values()]

    def notes(self) -> list[str]:
        resumed = f"It carries on from {counted(self.reused, 'saved answer')}."
        return [*self.saved.notes, resumed] if self.reused else self.saved.notes


def _grouped(pending: list[tuple[int, Case]]) -> list[tuple[int, Case]]:
    """Cases that can share runs and headways follow each other."""
    return sorted(
        pending, key=lambda item: basis(item[1].corridor, item[1].patterns, item[1].level)
    )


def inputs_key(
    corridor: Corridor, patterns: Patterns, trips: FloatArray | None, *more: object
) -> str:
    # Set keys count, as a level's defaults depend on which of them the file gives.
    files = [document.model_dump_json(exclude_unset=True) for document in (corridor, patterns)]
    return digest(files, None if trips is None else trips.tolist(), *more)


def failure_notes(found: Sequence[object], table: str) -> list[str]:
    failures = [answer for answer in found if isinstance(answer, Failure)]
    return [
        f"{len(failures):,} of {len(found):,} runs have no result; {table} gives each reason. "
        f"The first: {failure.reason}"
        for failure in failures[:1]
    ]


def _plain(case: Case, answer: Answer) -> object:
    if not isinstance(answer, Best):
        return answer
    record = variant_record(case.corridor, case.patterns, answer.row)
    del record["pareto"], record["recommended"]
    services = services_of(case.corridor, case.patterns)
    record["description"] = described(case.corridor, services, answer.row.outcome.stops)
    return {**record, "highest_cycles_per_hour": answer.highest_cycles_per_hour}


def _lost(batch: Sequence[tuple[int, Case]], error: BaseException) -> list[tuple[int, Answer]]:
    return [(number, Failure.of(error)) for number, _ in batch]
