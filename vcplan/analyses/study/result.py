"""`vcplan.Study`."""

from functools import cached_property
from typing import TYPE_CHECKING, Any

from vcplan.analyses.common.arguments import (
    level_from,
)
from vcplan.analyses.common.result import Written, frame
from vcplan.analyses.study import coupling, fleet_page, page, records, today_records
from vcplan.analyses.study.advice import answers
from vcplan.analyses.study.detail import Detail
from vcplan.analyses.study.explorer import explorer
from vcplan.analyses.study.findings import Findings, VariantRow
from vcplan.analyses.study.frequency_chart import by_frequency
from vcplan.analyses.study.trade_off_chart import trade_off
from vcplan.analyses.study.variant_page import figures
from vcplan.formats.records import Cells, Records
from vcplan.formats.tables.timetable_writer import timetable_book, timetable_records
from vcplan.model.errors import InputError, suggestion
from vcplan.model.signalling import LEVELS, VIRTUAL_COUPLING
from vcplan.report.blocks import Block, Figure
from vcplan.report.inputs import Inputs
from vcplan.scoring.score import RULES

if TYPE_CHECKING:
    import plotly.graph_objects
    from pandas import DataFrame

_AGAINST_TODAY = "same-trains", "same-trains-stations"
_COUPLING = {"coupling": coupling.pair_records, "coupling-states": coupling.state_records}


