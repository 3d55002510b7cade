"""Scored variants under one or more levels, ranked."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

from vcplan.analyses.study.all_stop import AllStop
from vcplan.analyses.study.crew import Assessors
from vcplan.analyses.study.description import Describer
from vcplan.analyses.study.detail import Detail
from vcplan.analyses.study.outcome import Capacity, Outcome
from vcplan.analyses.study.today import Baseline
from vcplan.model.corridor import Corridor
from vcplan.model.patterns import Patterns
from vcplan.model.service import services_of
from vcplan.model.signalling import NORMS
from vcplan.scoring.score import Prefer, Score, pareto, recommended


def why_not_every_frequency(corridor: Corridor, patterns: Patterns) -> str:
    if patterns.rules.round_trips and 1 in corridor.line_tracks:
        return (
            "On single track, trains must wait until they can cross at a loop, which max_hold_s "
            "and max_journey_s can forbid."
        )
    return (
        "A train that is overtaken must wait longer as the cycle grows, which max_hold_s and "
        "max_journey_s can forbid."
    )


@dataclass(frozen=True)
class VariantRow:
    """A variant's plan under one level."""

    name: str
    level: str
    outcome: Outcome
    pareto: bool = False
    recommended: bool = False

    @property
    def key(self) -> tuple[str, str, float]:
        """A variant can have plans at several periods."""
        return self.level, self.name, self.outcome.period_s


class Gain(NamedTuple):
    """How much shorter one level's shortest cycle is than another's, and why."""

    before: str
    after: str
    share: float  # by which the frequency rises
    bare_share: float  # the same if neither had any buffer
    headways_s: float  # saved in a cycle
    buffers_s: float


