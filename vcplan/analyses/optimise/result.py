"""`vcplan.Optimum`."""

from typing import Any

from vcplan.analyses.optimise import page
from vcplan.analyses.optimise.run import FOUND
from vcplan.analyses.optimise.verdict import Verdict
from vcplan.analyses.study.findings import Findings
from vcplan.analyses.study.records import plan_records
from vcplan.analyses.study.result import Study
from vcplan.formats.records import Records, rounded
from vcplan.formats.tables.timetable_writer import timetable_records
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
        self.bound_min = verdict.bound_min
        self.gap = None if verdict.gap is None else round(verdict.gap, 4)

    def to_dict(self) -> dict[str, Any]:
        findings, calls = self._findings, self._verdict.weighted_calls
        figures = self._record(self._found)
        return {
            **{key: value for key, value in figures.items() if not key.startswith("stops_")},
            "status": self.status,
            "aim": self._verdict.aim,
            "bound_s": self.bound_s,
            "bound_min": self.bound_min,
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
        return page.answers(self._findings, self._found)

    def _brief(self) -> list[Block]:
        return page.brief(self._findings, self._found, self._verdict)

    def _caveats(self) -> list[str]:
        return [page.basis(self._verdict)]

    def _basis(self) -> str:
        return page.basis(self._verdict)
