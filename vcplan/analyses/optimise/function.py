"""`vcplan.optimise`."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from vcplan.analyses.common.arguments import command, level_from, note_blocks, search_limits
from vcplan.analyses.common.demand import Demand, demand_flags, trips_of
from vcplan.analyses.optimise import page as report
from vcplan.analyses.optimise.run import FOUND, Verdict, run_optimise
from vcplan.analyses.study.findings import Findings
from vcplan.analyses.study.function import Study
from vcplan.formats.records import Records, plan_records, rounded
from vcplan.formats.tables.grid import TableSource
from vcplan.formats.tables.timetable_writer import timetable_records
from vcplan.formats.yaml.documents import Source, patterns_for, read_corridor
from vcplan.model.base import Cycles
from vcplan.model.errors import InfeasibleError
from vcplan.model.validation import argument
from vcplan.report.blocks import Block


class Optimum(Study):
    """A study of one level, in which variant `best` is the plan that was found.

    That is also the recommended one, unless another runs as many trains in less time.
    """

    def __init__(self, findings: Findings, verdict: Verdict, command: str) -> None:
        super().__init__(findings, command)
        self._verdict = verdict
        self.status = "optimal" if verdict.proven else "feasible"
        self._found = self._row(None, FOUND)
        self.cycle_s = self._found.outcome.capacity.cycle_s
        self.bound_s = None if verdict.bound_s is None else rounded(verdict.bound_s)
        self.gap = None if verdict.gap is None else round(verdict.gap, 4)

    def to_dict(self) -> dict[str, Any]:
        findings, calls = self._findings, self._verdict.weighted_calls
        figures = self._record(self._found)
        return {
            **{key: value for key, value in figures.items() if not key.startswith("stops_")},
            "status": self.status,
            "aim": self._verdict.aim,
            "bound_s": self.bound_s,
            "bound_min": self._verdict.bound_min,
            "gap": self.gap,
            "recommended_variant": findings.best.name,
            "weighted_calls": None if calls is None else rounded(calls),
            "trains": plan_records(findings.corridor, findings.detail(self._found).timetable),
            "variants": list(map(self._record, findings.rows)),
            "notes": list(self.notes),
        }

    def _tables(self) -> dict[str, Records]:
        tables = super()._tables()
        if not self._found.recommended:
            timetable = self._findings.detail(self._found).timetable
            tables["timetable-best"] = timetable_records(self._findings.corridor, timetable)
        return tables

    def _answers(self) -> list[str]:
        return report.answers(self._findings, self._found)

    def _brief(self) -> list[Block]:
        return report.brief(self._findings, self._found, self._verdict)

    def _basis(self) -> str:
        return report.basis(self._verdict)


def optimise(
    corridor: Source,
    patterns: Source | None = None,
    *,
    signalling: str,
    demand: "Demand | TableSource | None" = None,
    cycles: int | None = None,
    front: bool = False,
    time_limit_s: float = 60.0,
    seed: int = 0,
    encoding: str | None = None,
    progress: Callable[[float | None, float | None], None] | None = None,
) -> Optimum:
    """Choose stops, order, tracks, berths, overtakes and platoons at once.

    It seeks the shortest cycle, or the best plan at `cycles` an hour. `progress` gets the best
    value so far and its bound. Ctrl-C ends the search and keeps the best plan.
    """
    notes: list[str] = []
    level, limits = level_from(signalling), search_limits(time_limit_s, seed)
    cycles = argument(Cycles | None, cycles, "cycles")
    line = read_corridor(corridor, notes, encoding)
    note_blocks(line, [level], notes)
    trains = patterns_for(line, patterns, notes, encoding)
    trips, counted = trips_of(demand, line, notes, encoding)
    found = run_optimise(line, trains, level, notes, *limits, cycles, front, progress, trips)
    if found.findings is None:
        raise InfeasibleError(
            "none was found before the search ended, though one may exist.\n"
            "Raise --time-limit, or relax the requirements."
        )
    repeat = command(
        "optimise",
        corridor,
        patterns,
        signalling=level,
        **demand_flags(demand),
        cycles=cycles,
        front=front,
        time_limit=time_limit_s,
        seed=seed,
        encoding=encoding,
    )
    return Optimum(replace(found.findings, counted=counted), found.verdict, repeat)
