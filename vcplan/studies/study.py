"""The main job: every variant under every level, ranked."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

from vcplan.model.corridor import Corridor
from vcplan.model.errors import InputError
from vcplan.model.limits import MAX_VARIANTS
from vcplan.model.patterns import Patterns
from vcplan.planning.variants import Combinations, Variant
from vcplan.running.profile import FloatArray
from vcplan.scoring.score import pareto
from vcplan.studies.assess import Assessment, Assessor, Outcome
from vcplan.studies.lanes import cores, in_lanes

Progress = Callable[[int, int], None]  # plans done, and in all

_PLANS_PER_LANE = 150  # fewer do not repay starting a process
_MOST_LANES = 8


@dataclass(frozen=True)
class Row:
    name: str
    level: str
    outcome: Outcome
    pareto: bool
    recommended: bool


class Assessors:
    """One for each level, made on first use. A copy sent to another process starts empty."""

    def __init__(self, corridor: Corridor, patterns: Patterns, demand: FloatArray | None) -> None:
        self.inputs = corridor, patterns, demand
        self._by_level: dict[str, Assessor] = {}

    def __getitem__(self, level: str) -> Assessor:
        if level not in self._by_level:
            corridor, patterns, demand = self.inputs
            self._by_level[level] = Assessor(corridor, patterns, level, demand)
        return self._by_level[level]

    def __call__(self, batch: tuple[str, Sequence[Variant]]) -> list[Outcome]:
        return [self[batch[0]].of_stops(stops).outcome for stops in batch[1]]

    def __reduce__(self) -> tuple[Any, ...]:
        return Assessors, self.inputs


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
    _details: dict[tuple[str, str], Assessment] = field(default_factory=dict)

    def of_level(self, level: str) -> list[Row]:
        return [row for row in self.rows if row.level == level]

    def row(self, level: str, name: str | None) -> Row | None:
        return next((row for row in self.rows if (row.level, row.name) == (level, name)), None)

    @property
    def recommended(self) -> list[Row]:
        return [row for row in self.rows if row.recommended]

    @property
    def best(self) -> Row:
        """The best of the levels' recommendations by the same rule; of equals, the first."""
        return min(self.recommended, key=lambda row: row.outcome.score.rank)

    def detail(self, row: Row) -> Assessment:
        key = (row.level, row.name)
        if key not in self._details:
            assessor = self.assessors[row.level]
            self._details[key] = assessor.of_stops(row.outcome.stops)
            assessor.check_compressed(self._details[key])
        return self._details[key]


def run_study(
    corridor: Corridor,
    patterns: Patterns,
    levels: Sequence[str],
    notes: list[str],
    progress: Progress | None = None,
    demand: FloatArray | None = None,
) -> Findings:
    combinations = Combinations(corridor, patterns)
    names = combinations.named()
    combinations.check_calls()
    if (count := combinations.count()) > MAX_VARIANTS:
        raise InputError(
            f"there are {count:,} combinations of stops; the limit is {MAX_VARIANTS:,}.",
            "Mark more stations as major, or let fewer trains choose their stops.",
            patterns.origin.place(("trains",)),
        )
    variants = combinations.all()
    notes.extend(combinations.notes())
    for stops in names.keys() - set(variants):
        notes.append(f"Variant {names[stops]} does not meet the requirements and is left out.")
    assessors = Assessors(corridor, patterns, demand)
    outcomes = _assess_all(assessors, levels, variants, progress)
    all_names = _names(variants, names)
    rows = [
        row
        for number, level in enumerate(levels)
        for row in ranked(level, all_names, outcomes[number * len(variants) :][: len(variants)])
    ]
    notes.extend(caveats(rows))
    named = tuple(name for name in names.values() if name in all_names)
    base = names.get(combinations.full_stop())
    return Findings(corridor, patterns, tuple(levels), rows, named, base, notes, assessors)


def ranked(level: str, names: Sequence[str], outcomes: Sequence[Outcome]) -> list[Row]:
    front = pareto([outcome.score for outcome in outcomes])
    order = sorted(range(len(outcomes)), key=lambda k: outcomes[k].score.rank)
    best = next(k for k in order if front[k])
    order.sort(key=lambda k: k != best)
    return [Row(names[k], level, outcomes[k], front[k], k == best) for k in order]


def caveats(rows: Sequence[Row]) -> list[str]:
    counts = {
        "are not proven to have the shortest cycle: the solver ran out of time (see status)": sum(
            not row.outcome.proven for row in rows
        ),
        "leave a pair of stations with no journey at all, so they have no generalized travel "
        "time (see unreachable_pairs)": sum(row.outcome.score.gtt_min is None for row in rows),
        "do not fit once an hour; their timetables repeat every two or more hours": sum(
            row.outcome.score.applied_cycles == 0 for row in rows
        ),
    }
    return [f"{count} of {len(rows)} plans {what}." for what, count in counts.items() if count]


def _assess_all(
    assessors: Assessors,
    levels: Sequence[str],
    variants: Sequence[Variant],
    progress: Progress | None,
) -> list[Outcome]:
    total, sizes = len(levels) * len(variants), []
    by_solver = assessors.inputs[1].rules.overtaking or len(variants[0]) > 4
    size, per_lane = (1, 10) if by_solver else (15, _PLANS_PER_LANE)
    batches = [
        (level, variants[start : start + size])
        for level in levels
        for start in range(0, len(variants), size)
    ]

    def done(outcomes: list[Outcome]) -> None:
        sizes.append(len(outcomes))
        if progress:
            progress(sum(sizes), total)

    lanes = max(1, min(cores(), _MOST_LANES, total // per_lane))
    return [outcome for batch in in_lanes(assessors, batches, lanes, done) for outcome in batch]


def _names(variants: Sequence[Variant], named: dict[Variant, str]) -> list[str]:
    prefix, taken = "v", set(named.values())
    while any(name.startswith(prefix) and name[len(prefix) :].isdigit() for name in taken):
        prefix += "v"
    digits = len(str(len(variants)))
    return [named.get(stops, f"{prefix}{k:0{digits}}") for k, stops in enumerate(variants, 1)]
