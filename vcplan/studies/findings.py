"""Scored variants under one or more levels, ranked."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from vcplan.model.corridor import Corridor
from vcplan.model.patterns import Patterns
from vcplan.planning.requirements import Variant
from vcplan.running.profile import FloatArray
from vcplan.scoring.journeys import Journeys
from vcplan.scoring.loads import Call, loads
from vcplan.scoring.score import pareto
from vcplan.studies.assess import Assessment, Assessor, Outcome


@dataclass(frozen=True)
class Row:
    name: str
    level: str
    outcome: Outcome
    pareto: bool
    recommended: bool


class Assessors:
    """One for each level, made on first use. A copy sent to another process starts empty."""

    def __init__(
        self,
        corridor: Corridor,
        patterns: Patterns,
        demand: FloatArray | None,
        effort: float | None = None,
    ) -> None:
        self.effort = effort
        self.inputs = corridor, patterns, demand
        self._by_level: dict[str, Assessor] = {}

    def __getitem__(self, level: str) -> Assessor:
        if level not in self._by_level:
            corridor, patterns, demand = self.inputs
            self._by_level[level] = Assessor(corridor, patterns, level, demand)
        planner = self._by_level[level].planner
        planner.effort = self.effort or planner.effort
        return self._by_level[level]

    def __call__(self, batch: tuple[str, Sequence[Variant]]) -> list[Outcome]:
        return [self[batch[0]].of_stops(stops).outcome for stops in batch[1]]

    def __reduce__(self) -> tuple[Any, ...]:
        return Assessors, (*self.inputs, self.effort)


@dataclass
class Findings:
    corridor: Corridor
    patterns: Patterns
    levels: tuple[str, ...]
    rows: list[Row]  # by level, the recommended one first and the rest by rank
    named: tuple[str, ...]
    base: str | None  # the variant with every stop, if the requirements allow it
    notes: list[str]
    assessors: Assessors
    details: dict[tuple[str, str], Assessment] = field(default_factory=dict)
    searched: bool = False  # whether the variants come from a search, not a full list
    counted: bool = False  # whether the demand is in trips an hour, not just in ratios

    def of_level(self, level: str) -> list[Row]:
        return [row for row in self.rows if row.level == level]

    def highest_frequency(self, level: str) -> float:
        return max(row.outcome.score.cycles_per_hour for row in self.of_level(level) if row.pareto)

    def row(self, level: str, name: str | None) -> Row | None:
        return self._by_name.get((level, name or ""))

    @cached_property
    def _by_name(self) -> dict[tuple[str, str], Row]:
        return {(row.level, row.name): row for row in self.rows}

    @cached_property
    def recommended(self) -> list[Row]:
        return [row for row in self.rows if row.recommended]

    @property
    def best(self) -> Row:
        """The best of the levels' recommendations by the same rule; of equals, the first."""
        return min(self.recommended, key=lambda row: row.outcome.score.rank)

    def loads(self, row: Row) -> dict[Call, float] | None:
        """Passengers on board as each train leaves each call, if demand gives real counts."""
        demand, detail = self.assessors.inputs[2], self.detail(row)
        if demand is None or not self.counted:
            return None
        return loads(
            Journeys.of(
                detail.paths, detail.applied.period_s, self.patterns.rules, self.patterns.weights
            ),
            demand,
        )

    def detail(self, row: Row) -> Assessment:
        key = (row.level, row.name)
        if key not in self.details:
            assessor = self.assessors[row.level]
            cycle = assessor.planner.redrawn(row.outcome.sketch, row.outcome.proven)
            assert cycle is not None  # it was timed before
            self.details[key] = assessor.of_cycle(cycle)
            if row.recommended:
                assessor.check_compressed(self.details[key])
        return self.details[key]


def ranked(level: str, names: Sequence[str], outcomes: Sequence[Outcome]) -> list[Row]:
    front = pareto([outcome.score for outcome in outcomes])
    order = sorted(range(len(outcomes)), key=lambda k: outcomes[k].score.rank)
    best = next(k for k in order if front[k])
    order.sort(key=lambda k: k != best)
    return [Row(names[k], level, outcomes[k], front[k], k == best) for k in order]


def caveats(rows: Sequence[Row], solver: bool = True) -> list[str]:
    counts = {
        "are not proven to have the shortest cycle: the solver ran out of time (see status)": sum(
            solver and not row.outcome.proven for row in rows
        ),
        "leave a pair of stations with no journey at all, so they have no generalized travel "
        "time (see unreachable_pairs)": sum(row.outcome.score.gtt_min is None for row in rows),
        "do not fit once an hour; their timetables repeat every two or more hours": sum(
            row.outcome.score.applied_cycles == 0 for row in rows
        ),
    }
    return [f"{count} of {len(rows)} plans {what}." for what, count in counts.items() if count]


def names_of(variants: Sequence[Variant], named: dict[Variant, str]) -> list[str]:
    prefix, taken = "v", set(named.values())
    while any(name.startswith(prefix) and name[len(prefix) :].isdigit() for name in taken):
        prefix += "v"
    digits = len(str(len(variants)))
    return [named.get(stops, f"{prefix}{k:0{digits}}") for k, stops in enumerate(variants, 1)]
