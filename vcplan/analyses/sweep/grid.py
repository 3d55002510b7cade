"""What a grid of cases shows: where the answer changes."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from typing import Any

from vcplan.scoring.score import Prefer

Record = dict[str, Any]


@dataclass(frozen=True)
class GridStep:
    """Two neighbouring cases, which differ in one key."""

    key: str
    before: Record
    after: Record

    def changes(self, *columns: str) -> bool:
        return any(self.before[column] != self.after[column] for column in columns)


@dataclass(frozen=True)
class SweepGrid:
    """The answer of each case, by its values and level."""

    values: Mapping[str, Sequence[object]]  # by key, as they stand in the rows
    levels: Sequence[str]
    rows: Sequence[Record]  # by case and then level; the last key varies fastest
    prefer: Prefer

    def steps(self) -> Iterator[GridStep]:
        sizes = [*map(len, self.values.values()), len(self.levels)]
        at = dict(zip(product(*map(range, sizes)), self.rows, strict=True))
        for axis, key in enumerate(self.values):
            for place in sorted(at, key=lambda place: place[-1]):
                after = (*place[:axis], place[axis] + 1, *place[axis + 1 :])
                if after in at:
                    yield GridStep(key, at[place], at[after])

    @cached_property
    def turning_points(self) -> list[GridStep]:
        return [step for step in self.steps() if step.changes("variant", "applied_cycles")]

    @cached_property
    def idle_keys(self) -> list[str]:
        steps, figures = list(self.steps()), [c for c in self.rows[0] if c not in self.values]
        moved = {step.key for step in steps if step.changes(*figures)}
        if any(row["status"] == "failed" for row in self.rows):
            return []  # a case without an answer may be the one that differs
        return [key for key, values in self.values.items() if key not in moved and values[1:]]

    def of_level(self, level: str) -> list[Record]:
        return [row for row in self.rows if row["signalling"] == level]
