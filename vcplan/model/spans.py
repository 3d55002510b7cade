"""Speed limits and gradients, each along a stretch of the line."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from vcplan.model.base import Position, Record, Speed, Text, one_of
from vcplan.model.errors import InputError


class Span(Record):
    """A stretch of the line."""

    from_m: Position
    to_m: Position

    @model_validator(mode="after")
    def _forwards(self) -> Self:
        if self.to_m <= self.from_m:
            raise InputError(
                f"to_m {self.to_m:.10g} is not past from_m {self.from_m:.10g}.",
                "Give both in the direction of travel.",
            )
        return self


class SpeedLimit(Span):
    """A limit below the line speed, from `from_m` to `to_m`, for all stock or that named."""

    kmh: Speed
    stock: Annotated[
        Text | Annotated[tuple[Text, ...], Field(min_length=1)] | None,
        one_of("the name of a stock, or a list of names"),
    ] = None

    @property
    def stock_names(self) -> tuple[str, ...]:
        return (self.stock,) if isinstance(self.stock, str) else self.stock or ()

    def applies_to(self, stock: str | None) -> bool:
        return self.stock is None or stock in self.stock_names


class Gradient(Span):
    """A slope, uphill positive in the direction of travel."""

    permille: float = Field(ge=-500, le=500)