@dataclass
class Findings:
    """All that a study has worked out. Reports only read it."""

    assessors: Assessors
    levels: tuple[str, ...]
    rows: list[VariantRow]  # by level, the recommended one first and the rest by rank
    table: list[VariantRow]  # by level and rising frequency, the best plan at each
    named: tuple[str, ...]
    base: str | None  # the variant with the most stops, if the requirements allow it
    all_stop: AllStop | None  # under the level of the best plan
    capacities: Mapping[str, Capacity]  # by level, of the variant with the shortest cycle
    notes: list[str]
    prefer: Prefer = "travel-time"
    cycles: int | None = None  # an hour, if every variant was to run at so many
    searched: bool = False  # whether some combinations of stops are left out
    partial: bool = False  # whether the study was cut short
    caveat: str | None = None  # says what is missing, in either case
    chosen: tuple[str, ...] = ()  # the variants that were asked for by name, if any were
    command: str | None = None  # to which --variants can be added, if it is a study's
    interrupted: bool = False
    counted: bool = False  # whether the demand is in trips an hour, not just in ratios
    demand_given: bool = False
    plainer_level: tuple[str, Score] | None = None  # under which all-stop beats the best plan too
    today: Baseline | None = None
    # By level, the best plan with no more trains than today; None where that is today's own.
    same_trains: dict[str, VariantRow | None] = field(default_factory=dict)
    base_as_often: dict[str, Score] = field(default_factory=dict)  # with as many trains as today
    _details: dict[tuple[str, str, float], Detail] = field(default_factory=dict)

    @property
    def corridor(self) -> Corridor:
        return self.assessors.corridor

    @property
    def patterns(self) -> Patterns:
        return self.assessors.patterns

    @cached_property
    def variant_count(self) -> int:
        return len({row.name for row in self.rows})

    def of_level(self, level: str) -> list[VariantRow]:
        return [row for row in self.rows if row.level == level]

    def table_of(self, level: str) -> list[VariantRow]:
        return [row for row in self.table if row.level == level]

    def row(self, level: str, name: str | None) -> VariantRow | None:
        return self._by_name.get((level, name or ""))

    def described(self, row: VariantRow) -> str:
        """Its stops in words."""
        return self._describer.described(row.outcome.stops)

    @cached_property
    def _describer(self) -> Describer:
        return Describer(self.corridor, services_of(self.corridor, self.patterns))

    def highest(self, level: str) -> VariantRow:
        """The plan with the most trains an hour."""
        return recommended(self.table_of(level), lambda row: row.outcome.score, "frequency")

    def gain(self, before: str, after: str) -> Gain:
        old, new = self.capacities[before], self.capacities[after]
        headways_s = old.bare_cycle_s - new.bare_cycle_s
        return Gain(
            before,
            after,
            old.cycle_s / new.cycle_s - 1,
            old.bare_cycle_s / new.bare_cycle_s - 1,
            headways_s,
            old.cycle_s - new.cycle_s - headways_s,
        )

    @cached_property
    def _by_name(self) -> dict[tuple[str, str], VariantRow]:
        return {(row.level, row.name): row for row in self.rows}

    @cached_property
    def recommended(self) -> list[VariantRow]:
        return [row for row in self.rows if row.recommended]

    @property
    def best(self) -> VariantRow:
        """The best of the levels' recommendations by the same rule; of equals, the first.

        Planning norms run trains without forces, so they count only if no other level does.
        """
        driven = [row for row in self.recommended if row.level != NORMS] or self.recommended
        return recommended(driven, lambda row: row.outcome.score, self.prefer)

    def finish(self, rows: Iterable[VariantRow]) -> None:
        """Work these plans out in full. Reports draw on no others."""
        trips_per_hour = self.assessors.demand if self.counted else None
        for row in rows:
            if row.key not in self._details:
                assessor = self.assessors[row.level]
                assessment = assessor.in_full(row.outcome)
                self._details[row.key] = Detail.of(
                    assessor.problem.level, assessment, trips_per_hour
                )

    def __getstate__(self) -> dict[str, Any]:
        """Details hold the planner's caches, so another process works them out anew."""
        rows = (*self.rows, *self.table, *filter(None, self.same_trains.values()))
        finished = [row for row in rows if self.is_finished(row)]
        return {**vars(self), "_details": finished}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, _details={})
        self.finish(state["_details"])

    def is_finished(self, row: VariantRow) -> bool:
        return row.key in self._details

    def detail(self, row: VariantRow) -> Detail:
        return self._details[row.key]

    def check_compressed(self) -> None:
        for row in self.recommended:
            assessor = self.assessors[row.level]
            assessor.check_compressed(assessor.in_full(row.outcome))


def shortest_of(outcomes: Sequence[Outcome]) -> Capacity:
    """Of those that leave the fewest pairs without a journey."""
    best = min(outcomes, key=lambda o: (o.score.travel.unreachable_pairs, o.capacity.cycle_s))
    return best.capacity


def ranked(
    level: str, outcomes: Mapping[str, Outcome], advised: str | None, prefer: Prefer
) -> list[VariantRow]:
    """From outcomes by name."""
    front = pareto([outcome.score for outcome in outcomes.values()]) if outcomes else []
    rows = [
        VariantRow(name, level, outcome, on_front, name == advised)
        for (name, outcome), on_front in zip(outcomes.items(), front, strict=True)
    ]
    return sorted(rows, key=lambda row: (not row.recommended, row.outcome.score.rank(prefer)))


def caveats(rows: Sequence[VariantRow], solver: bool = True, tuned: bool = False) -> list[str]:
    why = "the solver ran out of time" + ", or only some speeds or couplings were tried" * tuned
    counts = {
        "are not proven to have the shortest cycle and the highest frequency that their stops "
        f"allow: {why} (see status)": sum(
            solver and not row.outcome.capacity.proven for row in rows
        ),
        "leave a pair of stations with no journey at all, so they have no generalized travel "
        "time (see unreachable_pairs)": sum(row.outcome.score.gtt_min is None for row in rows),
        "do not fit once an hour; their timetables repeat every two or more hours": sum(
            row.outcome.score.applied_cycles == 0 for row in rows
        ),
    }
    return [f"{count} of {len(rows)} plans {what}." for what, count in counts.items() if count]
