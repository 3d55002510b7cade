"""Arguments that several functions take."""

from collections.abc import Sequence
from typing import Annotated

from pydantic import Field

from vcplan.formats.validation import argument
from vcplan.model.errors import InputError, placed
from vcplan.model.signalling import level_name


def levels_from(signalling: str | Sequence[str]) -> list[str]:
    names = signalling.split(",") if isinstance(signalling, str) else signalling
    with placed("signalling"):
        return list(dict.fromkeys(map(level_name, names or [""])))


def level_from(signalling: str) -> str:
    level, *more = levels_from(signalling)
    if more:
        raise InputError("this job takes one level.", f"Give one, such as {level}.", "signalling")
    return level


def search_limits(time_limit_s: float, seed: int) -> tuple[float, int]:
    return (
        argument(Annotated[float, Field(gt=0, le=1e6)], time_limit_s, "time limit"),
        argument(Annotated[int, Field(ge=0, lt=2**31)], seed, "seed"),
    )