class Study(Written):
    """Every variant under every level.

    Where a method takes `signalling` and `variant`, the default is the recommended plan.
    """

    _outdated = (
        *(
            f"{name}.csv"
            for name in ("loads", "rounds", "timetable-best", *_AGAINST_TODAY, *_COUPLING)
        ),
        *(f"timetable-{kind}{level}.csv" for kind in ("", "same-trains-") for level in LEVELS),
    )

    def __init__(self, findings: Findings, command: str) -> None:
        patterns = findings.patterns
        self._inputs = Inputs(
            command, findings.corridor, patterns, findings.levels, table=patterns.today_path
        )
        self._findings, self.notes = findings, tuple(findings.notes)

    @cached_property
    def variants(self) -> "DataFrame":
        """The rows of `variants.csv`."""
        return frame(list(map(self._record, self._findings.rows))).astype({"gtt_min": float})

    @cached_property
    def frequencies(self) -> "DataFrame":
        """The rows of `frequencies.csv`: the best plan of each level at each frequency."""
        return frame(records.frequency_records(self._findings)).astype({"gtt_min": float})

    @property
    def best(self) -> "DataFrame":
        """The recommended row of each level, indexed by level."""
        return self.variants[self.variants["recommended"]].set_index("signalling")

    @property
    def partial(self) -> bool:
        """Whether Ctrl-C or the time limit cut it short. A note then says what is missing."""
        return self._findings.partial

    @property
    def today(self) -> dict[str, Any] | None:
        """The figures of today's service, if the patterns name it."""
        return today_records.today_record(self._findings.today) if self._findings.today else None

    @property
    def same_trains(self) -> "DataFrame":
        """By level, the best plan with no more trains than today; empty without `today`."""
        rows = self._against_today().get("same-trains")
        return frame(rows).set_index("signalling") if rows else frame([])

    def timetable(self, signalling: str | None = None, variant: str | None = None) -> "DataFrame":
        timetable = self._detail(signalling, variant).timetable
        return frame(timetable_records(self._findings.corridor, timetable))

    def travel_times(
        self, signalling: str | None = None, variant: str | None = None
    ) -> "DataFrame":
        """Generalized travel time of every station pair."""
        minutes = self._detail(signalling, variant).minutes
        return frame(records.travel_records(self._findings.corridor, minutes))

    def loads(self, signalling: str | None = None, variant: str | None = None) -> "DataFrame":
        """Passengers on each train from each stop to its next; empty without a demand table."""
        return frame(records.load_records(self._findings, self._row(signalling, variant)))

    def rounds(self, signalling: str | None = None, variant: str | None = None) -> "DataFrame":
        """The trains that each train set works in turn; empty without round trips."""
        return frame(records.round_records(self._findings, self._row(signalling, variant)))

    def headways(self, signalling: str | None = None, variant: str | None = None) -> "DataFrame":
        """The chain of headways that sets the cycle."""
        return frame(records.chain_records(self._detail(signalling, variant).chain))

    def coupling(self, variant: str | None = None) -> "DataFrame":
        """Under virtual coupling, each pair of neighbouring trains and how close it runs."""
        return frame(coupling.pair_records(self._findings, self._row(VIRTUAL_COUPLING, variant)))

    def coupling_states(self, variant: str | None = None) -> "DataFrame":
        """The stretches over which each of those pairs is in one state."""
        return frame(coupling.state_records(self._findings, self._row(VIRTUAL_COUPLING, variant)))

    def _tables(self) -> dict[str, Records]:
        findings = self._findings
        timetables = {
            row.level: timetable_records(findings.corridor, findings.detail(row).timetable)
            for row in findings.recommended
        }
        loads = [
            load for row in findings.recommended for load in records.load_records(findings, row)
        ]
        rounds = [
            own for row in findings.recommended for own in records.round_records(findings, row)
        ]
        return {
            **({"loads": loads} if loads else {}),
            **({"rounds": rounds} if rounds else {}),
            "variants": list(map(self._record, findings.rows)),
            "frequencies": records.frequency_records(findings),
            "timetable": timetables[findings.best.level],
            **{f"timetable-{level}": rows for level, rows in timetables.items()},
            **{
                name: rows
                for name, records_of in _COUPLING.items()
                for row in findings.recommended
                if (rows := records_of(findings, row))
            },
            **self._against_today(),
        }

    def _against_today(self) -> dict[str, Records]:
        findings = self._findings
        if (today := findings.today) is None:
            return {}
        tables: dict[str, Records] = {name: [] for name in _AGAINST_TODAY}
        for level in findings.levels:
            plan = today_records.same_trains_timetable(findings, today, level)
            tables["same-trains"].append(today_records.same_trains_record(findings, today, level))
            tables["same-trains-stations"] += today_records.station_records(findings, today, level)
            tables[f"timetable-same-trains-{level}"] = timetable_records(findings.corridor, plan)
        return tables

    def figures(
        self, signalling: str | None = None, variant: str | None = None
    ) -> dict[str, "plotly.graph_objects.Figure"]:
        """The study's `frequencies` and `trade-off`, and a variant's `stops`, `time-distance`,
        `speeds` and `travel-times`. Round trips add `fleet` and `rounds`."""
        from vcplan.report.page import as_plotly

        drawn = {
            "frequencies": Figure("", by_frequency(self._findings, {})),
            "trade-off": Figure("", trade_off(self._findings, {})),
            **({"fleet": chart} if (chart := fleet_page.chart(self._findings)) else {}),
            **figures(self._findings, self._row(signalling, variant)),
        }
        return {name: as_plotly(figure) for name, figure in drawn.items()}

    def _full(self) -> list[Block]:
        findings = self._findings
        overview, rest = explorer(findings)
        return [
            *page.opening(findings, self._caveats()),
            *overview,
            *page.in_full(findings, self._answers(), self._basis()),
            *rest,
            *page.verdicts(findings),
        ]

    def _summary(self) -> list[Block]:
        findings = self._findings
        return [
            *page.opening(findings, self._caveats()),
            *page.in_full(findings, self._answers(), self._basis()),
            *page.summary(findings),
            *page.verdicts(findings),
        ]

    def _sheets(self, tables: dict[str, Records]) -> dict[str, Records]:
        """The detail is that of the recommended variants and the base."""
        findings = self._findings
        sheets = {
            "variants": tables["variants"],
            "timetables": [],
            "headways": [],
            "travel times": [],
        }
        for row in (row for row in findings.rows if row.recommended or row.name == findings.base):
            detail, whose = findings.detail(row), {"signalling": row.level, "variant": row.name}
            for name, rows in (
                ("timetables", timetable_records(findings.corridor, detail.timetable)),
                ("headways", records.chain_records(detail.chain)),
                ("travel times", records.travel_records(findings.corridor, detail.minutes)),
            ):
                sheets[name] += [whose | record for record in rows]
        more = "loads", "rounds", "frequencies", *_COUPLING, *_AGAINST_TODAY
        return sheets | {name: tables[name] for name in more if name in tables}

    def _book(self) -> Cells:
        findings = self._findings
        return timetable_book(findings.corridor, findings.detail(findings.best).timetable)

    def to_dict(self) -> dict[str, Any]:
        findings = self._findings
        return {
            "corridor": findings.corridor.name,
            "variants": findings.variant_count,
            "partial": self.partial,
            "today": self.today,
            "same_trains": {
                row["signalling"]: row for row in self._against_today().get("same-trains", [])
            },
            "best": {row.level: self._record(row) for row in findings.recommended},
            "timetable_signalling": findings.best.level,
            "rule": RULES[findings.prefer],
            "highest": {level: self._record(findings.highest(level)) for level in findings.levels},
            "frequencies": records.frequency_records(findings),
            "all_stop": records.all_stop_record(findings),
            "gains": records.gain_records(findings),
            "notes": list(self.notes),
        }

    def _brief(self) -> list[Block]:
        return page.brief(self._findings)

    def _answers(self) -> list[str]:
        return list(answers(self._findings))

    def _caveats(self) -> list[str]:
        return []

    def _basis(self) -> str:
        return RULES[self._findings.prefer]

    def _record(self, row: VariantRow) -> dict[str, Any]:
        findings = self._findings
        record = records.variant_record(findings.corridor, findings.patterns, row)
        record["description"] = findings.described(row)
        return record

    def _detail(self, signalling: str | None, variant: str | None) -> Detail:
        return self._findings.detail(self._row(signalling, variant))

    def _row(self, signalling: str | None, variant: str | None) -> VariantRow:
        findings = self._findings
        level = findings.best.level if signalling is None else level_from(signalling)
        if not (rows := findings.of_level(level)):
            planned = (row.level for row in findings.recommended)
            raise InputError(f"the study has no plan under {level}.", suggestion(level, planned))
        if (row := rows[0] if variant is None else findings.row(level, variant)) is None:
            remedy = suggestion(str(variant), (row.name for row in rows))
            raise InputError(f"unknown variant {variant!r}.", remedy)
        findings.finish([row])  # a study does this beforehand only for those in its report
        return row
