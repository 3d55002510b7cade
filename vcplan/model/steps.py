"""Values that change in steps with the speed, such as a brake's rate."""

from bisect import bisect_right
from collections.abc import Callable
from itertools import pairwise
from typing import Annotated, NamedTuple, Self

from pydantic import AfterValidator, Field

from vcplan.model.base import KMH_PER_MPS, one_of
from vcplan.model.errors import InputError

Stepped = float | tuple[tuple[float, float], ...]  # as written: a number, or rows by km/h


def rising(rows: Stepped) -> Stepped:
    for row, (low, high) in enumerate(pairwise(rows if isinstance(rows, tuple) else ()), start=1):
        if high[0] <= low[0]:
            raise InputError(
                f"{high[0]:g} km/h follows {low[0]:g} km/h.",
                "List the rows by rising speed, each with the speed from which it holds.",
                key=(row,),
            )
    return rows


Rate = Annotated[float, Field(ge=0.05, le=10)]
RowSpeed = Annotated[float, Field(ge=0, le=1000)]
BrakeRate = Annotated[
    Rate | Annotated[tuple[tuple[RowSpeed, Rate], ...], Field(min_length=1, max_length=50)],
    one_of("a rate from 0.05 to 10 m/s², or up to 50 rows of [km/h, m/s²]"),
    AfterValidator(rising),
]


class Steps(NamedTuple):
    """Each value holds from its speed up to the next. The first speed is 0."""

    from_mps: tuple[float, ...]
    values: tuple[float, ...]

    @classmethod
    def of(cls, written: Stepped) -> Self:
        rows = written if isinstance(written, tuple) else ((0.0, written),)
        from_mps = 0.0, *(kmh / KMH_PER_MPS for kmh, _ in rows[1:])
        return cls(from_mps, tuple(value for _, value in rows))

    def at(self, speed_mps: float) -> float:
        return self.values[bisect_right(self.from_mps, speed_mps) - 1]

    def least_below(self, speed_mps: float) -> float:
        return min(value for from_mps, value in zip(*self, strict=True) if from_mps < speed_mps)

    def combined(self, other: "Steps", how: Callable[[float, float], float]) -> "Steps":
        from_mps = tuple(sorted({*self.from_mps, *other.from_mps}))
        return Steps(from_mps, tuple(how(self.at(v), other.at(v)) for v in from_mps))


def changed(written: Stepped, how: Callable[[float], float]) -> Stepped:
    if isinstance(written, tuple):
        return tuple((kmh, how(value)) for kmh, value in written)
    return how(written)
